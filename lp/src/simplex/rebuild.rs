//! Computing the factors, the duals and the basic values afresh.

use super::basis::Basic;
use super::{Place, Simplex, Stale, load_column};
use crate::factor::{Method, Purpose};
use crate::tolerance::{MARKOWITZ, MARKOWITZ_CAREFUL, ZERO};

impl Simplex {
    /// Brings everything up to date and makes the duals feasible.
    #[inline]
    pub(super) fn catch_up(&mut self) {
        if self.stale != Stale::Nothing {
            self.rebuild(true);
            return;
        }
        while let Some(variable) = self.unplaced.pop() {
            let variable = variable as usize;
            if self.variables.place[variable] != Place::Basic && !self.follow_reduced_cost(variable)
            {
                self.set_reduced_cost(variable, self.variables.dual_tolerance[variable]);
            }
        }
        while let Some(block) = self.changed_blocks.pop() {
            self.settle_block(block as usize, true);
        }
        self.follow_pending();
    }

    /// Recomputes what is stale. With `for_dual`, dual infeasibilities are removed by moving
    /// variables and keys or by shifting costs; without, nothing moves.
    pub(super) fn rebuild(&mut self, for_dual: bool) {
        self.stale = self.stale.max(Stale::Values);
        if self.stale == Stale::Factor {
            self.refactorize();
        }
        self.compute_duals();
        self.place_nonbasics(for_dual);
        self.changed_blocks.clear();
        self.unplaced.clear();
        self.proof.forget();
        self.journal.note_everything(self.variables.cost.len());
        if !self.in_phase_one {
            for index in 0..self.blocks.len() {
                let block = &self.blocks[index];
                if block.is_stale
                    | block.needs_check
                    | (block.is_loose & !for_dual)
                    | !block.is_surely_cheapest(&self.variables.reduced)
                {
                    self.settle_block(index, for_dual);
                }
            }
        }
        self.compute_values();
        self.stale = Stale::Nothing;
        self.work += (3 * self.rows.nonzeros()
            + 8 * self.variables.cost.len()
            + 15 * self.blocks.len()) as u64;
    }

    /// An inverse costs its size for each nonzero in a row of it, but at vector speed.
    fn choose_method(&self) -> Method {
        const ALWAYS_DENSE: usize = 48;
        const NEVER_DENSE: usize = 640;
        let (size, nonzeros) = (self.row_count(), self.buffers.basis_columns.nonzeros());
        let dense_work = size as f64 * (self.row_nonzeros / 4.0 + 8.0);
        let sparse_work = 3.0 * nonzeros as f64 * (1.0 + 4.0 * self.row_nonzeros / size as f64);
        if self.is_careful {
            Method::Sparse(MARKOWITZ_CAREFUL)
        } else if size <= ALWAYS_DENSE || (size <= NEVER_DENSE && dense_work < sparse_work) {
            Method::Dense
        } else {
            Method::Sparse(MARKOWITZ)
        }
    }

    /// Factorises the basis; slacks replace any members that make it singular.
    pub(super) fn refactorize(&mut self) {
        const REPAIRS: usize = 4;
        for attempt in 0.. {
            let buffers = &mut self.buffers;
            buffers.basis_columns.clear();
            for &member in &self.basis.members {
                match member {
                    Basic::Variable(column) if (column as usize) < self.columns.count() => {
                        buffers.basis_columns.push_line(self.columns.line(column as usize));
                    }
                    _ => {
                        load_column(&self.columns, &self.blocks, member, &mut buffers.column);
                        buffers.basis_columns.push_line(
                            buffers.column.entries().filter(|entry| entry.1.abs() > ZERO),
                        );
                    }
                }
            }
            let method = self.choose_method();
            let Err(repairs) = self.factor.factorize(&self.buffers.basis_columns, method) else {
                return;
            };
            self.setbacks += 1;
            if attempt == REPAIRS {
                self.reset();
                continue;
            }
            repairs.iter().for_each(|&(position, _)| self.release(position));
            for (position, row) in repairs {
                self.install(position, Basic::Variable((self.column_count() + row) as u32));
                self.basis.states[position].weight = 1.0;
            }
        }
    }

    /// Forgets the basis: the next solve starts from the slacks.
    pub fn reset(&mut self) {
        (0..self.row_count()).for_each(|position| self.release(position));
        for row in 0..self.row_count() {
            self.install(row, Basic::Variable((self.column_count() + row) as u32));
            self.basis.states[row].weight = 1.0;
        }
        self.restore_costs();
        (self.stale, self.is_cold) = (Stale::Factor, true);
    }

    pub(super) fn restore_costs(&mut self) {
        self.variables.cost.copy_from_slice(&self.variables.true_cost);
        self.costs_are_modified = false;
        self.stale = self.stale.max(Stale::Values);
    }

    pub(super) fn cost_of(&self, member: Basic) -> f64 {
        match member {
            Basic::Variable(variable) => self.variables.cost[variable as usize],
            Basic::Edge(edge) | Basic::Ghost(edge) => {
                let points = &self.blocks[edge.block as usize].points;
                let rise = |(which, &column): (usize, &usize)| {
                    let coordinate = points.coordinate(which);
                    self.variables.cost[column]
                        * (coordinate[edge.to as usize] - coordinate[edge.from as usize])
                };
                points.columns().iter().enumerate().map(rise).sum::<f64>() / edge.length
            }
        }
    }

    fn compute_duals(&mut self) {
        self.buffers.spare.clear();
        for position in 0..self.row_count() {
            let cost = self.cost_of(self.basis.members[position]);
            if cost != 0.0 {
                self.buffers.spare.push(position, cost);
            }
        }
        self.factor.solve_transposed(&mut self.buffers.spare);
        let (columns, variables) = (self.columns.count(), &mut self.variables);
        self.duals.copy_from_slice(&self.buffers.spare.values[..self.rows.count()]);
        variables.reduced.copy_from_slice(&variables.cost);
        let reduced = &mut variables.reduced[..];
        for (row, dual) in self.buffers.spare.entries() {
            self.rows.line(row).for_each(|(column, entry)| reduced[column] -= dual * entry);
            reduced[columns + row] -= dual;
        }
    }

    /// Where a nonbasic variable belongs, and whether its reduced cost is feasible there.
    #[inline]
    pub(super) fn proper_place(&self, variable: usize, may_flip: bool) -> (Place, bool) {
        let variables = &self.variables;
        let (lower, upper) = (variables.lower[variable], variables.upper[variable]);
        let (reduced, tolerance) =
            (variables.reduced[variable], variables.dual_tolerance[variable]);
        match (lower > f64::NEG_INFINITY, upper < f64::INFINITY) {
            _ if lower >= upper => (Place::Fixed, true),
            (true, true) if may_flip && reduced.abs() > tolerance => {
                (if reduced > 0.0 { Place::Lower } else { Place::Upper }, true)
            }
            (true, true) if variables.place[variable] == Place::Upper => {
                (Place::Upper, reduced <= tolerance)
            }
            (true, _) => (Place::Lower, reduced >= -tolerance),
            (false, true) => (Place::Upper, reduced <= tolerance),
            (false, false) => (Place::Free, reduced.abs() <= tolerance),
        }
    }

    fn place_nonbasics(&mut self, for_dual: bool) {
        for variable in self.first_plain()..self.variables.cost.len() {
            match self.variables.place[variable] {
                Place::Coordinate => {}
                Place::Basic => self.variables.reduced[variable] = 0.0,
                _ => {
                    let (place, is_feasible) = self.proper_place(variable, for_dual);
                    self.put(variable, place);
                    if for_dual && !is_feasible {
                        self.set_reduced_cost(variable, self.variables.dual_tolerance[variable]);
                    }
                }
            }
        }
    }

    /// Shifts a nonbasic variable's cost until its reduced cost is feasible by one to two `margin`s.
    pub(super) fn set_reduced_cost(&mut self, variable: usize, margin: f64) {
        let wanted = match self.variables.place[variable] {
            Place::Lower => margin * (1.0 + self.next_random()),
            Place::Upper => -margin * (1.0 + self.next_random()),
            _ => 0.0,
        };
        let variables = &mut self.variables;
        let shift = wanted - std::mem::replace(&mut variables.reduced[variable], wanted);
        variables.cost[variable] += shift;
        self.objective += shift * variables.value[variable];
        self.costs_are_modified = true;
    }

    fn compute_values(&mut self) {
        self.largest_change = 0.0;
        self.pending.clear();
        let (variables, total, columns) =
            (&self.variables, &mut self.buffers.spare, self.columns.count());
        total.clear();
        total.values[..self.rows.count()].copy_from_slice(&variables.value[columns..]);
        let (mut objective, sums) = (0.0, &mut total.values[..]);
        for (column, &value) in
            variables.value[..columns].iter().enumerate().filter(|entry| *entry.1 != 0.0)
        {
            self.columns.line(column).for_each(|(row, entry)| sums[row] += value * entry);
        }
        for &block in self.cut_blocks.iter().filter(|_| !self.in_phase_one) {
            let block = &self.blocks[block as usize];
            for (row, entry) in block.point_entries(block.key) {
                sums[row] += entry;
                objective -= entry * self.duals[row];
            }
        }
        self.objective = objective
            + variables
                .reduced
                .iter()
                .zip(&variables.value)
                .map(|(reduced, value)| reduced * value)
                .sum::<f64>();
        total.relist(self.rows.count());
        if self.leniency < 1.0 {
            self.pending.copy_from(total);
        }
        self.factor.solve(total, Purpose::Other);
        for position in 0..self.row_count() {
            self.basis.states[position].value = -self.buffers.spare.values[position];
            self.copy_bounds(position);
        }
        self.pricing.note_all();
        if self.leniency < 1.0 {
            self.refine_values();
        }
    }

    /// Adds the basic part to the nonbasic one, which is pending, and follows what is left over.
    #[cold]
    fn refine_values(&mut self) {
        for (&member, state) in self.basis.members.iter().zip(&self.basis.states) {
            load_column(&self.columns, &self.blocks, member, &mut self.buffers.column);
            let entries = self.buffers.column.entries();
            entries.for_each(|(row, entry)| self.pending.add(row, entry * state.value));
        }
        self.follow_pending();
    }

    /// Lets the basic values follow the moves of nonbasic variables and keys.
    #[inline]
    pub(super) fn follow_pending(&mut self) {
        if self.pending.count > 0 {
            self.factor.solve(&mut self.pending, Purpose::Other);
            for (position, change) in self.pending.entries() {
                self.basis.states[position].value -= change;
                self.largest_change = if change.abs() > self.largest_change {
                    change.abs()
                } else {
                    self.largest_change
                };
                self.pricing.note(position);
            }
            self.pending.clear();
        }
    }
}
