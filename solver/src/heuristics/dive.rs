//! Diving: take one child after another, with one step back where a child fails.

use breakline_lp::{Snapshot, Status};

use super::Environment;
use super::rounding::Locks;
use crate::branching::Candidates;
use crate::constraints::{
    Candidate, Restriction, Subject, fix_by_reduced_costs, propagate_and_solve, restrict,
};

#[derive(Clone, Copy, PartialEq)]
enum Rule {
    /// The child that costs least by pseudocosts, where the other costs most.
    Pseudocost,
    /// The least cost per row touched, which suits covering and partitioning.
    VectorLength,
    /// Towards the incumbent.
    Guided,
    /// In the direction with the fewest locks.
    Locks,
    /// To the nearest side.
    Nearest,
}

const RULES: [Rule; 5] =
    [Rule::Pseudocost, Rule::VectorLength, Rule::Guided, Rule::Locks, Rule::Nearest];

pub fn dive(
    environment: &mut Environment<'_, '_>,
    candidates: &mut Candidates,
    locks: &Locks,
    turn: u32,
    budget: u64,
) {
    let (mark, mut basis) = (environment.relaxation.domain.mark(), Snapshot::default());
    environment.relaxation.lp.save(&mut basis);
    let (rule, work_limit) =
        (RULES[turn as usize % RULES.len()], environment.relaxation.work() + budget);
    let pivots = 200 + environment.relaxation.lp.row_count() as u64;
    let mut status = environment.relaxation.solve(environment.incumbent.cutoff, pivots);
    while status == Status::Optimal && environment.relaxation.work() < work_limit {
        environment.inspect(candidates, locks);
        let distance = environment.incumbent.cutoff - environment.relaxation.bound();
        if distance <= 0.0
            || fix_by_reduced_costs(environment.relaxation, environment.incumbent.cutoff, false)
                .is_err()
        {
            break;
        }
        candidates.complete(environment.relaxation, distance);
        let rated = candidates
            .list
            .iter()
            .map(|candidate| (rate(rule, candidate, environment, locks), candidate));
        let Some(((child, _), candidate)) = rated.min_by(|a, b| a.0.1.total_cmp(&b.0.1)) else {
            break;
        };
        let step = environment.relaxation.domain.mark();
        for restriction in [candidate.children[child], candidate.children[1 - child]] {
            status = match restrict(&mut environment.relaxation.domain, restriction) {
                Ok(()) => propagate_and_solve(
                    environment.relaxation,
                    environment.incumbent.cutoff,
                    pivots,
                ),
                Err(_) => Status::Infeasible,
            };
            if status == Status::Optimal {
                break;
            }
            environment.relaxation.domain.undo(step);
        }
    }
    environment.relaxation.domain.undo(mark);
    environment.relaxation.lp.restore(&basis);
}

/// The child that a rule takes, and how reluctantly.
fn rate(
    rule: Rule,
    candidate: &Candidate,
    environment: &Environment<'_, '_>,
    locks: &Locks,
) -> (usize, f64) {
    const TINY: f64 = 1e-9;
    let moves = [candidate.upward, 1.0 - candidate.upward];
    let nearer = usize::from(candidate.upward > 0.5);
    let problem = &environment.relaxation.problem;
    match (rule, candidate.subject, candidate.children[0]) {
        (Rule::VectorLength, Subject::Integer(column), _) => {
            let cost = problem.cost[column];
            let child = usize::from(cost >= 0.0);
            (child, (cost.abs() + TINY) * moves[child] / (problem.column(column).len() + 1) as f64)
        }
        (Rule::Guided, _, Restriction::Bound { column, value, .. })
            if environment.incumbent.best.is_some() =>
        {
            let child = usize::from(
                environment
                    .incumbent
                    .best
                    .as_ref()
                    .is_some_and(|best| best.columns[column] > value + 0.5),
            );
            (child, moves[child])
        }
        (Rule::Locks, Subject::Integer(column), _) => {
            let counts = locks.of(column);
            let child =
                if counts[0] == counts[1] { nearer } else { usize::from(counts[1] < counts[0]) };
            (child, if counts[child] == 0 { 1e6 } else { f64::from(counts[child]) } + moves[child])
        }
        (Rule::Nearest, ..) => (nearer, moves[nearer]),
        _ => {
            let gains = environment.pseudocosts.gains(candidate);
            let child =
                if moves[nearer] < 0.3 { nearer } else { usize::from(gains[1] <= gains[0]) };
            (
                child,
                moves[child].max(0.01).sqrt() * (gains[child] + TINY) / (gains[1 - child] + TINY),
            )
        }
    }
}
