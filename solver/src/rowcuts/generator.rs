//! Tries every way of cutting on a sum of rows, and collects the cuts of one round.

use breakline_model::FEASIBILITY;

use super::implications::Implications;
use super::knapsack::Knapsack;
use super::round::Round;
use super::selection::Candidate;
use super::sum::Sum;
use super::{cover, flow, mir};
use crate::presolve::interval::Direction;

/// Multipliers below this share of the largest are rounding errors of the LP.
const LEAST_MULTIPLIER: f64 = 1e-11;

pub(super) struct Generator<'a> {
    pub round: &'a Round<'a>,
    /// The sum of rows to cut on, which equals zero.
    pub equation: Sum,
    scratch: Sum,
    loaded: Knapsack,
    working: Knapsack,
    candidates: Vec<Candidate>,
}

impl<'a> Generator<'a> {
    pub fn new(round: &'a Round<'a>) -> Generator<'a> {
        Generator {
            round,
            equation: Sum::new(round.variables.len()),
            scratch: Sum::new(round.variables.len()),
            loaded: Knapsack::default(),
            working: Knapsack::default(),
            candidates: Vec::new(),
        }
    }

    pub fn into_candidates(self) -> Vec<Candidate> {
        self.candidates
    }

    /// Collects a valid inequality in the columns, if it makes a good cut.
    pub fn offer(&mut self, terms: impl IntoIterator<Item = (usize, f64)>, upper: f64) {
        self.scratch.clear();
        terms.into_iter().for_each(|(column, value)| self.scratch.add(column, value));
        self.scratch.add_to_upper(upper);
        self.candidates.extend(Candidate::new(self.round, &self.scratch));
    }

    /// Offers the plain and variable bounds that propagation has found and the LP does not know.
    pub fn offer_violated_bounds(&mut self, implications: &Implications) {
        let round = self.round;
        for (column, variable) in round.variables[..round.columns].iter().enumerate() {
            for direction in Direction::BOTH {
                let limit = variable.bounds.limit(direction);
                if direction.sign() * variable.value > limit + FEASIBILITY {
                    self.offer([(column, direction.sign())], limit);
                }
            }
        }
        for bound in implications.variable_bounds() {
            if round.distance_to(bound) < -FEASIBILITY {
                self.offer(
                    [(bound.column, bound.direction.sign()), (bound.switch, -bound.slope)],
                    bound.offset,
                );
            }
        }
    }

    /// Cuts on the rows with these weights.
    pub fn try_combination(&mut self, weights: &[(usize, f64)]) {
        let least = LEAST_MULTIPLIER * weights.iter().map(|pair| pair.1.abs()).fold(0.0, f64::max);
        self.equation.clear();
        for &(row, weight) in weights.iter().filter(|pair| pair.1.abs() > least) {
            self.equation.add_row(self.round, row, weight);
        }
        let [down, up] = Direction::BOTH.map(|side| self.best_cut(side, false));
        self.candidates.extend(Candidate::better(down, up));
    }

    /// Cuts on one side of the equation, and says whether that gave a cut.
    pub fn try_side(&mut self, side: Direction) -> bool {
        let cut = self.best_cut(side, true);
        cut.map(|cut| self.candidates.push(cut)).is_some()
    }

    fn best_cut(&mut self, side: Direction, with_flows: bool) -> Option<Candidate> {
        let mut best = None;
        if self.loaded.load(self.round, &self.equation, side, &mut self.scratch).is_some()
            && self.loaded.integers.iter().any(|term| term.value > FEASIBILITY)
        {
            for method in [cover::lift, mir::round] {
                self.working.copy_from(&self.loaded);
                best = Candidate::better(
                    best,
                    method(&mut self.working).and_then(|()| self.candidate()),
                );
            }
        }
        if with_flows {
            let lifted =
                flow::lift(self.round, &self.equation, side, &mut self.working, &mut self.scratch);
            best = Candidate::better(best, lifted.and_then(|()| self.candidate()));
        }
        best
    }

    fn candidate(&mut self) -> Option<Candidate> {
        if self.working.violation() <= FEASIBILITY {
            return None;
        }
        self.working.write(self.round, &mut self.scratch);
        Candidate::new(self.round, &self.scratch)
    }
}
