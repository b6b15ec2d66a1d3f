//! A model in the terms that MPS and LP files share: legal names, rows with one sense each, and
//! curves that a vendor's section expresses exactly.

use std::borrow::Cow;

use breakline_model::{Curve, Model, Row, Shape, Var, widen};

use crate::names::{NameRules, Namespace};
use crate::vendor::end_slope;

/// What the other solvers read as infinite.
pub(crate) const NO_LIMIT: f64 = 1e30;

const FORMULATE: &str = "choose a formulation other than native, or write JSON";

pub(crate) struct Portable<'m> {
    pub model: &'m Model,
    pub objective: String,
    pub columns: Vec<Cow<'m, str>>,
    /// Per variable. An input is confined to its curve's domain, which the sections do not imply.
    pub bounds: Vec<[f64; 2]>,
    pub lines: Vec<Line<'m>>,
    pub sets: Vec<Cow<'m, str>>,
    pub curves: Vec<NamedCurve<'m>>,
    /// Whether a ray needs CPLEX's sections; otherwise Gurobi's are written.
    pub needs_slopes: bool,
}

/// A row, or one side of a row that had to be split.
pub(crate) struct Line<'m> {
    pub name: Cow<'m, str>,
    pub row: &'m Row,
    pub lower: f64,
    pub upper: f64,
}

pub(crate) struct NamedCurve<'m> {
    pub name: Cow<'m, str>,
    pub input: Var,
    pub output: Var,
    pub curve: &'m Curve,
}

impl<'m> Portable<'m> {
    /// Splits in two each row with different finite sides, unless `keeps_range` says otherwise.
    pub fn new(
        model: &'m Model,
        rules: NameRules,
        keeps_range: fn(&Row) -> bool,
    ) -> Result<Portable<'m>, String> {
        let columns = Namespace::new(rules).assign("x", model.variables.iter().map(|v| &v.name));
        let mut names = Namespace::new(rules);
        let rows = names.assign("R", model.rows.iter().map(|row| &row.name));
        let sets = names.assign("set", model.sets.iter().map(|set| &set.name));
        let functions = names.assign("f", model.functions.iter().map(|function| &function.name));

        let mut lines = Vec::with_capacity(rows.len());
        for (row, name) in model.rows.iter().zip(rows) {
            let (lower, upper) = (widen(row.lower), widen(row.upper));
            if lower.is_finite() && upper.is_finite() && lower != upper && !keeps_range(row) {
                let second = names.add(&format!("{name}_upper"), lines.len()).into();
                lines.push(Line { name, row, lower, upper: f64::INFINITY });
                lines.push(Line { name: second, row, lower: f64::NEG_INFINITY, upper });
            } else {
                lines.push(Line { name, row, lower, upper });
            }
        }
        let bounds = model.variables.iter().map(|v| [v.lower, v.upper].map(widen)).collect();
        let objective = names.add("obj", 0);
        let curves = Vec::new();
        let mut portable = Portable {
            model,
            objective,
            columns,
            bounds,
            lines,
            sets,
            curves,
            needs_slopes: false,
        };
        portable.add_curves(functions)?;
        Ok(portable)
    }

    pub fn column(&self, var: Var) -> &str {
        &self.columns[var.index()]
    }

    fn add_curves(&mut self, names: Vec<Cow<'m, str>>) -> Result<(), String> {
        for (function, name) in self.model.functions.iter().zip(names) {
            let Shape::Curve(input, curve) = &function.shape else {
                return Err(format!(
                    "function '{name}' has two inputs, which MPS and LP cannot express; {FORMULATE}"
                ));
            };
            if function.when.is_some() {
                return Err(format!(
                    "function '{name}' has a switch, which MPS and LP cannot express; {FORMULATE}"
                ));
            }
            let (first, last) = curve.domain();
            let variable = self.model.variable(*input);
            let [least, greatest] = variable.reach();
            if variable.semicontinuous && (least < first || greatest > last) {
                return Err(format!(
                    "function '{name}' confines a semi-continuous input, which MPS and LP cannot express; {FORMULATE}"
                ));
            }
            let bounds = &mut self.bounds[input.index()];
            *bounds = [bounds[0].max(first), bounds[1].min(last)];
            self.needs_slopes |= !extends_end_segments(curve);
            self.curves.push(NamedCurve { name, input: *input, output: function.output, curve });
        }
        let has_triple = |curve: &Curve| curve.breakpoints().windows(3).any(|x| x[0] == x[2]);
        match self.curves.iter().find(|named| self.needs_slopes && has_triple(named.curve)) {
            Some(NamedCurve { name, .. }) => Err(format!(
                "function '{name}' has three points at one breakpoint, which only Gurobi's sections express, and the model's rays need CPLEX's; write JSON"
            )),
            None => Ok(()),
        }
    }
}

impl Line<'_> {
    /// The sense (`E`, `G` or `L`) and right-hand side. Of a range this is the side nearer zero, so
    /// that the rounding of its width falls on the other.
    pub fn sense(&self) -> (char, f64) {
        if self.lower == self.upper {
            ('E', self.lower)
        } else if self.lower.abs() <= self.upper.abs() {
            ('G', self.lower.max(-NO_LIMIT))
        } else {
            ('L', self.upper)
        }
    }
}

impl NamedCurve<'_> {
    pub fn points(&self) -> impl Iterator<Item = (f64, f64)> {
        self.curve.breakpoints().iter().copied().zip(self.curve.values().iter().copied())
    }

    /// For CPLEX. Where there is no ray any slope will do, as the input's bound stops there.
    pub fn slopes(&self) -> [f64; 2] {
        [self.curve.slope_before(), self.curve.slope_after()].map(|slope| slope.unwrap_or(0.0))
    }
}

/// Whether each ray is the one that Gurobi would draw.
fn extends_end_segments(curve: &Curve) -> bool {
    [curve.slope_before(), curve.slope_after()].into_iter().enumerate().all(|(side, slope)| {
        slope.is_none() || slope == end_slope(curve.breakpoints(), curve.values(), side)
    })
}
