//! Reductions that look at one row (Andersen and Andersen 1995; Savelsbergh 1994).

use super::matrix::Entry;
use super::presolver::{Column, Halt, Presolver, Reducing, judge};
use crate::numerics::interval::{Interval, Side};
use crate::numerics::lattice::common_step;
use crate::numerics::tolerance::{ACCEPTED, LARGEST_BOUND, LAST_DIGIT, ZERO, whole_steps};

/// The share of a coefficient that tightening must remove to be worth the edit.
const LEAST_TIGHTENING: f64 = 1e-6;

/// A tightened coefficient stays above this, so that the row stays clear of the LP's tolerance.
const LEAST_COEFFICIENT: f64 = 1e-4;

impl Presolver<'_> {
    pub(super) fn reduce_row(&mut self, row: usize) -> Reducing {
        if !self.rows[row].alive {
            return Ok(());
        }
        self.work += 1 + self.matrix.row_len(row);
        for direction in Side::BOTH {
            judge(-self.rows[row].room(direction), self.rows[row].room_noise(direction))?;
        }
        self.drop_redundant_sides(row);
        if self.rows[row].sides == Interval::ALL {
            self.remove_row(row);
            return Ok(());
        }
        let mut all_integer = true;
        for entry in self.matrix.row(row) {
            self.column_queue.push(entry.column);
            all_integer &= self.columns[entry.column].integer;
        }
        if self.matrix.row_len(row) == 1 && !all_integer {
            return self.turn_into_bound(row);
        }
        if all_integer {
            self.round_sides(row)?;
        }
        let edits = self.edits;
        for direction in Side::BOTH {
            self.propagate_row(row, direction)?;
        }
        if self.edits != edits {
            return Ok(());
        }
        match Side::BOTH.map(|direction| self.rows[row].blocks(direction)) {
            [true, false] => self.tighten_coefficients(row, Side::Lower),
            [false, true] => self.tighten_coefficients(row, Side::Upper),
            _ => return self.eliminate_doubleton(row),
        }
        Ok(())
    }

    fn drop_redundant_sides(&mut self, row: usize) {
        let state = &self.rows[row];
        let constant = self.matrix.row(row).all(|e| self.columns[e.column].bounds.is_point());
        let redundant = Side::BOTH.map(|direction| {
            state.blocks(direction) && (constant || state.excess(direction) <= ZERO)
        });
        // An equation is worth more than the inequality that would be left of it.
        if state.sides.is_point() && redundant != [true; 2] {
            return;
        }
        for direction in Side::BOTH.into_iter().filter(|&side| redundant[side as usize]) {
            self.set_sides(row, self.rows[row].sides.with_limit(direction, f64::INFINITY));
        }
    }

    fn turn_into_bound(&mut self, row: usize) -> Reducing {
        let Some(entry) = self.matrix.row(row).next() else { return Ok(()) };
        let bounds = self.rows[row].sides.over(entry.value);
        let noise = self.rows[row].noise / entry.value.abs();
        self.remove_row(row);
        self.tighten(entry.column, bounds, noise)
    }

    /// The activity of a row of integers is a multiple of its coefficients' common step.
    fn round_sides(&mut self, row: usize) -> Reducing {
        let Some(step) = common_step(self.matrix.row(row).map(|entry| entry.value)) else {
            return Ok(());
        };
        let state = &self.rows[row];
        let mut sides = state.sides;
        for direction in Side::BOTH {
            let limit = sides.limit(direction);
            let rounded = step * whole_steps(limit + state.room_noise(direction), step);
            if rounded < limit - ACCEPTED {
                sides = sides.with_limit(direction, rounded);
            }
        }
        if sides.width() < -step / 2.0 {
            return Err(Halt::Infeasible);
        }
        if sides != state.sides {
            let nearly_equal = sides.width() < step / 2.0;
            let middle = Interval::point(step * (sides.lower / step).round());
            self.set_sides(row, if nearly_equal { middle } else { sides });
        }
        Ok(())
    }

    /// Fixes the columns that one side forces, and narrows integers and functions' inputs. Other
    /// continuous columns keep their bounds: an implied one would only add degeneracy.
    fn propagate_row(&mut self, row: usize, side: Side) -> Reducing {
        let state = &self.rows[row];
        if !state.blocks(side) || !state.least(side).bounds_a_term() {
            return Ok(());
        }
        let (room, noise) = (state.room(side).max(0.0), state.room_noise(side));
        let narrowed = |entry: Entry| {
            let Column { bounds, integer, is_input, .. } = self.columns[entry.column];
            let (weight, direction) = (entry.value.abs(), side.times(entry.value));
            if room.is_finite() && weight * bounds.width() <= room {
                return None;
            }
            if room + noise <= ZERO * weight {
                let forced = Interval::point(bounds.end(direction.opposite()));
                return Some((entry.column, forced, room / weight));
            }
            let available = self.room_for(entry, direction) + noise;
            let limit = if integer { whole_steps(available, weight) } else { available / weight };
            let useful = match integer {
                true => limit < bounds.limit(direction) && limit.abs() <= LARGEST_BOUND,
                false => is_input && bounds.gains_from(direction, limit),
            };
            let error = if integer { 0.0 } else { 2.0 * noise / weight };
            useful.then(|| (entry.column, Interval::ALL.with_limit(direction, limit), error))
        };
        let changes: Vec<_> = self.matrix.row(row).filter_map(narrowed).collect();
        changes.into_iter().try_for_each(|(column, to, noise)| self.tighten(column, to, noise))
    }

    /// One step of an integer away from its worst bound need do no more than make the row
    /// redundant, so no coefficient need exceed the amount by which the row can be broken.
    fn tighten_coefficients(&mut self, row: usize, side: Side) {
        let state = &self.rows[row];
        let noise = state.room_noise(side.opposite());
        let excess = state.excess(side).max(LEAST_COEFFICIENT);
        if excess.is_infinite() || noise > ZERO {
            return;
        }
        let too_large = |entry: &Entry| {
            self.columns[entry.column].integer
                && entry.value.abs() * (1.0 - LEAST_TIGHTENING) > excess
        };
        for entry in self.matrix.row(row).filter(too_large).collect::<Vec<_>>() {
            let worst = self.columns[entry.column].bounds.end(side.times(entry.value));
            let value = excess.copysign(entry.value);
            self.set_coefficient(entry, value);
            self.shift_sides(row, (value - entry.value) * worst, LAST_DIGIT * excess + noise);
        }
    }
}
