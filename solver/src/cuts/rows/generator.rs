//! Tries every way of cutting on a sum of rows, and collects the cuts of one round.

use super::implications::Implications;
use super::knapsack::Knapsack;
use super::round::{Round, is_fractional};
use super::selection::{self, ViolatedCut};
use super::sum::Sum;
use super::{cover, flow, mir};
use crate::numerics::interval::Side;
use crate::numerics::tolerance::FEASIBILITY;

/// Multipliers below this share of the largest are rounding errors of the LP.
const LEAST_MULTIPLIER: f64 = 1e-11;

/// A sum this many times longer than the longest cut is not worth rounding.
const LONGEST_SUM: usize = 2;

/// Handling a term costs about as much as adding this many to a sum.
const ADDITIONS_PER_TERM: usize = 8;

/// Turns a knapsack into a stronger inequality, if it can.
type Strengthening = fn(&mut Knapsack) -> Option<()>;

pub(super) struct Generator<'a> {
    pub round: &'a Round<'a>,
    /// The sum of rows to cut on, which equals zero.
    pub equation: Sum,
    scratch: Sum,
    loaded: Knapsack,
    working: Knapsack,
    candidates: Vec<ViolatedCut>,
    /// Terms handled so far.
    pub work: usize,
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
            work: 0,
        }
    }

    pub fn into_candidates(self) -> Vec<ViolatedCut> {
        self.candidates
    }

    /// Collects a valid inequality in the columns, if it makes a good cut.
    pub fn offer(&mut self, terms: impl IntoIterator<Item = (usize, f64)>, upper: f64) {
        self.scratch.clear();
        terms.into_iter().for_each(|(column, value)| self.scratch.add(column, value));
        self.scratch.add_to_upper(upper);
        self.candidates.extend(ViolatedCut::new(self.round, &self.scratch));
    }

    /// Offers the plain and variable bounds that propagation has found and the LP does not know.
    pub fn offer_violated_bounds(&mut self, implications: &Implications) {
        let round = self.round;
        for (column, variable) in round.variables[..round.columns].iter().enumerate() {
            for direction in Side::BOTH {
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

    /// Rounds weighted sums of rows, in order, until `effort` terms have been handled.
    pub fn try_combinations(&mut self, combinations: &[Vec<(usize, f64)>], effort: usize) {
        let limit = self.work + effort;
        for weights in combinations {
            if self.work > limit {
                break;
            }
            self.try_combination(weights);
        }
    }

    fn try_combination(&mut self, weights: &[(usize, f64)]) {
        let least = LEAST_MULTIPLIER * weights.iter().map(|pair| pair.1.abs()).fold(0.0, f64::max);
        self.equation.clear();
        for &(row, weight) in weights.iter().filter(|pair| pair.1.abs() > least) {
            self.add_row(row, weight);
        }
        if self.equation.terms().count() > LONGEST_SUM * selection::longest_cut(self.round) {
            return;
        }
        let [down, up] = Side::BOTH.map(|side| self.best_cut(side, &[mir::round]));
        self.candidates.extend(ViolatedCut::better(down, up));
    }

    pub fn add_row(&mut self, row: usize, weight: f64) {
        self.equation.add_row(self.round, row, weight);
        self.work += self.round.rows[row].terms.len() / ADDITIONS_PER_TERM;
    }

    /// Cuts on one side of the equation in every way, and says whether that gave a cut.
    pub fn try_side(&mut self, side: Side) -> bool {
        let best = self.best_cut(side, &[cover::lift, mir::round]);
        let flow =
            flow::lift(self.round, &self.equation, side, &mut self.working, &mut self.scratch);
        let best = ViolatedCut::better(best, flow.and_then(|()| self.candidate()));
        best.map(|cut| self.candidates.push(cut)).is_some()
    }

    fn best_cut(&mut self, side: Side, methods: &[Strengthening]) -> Option<ViolatedCut> {
        self.work += self.equation.len();
        self.loaded.load(self.round, &self.equation, side, &mut self.scratch)?;
        if !self.loaded.integers.iter().any(|term| is_fractional(term.value)) {
            return None;
        }
        methods.iter().fold(None, |best, method| {
            self.working.copy_from(&self.loaded);
            ViolatedCut::better(best, method(&mut self.working).and_then(|()| self.candidate()))
        })
    }

    fn candidate(&mut self) -> Option<ViolatedCut> {
        if self.working.violation() <= FEASIBILITY {
            return None;
        }
        self.working.write(self.round, &mut self.scratch);
        self.work += self.scratch.len();
        ViolatedCut::new(self.round, &self.scratch)
    }
}
