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

use crate::domain::{Domain, Narrowing};
use crate::numerics::interval::Interval;
use crate::numerics::tolerance::{FEASIBILITY, is_whole};
use crate::parallel;
use generator::Generator;
use implications::Implications;
use paths::Aggregator;
use round::Round;

/// The unit of one round's effort is this many terms plus the model's nonzeros.
const BASE_EFFORT: usize = 1_000;

/// A round with a smaller unit is over before a thread has started.
const WORTH_A_THREAD: usize = 4_000;

/// Units of effort per round for paths, for the caller's multipliers and for sums modulo two.
const PATH_EFFORT: usize = 2;
const TABLEAU_EFFORT: usize = 2;
const ZERO_HALF_EFFORT: usize = 2;

/// The constraint `lower <= terms <= upper`, where no column appears twice.
#[derive(Clone, Copy, Debug)]
pub struct RowView<'a> {
    /// Columns and their coefficients.
    pub terms: &'a [(usize, f64)],
    /// Least activity.
    pub lower: f64,
    /// Greatest activity.
    pub upper: f64,
}

impl RowView<'_> {
    fn sides(&self) -> Interval {
        Interval::stated(self.lower, self.upper)
    }
}

/// The inequality `terms <= upper`, scaled so that its largest coefficient is near one.
#[derive(Clone, Debug, PartialEq)]
pub struct Inequality {
    /// Columns, in increasing order, and their coefficients.
    pub terms: Vec<(usize, f64)>,
    /// Greatest activity.
    pub upper: f64,
}

/// The effort of handling one term, and of looking at one, in the search's units of work.
const WORK_PER_TERM: usize = 60;
const WORK_PER_LOOK: usize = 12;

/// Finds cuts for one problem, and remembers what it learns from round to round.
#[derive(Clone, Debug)]
pub struct RowSeparator {
    /// Whether a column is declared integer, or is whole in every solution.
    integer: Vec<bool>,
    implications: Implications,
    aggregator: Aggregator,
}

impl RowSeparator {
    /// Studies a problem, given by its domain and its rows.
    pub fn new(domain: &Domain, rows: &[RowView<'_>]) -> RowSeparator {
        let integer = with_implied_integers(&domain.problem.is_integer, rows);
        let implications =
            Implications::new(&domain.problem, &root_bounds(domain, &integer), &integer, rows);
        RowSeparator { integer, implications, aggregator: Aggregator::new(rows.len()) }
    }

    /// Probes the binaries that the point leaves fractional. The domain must stand at the root.
    pub fn probe(&mut self, domain: &mut Domain, point: &[f64]) -> Narrowing {
        self.implications.probe_fractional(domain, point)
    }

    /// Cuts that `point` violates, the best first and no two nearly parallel; and the effort.
    ///
    /// `rows` are the problem's, in the same order, followed by any earlier cuts. The cuts hold
    /// within the root's bounds. Each list of `multipliers` weights some of the rows, as a row of the
    /// basis inverse does.
    pub fn separate(
        &mut self,
        domain: &Domain,
        point: &[f64],
        rows: &[RowView<'_>],
        multipliers: &[Vec<(usize, f64)>],
        threads: usize,
    ) -> (Vec<Inequality>, u64) {
        let round = Round::new(
            point,
            &root_bounds(domain, &self.integer),
            &self.integer,
            rows,
            &self.implications,
        );
        let (effort, implications) =
            (BASE_EFFORT + domain.problem.rows.nonzeros(), &self.implications);
        let threads = if effort > WORTH_A_THREAD { threads } else { 1 };
        // The paths are one job and the other ways another, whatever the number of threads.
        let found = parallel::map(vec![Some(&mut self.aggregator), None], threads, |aggregator| {
            let mut generator = Generator::new(&round);
            if let Some(aggregator) = aggregator {
                generator.offer_violated_bounds(implications);
                cliques::separate(implications, &mut generator);
                aggregator.separate(&mut generator, PATH_EFFORT * effort);
            } else {
                generator.try_combinations(multipliers, TABLEAU_EFFORT * effort);
                generator
                    .try_combinations(&zero_half::combinations(&round), ZERO_HALF_EFFORT * effort);
            }
            (generator.work, generator.into_candidates())
        });
        let (terms, candidates): (Vec<usize>, Vec<_>) = found.into_iter().unzip();
        let looked_at =
            4 * round.variables.len() + rows.iter().map(|row| row.terms.len()).sum::<usize>();
        let work = WORK_PER_TERM * terms.iter().sum::<usize>() + WORK_PER_LOOK * looked_at;
        (selection::select(candidates.into_iter().flatten().collect(), point.len()), work as u64)
    }
}

fn root_bounds(domain: &Domain, integer: &[bool]) -> Vec<Interval> {
    let bounds = domain.problem.cost.ids().map(|column| domain.at_root(column));
    bounds
        .zip(integer)
        .map(|(bounds, &integer)| if integer { bounds.whole(FEASIBILITY) } else { bounds })
        .collect()
}

/// Adds each continuous column that an equation writes as a whole combination of integers.
fn with_implied_integers(declared: &[bool], rows: &[RowView<'_>]) -> Vec<bool> {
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
