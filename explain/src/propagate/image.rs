//! A box around the part of a graph that lies within another box.

use breakline_model::{Curve, FEASIBILITY, Shape, Surface};

type Range = [f64; 2];

/// Ranges are those of the inputs and then of the output. `None` if no part is within them.
pub fn image(shape: &Shape, ranges: &[Range]) -> Option<Vec<Range>> {
    let give = |end: f64| 2.0 * FEASIBILITY + 1e-11 * end.abs();
    let wide = |k: usize| [ranges[k][0] - give(ranges[k][0]), ranges[k][1] + give(ranges[k][1])];
    match shape {
        Shape::Curve(_, curve) => of_curve(curve, wide(0), wide(1)),
        Shape::Surface(_, surface) => of_surface(surface, [wide(0), wide(1)], wide(2)),
    }
}

fn meet(a: Range, b: Range) -> Option<Range> {
    Some([a[0].max(b[0]), a[1].min(b[1])]).filter(|range| range[0] <= range[1])
}

fn between(a: f64, b: f64) -> Range {
    [a.min(b), a.max(b)]
}

fn enclose<const N: usize>(boxes: impl Iterator<Item = [Range; N]>) -> Option<Vec<Range>> {
    let join = |a: [Range; N], b: [Range; N]| {
        std::array::from_fn(|k| [a[k][0].min(b[k][0]), a[k][1].max(b[k][1])])
    };
    boxes.reduce(join).map(Vec::from)
}

fn of_curve(curve: &Curve, x: Range, z: Range) -> Option<Vec<Range>> {
    let (xs, zs) = (curve.breakpoints(), curve.values());
    let last = xs.len() - 1;
    let segments = (0..=last).map(|k| match k < last && xs[k] < xs[k + 1] {
        true => (k, [xs[k], xs[k + 1]], (zs[k + 1] - zs[k]) / (xs[k + 1] - xs[k])),
        false => (k, [xs[k], xs[k]], 0.0),
    });
    let before = curve.slope_before().map(|slope| (0, [f64::NEG_INFINITY, xs[0]], slope));
    let after = curve.slope_after().map(|slope| (last, [xs[last], f64::INFINITY], slope));
    enclose(segments.chain(before).chain(after).filter_map(|(k, span, slope)| {
        let span = meet(span, x)?;
        if slope == 0.0 {
            return Some([span, meet([zs[k]; 2], z)?]);
        }
        let heights = span.map(|at| zs[k] + slope * (at - xs[k]));
        let heights = meet(between(heights[0], heights[1]), z)?;
        let [a, b] = z.map(|height| xs[k] + (height - zs[k]) / slope);
        Some([meet(span, between(a, b)).unwrap_or(span), heights])
    }))
}

fn of_surface(surface: &Surface, inputs: [Range; 2], z: Range) -> Option<Vec<Range>> {
    let cells = |axis: usize| {
        let spans = surface.axis(axis).windows(2).enumerate();
        spans.filter_map(move |(k, ends)| Some((k, meet([ends[0], ends[1]], inputs[axis])?)))
    };
    let pairs = cells(0).flat_map(|across| cells(1).map(move |along| (across, along)));
    enclose(pairs.filter_map(|((i, x), (j, y))| {
        let [a, b, c, d] =
            [(0, 0), (0, 1), (1, 0), (1, 1)].map(|(s, t)| surface.value(i + s, j + t));
        Some([x, y, meet([a.min(b).min(c).min(d), a.max(b).max(c).max(d)], z)?])
    }))
}
