//! Reading the result of a solve, in the caller's units.

use super::basis::Basic;
use super::{Place, Simplex, reduced_prices};
use crate::tolerance::WEIGHT_NOISE;

/// The columns whose values have changed.
#[derive(Clone, Debug, Default)]
pub struct Moved {
    /// Whether any may have; `columns` is then empty.
    pub is_everything: bool,
    /// The columns, without repeats.
    pub columns: Vec<u32>,
}

impl Simplex {
    /// The objective of the current basis; after a pivot limit, an estimate of a lower bound.
    #[inline]
    pub fn objective(&self) -> f64 {
        self.objective / self.cost_scale
    }

    /// A proven lower bound on the optimum, after an optimal solve, a cutoff or a stop.
    #[inline]
    pub fn bound(&self) -> f64 {
        self.bound / self.cost_scale
    }

    /// Writes the value of every column.
    pub fn write_values(&self, values: &mut Vec<f64>) {
        if let Some(wide) = &self.wide_values {
            return values.clone_from(wide);
        }
        let (variables, columns) = (&self.variables, self.column_count());
        values.clear();
        values.extend(
            variables.value[..columns]
                .iter()
                .zip(&variables.scale)
                .map(|(value, scale)| value * scale),
        );
        for (position, member) in self.basis.members.iter().enumerate() {
            match *member {
                Basic::Variable(column) if (column as usize) < columns => {
                    values[column as usize] = self.value_of(column as usize)
                }
                Basic::Edge(_) => self.add_edge_values(position as u32, values),
                _ => {}
            }
        }
    }

    /// Brings up to date the values that the last call wrote, and says which may have changed.
    pub fn update_values(&mut self, values: &mut Vec<f64>, moved: &mut Moved) {
        let mut journal = std::mem::take(&mut self.journal);
        moved.columns.clear();
        moved.is_everything = journal.has_moved_everything
            || self.factor.is_dense()
            || values.len() != self.column_count();
        if moved.is_everything {
            self.write_values(values);
            journal.forget_moves();
            // Values in wide arithmetic are not those that the next solve starts from.
            journal.has_moved_everything = self.wide_values.is_some();
            self.work += values.len() as u64;
        } else {
            journal.moved_positions.drain(|position| match self.basis.members[position] {
                Basic::Variable(variable) => journal.moved_variables.insert(variable as usize),
                Basic::Edge(edge) => journal.moved_blocks.insert(edge.block as usize),
                Basic::Ghost(_) => {}
            });
            journal.moved_variables.drain(|variable| {
                if let Some(value) = values.get_mut(variable) {
                    *value = self.value_of(variable);
                    moved.columns.push(variable as u32);
                }
            });
            journal.moved_blocks.drain(|index| {
                let block = &self.blocks[index];
                for &column in block.points.columns() {
                    values[column] = self.variables.value[column];
                    moved.columns.push(column as u32);
                }
                block.basics.iter().for_each(|&position| self.add_edge_values(position, values));
            });
            self.work += (4 * moved.columns.len() + values.len() / 32) as u64;
        }
        self.journal = journal;
    }

    /// The value of a variable that is no coordinate.
    #[inline]
    fn value_of(&self, variable: usize) -> f64 {
        let variables = &self.variables;
        variables.scale[variable]
            * match variables.place[variable] {
                Place::Basic => self.basis.states[variables.home[variable] as usize].value,
                _ => variables.value[variable],
            }
    }

    #[inline]
    fn add_edge_values(&self, position: u32, values: &mut [f64]) {
        // Rounding noise would turn a point's round coordinates into nearly round ones.
        let (edge, weight) = (self.edge_at(position), self.weight_at(position));
        let is_whole = weight.abs().min((1.0 - weight).abs()) * edge.length.max(1.0) < WEIGHT_NOISE;
        let weight = if is_whole { f64::from(u8::from(weight > 0.5)) } else { weight };
        let points = &self.blocks[edge.block as usize].points;
        for (which, &column) in points.columns().iter().enumerate() {
            let coordinate = points.coordinate(which);
            values[column] +=
                weight * (coordinate[edge.to as usize] - coordinate[edge.from as usize]);
        }
    }

    /// The blocks that have a basic point besides their key. Every other block stands on a point.
    #[inline]
    pub fn mixed_blocks(&self) -> impl Iterator<Item = usize> + '_ {
        self.mixed_blocks.iter()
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
            self.edge_at(position).length / self.basis.states[position as usize].weight.sqrt()
        };
        self.blocks[index].basics.iter().map(leverage).fold(0.0, f64::max)
    }

    /// The activity of a row.
    pub fn activity(&self, row: usize) -> f64 {
        -self.value_of(self.column_count() + row)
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

    /// By how much moving a block from its key to a point would raise the bound.
    #[inline]
    pub fn reduced_point_cost(&self, index: usize, point: usize) -> f64 {
        self.blocks[index].rise_to(point as u32, reduced_prices(&self.variables, &self.duals))
            / self.cost_scale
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
            .then(|| self.basis.states[self.variables.home[column] as usize].weight)
    }

    fn unscaled_inverse_row(&self, factor: f64) -> Vec<(usize, f64)> {
        let unscale = |(row, entry): (usize, f64)| {
            (row, factor * entry / self.variables.scale[self.column_count() + row])
        };
        self.buffers.inverse_row.entries().map(unscale).collect()
    }
}
