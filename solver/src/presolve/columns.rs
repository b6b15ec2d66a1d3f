//! Reductions that look at one column: fixed columns, and moves that can do no harm.

use super::matrix::Entry;
use super::presolver::{Column, Presolver, Reducing};
use crate::numerics::interval::{Interval, Side};
use crate::numerics::tolerance::{LARGEST_BOUND, ZERO};

impl Presolver<'_> {
    pub(super) fn reduce_column(&mut self, column: usize) -> Reducing {
        if !self.columns[column].alive {
            return Ok(());
        }
        self.work += 1 + self.matrix.column_len(column);
        self.queue_structures_of(column);
        if self.is_as_good_as_fixed(column) {
            self.remove_fixed(column);
            return Ok(());
        }
        if self.is_pinned(column) {
            self.fix_set_member_at_zero(column);
            return Ok(());
        }
        let edits = self.edits;
        for direction in Side::BOTH {
            if self.edits == edits && self.columns[column].cost * direction.sign() <= 0.0 {
                self.follow_cost(column, direction)?;
            }
        }
        if self.edits == edits && self.matrix.column_len(column) == 1 {
            self.eliminate_singleton(column);
        }
        Ok(())
    }

    fn is_as_good_as_fixed(&self, column: usize) -> bool {
        let Column { bounds, cost, .. } = self.columns[column];
        let slight = |factor: f64| factor.abs() * bounds.width() <= ZERO;
        bounds.is_point()
            || (slight(1.0)
                && slight(cost)
                && !self.is_pinned(column)
                && self.matrix.column(column).all(|entry| slight(entry.value)))
    }

    /// Moves the column's terms into the sides and the constant. A pinned column stays, empty.
    fn remove_fixed(&mut self, column: usize) {
        let Column { bounds, noise, cost, .. } = self.columns[column];
        let value = bounds.nearest(0.0);
        while let Some(entry) = self.first_in_column(column) {
            self.set_coefficient(entry, 0.0);
            let error = entry.value.abs() * (noise + bounds.width());
            self.shift_sides(entry.row, -entry.value * value, error);
        }
        self.constant += cost * value;
        self.columns[column].cost = 0.0;
        if !self.is_pinned(column) {
            self.history.confine(column, Interval::point(value));
            self.retire_column(column);
        }
    }

    pub(super) fn first_in_column(&self, column: usize) -> Option<Entry> {
        self.matrix.column(column).next()
    }

    pub(super) fn is_locked(&self, column: usize, direction: Side) -> bool {
        self.matrix.column(column).any(|entry| self.locks(entry, direction))
    }

    /// Dual fixing: the objective does not resist a move in this direction.
    fn follow_cost(&mut self, column: usize, direction: Side) -> Reducing {
        let Column { bounds, cost, integer, .. } = self.columns[column];
        if self.is_locked(column, direction) {
            return if integer { self.cap_retreat(column, direction) } else { Ok(()) };
        }
        if cost == 0.0 && self.matrix.column_len(column) == 0 {
            self.fix(column, bounds.nearest(0.0));
        } else if bounds.end(direction).is_finite() {
            self.fix(column, bounds.end(direction));
        } else if cost == 0.0 {
            self.absorb_rows(column);
        }
        Ok(())
    }

    /// A column that can go on for ever at no cost satisfies all of its rows.
    fn absorb_rows(&mut self, column: usize) {
        while let Some(entry) = self.first_in_column(column) {
            let (sides, integer) = (self.rows[entry.row].sides, self.columns[column].integer);
            self.history.satisfy(entry, self.matrix.row(entry.row), sides, integer);
            self.remove_row(entry.row);
        }
        self.history.confine(column, self.columns[column].bounds);
        self.retire_column(column);
    }

    /// An integer need not retreat from its preferred direction beyond the point where every row
    /// that resists that direction holds whatever the other columns do.
    fn cap_retreat(&mut self, column: usize, preferred: Side) -> Reducing {
        let bounds = self.columns[column].bounds;
        let retreat = preferred.opposite();
        if bounds.width() <= 1.0 {
            return Ok(());
        }
        let mut needed = -bounds.limit(preferred);
        for entry in self.matrix.column(column).filter(|&entry| self.locks(entry, preferred)) {
            let (row, side) = (&self.rows[entry.row], preferred.times(entry.value));
            let own = -entry.value.abs() * bounds.limit(preferred);
            let others = -row.least(side.opposite()).without(own);
            let steps = (others - row.sides.limit(side) - ZERO) / entry.value.abs();
            needed = needed.max(steps.ceil());
        }
        if needed < bounds.limit(retreat) && needed.abs() <= LARGEST_BOUND {
            self.tighten(column, Interval::ALL.with_limit(retreat, needed), 0.0)?;
            self.history.cap(column, self.columns[column].bounds);
        }
        Ok(())
    }
}
