//! Searching a neighbourhood as a smaller model: around the LP's solution (RENS, Berthold 2014), or
//! where it agrees with the incumbent (RINS, Danna, Rothberg and Le Pape 2005).

use std::sync::Arc;

use breakline_model::{FEASIBILITY, Model, Var, check};
use rand::Rng;
use rand_chacha::ChaCha8Rng;

use super::Scene;
use crate::Settings;
use crate::incumbent::Solution;
use crate::search::solve_nested;
use crate::stop::Stop;
use crate::tolerance::{INTEGRALITY, ZERO};

/// The chance that an input is fixed on a breakpoint other than its first.
const INNER_FIXED: f64 = 0.4;

#[derive(Clone, Copy, PartialEq)]
pub enum Neighbourhood {
    Rens,
    Rins,
}

/// With less than this share fixed, the smaller model is hardly easier.
const LEAST_FIXED: f64 = 0.45;

fn narrow(model: &mut Model, var: Var, lower: f64, upper: f64) {
    let variable = &mut model.variables[var.index()];
    (variable.lower, variable.upper) =
        (lower.clamp(variable.lower, variable.upper), upper.clamp(variable.lower, variable.upper));
}

pub fn search(
    scene: &mut Scene<'_, '_>,
    kind: Neighbourhood,
    random: &mut ChaCha8Rng,
    budget: u64,
) {
    let (problem, stage) = (scene.relaxation.problem.clone(), scene.context.stages.model());
    let values = &scene.relaxation.values;
    let other = scene
        .incumbent
        .best
        .as_ref()
        .filter(|_| kind == Neighbourhood::Rins)
        .map_or(values, |best| &best.columns);
    let agree = |column: usize| (values[column] - other[column]).abs() <= INTEGRALITY;
    let (mut ranges, mut fixed, mut total): (Vec<(usize, f64, f64)>, usize, usize) =
        (Vec::new(), 0, 0);
    for column in (0..problem.variables).filter(|&column| {
        problem.is_integer[column] && problem.lower[column] < problem.upper[column]
    }) {
        let (lower, upper) =
            ((values[column] + INTEGRALITY).floor(), (values[column] - INTEGRALITY).ceil());
        ranges.extend(agree(column).then_some((column, lower, upper)));
        (fixed, total) = (fixed + usize::from(agree(column) && lower == upper), total + 1);
    }
    for set in &problem.sets {
        let is_used =
            |&member: &usize| !(values[member].abs() <= ZERO && other[member].abs() <= ZERO);
        let (first, last) = (
            set.members.iter().position(is_used).unwrap_or(0),
            set.members.iter().rposition(is_used).unwrap_or(0),
        );
        ranges.extend(
            set.members
                .iter()
                .enumerate()
                .filter(|member| !(first..=last).contains(&member.0))
                .map(|member| (*member.1, 0.0, 0.0)),
        );
        (fixed, total) = (fixed + usize::from(last - first <= set.reach), total + 1);
    }
    for graph in &problem.graphs {
        for (axis, input) in stage.functions[graph.function].inputs().iter().enumerate() {
            let (xs, x) = (graph.axis(axis), values[input.index()]);
            let is_settled = agree(input.index())
                && xs
                    .get(xs.partition_point(|&point| point < x - ZERO))
                    .is_some_and(|&point| point <= x + ZERO);
            // Functions that stand inside their domain tie the others down; most of them stay free.
            let is_at_end = x <= xs[0] + ZERO;
            if is_settled
                && !problem.is_integer[input.index()]
                && (is_at_end || random.random_bool(INNER_FIXED))
            {
                ranges.push((input.index(), x, x));
            }
            (fixed, total) = (fixed + usize::from(is_settled), total + 1);
        }
    }
    scene.relaxation.other_work += 10 * problem.variables as u64;
    if (fixed as f64) < LEAST_FIXED * total as f64 {
        return;
    }
    let mut model = stage.clone();
    ranges
        .into_iter()
        .for_each(|(column, lower, upper)| narrow(&mut model, Var::new(column), lower, upper));
    let (found, work) = solve_nested(
        &model,
        scene.context.settings,
        scene.context.stop,
        scene.incumbent.cutoff,
        budget,
    );
    scene.relaxation.other_work += work;
    found.inspect(|values| _ = scene.offer(&problem.extended(values.clone())));
}

/// A solution from the user's starting values, which may have gaps (NaN) or be slightly off: as they
/// are, or with the gaps searched, or with only their integers kept.
pub fn complete_start(
    model: &Model,
    start: &[f64],
    settings: &Settings,
    stop: &Stop,
) -> Option<Arc<Solution>> {
    const BUDGET: u64 = 200_000_000;
    let with_fixed = |only_integers: bool| {
        let mut fixed = model.clone();
        for (variable, &value) in
            fixed.variables.iter_mut().zip(start).filter(|(variable, value)| {
                value.is_finite() && (variable.integer || !only_integers)
            })
        {
            let is_off = variable.semicontinuous && value.abs() <= FEASIBILITY;
            let value = if is_off {
                0.0
            } else {
                if variable.integer { value.round() } else { value }
                    .max(variable.lower)
                    .min(variable.upper)
            };
            (variable.lower, variable.upper, variable.semicontinuous) = (value, value, false);
        }
        let budget =
            BUDGET + 2000 * model.rows.iter().map(|row| row.terms.len() as u64).sum::<u64>();
        solve_nested(&fixed, settings, stop, f64::INFINITY, budget).0
    };
    let is_solution = |values: &Vec<f64>| check(model, values, FEASIBILITY).is_empty();
    let values = Some(start.to_vec())
        .filter(is_solution)
        .or_else(|| with_fixed(false).filter(is_solution))
        .or_else(|| with_fixed(true).filter(is_solution))?;
    Some(Arc::new(Solution {
        objective: model.objective.sense.sign() * model.objective.value(&values),
        columns: values.clone(),
        values,
    }))
}
