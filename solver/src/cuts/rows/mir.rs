//! Complemented mixed-integer rounding (Marchand and Wolsey 2001).
//!
//! With `f` the fraction of `capacity / d`, the function `F(a) = (1 - f) floor(a / d) +
//! max(frac(a / d) - f, 0)` is superadditive, so `sum F(weight) t + continuous / d <= F(capacity)`.
//! On a row of the tableau, `d = 1` gives Gomory's mixed-integer cut.

use super::knapsack::Knapsack;
use crate::numerics::tolerance::FEASIBILITY;

/// Nearer to a whole number than this, the fraction magnifies rounding errors too much.
const LEAST_FRACTION: f64 = 0.005;

/// Beyond this many divisors, the capacity has too few digits left for a fraction.
const LARGEST_QUOTIENT: f64 = 1e7;

/// The most weights tried as divisors, and the most terms tried from their other end.
const MOST_DIVISORS: usize = 8;
const MOST_COMPLEMENTS: usize = 12;

/// The efficacy that the first divisor has to beat.
const LEAST_EFFICACY: f64 = 1e-5;

#[derive(Clone, Copy)]
struct Rounding {
    inverse: f64,
    fraction: f64,
}

/// `f64::floor` is a library call on the oldest x86-64, and this is the innermost loop.
fn floor(value: f64) -> f64 {
    let truncated = (value as i64) as f64;
    if truncated > value { truncated - 1.0 } else { truncated }
}

impl Rounding {
    fn new(capacity: f64, divisor: f64) -> Option<Rounding> {
        let inverse = divisor.recip();
        let quotient = capacity * inverse;
        let fraction = quotient - floor(quotient);
        let usable = (LEAST_FRACTION..=1.0 - LEAST_FRACTION).contains(&fraction);
        (usable && quotient.abs() <= LARGEST_QUOTIENT).then_some(Rounding { inverse, fraction })
    }

    fn apply(self, weight: f64) -> f64 {
        let quotient = weight * self.inverse;
        let whole = floor(quotient);
        (1.0 - self.fraction) * whole + (quotient - whole - self.fraction).max(0.0)
    }
}

/// The search for the best divisor and complementation.
struct DivisorSearch<'a> {
    knapsack: &'a mut Knapsack,
    /// The first integers are those that are off their bounds.
    active: usize,
    continuous_activity: f64,
    continuous_square: f64,
    best: Option<f64>,
    efficacy: f64,
}

impl DivisorSearch<'_> {
    /// Keeps the divisor if it is the best so far.
    fn try_divisor(&mut self, divisor: f64) -> bool {
        let Some(rounding) = Rounding::new(self.knapsack.capacity, divisor) else { return false };
        let mut violation =
            self.continuous_activity * rounding.inverse - rounding.apply(self.knapsack.capacity);
        let mut square = self.continuous_square * rounding.inverse * rounding.inverse;
        let (active, resting) = self.knapsack.integers.split_at(self.active);
        for term in active {
            let weight = rounding.apply(term.weight);
            violation += weight * term.value;
            square += weight * weight;
        }
        if violation <= self.efficacy * square.sqrt() {
            return false;
        }
        // A positive weight on a term at zero only strengthens the cut.
        let negative = resting.iter().filter(|term| term.weight < 0.0);
        square += negative.map(|term| rounding.apply(term.weight).powi(2)).sum::<f64>();
        let better = violation > self.efficacy * square.sqrt() * (1.0 + FEASIBILITY);
        if better {
            (self.best, self.efficacy) = (Some(divisor), violation / square.sqrt());
        }
        better
    }

    fn try_weights(&mut self) {
        let mut tried = [0.0; MOST_DIVISORS];
        let mut count = 0;
        for index in 0..self.active {
            let divisor = self.knapsack.integers[index].weight.abs();
            let is_new =
                tried[..count].iter().all(|old| (old - divisor).abs() > FEASIBILITY * divisor);
            if is_new && count < MOST_DIVISORS {
                tried[count] = divisor;
                count += 1;
                self.try_divisor(divisor);
            }
        }
        let largest =
            self.knapsack.integers.iter().map(|term| term.weight.abs()).fold(0.0, f64::max);
        self.try_divisor(largest);
        self.try_divisor(largest + 1.0);
        self.try_divisor(1.0);
    }

    fn try_complements(&mut self, divisor: f64) {
        for index in 0..self.active.min(MOST_COMPLEMENTS) {
            let (term, capacity) = (self.knapsack.integers[index], self.knapsack.capacity);
            if term.range.is_finite()
                && (term.weight * term.range).abs() <= LARGEST_QUOTIENT * divisor
            {
                self.knapsack.capacity += self.knapsack.integers[index].complement();
                if !self.try_divisor(divisor) {
                    (self.knapsack.integers[index], self.knapsack.capacity) = (term, capacity);
                }
            }
        }
    }
}

/// Turns the knapsack into its best rounding, if one is violated.
pub(super) fn round(knapsack: &mut Knapsack) -> Option<()> {
    let mut active = 0;
    for index in 0..knapsack.integers.len() {
        if knapsack.integers[index].value > FEASIBILITY {
            knapsack.integers.swap(active, index);
            active += 1;
        }
    }
    knapsack.integers[..active].sort_by(|a, b| b.value.total_cmp(&a.value));
    let continuous_activity = knapsack.continuous_activity();
    let continuous_square = knapsack.continuous.iter().map(|term| term.weight * term.weight).sum();
    let mut search = DivisorSearch {
        knapsack,
        active,
        continuous_activity,
        continuous_square,
        best: None,
        efficacy: LEAST_EFFICACY,
    };
    search.try_weights();
    let divisor = search.best?;
    for factor in [0.5, 0.25, 0.125, 2.0, 4.0] {
        search.try_divisor(factor * divisor);
    }
    search.try_complements(search.best?);
    let divisor = search.best?;

    let rounding = Rounding::new(knapsack.capacity, divisor)?;
    let scale = 1.0 / (1.0 - rounding.fraction);
    knapsack.integers.iter_mut().for_each(|term| term.weight = scale * rounding.apply(term.weight));
    knapsack.continuous.iter_mut().for_each(|term| term.weight *= scale * rounding.inverse);
    knapsack.capacity = floor(knapsack.capacity * rounding.inverse);
    Some(())
}
