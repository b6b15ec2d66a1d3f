//! A paused search as data.
//!
//! A checkpoint has two layers. The *summary* is in the user's terms: the model's fingerprint, the
//! best solution and the bound. Every release reads it. The [search state](state) is in terms of the
//! presolved problem, and counts only if presolve gives that very problem again. Otherwise the tree
//! begins anew from the summary: open nodes cannot be carried to another presolve, which may keep
//! another of several optima, in a part of the tree that has been closed.

mod fingerprint;
mod frame;
mod ledger;
pub mod state;
pub mod subtree;

use std::io::{self, Read};

use breakline_model::{FEASIBILITY, Model, check, slack};
use serde::{Deserialize, Serialize};

use crate::{Outcome, Status, relative_gap};
pub use fingerprint::Fingerprint;
use frame::Kind;
pub use ledger::{Ledger, Remainder, Subproblem, Ticket};
use state::{EDITION, SearchState};

/// Why a checkpoint, a subproblem or a remainder was refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum CheckpointError {
    /// The bytes are something else altogether.
    #[error("this is not a breakline {0}")]
    NotOurs(&'static str),
    /// A later release wrote them.
    #[error("the {0} has version {1}; this breakline reads version {ours}", ours = frame::VERSION)]
    Version(&'static str, u32),
    /// They were cut short or altered.
    #[error("the {0} is damaged: {1}")]
    Damaged(&'static str, String),
    /// They belong to another model.
    #[error("the checkpoint is of another model, or the model has changed since it was saved")]
    OtherModel,
    /// They refer to a problem that the search here does not arrive at.
    #[error("the subproblem was made with other settings, or by another release of breakline")]
    OtherProblem,
    /// A remainder answers no subproblem that is out.
    #[error("the remainder answers no subproblem that is lent out")]
    NotLent,
}

/// The layer that every release reads, so its layout is fixed.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct Summary {
    model: Fingerprint,
    /// The best solution's objective and values.
    best: Option<(f64, Vec<f64>)>,
    bound: Option<f64>,
    /// If the search is over, its gap. Without a solution the model is then infeasible.
    proven_to: Option<f64>,
    functions: u64,
}

/// A search that can be resumed: its best solution, its bound, and what is left to do.
#[derive(Clone, Debug)]
pub struct Checkpoint {
    summary: Summary,
    pub(crate) search: Option<SearchState>,
    /// Whether it had a search state that this release cannot read.
    pub(crate) has_lost_search: bool,
    pub(crate) work: u64,
}

impl Checkpoint {
    /// That of a search that has not begun.
    pub(crate) fn blank(model: &Model) -> Checkpoint {
        let model = Fingerprint::of_model(model);
        let summary = Summary { model, best: None, bound: None, proven_to: None, functions: 0 };
        Checkpoint { summary, search: None, has_lost_search: false, work: 0 }
    }

    /// Reads what [`Checkpoint::to_bytes`] wrote, in this release or an earlier one.
    pub fn from_bytes(bytes: &[u8]) -> Result<Checkpoint, CheckpointError> {
        let (summary, rest) = frame::open(Kind::Checkpoint, bytes)?;
        let search = match postcard::take_from_bytes::<u32>(rest) {
            Ok((EDITION, state)) => postcard::from_bytes(state).ok(),
            _ => None,
        };
        let has_lost_search = search.is_none() && !rest.is_empty();
        Ok(Checkpoint { summary, search, has_lost_search, work: 0 })
    }

    /// All of a file, or only its start if that shows it to be no checkpoint: it may be endless.
    pub fn content_of(file: impl Read) -> io::Result<Vec<u8>> {
        frame::read(Kind::Checkpoint, file)
    }

    /// The content of its file.
    pub fn to_bytes(&self) -> Vec<u8> {
        match &self.search {
            Some(search) => frame::seal(Kind::Checkpoint, &(&self.summary, EDITION, search)),
            None => frame::seal(Kind::Checkpoint, &self.summary),
        }
    }

    /// The best solution's objective.
    pub fn objective(&self) -> Option<f64> {
        self.summary.best.as_ref().map(|best| best.0)
    }

    /// No solution is better than this.
    pub fn bound(&self) -> Option<f64> {
        self.summary.bound
    }

    /// The open nodes of its leading tree.
    pub fn open(&self) -> u64 {
        let subtrees = self.search.iter().filter_map(SearchState::subtrees).flatten();
        subtrees.fold(0, |open, subtree| subtree.open.saturating_add(open))
    }

    /// The work of the solve that returned it, in the unit of a subproblem's budget. It is not saved.
    pub fn work(&self) -> u64 {
        self.work
    }

    pub(crate) fn values(&self) -> Option<&[f64]> {
        self.summary.best.as_ref().map(|best| &best.1[..])
    }

    /// Refuses it unless it is of this model, and its solution is one.
    pub fn verify(&self, model: &Model) -> Result<(), CheckpointError> {
        if self.summary.model != Fingerprint::of_model(model) {
            return Err(CheckpointError::OtherModel);
        }
        // The objective may have been worked out on detected functions, whose rows hold to a tolerance.
        let is_true = |(objective, values): &(f64, Vec<f64>)| {
            let terms = model.objective.terms.iter();
            let doubt = terms.map(|&(var, cost)| cost.abs() * slack(values[var.index()]));
            is_solution(model, values)
                && (model.objective.value(values) - objective).abs()
                    <= doubt.sum::<f64>() + slack(*objective)
        };
        match self.summary.best.iter().all(is_true) {
            true => Ok(()),
            false => Err(Kind::Checkpoint.damaged("its solution is not one of the model")),
        }
    }

    /// Keeps these values if they are a better solution. Returns whether they were.
    pub(crate) fn offer(&mut self, model: &Model, values: &[f64]) -> bool {
        if values.len() != model.variables.len() {
            return false;
        }
        let (objective, sign) = (model.objective.value(values), model.objective.sense.sign());
        let is_better = self.objective().is_none_or(|best| sign * objective < sign * best)
            && is_solution(model, values);
        if is_better {
            self.summary.best = Some((objective, values.to_vec()));
        }
        is_better
    }

    /// Keeps the tighter of its bound and another, and returns it.
    pub(crate) fn tighten(&mut self, model: &Model, bound: Option<f64>) -> Option<f64> {
        self.summary.bound = self.tighter(model, bound);
        self.summary.bound
    }

    fn tighter(&self, model: &Model, bound: Option<f64>) -> Option<f64> {
        let sign = model.objective.sense.sign();
        let best = self.objective().map_or(f64::INFINITY, |best| sign * best);
        // A bound well beyond a solution was proven for a stricter model than the tolerances allow.
        let is_possible = |&bound: &f64| bound.is_finite() && bound <= best + slack(best);
        let bounds = self.summary.bound.into_iter().chain(bound).map(|bound| sign * bound);
        let tightest = bounds.filter(is_possible).reduce(f64::max);
        tightest.map(|bound| sign * bound.min(best) + 0.0)
    }

    /// Takes note of how a solve has ended, whose solution is the best that is known.
    pub(crate) fn conclude(&mut self, model: &Model, outcome: &Outcome, gap: f64) {
        self.summary.best = outcome.objective.zip(outcome.values.clone());
        let is_proven = matches!(outcome.status, Status::Optimal | Status::Infeasible);
        if !outcome.status.is_limit() {
            self.summary.bound = None;
        }
        self.tighten(model, outcome.bound);
        // A linear model is solved again, which gives its duals.
        self.summary.proven_to = (is_proven && !model.is_linear()).then_some(gap);
        self.summary.functions = outcome.functions as u64;
    }

    /// What it says as an outcome, which is proven if its search is over and this gap is closed.
    pub(crate) fn outcome(&self, gap: f64) -> Outcome {
        let (objective, bound) = (self.objective(), self.bound());
        let is_closed = |proven_to: f64| {
            proven_to <= gap || relative_gap(objective, bound).is_some_and(|left| left <= gap)
        };
        let status = match self.summary.proven_to {
            Some(_) if objective.is_none() => Status::Infeasible,
            Some(proven_to) if is_closed(proven_to) => Status::Optimal,
            _ => Status::Interrupted,
        };
        Outcome {
            values: self.values().map(<[f64]>::to_vec),
            objective,
            bound: bound.filter(|_| status != Status::Infeasible),
            functions: self.summary.functions as usize,
            ..Outcome::empty(status)
        }
    }

    /// The same, with its search going on.
    pub(crate) fn reopened(self) -> Checkpoint {
        let summary = Summary { proven_to: None, ..self.summary };
        Checkpoint { summary, has_lost_search: false, ..self }
    }
}

/// Whether values from outside are a solution.
pub(crate) fn is_solution(model: &Model, values: &[f64]) -> bool {
    values.len() == model.variables.len() && check(model, values, FEASIBILITY).is_empty()
}
