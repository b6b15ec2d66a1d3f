//! When a slow solve is handed to the interior-point method.
//!
//! The simplex always starts, and pauses at growing intervals of work. It hands over once the work
//! that it has done and can foresee exceeds that of the interior point. That is judged first by the
//! program's size, then by the order of its factorisation, and after one run by what that took.

use super::explicit::Explicit;
use super::{Limits, Simplex, Status};
use crate::interior::{Analysis, Effort, cross_over, follow_path};

/// With fewer rows the simplex never pauses.
const FEW_ROWS: usize = 1000;
/// The least work of the interior point and its crossover, per nonzero, variable and point.
const WORK_PER_ENTRY: u64 = 3000;
/// The simplex gets at least this fraction of the interior point's work.
const HEAD_START: u64 = 16;
const ITERATIONS: u64 = 40;
const SOLVES_PER_ITERATION: u64 = 6;
/// A factorisation cannot be interrupted, so it may take only this work, and so much per nonzero.
const LONGEST_FACTORISATION: [u64; 2] = [500_000_000, 100];

#[derive(Clone, Debug)]
pub struct Handover {
    /// The work at which the simplex next pauses.
    pub pause_at: u64,
    /// The interior point's work per entry, as far as it is known.
    work_per_entry: u64,
    points: Option<usize>,
    iterations: u64,
    is_demanded: bool,
}

impl Default for Handover {
    fn default() -> Handover {
        Handover {
            pause_at: u64::MAX,
            work_per_entry: WORK_PER_ENTRY,
            points: None,
            iterations: 0,
            is_demanded: false,
        }
    }
}

impl Simplex {
    /// Iterations of the interior-point method so far.
    pub fn interior_iterations(&self) -> u64 {
        self.handover.iterations
    }

    /// Solves as [`Simplex::solve`] does, but from the interior point's basis whatever the size.
    pub fn solve_from_interior(&mut self, limits: Limits<'_>) -> Status {
        self.handover.is_demanded = self.crossed_bounds == 0;
        self.solve(limits)
    }

    #[inline]
    pub(super) fn optimise_or_hand_over(&mut self, limits: Limits<'_>) -> Option<Status> {
        if std::mem::take(&mut self.handover.is_demanded) {
            self.hand_over(u64::MAX, limits);
            return self.optimise(limits);
        }
        if self.row_count() < FEW_ROWS || limits.pivots < u64::MAX {
            return self.optimise(limits);
        }
        let start = self.work();
        let mut last_infeasible = 0;
        let mut interval = self.interior_work() / HEAD_START;
        loop {
            let before = (self.work(), self.pivots);
            self.handover.pause_at = before.0.saturating_add(interval);
            let status = self.optimise(limits);
            let pause_at = std::mem::replace(&mut self.handover.pause_at, u64::MAX);
            if status != Some(Status::Stopped) || self.work() < pause_at {
                return status;
            }
            let spent = self.work() - start;
            let recent = self.work() - before.0;
            let per_pivot = recent / (self.pivots - before.1).max(1);
            let states = self.basis.states.iter();
            let infeasible = states.filter(|state| state.excess() > state.tolerance).count() as u64;
            // Each infeasible row takes a pivot. Where their number hardly falls, half the work is to come.
            let mended =
                std::mem::replace(&mut last_infeasible, infeasible).saturating_sub(infeasible);
            let at_this_pace = (recent / mended.max(1)).saturating_mul(infeasible).min(spent);
            let foreseen = spent + at_this_pace.max(per_pivot * infeasible);
            let affordable = foreseen.min(HEAD_START * spent);
            if affordable >= self.interior_work() && self.hand_over(affordable, limits) {
                let before = self.work();
                let status = self.optimise(limits);
                self.handover.work_per_entry += (self.work() - before) / self.entries();
                return status;
            }
            interval = spent / 2;
        }
    }

    fn entries(&mut self) -> u64 {
        let count = || self.blocks.iter().map(|block| block.points.count()).sum();
        let points = *self.handover.points.get_or_insert_with(count);
        (self.rows.nonzeros() + self.variables.cost.len() + points + 1) as u64
    }

    fn interior_work(&mut self) -> u64 {
        self.handover.work_per_entry.saturating_mul(self.entries())
    }

    /// Runs the interior point, unless its analysis shows more than the `affordable` work. Returns
    /// whether it ran; if it failed, the basis is as it was.
    #[cold]
    fn hand_over(&mut self, affordable: u64, limits: Limits<'_>) -> bool {
        /// After a failure, the simplex must look this many times slower before another attempt.
        const DISTRUST: u64 = 8;
        let (explicit, mut effort) = (Explicit::new(self), Effort::new(limits.should_stop));
        let (form, entries) = (&explicit.form, self.entries());
        let longest = LONGEST_FACTORISATION[0] + LONGEST_FACTORISATION[1] * entries;
        let analysis = Analysis::new(form, &mut effort).filter(|it| it.factor_work <= longest);
        let expected = analysis.as_ref().map_or(u64::MAX, |analysis| {
            ITERATIONS * (analysis.factor_work + SOLVES_PER_ITERATION * analysis.solve_work)
        });
        self.handover.work_per_entry = expected / entries;
        self.work += 30 * entries + std::mem::take(&mut effort.work);
        let Some(analysis) = analysis.filter(|_| expected <= affordable) else { return false };

        let mut effort = Effort::new(limits.should_stop);
        let estimate = follow_path(form, analysis, &mut effort);
        let optimum = estimate.as_ref().filter(|estimate| estimate.is_optimal);
        let standings = optimum.and_then(|optimum| cross_over(form, optimum, &mut effort));
        self.work += effort.work;
        self.handover.work_per_entry = effort.work / entries;
        match &standings {
            Some(standings) => self.adopt_basis(&explicit, standings),
            None => self.handover.work_per_entry = DISTRUST * expected.max(effort.work) / entries,
        }
        if let Some(estimate) = estimate {
            self.handover.iterations += estimate.iterations as u64;
            self.prove_bound_from(&estimate.duals);
        }
        true
    }

    /// Any duals prove a bound, which stands if the solve is stopped before it has a better one.
    fn prove_bound_from(&mut self, duals: &[f64]) {
        self.rebuild(true);
        let count = self.row_count();
        self.duals.copy_from_slice(&duals[..count]);
        let known = self.bound;
        self.bound = self.prove_bound(0.0).max(known);
        self.restore_costs();
    }
}
