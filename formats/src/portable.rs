//! A model in the terms that MPS and LP files share: legal names, rows with one sense each, and
//! curves that a vendor's section expresses exactly.

use std::borrow::Cow;

use breakline_model::{Curve, Model, Row, Shape, Var, widen};

use crate::names::{NameRules, Namespace};
use crate::vendor::{Vendor, end_slope};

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
    /// Whether CPLEX's sections are written, and not Gurobi's.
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
    pub curve: Cow<'m, Curve>,
}

impl<'m> Portable<'m> {
    /// Splits in two each row with different finite sides, unless `keeps_range` says otherwise.
    pub fn new(
        model: &'m Model,
        vendor: Option<Vendor>,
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
        portable.suit_curves_to(vendor)?;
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
            let curve = Cow::Borrowed(&**curve);
            self.curves.push(NamedCurve { name, input: *input, output: function.output, curve });
        }
        Ok(())
    }

    /// Without a vendor, the sections are Gurobi's unless a ray needs CPLEX's.
    fn suit_curves_to(&mut self, vendor: Option<Vendor>) -> Result<(), String> {
        let fits_gurobi = self.curves.iter().all(|named| own_slopes(&named.curve) == [None; 2]);
        let vendor = vendor.unwrap_or(if fits_gurobi { Vendor::Gurobi } else { Vendor::Cplex });
        self.needs_slopes = vendor == Vendor::Cplex;
        for NamedCurve { name, curve, .. } in &mut self.curves {
            let refuse = |cause: &str| Err(format!("function '{name}' {cause}; {FORMULATE}"));
            match vendor {
                Vendor::Cplex if curve.breakpoints().windows(3).any(|x| x[0] == x[2]) => {
                    return refuse(
                        "has three points at one breakpoint, which only Gurobi's sections express",
                    );
                }
                Vendor::Xpress if curve.has_jump() => {
                    return refuse("has a jump, inside which Xpress would allow any value");
                }
                Vendor::Gurobi | Vendor::Xpress if own_slopes(curve) != [None; 2] => {
                    match with_end_segments(curve) {
                        Some(longer) => *curve = Cow::Owned(longer),
                        None => return refuse("has a ray that leaves the range of numbers"),
                    }
                }
                _ => {}
            }
        }
        Ok(())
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

/// The slopes of the rays that Gurobi would not draw by extending the end segments.
fn own_slopes(curve: &Curve) -> [Option<f64>; 2] {
    let slopes = [curve.slope_before(), curve.slope_after()];
    [0, 1].map(|side| {
        slopes[side]
            .filter(|&own| Some(own) != end_slope(curve.breakpoints(), curve.values(), side))
    })
}

/// The curve with a point on each such ray, far enough out for the slope to survive rounding.
fn with_end_segments(curve: &Curve) -> Option<Curve> {
    let (mut xs, mut zs) = (curve.breakpoints().to_vec(), curve.values().to_vec());
    let run = xs[0].abs().max(xs[xs.len() - 1].abs()).max(1.0).log2().ceil().exp2();
    for (side, slope) in own_slopes(curve).into_iter().enumerate() {
        let (end, run) = [(0, -run), (xs.len() - 1, run)][side];
        if let Some(slope) = slope {
            xs.insert(end + side, xs[end] + run);
            zs.insert(end + side, zs[end] + slope * run);
        }
    }
    Curve::with_rays(xs, zs, curve.slope_before(), curve.slope_after()).ok()
}
