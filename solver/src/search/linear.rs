//! Linear models, and the linear relaxation of any other.

use breakline_lp::{self as lp, Limits, Simplex};

use super::run::Run;
use crate::incumbent::Solution;
use crate::numerics::tolerance::{CLEAN, ON_BOUND};
use crate::problem::{Blocks, Problem};
use crate::stages::Stages;
use crate::{Duals, Outcome, Status};

/// An LP is solved to this relative gap, whatever the one that is asked for.
const GAP: f64 = 1e-9;

pub fn solve_linear(mut stages: Stages<'_>, may_presolve: bool, run: &mut Run<'_>) -> Outcome {
    let is_feasible = !may_presolve || run.presolve(&mut stages);
    let problem =
        is_feasible.then(|| Problem::new(stages.model(), Blocks::AsStated, false)).flatten();
    let outcome = problem.map_or(Outcome::empty(Status::Infeasible), |problem| {
        solve_problem(&problem, &stages, run)
    });
    Outcome { iterations: run.pivots, seconds: run.stop.seconds(), ..outcome }
}

fn solve_problem(problem: &Problem, stages: &Stages<'_>, run: &mut Run<'_>) -> Outcome {
    let (mut simplex, stop) = (Simplex::new(&problem.program()), run.stop);
    let limits = Limits { should_stop: &|| stop.is_due(), ..Limits::NONE };
    let mut status = simplex.solve(limits);
    let mut found = solution(&simplex, status, problem, stages);
    if found.is_none() && status == lp::Status::Optimal && !simplex.is_precise() {
        status = simplex.solve_precisely(limits);
        found = solution(&simplex, status, problem, stages);
    }
    run.pivots += simplex.pivots();
    match (status, found) {
        (lp::Status::Infeasible, _) => Outcome::empty(Status::Infeasible),
        (lp::Status::Unbounded, Some(_)) => Outcome::empty(Status::Unbounded),
        (_, None) => Outcome::empty(stop.reason().unwrap_or(Status::NumericalTrouble)),
        (_, Some(found)) => {
            let objective = run.in_model(found.objective);
            Outcome {
                values: Some(found.values),
                objective,
                bound: objective,
                root_bound: objective,
                duals: (run.settings.duals && stages.original.is_linear())
                    .then(|| duals(&simplex, stages)),
                ..Outcome::empty(Status::Optimal)
            }
        }
    }
}

/// The LP's solution, if it passes the checker and, unless it starts a ray, is proven optimal.
fn solution(
    simplex: &Simplex,
    status: lp::Status,
    problem: &Problem,
    stages: &Stages<'_>,
) -> Option<Solution> {
    if !matches!(status, lp::Status::Optimal | lp::Status::Unbounded) {
        return None;
    }
    let mut columns = Vec::new();
    simplex.write_values(&mut columns);
    if !simplex.is_precise() && problem.violation(&columns) > CLEAN {
        return None;
    }
    // Only the caller knows what the relaxation of a model that is not linear must satisfy.
    let values = match stages.original.is_linear() {
        true => stages.checked(&columns)?,
        false => stages.postsolve(&columns, ON_BOUND),
    };
    let found = Solution::new(stages.original, stages.units, values, columns);
    let distance = (found.objective - (simplex.bound() + problem.offset)).abs();
    let allowed = (GAP * found.objective.abs()).max(stages.units.absolute_gap().min(GAP));
    let rounding =
        found.resolution() + crate::numerics::tolerance::RESOLUTION * problem.offset.abs();
    let is_proven = distance <= allowed || (simplex.is_precise() && distance <= 100.0 * rounding);
    (is_proven || status == lp::Status::Unbounded).then_some(found)
}

fn duals(simplex: &Simplex, stages: &Stages<'_>) -> Duals {
    let (units, sign) = (stages.units, stages.original.objective.sense.sign());
    let per = |rate: f64, unit: f64| sign * rate * units.objective / unit + 0.0;
    Duals {
        rows: units
            .rows
            .iter()
            .enumerate()
            .map(|(row, &unit)| per(simplex.dual(row), unit))
            .collect(),
        reduced_costs: (units.variables.iter().enumerate())
            .map(|(column, &unit)| per(simplex.reduced_cost(column), unit))
            .collect(),
    }
}
