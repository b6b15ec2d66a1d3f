//! Bounds that do not depend on the basis being accurate (Neumaier and Shcherbina 2004).
//!
//! For any multipliers `y`, the least of `(c - y A) x - y s` over the bounds and regions is a lower
//! bound on the optimum. With `c = 0`, a positive one proves infeasibility. Every cutoff, every
//! infeasibility and every bound that the simplex reports is this sum, from the original data.

use super::{Place, Simplex};
use crate::block::Prices;
use crate::tolerance::{DRIFT, DUAL, FAR_BOUND, PIVOT, PIVOT_LAST_RESORT, ROUNDING};

impl Simplex {
    /// The bound of the multipliers in `trial_rows`. A reduced cost within `negligible` of zero that
    /// points towards an absent bound counts at the variable's current value, or at a far bound if
    /// it is more than `noise`.
    fn trial_bound(&mut self, with_costs: bool, negligible: f64, noise: f64) -> f64 {
        let first = self.first_plain();
        let (buffers, variables, columns) =
            (&mut self.buffers, &self.variables, self.columns.count());
        let reduced = &mut buffers.trial_columns;
        reduced.clear();
        if with_costs {
            reduced.extend_from_slice(&variables.true_cost)
        } else {
            reduced.resize(variables.cost.len(), 0.0)
        }
        let (reduced, mut entries) = (&mut reduced[..], 0);
        for (row, &dual) in buffers.trial_rows.iter().enumerate().filter(|entry| *entry.1 != 0.0) {
            self.rows.line(row).for_each(|(column, entry)| reduced[column] -= dual * entry);
            reduced[columns + row] = -dual;
            entries += self.rows.length(row);
        }
        let (mut bound, mut magnitude) = (0.0, 0.0);
        for (variable, &cost) in reduced.iter().enumerate().skip(first) {
            let place = variables.place[variable];
            let mut end =
                if cost > 0.0 { variables.lower[variable] } else { variables.upper[variable] };
            if end.abs() > FAR_BOUND && cost.abs() <= negligible {
                let value = if place == Place::Basic {
                    self.basis.standings[variables.home[variable] as usize].value
                } else {
                    variables.value[variable]
                };
                let reach = if cost.abs() > noise { FAR_BOUND } else { 0.0 };
                end = if (end - value).abs() > FAR_BOUND {
                    value - reach.copysign(cost)
                } else {
                    end
                };
            }
            // A coordinate's bounds are zero, so it counts only through its block.
            bound += cost * end;
            magnitude += (cost * end).abs();
        }
        let prices = Prices { columns: reduced, rows: &buffers.trial_rows, row_sign: -1.0 };
        for block in &self.blocks {
            let least = block.least_price(prices, &variables.value, &mut buffers.terms);
            bound += least;
            magnitude += least.abs();
        }
        self.work += (entries + 2 * reduced.len() + 5 * self.blocks.len()) as u64;
        bound - ROUNDING * magnitude
    }

    /// Sets `trial_rows` to `keep` times the duals plus `step` times the leaving row.
    fn load_trial(&mut self, keep: f64, step: f64) {
        let buffers = &mut self.buffers;
        buffers.trial_rows.clear();
        buffers.trial_rows.extend(
            self.duals
                .iter()
                .zip(buffers.inverse_row.values.iter())
                .map(|(dual, entry)| keep * dual + step * entry),
        );
    }

    /// Whether the duals, after a step along the leaving row, prove a bound of at least `cutoff`.
    pub(super) fn proves_cutoff(&mut self, step: f64, cutoff: f64) -> bool {
        self.load_trial(1.0, step);
        self.bound = self.trial_bound(true, 2.0 * DUAL, 2.0 * DUAL);
        self.bound >= cutoff
    }

    /// Whether the leaving row shows that its member cannot come within `tolerance` of its bounds.
    pub(super) fn proves_infeasibility(&mut self, tolerance: f64) -> bool {
        if self.in_phase_one {
            return false;
        }
        self.load_trial(0.0, 1.0);
        let largest =
            self.buffers.inverse_row.entries().fold(1.0, |most, entry| entry.1.abs().max(most));
        self.trial_bound(false, PIVOT * largest, PIVOT_LAST_RESORT * largest) > 0.5 * tolerance
    }

    /// Proves a bound from the duals, and returns whether it agrees with the running objective.
    pub(super) fn confirm_optimum(&mut self) -> bool {
        self.load_trial(1.0, 0.0);
        self.bound = self.trial_bound(true, 2.0 * DUAL, 2.0 * DUAL);
        (self.objective - self.bound).abs() <= DRIFT * self.objective.abs() + 20.0 * DUAL
    }
}
