//! What a heuristic works with, and the way by which every solution reaches the incumbent.

use super::polish::polish;
use super::rounding::Locks;
use crate::branching::{Candidates, Pseudocosts};
use crate::context::Context;
use crate::incumbent::{Incumbent, Offer};
use crate::relaxation::Relaxation;

/// The relaxation has just been solved. A heuristic leaves its domain and basis as they were, but the
/// LP must be solved again before it is read.
pub struct Environment<'s, 'a> {
    pub context: &'a Context<'a>,
    pub relaxation: &'s mut Relaxation<'a>,
    pub incumbent: &'s mut Incumbent,
    pub pseudocosts: &'s Pseudocosts,
}

impl Environment<'_, '_> {
    /// Offers a value per column, polished if it holds only roughly. Returns whether it was taken.
    pub fn offer(&mut self, columns: &[f64]) -> bool {
        self.relaxation.other_work += self.relaxation.problem.rows.nonzeros() as u64;
        let (problem, stages) = (&self.relaxation.problem, self.context.stages);
        let mut offer = |columns: &[f64], is_precise: bool| {
            self.incumbent.offer(columns, is_precise, problem, stages)
        };
        match offer(columns, false) {
            Offer::Rough => {
                polish(self.relaxation, columns)
                    .is_some_and(|polished| offer(&polished, true) == Offer::Taken)
                    || (self.relaxation.lp.is_precise() && offer(columns, true) == Offer::Taken)
            }
            offer => offer == Offer::Taken,
        }
    }

    /// Finds the last solution's candidates and offers its projection. Returns whether that was taken.
    pub fn inspect(&mut self, candidates: &mut Candidates, locks: &Locks) -> bool {
        candidates.find(self.relaxation, false);
        let rounding = if candidates.are_mendable() {
            Some(0.0)
        } else {
            locks.cost_of_rounding(candidates, self.relaxation)
        };
        if !rounding.is_some_and(|cost| self.incumbent.would_improve(candidates.objective + cost)) {
            return false;
        }
        let mut projection = Vec::new();
        candidates.project(self.relaxation, &mut projection);
        locks.round(candidates, self.relaxation.values(), &mut projection);
        self.offer(&projection)
    }
}
