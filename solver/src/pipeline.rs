//! The way from a user's model to the search and back: detect, formulate, search, restore, check.
//!
//! Whatever happens on the way, values leave here only if they pass the checker on the user's own
//! model. A model that needs neither detection nor formulation is searched in place, without a copy.

mod contain;
mod pausable;
mod prices;
mod relay;
mod repair;
mod route;
mod shortlist;
#[cfg(test)]
mod tests;
mod validate;

use std::borrow::Cow;
use std::time::Instant;

use breakline_formulations::{Detected, FormulationError, detect_until};
use breakline_model::{Formulation, Model, ModelError};

use crate::search::pause::Keeper;
use crate::search::solve_kept;
use crate::stop::Stop;
use crate::{
    Alternative, CheckpointError, Event, Observer, Outcome, Settings, Status, relative_gap,
};
pub use contain::Bug;
use contain::Net;
pub use pausable::{Pausing, Saver, solve_pausable, solve_subproblem};
use relay::Relay;
use route::{Route, has_named_formulation};
use shortlist::Shortlist;
pub use validate::MOST_THREADS;

/// Why a solve did not start, or did not end as it should.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum SolveError {
    /// A setting is out of range.
    #[error("{0}")]
    Settings(String),
    /// The model is not valid.
    #[error(transparent)]
    Model(#[from] ModelError),
    /// A function cannot be written in its formulation.
    #[error(transparent)]
    Formulation(#[from] FormulationError),
    /// A checkpoint or a subproblem cannot be used.
    #[error(transparent)]
    Checkpoint(#[from] CheckpointError),
    /// The solver panicked.
    #[error(transparent)]
    Bug(Box<Bug>),
}

/// Solves a model. Values, in events and in the outcome, are those of its own variables.
pub fn solve(
    model: &Model,
    settings: &Settings,
    observer: &mut dyn Observer,
) -> Result<Outcome, SolveError> {
    contain::contained(model, |net| solve_over(net, model, settings, observer))
}

fn solve_over(
    net: &Net,
    model: &Model,
    settings: &Settings,
    observer: &mut dyn Observer,
) -> Result<Outcome, SolveError> {
    let clock = Instant::now();
    validate::settings(settings, model).map_err(SolveError::Settings)?;
    model.validate()?;
    let mut shortlist = Shortlist::new(settings.solutions);
    let outcome = search_over(net, model, settings, observer, &mut shortlist, None, clock)?;
    Ok(finish(model, settings, clock, shortlist, outcome))
}

/// Searches a valid model under valid settings.
fn search_over(
    net: &Net,
    model: &Model,
    settings: &Settings,
    observer: &mut dyn Observer,
    shortlist: &mut Shortlist,
    keeper: Option<&Keeper>,
    clock: Instant,
) -> Result<Outcome, SolveError> {
    // The relaxation that is asked for is that of the rows as they stand, and a named formulation
    // is solved as that MIP.
    let may_detect =
        settings.detect && !settings.relax && settings.formulation == Formulation::Native;
    let stop = Stop::new(settings, clock);
    let detected = may_detect.then(|| detect_until(model, &|| stop.is_due()));
    let detected = detected.flatten().map(|found| net.hold(found));
    let run = Run { model, clock, keeper, relay: Relay::new(net, observer, shortlist) };
    run.solve(detected, &prices::with_reserve(model, settings))
}

/// Adds the duals, the list of solutions and the time.
fn finish(
    model: &Model,
    settings: &Settings,
    clock: Instant,
    shortlist: Shortlist,
    mut outcome: Outcome,
) -> Outcome {
    if settings.duals && outcome.duals.is_none() {
        prices::attach(model, &mut outcome, settings, clock);
    }
    if shortlist.is_wanted() {
        let answer = outcome.objective.zip(outcome.values.clone());
        let answer = answer.map(|(objective, values)| Alternative { objective, values });
        outcome.solutions = shortlist.finish(&model.objective, answer);
    }
    Outcome { seconds: clock.elapsed().as_secs_f64(), ..outcome }
}

struct Run<'m, 'a> {
    model: &'m Model,
    clock: Instant,
    keeper: Option<&'m Keeper>,
    relay: Relay<'a>,
}

impl Run<'_, '_> {
    fn solve(
        mut self,
        detected: Option<&Detected>,
        settings: &Settings,
    ) -> Result<Outcome, SolveError> {
        let first = self.attempt(detected, settings)?;
        let is_in_trouble = first.status == Status::NumericalTrouble
            && !settings.relax
            && !self.relay.has_stopped();
        if is_in_trouble && has_named_formulation(self.model, settings) {
            // A formulation's rows hold to a tolerance, within which a short piece can leave its graph.
            let mut whole = self.model.clone();
            whole
                .functions
                .iter_mut()
                .for_each(|function| function.formulation = Some(Formulation::Native));
            Run { model: &whole, ..self }.retry("with the functions whole", first, settings)
        } else if is_in_trouble && detected.is_some() {
            self.retry("with the rows as written", first, settings)
        } else {
            Ok(first)
        }
    }

    fn attempt(
        &mut self,
        detected: Option<&Detected>,
        settings: &Settings,
    ) -> Result<Outcome, SolveError> {
        let route = Route::new(self.model, detected, settings)?;
        let (functional, searched) = (route.functional(), route.searched());
        if let Some(detected) = detected {
            self.relay.send(&Event::Note(&detected.summary()));
        }
        self.relay.send(&Event::Prepared { functional, searched });
        if self.relay.has_stopped() {
            return Ok(Outcome::empty(Status::Interrupted));
        }

        let mut settings = Cow::Borrowed(settings);
        if let Some(start) = settings.start.as_deref().map(|start| route.forward(start)) {
            settings.to_mut().start = Some(start);
        }
        let mut outcome =
            solve_kept(searched, &settings, self.clock, &mut self.relay.on(&route), self.keeper);
        outcome.functions = searched.functions.len();
        Ok(self.conclude(&route, outcome, &settings))
    }

    /// Turns the search's outcome into the user's.
    fn conclude(
        &mut self,
        route: &Route<'_>,
        mut outcome: Outcome,
        settings: &Settings,
    ) -> Outcome {
        if let Some(duals) = &mut outcome.duals {
            duals.rows.truncate(self.model.rows.len());
            duals.reduced_costs.truncate(self.model.variables.len());
        }
        let back = |outcome: &Outcome| outcome.values.as_deref().map(|v| route.back(v)).transpose();
        let mut values = back(&outcome);
        if values.is_err()
            && route.is_formulated()
            && !settings.relax
            && let Some(mended) =
                repair::repaired(route.functional(), &outcome, settings, self.clock)
        {
            (values, outcome) = (back(&mended), mended);
        }
        match values {
            Ok(values) if route.is_detected() => {
                restated(Outcome { values, ..outcome }, self.model, settings.gap)
            }
            Ok(values) => Outcome { values, ..outcome },
            Err(violation) => {
                let note = format!("the solution found fails the final check: {violation}");
                self.relay.send(&Event::Note(&note));
                let status = Status::NumericalTrouble;
                Outcome { status, values: None, objective: None, duals: None, ..outcome }
            }
        }
    }

    /// Starts again without detection, within what is left of the limits, from the first solution.
    fn retry(
        mut self,
        how: &str,
        first: Outcome,
        settings: &Settings,
    ) -> Result<Outcome, SolveError> {
        self.relay.send(&Event::Note(&format!("numerical trouble; solving again, {how}")));
        self.relay.continue_from(&first);
        let node_limit = settings.node_limit.map(|limit| limit.saturating_sub(first.nodes));
        let start = first.values.clone().or_else(|| settings.start.clone());
        let mut second = self.attempt(None, &Settings { node_limit, start, ..settings.clone() })?;
        second.nodes += first.nodes;
        second.iterations += first.iterations;
        Ok(with_solution_of(first, second, self.model, settings.gap))
    }
}

/// The outcome with the objective of its own values, which the way back from detected functions may
/// have moved in the last digits. Those do not reopen a gap that is closed.
fn restated(outcome: Outcome, model: &Model, gap: f64) -> Outcome {
    let (Some(values), sign) = (&outcome.values, model.objective.sense.sign()) else {
        return outcome;
    };
    let objective = model.objective.value(values);
    let bound = outcome.bound.map(|bound| sign * f64::min(sign * bound, sign * objective));
    let is_open = relative_gap(Some(objective), bound).is_none_or(|left| left > gap);
    match outcome.status == Status::Optimal && is_open {
        true => outcome,
        false => Outcome { objective: Some(objective), bound, ..outcome },
    }
}

/// The later outcome, with the earlier one's solution if that is better.
fn with_solution_of(earlier: Outcome, later: Outcome, model: &Model, gap: f64) -> Outcome {
    const ROUNDING: f64 = 1e-12;
    let sign = model.objective.sense.sign();
    let is_worse = |found: f64| later.objective.is_none_or(|other| sign * other > sign * found);
    if !earlier.objective.is_some_and(is_worse) || later.status == Status::Unbounded {
        return later;
    }
    // The earlier solution has passed the checker, so a claim that contradicts it is in doubt.
    let is_contradicted = matches!(later.status, Status::Optimal | Status::Infeasible)
        && relative_gap(earlier.objective, later.objective)
            .is_none_or(|left| left > gap.max(ROUNDING));
    let status = if is_contradicted { Status::NumericalTrouble } else { later.status };
    let bound = if is_contradicted { earlier.bound } else { later.bound.or(earlier.bound) };
    let bound = bound
        .zip(earlier.objective)
        .map(|(bound, found)| sign * f64::min(sign * bound, sign * found));
    Outcome { status, bound, values: earlier.values, objective: earlier.objective, ..later }
}
