//! Ends the rays of curves at the bounds that the rest of the model implies.
//!
//! The relaxation of a curve with an open ray has no limit on one side, and only `sos2` can write
//! it. But an input without bounds is often limited by rows and other functions, as each layer of a
//! neural network is by the one before. Interval propagation finds such limits.

use std::collections::VecDeque;
use std::sync::Arc;

use breakline_model::{Curve, Function, Model, Row, Shape, Var, widen};

const INF: f64 = f64::INFINITY;

/// A bound beyond this would cost more accuracy than the ray costs time.
const FARTHEST: f64 = 1e6;

/// An implied bound is moved outwards by this share, so that it never binds.
const MARGIN: f64 = 1e-4;

/// Propagation looks at each coefficient or point this often at most, on average.
const MOST_LOOKS: usize = 30;

/// A valid model with implied bounds on the inputs of its open rays, and with each lone kink drawn
/// out to its input's bounds; `None` if nothing would change. The solutions stay the same.
pub fn end_rays(model: &Model) -> Option<Model> {
    let rayed = || {
        model.functions.iter().enumerate().filter_map(|(index, function)| match &function.shape {
            Shape::Curve(input, curve) if curve.has_ray() => Some((index, *input, &**curve)),
            _ => None,
        })
    };
    rayed().next()?;
    let implied = implied_bounds(model);
    let mut ended = std::borrow::Cow::Borrowed(model);
    for (index, input, curve) in rayed() {
        let variable = ended.variable(input);
        let (stated, slopes) = (variable.reach(), [curve.slope_before(), curve.slope_after()]);
        let mut bounds = [0, 1].map(|side| {
            let bound = implied[input.index()][side];
            let is_open = widen(stated[side]).is_infinite() && slopes[side].is_some();
            match is_open && bound.abs() <= FARTHEST && !variable.semicontinuous {
                true => {
                    let eased = bound + [-MARGIN, MARGIN][side] * bound.abs().max(1.0);
                    // Some solvers refuse or mishandle a fractional bound on an integer.
                    if variable.integer { [eased.ceil(), eased.floor()][side] } else { eased }
                }
                false => stated[side],
            }
        });
        if bounds != stated {
            // They cross in an infeasible model, and Xpress refuses such a file.
            if bounds[0] > bounds[1] {
                bounds = [bounds[usize::from(bounds[0] != stated[0])]; 2];
            }
            let variable = &mut ended.to_mut().variables[input.index()];
            [variable.lower, variable.upper] = bounds;
        }
        if let Some(longer) = drawn_out(curve, bounds) {
            ended.to_mut().functions[index].shape = Shape::Curve(input, Arc::new(longer));
        }
    }
    matches!(ended, std::borrow::Cow::Owned(_)).then(|| ended.into_owned())
}

/// A curve of one point has no span by which the search could judge a bound to be near.
fn drawn_out(curve: &Curve, [lower, upper]: [f64; 2]) -> Option<Curve> {
    let &[kink] = curve.breakpoints() else { return None };
    let (first, last) = curve.domain();
    let before = (lower < kink && first < kink).then_some(lower);
    let after = (upper > kink && last > kink).then_some(upper);
    let near = |end: Option<f64>| end.filter(|end| (end - kink).abs() <= 2.0 * FARTHEST);
    let xs: Vec<f64> = near(before).into_iter().chain([kink]).chain(near(after)).collect();
    let zs = xs.iter().map(|&x| curve.evaluate(x)).collect();
    let longer = Curve::with_rays(xs, zs, curve.slope_before(), curve.slope_after()).ok();
    longer.filter(|longer| longer.values().len() > 1)
}

/// Per variable, its stated bounds, and implied ones on the sides where it has none.
fn implied_bounds(model: &Model) -> Vec<[f64; 2]> {
    let stated: Vec<[f64; 2]> = model.variables.iter().map(|v| v.reach().map(widen)).collect();
    let rows: Vec<&Row> = model.rows.iter().filter(|row| row.condition.is_none()).collect();
    let size = |k: usize| match rows.get(k) {
        Some(row) => row.terms.len(),
        None => model.functions[k - rows.len()].shape.point_count(),
    };
    let count = rows.len() + model.functions.len();
    let mut users = vec![Vec::new(); stated.len()];
    let in_rows = rows.iter().enumerate().flat_map(|(k, r)| r.terms.iter().map(move |t| (k, t.0)));
    let functions = (rows.len()..).zip(&model.functions);
    for (k, var) in in_rows.chain(functions.flat_map(|(k, f)| f.variables().map(move |v| (k, v)))) {
        users[var.index()].push(k);
    }

    let (mut bounds, mut found) = (stated.clone(), Vec::new());
    let (mut queue, mut queued) = ((0..count).collect::<VecDeque<_>>(), vec![true; count]);
    let mut looks = MOST_LOOKS * (0..count).map(size).sum::<usize>();
    while let Some(k) = queue.pop_front().filter(|_| looks > 0) {
        (queued[k], looks) = (false, looks.saturating_sub(size(k)));
        match rows.get(k) {
            Some(row) => through_row(row, &bounds, &mut found),
            None => through_function(&model.functions[k - rows.len()], &bounds, &mut found),
        }
        for (var, range) in found.drain(..) {
            for (side, outwards) in [(0, -1.0), (1, 1.0)] {
                let known = &mut bounds[var.index()][side];
                let is_tighter =
                    range[side].is_finite() && outwards * range[side] < outwards * *known;
                if !is_tighter || stated[var.index()][side].is_finite() {
                    continue;
                }
                // Only a first bound is passed on, so that the queue runs dry.
                if std::mem::replace(known, range[side]).is_infinite() {
                    let users = users[var.index()].iter().copied();
                    queue.extend(users.filter(|&user| !std::mem::replace(&mut queued[user], true)));
                }
            }
        }
    }
    bounds
}

fn through_row(row: &Row, bounds: &[[f64; 2]], found: &mut Vec<(Var, [f64; 2])>) {
    let scaled = |[lower, upper]: [f64; 2], a: f64| {
        if a > 0.0 { [a * lower, a * upper] } else { [a * upper, a * lower] }
    };
    let terms = row.terms.iter().filter(|term| term.1 != 0.0);
    let (mut sums, mut open, mut error) = ([0.0; 2], [0; 2], 0.0);
    for &(var, a) in terms.clone() {
        for (side, end) in scaled(bounds[var.index()], a).into_iter().enumerate() {
            if end.is_finite() {
                sums[side] += end;
                error += end.abs() * f64::EPSILON * row.terms.len() as f64;
            } else {
                open[side] += 1;
            }
        }
    }
    for &(var, a) in terms {
        let own = scaled(bounds[var.index()], a);
        let others = [0, 1].map(|side| match (open[side], own[side].is_finite()) {
            (0, _) => sums[side] - own[side],
            (1, false) => sums[side],
            _ => [-INF, INF][side],
        });
        let range = [widen(row.lower) - others[1] - error, widen(row.upper) - others[0] + error];
        found.push((var, scaled(range, 1.0 / a)));
    }
}

fn through_function(function: &Function, bounds: &[[f64; 2]], found: &mut Vec<(Var, [f64; 2])>) {
    let mut note = |var: Var, [least, most]: [f64; 2]| match function.when {
        Some(_) => found.push((var, [least.min(0.0), most.max(0.0)])),
        None => found.push((var, [least, most])),
    };
    match &function.shape {
        Shape::Surface(inputs, surface) => {
            (0..2).for_each(|axis| note(inputs[axis], function.shape.domain(axis).into()));
            note(function.output, range_of(surface.values().iter().copied()));
        }
        Shape::Curve(input, curve) => {
            note(function.output, output_range(curve, bounds[input.index()]));
            note(*input, input_range(curve, bounds[function.output.index()]));
        }
    }
}

/// The slope of each ray, the position of its point and its direction.
fn rays(curve: &Curve) -> [(Option<f64>, usize, f64); 2] {
    [(curve.slope_before(), 0, -1.0), (curve.slope_after(), curve.values().len() - 1, 1.0)]
}

/// The range of a curve's values, with its rays followed as far as the input can go.
pub(crate) fn output_range(curve: &Curve, reach: [f64; 2]) -> [f64; 2] {
    let (xs, zs) = (curve.breakpoints(), curve.values());
    let ends = rays(curve).into_iter().zip(reach).filter_map(|((slope, end, outwards), bound)| {
        let run = widen(bound) - xs[end];
        slope.filter(|&slope| slope != 0.0 && run * outwards > 0.0).map(|s| zs[end] + s * run)
    });
    range_of(zs.iter().copied().chain(ends))
}

/// The range of a curve's input, with its rays followed as far as the output can go.
fn input_range(curve: &Curve, reach: [f64; 2]) -> [f64; 2] {
    rays(curve).map(|(slope, end, outwards)| {
        let run = match slope.map(|slope| slope * outwards) {
            None => 0.0,
            Some(0.0) => INF,
            Some(rise) => ((reach[usize::from(rise > 0.0)] - curve.values()[end]) / rise).max(0.0),
        };
        curve.breakpoints()[end] + outwards * run
    })
}

pub(crate) fn range_of(values: impl Iterator<Item = f64>) -> [f64; 2] {
    values.fold([INF, -INF], |[least, most], value| [least.min(value), most.max(value)])
}
