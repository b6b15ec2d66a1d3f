//! The working copy of a model, and the edits that every reduction is made of.
//!
//! Invariants: the objective is minimised; a row's activity matches its entries and their bounds;
//! integer columns have whole bounds; whatever an edit may have made reducible is queued.

use breakline_model::Model;

use super::activity::Least;
use super::matrix::{Entry, Matrix};
use super::postsolve::Undoing;
use super::queue::Queue;
use crate::numerics::interval::{Interval, Side};
use crate::numerics::tolerance::{ACCEPTED, FEASIBILITY, LAST_DIGIT, ZERO, cancelling_sum};

/// Why presolve ends without a reduced model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Halt {
    Infeasible,
    /// A conflict so slight that rounding may be its cause: the search decides on the original.
    Doubtful,
}

pub(super) type Reducing<T = ()> = Result<T, Halt>;

/// Passes a violation that is small enough, and says what any other one proves.
pub(super) fn judge(violation: f64, noise: f64) -> Reducing {
    if violation <= ACCEPTED {
        Ok(())
    } else if violation <= FEASIBILITY + noise {
        Err(Halt::Doubtful)
    } else {
        Err(Halt::Infeasible)
    }
}

pub(super) struct Column {
    pub bounds: Interval,
    /// The rounding error in its bounds.
    pub noise: f64,
    pub cost: f64,
    pub integer: bool,
    /// Whether a function reads it.
    pub is_input: bool,
    pub alive: bool,
}

impl Column {
    /// The least value of `direction.sign() * coefficient * x`.
    fn least_term(&self, coefficient: f64, direction: Side) -> f64 {
        -coefficient.abs() * self.bounds.limit(direction.times(coefficient).opposite())
    }
}

pub(super) struct Constraint {
    pub sides: Interval,
    /// The rounding error in its sides.
    pub noise: f64,
    /// Per direction, the least activity times the direction's sign.
    least: [Least; 2],
    pub alive: bool,
}

impl Constraint {
    pub fn least(&self, direction: Side) -> &Least {
        &self.least[direction as usize]
    }

    /// Whether it has a side in this direction.
    pub fn blocks(&self, direction: Side) -> bool {
        self.sides.limit(direction).is_finite()
    }

    /// How far the activity can move in this direction from its other extreme.
    pub fn room(&self, direction: Side) -> f64 {
        self.sides.limit(direction) - self.least(direction).total()
    }

    /// How far the bounds let the activity pass the side in this direction, which must exist.
    pub fn excess(&self, direction: Side) -> f64 {
        -self.least(direction.opposite()).total() - self.sides.limit(direction)
    }

    /// The rounding error in [`Self::room`].
    pub fn room_noise(&self, direction: Side) -> f64 {
        self.noise + self.least(direction).noise()
    }

    fn account(&mut self, coefficient: f64, column: &Column, count: i32) {
        for direction in Side::BOTH {
            let term = column.least_term(coefficient, direction);
            self.least[direction as usize].account(term, coefficient.abs() * column.noise, count);
        }
    }
}

pub(super) struct Presolver<'a> {
    pub model: &'a Model,
    pub columns: Vec<Column>,
    pub rows: Vec<Constraint>,
    pub matrix: Matrix,
    /// The columns of each *structure*: the functions, then the sets, then the zig-zags. A column
    /// that one of them uses is *pinned*: it stays, and no exchange argument may move it.
    pub uses: Matrix,
    pub constant: f64,
    pub history: Undoing,
    pub row_queue: Queue,
    pub column_queue: Queue,
    pub structure_queue: Queue,
    /// Per function, the bounds of its inputs and output when its graph was last scanned.
    pub scanned: Vec<[Interval; 3]>,
    /// The number of edits so far.
    pub edits: usize,
    /// Entries visited so far, roughly.
    pub work: usize,
}

impl<'a> Presolver<'a> {
    pub fn new(model: &'a Model) -> Reducing<Presolver<'a>> {
        let uses = Presolver::list_uses(model);
        let nonzeros = model.rows.iter().map(|row| row.terms.len()).sum();
        let mut presolver = Presolver {
            model,
            columns: Vec::with_capacity(model.variables.len()),
            rows: Vec::with_capacity(model.rows.len()),
            matrix: Matrix::new(model.rows.len(), model.variables.len(), nonzeros),
            uses,
            constant: model.objective.sense.sign() * model.objective.constant,
            history: Undoing::default(),
            row_queue: Queue::full(model.rows.len()),
            column_queue: Queue::full(model.variables.len()),
            structure_queue: Queue::full(model.functions.len() + model.sets.len()),
            scanned: vec![[Interval::EMPTY; 3]; model.functions.len()],
            edits: 0,
            work: 0,
        };
        presolver.load_columns()?;
        presolver.confine_inputs()?;
        presolver.load_rows()?;
        Ok(presolver)
    }

    fn load_columns(&mut self) -> Reducing {
        for variable in &self.model.variables {
            let stated = Interval::stated(variable.lower, variable.upper);
            let bounds = if variable.integer { stated.whole(FEASIBILITY) } else { stated };
            self.edits += usize::from(bounds != stated);
            self.columns.push(Column {
                bounds: uncrossed(bounds, 0.0)?,
                noise: 0.0,
                cost: 0.0,
                integer: variable.integer,
                is_input: false,
                alive: true,
            });
        }
        for &(var, cost) in &self.model.objective.terms {
            self.columns[var.index()].cost = self.model.objective.sense.sign() * cost;
        }
        Ok(())
    }

    fn load_rows(&mut self) -> Reducing {
        for (index, row) in self.model.rows.iter().enumerate() {
            let sides = uncrossed(Interval::stated(row.lower, row.upper), 0.0)?;
            let noise = LAST_DIGIT * sides.magnitude();
            let mut constraint =
                Constraint { sides, noise, least: Default::default(), alive: true };
            for &(var, value) in row.terms.iter().filter(|term| term.1 != 0.0) {
                self.matrix.insert(index, var.index(), value);
                constraint.account(value, &self.columns[var.index()], 1);
            }
            self.rows.push(constraint);
        }
        Ok(())
    }

    pub fn is_pinned(&self, column: usize) -> bool {
        self.uses.column_len(column) > 0
    }

    /// Whether the column is still there, undecided and not pinned.
    pub fn is_movable(&self, column: usize) -> bool {
        let state = &self.columns[column];
        state.alive && !state.bounds.is_point() && !self.is_pinned(column)
    }

    /// Whether the entry's row resists a move of its column in this direction.
    pub fn locks(&self, entry: Entry, direction: Side) -> bool {
        self.rows[entry.row].blocks(direction.times(entry.value))
    }

    /// What the entry's row leaves for `|coefficient| * direction.sign() * x`.
    pub fn room_for(&self, entry: Entry, direction: Side) -> f64 {
        let (row, side) = (&self.rows[entry.row], direction.times(entry.value));
        let term = self.columns[entry.column].least_term(entry.value, side);
        row.sides.limit(side) - row.least(side).without(term)
    }

    /// Whether the entry's row stops its column no later than the column's own bound does.
    pub fn row_implies_bound(&self, entry: Entry, direction: Side) -> bool {
        let limit = self.columns[entry.column].bounds.limit(direction);
        self.room_for(entry, direction) / entry.value.abs() <= limit + ZERO
    }

    /// Whether the column's bound in this direction is absent, or implied by a row.
    pub fn is_free(&self, column: usize, direction: Side) -> bool {
        self.columns[column].bounds.limit(direction).is_infinite()
            || self.matrix.column(column).any(|entry| self.row_implies_bound(entry, direction))
    }

    /// The column's bounds, narrowed by each of its rows with a margin for rounding.
    pub fn implied_bounds(&self, column: usize) -> Interval {
        let mut bounds = self.columns[column].bounds.widened(self.columns[column].noise);
        for entry in self.matrix.column(column) {
            for direction in Side::BOTH {
                let noise = self.rows[entry.row].room_noise(direction.times(entry.value));
                let limit = (self.room_for(entry, direction) + noise) / entry.value.abs();
                if limit < bounds.limit(direction) {
                    bounds = bounds.with_limit(direction, limit);
                }
            }
        }
        bounds
    }

    /// Narrows a column towards `wanted`, which is known to within `noise`. A continuous column
    /// that cannot get there stops at its bound: the caller has judged the conflict.
    pub fn tighten(&mut self, column: usize, wanted: Interval, noise: f64) -> Reducing {
        let Column { bounds: old, integer, is_input, .. } = self.columns[column];
        let wanted = match (integer, is_input) {
            (true, _) => wanted.whole(FEASIBILITY + noise),
            (false, true) => self.snap_to_breakpoints(column, wanted, noise),
            (false, false) => wanted,
        };
        if integer && old.intersection(wanted).is_empty() {
            return Err(Halt::Infeasible);
        }
        let bounds = Interval::between(old.nearest(wanted.lower), old.nearest(wanted.upper));
        if bounds != old {
            self.set_bounds(column, bounds, if integer { 0.0 } else { noise });
        }
        Ok(())
    }

    pub fn fix(&mut self, column: usize, value: f64) {
        self.set_bounds(column, Interval::point(value), 0.0);
    }

    fn set_bounds(&mut self, column: usize, bounds: Interval, noise: f64) {
        let old = &self.columns[column];
        let new = Column { bounds, noise: noise.max(old.noise), ..*old };
        for entry in self.matrix.column(column) {
            self.rows[entry.row].account(entry.value, old, -1);
            self.rows[entry.row].account(entry.value, &new, 1);
            self.row_queue.push(entry.row);
        }
        self.columns[column] = new;
        self.column_queue.push(column);
        self.work += self.matrix.column_len(column);
        self.edits += 1;
    }

    pub fn set_sides(&mut self, row: usize, sides: Interval) {
        self.rows[row].sides = sides;
        self.row_queue.push(row);
        self.edits += 1;
    }

    /// Adds `amount`, known to within `noise`, to both sides of a row.
    pub fn shift_sides(&mut self, row: usize, amount: f64, noise: f64) {
        self.rows[row].noise += noise + LAST_DIGIT * amount.abs();
        self.set_sides(row, self.rows[row].sides.shifted(amount));
    }

    /// Changes a coefficient; zero removes the entry.
    pub fn set_coefficient(&mut self, entry: Entry, value: f64) {
        self.rows[entry.row].account(entry.value, &self.columns[entry.column], -1);
        if value == 0.0 {
            self.matrix.remove(entry);
        } else {
            self.matrix.set(entry, value);
            self.rows[entry.row].account(value, &self.columns[entry.column], 1);
        }
        self.note_edit(entry);
    }

    pub fn add_to_coefficient(&mut self, row: usize, column: usize, amount: f64) {
        self.work += self.matrix.row_len(row).min(self.matrix.column_len(column));
        match self.matrix.find(row, column) {
            Some(entry) => self.set_coefficient(entry, cancelling_sum(entry.value, amount)),
            None if amount == 0.0 => {}
            None => {
                let entry = self.matrix.insert(row, column, amount);
                self.rows[row].account(amount, &self.columns[column], 1);
                self.note_edit(entry);
            }
        }
    }

    fn note_edit(&mut self, entry: Entry) {
        self.row_queue.push(entry.row);
        self.column_queue.push(entry.column);
        self.edits += 1;
    }

    pub fn remove_row(&mut self, row: usize) {
        while let Some(entry) = self.matrix.pop_from_row(row) {
            self.column_queue.push(entry.column);
        }
        self.rows[row].alive = false;
        self.edits += 1;
    }

    /// Marks an empty column as gone; the history must say how to restore it.
    pub fn retire_column(&mut self, column: usize) {
        debug_assert!(self.matrix.column_len(column) == 0 && !self.is_pinned(column));
        self.columns[column].alive = false;
        self.edits += 1;
    }
}

/// The interval, or its midpoint when its ends cross by an acceptable amount.
pub(super) fn uncrossed(interval: Interval, noise: f64) -> Reducing<Interval> {
    if !interval.is_empty() {
        return Ok(interval);
    }
    judge(-interval.width() / 2.0, noise)?;
    Ok(Interval::point(interval.lower.midpoint(interval.upper)))
}
