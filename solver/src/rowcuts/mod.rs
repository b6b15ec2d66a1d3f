//! Cuts for general integer structure, from rows and bounds alone.
//!
//! Most start as a weighted sum of rows, each row an equation with a slack. Whoever chose the
//! weights, the sum is formed here, so a cut's validity never rests on the LP's accuracy. Bounds
//! turn the sum into a mixed knapsack, which is rounded or covered and then written in the
//! columns again. Cliques and implied bounds come from what one binary's value implies.

mod cliques;
mod cover;
mod flow;
mod generator;
mod implications;
mod knapsack;
mod mir;
mod paths;
mod round;
mod selection;
mod sum;
#[cfg(test)]
mod tests;
mod zero_half;

use crate::numerics::interval::{Direction, Interval};
use crate::numerics::tolerance::{FEASIBILITY, LAST_DIGIT, is_whole};
use crate::presolve::propagator::{Conflict, Propagator};
use generator::Generator;
use implications::Implications;
use paths::Paths;
use round::Round;

/// The unit of one round's effort is this many terms plus the model's nonzeros.
const BASE_EFFORT: usize = 3_000;

/// Units of effort per round for paths, for the caller's multipliers and for sums modulo two.
const PATH_EFFORT: usize = 4;
const TABLEAU_EFFORT: usize = 4;
const ZERO_HALF_EFFORT: usize = 2;

/// The constraint `lower <= terms <= upper`, where no column appears twice.
#[derive(Clone, Copy, Debug)]
pub struct Row<'a> {
    /// Columns and their coefficients.
    pub terms: &'a [(usize, f64)],
    /// Least activity.
    pub lower: f64,
    /// Greatest activity.
    pub upper: f64,
}

impl Row<'_> {
    fn sides(&self) -> Interval {
        Interval::stated(self.lower, self.upper)
    }
}

/// The inequality `terms <= upper`, scaled so that its largest coefficient is near one.
#[derive(Clone, Debug, PartialEq)]
pub struct Cut {
    /// Columns, in increasing order, and their coefficients.
    pub terms: Vec<(usize, f64)>,
    /// Greatest activity.
    pub upper: f64,
}

/// Finds cuts for one model, and remembers what it learns from round to round.
#[derive(Clone, Debug)]
pub struct Separator {
    /// Whether a column is declared integer, or is whole in every solution.
    integer: Vec<bool>,
    propagator: Propagator,
    implications: Implications,
    paths: Paths,
    /// Whether propagation has shown that no solution is left.
    exhausted: bool,
}

impl Separator {
    /// Studies a model, given by its columns' bounds and integrality and by its rows.
    pub fn new(lower: &[f64], upper: &[f64], integer: &[bool], rows: &[Row<'_>]) -> Separator {
        let integer = with_implied_integers(integer, rows);
        let columns =
            (0..integer.len()).map(|j| (bounds(lower[j], upper[j], integer[j]), integer[j]));
        let lines = rows.iter().map(|row| {
            (row.terms.iter().copied(), row.sides(), LAST_DIGIT * row.sides().magnitude())
        });
        let mut propagator = Propagator::new(columns, lines);
        let exhausted = propagator.propagate().is_err();
        propagator.commit();
        let implications = Implications::new(&propagator, &integer, rows);
        Separator { integer, propagator, implications, paths: Paths::new(rows.len()), exhausted }
    }

    /// Cuts that `point` violates, the best first and no two nearly parallel.
    ///
    /// `rows` are the model's, in the same order, followed by any earlier cuts. The cuts hold for
    /// every solution within `lower` and `upper`, which may only tighten from call to call. Each
    /// list of `multipliers` weights some of the rows, as a row of the basis inverse does.
    pub fn separate(
        &mut self,
        point: &[f64],
        lower: &[f64],
        upper: &[f64],
        rows: &[Row<'_>],
        multipliers: &[Vec<(usize, f64)>],
    ) -> Vec<Cut> {
        self.exhausted = self.exhausted || self.learn(point, lower, upper).is_err();
        if self.exhausted {
            return Vec::new();
        }
        let round =
            Round::new(point, self.propagator.bounds(), &self.integer, rows, &self.implications);
        let mut generator = Generator::new(&round);
        generator.offer_violated_bounds(&self.implications);
        cliques::separate(&self.implications, &mut generator);
        let effort = BASE_EFFORT + self.propagator.nonzeros();
        self.paths.separate(&mut generator, PATH_EFFORT * effort);
        generator.try_combinations(multipliers, TABLEAU_EFFORT * effort);
        generator.try_combinations(&zero_half::combinations(&round), ZERO_HALF_EFFORT * effort);
        selection::select(generator.into_candidates(), point.len())
    }

    /// Takes in the caller's bounds, and probes the binaries that the point leaves fractional.
    fn learn(&mut self, point: &[f64], lower: &[f64], upper: &[f64]) -> Result<(), Conflict> {
        for (column, &integer) in self.integer.iter().enumerate() {
            let bounds = bounds(lower[column], upper[column], integer);
            for direction in Direction::BOTH {
                self.propagator.narrow(column, direction, bounds.limit(direction));
            }
        }
        self.propagator.propagate()?;
        self.propagator.commit();
        self.implications.probe_fractional(&mut self.propagator, point)
    }
}

fn bounds(lower: f64, upper: f64, integer: bool) -> Interval {
    let stated = Interval::stated(lower, upper);
    if integer { stated.whole(FEASIBILITY) } else { stated }
}

/// Adds each continuous column that an equation writes as a whole combination of integers.
fn with_implied_integers(declared: &[bool], rows: &[Row<'_>]) -> Vec<bool> {
    let mut integer = declared.to_vec();
    for row in rows.iter().filter(|row| row.lower == row.upper) {
        let mut continuous = row.terms.iter().filter(|term| !integer[term.0]);
        if let (Some(&(column, pivot)), None) = (continuous.next(), continuous.next()) {
            let numbers = row.terms.iter().map(|term| term.1).chain([row.lower]);
            integer[column] = numbers.map(|number| number / pivot).all(is_whole);
        }
    }
    integer
}
