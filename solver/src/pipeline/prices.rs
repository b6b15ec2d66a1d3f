//! Duals of a model that is not linear: those of a linear program that stands in for it.
//!
//! For a solution that is the model with its choices [fixed]; for a relaxation it is the [hull].
//! Both keep the user's rows and variables in their places.

mod fixed;
mod hull;
mod piece;

use std::borrow::Cow;
use std::ops::ControlFlow;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use breakline_model::{FEASIBILITY, Model, check};

use super::route::Route;
use crate::search::solve_model;
use crate::{Duals, Event, Outcome, Settings, Status};
use fixed::Fixed;

/// A search that used up its time would never get prices. So it ends earlier by this much per
/// coefficient, and by a tenth of the limit at most.
const RESERVE: Duration = Duration::from_micros(20);

/// The least time that the prices get. Pyomo ends a solver that is a second late.
const GRACE: Duration = Duration::from_millis(500);

/// Objectives that differ by less than this share are the same.
const SAME: f64 = 1e-9;

/// The settings of the search, which leave time for the prices.
pub(super) fn with_reserve<'s>(model: &Model, settings: &'s Settings) -> Cow<'s, Settings> {
    let Some(limit) = settings.time_limit.filter(|_| settings.duals && !model.is_linear()) else {
        return Cow::Borrowed(settings);
    };
    let size =
        model.rows.iter().map(|row| row.terms.len()).sum::<usize>() + 3 * model.functions.len();
    let reserve = RESERVE.mul_f64(size as f64).min(limit / 10);
    Cow::Owned(Settings { time_limit: Some(limit - reserve), ..settings.clone() })
}

/// Gives an outcome with values its duals, if their linear program can be solved. Where that
/// program has a better solution, as it may within a gap, that replaces the outcome's.
pub(super) fn attach(model: &Model, outcome: &mut Outcome, settings: &Settings, clock: Instant) {
    let (Some(values), Some(objective)) = (&outcome.values, outcome.objective) else { return };
    let (limits, clock) = (linear_settings(settings, clock), Instant::now());
    let mut solve = |linear: &Model, duals: bool| {
        let mut silent = |_: &Event<'_>| ControlFlow::Continue(());
        let solved = solve_model(linear, &Settings { duals, ..limits.clone() }, clock, &mut silent);
        outcome.iterations += solved.iterations;
        (solved.status == Status::Optimal).then_some(solved)
    };
    let mut duals = if settings.relax {
        let Ok(route) = Route::new(model, None, settings) else { return };
        let solved = solve(&hull::relaxation(route.searched()), true);
        let is_same = |other: f64| (other - objective).abs() <= FEASIBILITY * scale(objective);
        solved.filter(|solved| solved.objective.is_some_and(is_same)).and_then(|it| it.duals)
    } else {
        let fixed = Fixed::new(model, values);
        let Some(mut duals) = solve(&fixed.eased(values), true).and_then(|it| it.duals) else {
            return;
        };
        let may_improve = fixed.shortfall(values, &duals) > SAME * scale(objective);
        if let Some(exact) = may_improve.then(|| solve(fixed.program(), false)).flatten() {
            adopt(model, outcome, exact);
        }
        fixed.keep_own_bounds(&mut duals);
        Some(duals)
    };
    if let Some(Duals { rows, reduced_costs }) = &mut duals {
        rows.truncate(model.rows.len());
        reduced_costs.truncate(model.variables.len());
    }
    outcome.duals = duals;
}

fn scale(objective: f64) -> f64 {
    objective.abs().max(1.0)
}

/// The limits of the linear programs, counted from now.
fn linear_settings(settings: &Settings, clock: Instant) -> Settings {
    let left = |limit: Duration| limit.saturating_sub(clock.elapsed()).max(GRACE);
    let interrupt = settings.interrupt.clone();
    if interrupt.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed)) {
        return Settings { time_limit: Some(GRACE), ..Settings::default() };
    }
    Settings { time_limit: settings.time_limit.map(left), interrupt, ..Settings::default() }
}

fn adopt(model: &Model, outcome: &mut Outcome, exact: Outcome) {
    let (Some(values), Some(objective)) = (exact.values, exact.objective) else { return };
    let sign = model.objective.sense.sign();
    if outcome.objective.is_some_and(|found| sign * objective < sign * found)
        && check(model, &values, FEASIBILITY).is_empty()
    {
        outcome.bound = outcome.bound.map(|bound| sign * f64::min(sign * bound, sign * objective));
        (outcome.values, outcome.objective) = (Some(values), Some(objective));
    }
}
