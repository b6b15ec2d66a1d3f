//! The search for the period and the references that make a cut most violated.

use breakline_lp::Row;

use super::equation::Equation;
use super::sawtooth::Sawtooth;
use crate::numerics::tolerance::CUT_VIOLATION;
use crate::relaxation::Relaxation;

/// Periods spread evenly, in ratio, from a tenth of the widest part to just beyond it.
const SPREAD_PERIODS: u32 = 24;
/// Periods taken from the distances between the points that the LP mixes.
const MOST_NATURAL_PERIODS: usize = 24;
/// How many of a block's heaviest points are tried as its reference.
const REFERENCES: usize = 3;
/// How many of the best periods get their references tuned, and how many of those become cuts.
const TUNED_PERIODS: usize = 6;
const BUILT_CUTS: usize = 2;
/// Each tuned reference costs a pass over the equation, so a long one has only so many.
const MOST_TUNED_PARTS: usize = 64;

pub struct Tuner {
    step: Option<f64>,
    round: usize,
    /// The parts that mix points.
    mixed: Vec<usize>,
    periods: Vec<f64>,
    /// Periods with the left-hand side they give on the LP's solution.
    ranked: Vec<(f64, f64)>,
    /// Per point of the mixed parts, its distance from its reference, and its weight.
    offsets: Vec<f64>,
    weights: Vec<f64>,
    pub work: u64,
}

impl Tuner {
    pub fn new(step: Option<f64>, round: usize) -> Tuner {
        let (mixed, periods, ranked, offsets, weights) = Default::default();
        Tuner { step, round, mixed, periods, ranked, offsets, weights, work: 0 }
    }

    /// The most violated cut found on an equation, with its violation.
    pub fn best_cut(
        &mut self,
        equation: &Equation,
        relaxation: &Relaxation<'_>,
    ) -> Option<(f64, Row)> {
        self.mixed.clear();
        self.mixed.extend(
            (0..equation.parts.len()).filter(|&part| equation.parts[part].support.len() > 1),
        );
        self.work += 300 + 40 * equation.parts.len() as u64;
        if self.mixed.is_empty() || equation.parts.iter().any(|part| part.support.is_empty()) {
            return None;
        }
        self.list_periods(equation, relaxation);
        let heaviest: Vec<f64> =
            equation.parts.iter().map(|part| equation.support[part.support.start].0).collect();
        let mut references = heaviest.clone();
        self.ranked.clear();
        let residual = self.lay_out(equation, &references);
        for k in 0..self.periods.len() {
            let side = self.left_side(equation, self.periods[k], residual);
            self.ranked.push((side, self.periods[k]));
        }
        self.ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        self.ranked.truncate(TUNED_PERIODS);
        let mut tuned: Vec<(f64, f64, Vec<f64>)> = Vec::new();
        for k in 0..self.ranked.len() {
            references.copy_from_slice(&heaviest);
            let side = self.improve_references(equation, self.ranked[k], &mut references);
            tuned.push((side, self.ranked[k].1, references.clone()));
        }
        tuned.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut best: Option<(f64, Row)> = None;
        for (side, period, references) in tuned.iter().take(BUILT_CUTS) {
            // Covering the peaks can only take away from the violation.
            if 1.0 - side <= best.as_ref().map_or(CUT_VIOLATION, |best| 1.1 * best.0) {
                break;
            }
            let cut = Sawtooth::new(*period, equation.side - references.iter().sum::<f64>())?
                .cut(equation, references, relaxation);
            self.work +=
                cut.1.point_terms.iter().map(|term| 50 + 8 * term.1.len() as u64).sum::<u64>();
            if cut.0 > best.as_ref().map_or(CUT_VIOLATION, |best| best.0) {
                best = Some(cut);
            }
        }
        best
    }

    fn list_periods(&mut self, equation: &Equation, relaxation: &Relaxation<'_>) {
        let widest = equation
            .parts
            .iter()
            .map(|part| equation.span(part, &relaxation.problem))
            .fold(0.0, f64::max);
        self.periods.clear();
        for &part in &self.mixed {
            let support = &equation.support[equation.parts[part].support.clone()];
            for (k, first) in support.iter().enumerate().take(REFERENCES) {
                self.periods.extend(
                    support[k + 1..]
                        .iter()
                        .map(|second| (second.0 - first.0).abs())
                        .filter(|&period| period > 0.05 * widest),
                );
            }
        }
        self.periods.truncate(MOST_NATURAL_PERIODS);
        // The spread shifts from round to round, so that over the rounds it is a finer one.
        let ratio = 12f64.powf(1.0 / f64::from(SPREAD_PERIODS));
        let first = 0.1 * widest * ratio.powf((self.round as f64 * 0.618).fract());
        let spread = std::iter::successors(Some(first), |period| Some(period * ratio))
            .take(SPREAD_PERIODS as usize);
        self.periods.extend(
            spread.map(|period| self.step.map_or(period, |step| (period / step).round() * step)),
        );
        self.periods.retain(|&period| period > 1e-9 * equation.magnitude);
        self.periods.sort_by(f64::total_cmp);
        self.periods.dedup_by(|later, first| *later - *first < 1e-9 * *first);
    }

    /// Lists the mixed parts' points, and returns what the references leave of the equation's side.
    fn lay_out(&mut self, equation: &Equation, references: &[f64]) -> f64 {
        self.offsets.clear();
        self.weights.clear();
        for &part in &self.mixed {
            let support = &equation.support[equation.parts[part].support.clone()];
            self.offsets.extend(support.iter().map(|point| point.0 - references[part]));
            self.weights.extend(support.iter().map(|point| point.1));
        }
        equation.side - references.iter().sum::<f64>()
    }

    #[inline]
    fn left_side(&mut self, equation: &Equation, period: f64, residual: f64) -> f64 {
        self.work += 15 + (self.offsets.len() + equation.distances.len()) as u64;
        let Some(sawtooth) = Sawtooth::new(period, residual) else { return f64::INFINITY };
        let on_points: f64 = self
            .offsets
            .iter()
            .zip(&self.weights)
            .map(|(&offset, weight)| weight * sawtooth.at(offset))
            .sum();
        on_points
            + equation
                .distances
                .iter()
                .filter(|distance| distance.value > 0.0)
                .map(|distance| sawtooth.on(distance) * distance.value)
                .sum::<f64>()
    }

    /// Moves one reference at a time to another heavy point while that lowers the left-hand side.
    fn improve_references(
        &mut self,
        equation: &Equation,
        (mut side, period): (f64, f64),
        references: &mut [f64],
    ) -> f64 {
        let mut residual = self.lay_out(equation, references);
        let mut start = 0;
        for k in 0..self.mixed.len().min(MOST_TUNED_PARTS) {
            let part = self.mixed[k];
            let support = &equation.support[equation.parts[part].support.clone()];
            let measure_from = |offsets: &mut [f64], reference: f64| {
                offsets[start..]
                    .iter_mut()
                    .zip(support)
                    .for_each(|(offset, point)| *offset = point.0 - reference);
            };
            for &(other, _) in support.iter().take(REFERENCES).skip(1) {
                measure_from(&mut self.offsets, other);
                let moved = residual + references[part] - other;
                let found = self.left_side(equation, period, moved);
                if found < side - 1e-9 {
                    (side, residual, references[part]) = (found, moved, other);
                }
            }
            measure_from(&mut self.offsets, references[part]);
            start += support.len();
        }
        side
    }
}
