//! Sharing one search among threads, processes or machines.
//!
//! A [`Ledger`] takes over a [`Checkpoint`] and lends its open nodes as [`Subproblem`]s. Solving one
//! gives a [`Remainder`], which settles the loan. Both travel as bytes, between copies of one release.
//!
//! ```
//! use std::ops::ControlFlow;
//! use breakline::share::{Ledger, SharedCutoff};
//! use breakline::study::{Family, generate};
//! use breakline::{Settings, Status};
//!
//! let model = generate(Family::Transport { sources: 6, sinks: 6, segments: 4 }, 1)?;
//! let (settings, silent) = (Settings::new(), |_: breakline::Event<'_>| ControlFlow::Continue(()));
//! let (_, paused) = model.solve_pausable(&settings.clone().node_limit(3), silent)?;
//!
//! let mut ledger = Ledger::new(model.clone(), paused)?;
//! while let Some(subproblem) = ledger.lend(2) {
//!     let cutoff = SharedCutoff::default();
//!     ledger.settle(subproblem.solve(&model, &settings, 1_000_000, &cutoff, silent)?.1)?;
//! }
//! assert_eq!(model.solve_with(&settings.resume(ledger.checkpoint()))?.status(), Status::Optimal);
//! # Ok::<(), breakline::Error>(())
//! ```

use std::ops::ControlFlow;
use std::sync::Arc;

use breakline_solver as solver;
pub use breakline_solver::{SharedCutoff, Ticket};

use crate::solve::refusal;
use crate::{Checkpoint, Error, Event, Model, Settings, Solution, Variable};

/// Some open nodes of a search, with its best solution, cuts and pseudocosts.
#[derive(Clone, Debug)]
pub struct Subproblem(solver::Subproblem);

/// What is still open of a [`Subproblem`], and what was learnt on the way.
#[derive(Clone, Debug)]
pub struct Remainder(solver::Remainder);

impl Subproblem {
    /// Its name in the ledger.
    pub fn ticket(&self) -> Ticket {
        self.0.ticket()
    }

    /// Solves its nodes for about so much `work`, of which a core does a few times 10⁸ in a second, or until
    /// a limit. The other settings must be those of the search that it is from.
    ///
    /// The solution has this solve's counts and the best values that it knows, and no bound. Its
    /// status is a limit, unless the model has turned out to be unbounded.
    pub fn solve(
        self,
        model: &Model,
        settings: &Settings,
        work: u64,
        cutoff: &SharedCutoff,
        observer: impl FnMut(Event<'_>) -> ControlFlow<()>,
    ) -> Result<(Solution, Remainder), Error> {
        let (settings, observer) = (settings.for_model(model)?, &mut model.relaying(observer));
        let limits = (work, cutoff.clone());
        let solved = solver::solve_subproblem(&model.inner, &settings, self.0, limits, observer);
        let (outcome, remainder) = solved.map_err(refusal)?;
        Ok((model.solution(outcome), Remainder(remainder)))
    }

    /// For the way to another process.
    pub fn to_bytes(&self) -> Vec<u8> {
        self.0.to_bytes()
    }

    /// Reads what [`Subproblem::to_bytes`] wrote.
    pub fn from_bytes(bytes: &[u8]) -> Result<Subproblem, Error> {
        solver::Subproblem::from_bytes(bytes).map(Subproblem).map_err(Error::read)
    }
}

impl Remainder {
    /// The work that went into the nodes.
    pub fn work(&self) -> u64 {
        self.0.work()
    }

    /// The wall time before the first node, which every subproblem takes anew.
    pub fn setup_seconds(&self) -> f64 {
        self.0.setup_seconds()
    }

    /// For the way to another process.
    pub fn to_bytes(&self) -> Vec<u8> {
        self.0.to_bytes()
    }

    /// Reads what [`Remainder::to_bytes`] wrote.
    pub fn from_bytes(bytes: &[u8]) -> Result<Remainder, Error> {
        solver::Remainder::from_bytes(bytes).map(Remainder).map_err(Error::read)
    }
}

/// The open nodes of a paused search. Those that are lent out count in its bound and its checkpoints
/// until their remainder arrives, so nothing is lost with whoever borrowed them.
#[derive(Debug)]
pub struct Ledger {
    model: Arc<Model>,
    inner: solver::Ledger,
}

impl Ledger {
    /// Takes over a checkpoint of this model.
    pub fn new(model: impl Into<Arc<Model>>, checkpoint: Checkpoint) -> Result<Ledger, Error> {
        let model = model.into();
        let inner = solver::Ledger::new(&model.inner, Arc::unwrap_or_clone(checkpoint.0));
        Ok(Ledger { inner: inner.map_err(Error::read)?, model })
    }

    /// Takes the solution and the bound of a rival search, if they are better. Until something has
    /// been lent, it also takes that search in place of its own if it is further on, and says so.
    pub fn merge(&mut self, rival: Checkpoint) -> Result<bool, Error> {
        self.inner.merge(&self.model.inner, Arc::unwrap_or_clone(rival.0)).map_err(Error::read)
    }

    /// Whether the search has come as far as a tree, without which nothing can be lent.
    pub fn has_tree(&self) -> bool {
        self.inner.has_tree()
    }

    /// Keeps these values if they pass the checker and are better. Returns whether they were.
    pub fn offer(
        &mut self,
        values: impl IntoIterator<Item = (Variable, f64)>,
    ) -> Result<bool, Error> {
        Ok(self.inner.offer(&self.model.inner, &self.model.point(values)?))
    }

    /// Lends up to so many open nodes, from the subtrees with the best bounds.
    pub fn lend(&mut self, nodes: u64) -> Option<Subproblem> {
        self.inner.lend(nodes).map(Subproblem)
    }

    /// Makes a subproblem's nodes wait again. Its remainder is refused from then on.
    pub fn take_back(&mut self, ticket: Ticket) {
        self.inner.take_back(ticket);
    }

    /// Replaces a subproblem's nodes by those that are left of it. A remainder that comes twice, too
    /// late or from another search is refused, and changes nothing.
    pub fn settle(&mut self, remainder: Remainder) -> Result<(), Error> {
        self.inner.settle(&self.model.inner, remainder.0).map_err(Error::read)
    }

    /// The best solution's objective.
    pub fn objective(&self) -> Option<f64> {
        self.inner.objective()
    }

    /// No solution is better than this, wherever its node is.
    pub fn bound(&self) -> Option<f64> {
        self.inner.bound(&self.model.inner)
    }

    /// The open nodes that can be lent.
    pub fn waiting(&self) -> u64 {
        self.inner.waiting()
    }

    /// The open nodes, lent or not. Once a tree has none, resuming its checkpoint gives the answer.
    pub fn open(&self) -> u64 {
        self.inner.open()
    }

    /// The memory that the open nodes take.
    pub fn bytes(&self) -> usize {
        self.inner.bytes()
    }

    /// The whole search as it stands, with the lent nodes as they were lent.
    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint(Arc::new(self.inner.checkpoint(&self.model.inner)))
    }
}
