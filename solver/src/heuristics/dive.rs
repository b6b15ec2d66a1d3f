//! Diving: take one child after another, with one step back where a child fails.

use breakline_lp::{Snapshot, Status};

use super::{Locks, Scene};
use crate::branching::{Candidate, Subject, Survey};
use crate::domain::Restriction;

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

pub fn dive(scene: &mut Scene<'_, '_>, survey: &mut Survey, locks: &Locks, turn: u32, budget: u64) {
    let (mark, values, mut basis) =
        (scene.relaxation.domain.mark(), scene.relaxation.values.clone(), Snapshot::default());
    scene.relaxation.lp.save(&mut basis);
    let (rule, work_limit) = (RULES[turn as usize % RULES.len()], scene.relaxation.work() + budget);
    let pivots = 200 + scene.relaxation.lp.row_count() as u64;
    let mut status = scene.relaxation.solve(scene.incumbent.cutoff, pivots);
    while status == Status::Optimal && scene.relaxation.work() < work_limit {
        scene.survey(survey, locks);
        let distance = scene.incumbent.cutoff - scene.relaxation.bound();
        if distance <= 0.0 || scene.relaxation.fix_by_reduced_costs(scene.incumbent.cutoff).is_err()
        {
            break;
        }
        survey.complete(scene.relaxation, distance);
        let rated = survey
            .candidates
            .iter()
            .map(|candidate| (rate(rule, candidate, scene, locks), candidate));
        let Some(((child, _), candidate)) = rated.min_by(|a, b| a.0.1.total_cmp(&b.0.1)) else {
            break;
        };
        let step = scene.relaxation.domain.mark();
        for restriction in [candidate.children[child], candidate.children[1 - child]] {
            status = match scene.relaxation.domain.restrict(restriction) {
                Ok(()) => scene.relaxation.propagate_and_solve(scene.incumbent.cutoff, pivots),
                Err(_) => Status::Infeasible,
            };
            if status == Status::Optimal {
                break;
            }
            scene.relaxation.domain.undo(step);
        }
    }
    scene.relaxation.domain.undo(mark);
    scene.relaxation.lp.restore(&basis);
    scene.relaxation.values = values;
}

/// The child that a rule takes, and how reluctantly.
fn rate(rule: Rule, candidate: &Candidate, scene: &Scene<'_, '_>, locks: &Locks) -> (usize, f64) {
    const TINY: f64 = 1e-9;
    let moves = [candidate.upward, 1.0 - candidate.upward];
    let nearer = usize::from(candidate.upward > 0.5);
    let problem = &scene.relaxation.problem;
    match (rule, candidate.subject, candidate.children[0]) {
        (Rule::VectorLength, Subject::Integer(column), _) => {
            let cost = problem.cost[column as usize];
            let child = usize::from(cost >= 0.0);
            (
                child,
                (cost.abs() + TINY) * moves[child]
                    / (problem.columns.length(column as usize) + 1) as f64,
            )
        }
        (Rule::Guided, _, Restriction::Bound { column, value, .. })
            if scene.incumbent.best.is_some() =>
        {
            let child = usize::from(
                scene
                    .incumbent
                    .best
                    .as_ref()
                    .is_some_and(|best| best.columns[column as usize] > value + 0.5),
            );
            (child, moves[child])
        }
        (Rule::Locks, Subject::Integer(column), _) => {
            let counts = locks.of(column as usize);
            let child =
                if counts[0] == counts[1] { nearer } else { usize::from(counts[1] < counts[0]) };
            (child, if counts[child] == 0 { 1e6 } else { f64::from(counts[child]) } + moves[child])
        }
        (Rule::Nearest, ..) => (nearer, moves[nearer]),
        _ => {
            let gains = scene.pseudocosts.gains(candidate);
            let child =
                if moves[nearer] < 0.3 { nearer } else { usize::from(gains[1] <= gains[0]) };
            (
                child,
                moves[child].max(0.01).sqrt() * (gains[child] + TINY) / (gains[1 - child] + TINY),
            )
        }
    }
}
