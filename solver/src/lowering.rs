//! Rewrites indicators, semi-continuous variables and rays with SOS1 sets, which the search
//! branches on. The model's own variables, sets and functions keep their positions.
//!
//! Where the bounds imply a moderate coefficient that ties a switch to what it switches, that row
//! is added too. It only strengthens the relaxation: the set alone decides what is feasible.

use std::borrow::Cow;
use std::sync::Arc;

use breakline_model::{Curve, INFINITE, Model, Row, Set, SetKind, Shape, Var, Variable};

const INF: f64 = f64::INFINITY;
/// A larger implied coefficient would cost more accuracy than its strength is worth.
const LARGEST_TIE: f64 = 1e5;
/// A ray becomes a segment if the input's bound is within this many spans of the curve.
const LONGEST_EXTENSION: f64 = 1e3;

/// The model with only rows, sets and bounded functions. With `use_bounds` false, a function's
/// graph does not depend on its input's bounds.
pub fn lower(model: &Model, use_bounds: bool) -> Cow<'_, Model> {
    let has_ray = |shape: &Shape| matches!(shape, Shape::Curve(_, curve) if curve.has_ray());
    let is_huge = |bound: f64| bound.is_finite() && bound.abs() >= INFINITE;
    if model.variables.iter().all(|v| !v.semicontinuous && !is_huge(v.lower) && !is_huge(v.upper))
        && model
            .rows
            .iter()
            .all(|row| row.condition.is_none() && !is_huge(row.lower) && !is_huge(row.upper))
        && !model.functions.iter().any(|function| has_ray(&function.shape))
    {
        return Cow::Borrowed(model);
    }
    let mut lowered =
        Lowered { model: model.clone(), complements: vec![None; model.variables.len()] };
    let Model { variables, rows, .. } = &mut lowered.model;
    let sides = variables
        .iter_mut()
        .map(|v| (&mut v.lower, &mut v.upper))
        .chain(rows.iter_mut().map(|row| (&mut row.lower, &mut row.upper)));
    for (lower, upper) in sides {
        (*lower, *upper) = (
            if *lower <= -INFINITE { -INF } else { *lower },
            if *upper >= INFINITE { INF } else { *upper },
        );
    }
    (0..model.variables.len()).for_each(|index| lowered.semicontinuous(Var::new(index)));
    (0..model.rows.len()).for_each(|row| lowered.indicator(row));
    (0..model.functions.len()).for_each(|function| lowered.rays(function, use_bounds));
    Cow::Owned(lowered.model)
}

struct Lowered {
    model: Model,
    complements: Vec<Option<Var>>,
}

impl Lowered {
    fn column(&mut self, lower: f64, upper: f64) -> Var {
        self.model.add_variable(Variable::continuous("", lower, upper))
    }

    fn row(&mut self, terms: &[(Var, f64)], lower: f64, upper: f64) {
        self.model.rows.push(Row::new(
            "",
            terms.iter().copied().filter(|term| term.1 != 0.0).collect(),
            lower,
            upper,
        ));
    }

    fn exclusive(&mut self, a: Var, b: Var) {
        self.model.sets.push(Set { name: String::new(), kind: SetKind::Sos1, members: vec![a, b] });
    }

    /// Makes `switched` zero unless the binary `off` is zero.
    fn switch(&mut self, switched: Var, off: Var) {
        self.exclusive(switched, off);
        let Variable { lower, upper, .. } = *self.model.variable(switched);
        if upper > 0.0 && upper <= LARGEST_TIE {
            self.row(&[(switched, 1.0), (off, upper)], -INF, upper);
        }
        if (-LARGEST_TIE..0.0).contains(&lower) {
            self.row(&[(switched, 1.0), (off, lower)], lower, INF);
        }
    }

    fn semicontinuous(&mut self, var: Var) {
        let variable = &mut self.model.variables[var.index()];
        let (lower, upper) = (variable.lower, variable.upper);
        if !std::mem::take(&mut variable.semicontinuous) || (lower <= 0.0 && upper >= 0.0) {
            return;
        }
        (variable.lower, variable.upper) =
            if lower > upper { (0.0, 0.0) } else { (lower.min(0.0), upper.max(0.0)) };
        if lower <= upper {
            let off = self.model.add_variable(Variable::integer("", 0.0, 1.0));
            if lower > 0.0 {
                self.row(&[(var, 1.0), (off, lower)], lower, INF);
            } else {
                self.row(&[(var, 1.0), (off, upper)], -INF, upper);
            }
            self.switch(var, off);
        }
    }

    fn complement(&mut self, binary: Var) -> Var {
        if let Some(known) = self.complements[binary.index()] {
            return known;
        }
        let complement = self.model.add_variable(Variable::integer("", 0.0, 1.0));
        self.row(&[(binary, 1.0), (complement, 1.0)], 1.0, 1.0);
        *self.complements[binary.index()].insert(complement)
    }

    /// The row gets a slack that is zero under its condition.
    fn indicator(&mut self, index: usize) {
        let Some(condition) = self.model.rows[index].condition.take() else { return };
        let active =
            if condition.value { condition.binary } else { self.complement(condition.binary) };
        let row = &self.model.rows[index];
        if row.lower > row.upper {
            return self.forbid(index, active);
        }
        let (mut least, mut most) = (0.0, 0.0);
        for &(var, coefficient) in row.terms.iter().filter(|term| term.1 != 0.0) {
            let ends = [self.model.variable(var).lower, self.model.variable(var).upper]
                .map(|bound| coefficient * bound);
            (least, most) = (least + ends[0].min(ends[1]), most + ends[0].max(ends[1]));
        }
        let lower = if row.upper < INF { (row.upper - most).min(0.0) } else { 0.0 };
        let upper = if row.lower > -INF { (row.lower - least).max(0.0) } else { 0.0 };
        let slack = self.column(lower, upper);
        self.model.rows[index].terms.push((slack, 1.0));
        self.switch(slack, active);
    }

    /// A row that can never hold only says that its condition does not.
    fn forbid(&mut self, index: usize, active: Var) {
        self.model.rows[index] = Row::new("", vec![(active, 1.0)], 0.0, 0.0);
    }

    /// The function moves to new variables on the bounded part of its graph. A step along a ray is
    /// added to them, and is zero unless they stand at the ray's start.
    fn rays(&mut self, index: usize, use_bounds: bool) {
        let function = &self.model.functions[index];
        let (Shape::Curve(input, curve), output) = (function.shape.clone(), function.output) else {
            return;
        };
        if !curve.has_ray() {
            return;
        }
        let bounds = if use_bounds {
            [self.model.variable(input).lower, self.model.variable(input).upper]
        } else {
            [-INF, INF]
        };
        let (bounded, rays) = extend_to_bounds(&curve, bounds);
        let (mut x, mut z) = (input, output);
        if rays.iter().any(Option::is_some) {
            (x, z) = (self.column(-INF, INF), self.column(-INF, INF));
            let (mut along, mut up) =
                (vec![(x, 1.0), (input, -1.0)], vec![(z, 1.0), (output, -1.0)]);
            for (slope, (end, sign)) in
                rays.into_iter().zip([(0, -1.0), (bounded.values().len() - 1, 1.0)])
            {
                let Some(slope) = slope else { continue };
                let step = self.column(0.0, INF);
                along.push((step, sign));
                up.push((step, sign * slope));
                self.exclude_unless_at(step, x, bounded.breakpoints()[end]);
                if bounded.has_jump() {
                    self.exclude_unless_at(step, z, bounded.values()[end]);
                }
            }
            if let [_, _, before, after] = along[..] {
                self.exclusive(before.0, after.0);
            }
            self.row(&along, 0.0, 0.0);
            self.row(&up, 0.0, 0.0);
        }
        let function = &mut self.model.functions[index];
        (function.shape, function.output) = (Shape::Curve(x, Arc::new(bounded)), z);
    }

    fn exclude_unless_at(&mut self, step: Var, var: Var, value: f64) {
        let distance = self.column(-INF, INF);
        self.row(&[(var, 1.0), (distance, -1.0)], value, value);
        self.exclusive(step, distance);
    }
}

/// The curve's bounded part, drawn out to the input's bounds where they are near, and the slopes
/// of the rays that are left.
fn extend_to_bounds(curve: &Curve, bounds: [f64; 2]) -> (Curve, [Option<f64>; 2]) {
    let (mut xs, mut zs) = (curve.breakpoints().to_vec(), curve.values().to_vec());
    let reach = LONGEST_EXTENSION * (xs[xs.len() - 1] - xs[0]).max(1.0);
    let mut rays = [curve.slope_before(), curve.slope_after()];
    for (side, sign) in [-1.0, 1.0].into_iter().enumerate() {
        let end = side * (xs.len() - 1);
        let distance = sign * (bounds[side] - xs[end]);
        let Some(slope) = rays[side].take_if(|slope| {
            distance <= reach && (zs[end] + *slope * sign * distance).abs() < INFINITE
        }) else {
            continue;
        };
        if distance > 0.0 {
            zs.insert(end + side, zs[end] + slope * sign * distance);
            xs.insert(end + side, bounds[side]);
        }
    }
    if xs.len() == 1 {
        (xs, zs) = (xs.repeat(2), zs.repeat(2));
    }
    (
        Curve::new(xs, zs).expect("the points of a valid curve, and finite ones beyond its ends"),
        rays,
    )
}
