//! Linear models, and the linear relaxation of any other.

use std::borrow::Cow;

use breakline_lp::{Limits, Simplex};
use breakline_model::Model;

use super::Run;
use crate::lowering::lower;
use crate::problem::{Graphs, Problem};
use crate::stages::Stages;
use crate::{Duals, Outcome, Status};

pub fn solve_linear(model: &Model, mut run: Run<'_>) -> Outcome {
    let may_presolve = run.settings.presolve && !run.settings.duals && model.is_linear();
    let lowered = lower(model, false);
    let mut outcome = attempt(model, &lowered, may_presolve, &mut run);
    if outcome.status == Status::NumericalTrouble && may_presolve {
        run.note(format_args!("numerical trouble; solving again without presolve"));
        outcome = attempt(model, &lowered, false, &mut run);
    }
    Outcome { iterations: run.pivots, seconds: run.stop.seconds(), ..outcome }
}

fn attempt(model: &Model, lowered: &Model, may_presolve: bool, run: &mut Run<'_>) -> Outcome {
    let mut stages = Stages::new(model, Cow::Borrowed(lowered));
    let is_feasible = !may_presolve || super::presolve(&mut stages, run);
    let Some(problem) =
        is_feasible.then(|| Problem::new(stages.model(), Graphs::AsStated, false)).flatten()
    else {
        return Outcome::empty(Status::Infeasible);
    };
    let (mut lp, stop) = (Simplex::new(&problem.program()), run.stop);
    let limits = Limits { should_stop: &|| stop.is_due(), ..Limits::NONE };
    let mut status = lp.solve(limits);
    if status == breakline_lp::Status::Optimal {
        lp.refresh();
        status = lp.solve(limits);
    }
    run.pivots += lp.pivots();
    let mut columns = Vec::new();
    lp.write_values(&mut columns);
    // Only the caller knows what the relaxation of a model that is not linear must satisfy.
    let checked = || {
        if model.is_linear() { stages.checked(&columns) } else { Some(stages.postsolve(&columns)) }
    };
    let values = match status {
        breakline_lp::Status::Optimal => checked(),
        breakline_lp::Status::Unbounded if checked().is_some() => {
            return Outcome::empty(Status::Unbounded);
        }
        breakline_lp::Status::Infeasible => return Outcome::empty(Status::Infeasible),
        _ => None,
    };
    let Some(values) = values else {
        return Outcome::empty(stop.reason().unwrap_or(Status::NumericalTrouble));
    };
    let (objective, sign) = (Some(model.objective.value(&values)), model.objective.sense.sign());
    let duals = (run.settings.duals && model.is_linear()).then(|| Duals {
        rows: (0..model.rows.len()).map(|row| sign * lp.dual(row) + 0.0).collect(),
        reduced_costs: (0..model.variables.len())
            .map(|column| sign * lp.reduced_cost(column) + 0.0)
            .collect(),
    });
    Outcome {
        values: Some(values),
        objective,
        bound: objective,
        root_bound: objective,
        duals,
        ..Outcome::empty(Status::Optimal)
    }
}
