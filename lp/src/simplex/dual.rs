//! The dual simplex: steepest-edge pricing and long steps over columns and blocks.

use super::basis::Basic;
use super::pivot::Pivoted;
use super::ratio::{PivotRow, Step};
use super::watchdog::Watchdog;
use super::{Buffers, Limits, Place, Simplex, Stale, Status};
use crate::tolerance::{PERTURBATION, PIVOT, PIVOT_DOUBTFUL, PIVOT_LAST_RESORT};

/// Pivots without progress after which costs are perturbed.
const STALL: u32 = 12;
/// The same for the costs of blocks, whose perturbation takes a rebuild.
const LONG_STALL: u32 = 100;
/// Refused pivots and singular bases after which a solve takes more care, and after which it gives
/// up unless it has also made many pivots.
const FEW_SETBACKS: u64 = 5;
const MANY_SETBACKS: u64 = 100;

impl Simplex {
    /// Pivots until the basis is primal feasible. The duals must be feasible.
    pub(super) fn dual_simplex(&mut self, limits: Limits<'_>) -> Status {
        let (mut stalled, mut cutoff, start) = (0, limits.cutoff, self.pivots);
        self.setbacks = 0;
        let mut least_rate = PIVOT;
        let mut watchdog = Watchdog::new(start, self.row_count() + self.blocks.len());
        loop {
            if self.stale != Stale::Nothing || self.factor.is_worn() {
                self.stale = Stale::Factor;
                self.rebuild(true);
            }
            let Some(position) = self.choose_leaving() else { return Status::Optimal };
            if let Some(status) = self.limit_reached(limits) {
                return status;
            }
            self.is_careful |= self.setbacks > FEW_SETBACKS + (self.pivots - start) / 100;
            if self.setbacks > MANY_SETBACKS + (self.pivots - start) / 10
                || watchdog.barks(self.pivots, self.objective)
            {
                return Status::Trouble;
            }
            let Some(is_above) = self.prepare_leaving(position) else { continue };
            let state = self.basis.states[position];
            self.compute_pivot_row(if is_above { 1.0 } else { -1.0 }, least_rate);
            let outcome = match self.ratio_test(state.excess(), state.tolerance, least_rate) {
                None if self.proves_infeasibility(state.tolerance) => return Status::Infeasible,
                None if self.factor.updates() == 0 && state.excess() <= self.proof.noise() => {
                    // Nothing could mend it, and it is no more than the rounding in its rows.
                    self.basis.states[position].tolerance = 2.0 * state.excess();
                    continue;
                }
                None => Pivoted::Refused,
                Some(step)
                    if step.entering.pivot < PIVOT_DOUBTFUL
                        && self.proves_infeasibility(state.tolerance) =>
                {
                    return Status::Infeasible;
                }
                Some(step) => {
                    if self.objective + step.gain >= cutoff {
                        if self.prove_bound(step.length) >= limits.cutoff {
                            return Status::Cutoff;
                        }
                        cutoff = self.objective
                            + step.gain
                            + (limits.cutoff - self.bound).min(1e-3 * (1.0 + cutoff.abs()));
                    }
                    stalled = if step.gain > PIVOT * state.excess() { 0 } else { stalled + 1 };
                    self.dual_pivot(position, is_above, &step)
                }
            };
            self.setbacks += u64::from(outcome == Pivoted::Refused);
            if outcome == Pivoted::Done {
                least_rate = PIVOT;
                self.fight_stalling(stalled);
            } else if self.factor.updates() > 0 {
                self.stale = Stale::Factor;
            } else if least_rate == PIVOT {
                least_rate = PIVOT_LAST_RESORT;
            } else {
                // Other rows go first, in the hope that this one looks better from a later basis.
                self.basis.states[position].weight *= 1e8;
                self.pricing.note(position);
                least_rate = PIVOT;
            }
        }
    }

    pub(super) fn is_primal_feasible(&mut self) -> bool {
        self.choose_leaving().is_none()
    }

    /// The position with the steepest infeasibility. For a key with a negative weight it is the
    /// position of the point that succeeds it, with the key's infeasibility in a ghost.
    #[inline]
    fn choose_leaving(&mut self) -> Option<usize> {
        let states = &self.basis.states;
        let (best, mut best_merit) = self.pricing.steepest(states, &mut self.journal);
        self.work += 10 * self.crowded_blocks.len() as u64;
        let mut heir = None;
        for &index in &self.crowded_blocks {
            let (deficit, block) = (-self.key_weight(index as usize), &self.blocks[index as usize]);
            if deficit * block.extent <= block.primal_tolerance {
                continue;
            }
            let weight = |&position: &u32| {
                states[position as usize].weight / self.edge_at(position).length.powi(2)
            };
            let merit = deficit * deficit / block.basics.iter().map(weight).sum::<f64>();
            if merit > best_merit
                && let Some(position) = self.heaviest_basic(index as usize)
                && deficit * self.edge_at(position).length > 2.0 * block.primal_tolerance
            {
                (heir, best_merit) = (Some(position), merit);
            }
        }
        if let Some(position) = heir {
            self.retire_key(position);
            return Some(position as usize);
        }
        best
    }

    /// Computes the leaving row and frees a leaving edge's block to move. Returns whether the
    /// value is above its bound, or nothing if the row's weight was so wrong that another is due.
    #[inline]
    fn prepare_leaving(&mut self, position: usize) -> Option<bool> {
        const TOLERATED_ERROR: f64 = 4.0;
        self.factor.inverse_row(position, &mut self.buffers.inverse_row);
        let state = &mut self.basis.states[position];
        let estimate =
            std::mem::replace(&mut state.weight, self.buffers.inverse_row.squared_norm());
        self.pricing.note(position);
        if state.weight > TOLERATED_ERROR * estimate && !self.factor.is_dense() {
            return None;
        }
        let is_above = state.value > state.upper;
        if let Basic::Edge(_) = self.basis.members[position] {
            if is_above { self.retire_key(position as u32) } else { self.make_ghost(position) }
        }
        Some(is_above)
    }

    #[inline]
    fn ratio_test(&mut self, infeasibility: f64, tolerance: f64, least_rate: f64) -> Option<Step> {
        let Buffers { inverse_row, pivot_row, walked, scanned, .. } = &self.buffers;
        let mut row = PivotRow {
            variables: &self.variables,
            blocks: &mut self.blocks,
            hulls: &mut self.hulls,
            on_slacks: inverse_row,
            on_columns: pivot_row,
            first_slack: self.columns.count(),
            has_plain_columns: self.has_plain_columns,
            walked,
            scanned,
            least_rate,
            has_lost_key: false,
        };
        let step = self.ratio.run(&mut row, infeasibility, tolerance);
        if row.has_lost_key {
            self.stale = self.stale.max(Stale::Values);
        }
        step
    }

    #[inline]
    fn fight_stalling(&mut self, stalled: u32) {
        if stalled % LONG_STALL == LONG_STALL - 1 && !self.in_phase_one {
            self.perturb_blocks();
        } else if stalled % (8 * STALL) == STALL {
            self.perturb_variables();
        }
    }

    /// Moves the reduced costs that are nearly zero away from it, each by a different amount.
    fn perturb_variables(&mut self) {
        for variable in 0..self.variables.cost.len() {
            let margin = PERTURBATION * (1.0 + self.variables.true_cost[variable].abs().min(1e3));
            if matches!(self.variables.place[variable], Place::Lower | Place::Upper)
                && self.variables.reduced[variable].abs() < margin
            {
                self.set_reduced_cost(variable, margin);
            }
        }
        self.work += 4 * self.variables.cost.len() as u64;
    }

    fn perturb_blocks(&mut self) {
        for index in 0..self.blocks.len() {
            let points = self.blocks[index].points.clone();
            for (which, &column) in points.columns().iter().enumerate() {
                // A coordinate in no row decides which side of the hull is kept, so its cost stays.
                let (spread, extent) = (points.spread(which), self.blocks[index].extent);
                if spread > 0.0 && self.columns.length(column) > 0 {
                    self.variables.cost[column] +=
                        PERTURBATION * (self.next_random() - 0.5) * extent / spread;
                    (self.costs_are_modified, self.stale) = (true, Stale::Factor);
                }
            }
        }
    }
}
