//! Rewrites switched functions as plain functions and rows.
//!
//! While its switch `y` is off, a function rests at a point `p` of its graph. It moves to variables
//! `v + p (1 - y)`, and the rows `least y <= v <= greatest y` hold each of its own variables `v` at
//! zero. The limits come from the graph and the bounds; where a ray leaves none, an indicator does
//! the same. The rewrite is exact, but its relaxation can be weaker than the perspective hull.

use breakline_model::{Condition, Curve, Function, INFINITE, Model, Row, Shape, Var, Variable};

use crate::names::fresh_stem;
use crate::rays::{output_range, range_of};

const INF: f64 = f64::INFINITY;

/// A model without switches.
#[derive(Clone, Debug)]
pub struct Unswitched {
    /// The original variables, rows, sets and functions in their places, then the added ones.
    pub model: Model,
    /// How each added variable is defined, in their order.
    shifts: Vec<Shift>,
}

/// `var + rest * (1 - switch)`.
#[derive(Clone, Copy, Debug)]
struct Shift {
    var: Var,
    switch: Var,
    rest: f64,
}

/// Rewrites the switched functions of a valid model; `None` if it has none.
pub fn unswitch(model: &Model) -> Option<Unswitched> {
    model.functions.iter().find(|function| function.when.is_some())?;
    let stem = fresh_stem(model);
    let mut plain = Unswitched { model: model.clone(), shifts: Vec::new() };
    for (index, function) in model.functions.iter().enumerate() {
        let Some(switch) = function.when else { continue };
        let mut moved = Function { when: None, ..function.clone() };
        let own = function.inputs().iter().chain([&function.output]);
        let labels: &[&str] = [&["x", "z"][..], &["x", "y", "z"]][function.inputs().len() - 1];
        let mut vars = Vec::with_capacity(3);
        for ((&var, label), extent) in own.zip(labels).zip(extents(model, function)) {
            let name = format!("{stem}{}_{label}", index + 1);
            plain.hold_at_zero(&name, var, switch, extent.range);
            vars.push(plain.shifted(name, Shift { var, switch, rest: extent.rest }));
        }
        moved.output = vars.pop().expect("the output is listed last");
        moved.inputs_mut().copy_from_slice(&vars);
        plain.model.functions[index] = moved;
    }
    Some(plain)
}

impl Unswitched {
    /// Extends one value per variable of the original model to the added variables. NaN stays
    /// unknown.
    pub fn extend_start(&self, start: &[f64]) -> Vec<f64> {
        let value = |&Shift { var, switch, rest }: &Shift| {
            start[var.index()] + rest * (1.0 - start[switch.index()])
        };
        start.iter().copied().chain(self.shifts.iter().map(value)).collect()
    }

    fn hold_at_zero(&mut self, name: &str, var: Var, switch: Var, range: [f64; 2]) {
        let reach = self.model.variable(var).reach();
        let sides = [
            ("least", range[0].max(reach[0]), reach[0] >= 0.0, [0.0, INF]),
            ("most", range[1].min(reach[1]), reach[1] <= 0.0, [-INF, 0.0]),
        ];
        for (side, limit, bound_holds_it, [lower, upper]) in sides {
            let name = format!("{name}_{side}");
            if limit.abs() >= INFINITE {
                let condition = Some(Condition { binary: switch, value: false });
                let row = Row::new(name, vec![(var, 1.0)], lower, upper);
                self.model.rows.push(Row { condition, ..row });
            } else if !(bound_holds_it && limit == 0.0) {
                self.model.rows.push(Row::new(name, pair(var, switch, -limit), lower, upper));
            }
        }
    }

    fn shifted(&mut self, name: String, shift: Shift) -> Var {
        let Shift { var, switch, rest } = shift;
        if rest == 0.0 {
            return var;
        }
        let shifted = self.model.add_variable(Variable::free(name.clone()));
        let mut terms = pair(var, switch, -rest);
        terms.push((shifted, -1.0));
        self.model.rows.push(Row::new(name, terms, -rest, -rest));
        self.shifts.push(shift);
        shifted
    }
}

/// `var + coefficient * switch`. A function's switch may also be its input or output.
fn pair(var: Var, switch: Var, coefficient: f64) -> Vec<(Var, f64)> {
    let mut terms = match var == switch {
        true => vec![(var, 1.0 + coefficient)],
        false => vec![(var, 1.0), (switch, coefficient)],
    };
    terms.retain(|term| term.1 != 0.0);
    terms
}

/// One coordinate of a graph.
struct Extent {
    /// Its least and greatest value.
    range: [f64; 2],
    /// Its value while the function is off.
    rest: f64,
}

/// The extent of each input and then of the output. The function rests as near to zero as its
/// domain allows, since a coordinate that rests at zero needs no second variable.
fn extents(model: &Model, function: &Function) -> Vec<Extent> {
    let input = |axis: usize| {
        let (first, last) = function.shape.domain(axis);
        Extent { range: [first, last], rest: 0f64.clamp(first, last) }
    };
    match &function.shape {
        Shape::Surface(_, surface) => {
            let [x, y] = [0, 1].map(input);
            let rest = surface.evaluate(x.rest, y.rest);
            vec![x, y, Extent { range: range_of(surface.values().iter().copied()), rest }]
        }
        Shape::Curve(var, curve) => {
            let (x, z) = resting_point(curve, input(0).rest);
            let range = output_range(curve, model.variable(*var).reach());
            vec![Extent { rest: x, ..input(0) }, Extent { range, rest: z }]
        }
    }
}

/// The point of the curve at `x`, at a jump the one nearest to zero. Where a ray is out of the
/// range of numbers there, the first point.
fn resting_point(curve: &Curve, x: f64) -> (f64, f64) {
    let points = curve.breakpoints().iter().zip(curve.values());
    let at_x = points.filter(|point| *point.0 == x).map(|point| *point.1);
    let z = at_x.min_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or_else(|| curve.evaluate(x));
    if z.abs() < INFINITE { (x, z) } else { (curve.breakpoints()[0], curve.values()[0]) }
}
