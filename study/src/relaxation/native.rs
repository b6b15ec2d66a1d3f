//! The points that branching leaves of a native function. Its relaxation is their convex hull.

use breakline_model::{Curve, Diagonal, Surface};

use super::{Quantity, Subproblem};
use crate::geometry::Point;
use crate::subject::Graph;

/// The vertices of the graph over the remaining part of the domain, in the function's own units.
pub(super) fn remaining_points(graph: &Graph, subproblem: &Subproblem) -> Vec<Point> {
    match graph {
        Graph::Curve(curve) => on_curve(curve, subproblem.range(Quantity::Input(1))),
        Graph::Surface(surface) => on_surface(surface, subproblem),
    }
}

/// The breakpoints within a range, and its ends where they fall between two of them.
fn stations(breakpoints: &[f64], [lower, upper]: [f64; 2]) -> Vec<f64> {
    let (lower, upper) = (lower.max(breakpoints[0]), upper.min(breakpoints[breakpoints.len() - 1]));
    if lower > upper {
        return Vec::new();
    }
    let inner = breakpoints.iter().copied().filter(|&at| lower < at && at < upper);
    std::iter::once(lower).chain(inner).chain((lower < upper).then_some(upper)).collect()
}

/// At a jump on an end of the range, both values are on the graph.
fn on_curve(curve: &Curve, [lower, upper]: [f64; 2]) -> Vec<Point> {
    let (first, last) = curve.domain();
    let vertices = curve.breakpoints().iter().copied().zip(curve.values().iter().copied());
    let ends = [lower, upper].into_iter().filter(|x| (first..=last).contains(x));
    let points = vertices.chain(ends.map(|x| (x, curve.evaluate(x))));
    points.filter(|(x, _)| (lower..=upper).contains(x)).map(|(x, z)| [x, 0.0, z]).collect()
}

fn on_surface(surface: &Surface, subproblem: &Subproblem) -> Vec<Point> {
    let ranges = [1, 2].map(|input| subproblem.range(Quantity::Input(input)));
    let [xs, ys] = [0, 1].map(|axis| stations(surface.axis(axis), ranges[axis]));
    let corners = xs.iter().flat_map(|&x| ys.iter().map(move |&y| [x, y]));
    let crossings = (0..2).flat_map(|axis| {
        ranges[axis].into_iter().flat_map(move |at| diagonal_crossings(surface, axis, at))
    });
    let inside = |at: &[f64; 2]| (0..2).all(|k| (ranges[k][0]..=ranges[k][1]).contains(&at[k]));
    let kept = corners.chain(crossings.filter(inside)).filter(|&at| !subproblem.excludes(at));
    kept.map(|[x, y]| [x, y, surface.evaluate(x, y)]).collect()
}

/// Where the line on which input `axis` equals `at` meets the diagonals, if it is no grid line.
fn diagonal_crossings(surface: &Surface, axis: usize, at: f64) -> Vec<[f64; 2]> {
    let (along, across) = (surface.axis(axis), surface.axis(1 - axis));
    let Some(cell) = along.windows(2).position(|ends| ends[0] < at && at < ends[1]) else {
        return Vec::new();
    };
    let share = (at - along[cell]) / (along[cell + 1] - along[cell]);
    let crossing = |(other, ends): (usize, &[f64])| {
        let (i, j) = if axis == 0 { (cell, other) } else { (other, cell) };
        let share = if surface.diagonal(i, j) == Diagonal::Rising { share } else { 1.0 - share };
        let met = ends[0] + share * (ends[1] - ends[0]);
        if axis == 0 { [at, met] } else { [met, at] }
    };
    across.windows(2).enumerate().map(crossing).collect()
}
