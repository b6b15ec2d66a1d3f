//! What the proof of an optimum rules out: values and points whose reduced cost alone would lift the
//! bound to a cutoff. Bounds and regions must be those of the last solve.

use super::{Place, Simplex};
use crate::Region;
use crate::tolerance::REACH;

/// Something that a cutoff confines.
pub enum Costly {
    /// A column that cannot go all the way from its cheaper bound.
    Column {
        /// Its index.
        column: usize,
        /// That bound.
        start: f64,
        /// The signed distance that it can go.
        reach: f64,
    },
    /// A block with whole pieces, at an end of its region, that cost too much.
    Block {
        /// Its index.
        block: usize,
        /// The smallest box around its cheaper points.
        cheap: Region,
    },
}

impl Simplex {
    /// By how much the proof's bound may rise before it reaches a cutoff.
    #[inline]
    fn allowance(&self, cutoff: f64) -> f64 {
        (cutoff * self.cost_scale - self.proof.bound()).max(0.0)
    }

    /// Visits what cannot go everywhere within its bounds or its region.
    /// Unless `everything` is asked for, only what has been repriced since the last call is looked at.
    #[inline]
    pub fn for_each_costly(
        &mut self,
        cutoff: f64,
        everything: bool,
        mut visit: impl FnMut(Costly),
    ) {
        let allowance = self.allowance(cutoff);
        let columns = if self.has_plain_columns { self.column_count() } else { 0 };
        let looked_at = if std::mem::take(&mut self.proof.has_repriced_everything) || everything {
            (0..columns).for_each(|column| self.judge_column(column, allowance, &mut visit));
            (0..self.blocks.len()).for_each(|block| self.judge_block(block, allowance, &mut visit));
            columns + 10 * self.blocks.len()
        } else {
            let (columns, blocks) = (&self.proof.repriced_columns, &self.proof.repriced_blocks);
            columns.iter().for_each(|column| self.judge_column(column, allowance, &mut visit));
            blocks.iter().for_each(|block| self.judge_block(block, allowance, &mut visit));
            4 * columns.count() + 10 * blocks.count()
        };
        self.proof.repriced_columns.clear();
        self.proof.repriced_blocks.clear();
        self.work += looked_at as u64;
    }

    #[inline(always)]
    fn judge_column(&self, column: usize, allowance: f64, visit: &mut impl FnMut(Costly)) {
        let (variables, reduced) = (&self.variables, self.proof.reduced_costs()[column]);
        let (lower, upper) = (variables.lower[column], variables.upper[column]);
        if reduced.abs() * (upper - lower) > allowance && variables.place[column] != Place::Basic {
            let (rate, start) =
                (self.proof.sure_rate(column), if reduced > 0.0 { lower } else { upper });
            // The proof may have measured a far column from an implied bound.
            let [least, most] = variables.implied[column];
            let is_own = start.abs() <= REACH || (least..=most).contains(&start);
            if rate > variables.dual_tolerance[column] && start.is_finite() && is_own {
                let scale = variables.scale[column];
                visit(Costly::Column {
                    column,
                    start: start * scale,
                    reach: (allowance / rate).copysign(reduced) * scale,
                });
            }
        }
    }

    #[inline(always)]
    fn judge_block(&self, index: usize, allowance: f64, visit: &mut impl FnMut(Costly)) {
        let (block, reduced) = (&self.blocks[index], self.proof.reduced_costs());
        if !block.has_affordable_ends(reduced, allowance) {
            let cheap = block.affordable(reduced, allowance + self.block_tolerance(index, 0.0));
            let (region, mut is_smaller) = (&block.region, false);
            for axis in 0..2 {
                is_smaller |= (cheap.first[axis] > region.first[axis])
                    | (cheap.last[axis] < region.last[axis]);
            }
            if is_smaller {
                visit(Costly::Block { block: index, cheap });
            }
        }
    }

    /// Whether a column can rise this far from its lower bound and leave the bound below `cutoff`.
    #[inline]
    pub fn can_afford(&self, column: usize, rise: f64, cutoff: f64) -> bool {
        self.proof.reduced_costs()[column] <= 0.0
            || self.proof.sure_rate(column) * rise / self.variables.scale[column]
                <= self.allowance(cutoff)
    }

    /// Writes, for each point of a chain's region, whether it leaves the bound below `cutoff`.
    pub fn write_affordable(&self, index: usize, cutoff: f64, flags: &mut Vec<bool>) {
        let allowance = self.allowance(cutoff) + self.block_tolerance(index, 0.0);
        self.blocks[index].write_affordable(self.proof.reduced_costs(), allowance, flags);
    }
}
