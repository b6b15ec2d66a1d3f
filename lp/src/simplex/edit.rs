//! Changes of bounds, regions and costs between solves.

use super::basis::primal_tolerance;
use super::{Place, Simplex, Stale};
use crate::block::Block;
use crate::tolerance::{DUAL, DUAL_FLOOR, DUAL_IN_BLOCK, DUAL_OVER_RANGE, ROUNDING};
use crate::{Lines, Region};

impl Simplex {
    /// Sets a column's bounds. Those of a block's coordinate are ignored.
    #[inline]
    pub fn set_bounds(&mut self, column: usize, lower: f64, upper: f64) {
        if self.variables.place[column] != Place::Coordinate {
            let per_scale = 1.0 / self.variables.scale[column];
            self.set_scaled_bounds(column, lower * per_scale, upper * per_scale);
        }
    }

    pub(super) fn set_scaled_bounds(&mut self, variable: usize, lower: f64, upper: f64) {
        let variables = &mut self.variables;
        let old = (
            std::mem::replace(&mut variables.lower[variable], lower),
            std::mem::replace(&mut variables.upper[variable], upper),
        );
        self.crossed_bounds =
            self.crossed_bounds + usize::from(lower > upper) - usize::from(old.0 > old.1);
        if old == (lower, upper) {
            return;
        }
        self.proof.note_variable(variable);
        if self.stale != Stale::Nothing {
            return;
        }
        let value = variables.value[variable];
        match variables.place[variable] {
            Place::Basic => return self.refresh_state(self.variables.home[variable] as usize),
            Place::Fixed if upper - value < value - lower => {
                variables.place[variable] = Place::Upper
            }
            _ => {}
        }
        if !self.follow_reduced_cost(variable) {
            self.unplaced.push(variable as u32);
        }
    }

    /// States that the rows keep a column within these limits, whatever bounds it is given later.
    /// Proofs then charge a small reduced cost of the wrong sign over that range.
    pub fn set_implied_bounds(&mut self, column: usize, lower: f64, upper: f64) {
        let scale = self.variables.scale[column];
        self.variables.implied[column] = [lower / scale, upper / scale];
        self.proof.note_variable(column);
    }

    /// Restricts a block to a region, which must hold a point.
    #[inline]
    pub fn set_region(&mut self, index: usize, region: Region) {
        self.proof.note_block(index);
        if self.blocks[index].set_region(region) {
            self.changed_blocks.push(index as u32);
        }
    }

    /// Replaces the cost of every column.
    pub fn set_costs(&mut self, costs: &[f64]) {
        assert_eq!(costs.len(), self.column_count(), "one cost per column");
        let variables = &mut self.variables;
        for (column, cost) in costs.iter().enumerate() {
            variables.true_cost[column] = cost * variables.scale[column] * self.cost_scale;
        }
        self.restore_costs();
        self.configure_blocks();
    }

    /// A wide range makes even a small reduced cost worth something.
    pub(super) fn choose_dual_tolerance(&mut self, variable: usize) {
        let range = self.variables.upper[variable] - self.variables.lower[variable];
        let tolerance = if range.is_finite() && range > 0.0 {
            (DUAL_OVER_RANGE / range).clamp(DUAL_FLOOR, DUAL)
        } else {
            DUAL
        };
        self.variables.dual_tolerance[variable] = tolerance;
    }

    /// Fits each block's pricing and tolerances to the current rows and costs.
    pub(super) fn configure_blocks(&mut self) {
        let (columns, variables) = (&self.columns, &self.variables);
        let largest = |column: usize, scale: &dyn Fn(usize) -> f64| {
            columns
                .line(column)
                .fold(0.0, |most, (row, entry)| (entry * scale(row)).abs().max(most))
        };
        self.cut_blocks.clear();
        let mut input_cost = 0.0;
        let (mut row_sizes, mut rows_of_block) = (vec![0.0; self.rows.count()], Lines::default());
        for (index, block) in self.blocks.iter_mut().enumerate() {
            let points = block.points.clone();
            let last = points.columns()[points.columns().len() - 1];
            if block.configure(
                points.columns().iter().map(|&column| largest(column, &|_| 1.0)),
                variables.true_cost[last],
            ) {
                self.hulls.clear();
            }
            let (mut shrinkage, mut cost) = (0.0, 0.0);
            for (which, &column) in points.columns().iter().enumerate() {
                let size = points.magnitude(which);
                if column != last {
                    input_cost += variables.true_cost[column].abs() * size;
                }
                if columns.length(column) == 0 {
                    cost += variables.true_cost[column].abs() * points.spread(which);
                    continue;
                }
                let unscaled = largest(column, &|row| variables.scale[columns.count() + row]);
                shrinkage = (unscaled / largest(column, &|_| 1.0)).max(shrinkage);
                cost += variables.true_cost[column].abs() * size;
                columns.line(column).for_each(|(row, entry)| row_sizes[row] += entry.abs() * size);
            }
            block.primal_tolerance = primal_tolerance(shrinkage.max(1.0 / block.extent));
            block.slack = DUAL_IN_BLOCK + ROUNDING * cost / block.extent;
            block.point_rows.iter().for_each(|&row| row_sizes[row as usize] += 1.0);
            rows_of_block.push_line(block.point_rows.iter().map(|&row| (row as usize, 1.0)));
            if !block.point_rows.is_empty() {
                self.cut_blocks.push(index as u32);
            }
        }
        self.blocks_of_row.transpose_from(&rows_of_block, self.rows.count());
        self.proof.fit(row_sizes, input_cost, self.columns.count(), self.blocks.len());
        self.has_simple_blocks = self.blocks.iter().all(Block::is_one_sided_walk);
        self.stale = self.stale.max(Stale::Values);
    }
}
