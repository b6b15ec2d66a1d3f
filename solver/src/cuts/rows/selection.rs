//! Makes inequalities safe for the LP, and picks those that are worth adding.

use super::Inequality;
use super::round::Round;
use super::sum::Sum;
use crate::numerics::interval::Side;
use crate::numerics::lattice::common_step;
use crate::numerics::tolerance::{FEASIBILITY, LAST_DIGIT, ZERO};

/// A coefficient below this share of the largest is relaxed away.
const LEAST_COEFFICIENT: f64 = 1e-6;

/// Tightening takes no coefficient below this share of the largest.
const LEAST_TIGHTENED: f64 = 1e-4;

/// A side above this multiple of the largest coefficient leaves the violation too few digits.
const LARGEST_SIDE: f64 = 1e9;

/// The least distance from the point to a cut.
const LEAST_EFFICACY: f64 = 1e-5;

/// The longest cut: a base length, and a share of the columns.
const BASE_LENGTH: usize = 400;
const COLUMNS_PER_TERM: usize = 8;

/// In the efficacy, the weight of a column that is at the bound where it eases the cut most.
const RESTING_SHARE: f64 = 0.2;

/// A cut of this length scores half its efficacy, since it slows every later pivot.
const HALVING_LENGTH: f64 = 100.0;

/// The cosine above which a cut is too like a better one.
const MOST_PARALLEL: f64 = 0.9;

/// The most cuts per round.
const MOST_CUTS: usize = 300;

/// The nonzeros of one round's cuts: a base, and a multiple of the columns.
const BASE_NONZEROS: usize = 1_000;
const NONZEROS_PER_COLUMN: usize = 2;

pub(super) fn longest_cut(round: &Round<'_>) -> usize {
    BASE_LENGTH + round.columns / COLUMNS_PER_TERM
}

/// A clean cut that the point violates.
pub(super) struct ViolatedCut {
    cut: Inequality,
    norm: f64,
    /// The distance to the point, among the columns that can move to ease the cut.
    depth: f64,
    /// The same, with some weight on the other columns.
    efficacy: f64,
}

impl ViolatedCut {
    pub fn new(round: &Round<'_>, inequality: &Sum) -> Option<ViolatedCut> {
        let mut cut = Inequality {
            terms: Vec::with_capacity(inequality.len()),
            upper: inequality.safe_limit(round, Side::Upper),
        };
        cut.terms.extend(inequality.terms());
        cut.drop_tiny_terms(round)?;
        if cut.terms.len() > longest_cut(round) {
            return None;
        }
        cut.tighten_coefficients(round);
        cut.round_side(round);
        cut.normalise()?;
        let (mut violation, mut square, mut binding) = (-cut.upper, 0.0, 0.0);
        for &(column, value) in &cut.terms {
            let variable = &round.variables[column];
            violation += value * variable.value;
            square += value * value;
            // A column that would have to leave its bounds to ease the cut is of no help.
            let easing = variable.bounds.end(Side::Lower.times(value));
            if (variable.value - easing).abs() > ZERO {
                binding += value * value;
            }
        }
        let norm = square.sqrt();
        let efficacy = violation / (binding + RESTING_SHARE * (square - binding)).sqrt();
        let depth = violation / binding.sqrt();
        (violation > LEAST_EFFICACY * norm).then_some(ViolatedCut { cut, norm, depth, efficacy })
    }

    /// The more efficacious of two cuts from one sum; but of equally deep ones the longer, which
    /// is lifted further.
    pub fn better(a: Option<ViolatedCut>, b: Option<ViolatedCut>) -> Option<ViolatedCut> {
        a.into_iter().chain(b).reduce(|a, b| {
            let second = match (a.depth - b.depth).abs() <= FEASIBILITY * a.depth {
                true => b.cut.terms.len() > a.cut.terms.len(),
                false => b.efficacy > a.efficacy,
            };
            if second { b } else { a }
        })
    }

    fn score(&self) -> f64 {
        self.efficacy / (1.0 + self.cut.terms.len() as f64 / HALVING_LENGTH)
    }
}

impl Inequality {
    fn largest(&self) -> f64 {
        self.terms.iter().map(|term| term.1.abs()).fold(0.0, f64::max)
    }

    /// Replaces fixed columns and tiny terms by their least values; fails if one has none.
    fn drop_tiny_terms(&mut self, round: &Round<'_>) -> Option<()> {
        let least = LEAST_COEFFICIENT * self.largest();
        let is_only_term = self.terms.len() == 1;
        self.terms.retain(|&(column, value)| {
            let bounds = round.variables[column].bounds;
            let kept = is_only_term || (value.abs() >= least && !bounds.is_point());
            if !kept {
                let term = value * bounds.end(Side::Lower.times(value));
                self.upper += LAST_DIGIT * term.abs() - term;
            }
            kept
        });
        self.upper.is_finite().then_some(())
    }

    /// No integer's coefficient need exceed the amount by which the cut can be violated.
    fn tighten_coefficients(&mut self, round: &Round<'_>) {
        let worst = |&(column, value): &(usize, f64)| {
            round.variables[column].bounds.end(Side::Upper.times(value))
        };
        let (mut excess, mut size) = (-self.upper, self.upper.abs());
        for term in &self.terms {
            excess += term.1 * worst(term);
            size += (term.1 * worst(term)).abs() + excess.abs();
        }
        let (noise, least) = (LAST_DIGIT * size, LEAST_TIGHTENED * self.largest());
        let excess = excess.max(least) + noise;
        for term in self.terms.iter_mut().filter(|term| round.variables[term.0].integer) {
            if term.1.abs() > excess + least {
                let value = excess.copysign(term.1);
                self.upper += (value - term.1) * worst(term);
                term.1 = value;
            }
        }
    }

    fn round_side(&mut self, round: &Round<'_>) {
        if self.terms.iter().all(|term| round.variables[term.0].integer)
            && let Some(step) = common_step(self.terms.iter().map(|term| term.1))
        {
            let steps = self.upper / step;
            let whole = (steps + FEASIBILITY + ZERO * steps.abs()).floor();
            self.upper = self.upper.min(step * whole);
        }
    }

    /// Scales by a power of two, which is exact.
    fn normalise(&mut self) -> Option<()> {
        let largest = Some(self.largest()).filter(|largest| largest.is_normal())?;
        let scale = 2.0_f64.powi(-largest.log2().round() as i32);
        self.terms.iter_mut().for_each(|term| term.1 *= scale);
        self.upper *= scale;
        (self.upper.abs() <= LARGEST_SIDE).then_some(())
    }
}

/// The best candidates, without those nearly parallel to a better one.
pub(super) fn select(mut candidates: Vec<ViolatedCut>, columns: usize) -> Vec<Inequality> {
    candidates.sort_by(|a, b| b.score().total_cmp(&a.score()));
    let mut cuts: Vec<Inequality> = Vec::new();
    // Per column, the chosen cuts that hold it, with its coefficient in their unit normals.
    let mut holders: Vec<Vec<(usize, f64)>> =
        vec![Vec::new(); if candidates.is_empty() { 0 } else { columns }];
    let mut products = Vec::new();
    let mut budget = BASE_NONZEROS + NONZEROS_PER_COLUMN * columns;
    for ViolatedCut { mut cut, norm, .. } in candidates {
        if cut.terms.len() > budget || cuts.len() == MOST_CUTS {
            continue;
        }
        products.clear();
        products.resize(cuts.len(), 0.0);
        for &(column, value) in &cut.terms {
            holders[column].iter().for_each(|&(other, unit)| products[other] += value * unit);
        }
        if products.iter().all(|&product| product <= MOST_PARALLEL * norm) {
            cut.terms.sort_unstable_by_key(|term| term.0);
            cut.terms
                .iter()
                .for_each(|&(column, value)| holders[column].push((cuts.len(), value / norm)));
            budget -= cut.terms.len();
            cuts.push(cut);
        }
    }
    cuts
}
