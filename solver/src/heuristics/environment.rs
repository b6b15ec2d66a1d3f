//! What a heuristic works with, and the way by which every solution reaches the incumbent.

use super::polish::{on_pieces, precisely, rounded};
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
        match self.submit(columns, false) {
            Offer::Rough => {
                self.offer_polished(columns)
                    || (self.relaxation.lp.is_precise()
                        && self.submit(columns, true) == Offer::Taken)
            }
            offer => offer == Offer::Taken,
        }
    }

    fn submit(&mut self, columns: &[f64], is_precise: bool) -> Offer {
        self.incumbent.offer(columns, is_precise, &self.relaxation.problem, self.context.stages)
    }

    /// Whether this is needed depends on the user's units, so its work counts only in a heuristic's own search.
    fn offer_polished(&mut self, columns: &[f64]) -> bool {
        /// With more rows, wide arithmetic would take all that search's effort.
        const MOST_LIGHT_ROWS: usize = 200;
        let Some(mut solved) = on_pieces(self.relaxation, columns) else { return false };
        let mut offer = self.submit(&rounded(&solved), solved.lp.is_precise());
        let is_light = self.context.is_light();
        let is_affordable =
            !is_light || self.incumbent.best.is_none() || solved.lp.row_count() <= MOST_LIGHT_ROWS;
        if offer != Offer::Taken && is_affordable && (offer == Offer::Rough || !is_light) {
            offer =
                precisely(&mut solved).map_or(Offer::Refused, |values| self.submit(&values, true));
        }
        self.relaxation.other_work += u64::from(is_light) * solved.work();
        offer == Offer::Taken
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
