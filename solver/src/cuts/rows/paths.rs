//! Path aggregation (Marchand and Wolsey 2001): starting from a tight row, other rows eliminate
//! the continuous columns that are far from their bounds, until the sum yields a cut.

use super::generator::Generator;
use super::implications::VariableBound;
use super::round::Round;
use crate::numerics::interval::Side;
use crate::numerics::tolerance::FEASIBILITY;

/// The most rows in one sum.
const LONGEST_PATH: usize = 6;

/// The most that one row may be weighted against another.
const LARGEST_WEIGHT: f64 = 1e4;

/// A sum longer than this is not extended.
const MOST_TERMS: usize = 1_000;

/// Remembers which of the model's rows have been a poor start.
#[derive(Clone, Debug)]
pub(super) struct Aggregator {
    /// Per row, the tries in succession that gave no cut.
    failures: Vec<u32>,
    rounds: usize,
    /// Where the last round ran out of effort.
    next_start: usize,
}

/// Per continuous column off its bounds, the tight rows that hold it, with its coefficient.
type Links = Vec<Vec<(usize, f64)>>;

impl Aggregator {
    pub fn new(rows: usize) -> Aggregator {
        Aggregator { failures: vec![0; rows], rounds: 0, next_start: 0 }
    }

    pub fn separate(&mut self, generator: &mut Generator<'_>, effort: usize) {
        let (round, limit) = (generator.round, generator.work + effort);
        let links = self.links(round);
        self.rounds += 1;
        for row in (self.next_start..self.failures.len()).chain(0..self.next_start) {
            if generator.work > limit {
                self.next_start = row;
                break;
            }
            let period = 1 + self.failures[row] as usize / 2;
            if is_promising(round, row) && (self.rounds + row).is_multiple_of(period) {
                let found = self.follow(row, &links, generator);
                self.failures[row] = if found { 0 } else { self.failures[row] + 1 };
            }
        }
    }

    fn links(&self, round: &Round<'_>) -> Links {
        let mut links = vec![Vec::new(); round.columns];
        for row in (0..self.failures.len()).filter(|&row| round.slack(row).freedom() <= FEASIBILITY)
        {
            for &(column, value) in round.rows[row].terms {
                let variable = &round.variables[column];
                if !variable.integer && variable.freedom() > FEASIBILITY {
                    links[column].push((row, value));
                }
            }
        }
        links
    }

    fn follow(&self, start: usize, links: &Links, generator: &mut Generator<'_>) -> bool {
        let round = generator.round;
        generator.equation.clear();
        generator.add_row(start, 1.0);
        let [below, above] = round.slack(start).distances;
        let sides: &[Side] = match round.slack(start).bounds.is_point() {
            true => &Side::BOTH,
            false if below < above => &[Side::Lower],
            false => &[Side::Upper],
        };
        for length in 1..=LONGEST_PATH {
            let sides = if length == 1 { sides } else { &Side::BOTH };
            if sides.iter().filter(|&&side| generator.try_side(side)).count() > 0 {
                return true;
            }
            let Some((row, weight)) = self.next_row(links, generator) else { break };
            generator.add_row(row, weight);
        }
        false
    }

    /// The row, and its weight, that eliminates the term furthest from its bounds. Where several
    /// can, successive rounds take turns.
    fn next_row(&self, links: &Links, generator: &Generator<'_>) -> Option<(usize, f64)> {
        let (round, equation) = (generator.round, &generator.equation);
        if equation.len() > MOST_TERMS {
            return None;
        }
        let (mut best, mut furthest) = (None, 0.0);
        for (column, coefficient) in equation.terms().filter(|term| term.0 < round.columns) {
            let (rows, distance) =
                (&links[column], round.variables[column].freedom() * coefficient.abs());
            if rows.is_empty() || distance <= furthest {
                continue;
            }
            let (later, first) = rows.split_at(self.rounds % rows.len());
            let weighted =
                first.iter().chain(later).map(|&(row, value)| (row, -coefficient / value));
            let usable = |&(row, weight): &(usize, f64)| {
                equation.coefficient(round.columns + row) == 0.0
                    && (1.0 / LARGEST_WEIGHT..=LARGEST_WEIGHT).contains(&weight.abs())
            };
            if let Some(choice) = weighted.into_iter().find(usable) {
                (best, furthest) = (Some(choice), distance);
            }
        }
        best
    }
}

/// Whether a row is nearly tight and holds something that a cut could act on.
fn is_promising(round: &Round<'_>, row: usize) -> bool {
    let mut loosest = 0.0_f64;
    for &(column, value) in round.rows[row].terms {
        let variable = &round.variables[column];
        let switched = |link: &Option<VariableBound>| {
            link.is_some_and(|link| round.variables[link.switch].is_fractional())
        };
        let open = match variable.integer {
            true => variable.is_fractional(),
            false => variable.freedom() > FEASIBILITY || variable.links.iter().any(switched),
        };
        if open {
            loosest = loosest.max(if variable.integer { value.abs() / 2.0 } else { FEASIBILITY });
        }
    }
    round.slack(row).freedom() * round.steps[row] < loosest
}
