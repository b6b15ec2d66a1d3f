//! An interior-point method and a crossover, which together guess an optimal basis.
//!
//! Nothing here is trusted: the simplex starts from the guess, and proves what it reports.

mod crossover;
mod newton;
mod path;

use std::ops::Range;

pub use crossover::{Standing, complete_basis, cross_over};
pub use newton::Analysis;
pub use path::follow_path;

use crate::Lines;

/// A column with more entries would fill the normal equations, and is kept out of them.
pub const DENSE_COLUMN: usize = 40;

/// The program `min cost x` with `A x = sides` and `lower <= x <= upper`.
#[derive(Debug, Default)]
pub struct StandardForm {
    pub columns: Lines,
    pub rows: Lines,
    pub sides: Vec<f64>,
    pub cost: Vec<f64>,
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    /// The columns from this one on are the slacks of equations, fixed at zero.
    pub movable: usize,
    /// Per row, some columns. Any choice of one for each row is a basis.
    pub leaders: Vec<Range<usize>>,
}

impl StandardForm {
    fn is_dense(&self, column: usize) -> bool {
        self.columns.length(column) > DENSE_COLUMN
    }

    /// Subtracts `A x` from `target`.
    fn subtract_product(&self, x: &[f64], target: &mut [f64]) {
        for (column, &value) in x.iter().enumerate() {
            self.columns.line(column).for_each(|(row, entry)| target[row] -= entry * value);
        }
    }

    /// The work of one pass over the matrix and its vectors.
    fn pass_work(&self) -> u64 {
        (self.columns.nonzeros() + 2 * self.movable + self.sides.len()) as u64
    }
}

/// Counts work, and asks whether to stop about once a millisecond of it.
pub struct Effort<'a> {
    pub work: u64,
    next_poll: u64,
    should_stop: &'a dyn Fn() -> bool,
}

impl Effort<'_> {
    pub fn new(should_stop: &dyn Fn() -> bool) -> Effort<'_> {
        Effort { work: 0, next_poll: 0, should_stop }
    }

    /// Adds work. Returns nothing if it is time to stop.
    fn spend(&mut self, work: u64) -> Option<()> {
        const POLL_INTERVAL: u64 = 1_000_000;
        self.work += work;
        if self.work >= self.next_poll {
            (!(self.should_stop)()).then_some(())?;
            self.next_poll = self.work + POLL_INTERVAL;
        }
        Some(())
    }
}

fn largest(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |most, value| if value.abs() > most { value.abs() } else { most })
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn add_multiple(target: &mut [f64], factor: f64, step: &[f64]) {
    target.iter_mut().zip(step).for_each(|(value, step)| *value += factor * step);
}
