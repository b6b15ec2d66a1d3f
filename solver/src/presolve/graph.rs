//! The part of a function's graph that lies in a box.

use std::ops::Range;

use breakline_model::{Curve, Shape, Surface};

use crate::numerics::interval::Interval;
use crate::numerics::tolerance::LAST_DIGIT;

/// Bounds of the first input, the second input (unused for a curve) and the output.
pub(super) type Box3 = [Interval; 3];

/// A box around the part of the graph over the inputs of `window` whose output is within `margin`
/// of the window's. Its output is that of the graph, not clipped to the window's.
pub(super) fn enclose(shape: &Shape, window: Box3, margin: f64) -> Option<Box3> {
    let found = match shape {
        Shape::Curve(_, curve) => enclose_curve(curve, window, margin),
        Shape::Surface(_, surface) => enclose_surface(surface, window, margin),
    };
    (!found[2].is_empty()).then_some(found)
}

/// The pieces, numbered by their first point, that meet the window.
fn pieces_within(points: &[f64], window: Interval) -> Range<usize> {
    let first = points.partition_point(|&point| point < window.lower).saturating_sub(1);
    first..points.partition_point(|&point| point <= window.upper)
}

fn enclose_curve(curve: &Curve, [window, unused, wanted]: Box3, margin: f64) -> Box3 {
    let (xs, zs) = (curve.breakpoints(), curve.values());
    let (mut inputs, mut outputs) = (Interval::EMPTY, Interval::EMPTY);
    let mut visit = |span: Interval, anchor: usize, slope: f64| {
        let span = span.intersection(window);
        let (x, z) = (xs[anchor], zs[anchor]);
        let heights = match slope == 0.0 {
            true => Interval::point(z),
            false => span.shifted(-x).times(slope).shifted(z),
        };
        if span.is_empty() || heights.intersection(wanted.widened(margin)).is_empty() {
            return;
        }
        outputs = outputs.hull(heights);
        inputs = inputs.hull(if slope == 0.0 || wanted.contains(heights) {
            span
        } else {
            let error = LAST_DIGIT * (z.abs() + wanted.magnitude());
            let reached = wanted.shifted(-z).widened(error).over(slope).shifted(x);
            Interval::between(span.nearest(reached.lower), span.nearest(reached.upper))
        });
    };
    let last = xs.len() - 1;
    if let Some(slope) = curve.slope_before() {
        visit(Interval::between(f64::NEG_INFINITY, xs[0]), 0, slope);
    }
    if let Some(slope) = curve.slope_after() {
        visit(Interval::between(xs[last], f64::INFINITY), last, slope);
    }
    for k in pieces_within(xs, window) {
        if k < last && xs[k] < xs[k + 1] {
            let slope = (zs[k + 1] - zs[k]) / (xs[k + 1] - xs[k]);
            visit(Interval::between(xs[k], xs[k + 1]), k, slope);
        } else {
            visit(Interval::point(xs[k]), k, 0.0);
        }
    }
    [inputs, unused, outputs]
}

/// Judges each cell by its four corners, unless both inputs are fixed.
fn enclose_surface(surface: &Surface, window: Box3, margin: f64) -> Box3 {
    let wanted = window[2].widened(margin);
    let mut found = [Interval::EMPTY; 3];
    let mut visit = |part: Box3| {
        if !part[2].intersection(wanted).is_empty() {
            found = [0, 1, 2].map(|axis| found[axis].hull(part[axis]));
        }
    };
    if window[0].is_point() && window[1].is_point() {
        let height = surface.evaluate(window[0].lower, window[1].lower);
        visit([window[0], window[1], Interval::point(height)]);
        return found;
    }
    // The surface is continuous, so a cell that only touches the window adds nothing.
    let cells = |axis: usize| {
        let inner = &surface.axis(axis)[1..surface.cells()[axis]];
        let last = inner.partition_point(|&point| point < window[axis].upper);
        inner.partition_point(|&point| point <= window[axis].lower).min(last)..=last
    };
    let span = |axis: usize, cell: usize| {
        let points = surface.axis(axis);
        Interval::between(
            window[axis].nearest(points[cell]),
            window[axis].nearest(points[cell + 1]),
        )
    };
    for i in cells(0) {
        for j in cells(1) {
            let edge = |i: usize| Interval::between(surface.value(i, j), surface.value(i, j + 1));
            visit([span(0, i), span(1, j), edge(i).hull(edge(i + 1))]);
        }
    }
    found
}
