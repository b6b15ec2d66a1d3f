//! Branch and bound, from a valid model to an outcome.

mod contest;
mod cutting;
mod linear;
mod node;
mod path;
mod root;
mod run;
mod stage;
mod team;
#[cfg(test)]
pub(crate) mod tests;
mod tightening;
mod tree;
mod worker;

use std::sync::{Arc, LazyLock};
use std::time::Instant;

use breakline_model::Model;

use crate::heuristics::complete_start;
use crate::incumbent::{Incumbent, Solution};
use crate::lowering::lower;
use crate::numerics::Units;
use crate::problem::{Graphs, Problem};
use crate::relaxation::Relaxation;
use crate::stages::Stages;
use crate::stop::Stop;
use crate::{Observer, Outcome, Settings, Status, audit};
use run::Run;
use stage::End;

const MOST_RESTARTS: usize = 8;

/// What every part of the search of one presolved model can read.
pub struct Context<'a> {
    pub settings: &'a Settings,
    pub stop: &'a Stop,
    pub stages: &'a Stages<'a>,
    /// Zero, or one inside a heuristic's own search.
    pub nesting: u32,
}

impl Context<'_> {
    fn records_nodes(&self) -> bool {
        self.settings.record_nodes && self.nesting == 0
    }

    fn threads(&self) -> usize {
        // The system is asked once: it reads several files to answer.
        static CORES: LazyLock<usize> =
            LazyLock::new(|| std::thread::available_parallelism().map_or(1, usize::from));
        if self.nesting == 0 { self.settings.threads.unwrap_or_else(|| *CORES) } else { 1 }
    }

    /// The effort that strong branching may take before the tree has earned it any.
    fn trial_allowance(&self, relaxation: &Relaxation<'_>) -> u64 {
        let size = (relaxation.problem.rows.nonzeros() + 20 * relaxation.lp.row_count()) as u64;
        size * if self.nesting == 0 { 2500 } else { 200 }
    }
}

/// Solves a valid model with every function native.
pub(crate) fn solve_model(
    model: &Model,
    settings: &Settings,
    clock_start: Instant,
    observer: &mut dyn Observer,
) -> Outcome {
    let (stop, units) = (Stop::new(settings, clock_start), Units::of(model));
    let mut run = Run::new(
        settings,
        &stop,
        Some(observer),
        model.objective.sense.sign(),
        &units,
        f64::INFINITY,
    );
    let mut scaled = units.scaled(model);
    if let Some(start) = settings.start.as_ref().filter(|_| !settings.relax && !model.is_linear()) {
        match complete_start(model, start, settings, &stop) {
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
    let lowered = lower(scaled, !is_linear);
    let attempt = |may_presolve: bool, run: &mut Run<'_>| {
        let stages = Stages::new(model, units, &lowered);
        if is_linear {
            return linear::solve_linear(stages, may_presolve, run);
        }
        let status = search(stages, may_presolve, run);
        run.outcome(status)
    };
    let may_presolve = settings.presolve && (!is_linear || (model.is_linear() && !settings.duals));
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
    let settings = Settings { gap: f64::MAX, ..failed.settings.clone() };
    let mut run =
        Run::new(&settings, failed.stop, None, model.objective.sense.sign(), units, f64::INFINITY);
    run.work_limit =
        if failed.nodes <= 1 { LEAST_BUDGET + 10 * failed.work } else { failed.work / 4 };
    let outcome = solve_scaled(model, units, loosened, &mut run);
    outcome.values.is_some() || outcome.status == Status::Unbounded
}

/// A heuristic's search for a solution below `cutoff`: its values, and the work it took.
pub fn solve_nested(
    model: &Model,
    units: &Units,
    settings: &Settings,
    stop: &Stop,
    cutoff: f64,
    budget: u64,
) -> (Option<Vec<f64>>, u64) {
    let _pause = audit::pause();
    let mut run = Run::new(settings, stop, None, model.objective.sense.sign(), units, cutoff);
    run.work_limit = budget;
    search(
        Stages::new(model, units, &lower(&units.scaled(model), true)),
        settings.presolve,
        &mut run,
    );
    (run.incumbent.best.map(|best| best.values.clone()), run.work)
}

fn search(mut stages: Stages<'_>, may_presolve: bool, run: &mut Run<'_>) -> Status {
    relabel(&mut run.incumbent, |best| {
        let mut columns = stages.units.to_ours(&best.values);
        columns.resize(stages.model().variables.len(), f64::NAN);
        columns
    });
    for restarts in 0.. {
        let is_feasible = !may_presolve || presolve(&mut stages, run);
        audit::enter_stage(is_feasible.then(|| stages.model()), &run.incumbent);
        let Some(problem) = is_feasible
            .then(|| Problem::new(stages.model(), Graphs::Tightened, run.settings.zigzag_branching))
            .flatten()
        else {
            break;
        };
        relabel(&mut run.incumbent, |best| problem.extended(best.columns.clone()));
        run.incumbent.enter(&problem);
        run.work += 50 * (problem.rows.nonzeros() + 10 * problem.cost.len()) as u64;
        let context = Context {
            settings: run.settings,
            stop: run.stop,
            stages: &stages,
            nesting: u32::from(run.is_nested()),
        };
        let may_restart = may_presolve && restarts < MOST_RESTARTS && !problem.integers.is_empty();
        match stage::search_stage(&context, problem, may_restart, run) {
            End::Finished(status) => return status,
            End::Restart(tightening) => tightening.apply(stages.model_mut()),
        }
        run.note(format_args!("restarting with the fixed variables removed"));
    }
    run.conclude()
}

/// Presolves the current stage. Returns false if it is infeasible.
fn presolve(stages: &mut Stages<'_>, run: &mut Run<'_>) -> bool {
    let mut known = run.incumbent.best.as_ref().map(|best| best.columns.clone());
    let Some(has_changed) = stages.presolve(run.stop, known.as_mut()) else { return false };
    if has_changed {
        relabel(&mut run.incumbent, |_| known.unwrap_or_default());
        let Model { variables, rows, functions, sets, .. } = stages.model();
        let (variables, rows, functions, sets) =
            (variables.len(), rows.len(), functions.len(), sets.len());
        run.note(format_args!(
            "presolved to {variables} variables, {rows} rows, {functions} functions and {sets} sets"
        ));
    }
    true
}

/// Gives the incumbent its values in the columns of another problem.
fn relabel(incumbent: &mut Incumbent, columns: impl FnOnce(&Solution) -> Vec<f64>) {
    if let Some(best) = &mut incumbent.best {
        *best = Arc::new(Solution {
            objective: best.objective,
            terms: best.terms,
            values: best.values.clone(),
            columns: columns(best),
        });
    }
}
