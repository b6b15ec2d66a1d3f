//! What sets, functions and zig-zags have in common, and the reductions of sets.

use std::ops::Range;

use breakline_model::{Model, Set, SetKind, Var};

use super::matrix::Matrix;
use super::presolver::{Halt, Presolver, Reducing, judge};
use crate::numerics::interval::{Interval, Side};
use crate::numerics::tolerance::{FEASIBILITY, ZERO};

impl Presolver<'_> {
    pub(super) fn list_uses(model: &Model) -> Matrix {
        let count = model.functions.len() + model.sets.len() + model.zigzags.len();
        let mut uses = Matrix::new(count, model.variables.len(), 2 * count);
        let mut structure = 0;
        let mut list = |vars: &mut dyn Iterator<Item = &Var>| {
            for var in vars {
                uses.insert(structure, var.index(), 1.0);
            }
            structure += 1;
        };
        for function in &model.functions {
            list(&mut function.inputs().iter().chain([&function.output]));
        }
        for set in &model.sets {
            list(&mut set.members.iter());
        }
        for zigzag in &model.zigzags {
            list(&mut zigzag.code.iter().chain(zigzag.weights.iter().flatten()));
        }
        uses
    }

    /// The positions of the sets among the structures.
    pub(super) fn set_structures(&self) -> Range<usize> {
        self.model.functions.len()..self.model.functions.len() + self.model.sets.len()
    }

    pub(super) fn is_structure_alive(&self, structure: usize) -> bool {
        self.uses.row_len(structure) > 0
    }

    pub(super) fn queue_structures_of(&mut self, column: usize) {
        self.work += self.uses.column_len(column);
        let reducible = self.set_structures().end;
        for entry in self.uses.column(column).filter(|entry| entry.row < reducible) {
            self.structure_queue.push(entry.row);
        }
    }

    pub(super) fn reduce_structure(&mut self, structure: usize) -> Reducing {
        if !self.is_structure_alive(structure) {
            return Ok(());
        }
        self.work += self.uses.row_len(structure);
        match structure.checked_sub(self.model.functions.len()) {
            None => self.reduce_function(structure),
            Some(set) => self.reduce_set(structure, &self.model.sets[set]),
        }
    }

    pub(super) fn remove_structure(&mut self, structure: usize) {
        while let Some(entry) = self.uses.pop_from_row(structure) {
            let functions = &self.model.functions;
            let was_input = self.columns[entry.column].is_input;
            self.columns[entry.column].is_input = was_input
                && self.uses.column(entry.column).any(|user| {
                    let inputs = functions.get(user.row).map_or(&[][..], |f| f.inputs());
                    inputs.iter().any(|input| input.index() == entry.column)
                });
            self.column_queue.push(entry.column);
        }
        self.edits += 1;
    }

    /// Zeroes the members too far from one that cannot be zero, and drops a set that must hold.
    fn reduce_set(&mut self, structure: usize, set: &Set) -> Reducing {
        let reach = match set.kind {
            SetKind::Sos1 => 0,
            SetKind::Sos2 => 1,
        };
        let zero = Interval::point(0.0);
        let nonzero =
            |var: &Var| !self.implied_bounds(var.index()).widened(FEASIBILITY).contains(zero);
        if let Some(first) = set.members.iter().position(nonzero) {
            let last = set.members.iter().rposition(nonzero).unwrap_or(first);
            if last - first > reach {
                return Err(Halt::Infeasible);
            }
            for (position, var) in set.members.iter().enumerate() {
                if position + reach < last || position > first + reach {
                    let bounds = self.columns[var.index()].bounds;
                    judge(bounds.nearest(0.0).abs(), self.columns[var.index()].noise)?;
                    self.tighten(var.index(), zero, 0.0)?;
                }
            }
        }
        let open = |var: &Var| !zero.widened(ZERO).contains(self.columns[var.index()].bounds);
        let (first, last) = (set.members.iter().position(open), set.members.iter().rposition(open));
        if first.zip(last).is_none_or(|(first, last)| last - first <= reach) {
            self.remove_structure(structure);
        }
        Ok(())
    }

    /// Dual fixing for a column that only sets use: a move to zero breaks none of them.
    pub(super) fn fix_set_member_at_zero(&mut self, column: usize) {
        let (sets, state) = (self.set_structures(), &self.columns[column]);
        let harmless = |direction: Side| {
            state.bounds.end(direction) == 0.0
                && state.cost * direction.sign() <= 0.0
                && !self.is_locked(column, direction)
        };
        if self.uses.column(column).all(|entry| sets.contains(&entry.row))
            && Side::BOTH.into_iter().any(harmless)
        {
            self.fix(column, 0.0);
        }
    }
}
