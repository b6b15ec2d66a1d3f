//! Linear models, and the linear relaxation of any other.

use breakline_lp::{self as lp, Limits, Simplex};

use super::run::Run;
use crate::incumbent::Solution;
use crate::index::{Col, Id};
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
        let mut simplex = Simplex::new(&problem.program());
        let outcome = solve_problem(&mut simplex, &problem, &stages, run);
        with_original_duals(&simplex, &outcome, &stages, run).unwrap_or(outcome)
    });
    Outcome { iterations: run.pivots, seconds: run.stop.seconds(), ..outcome }
}

/// Presolve restores only values. So where duals are wanted, the model as written is solved from a
/// basis of those values, which keeps as much of the `reduced` model's as it can.
fn with_original_duals(
    reduced: &Simplex,
    outcome: &Outcome,
    stages: &Stages<'_>,
    run: &mut Run<'_>,
) -> Option<Outcome> {
    let values = outcome.values.as_ref().filter(|_| run.settings.duals)?;
    let (whole, stop) = (stages.unreduced()?, run.stop);
    let problem = Problem::new(whole.model(), Blocks::AsStated, false)?;
    let mut simplex = Simplex::new(&problem.program());
    let mut is_basic = vec![None; simplex.column_count() + simplex.row_count()];
    for column in 0..reduced.column_count() {
        is_basic[stages.variable_origin(Col::new(column))?.index()] =
            Some(reduced.is_basic(column));
    }
    for row in 0..reduced.row_count() {
        is_basic[simplex.column_count() + stages.row_origin(row)] = Some(reduced.is_row_basic(row));
    }
    let limits = Limits { should_stop: &|| stop.is_due(), ..Limits::NONE };
    simplex.start_at(&stages.units.to_ours(values), &is_basic, limits);
    Some(solve_problem(&mut simplex, &problem, &whole, run)).filter(|it| it.duals.is_some())
}

fn solve_problem(
    simplex: &mut Simplex,
    problem: &Problem,
    stages: &Stages<'_>,
    run: &mut Run<'_>,
) -> Outcome {
    let stop = run.stop;
    let limits = Limits { should_stop: &|| stop.is_due(), ..Limits::NONE };
    let mut status = simplex.solve(limits);
    let mut found = solution(simplex, status, problem, stages);
    let is_rough = found.is_none() && status == lp::Status::Optimal && !simplex.is_precise();
    if is_rough && violation(simplex, problem) > CLEAN && simplex.solve_strictly(limits) {
        found = solution(simplex, status, problem, stages);
    }
    if is_rough && found.is_none() {
        status = simplex.solve_precisely(limits);
        found = solution(simplex, status, problem, stages);
    }
    run.pivots += simplex.pivots();
    note_interior_point(simplex, run);
    match (status, found) {
        (lp::Status::Infeasible, _) => Outcome::empty(Status::Infeasible),
        (lp::Status::Unbounded, Some(_)) => Outcome::empty(Status::Unbounded),
        (_, None) => Outcome {
            bound: run
                .in_model(simplex.bound() + problem.offset)
                .filter(|_| status == lp::Status::Stopped),
            ..Outcome::empty(stop.reason().unwrap_or(Status::NumericalTrouble))
        },
        (_, Some(found)) => {
            let objective = run.in_model(found.objective);
            Outcome {
                values: Some(found.values),
                objective,
                bound: objective,
                root_bound: objective,
                duals: (run.settings.duals
                    && stages.original.is_linear()
                    && stages.unreduced().is_none())
                .then(|| duals(simplex, stages)),
                ..Outcome::empty(Status::Optimal)
            }
        }
    }
}

/// Says so if a first solve went through the interior point.
pub fn note_interior_point(simplex: &Simplex, run: &mut Run<'_>) {
    if let iterations @ 1.. = simplex.interior_iterations() {
        run.note(format_args!("the LP took {iterations} interior-point iterations"));
    }
}

fn violation(simplex: &Simplex, problem: &Problem) -> f64 {
    let mut columns = Vec::new();
    simplex.write_values(&mut columns);
    problem.violation(&columns)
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
