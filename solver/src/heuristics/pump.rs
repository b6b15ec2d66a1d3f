//! The feasibility pump (Fischetti, Glover and Lodi 2005), rounding with propagation: round the
//! LP's solution, find the point of the LP nearest to the rounding, and repeat.

use breakline_lp::Status;
use rand::Rng;
use rand_chacha::ChaCha8Rng;

use super::{Environment, pieces};
use crate::constraints::propagate;
use crate::index::Col;
use crate::relaxation::Relaxation;

const ROUNDS: usize = 60;
/// The share of the true objective that is left after each round.
const FADING: f64 = 0.8;

pub fn pump<'a>(
    environment: &mut Environment<'_, 'a>,
    plain: &mut Option<Relaxation<'a>>,
    random: &mut ChaCha8Rng,
    budget: u64,
) {
    let mut pumped = environment.relaxation.clone();
    let (problem, start) = (pumped.problem.clone(), pumped.work());
    let norm = problem.cost.iter().map(|cost| cost * cost).sum::<f64>().sqrt();
    let (mut weight, mut previous) = (1.0, Vec::new());
    let unit = if norm > 0.0 { norm / (problem.integers.len() as f64).sqrt() } else { 1.0 };
    for _ in 0..ROUNDS {
        let (mut target, is_consistent) = round(&mut pumped, random);
        if is_consistent {
            pieces::search_from(environment, plain, &target, 0);
        }
        if environment.incumbent.best.is_some() || pumped.work() - start > budget {
            break;
        }
        let integers: Vec<f64> = problem.integers.iter().map(|&column| target[column]).collect();
        if previous.contains(&integers) {
            shake(&pumped, &mut target, random);
        }
        previous.push(integers);
        weight *= FADING;
        let mut costs: Vec<f64> = problem.cost.iter().map(|cost| weight * cost).collect();
        for &column in &problem.integers {
            let (lower, upper) = (pumped.domain.lower(column), pumped.domain.upper(column));
            let pull = match target[column] {
                at if at <= lower => 1.0,
                at if at >= upper => -1.0,
                at if lower.is_finite() && upper.is_finite() => {
                    (pumped.values()[column] - at).clamp(-1.0, 1.0)
                }
                _ => 0.0,
            };
            costs[column] += (1.0 - weight) * unit * pull;
        }
        pumped.lp.set_costs(&costs);
        if pumped.solve(f64::INFINITY, 1000 + 5 * problem.rows.count() as u64) != Status::Optimal {
            break;
        }
    }
    environment.relaxation.other_work += pumped.work() - start;
}

/// Rounds the integers one by one, the surest and largest first, within what propagation leaves.
/// Also returns whether propagation found no conflict.
fn round(relaxation: &mut Relaxation<'_>, random: &mut ChaCha8Rng) -> (Vec<f64>, bool) {
    let (mut target, domain) = (relaxation.values().to_vec(), &mut relaxation.domain);
    let mut order = relaxation.problem.integers.clone();
    let above_lower = |column: Col| (target[column] - domain.lower(column)).min(1.0);
    order.sort_by(|&a, &b| above_lower(b).total_cmp(&above_lower(a)));
    let (mark, mut is_consistent) = (domain.mark(), true);
    for column in order {
        target[column] = (target[column] + random.random_range(0.4..0.6))
            .floor()
            .clamp(domain.lower(column), domain.upper(column));
        let step = domain.mark();
        if is_consistent
            && domain.fix(column, target[column]).and_then(|()| propagate(domain)).is_err()
        {
            domain.undo(step);
            is_consistent = false;
        }
    }
    domain.undo(mark);
    (target, is_consistent)
}

/// Breaks a cycle by moving some of the integers that are furthest from their rounding.
fn shake(relaxation: &Relaxation<'_>, target: &mut [f64], random: &mut ChaCha8Rng) {
    let mut distances: Vec<(f64, Col)> = relaxation
        .problem
        .integers
        .iter()
        .map(|&column| (relaxation.values()[column] - target[column], column))
        .collect();
    distances.sort_by(|a, b| b.0.abs().total_cmp(&a.0.abs()));
    for &(distance, column) in
        distances.iter().take(random.random_range(5..20)).filter(|entry| entry.0.abs() > 1e-3)
    {
        target[column] += distance.signum();
    }
}
