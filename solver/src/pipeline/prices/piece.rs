//! The piece of a graph on which a solution stands.

use breakline_model::{Curve, FEASIBILITY, Surface};

/// A part of a graph that is one plane over a box, or over half of one.
pub(super) struct Piece {
    /// Per input, its least and greatest value.
    pub ranges: Vec<[f64; 2]>,
    /// Per input, the output's rate of change.
    pub slopes: Vec<f64>,
    /// The output where every input is zero.
    pub intercept: f64,
    /// For a triangle, the coefficients of the inputs in a sum, and the most that it may be.
    pub diagonal: Option<([f64; 2], f64)>,
}

/// The segment, ray or lone point of a curve at (x, z). Of two that meet there, it is one along
/// which the input can move within its `bounds`.
pub(super) fn of_curve(curve: &Curve, [x, z]: [f64; 2], bounds: [f64; 2]) -> Piece {
    let (xs, zs) = (curve.breakpoints(), curve.values());
    let last = xs.len() - 1;
    let reach = 2.0 * FEASIBILITY * x.abs().max(1.0);
    let near = xs.partition_point(|&point| point < x - reach).saturating_sub(1)
        ..=xs.partition_point(|&point| point <= x + reach).min(last);
    let segments = near.map(|k| match k < last && xs[k] < xs[k + 1] {
        true => (k, [xs[k], xs[k + 1]], (zs[k + 1] - zs[k]) / (xs[k + 1] - xs[k])),
        false => (k, [xs[k], xs[k]], 0.0),
    });
    let before = curve.slope_before().map(|slope| (0, [f64::NEG_INFINITY, xs[0]], slope));
    let after = curve.slope_after().map(|slope| (last, [xs[last], f64::INFINITY], slope));
    let rank = |&(anchor, [from, to], slope): &(usize, [f64; 2], f64)| {
        let at = x.clamp(from, to);
        let height = zs[anchor] + slope * (at - xs[anchor]);
        let miss = (x - at).abs().max((z - height).abs() / (1.0 + slope.abs()));
        let can_move = from.max(bounds[0]) < to.min(bounds[1]);
        // A piece that the point is clearly on comes before one that it only nearly touches.
        miss + if can_move { 0.0 } else { FEASIBILITY }
    };
    let nearest = segments.chain(before).chain(after).min_by(|a, b| rank(a).total_cmp(&rank(b)));
    let (anchor, range, slope) = nearest.expect("a curve has a point");
    let intercept = zs[anchor] - slope * xs[anchor];
    Piece { ranges: vec![range], slopes: vec![slope], intercept, diagonal: None }
}

/// The triangle of a surface at `point`. On a line of the grid, it is one within the `bounds`.
pub(super) fn of_surface(surface: &Surface, point: [f64; 2], bounds: [[f64; 2]; 2]) -> Piece {
    let [x, y] = [0, 1].map(|axis| {
        let points = surface.axis(axis);
        let nudge = 1e-9 * (points[points.len() - 1] - points[0]);
        point[axis].min(bounds[axis][1] - nudge).max(bounds[axis][0])
    });
    let corners = surface.locate(x, y).map(|(corner, _)| corner);
    let shares = |axis: usize, corner: &[usize; 2]| {
        corners.iter().filter(|other| other[axis] == corner[axis]).count() == 2
    };
    let square = corners.iter().find(|corner| shares(0, corner) && shares(1, corner));
    let square = *square.expect("a triangle of a cell has a right angle");
    let origin = [0, 1].map(|axis| surface.axis(axis)[square[axis]]);
    let height = surface.value(square[0], square[1]);
    let legs = [0, 1].map(|axis| {
        let end = corners.iter().find(|corner| corner[axis] != square[axis]);
        let end = end.expect("a triangle has a leg along each axis");
        (surface.axis(axis)[end[axis]], surface.value(end[0], end[1]) - height)
    });
    let runs = [0, 1].map(|axis| legs[axis].0 - origin[axis]);
    let slopes = [0, 1].map(|axis| legs[axis].1 / runs[axis]);
    let range = |axis: usize| [origin[axis].min(legs[axis].0), origin[axis].max(legs[axis].0)];
    Piece {
        ranges: vec![range(0), range(1)],
        slopes: slopes.to_vec(),
        intercept: height - slopes[0] * origin[0] - slopes[1] * origin[1],
        diagonal: Some((runs.map(f64::recip), 1.0 + origin[0] / runs[0] + origin[1] / runs[1])),
    }
}
