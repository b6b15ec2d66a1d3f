//! Branch and bound, from a valid model to an outcome.

mod aids;
mod components;
mod cutting;
mod doubt;
mod envelope;
mod linear;
mod node;
mod path;
pub(crate) mod pause;
mod queue;
mod race;
mod record;
mod restart;
mod root;
mod run;
mod side;
mod stage;
#[cfg(test)]
pub(crate) mod tests;
mod tightening;
mod tree;
mod worker;

use std::borrow::Cow;
use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::Instant;

use breakline_model::{Model, Var, Variable};

use crate::branching::History;
use crate::constraints::chain::with_chains;
use crate::constraints::driver::with_drivers;
use crate::constraints::switch::with_switches;
use crate::context::{Context, Found, Role, Subproblem, Task};
use crate::heuristics::complete_start;
use crate::incumbent::{Incumbent, Solution};
use crate::lowering::lower;
use crate::modes::rewrite_modes;
use crate::numerics::Units;
use crate::problem::{Blocks, Problem};
use crate::stages::Stages;
use crate::stop::Stop;
use crate::{Event, Observer, Outcome, Settings, Status, audit};
use pause::Keeper;
use restart::End;
use run::Run;

/// The effort of setting a search up, per nonzero.
const SETUP_WORK: u64 = 50;
const MOST_RESTARTS: usize = 12;

/// Solves a valid model with every function native.
pub(crate) fn solve_model(
    model: &Model,
    settings: &Settings,
    clock_start: Instant,
    observer: &mut dyn Observer,
) -> Outcome {
    solve_kept(model, settings, clock_start, observer, None)
}

/// The same, with a keeper that saves or resumes the search.
pub(crate) fn solve_kept(
    model: &Model,
    settings: &Settings,
    clock_start: Instant,
    observer: &mut dyn Observer,
    keeper: Option<&Keeper>,
) -> Outcome {
    let (stop, units) = (Stop::new(settings, clock_start), Units::of(model));
    let incumbent = Incumbent::new(settings.gap, units.absolute_gap(), f64::INFINITY);
    let sign = model.objective.sense.sign() * units.objective;
    let mut run = Run::new(settings, &stop, Role::Main, sign, incumbent).observed_by(observer);
    run.keeper = keeper.inspect(|keeper| keeper.recall_solution(model, &units, &mut run));
    let mut scaled = units.scaled(model);
    if let Some(start) = settings.start.as_ref().filter(|_| !settings.relax && !model.is_linear()) {
        match complete_start(model, &units, start, solve_subproblem, settings, &stop) {
            Some(values) => run.adopt(&Arc::new(Solution::new(model, &units, values, Vec::new()))),
            None => {
                run.note(format_args!("the starting values lead to no solution, and are ignored"))
            }
        }
    }
    let outcome = solve_scaled(model, &units, &scaled, &mut run);
    if outcome.status != Status::Infeasible || settings.relax {
        return outcome;
    }
    units.loosen(&mut scaled);
    if !has_solution(model, &units, &scaled, &run) {
        return outcome;
    }
    run.note(format_args!("no solution is exact; solving again within the feasibility tolerance"));
    (run.bound, run.incumbent.floor) = (f64::NEG_INFINITY, f64::INFINITY);
    solve_scaled(model, &units, &scaled, &mut run)
}

/// Solves with presolve, and after numerical trouble without.
fn solve_scaled(model: &Model, units: &Units, scaled: &Model, run: &mut Run<'_>) -> Outcome {
    let settings = run.settings;
    let is_linear = settings.relax || model.is_linear();
    let mut lowered = lower(scaled, !is_linear);
    if settings.presolve && !is_linear {
        rewrite_modes(&mut lowered);
    }
    let attempt = |may_presolve: bool, run: &mut Run<'_>| {
        let stages = Stages::new(model, units, &lowered);
        if is_linear {
            return linear::solve_linear(stages, may_presolve, run);
        }
        let may_presolve = run.keeper.map_or(may_presolve, |keeper| keeper.begin(may_presolve));
        let status = search(stages, may_presolve, run);
        run.keeper.inspect(|keeper| keeper.end(run));
        run.outcome(status)
    };
    let may_presolve = settings.presolve && (!is_linear || model.is_linear());
    let outcome = attempt(may_presolve, run);
    if outcome.status != Status::NumericalTrouble || !may_presolve {
        return outcome;
    }
    run.note(format_args!("numerical trouble; searching again without presolve"));
    (run.bound, run.incumbent.floor) =
        (run.incumbent.floor.min(run.incumbent.cutoff), f64::INFINITY);
    attempt(false, run)
}

/// Whether a short search finds any solution of a loosened model.
fn has_solution(model: &Model, units: &Units, loosened: &Model, failed: &Run<'_>) -> bool {
    const LEAST_BUDGET: u64 = 100_000_000;
    let _pause = audit::pause();
    let incumbent = Incumbent::new(1.0, 0.0, f64::INFINITY);
    let mut run = Run::new(failed.settings, failed.stop, Role::Heuristic, 1.0, incumbent);
    run.ends_at_first_solution = true;
    run.work_limit =
        if failed.nodes <= 1 { LEAST_BUDGET + 10 * failed.work } else { failed.work / 4 };
    let outcome = solve_scaled(model, units, loosened, &mut run);
    outcome.values.is_some() || outcome.status == Status::Unbounded
}

/// A heuristic's search: the best values that it finds, and the work it took.
fn solve_subproblem(
    subproblem: Subproblem<'_>,
    settings: &Settings,
    stop: &Stop,
) -> (Option<Vec<f64>>, u64) {
    let Subproblem { model, units, cutoff, budget } = subproblem;
    let scaled = units.map_or(Cow::Borrowed(model), |units| Cow::Owned(units.scaled(model)));
    let units = units.map_or_else(|| Cow::Owned(Units::kept(model)), Cow::Borrowed);
    let mut run = Run::new(
        settings,
        stop,
        Role::Heuristic,
        1.0,
        Incumbent::new(settings.gap, units.absolute_gap(), cutoff),
    );
    run.work_limit = budget;
    search_nested(Stages::new(model, &units, &lower(&scaled, true)), &mut run);
    (run.incumbent.best.map(|best| best.values.clone()), run.work)
}

/// Searches an excerpt as it is. Its solutions are checked once they are part of a whole one.
fn solve_task(task: Task, settings: &Settings, stop: &Stop) -> Found {
    let (Task { problem, start, tolerance, budget, threads }, _pause) = (task, audit::pause());
    let mut model = Model::default();
    let bounds = problem.lower.iter().zip(&*problem.upper);
    model.variables =
        bounds.map(|(&lower, &upper)| Variable::continuous("", lower, upper)).collect();
    model.objective.terms =
        problem.cost.iter().enumerate().map(|(column, &cost)| (Var::new(column), cost)).collect();
    let (units, mut incumbent) = (Units::kept(&model), Incumbent::new(0.0, 0.0, f64::INFINITY));
    incumbent.tolerance = tolerance;
    let mut solutions = Vec::from_iter(start.clone());
    if let Some(start) = start {
        incumbent.adopt(&Arc::new(Solution::new(&model, &units, start.clone(), start)));
    }
    let mut collect = |event: &Event<'_>| {
        if let Event::Incumbent { values, .. } = event {
            solutions.push(values.to_vec());
        }
        ControlFlow::Continue(())
    };
    let mut run =
        Run::new(settings, stop, Role::Heuristic, 1.0, incumbent).observed_by(&mut collect);
    (run.work, run.work_limit) =
        (SETUP_WORK * (problem.rows.nonzeros() + 10 * problem.cost.len()) as u64, budget);
    let stages = Stages::new(&model, &units, &model);
    let context = Context {
        settings,
        stop,
        stages: &stages,
        role: Role::Heuristic,
        light_threads: threads,
        sub_solver: solve_subproblem,
        task_solver: solve_task,
    };
    let status = match stop.reason() {
        Some(status) => status,
        None => match stage::search_stage(
            &context,
            problem,
            &History::default(),
            false,
            search_nested,
            &mut run,
        ) {
            End::Finished(status) => status,
            End::Restart(_) => Status::NodeLimit,
        },
    };
    run.announce();
    let bound = if status == Status::Unbounded { f64::NEG_INFINITY } else { run.overall_bound() };
    let (is_solved, work) = (matches!(status, Status::Optimal | Status::Infeasible), run.work);
    Found { solutions, bound, is_solved, work }
}

fn search_nested(stages: Stages<'_>, run: &mut Run<'_>) -> Status {
    let _pause = audit::pause();
    search(stages, run.settings.presolve, run)
}

/// Presolves and searches, and does so again after each restart.
fn search(mut stages: Stages<'_>, may_presolve: bool, run: &mut Run<'_>) -> Status {
    run.relabel(|best| {
        let mut columns = stages.units.to_ours(&best.values);
        columns.resize(stages.model().variables.len(), f64::NAN);
        columns
    });
    let mut history = History::default();
    for restarts in 0.. {
        let is_feasible = !may_presolve || run.presolve(&mut stages);
        audit::enter_stage(is_feasible.then(|| stages.model()), &run.incumbent);
        let build =
            || Problem::new(stages.model(), Blocks::Tightened, run.settings.zigzag_branching);
        let Some(problem) = is_feasible.then(build).flatten() else { break };
        let (problem, probing) =
            if run.settings.presolve { with_switches(problem, run.stop) } else { (problem, 0) };
        let problem =
            if run.settings.presolve && run.settings.cuts { with_chains(problem) } else { problem };
        let problem = if run.settings.presolve { with_drivers(problem) } else { problem };
        run.relabel(|best| problem.extended(best.columns.clone()));
        run.incumbent.enter(&problem);
        run.work +=
            probing + SETUP_WORK * (problem.rows.nonzeros() + 10 * problem.cost.len()) as u64;
        if run.keeper.is_some_and(|keeper| keeper.enter(&problem, &mut stages, run)) {
            continue;
        }
        let context = Context {
            settings: run.settings,
            stop: run.stop,
            stages: &stages,
            role: run.role,
            light_threads: 1,
            sub_solver: solve_subproblem,
            task_solver: solve_task,
        };
        let may_restart = may_presolve && restarts < MOST_RESTARTS;
        match stage::search_stage(&context, problem, &history, may_restart, search_nested, run) {
            End::Finished(status) => return status,
            End::Restart(restart) => history = restart.apply(stages.model_mut()),
        }
        run.keeper.inspect(|keeper| keeper.note_restart(stages.model()));
        run.note(format_args!("restarting with the tighter bounds"));
    }
    run.conclude()
}
