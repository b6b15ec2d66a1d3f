//! The primal simplex with Devex pricing. It cleans up after perturbed and shifted costs have been
//! restored, and finds the ray of an unbounded program.

use super::basis::Basic;
use super::{Limits, Place, Simplex, Stale, Status};
use crate::tolerance::{PIVOT, PIVOT_DOUBTFUL};

/// What improves the objective.
#[derive(Clone, Copy)]
enum Entering {
    /// A variable, and the sign of its move.
    Variable(usize, f64),
    /// A block, and the slot of its cheapest point.
    Point(usize, u32),
}

/// What stops the entering member.
#[derive(Clone, Copy)]
enum Blocker {
    /// The member at a position reaches its upper (true) or lower bound.
    Bound(usize, bool),
    /// The weight of a block's key reaches zero.
    Key(usize),
    /// The entering member reaches the end of its own range.
    Range,
}

impl Simplex {
    /// Pivots until the duals are feasible. The basis must be primal feasible.
    pub(super) fn primal_simplex(&mut self, limits: Limits<'_>) -> Status {
        let mut weights = std::mem::take(&mut self.buffers.devex_weights);
        weights.clear();
        let status = self.primal_pivots(limits, &mut weights);
        self.buffers.devex_weights = weights;
        status
    }

    fn primal_pivots(&mut self, limits: Limits<'_>, weights: &mut Vec<f64>) -> Status {
        let give_up_at = self.pivots + 1000 + 20 * self.variables.cost.len() as u64;
        loop {
            if self.factor.is_worn() {
                self.stale = Stale::Factor;
            }
            if self.stale != Stale::Nothing {
                self.rebuild(false);
            }
            let Some(entering) = self.choose_improving(weights) else { return Status::Optimal };
            weights.resize(self.variables.cost.len(), 1.0);
            let status = self
                .limit_reached(limits)
                .or((self.pivots > give_up_at).then_some(Status::Trouble));
            if let Some(status) = status.or_else(|| self.primal_step(entering, weights)) {
                // The duals are infeasible, so the next solve must not take them as they are.
                self.stale = self.stale.max(Stale::Values);
                return status;
            }
        }
    }

    fn choose_improving(&mut self, weights: &[f64]) -> Option<Entering> {
        let (variables, mut best, mut best_merit) = (&self.variables, None, 0.0);
        for (variable, (&place, &reduced)) in
            variables.place.iter().zip(&variables.reduced).enumerate()
        {
            let gain = match place {
                Place::Lower => -reduced,
                Place::Upper => reduced,
                Place::Free => reduced.abs(),
                _ => continue,
            };
            if gain > variables.dual_tolerance[variable] {
                let merit = gain * gain / weights.get(variable).unwrap_or(&1.0);
                if merit >= best_merit {
                    (best, best_merit) =
                        (Some(Entering::Variable(variable, -reduced.signum())), merit);
                }
            }
        }
        for (index, block) in self.blocks.iter().enumerate() {
            let (slot, least) = block.cheapest(&variables.reduced);
            let gain = block.cost_in(block.slot, &variables.reduced) - least;
            let is_basic = || {
                block
                    .basics
                    .iter()
                    .any(|&position| self.edge_at(position).to == block.point_in(slot))
            };
            if gain > self.block_tolerance(index, least)
                && (gain / block.extent).powi(2) >= best_merit
                && !is_basic()
            {
                (best, best_merit) =
                    (Some(Entering::Point(index, slot)), (gain / block.extent).powi(2));
            }
        }
        self.work += (2 * variables.cost.len() + 15 * self.blocks.len()) as u64;
        best
    }

    /// The entering member, its reduced cost, the sign of its move and its range.
    fn describe(&self, entering: Entering) -> (Basic, f64, f64, f64) {
        let variables = &self.variables;
        match entering {
            Entering::Variable(variable, sign) => (
                Basic::Variable(variable as u32),
                variables.reduced[variable],
                sign,
                variables.upper[variable] - variables.lower[variable],
            ),
            Entering::Point(index, slot) => {
                let block = &self.blocks[index];
                let length = block.length(block.key, block.point_in(slot));
                let rise = block.cost_in(slot, &variables.reduced)
                    - block.cost_in(block.slot, &variables.reduced);
                let range = if block.basics.is_empty() { length } else { f64::INFINITY };
                (self.edge_between(index as u32, block.slot, slot), rise / length, 1.0, range)
            }
        }
    }

    /// Moves one entering member as far as it goes. Returns a status if that ends the solve.
    fn primal_step(&mut self, entering: Entering, weights: &mut [f64]) -> Option<Status> {
        let (member, reduced, sign, range) = self.describe(entering);
        self.solve_entering(member);
        let (position, to_upper) = match self.find_blocker(member, sign, range) {
            None if self.factor.updates() > 0 => {
                self.stale = Stale::Factor;
                return None;
            }
            None => return Some(self.record_ray(member, sign)),
            Some(Blocker::Range) => {
                match entering {
                    Entering::Variable(variable, _) => self.move_variable(
                        variable,
                        if sign > 0.0 { Place::Upper } else { Place::Lower },
                    ),
                    Entering::Point(block, slot) => self.move_key(block, slot),
                }
                self.objective += sign * reduced * range;
                self.follow_pending();
                self.pivots += 1;
                return None;
            }
            Some(Blocker::Key(block)) => (self.heaviest_basic(block)? as usize, true),
            Some(Blocker::Bound(position, to_upper)) => (position, to_upper),
        };
        if to_upper && matches!(self.basis.members[position], Basic::Edge(_)) {
            self.retire_key(position as u32);
            self.solve_entering(self.describe(entering).0);
        }
        self.primal_pivot(entering, position, to_upper, weights)
    }

    fn primal_pivot(
        &mut self,
        entering: Entering,
        position: usize,
        to_upper: bool,
        weights: &mut [f64],
    ) -> Option<Status> {
        let (member, reduced, ..) = self.describe(entering);
        let pivot = self.buffers.column.values[position];
        if pivot.abs() < PIVOT_DOUBTFUL && self.factor.updates() > 0 {
            self.stale = Stale::Factor;
            return None;
        }
        if pivot == 0.0 {
            return Some(Status::Trouble);
        }
        self.make_ghost(position);
        self.factor.inverse_row(position, &mut self.buffers.inverse_row);
        self.basis.states[position].weight = self.buffers.inverse_row.squared_norm();
        self.compute_pivot_row(1.0, PIVOT);
        let reference = if let Entering::Variable(variable, _) = entering {
            weights[variable].min(1e8)
        } else {
            1.0
        } / (pivot * pivot);
        let slacks = self
            .buffers
            .inverse_row
            .entries()
            .map(|(row, entry)| (self.columns.count() + row, entry));
        for (variable, entry) in self.buffers.pivot_row.entries().chain(slacks) {
            weights[variable] = weights[variable].max(entry * entry * reference);
        }
        let leaving = self.basis.states[position];
        self.objective += reduced
            * (leaving.value - if to_upper { leaving.upper } else { leaving.lower })
            / pivot;
        self.update_duals(reduced / pivot);
        self.exchange(position, to_upper, member);
        None
    }

    /// Harris's two passes: the longest step within the tolerances, then the largest pivot inside it.
    fn find_blocker(&self, member: Basic, sign: f64, range: f64) -> Option<Blocker> {
        let mut reach = f64::INFINITY;
        self.for_each_blocker(member, sign, |_, room, tolerance, rate| {
            reach = reach.min((room + tolerance).max(0.0) / rate)
        });
        if range <= reach {
            return range.is_finite().then_some(Blocker::Range);
        }
        let (mut best, mut best_rate) = (None, 0.0);
        self.for_each_blocker(member, sign, |blocker, room, _, rate| {
            if room / rate <= reach && rate > best_rate {
                (best, best_rate) = (Some(blocker), rate);
            }
        });
        best
    }

    /// Visits what the move uses up, with the room left, its tolerance and the rate of use.
    fn for_each_blocker(
        &self,
        member: Basic,
        sign: f64,
        mut visit: impl FnMut(Blocker, f64, f64, f64),
    ) {
        let column = &self.buffers.column;
        for (position, entry) in column.entries().filter(|entry| entry.1.abs() > PIVOT) {
            let (state, rises) = (&self.basis.states[position], sign * entry < 0.0);
            let room = if rises { state.upper - state.value } else { state.value - state.lower };
            if room.is_finite() {
                visit(Blocker::Bound(position, rises), room, state.tolerance, entry.abs());
            }
        }
        let own = if let Basic::Edge(edge) = member { Some(edge) } else { None };
        for index in self.crowded_blocks.iter().copied().chain(own.map(|edge| edge.block)) {
            let block = &self.blocks[index as usize];
            let Some(heir) = self.heaviest_basic(index as usize) else { continue };
            let direct =
                own.filter(|edge| edge.block == index).map_or(0.0, |edge| 1.0 / edge.length);
            let gained = |&position: &u32| {
                -sign * column.values[position as usize] / self.edge_at(position).length
            };
            let (rate, length) =
                (direct + block.basics.iter().map(gained).sum::<f64>(), self.edge_at(heir).length);
            if rate * length > PIVOT {
                visit(
                    Blocker::Key(index as usize),
                    self.key_weight(index as usize) * length,
                    block.primal_tolerance,
                    rate * length,
                );
            }
        }
    }

    fn record_ray(&mut self, member: Basic, sign: f64) -> Status {
        self.ray = vec![0.0; self.column_count()];
        let basics = self.buffers.column.entries().filter(|entry| entry.1.abs() > PIVOT);
        for (member, rate) in basics
            .map(|(position, entry)| (self.basis.members[position], -sign * entry))
            .chain([(member, sign)])
        {
            if let Basic::Variable(variable) = member
                && let Some(entry) = self.ray.get_mut(variable as usize)
            {
                *entry = rate * self.variables.scale[variable as usize];
            }
        }
        if self.is_primal_feasible() { Status::Unbounded } else { Status::Trouble }
    }
}
