//! How a solve ends, in the cases that CBC's callers tell apart.

use breakline_model::Sense;
use breakline_solver::{Outcome, Progress, Status, relative_gap};

use crate::call::{Call, DEFAULT_GAP};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ending {
    Optimal,
    /// A gap that the call allows is left.
    WithinGap,
    Infeasible,
    Unbounded,
    /// With the word of the status line, and the words of the log's result.
    Stopped(&'static str, &'static str),
}

/// The limits that the solver's settings do not have.
pub struct Limits<'c> {
    call: &'c Call,
    sense: Sense,
    solutions: u64,
    reached: Option<Ending>,
}

impl<'c> Limits<'c> {
    pub fn new(call: &'c Call, sense: Sense) -> Limits<'c> {
        Limits { call, sense, solutions: 0, reached: None }
    }

    fn is_cut_off(&self, objective: Option<f64>) -> bool {
        objective
            .zip(self.call.cutoff)
            .is_some_and(|(it, cutoff)| self.sense.sign() * (it - cutoff) > 0.0)
    }

    /// Whether the search should stop.
    pub fn are_reached(&mut self, progress: &Progress, is_new_solution: bool) -> bool {
        let objective = progress.objective.filter(|_| !self.is_cut_off(progress.objective));
        self.solutions += u64::from(is_new_solution && objective.is_some());
        let distance = objective.zip(progress.bound).map(|(it, bound)| (it - bound).abs());
        if self.is_cut_off(progress.bound) {
            self.reached = Some(Ending::Infeasible);
        } else if distance.is_some_and(|distance| distance < self.call.absolute_gap) {
            self.reached = Some(Ending::Optimal);
        } else if self.call.solution_limit.is_some_and(|limit| self.solutions >= limit.max(1)) {
            self.reached = Some(Ending::Stopped("iterations", "Stopped on solution limit"));
        } else if self.call.iteration_limit.is_some_and(|limit| progress.iterations >= limit) {
            self.reached = Some(Ending::Stopped("iterations", "Stopped on iterations limit"));
        }
        self.reached.is_some()
    }

    /// The ending. A solution that misses the cutoff is taken out of the outcome.
    pub fn conclude(&self, outcome: &mut Outcome) -> Ending {
        if self.is_cut_off(outcome.objective) {
            (outcome.values, outcome.objective, outcome.duals) = (None, None, None);
        }
        let ending = match outcome.status {
            Status::Optimal if outcome.values.is_some() => Ending::Optimal,
            Status::Optimal | Status::Infeasible => Ending::Infeasible,
            Status::Unbounded => Ending::Unbounded,
            Status::TimeLimit => Ending::Stopped("time", "Stopped on time limit"),
            Status::NodeLimit => Ending::Stopped("iterations", "Stopped on node limit"),
            Status::MemoryLimit => Ending::Stopped("iterations", "Stopped on memory limit"),
            Status::Interrupted => self.reached.unwrap_or(Ending::Stopped("ctrl-c", "User ctrl-c")),
            _ => Ending::Stopped("difficulties", "Difficulties - numerical trouble"),
        };
        let allows_gap = self.call.settings.gap > DEFAULT_GAP || self.call.absolute_gap > 0.0;
        let gap = relative_gap(outcome.objective, outcome.bound);
        match ending {
            Ending::Optimal if allows_gap && gap.is_none_or(|gap| gap > DEFAULT_GAP) => {
                Ending::WithinGap
            }
            Ending::Infeasible => {
                outcome.bound = None;
                ending
            }
            _ => ending,
        }
    }
}
