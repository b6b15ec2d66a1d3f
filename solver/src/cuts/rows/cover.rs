//! Lifted cover inequalities.
//!
//! A *cover* is a set of integers that cannot all be at their upper bounds without help from the
//! continuous terms. Measured from those bounds, its terms have negative weights, all others have
//! positive ones, and the capacity is minus the cover's *excess*. Both lifting functions are
//! superadditive, so the order of lifting does not matter.

use super::knapsack::{Knapsack, Term};
use crate::numerics::tolerance::{FEASIBILITY, LAST_DIGIT, ZERO};

/// An excess below this, or below this share of the knapsack's size, may be a rounding error.
const LEAST_EXCESS: f64 = 10.0 * FEASIBILITY;
const LEAST_EXCESS_SHARE: f64 = 1e-7;

/// Turns the knapsack into a lifted cover inequality, if it has a cover.
pub(super) fn lift(knapsack: &mut Knapsack) -> Option<()> {
    let excess = choose(knapsack)?;
    let mut cover = knapsack.integers.iter().filter(|term| term.weight < 0.0);
    if knapsack.continuous.is_empty() && cover.all(|term| term.range == 1.0) {
        lift_pure(knapsack, excess)
    } else {
        lift_mixed(knapsack, excess)
    }
}

/// Picks a cover among the terms nearest their upper bounds, and returns its excess.
pub(super) fn choose(knapsack: &mut Knapsack) -> Option<f64> {
    let mut order = Vec::new();
    let mut size = knapsack.capacity.abs();
    for (index, term) in knapsack.integers.iter_mut().enumerate() {
        if term.weight < 0.0 {
            knapsack.capacity += term.complement();
            size += term.weight * term.range;
        }
        if term.value > FEASIBILITY && term.range.is_finite() {
            order.push((index, (1.0 - term.value / term.range).max(0.0), term.weight * term.range));
        }
    }
    knapsack.capacity += LAST_DIGIT * size;
    if !knapsack.capacity.is_finite() || knapsack.capacity < 0.0 {
        return None;
    }
    order.sort_by(|a, b| (a.1 / a.2).total_cmp(&(b.1 / b.2)).then(b.2.total_cmp(&a.2)));
    let least = (LEAST_EXCESS_SHARE * size).max(LEAST_EXCESS);
    let mut excess = -knapsack.capacity;
    let last = order.iter().position(|item| {
        excess += item.2;
        excess > least
    })?;
    order.truncate(last + 1);
    order.sort_by(|a, b| b.1.total_cmp(&a.1).then(a.2.total_cmp(&b.2)));
    for (index, gap, weight) in order {
        if gap > FEASIBILITY && excess - weight > least {
            excess -= weight;
        } else {
            knapsack.capacity += knapsack.integers[index].complement();
        }
    }
    Some(-knapsack.capacity)
}

/// The weights of the cover's binaries, the heaviest first.
fn cover_weights(knapsack: &Knapsack) -> Vec<f64> {
    let binaries = knapsack.integers.iter().filter(|term| is_cover_binary(term));
    let mut weights: Vec<f64> = binaries.map(|term| -term.weight).collect();
    weights.sort_by(|a, b| b.total_cmp(a));
    weights
}

fn is_cover_binary(term: &Term) -> bool {
    term.weight < 0.0 && term.range == 1.0
}

fn partial_sums(weights: impl Iterator<Item = f64>) -> Vec<f64> {
    let add = |sum: &mut f64, weight: f64| {
        *sum += weight;
        Some(*sum)
    };
    weights.scan(0.0, add).collect()
}

/// Letchford and Souli (2019): the heaviest weights are capped so that the cover just fits, and a
/// term counts for as many of the capped weights as it exceeds.
fn lift_pure(knapsack: &mut Knapsack, excess: f64) -> Option<()> {
    let weights = cover_weights(knapsack);
    let (mut heavy, mut cap) = (0.0, 0.0);
    for (index, weight) in weights.iter().enumerate() {
        heavy += weight;
        cap = (heavy - excess) / (index + 1) as f64;
        if weights.get(index + 1).is_none_or(|&next| next <= cap) {
            break;
        }
    }
    let sums = partial_sums(weights.iter().map(|weight| weight.min(cap)));
    let margin = FEASIBILITY + ZERO * sums.last()?;
    let count = |weight: f64| sums.partition_point(|&sum| sum + margin < weight) as f64;
    knapsack.capacity = weights.len() as f64 - 1.0;
    for term in &mut knapsack.integers {
        if term.weight < 0.0 {
            term.weight = -count(-term.weight).max(1.0);
            knapsack.capacity += term.weight;
        } else {
            term.weight = count(term.weight);
        }
    }
    Some(())
}

/// Marchand and Wolsey (1999): no binary of the cover need make up for more than the excess.
pub(super) fn lift_mixed(knapsack: &mut Knapsack, excess: f64) -> Option<()> {
    let sums =
        partial_sums(cover_weights(knapsack).into_iter().take_while(|&weight| weight > excess));
    let last = sums.len().checked_sub(1)?;
    for term in &mut knapsack.integers {
        if is_cover_binary(term) {
            term.weight = term.weight.max(-excess);
        } else if term.weight > 0.0 {
            let passed = sums.partition_point(|&sum| sum <= term.weight).min(last);
            term.weight = passed as f64 * excess + (term.weight - sums[passed] + excess).max(0.0);
        }
    }
    Some(())
}
