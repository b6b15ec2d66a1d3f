//! The members of the basis, and how a block's key and basic points change.
//!
//! A basic point stands in the basis as the edge from the key to it, scaled to unit length, so its
//! value runs from zero to the edge's length. An edge that no longer fits its block, because a
//! point has left the region or the key has moved, becomes a *ghost*: the same column, fixed at
//! zero. The duals stay feasible, and the dual simplex drives the ghost out like any other
//! infeasible variable.

use super::{Place, Simplex, Stale, add_variable, load_column, reduced_prices};
use crate::block::{Mode, scan};
use crate::factor::Purpose;
use crate::tolerance::{LAST_DIGITS, PRIMAL, PRIMAL_FLOOR, PRIMAL_UNSCALED, ROUNDING};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Edge {
    pub block: u32,
    pub from: u32,
    pub to: u32,
    pub length: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Basic {
    Variable(u32),
    Edge(Edge),
    Ghost(Edge),
}

/// What the choice of the leaving row reads about one position.
#[derive(Clone, Copy, Debug, Default)]
pub struct BasicState {
    pub value: f64,
    pub lower: f64,
    pub upper: f64,
    pub tolerance: f64,
    /// Tracks the squared norm of the position's row of the inverse (Forrest and Goldfarb 1992).
    pub weight: f64,
}

impl BasicState {
    /// How far the value lies outside its bounds; negative inside.
    #[inline(always)]
    pub fn excess(&self) -> f64 {
        let (below, above) = (self.lower - self.value, self.value - self.upper);
        if below > above { below } else { above }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Basis {
    pub members: Vec<Basic>,
    pub states: Vec<BasicState>,
}

pub fn primal_tolerance(scale: f64) -> f64 {
    (PRIMAL_UNSCALED / scale).clamp(PRIMAL_FLOOR, PRIMAL)
}

impl Simplex {
    /// Copies a member's bounds to its state.
    #[inline]
    pub(super) fn refresh_state(&mut self, position: usize) {
        self.copy_bounds(position);
        self.pricing.note(position);
    }

    #[inline(always)]
    pub(super) fn copy_bounds(&mut self, position: usize) {
        let (variables, state) = (&self.variables, &mut self.basis.states[position]);
        (state.lower, state.upper, state.tolerance) = match self.basis.members[position] {
            Basic::Variable(variable) => {
                let variable = variable as usize;
                (
                    variables.lower[variable],
                    variables.upper[variable],
                    primal_tolerance(variables.scale[variable]),
                )
            }
            Basic::Edge(edge) => {
                // With several basic points, the key's weight is watched instead.
                let block = &self.blocks[edge.block as usize];
                (
                    0.0,
                    if block.basics.len() == 1 { edge.length } else { f64::INFINITY },
                    block.primal_tolerance,
                )
            }
            Basic::Ghost(edge) => (0.0, 0.0, self.blocks[edge.block as usize].primal_tolerance),
        };
        state.tolerance = self.leniency * state.tolerance + LAST_DIGITS * state.value.abs();
    }

    /// Puts a member at a position whose old member has been released.
    #[inline]
    pub(super) fn install(&mut self, position: usize, member: Basic) {
        self.basis.members[position] = member;
        match member {
            Basic::Variable(variable) => {
                let (variables, variable) = (&mut self.variables, variable as usize);
                (variables.place[variable], variables.home[variable]) =
                    (Place::Basic, position as u32);
                (variables.value[variable], variables.reduced[variable]) = (0.0, 0.0);
                self.journal.departed_variables.insert(variable);
            }
            Basic::Edge(edge) => {
                let basics = &mut self.blocks[edge.block as usize].basics;
                basics.push(position as u32);
                self.mixed_blocks.insert(edge.block as usize);
                if let &[other, _] = &basics[..] {
                    self.basis.states[other as usize].upper = f64::INFINITY;
                    self.crowded_blocks.push(edge.block);
                }
            }
            Basic::Ghost(_) => {}
        }
        self.refresh_state(position);
    }

    /// Turns the edge at a position into a ghost.
    #[inline]
    pub(super) fn make_ghost(&mut self, position: usize) {
        let Basic::Edge(edge) = self.basis.members[position] else { return };
        self.basis.members[position] = Basic::Ghost(edge);
        let basics = &mut self.blocks[edge.block as usize].basics;
        basics.retain(|&other| other as usize != position);
        self.journal.moved_blocks.insert(edge.block as usize);
        if basics.is_empty() {
            self.mixed_blocks.remove(edge.block as usize);
        } else if let &[other] = &basics[..] {
            if let Some(listed) = self.crowded_blocks.iter().position(|&block| block == edge.block)
            {
                self.crowded_blocks.swap_remove(listed);
            }
            self.refresh_state(other as usize);
        }
        self.refresh_state(position);
    }

    /// Takes the member at a position out of the books, before another is installed there.
    pub(super) fn release(&mut self, position: usize) {
        self.make_ghost(position);
        if let Basic::Variable(variable) = self.basis.members[position] {
            self.variables.place[variable as usize] = Place::Lower;
        }
    }

    #[inline]
    pub(super) fn edge_at(&self, position: u32) -> Edge {
        match self.basis.members[position as usize] {
            Basic::Edge(edge) | Basic::Ghost(edge) => edge,
            Basic::Variable(_) => unreachable!("a block lists only its own edges"),
        }
    }

    /// The weight of the point that is basic at a position.
    #[inline]
    pub(super) fn weight_at(&self, position: u32) -> f64 {
        self.basis.states[position as usize].value / self.edge_at(position).length
    }

    #[inline]
    pub(super) fn key_weight(&self, block: usize) -> f64 {
        self.blocks[block]
            .basics
            .iter()
            .fold(1.0, |left, &position| left - self.weight_at(position))
    }

    /// The position of the block's heaviest basic point.
    pub(super) fn heaviest_basic(&self, block: usize) -> Option<u32> {
        self.blocks[block]
            .basics
            .iter()
            .copied()
            .max_by(|&a, &b| self.weight_at(a).total_cmp(&self.weight_at(b)))
    }

    /// Sets the key and its coordinates' values, and nothing else.
    #[inline]
    pub(super) fn place_key(&mut self, index: usize, slot: u32) {
        let block = &mut self.blocks[index];
        block.set_key(slot);
        self.journal.moved_blocks.insert(index);
        for (which, &column) in block.points.columns().iter().enumerate() {
            self.variables.value[column] = block.points.coordinate(which)[block.key as usize];
        }
    }

    /// Moves the key of a block that has no basic point; the basic values follow later.
    #[inline]
    pub(super) fn move_key(&mut self, index: usize, slot: u32) {
        let block = &self.blocks[index];
        block.add_edge(block.key, block.point_in(slot), 1.0, &self.columns, &mut self.pending);
        self.place_key(index, slot);
    }

    /// Moves a nonbasic variable; the basic values follow later.
    #[inline]
    pub(super) fn move_variable(&mut self, variable: usize, place: Place) {
        let old = self.variables.value[variable];
        self.put(variable, place);
        self.journal.note_variable(variable);
        let step = self.variables.value[variable] - old;
        if step != 0.0 {
            add_variable(&self.columns, variable, step, &mut self.pending);
        }
    }

    /// Moves a nonbasic variable to the bound that its reduced cost calls for. Returns false if it
    /// has none there.
    #[inline]
    pub(super) fn follow_reduced_cost(&mut self, variable: usize) -> bool {
        let (value, (place, is_feasible)) =
            (self.variables.value[variable], self.proper_place(variable, true));
        self.move_variable(variable, place);
        self.objective +=
            self.variables.reduced[variable] * (self.variables.value[variable] - value);
        is_feasible
    }

    /// Sets a nonbasic variable's place and value, and nothing else.
    #[inline]
    pub(super) fn put(&mut self, variable: usize, place: Place) {
        let variables = &mut self.variables;
        variables.place[variable] = place;
        variables.value[variable] = match place {
            Place::Upper => variables.upper[variable],
            Place::Free => 0.0,
            _ => variables.lower[variable],
        };
    }

    /// Makes the point at `position` the key, without moving the solution. The old key's weight is
    /// left in a ghost there, and the block's other edges are redrawn from the new key.
    pub(super) fn retire_key(&mut self, position: u32) {
        let heir = self.edge_at(position);
        let index = heir.block as usize;
        self.basis.states[position as usize].value = -self.key_weight(index) * heir.length;
        self.make_ghost(position as usize);
        for k in 0..self.blocks[index].basics.len() {
            let other = self.blocks[index].basics[k];
            let old = self.edge_at(other);
            let edge =
                Edge { from: heir.to, length: self.blocks[index].length(heir.to, old.to), ..old };
            let (state, stretch) =
                (&mut self.basis.states[other as usize], edge.length / old.length);
            state.value *= stretch;
            state.weight *= stretch * stretch;
            self.basis.members[other as usize] = Basic::Edge(edge);
            self.refresh_state(other as usize);
            let buffers = &mut self.buffers;
            load_column(&self.columns, &self.blocks, Basic::Edge(edge), &mut buffers.column);
            self.factor.solve(&mut buffers.column, Purpose::Pivot);
            self.factor.inverse_row(other as usize, &mut buffers.inverse_row);
            self.factor.update(other as usize, &buffers.column, &buffers.inverse_row, None);
        }
        let slot = self.blocks[index].slot_of(heir.to).expect("basic points are candidates");
        self.place_key(index, slot);
    }

    /// Restores a block's invariants after its region or the duals have changed: the key and the
    /// basic points are candidates and, if `to_cheapest`, no candidate is cheaper.
    pub(super) fn settle_block(&mut self, index: usize, to_cheapest: bool) {
        let block = &mut self.blocks[index];
        let is_new = std::mem::take(&mut block.needs_check) | block.is_stale | block.is_loose;
        if block.is_stale | block.is_loose {
            block.list_candidates(index, &mut self.hulls);
            self.work += 60;
        }
        if block.mode != Mode::Walk {
            scan::reprice(
                block,
                reduced_prices(&self.variables, &self.duals),
                &mut self.buffers.terms,
            );
        }
        let has_key = !is_new || self.keep_candidates(index);
        let block = &self.blocks[index];
        if has_key && (!to_cheapest || block.is_surely_cheapest(&self.variables.reduced)) {
            return;
        }
        let (slot, least) = block.cheapest(&self.variables.reduced);
        if has_key
            && block.cost_in(block.slot, &self.variables.reduced) - least
                <= self.block_tolerance(index, least)
        {
            return;
        }
        while let Some(&position) = self.blocks[index].basics.last() {
            self.make_ghost(position as usize);
        }
        if self.stale == Stale::Nothing {
            let block = &self.blocks[index];
            self.objective +=
                least - block.price_of(block.key, reduced_prices(&self.variables, &self.duals));
            self.move_key(index, slot);
        } else {
            self.place_key(index, slot);
        }
    }

    /// By how much a key may be dearer than a point whose reduced cost is `cost`.
    #[inline]
    pub(super) fn block_tolerance(&self, index: usize, cost: f64) -> f64 {
        4.0 * self.blocks[index].slack * self.blocks[index].extent + ROUNDING * cost.abs()
    }

    /// Drops the basic points that are no candidates. Returns whether the block still has a key.
    fn keep_candidates(&mut self, index: usize) -> bool {
        for k in (0..self.blocks[index].basics.len()).rev() {
            let position = self.blocks[index].basics[k];
            if self.blocks[index].slot_of(self.edge_at(position).to).is_none() {
                self.make_ghost(position as usize);
            }
        }
        if let Some(slot) = self.blocks[index].slot_of(self.blocks[index].key) {
            self.place_key(index, slot);
            return true;
        }
        self.heaviest_basic(index).map(|heir| self.retire_key(heir)).is_some()
    }
}
