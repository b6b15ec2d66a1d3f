//! The variables that a reader adds to a model, which answers and solution files leave out.
//!
//! Each follows from the user's variables. `__pwl(x)` is the output of a function of `x`, and
//! `__aux(...)` is defined by the equation or curve of the same name. So they are still known for
//! what they are after the model has been written and read again.

use breakline_model::{Curve, FEASIBILITY, Model, Row, Shape, Var, Variable};
use rustc_hash::FxHashSet;

/// How Gurobi's LP files show a piecewise-linear cost, and so the name of the variable for it.
pub(crate) const COST_PREFIX: &str = "__pwl(";

pub(crate) const AUXILIARY_PREFIX: &str = "__aux(";

/// More than the longest chain of definitions that a reader makes, which is logarithmic.
const MOST_PASSES: usize = 100;

enum Definition<'m> {
    /// An equation, and the variable's coefficient in it.
    Equation(&'m Row, f64),
    Curve(Var, &'m Curve),
    Cost(Var, &'m Curve),
}

fn definitions(model: &Model) -> impl Iterator<Item = (Var, Definition<'_>)> {
    let rows = model.rows.iter().filter(|row| is_auxiliary(&row.name));
    let equations = rows.filter(|row| row.lower == row.upper && row.condition.is_none());
    let equations = equations.filter_map(|row| {
        let defines = |term: &&(Var, f64)| term.1 != 0.0 && model.variable(term.0).name == row.name;
        let &(var, coefficient) = row.terms.iter().find(defines)?;
        Some((var, Definition::Equation(row, coefficient)))
    });
    let curves = model.functions.iter().filter_map(|function| {
        let (Shape::Curve(input, curve), None) = (&function.shape, function.when) else {
            return None;
        };
        let name = &model.variable(function.output).name;
        if name.starts_with(COST_PREFIX) {
            return Some((function.output, Definition::Cost(*input, curve)));
        }
        (is_auxiliary(name) && *name == function.name)
            .then_some((function.output, Definition::Curve(*input, curve)))
    });
    equations.chain(curves)
}

/// Whether a variable, row or function of this name is a reader's own, for a general constraint.
pub fn is_auxiliary(name: &str) -> bool {
    name.starts_with(AUXILIARY_PREFIX)
}

/// The name under which the user knows a row or function: `g` for `__aux(g,2)`, which a reader made
/// for the general constraint `g`.
pub fn stated_name(name: &str) -> &str {
    let label = name.strip_prefix(AUXILIARY_PREFIX).and_then(|rest| rest.rsplit_once(','));
    label.map(|(label, _)| label).filter(|label| !label.is_empty()).unwrap_or(name)
}

/// The variables to show in an answer: all but those, named `__pwl(x)` and `__aux(...)`, that a
/// reader added for piecewise-linear costs and general constraints.
pub fn user_variables(model: &Model) -> impl Iterator<Item = (Var, &Variable)> {
    let added: FxHashSet<Var> = definitions(model).map(|(var, _)| var).collect();
    let all = model.variables.iter().enumerate().map(|(k, variable)| (Var::new(k), variable));
    all.filter(move |(var, _)| !added.contains(var))
}

/// Works out the values, NaN so far, of the variables that [`user_variables`] leaves out. Those
/// that depend on an unknown value stay NaN.
pub fn complete_values(model: &Model, values: &mut [f64]) {
    let mut open: Vec<_> =
        definitions(model).filter(|(var, _)| values[var.index()].is_nan()).collect();
    for _ in 0..MOST_PASSES {
        let before = open.len();
        open.retain(|(var, definition)| {
            values[var.index()] = definition.value(*var, values, model);
            values[var.index()].is_nan()
        });
        if open.len() == before {
            break;
        }
    }
}

impl Definition<'_> {
    fn value(&self, var: Var, values: &[f64], model: &Model) -> f64 {
        match *self {
            Definition::Equation(row, coefficient) => {
                let others = row.terms.iter().filter(|term| term.0 != var);
                let activity: f64 = others.map(|&(other, a)| a * values[other.index()]).sum();
                (row.lower - activity) / coefficient
            }
            Definition::Curve(x, _) | Definition::Cost(x, _) if values[x.index()].is_nan() => {
                f64::NAN
            }
            Definition::Curve(x, curve) => curve.evaluate(values[x.index()]),
            Definition::Cost(x, curve) => best_cost(curve, values[x.index()], model),
        }
    }
}

/// A piecewise-linear cost at `x`; at a jump, the value that the objective prefers.
fn best_cost(curve: &Curve, x: f64, model: &Model) -> f64 {
    let sign = model.objective.sense.sign();
    let points = curve.breakpoints();
    let at_jump =
        |k: usize| (k > 0 && points[k - 1] == points[k]) || points.get(k + 1) == Some(&points[k]);
    let near = (0..points.len()).filter(|&k| (points[k] - x).abs() <= FEASIBILITY && at_jump(k));
    near.map(|k| sign * curve.values()[k]).fold(sign * curve.evaluate(x), f64::min) * sign
}
