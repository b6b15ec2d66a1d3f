//! A model's relaxation as a plain linear program, with a weight on every point of a function.

use breakline_model::{Model, Row, Shape, Var, Variable};

use crate::lowering::lower;

pub(super) fn relaxation(model: &Model) -> Model {
    let mut linear = lower(model, false).into_owned();
    linear.variables.iter_mut().for_each(|variable| variable.integer = false);
    (linear.sets, linear.zigzags) = (Vec::new(), Vec::new());
    for function in std::mem::take(&mut linear.functions) {
        let weight = |_| linear.add_variable(Variable::continuous("", 0.0, f64::INFINITY));
        let weights: Vec<Var> = (0..function.shape.point_count()).map(weight).collect();
        let mut tie = |total: Option<Var>, coordinate: &dyn Fn(usize) -> f64| {
            let terms = weights.iter().enumerate().map(|(k, &weight)| (weight, coordinate(k)));
            let terms = terms.filter(|term| term.1 != 0.0).chain(total.map(|var| (var, -1.0)));
            let side = if total.is_some() { 0.0 } else { 1.0 };
            linear.rows.push(Row::new("", terms.collect(), side, side));
        };
        tie(function.when, &|_| 1.0);
        match &function.shape {
            Shape::Curve(input, curve) => {
                tie(Some(*input), &|k| curve.breakpoints()[k]);
                tie(Some(function.output), &|k| curve.values()[k]);
            }
            Shape::Surface([x, y], surface) => {
                let width = surface.axis(1).len();
                tie(Some(*x), &|k| surface.axis(0)[k / width]);
                tie(Some(*y), &|k| surface.axis(1)[k % width]);
                tie(Some(function.output), &|k| surface.values()[k]);
            }
        }
    }
    linear
}
