//! Reading the result of a solve, in the caller's units.

use super::basis::Basic;
use super::{Place, Simplex, reduced_prices};
use crate::Region;
use crate::tolerance::WEIGHT_NOISE;

impl Simplex {
    /// The objective of the current basis; after a pivot limit, an estimate of a lower bound.
    #[inline]
    pub fn objective(&self) -> f64 {
        self.objective / self.cost_scale
    }

    /// A proven lower bound on the optimum, after an optimal solve or a cutoff.
    #[inline]
    pub fn bound(&self) -> f64 {
        self.bound / self.cost_scale
    }

    /// Writes the value of every column.
    pub fn write_values(&self, values: &mut Vec<f64>) {
        let (variables, columns) = (&self.variables, self.column_count());
        values.clear();
        values.extend(
            variables.value[..columns]
                .iter()
                .zip(&variables.scale)
                .map(|(value, scale)| value * scale),
        );
        for (member, standing) in self.basis.members.iter().zip(&self.basis.standings) {
            match *member {
                Basic::Variable(column) if (column as usize) < columns => {
                    values[column as usize] = standing.value * variables.scale[column as usize]
                }
                Basic::Edge(edge) => {
                    // Rounding noise would turn a point's round coordinates into nearly round ones.
                    let weight = standing.value / edge.length;
                    let is_whole = weight.abs().min((1.0 - weight).abs()) * edge.length.max(1.0)
                        < WEIGHT_NOISE;
                    let weight = if is_whole { f64::from(u8::from(weight > 0.5)) } else { weight };
                    let points = &self.blocks[edge.block as usize].points;
                    for (which, &column) in points.columns().iter().enumerate() {
                        let coordinate = points.coordinate(which);
                        values[column] += weight
                            * (coordinate[edge.to as usize] - coordinate[edge.from as usize]);
                    }
                }
                _ => {}
            }
        }
    }

    /// The blocks that have a basic point besides their key. Every other block stands on a point.
    #[inline]
    pub fn mixed_blocks(&self) -> impl Iterator<Item = usize> + '_ {
        self.basis.members.iter().enumerate().filter_map(|(position, member)| match member {
            Basic::Edge(edge)
                if self.blocks[edge.block as usize].basics[0] as usize == position =>
            {
                Some(edge.block as usize)
            }
            _ => None,
        })
    }

    /// A block's key and then its basic points, each with its weight.
    #[inline]
    pub fn weights(&self, index: usize) -> impl Iterator<Item = (usize, f64)> + '_ {
        let block = &self.blocks[index];
        let basics = block
            .basics
            .iter()
            .map(|&position| (self.edge_at(position).to as usize, self.weight_at(position)));
        [(block.key as usize, self.key_weight(index))].into_iter().chain(basics)
    }

    /// How far the duals must go to undo the mix in a block, as steepest-edge pricing measures it:
    /// the greatest length of a basic edge over the norm of its row of the inverse.
    #[inline]
    pub fn leverage(&self, index: usize) -> f64 {
        let leverage = |&position: &u32| {
            self.edge_at(position).length / self.basis.standings[position as usize].weight.sqrt()
        };
        self.blocks[index].basics.iter().map(leverage).fold(0.0, f64::max)
    }

    /// The activity of a row.
    pub fn activity(&self, row: usize) -> f64 {
        let (variables, slack) = (&self.variables, self.column_count() + row);
        let value = if self.is_row_basic(row) {
            self.basis.standings[variables.home[slack] as usize].value
        } else {
            variables.value[slack]
        };
        -value * variables.scale[slack]
    }

    /// The rate at which the optimum changes with a row's binding side.
    #[inline]
    pub fn dual(&self, row: usize) -> f64 {
        self.duals[row] / (self.variables.scale[self.column_count() + row] * self.cost_scale)
    }

    /// A column's cost less its entries priced at the duals.
    #[inline]
    pub fn reduced_cost(&self, column: usize) -> f64 {
        self.variables.reduced[column] / (self.variables.scale[column] * self.cost_scale)
    }

    /// Visits each column that sits at a bound with a reduced cost that would add more than
    /// `allowance` over its range, with that reduced cost.
    #[inline]
    pub fn for_each_costly_column(&self, allowance: f64, mut visit: impl FnMut(usize, f64)) {
        let (variables, allowance) = (&self.variables, allowance * self.cost_scale);
        for column in 0..if self.has_plain_columns { self.column_count() } else { 0 } {
            let pull = match variables.place[column] {
                Place::Lower => variables.reduced[column],
                Place::Upper => -variables.reduced[column],
                _ => 0.0,
            };
            if (pull > variables.dual_tolerance[column])
                & (pull * (variables.upper[column] - variables.lower[column]) > allowance)
            {
                visit(column, self.reduced_cost(column));
            }
        }
    }

    /// By how much moving a block from its key to a point would raise the bound.
    #[inline]
    pub fn reduced_point_cost(&self, index: usize, point: usize) -> f64 {
        self.blocks[index].rise_to(point as u32, reduced_prices(&self.variables, &self.duals))
            / self.cost_scale
    }

    /// Writes, for each point of a chain's region, whether its reduced cost is at most `allowance`.
    /// The region must be that of the last solve.
    pub fn write_affordable(&self, index: usize, allowance: f64, flags: &mut Vec<bool>) {
        let allowance = allowance * self.cost_scale + self.block_tolerance(index, 0.0);
        self.blocks[index].write_affordable(&self.variables.reduced, allowance, flags);
    }

    /// Visits the blocks that may have whole pieces, at an end of their region, with reduced costs
    /// above `allowance`; each with the smallest box around its cheaper points. The regions must be
    /// those of the last solve.
    #[inline]
    pub fn for_each_costly_block(&self, allowance: f64, mut visit: impl FnMut(usize, Region)) {
        let (reduced, allowance) = (&self.variables.reduced[..], allowance * self.cost_scale);
        for (index, block) in self.blocks.iter().enumerate() {
            if !block.has_affordable_ends(reduced, allowance) {
                let cheap = block.affordable(reduced, allowance + self.block_tolerance(index, 0.0));
                let (region, mut is_smaller) = (&block.region, false);
                for axis in 0..2 {
                    is_smaller |= (cheap.first[axis] > region.first[axis])
                        | (cheap.last[axis] < region.last[axis]);
                }
                if is_smaller {
                    visit(index, cheap);
                }
            }
        }
    }

    /// After an unbounded solve, a direction in the columns along which the objective falls for good.
    pub fn ray(&self) -> &[f64] {
        &self.ray
    }

    /// After an infeasible solve, multipliers `y` of the rows such that the greatest `y A x` over
    /// the columns' bounds is less than the least `y r` over the rows' bounds. They are empty if
    /// some bounds cross.
    pub fn multipliers_of_infeasibility(&self) -> Vec<(usize, f64)> {
        self.unscaled_inverse_row(1.0)
    }

    /// For a basic column, the multipliers of the rows whose sum has coefficient one on it and zero
    /// on the rest of the basis: its row of the tableau.
    pub fn tableau_multipliers(&mut self, column: usize) -> Option<Vec<(usize, f64)>> {
        (self.variables.place[column] == Place::Basic).then(|| {
            self.factor
                .inverse_row(self.variables.home[column] as usize, &mut self.buffers.inverse_row);
            self.unscaled_inverse_row(self.variables.scale[column])
        })
    }

    /// The steepest-edge weight of a basic column: the smaller, the sparser its row of the tableau.
    pub fn edge_weight(&self, column: usize) -> Option<f64> {
        (self.variables.place[column] == Place::Basic)
            .then(|| self.basis.standings[self.variables.home[column] as usize].weight)
    }

    fn unscaled_inverse_row(&self, factor: f64) -> Vec<(usize, f64)> {
        let unscale = |(row, entry): (usize, f64)| {
            (row, factor * entry / self.variables.scale[self.column_count() + row])
        };
        self.buffers.inverse_row.entries().map(unscale).collect()
    }
}
