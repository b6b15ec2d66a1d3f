//! Eliminates a column through an equation: doubletons, slack columns and implied-free columns.

use super::matrix::Entry;
use super::presolver::{Column, Presolver, Reducing};
use crate::numerics::interval::{Interval, Side};
use crate::numerics::tolerance::{LARGEST_MOVED_COST, LAST_DIGIT, cancelling_sum, is_whole};

/// A pivot is at least this share of the largest entry in its row or in its column...
const PIVOT_THRESHOLD: f64 = 1e-2;

/// ...and always this share of the largest in its row, which bounds the error of postsolve.
const LEAST_PIVOT_SHARE: f64 = 1e-4;

/// The nonzeros that one substitution may add, net.
const FILL_LIMIT: usize = 6;

/// Beyond this many updated entries a substitution is not even counted out.
const LARGEST_UPDATE: usize = 400;

impl Presolver<'_> {
    /// Replaces one column of a two-column equation by the other, which takes over its bounds.
    pub(super) fn eliminate_doubleton(&mut self, row: usize) -> Reducing {
        let sides = self.rows[row].sides;
        if self.matrix.row_len(row) != 2 || !sides.is_point() {
            return Ok(());
        }
        let pair: Vec<Entry> = self.matrix.row(row).collect();
        let choice = [(pair[0], pair[1]), (pair[1], pair[0])]
            .into_iter()
            .filter(|&(pivot, _)| self.is_movable(pivot.column))
            .filter(|&(pivot, _)| self.keeps_integrality(pivot, sides.lower))
            .filter(|&(pivot, _)| self.is_stable(pivot))
            .min_by_key(|&(pivot, other)| {
                let small = pivot.value.abs() < PIVOT_THRESHOLD * other.value.abs();
                (small, self.matrix.column_len(pivot.column))
            });
        let Some((pivot, other)) = choice else { return Ok(()) };
        let Column { bounds, noise, .. } = self.columns[pivot.column];
        let error =
            self.rows[row].noise + pivot.value.abs() * (noise + LAST_DIGIT * bounds.magnitude());
        let implied = bounds.times(-pivot.value).shifted(sides.lower).over(other.value);
        if !self.columns[other.column].integer {
            self.tighten(other.column, implied, error / other.value.abs())?;
        } else if !self.is_implied_free(pivot.column) {
            // Propagation has rounded the integer's bounds, and left them short only by a tolerance.
            return Ok(());
        }
        self.substitute(pivot, sides.lower);
        Ok(())
    }

    /// Removes a column that appears in one row, along with the row if the column is free.
    pub(super) fn eliminate_singleton(&mut self, column: usize) {
        let Some(entry) = self.first_in_column(column) else { return };
        if let Some(side) = self.defining_side(entry).filter(|_| self.is_implied_free(column)) {
            self.work += self.matrix.row_len(entry.row);
            if self.keeps_integrality(entry, side) && self.is_stable(entry) {
                return self.substitute(entry, side);
            }
        }
        let Column { cost, integer, .. } = self.columns[column];
        if cost == 0.0 && !integer {
            self.remove_slack(entry);
        }
    }

    /// Widens a row by the range of a costless column that appears nowhere else.
    fn remove_slack(&mut self, entry: Entry) {
        let Column { bounds, noise, .. } = self.columns[entry.column];
        let (sides, range) = (self.rows[entry.row].sides, bounds.times(entry.value));
        self.work += self.matrix.row_len(entry.row);
        self.history.confine(entry.column, bounds);
        self.history.satisfy(entry, self.matrix.row(entry.row), sides, false);
        self.set_coefficient(entry, 0.0);
        self.rows[entry.row].noise += entry.value.abs() * noise + LAST_DIGIT * range.magnitude();
        let widened =
            Interval { lower: sides.lower - range.upper, upper: sides.upper - range.lower };
        self.set_sides(entry.row, widened);
        self.retire_column(entry.column);
    }

    /// Substitutes implied-free columns, those that cause the least fill first.
    pub(super) fn substitute_free_columns(&mut self) {
        let mut candidates: Vec<(usize, usize)> = (0..self.columns.len())
            .filter_map(|column| Some((self.updated_entries(self.best_pivot(column)?.0), column)))
            .collect();
        candidates.sort_unstable();
        for (_, column) in candidates {
            let Some((pivot, side)) = self.best_pivot(column) else { continue };
            if self.has_little_fill(pivot) {
                self.substitute(pivot, side);
            }
        }
    }

    /// The entry in the shortest row that can define the column, and that row's value.
    fn best_pivot(&self, column: usize) -> Option<(Entry, f64)> {
        if !self.is_movable(column) || !self.is_implied_free(column) {
            return None;
        }
        let mut best: Option<(Entry, f64)> = None;
        for entry in self.matrix.column(column) {
            let shortest = best.map_or(usize::MAX, |(pivot, _)| self.matrix.row_len(pivot.row));
            if self.matrix.row_len(entry.row) < shortest
                && self.updated_entries(entry) <= LARGEST_UPDATE
                && self.matrix.row_len(entry.row) <= LARGEST_UPDATE
                && let Some(side) = self.defining_side(entry)
                && self.keeps_integrality(entry, side)
                && self.is_stable(entry)
            {
                best = Some((entry, side));
            }
        }
        best
    }

    fn is_implied_free(&self, column: usize) -> bool {
        Side::BOTH.into_iter().all(|direction| self.is_free(column, direction))
    }

    /// The value that the entry's row takes in some optimal solution, given that its column is
    /// implied free: the row is an equation, or alone stops the column from following its cost.
    fn defining_side(&self, entry: Entry) -> Option<f64> {
        let sides = self.rows[entry.row].sides;
        if sides.is_point() {
            return Some(sides.lower);
        }
        let stops = |&direction: &Side| {
            self.columns[entry.column].cost * direction.sign() <= 0.0
                && self.locks(entry, direction)
                && !(self.matrix.column(entry.column))
                    .any(|other| other.row != entry.row && self.locks(other, direction))
        };
        Side::BOTH.into_iter().find(stops).map(|way| sides.end(way.times(entry.value)))
    }

    /// Whether the pivot's column is continuous, or whole whenever the rest of its row is.
    fn keeps_integrality(&self, pivot: Entry, side: f64) -> bool {
        let divides = |entry: Entry| {
            self.columns[entry.column].integer && is_whole(entry.value / pivot.value)
        };
        !self.columns[pivot.column].integer
            || (is_whole(side / pivot.value) && self.matrix.row(pivot.row).all(divides))
    }

    fn is_stable(&self, pivot: Entry) -> bool {
        let larger = |largest: f64, entry: Entry| largest.max(entry.value.abs());
        let size = pivot.value.abs();
        let in_row = self.matrix.row(pivot.row).fold(0.0, larger);
        let in_column = || self.matrix.column(pivot.column).fold(0.0, larger);
        let is_large = size >= PIVOT_THRESHOLD * in_row
            || (size >= LEAST_PIVOT_SHARE * in_row && size >= PIVOT_THRESHOLD * in_column());
        is_large && self.can_move_cost(pivot.column, in_row / size)
    }

    /// Whether a column's cost, times a factor, can be added to another's without swamping it.
    pub(super) fn can_move_cost(&self, column: usize, factor: f64) -> bool {
        (self.columns[column].cost * factor).abs() <= LARGEST_MOVED_COST
    }

    /// Markowitz's count.
    fn updated_entries(&self, pivot: Entry) -> usize {
        (self.matrix.row_len(pivot.row) - 1) * (self.matrix.column_len(pivot.column) - 1)
    }

    fn has_little_fill(&mut self, pivot: Entry) -> bool {
        let removed = self.matrix.row_len(pivot.row) + self.matrix.column_len(pivot.column) - 1;
        let allowed = removed + FILL_LIMIT;
        if self.updated_entries(pivot) <= allowed {
            return true;
        }
        self.work += self.updated_entries(pivot);
        let matrix = &self.matrix;
        let mut fill = matrix.column(pivot.column).flat_map(|target| {
            matrix.row(pivot.row).filter(move |term| matrix.find(target.row, term.column).is_none())
        });
        fill.nth(allowed).is_none()
    }

    /// Removes the pivot's row, taken as an equation with this side, and its column.
    fn substitute(&mut self, pivot: Entry, side: f64) {
        let rest = self.matrix.row(pivot.row).filter(|entry| entry.column != pivot.column);
        let terms: Vec<_> = rest.map(|entry| (entry.column, -entry.value / pivot.value)).collect();
        let noise = self.rows[pivot.row].noise / pivot.value.abs();
        self.remove_row(pivot.row);
        self.replace_column(pivot.column, side / pivot.value, noise, &terms);
    }

    /// Puts `offset + terms` in the place of a column, whose bounds must be implied.
    pub(super) fn replace_column(
        &mut self,
        column: usize,
        offset: f64,
        noise: f64,
        terms: &[(usize, f64)],
    ) {
        while let Some(entry) = self.first_in_column(column) {
            self.set_coefficient(entry, 0.0);
            self.shift_sides(entry.row, -entry.value * offset, entry.value.abs() * noise);
            for &(other, factor) in terms {
                self.add_to_coefficient(entry.row, other, entry.value * factor);
            }
        }
        let Column { cost, integer, .. } = self.columns[column];
        self.constant += cost * offset;
        for &(other, factor) in terms {
            self.columns[other].cost = cancelling_sum(self.columns[other].cost, cost * factor);
            self.column_queue.push(other);
        }
        self.history.define(column, offset, terms, integer);
        self.retire_column(column);
    }
}
