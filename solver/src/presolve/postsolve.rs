//! The record of removed columns, replayed backwards to restore their values.

use std::ops::Range;

use breakline_model::{Function, Shape};

use super::matrix::Entry;
use crate::numerics::interval::Interval;
use crate::numerics::tolerance::ZERO;

/// Terms are kept as ranges of [`Undoing::terms`].
#[derive(Clone, Debug)]
enum Record {
    /// The column moves to the nearest value within these bounds.
    Confine { column: usize, bounds: Interval },
    /// The column equals the offset plus the terms.
    Define { column: usize, offset: f64, terms: Range<usize>, integer: bool },
    /// The column moves to the nearest value at which it and the terms lie within the sides.
    Satisfy { column: usize, pivot: f64, terms: Range<usize>, sides: Interval, integer: bool },
    /// The output takes the function's value.
    Evaluate(Box<Function>),
    /// Forwards only: nothing is lost by moving the column to within these bounds.
    Cap { column: usize, bounds: Interval },
    /// Forwards only: `substitute` changes by `rate` times the column's way to `target`.
    Exchange { column: usize, target: f64, substitute: usize, rate: f64 },
}

#[derive(Clone, Debug, Default)]
pub(super) struct Undoing {
    steps: Vec<Record>,
    terms: Vec<(usize, f64)>,
}

impl Undoing {
    pub fn confine(&mut self, column: usize, bounds: Interval) {
        self.steps.push(Record::Confine { column, bounds });
    }

    pub fn define(&mut self, column: usize, offset: f64, terms: &[(usize, f64)], integer: bool) {
        let terms = self.store(terms.iter().copied());
        self.steps.push(Record::Define { column, offset, terms, integer });
    }

    pub fn satisfy(
        &mut self,
        pivot: Entry,
        row: impl Iterator<Item = Entry>,
        sides: Interval,
        integer: bool,
    ) {
        let Entry { column, value: pivot, .. } = pivot;
        let terms = self.store(row.filter(|e| e.column != column).map(|e| (e.column, e.value)));
        self.steps.push(Record::Satisfy { column, pivot, terms, sides, integer });
    }

    pub fn evaluate(&mut self, function: &Function) {
        self.steps.push(Record::Evaluate(Box::new(function.clone())));
    }

    pub fn cap(&mut self, column: usize, bounds: Interval) {
        self.steps.push(Record::Cap { column, bounds });
    }

    pub fn exchange(&mut self, column: usize, target: f64, substitute: usize, rate: f64) {
        self.steps.push(Record::Exchange { column, target, substitute, rate });
    }

    fn store(&mut self, terms: impl Iterator<Item = (usize, f64)>) -> Range<usize> {
        let start = self.terms.len();
        self.terms.extend(terms);
        start..self.terms.len()
    }

    fn sum(&self, terms: &Range<usize>, values: &[f64]) -> f64 {
        self.terms[terms.clone()].iter().map(|&(column, factor)| factor * values[column]).sum()
    }

    /// Fills in the removed columns, which must be zero on entry.
    pub fn restore(&self, values: &mut [f64]) {
        for step in self.steps.iter().rev() {
            match *step {
                Record::Confine { column, bounds } => {
                    values[column] = bounds.nearest(values[column])
                }
                Record::Define { column, offset, ref terms, integer } => {
                    let value = offset + self.sum(terms, values);
                    let whole = integer && (value - value.round()).abs() <= ZERO;
                    values[column] = if whole { value.round() } else { value };
                }
                Record::Satisfy { column, pivot, ref terms, sides, integer } => {
                    let allowed = sides.shifted(-self.sum(terms, values)).over(pivot);
                    let margin = ZERO / pivot.abs().max(1.0);
                    let allowed = if integer { allowed.whole(margin) } else { allowed };
                    values[column] = allowed.nearest(values[column]);
                }
                Record::Evaluate(ref function) => {
                    values[function.output.index()] = match &function.shape {
                        Shape::Curve(x, curve) => curve.evaluate(values[x.index()]),
                        Shape::Surface([x, y], surface) => {
                            surface.evaluate(values[x.index()], values[y.index()])
                        }
                    };
                }
                Record::Cap { .. } | Record::Exchange { .. } => {}
            }
        }
    }

    /// Makes the moves that justified removing feasible points.
    pub fn advance(&self, values: &mut [f64]) {
        for step in &self.steps {
            match *step {
                Record::Cap { column, bounds } => {
                    values[column] = values[column].clamp(bounds.lower, bounds.upper)
                }
                Record::Exchange { column, target, substitute, rate }
                    if !values[column].is_nan() =>
                {
                    values[substitute] += rate * (target - values[column]);
                }
                _ => {}
            }
        }
    }
}
