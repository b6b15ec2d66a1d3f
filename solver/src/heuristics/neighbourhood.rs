//! Searching a neighbourhood as a smaller model: around the LP's solution (RENS, Berthold 2014), or
//! where it agrees with the incumbent (RINS, Danna, Rothberg and Le Pape 2005).

use breakline_model::{FEASIBILITY, Model, Variable, check};
use rand::Rng;
use rand_chacha::ChaCha8Rng;

use super::Environment;
use crate::Settings;
use crate::context::{Context, SubSolver, Subproblem};
use crate::index::{Col, Id};
use crate::numerics::Units;
use crate::numerics::tolerance::{INTEGRALITY, ZERO};
use crate::problem::Set;
use crate::stop::Stop;

/// The chance that an input is fixed on a breakpoint other than its first.
const INNER_FIXED: f64 = 0.4;

#[derive(Clone, Copy, PartialEq)]
pub enum Neighbourhood {
    Rens,
    Rins,
}

/// With less than this share fixed, the smaller model is hardly easier.
const LEAST_FIXED: f64 = 0.45;

fn narrow(variable: &mut Variable, lower: f64, upper: f64) {
    (variable.lower, variable.upper) =
        (lower.clamp(variable.lower, variable.upper), upper.clamp(variable.lower, variable.upper));
}

/// The bounds that make a neighbourhood, and how many of the problem's choices they settle.
#[derive(Default)]
struct Confinement {
    ranges: Vec<(Col, f64, f64)>,
    settled: usize,
    choices: usize,
}

/// The LP's solution, and the point that it must agree with.
#[derive(Clone, Copy)]
struct Pair<'v>(&'v [f64], &'v [f64]);

impl Pair<'_> {
    fn agree(self, column: Col) -> bool {
        (self.0[column] - self.1[column]).abs() <= INTEGRALITY
    }
}

impl Confinement {
    fn count(&mut self, is_settled: bool) {
        self.settled += usize::from(is_settled);
        self.choices += 1;
    }

    fn add_integer(&mut self, column: Col, pair: Pair<'_>) {
        let value = pair.0[column];
        let (lower, upper) = ((value + INTEGRALITY).floor(), (value - INTEGRALITY).ceil());
        self.ranges.extend(pair.agree(column).then_some((column, lower, upper)));
        self.count(pair.agree(column) && lower == upper);
    }

    fn add_set(&mut self, set: &Set, Pair(values, other): Pair<'_>) {
        let is_used =
            |&member: &Col| !(values[member].abs() <= ZERO && other[member].abs() <= ZERO);
        let first = set.members.iter().position(is_used).unwrap_or(0);
        let last = set.members.iter().rposition(is_used).unwrap_or(0);
        let outside =
            set.members.iter().enumerate().filter(|member| !(first..=last).contains(&member.0));
        self.ranges.extend(outside.map(|(_, &member)| (member, 0.0, 0.0)));
        self.count(last - first <= set.reach);
    }

    /// Functions that stand inside their domain tie the others down, so most of them stay free.
    fn add_input(
        &mut self,
        column: Col,
        xs: &[f64],
        pair: Pair<'_>,
        is_integer: bool,
        random: &mut ChaCha8Rng,
    ) {
        let x = pair.0[column];
        let next = xs.get(xs.partition_point(|&point| point < x - ZERO));
        let is_settled = pair.agree(column) && next.is_some_and(|&point| point <= x + ZERO);
        if is_settled && !is_integer && (x <= xs[0] + ZERO || random.random_bool(INNER_FIXED)) {
            self.ranges.push((column, x, x));
        }
        self.count(is_settled);
    }
}

pub fn search(
    environment: &mut Environment<'_, '_>,
    kind: Neighbourhood,
    random: &mut ChaCha8Rng,
    budget: u64,
) {
    let (problem, stage) =
        (environment.relaxation.problem.clone(), environment.context.stages.model());
    let (values, best) = (environment.relaxation.values(), environment.incumbent.best.as_ref());
    let pair = Pair(
        values,
        best.filter(|_| kind == Neighbourhood::Rins).map_or(values, |best| &best.columns),
    );
    let mut confinement = Confinement::default();
    problem
        .all_integers()
        .filter(|&column| problem.lower[column] < problem.upper[column])
        .for_each(|column| confinement.add_integer(column, pair));
    problem.sets.iter().for_each(|set| confinement.add_set(set, pair));
    for block in problem.blocks.iter() {
        for (axis, input) in stage.functions[block.function].inputs().iter().enumerate() {
            let column = Col::from(*input);
            confinement.add_input(
                column,
                block.breakpoints(axis),
                pair,
                problem.is_integer[column],
                random,
            );
        }
    }
    environment.relaxation.other_work += 10 * problem.variables as u64;
    if (confinement.settled as f64) < LEAST_FIXED * confinement.choices as f64 {
        return;
    }
    let mut model = stage.clone();
    confinement.ranges.into_iter().for_each(|(column, lower, upper)| {
        narrow(&mut model.variables[column.index()], lower, upper)
    });
    search_model(environment, &model, budget);
}

/// Offers the best solution that a budget finds in a narrower copy of the current model.
fn search_model(environment: &mut Environment<'_, '_>, model: &Model, budget: u64) {
    let Context { settings, stop, sub_solver, .. } = environment.context;
    let (found, work) = sub_solver(
        Subproblem { model, units: None, cutoff: environment.incumbent.cutoff, budget },
        settings,
        stop,
    );
    environment.relaxation.other_work += work;
    if let Some(values) = found {
        environment.offer(&environment.relaxation.problem.extended(values));
    }
}

/// Looks for any solution, with the integers in ever larger boxes. An unbounded relaxation needs one
/// for its ray to start at, and its own tree may follow the ray for ever without finding it.
pub fn search_near_zero(environment: &mut Environment<'_, '_>) {
    const BUDGET: u64 = 20_000_000;
    for reach in [1e1, 1e3, 1e6] {
        if environment.incumbent.best.is_some() {
            return;
        }
        let mut model = environment.context.stages.model().clone();
        model.objective.terms.clear();
        for variable in model.variables.iter_mut().filter(|variable| variable.integer) {
            let centre = 0f64.max(variable.lower).min(variable.upper);
            narrow(variable, centre - reach, centre + reach);
        }
        search_model(environment, &model, BUDGET);
    }
}

/// A solution from the user's starting values, which may have gaps (NaN) or be slightly off: as they
/// are, or with the gaps searched, or with only their integers kept.
pub fn complete_start(
    model: &Model,
    units: &Units,
    start: &[f64],
    sub_solver: SubSolver,
    settings: &Settings,
    stop: &Stop,
) -> Option<Vec<f64>> {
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
        sub_solver(
            Subproblem { model: &fixed, units: Some(units), cutoff: f64::INFINITY, budget },
            settings,
            stop,
        )
        .0
    };
    let is_solution = |values: &Vec<f64>| check(model, values, FEASIBILITY).is_empty();
    Some(start.to_vec())
        .filter(is_solution)
        .or_else(|| with_fixed(false).filter(is_solution))
        .or_else(|| with_fixed(true).filter(is_solution))
}
