//! Judges a solution against a model. The search shares none of this arithmetic.
//!
//! Every test is absolute, plus the rounding error that numbers of the size at hand must carry. A
//! function holds when some point of its graph is within the tolerance in every coordinate.

use std::fmt;

use crate::{Curve, Diagonal, Function, Model, Row, Set, SetKind, Shape, Surface, Variable};

/// The tolerance of every reported solution, for feasibility and for integrality.
pub const FEASIBILITY: f64 = 1e-6;

/// The share of a magnitude that is put down to floating-point rounding.
const ROUNDING: f64 = 1e-12;

/// By how much a reported solution may pass a bound or a side of this magnitude.
pub fn slack(magnitude: f64) -> f64 {
    FEASIBILITY + ROUNDING * magnitude.abs()
}

/// One way in which a solution breaks a model.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Violation {
    /// What is broken, such as `constraint 'need'`.
    pub place: String,
    /// How.
    pub cause: String,
}

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.place, self.cause)
    }
}

/// Everything that `values`, one per variable, break in `model` by more than `tolerance`.
pub fn check(model: &Model, values: &[f64], tolerance: f64) -> Vec<Violation> {
    if values.len() != model.variables.len() {
        let cause = format!("{} values for {} variables", values.len(), model.variables.len());
        return vec![Violation { place: "the solution".to_owned(), cause }];
    }
    let judge = Judge { model, values, tolerance };
    let mut found = Vec::new();
    let mut note = |kind: &str, name: &str, cause: Option<String>| {
        found.extend(cause.map(|cause| Violation { place: format!("{kind} '{name}'"), cause }));
    };
    for (variable, &value) in model.variables.iter().zip(values) {
        note("variable", &variable.name, judge.variable(variable, value));
    }
    for row in &model.rows {
        note("constraint", &row.name, judge.row(row));
    }
    for set in &model.sets {
        note("set", &set.name, judge.set(set));
    }
    for function in &model.functions {
        note("function", &function.name, judge.function(function));
    }
    found
}

struct Judge<'a> {
    model: &'a Model,
    values: &'a [f64],
    tolerance: f64,
}

impl Judge<'_> {
    fn slack(&self, magnitude: f64) -> f64 {
        self.tolerance + ROUNDING * magnitude.abs()
    }

    fn within(&self, value: f64, lower: f64, upper: f64, magnitude: f64) -> bool {
        let slack = self.slack(magnitude);
        value.is_finite() && value >= lower - slack && value <= upper + slack
    }

    fn variable(&self, variable: &Variable, value: f64) -> Option<String> {
        let switched_off = variable.semicontinuous && value.abs() <= self.tolerance;
        if !switched_off && !self.within(value, variable.lower, variable.upper, value) {
            return Some(format!("{value} is outside [{}, {}]", variable.lower, variable.upper));
        }
        (variable.integer && (value - value.round()).abs() > self.tolerance)
            .then(|| format!("{value} is not a whole number"))
    }

    fn row(&self, row: &Row) -> Option<String> {
        if row.condition.is_some_and(|on| (self.values[on.binary.index()] > 0.5) != on.value) {
            return None;
        }
        let terms =
            row.terms.iter().map(|&(var, coefficient)| coefficient * self.values[var.index()]);
        let (activity, magnitude) =
            terms.fold((0.0, 0.0), |(sum, size), term: f64| (sum + term, size + term.abs()));
        (!self.within(activity, row.lower, row.upper, magnitude))
            .then(|| format!("its value {activity} is outside [{}, {}]", row.lower, row.upper))
    }

    fn set(&self, set: &Set) -> Option<String> {
        let nonzero = |var: &crate::Var| self.values[var.index()].abs() > self.tolerance;
        let (first, last) =
            (set.members.iter().position(nonzero)?, set.members.iter().rposition(nonzero)?);
        let reach = match set.kind {
            SetKind::Sos1 => 0,
            SetKind::Sos2 => 1,
        };
        let name = |k: usize| &self.model.variable(set.members[k]).name;
        (last - first > reach)
            .then(|| format!("'{}' and '{}' are both nonzero", name(first), name(last)))
    }

    fn function(&self, function: &Function) -> Option<String> {
        if let Some(switch) = function.when.filter(|switch| self.values[switch.index()] <= 0.5) {
            let mut own = function.inputs().iter().chain([&function.output]);
            let stray = own.find(|var| !self.within(self.values[var.index()], 0.0, 0.0, 0.0))?;
            let [switch, name] = [switch, *stray].map(|var| &self.model.variable(var).name);
            let value = self.values[stray.index()];
            return Some(format!("'{switch}' switches it off, but '{name}' is {value}"));
        }
        let z = self.values[function.output.index()];
        match &function.shape {
            Shape::Curve(input, curve) => {
                let x = self.values[input.index()];
                (!self.on_curve(curve, x, z)).then(|| format!("({x}, {z}) is not on its graph"))
            }
            Shape::Surface(inputs, surface) => {
                let [x, y] = inputs.map(|input| self.values[input.index()]);
                (!self.on_surface(surface, x, y, z))
                    .then(|| format!("({x}, {y}, {z}) is not on its graph"))
            }
        }
    }

    fn on_curve(&self, curve: &Curve, x: f64, z: f64) -> bool {
        let (xs, zs) = (curve.breakpoints(), curve.values());
        let (left, right) = (x - self.slack(x), x + self.slack(x));
        let on_line = |from: f64, to: f64, anchor: usize, slope: f64| {
            let (from, to) = (from.max(left), to.min(right));
            let [a, b] = [from, to].map(|at| zs[anchor] + slope * (at - xs[anchor]));
            from <= to && self.within(z, a.min(b), a.max(b), zs[anchor].abs() + z.abs())
        };
        let last = xs.len() - 1;
        let near = xs.partition_point(|&point| point < left).saturating_sub(1)
            ..xs.partition_point(|&point| point <= right);
        curve.slope_before().is_some_and(|slope| on_line(f64::NEG_INFINITY, xs[0], 0, slope))
            || curve
                .slope_after()
                .is_some_and(|slope| on_line(xs[last], f64::INFINITY, last, slope))
            || near.into_iter().any(|k| match k < last && xs[k] < xs[k + 1] {
                true => on_line(xs[k], xs[k + 1], k, (zs[k + 1] - zs[k]) / (xs[k + 1] - xs[k])),
                false => on_line(xs[k], xs[k], k, 0.0),
            })
    }

    fn on_surface(&self, surface: &Surface, x: f64, y: f64, z: f64) -> bool {
        let inside = |axis: &[f64], at: f64| self.within(at, axis[0], axis[axis.len() - 1], at);
        let (mut least, mut most) = (f64::INFINITY, f64::NEG_INFINITY);
        for across in [-1.0, 0.0, 1.0] {
            for along in [-1.0, 0.0, 1.0] {
                let height = height(surface, x + across * self.slack(x), y + along * self.slack(y));
                (least, most) = (least.min(height), most.max(height));
            }
        }
        inside(surface.axis(0), x) && inside(surface.axis(1), y) && self.within(z, least, most, z)
    }
}

/// The cell's plane through three corners, bent along the diagonal to meet the fourth.
fn height(surface: &Surface, x: f64, y: f64) -> f64 {
    let [(i, s), (j, t)] = [(surface.axis(0), x), (surface.axis(1), y)].map(|(axis, at)| {
        let cell = axis[1..axis.len() - 1].partition_point(|&point| point < at);
        (cell, ((at - axis[cell]) / (axis[cell + 1] - axis[cell])).clamp(0.0, 1.0))
    });
    let corner = |di: usize, dj: usize| surface.value(i + di, j + dj);
    let twist = corner(1, 1) - corner(1, 0) - corner(0, 1) + corner(0, 0);
    let bend = match surface.diagonal(i, j) {
        Diagonal::Rising => s.min(t),
        Diagonal::Falling => (s + t - 1.0).max(0.0),
    };
    corner(0, 0)
        + s * (corner(1, 0) - corner(0, 0))
        + t * (corner(0, 1) - corner(0, 0))
        + bend * twist
}
