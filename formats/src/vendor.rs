//! The piecewise-linear sections of Gurobi and CPLEX, as native functions.
//!
//! In both dialects the breakpoints do not bound the input: Gurobi extends the end segments, and
//! CPLEX follows two given slopes. A ray is kept only where the input's bounds leave it open.

use breakline_model::{Curve, Function, Var, Variable};
use rustc_hash::FxHashSet;

use crate::auxiliary::COST_PREFIX;
use crate::builder::Builder;
use crate::fault::{Parsed, Place, bail, fault};
use crate::names::fresh_name;
use crate::options::require_within;
use crate::origin::Origin;

/// A solver whose piecewise-linear sections can be written. Each misreads or refuses the others'.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Vendor {
    /// `GENCONS` and `General Constraints`.
    Gurobi,
    /// `PWLNAM` with `PWLCON`, and `Pwl`.
    Cplex,
    /// Gurobi's sections without jumps, inside which Xpress allows any value.
    Xpress,
}

/// A ray is cut off at the input's bound only while the new point stays this well scaled.
const FARTHEST_POINT: f64 = 1e9;

const JUMP_IN_XPRESS: &str =
    "has a jump; Xpress allows the values inside it, but here only its two ends are allowed";

#[derive(Clone, Copy)]
pub(crate) enum Dialect {
    Gurobi,
    /// With the slopes before the first point and after the last.
    Cplex([f64; 2]),
}

/// A function as a file lists it.
pub(crate) struct ListedCurve<'t> {
    pub name: &'t str,
    place: Place,
    input: Var,
    /// `None` for a function that replaces the input's cost.
    pub output: Option<Var>,
    pub dialect: Dialect,
    breakpoints: Vec<f64>,
    values: Vec<f64>,
}

impl<'t> ListedCurve<'t> {
    /// A function without points. An empty `name` still marks its place.
    pub fn new(name: &'t str, input: Var, output: Option<Var>, dialect: Dialect) -> Self {
        let (breakpoints, values) = (Vec::new(), Vec::new());
        ListedCurve { name, place: name.into(), input, output, dialect, breakpoints, values }
    }

    pub fn push(&mut self, [x, y]: [f64; 2], place: &str, builder: &mut Builder) -> Parsed<()> {
        match (self.breakpoints.as_slice(), self.dialect) {
            (_, Dialect::Gurobi) if builder.origin == Origin::Xpress => {}
            (&[.., last], _) if x < last => {
                bail!(place, "breakpoint {x} follows {last}; breakpoints must not decrease")
            }
            (&[.., first, _], Dialect::Cplex(_)) if x == first => {
                bail!(place, "three points at {x}; CPLEX's form allows two at a jump")
            }
            _ => {}
        }
        self.breakpoints.push(x);
        self.values.push(y);
        let limit = builder.options.max_points;
        require_within(self.values.len(), limit, "points in one function", place)?;
        builder.count_nonzeros(1, place)
    }

    /// Xpress takes points in any order, and writes them as it got them.
    fn sort(&mut self) {
        let mut points: Vec<_> = self.breakpoints.drain(..).zip(self.values.drain(..)).collect();
        points.sort_by(|a, b| (a.0 + 0.0).total_cmp(&(b.0 + 0.0)));
        (self.breakpoints, self.values) = points.into_iter().unzip();
    }

    /// The slope of the ray on a side (0 before, 1 after); `None` at a jump of Gurobi's.
    fn slope(&self, side: usize) -> Option<f64> {
        match self.dialect {
            Dialect::Cplex(slopes) => Some(slopes[side]),
            Dialect::Gurobi => end_slope(&self.breakpoints, &self.values, side),
        }
    }

    fn into_curve(mut self, input: &Variable) -> Parsed<Curve> {
        let count = self.values.len();
        let needed = if matches!(self.dialect, Dialect::Gurobi) { 2 } else { 1 };
        if count < needed {
            bail!(self.place, "this function has {count} points and needs at least {needed}");
        }
        let reach = input.reach();
        let mut slopes = [self.slope(0), self.slope(1)];
        // The far side first, so that a point added there moves nothing.
        for (side, end, outwards) in [(1, count - 1, 1.0), (0, 0, -1.0)] {
            let beyond = reach[side] - self.breakpoints[end];
            if beyond * outwards <= 0.0 {
                slopes[side] = slopes[side].filter(|_| count == 1);
                continue;
            }
            let Some(slope) = slopes[side] else {
                bail!(
                    self.place,
                    "this function ends in a jump at {}, so the bounds of '{}' must stop there",
                    self.breakpoints[end],
                    input.name
                );
            };
            let value = self.values[end] + slope * beyond;
            if reach[side].abs().max(value.abs()) <= FARTHEST_POINT {
                self.breakpoints.insert(end + side, reach[side]);
                self.values.insert(end + side, value);
                slopes[side] = None;
            }
        }
        Curve::with_rays(self.breakpoints, self.values, slopes[0], slopes[1])
            .map_err(|error| fault(self.place, error.to_string()))
    }
}

/// The slope of the first (0) or last (1) segment, unless that is a jump or there is none.
pub(crate) fn end_slope(breakpoints: &[f64], values: &[f64], side: usize) -> Option<f64> {
    let k = side * breakpoints.len().checked_sub(2)?;
    let width = breakpoints[k + 1] - breakpoints[k];
    (width > 0.0).then(|| (values[k + 1] - values[k]) / width)
}

/// Adds the functions of a file, once all of its bounds are known.
pub(crate) fn add_functions<'t>(
    builder: &mut Builder<'t>,
    curves: Vec<ListedCurve<'t>>,
) -> Parsed<()> {
    let mut replaced = FxHashSet::default();
    for mut listed in curves {
        if !listed.breakpoints.is_sorted() {
            listed.sort();
        }
        let (name, place, input) = (listed.name, listed.place, listed.input);
        let output = match listed.output {
            Some(output) => output,
            None if replaced.insert(input) => add_cost_variable(builder, name, place)?,
            None => bail!(place, "'{name}' has two piecewise-linear costs"),
        };
        let curve = listed.into_curve(builder.model.variable(input))?;
        if builder.origin == Origin::Xpress && curve.has_jump() {
            builder.warnings.add(name, JUMP_IN_XPRESS);
        }
        builder.model.functions.push(Function::curve(name, input, output, curve));
    }
    if !replaced.is_empty() {
        builder.model.objective.terms.retain(|(var, _)| !replaced.contains(var));
    }
    Ok(())
}

fn add_cost_variable(builder: &mut Builder, input: &str, place: Place) -> Parsed<Var> {
    let name = fresh_name(format!("{COST_PREFIX}{input})"), |name| builder.find(name).is_some());
    let cost = builder.declare(name.into(), place)?.expect("the name is fresh");
    builder.variable(cost).lower = f64::NEG_INFINITY;
    builder.model.objective.terms.push((cost, 1.0));
    Ok(cost)
}
