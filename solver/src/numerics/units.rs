//! A model in units of its own, and the way back. Units are powers of two, so no digit changes.

use std::sync::Arc;

use breakline_lp::magnitude::mean_order;
use breakline_model::{
    Function, INFINITE, Model, Objective, Row, Set, Shape, Var, Variable, ZigZag,
};

use super::evidence::{orders, unit};
use super::tolerance::{ABSOLUTE_GAP, GIVE};

/// What one of our units is in the user's.
#[derive(Clone, Debug)]
pub struct Units {
    pub variables: Vec<f64>,
    pub rows: Vec<f64>,
    pub objective: f64,
}

/// A bound in another unit. A huge one is none in any.
fn bound_in(bound: f64, unit: f64) -> f64 {
    if bound.abs() >= INFINITE { f64::INFINITY.copysign(bound) } else { bound / unit }
}

impl Units {
    pub fn of(model: &Model) -> Units {
        let mut variables: Vec<f64> = orders(model).into_iter().map(unit).collect();
        let rows = variables.split_off(model.variables.len());
        let costs = model.objective.terms.iter().map(|&(var, cost)| cost * variables[var.index()]);
        Units { objective: unit(mean_order(costs)), variables, rows }
    }

    /// For a model that is in our units already.
    pub fn kept(model: &Model) -> Units {
        Units {
            variables: vec![1.0; model.variables.len()],
            rows: vec![1.0; model.rows.len()],
            objective: 1.0,
        }
    }

    /// The gap at which the search ends whatever the relative one, in our units.
    pub fn absolute_gap(&self) -> f64 {
        ABSOLUTE_GAP / self.objective
    }

    /// The model in these units, without its names.
    pub fn scaled(&self, model: &Model) -> Model {
        let variable = |(variable, &unit): (&Variable, &f64)| Variable {
            name: String::new(),
            lower: bound_in(variable.lower, unit),
            upper: bound_in(variable.upper, unit),
            ..*variable
        };
        let row = |(row, &unit): (&Row, &f64)| Row {
            name: String::new(),
            terms: self.terms_in(&row.terms, unit),
            lower: bound_in(row.lower, unit),
            upper: bound_in(row.upper, unit),
            condition: row.condition,
        };
        let set =
            |set: &Set| Set { name: String::new(), kind: set.kind, members: set.members.clone() };
        let zigzag = |zigzag: &ZigZag| ZigZag {
            heights: zigzag.heights.iter().map(|height| height / self.objective).collect(),
            ..zigzag.clone()
        };
        Model {
            variables: model.variables.iter().zip(&self.variables).map(variable).collect(),
            rows: model.rows.iter().zip(&self.rows).map(row).collect(),
            sets: model.sets.iter().map(set).collect(),
            functions: model
                .functions
                .iter()
                .map(|function| self.scaled_function(function))
                .collect(),
            objective: Objective {
                sense: model.objective.sense,
                terms: self.terms_in(&model.objective.terms, self.objective),
                constant: model.objective.constant / self.objective,
            },
            zigzags: model.zigzags.iter().map(zigzag).collect(),
            ..Model::default()
        }
    }

    fn terms_in(&self, terms: &[(Var, f64)], unit: f64) -> Vec<(Var, f64)> {
        terms
            .iter()
            .map(|&(var, value)| (var, value * (self.variables[var.index()] / unit)))
            .collect()
    }

    fn scaled_function(&self, function: &Function) -> Function {
        let factor = |var: Var| 1.0 / self.variables[var.index()];
        let shape = match &function.shape {
            Shape::Curve(input, curve) => Shape::Curve(
                *input,
                Arc::new(curve.stretched(factor(*input), factor(function.output))),
            ),
            Shape::Surface(inputs, surface) => Shape::Surface(
                *inputs,
                Arc::new(surface.stretched(inputs.map(factor), factor(function.output))),
            ),
        };
        Function { name: String::new(), shape, ..*function }
    }

    /// Lets the scaled model's rows give way by half of what the user's checker allows them, but by no
    /// more than [`GIVE`].
    pub fn loosen(&self, scaled: &mut Model) {
        for (row, unit) in scaled.rows.iter_mut().zip(&self.rows) {
            let give = |side: f64| (0.5 * breakline_model::slack(side * unit) / unit).min(GIVE);
            (row.lower, row.upper) = (row.lower - give(row.lower), row.upper + give(row.upper));
        }
    }

    pub fn to_user(&self, values: &mut [f64]) {
        values.iter_mut().zip(&self.variables).for_each(|(value, unit)| *value *= unit);
    }

    pub fn to_ours(&self, values: &[f64]) -> Vec<f64> {
        values.iter().zip(&self.variables).map(|(value, unit)| value / unit).collect()
    }
}
