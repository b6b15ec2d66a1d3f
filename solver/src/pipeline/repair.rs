//! Mends a solution of a formulation that misses the graphs by a little.
//!
//! A formulation's weights hold to the feasibility tolerance, and a function's values multiply that
//! error. With the integers fixed and each input kept near its value, what is left is so small that
//! it can be solved with the functions whole, which puts the point exactly on their graphs.

use std::ops::ControlFlow;
use std::time::Instant;

use breakline_formulations::unswitch;
use breakline_model::Model;

use crate::search::solve_model;
use crate::{Event, Outcome, Settings, Status, relative_gap};

/// How far an input may move, as a share of the span of its breakpoints.
const REACH: f64 = 1e-4;

/// So short a reach leaves nearly every function one piece, and next to nothing to branch on.
const NODE_LIMIT: u64 = 200;

/// The outcome of a formulation's search, with a solution of `functional` near its own.
pub(super) fn repaired(
    functional: &Model,
    outcome: &Outcome,
    settings: &Settings,
    clock: Instant,
) -> Option<Outcome> {
    let nearby = around(functional, outcome.values.as_deref()?);
    let nearby = unswitch(&nearby).map_or(nearby, |plain| plain.model);
    let brief = Settings {
        gap: 0.0,
        node_limit: Some(NODE_LIMIT),
        threads: Some(1),
        start: None,
        record_nodes: false,
        ..settings.clone()
    };
    let mended =
        solve_model(&nearby, &brief, clock, &mut |_: &Event<'_>| ControlFlow::Continue(()));

    let (objective, sign) = (mended.objective?, functional.objective.sense.sign());
    let bound = outcome.bound.map(|bound| sign * f64::min(sign * bound, sign * objective));
    let is_closed = relative_gap(Some(objective), bound).is_some_and(|gap| gap <= settings.gap);
    let status = match outcome.status {
        Status::Optimal if !is_closed => Status::NumericalTrouble,
        status => status,
    };
    let (values, objective) = (mended.values, mended.objective);
    Some(Outcome { status, values, objective, bound, ..outcome.clone() })
}

fn around(functional: &Model, values: &[f64]) -> Model {
    let mut model = functional.clone();
    let mut confine = |index: usize, centre: f64, reach: f64| {
        // Tighter bounds would not keep a semi-continuous variable from zero.
        let variable = &mut model.variables[index];
        if !variable.semicontinuous {
            variable.lower = variable.lower.max(centre - reach);
            variable.upper = variable.upper.min(centre + reach);
        }
    };
    for (index, variable) in functional.variables.iter().enumerate() {
        if variable.integer {
            confine(index, values[index].round(), 0.0);
        }
    }
    for function in &functional.functions {
        for (axis, input) in function.inputs().iter().enumerate() {
            let points = function.shape.breakpoints(axis);
            let span = points[points.len() - 1] - points[0];
            confine(input.index(), values[input.index()], REACH * span);
        }
    }
    model
}
