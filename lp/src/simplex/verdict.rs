//! Where a solve ends: no cutoff, infeasibility or optimum is reported without its [`Proof`].

use super::proof::{Data, Proof};
use super::{Place, Simplex};
use crate::SparseVector;
use crate::tolerance::{DUAL, DUAL_FLOOR};

impl Simplex {
    pub(super) fn data(&self) -> Data<'_> {
        Data {
            rows: &self.rows,
            columns: &self.columns,
            variables: &self.variables,
            blocks: &self.blocks,
            blocks_of_row: &self.blocks_of_row,
            has_plain_columns: self.has_plain_columns,
        }
    }

    #[inline]
    fn with_proof<T>(
        &mut self,
        prove: impl FnOnce(&mut Proof, Data<'_>, &[f64], &SparseVector) -> T,
    ) -> T {
        let data = Data {
            rows: &self.rows,
            columns: &self.columns,
            variables: &self.variables,
            blocks: &self.blocks,
            blocks_of_row: &self.blocks_of_row,
            has_plain_columns: self.has_plain_columns,
        };
        prove(&mut self.proof, data, &self.duals, &self.buffers.inverse_row)
    }

    /// Proves a bound from the duals after a step along the leaving row.
    pub(super) fn prove_bound(&mut self, step: f64) -> f64 {
        self.bound =
            self.with_proof(|proof, data, duals, row| proof.lower_bound(data, duals, step, row));
        self.bound
    }

    /// Whether the leaving row shows that its member cannot come within `tolerance` of its bounds.
    pub(super) fn proves_infeasibility(&mut self, tolerance: f64) -> bool {
        !self.in_phase_one
            && self.with_proof(|proof, data, _, row| proof.infeasibility(data, row))
                > 0.5 * tolerance
    }

    /// Proves a bound from the duals, and returns whether the running objective is within `drift` of it.
    pub(super) fn confirm_optimum(&mut self, drift: f64) -> bool {
        (self.objective - self.prove_bound(0.0)).abs() <= drift * self.objective.abs() + 20.0 * DUAL
    }

    /// Lowers the tolerance of each variable whose reduced cost has the wrong sign within it, so that
    /// the next round pivots on it.
    pub(super) fn distrust_wrong_signs(&mut self) {
        let variables = &mut self.variables;
        for (variable, tolerance) in variables.dual_tolerance.iter_mut().enumerate() {
            let gain = match variables.place[variable] {
                Place::Lower => -variables.reduced[variable],
                Place::Upper => variables.reduced[variable],
                Place::Free => variables.reduced[variable].abs(),
                _ => continue,
            };
            if gain > 2.0 * DUAL_FLOOR {
                *tolerance = tolerance.min((0.01 * gain).max(DUAL_FLOOR));
            }
        }
    }
}
