//! A search whose open nodes are solved elsewhere.
//!
//! Nodes that are lent out stay in the ledger, and count in its bound and its checkpoints, until a
//! remainder answers for exactly them. So nothing is lost with whoever borrowed them.

use std::collections::BTreeMap;

use breakline_model::Model;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::frame::{self, Kind};
use super::state::{EDITION, Hint, SearchState};
use super::subtree::Subtree;
use super::{Checkpoint, CheckpointError, Fingerprint};
use crate::branching::Pseudocosts;

/// Names a subproblem by its content, so that no other's remainder can pass for its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Ticket(Fingerprint);

/// Some open nodes of a search, with all that is needed to solve them but the model.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Subproblem {
    pub(crate) ticket: Ticket,
    pub(crate) model: Fingerprint,
    pub(crate) cutoff: Option<f64>,
    pub(crate) state: SearchState,
}

/// What is still open of a subproblem, and what was learnt on the way.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Remainder {
    pub(crate) ticket: Ticket,
    pub(crate) values: Option<Vec<f64>>,
    pub(crate) state: SearchState,
    pub(crate) work: u64,
    pub(crate) setup_seconds: f64,
}

fn open_edition<T: DeserializeOwned>(kind: Kind, bytes: &[u8]) -> Result<T, CheckpointError> {
    match frame::open(kind, bytes)? {
        (EDITION, rest) => {
            postcard::from_bytes(rest).map_err(|_| kind.damaged("its content is malformed"))
        }
        _ => Err(CheckpointError::OtherProblem),
    }
}

impl Subproblem {
    /// Its name in the ledger.
    pub fn ticket(&self) -> Ticket {
        self.ticket
    }

    /// For the way to another process.
    pub fn to_bytes(&self) -> Vec<u8> {
        frame::seal(Kind::Subproblem, &(EDITION, self))
    }

    /// Reads what [`Subproblem::to_bytes`] wrote.
    pub fn from_bytes(bytes: &[u8]) -> Result<Subproblem, CheckpointError> {
        open_edition(Kind::Subproblem, bytes)
    }
}

impl Remainder {
    /// The work that went into the nodes, in the unit of a budget.
    pub fn work(&self) -> u64 {
        self.work
    }

    /// The wall time before the first node, which every subproblem takes anew.
    pub fn setup_seconds(&self) -> f64 {
        self.setup_seconds
    }

    /// For the way to another process.
    pub fn to_bytes(&self) -> Vec<u8> {
        frame::seal(Kind::Remainder, &(EDITION, self))
    }

    /// Reads what [`Remainder::to_bytes`] wrote.
    pub fn from_bytes(bytes: &[u8]) -> Result<Remainder, CheckpointError> {
        open_edition(Kind::Remainder, bytes)
    }
}

/// The open nodes of a paused search: those that wait, and those that are lent out.
#[derive(Debug)]
pub struct Ledger {
    /// Without the open nodes of its leading tree.
    base: Checkpoint,
    /// The best last.
    waiting: Vec<Subtree>,
    lent: BTreeMap<Ticket, Loan>,
    loans: u64,
}

#[derive(Debug)]
struct Loan {
    subtrees: Vec<Subtree>,
    /// As they were lent, so that the remainder's show what has been observed since.
    pseudocosts: Hint,
}

impl Ledger {
    /// Takes over a checkpoint of this model.
    pub fn new(model: &Model, checkpoint: Checkpoint) -> Result<Ledger, CheckpointError> {
        let base = Checkpoint::blank(model);
        let mut ledger = Ledger { base, waiting: Vec::new(), lent: BTreeMap::new(), loans: 0 };
        ledger.merge(model, checkpoint)?;
        Ok(ledger)
    }

    /// Takes the solution, the bound and any proof of another search of the model. Until
    /// something has been lent, it also takes that search in place of its own if it is further on.
    /// Returns whether it did.
    pub fn merge(&mut self, model: &Model, other: Checkpoint) -> Result<bool, CheckpointError> {
        other.verify(model)?;
        other.values().into_iter().for_each(|values| _ = self.offer(model, values));
        self.base.tighten(model, other.bound());
        if other.summary.proven_to.is_some()
            && other.objective().is_some() == self.objective().is_some()
        {
            let (ours, theirs) = (&mut self.base.summary, &other.summary);
            (ours.proven_to, ours.functions) = (theirs.proven_to, theirs.functions);
        }
        let Some(mut search) = other.search.filter(|_| self.loans == 0) else { return Ok(false) };
        let subtrees = search.subtrees_mut().map(std::mem::take);
        let rank = |search: &SearchState, subtrees: Option<&[Subtree]>| {
            let least = subtrees.map(|subtrees| least_bound(subtrees.iter()) * search.scale.abs());
            (least.unwrap_or(f64::NEG_INFINITY), search.restarts.len())
        };
        let own = self.has_tree().then_some(&self.waiting[..]);
        let is_behind = |ours: &SearchState| rank(&search, subtrees.as_deref()) < rank(ours, own);
        if self.base.search.as_ref().is_some_and(is_behind) {
            return Ok(false);
        }
        (self.base.search, self.waiting) = (Some(search), Vec::new());
        self.file(subtrees.unwrap_or_default());
        Ok(true)
    }

    /// Whether the search has come as far as a tree, without which nothing can be lent.
    pub fn has_tree(&self) -> bool {
        self.base.search.as_ref().is_some_and(|search| search.subtrees().is_some())
    }

    /// Keeps these values if they are a better solution. Returns whether they were.
    pub fn offer(&mut self, model: &Model, values: &[f64]) -> bool {
        self.base.offer(model, values)
    }

    /// Lends up to about `nodes` open nodes, from the subtrees with the best bounds.
    pub fn lend(&mut self, nodes: u64) -> Option<Subproblem> {
        let mut chosen = Vec::new();
        let mut wanted = nodes.max(1);
        while let Some(best) = self.waiting.pop_if(|best| chosen.is_empty() || best.open <= wanted)
        {
            let mut parts = best.split(wanted);
            parts.sort_by(|a, b| b.bound.total_cmp(&a.bound));
            let best = parts.pop()?;
            self.file(parts);
            wanted = wanted.saturating_sub(best.open);
            chosen.push(best);
        }
        let search = self.base.search.as_mut().filter(|_| !chosen.is_empty())?;
        // The other ways would only fall further behind.
        search.ways.truncate(1);
        let mut state = search.clone();
        state.subtrees_mut()?.clone_from(&chosen);
        self.loans += 1;
        let mut content = Vec::new();
        frame::append(
            &mut content,
            &(self.loans, state.problem, state.ways[0].root.problem, &chosen),
        );
        let ticket = Ticket(Fingerprint::of_bytes(&content));
        let pseudocosts = state.ways[0].root.pseudocosts.clone();
        self.lent.insert(ticket, Loan { subtrees: chosen, pseudocosts });
        Some(Subproblem { ticket, model: self.base.summary.model, cutoff: self.objective(), state })
    }

    /// Makes a subproblem's nodes wait again. Its remainder is refused from then on.
    pub fn take_back(&mut self, ticket: Ticket) {
        let subtrees = self.lent.remove(&ticket).map(|loan| loan.subtrees);
        self.file(subtrees.unwrap_or_default());
    }

    /// Replaces a subproblem's nodes by those that are left of it.
    pub fn settle(&mut self, model: &Model, remainder: Remainder) -> Result<(), CheckpointError> {
        let Remainder { ticket, values, mut state, .. } = remainder;
        let search = self.base.search.as_mut().filter(|_| self.lent.contains_key(&ticket));
        let search = search.ok_or(CheckpointError::NotLent)?;
        let subtrees = state.subtrees_mut().map(std::mem::take);
        let problems = |state: &SearchState| (state.problem, state.ways[0].root.problem);
        let subtrees = subtrees.filter(|_| problems(&state) == problems(search));
        let subtrees = subtrees.ok_or(CheckpointError::OtherProblem)?;
        (search.floor, search.gap) = (search.floor.min(state.floor), search.gap.max(state.gap));
        if state.objective() < search.objective() {
            search.best = state.best;
        }
        // The latest root has the most experience behind its cuts and conflicts.
        let root = &mut search.ways[0].root;
        let known = std::mem::replace(root, state.ways.swap_remove(0).root).pseudocosts;
        let loan = self.lent.remove(&ticket);
        if let Some(all) = loan.and_then(|it| pooled(&known, &it.pseudocosts, &root.pseudocosts)) {
            root.pseudocosts = all;
        }
        self.file(subtrees);
        values.into_iter().for_each(|values| _ = self.offer(model, &values));
        Ok(())
    }

    fn file(&mut self, subtrees: Vec<Subtree>) {
        for subtree in subtrees.into_iter().filter(|subtree| subtree.open > 0) {
            let place = self.waiting.partition_point(|other| other.bound >= subtree.bound);
            self.waiting.insert(place, subtree);
        }
    }

    fn subtrees(&self) -> impl Iterator<Item = &Subtree> {
        self.waiting.iter().chain(self.lent_subtrees())
    }

    fn lent_subtrees(&self) -> impl Iterator<Item = &Subtree> {
        self.lent.values().flat_map(|loan| &loan.subtrees)
    }

    /// The best solution's objective.
    pub fn objective(&self) -> Option<f64> {
        self.base.objective()
    }

    /// No solution is better than this, wherever its node is.
    pub fn bound(&self, model: &Model) -> Option<f64> {
        let open = least_bound(self.waiting.last().into_iter().chain(self.lent_subtrees()));
        let search = self.base.search.as_ref().filter(|_| self.has_tree());
        let bound = search.map(|search| {
            let best = self.objective().map_or(f64::INFINITY, |best| best / search.scale);
            search.scale * open.min(search.floor).min(search.objective()).min(best)
        });
        self.base.tighter(model, bound)
    }

    /// The open nodes that can be lent.
    pub fn waiting(&self) -> u64 {
        self.waiting.iter().fold(0, |open, subtree| subtree.open.saturating_add(open))
    }

    /// The open nodes, lent or not. Once a tree has none, resuming its checkpoint gives the answer.
    pub fn open(&self) -> u64 {
        self.subtrees().fold(0, |open, subtree| subtree.open.saturating_add(open))
    }

    /// The memory that the open nodes take.
    pub fn bytes(&self) -> usize {
        self.subtrees().map(Subtree::bytes).sum()
    }

    /// The whole search as it stands, with the lent nodes as they were lent.
    pub fn checkpoint(&self, model: &Model) -> Checkpoint {
        let mut checkpoint = self.base.clone();
        checkpoint.tighten(model, self.bound(model));
        checkpoint.search.take_if(|_| checkpoint.summary.proven_to.is_some());
        if let Some(subtrees) = checkpoint.search.as_mut().and_then(SearchState::subtrees_mut) {
            subtrees.extend(self.subtrees().cloned());
        }
        checkpoint
    }
}

/// The `known` pseudocosts, with what a borrower has added to those that were `lent`.
fn pooled(known: &Hint, lent: &Hint, returned: &Hint) -> Option<Hint> {
    let [known, lent, returned] = [known, lent, returned].map(Hint::read::<Pseudocosts>);
    let (mut known, lent, returned) = (known?, lent?, returned?);
    (known.fits(&lent) && known.fits(&returned)).then(|| {
        known.add_since(&lent, &returned);
        Hint::of(&known)
    })
}

fn least_bound<'s>(subtrees: impl Iterator<Item = &'s Subtree>) -> f64 {
    subtrees.fold(f64::INFINITY, |least, subtree| subtree.bound.min(least))
}
