//! Bound propagation over fixed rows, with undo: the engine of probing.
//!
//! Running activities only decide which rows are worth a look. Every deduction comes from a fresh
//! sum, with a margin for its rounding error.

use std::ops::Range;

use super::queue::Queue;
use crate::numerics::interval::{Direction, Interval};
use crate::numerics::tolerance::{FEASIBILITY, LARGEST_BOUND, LAST_DIGIT, SAME, whole_steps};

/// A least term as its finite part and its count of unbounded terms.
const fn split(term: f64) -> (f64, i32) {
    if term == f64::NEG_INFINITY { (0.0, 1) } else { (term, 0) }
}

/// Entries that one call of [`Propagator::propagate`] may visit, per nonzero.
const EFFORT: usize = 10;

/// The bounds leave no solution.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Conflict;

#[derive(Clone, Debug)]
struct Line {
    terms: Range<usize>,
    sides: Interval,
    noise: f64,
    /// Per direction, the finite part of the least signed activity and its unbounded terms.
    least: [(f64, i32); 2],
    /// No term spans more than this, so a row with more room narrows nothing.
    widest: f64,
}

impl Line {
    fn may_narrow(&self, side: Direction) -> bool {
        let ((sum, unbounded), limit) = (self.least[side as usize], self.sides.limit(side));
        limit.is_finite() && (unbounded == 1 || (unbounded == 0 && limit - sum < self.widest))
    }

    fn account(&mut self, side: Direction, term: f64, count: i32) {
        let ((finite, unbounded), least) = (split(term), &mut self.least[side as usize]);
        *least = (least.0 + f64::from(count) * finite, least.1 + count * unbounded);
    }
}

/// A narrowed bound, and its limit before.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Change {
    pub column: usize,
    pub direction: Direction,
    pub before: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct Propagator {
    bounds: Vec<Interval>,
    integer: Vec<bool>,
    rows: Vec<Line>,
    /// Columns and coefficients, row by row.
    terms: Vec<(usize, f64)>,
    /// Rows and positions in `terms`, column by column.
    occurrences: Vec<(u32, u32)>,
    column_starts: Vec<usize>,
    trail: Vec<Change>,
    queue: Queue,
    /// Entries visited so far.
    pub work: usize,
}

impl Propagator {
    /// Takes per column its bounds and integrality; per row its terms, sides and their noise.
    pub fn new<Terms: Iterator<Item = (usize, f64)>>(
        columns: impl Iterator<Item = (Interval, bool)>,
        rows: impl Iterator<Item = (Terms, Interval, f64)>,
    ) -> Propagator {
        let (bounds, integer): (Vec<Interval>, Vec<bool>) = columns.unzip();
        let mut terms = Vec::new();
        let mut line = |(row, sides, noise): (Terms, Interval, f64)| {
            let start = terms.len();
            terms.extend(row.filter(|term| term.1 != 0.0));
            Line { terms: start..terms.len(), sides, noise, least: [(0.0, 0); 2], widest: 0.0 }
        };
        let rows: Vec<Line> = rows.map(&mut line).collect();
        let mut column_starts = vec![0; bounds.len() + 1];
        terms.iter().for_each(|&(column, _)| column_starts[column] += 1);
        (1..column_starts.len()).for_each(|k| column_starts[k] += column_starts[k - 1]);
        let mut occurrences = vec![(0, 0); terms.len()];
        for (index, row) in rows.iter().enumerate().rev() {
            for position in row.terms.clone() {
                let start = &mut column_starts[terms[position].0];
                *start -= 1;
                occurrences[*start] = (index as u32, position as u32);
            }
        }
        let (trail, queue) = (Vec::new(), Queue::full(rows.len()));
        let mut propagator = Propagator {
            bounds,
            integer,
            rows,
            terms,
            occurrences,
            column_starts,
            trail,
            queue,
            work: 0,
        };
        (0..propagator.rows.len()).for_each(|row| propagator.refresh(row));
        propagator
    }

    fn refresh(&mut self, row: usize) {
        let line = &mut self.rows[row];
        (line.least, line.widest) = ([(0.0, 0); 2], 0.0);
        for &(column, value) in &self.terms[line.terms.clone()] {
            let range = self.bounds[column].times(value);
            line.account(Direction::Up, range.lower, 1);
            line.account(Direction::Down, -range.upper, 1);
            line.widest = line.widest.max(range.width());
        }
        self.work += line.terms.len();
    }

    pub fn bounds(&self) -> &[Interval] {
        &self.bounds
    }

    pub fn nonzeros(&self) -> usize {
        self.terms.len()
    }

    /// Whether the column is an integer with two values left.
    pub fn is_binary(&self, column: usize) -> bool {
        self.integer[column] && self.bounds[column].width() == 1.0
    }

    /// The rows that hold a column.
    pub fn rows_of(&self, column: usize) -> impl ExactSizeIterator<Item = usize> {
        let occurrences =
            &self.occurrences[self.column_starts[column]..self.column_starts[column + 1]];
        occurrences.iter().map(|&(row, _)| row as usize)
    }

    /// The changes since the last [`Self::commit`] or [`Self::undo`], oldest first.
    pub fn changes(&self) -> &[Change] {
        &self.trail
    }

    /// Makes the changes permanent.
    pub fn commit(&mut self) {
        self.trail.clear();
    }

    /// Takes the changes back.
    pub fn undo(&mut self) {
        while let Some(Change { column, direction, before }) = self.trail.pop() {
            self.set_limit::<false>(column, direction, before);
        }
    }

    /// Lowers a column's limit in one direction, if it is higher.
    pub fn narrow(&mut self, column: usize, direction: Direction, limit: f64) {
        let bounds = self.bounds[column];
        let limit = limit.max(-bounds.limit(direction.opposite()));
        if limit < bounds.limit(direction) {
            self.trail.push(Change { column, direction, before: bounds.limit(direction) });
            self.set_limit::<true>(column, direction, limit);
        }
    }

    /// Sends a column to its bound in this direction, and propagates.
    pub fn assume(&mut self, column: usize, direction: Direction) -> Result<(), Conflict> {
        self.narrow(column, direction.opposite(), -self.bounds[column].limit(direction));
        self.propagate()
    }

    fn set_limit<const QUEUE: bool>(&mut self, column: usize, direction: Direction, limit: f64) {
        let (before, after) = (split(-self.bounds[column].limit(direction)), split(-limit));
        let (gain, unbounded) = (after.0 - before.0, after.1 - before.1);
        self.bounds[column] = self.bounds[column].with_limit(direction, limit);
        let occurrences =
            &self.occurrences[self.column_starts[column]..self.column_starts[column + 1]];
        for &(row, position) in occurrences {
            let (line, value) = (&mut self.rows[row as usize], self.terms[position as usize].1);
            let side = direction.times(value).opposite();
            let least = &mut line.least[side as usize];
            *least = (least.0 + value.abs() * gain, least.1 + unbounded);
            if QUEUE && line.may_narrow(side) {
                self.queue.push(row as usize);
            }
        }
        self.work += occurrences.len();
    }

    pub fn propagate(&mut self) -> Result<(), Conflict> {
        let (mut result, limit) = (Ok(()), self.work + EFFORT * self.terms.len());
        while let Some(row) = self.queue.pop() {
            for side in Direction::BOTH {
                if result.is_ok() && self.work <= limit && self.rows[row].may_narrow(side) {
                    result = self.propagate_side(row, side);
                }
            }
        }
        result
    }

    /// The least signed activity without its unbounded terms, their number, and its noise.
    fn least(&mut self, row: usize, side: Direction) -> (f64, i32, f64) {
        let line = &self.rows[row];
        let (mut sum, mut unbounded, mut magnitude) = (0.0, 0, 0.0);
        for &(column, value) in &self.terms[line.terms.clone()] {
            let limit = self.bounds[column].limit(side.times(value).opposite());
            let (finite, infinite) = split(-value.abs() * limit);
            (sum, unbounded) = (sum + finite, unbounded + infinite);
            magnitude += finite.abs() + sum.abs();
        }
        self.work += line.terms.len();
        (sum, unbounded, line.noise + LAST_DIGIT * magnitude)
    }

    fn propagate_side(&mut self, row: usize, side: Direction) -> Result<(), Conflict> {
        let (least, unbounded, noise) = self.least(row, side);
        let room = self.rows[row].sides.limit(side) - least + noise;
        if unbounded == 0 && room < -FEASIBILITY {
            return Err(Conflict);
        }
        for position in self.rows[row].terms.clone() {
            let (column, value) = self.terms[position];
            let (bounds, weight) = (self.bounds[column], value.abs());
            if unbounded == 0 && weight * bounds.width() <= room {
                continue;
            }
            let direction = side.times(value);
            let (start, own_unbounded) = split(-bounds.limit(direction.opposite()));
            if own_unbounded != unbounded {
                continue;
            }
            if self.integer[column] {
                let limit = start + whole_steps(room, weight);
                if limit.abs() <= LARGEST_BOUND {
                    self.narrow(column, direction, limit);
                }
            } else if unbounded == 0 && room <= (2.0 * noise).min(SAME * weight) {
                self.narrow(column, direction, start);
            } else if bounds.gains_from(direction, start + room / weight) {
                self.narrow(column, direction, start + room / weight);
            }
        }
        Ok(())
    }

    /// For a row with one side: that side and the distance, if it is at least `least`, that the
    /// activity must keep from it, with its noise.
    pub fn sure_slack(&mut self, row: usize, least: f64) -> Option<(Direction, f64, f64)> {
        let line = &self.rows[row];
        let side = match (line.sides.lower.is_finite(), line.sides.upper.is_finite()) {
            (true, false) => Direction::Down,
            (false, true) => Direction::Up,
            _ => return None,
        };
        let (limit, (estimate, unbounded)) =
            (line.sides.limit(side), line.least[side.opposite() as usize]);
        if unbounded > 0 || limit + estimate < least {
            return None;
        }
        let (sum, _, noise) = self.least(row, side.opposite());
        (limit + sum >= least).then_some((side, limit + sum, noise))
    }

    /// Adds `amount * (column - origin)` to a row that holds the column.
    pub fn add_term(&mut self, row: usize, column: usize, amount: f64, origin: f64) {
        let line = &mut self.rows[row];
        if let Some(term) = self.terms[line.terms.clone()].iter_mut().find(|term| term.0 == column)
        {
            term.1 += amount;
            line.sides = line.sides.shifted(amount * origin);
            line.noise += LAST_DIGIT * (amount * origin).abs();
            self.refresh(row);
        }
    }
}
