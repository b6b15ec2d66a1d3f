//! A small picture of a function's graph with one point marked.

use breakline_model::{Curve, Shape, Surface};

use super::{Pixel, path, polygon, polyline, text};
use crate::text::digits;

const SIZE: Pixel = [260.0, 176.0];
/// The pixels of the least and greatest value on each axis.
const EDGES: [[f64; 2]; 2] = [[58.0, 248.0], [144.0, 20.0]];

/// A curve with more points shows only its extremes in each of this many strips.
const MOST_STRIPS: usize = 200;
/// Breakpoints are dotted while they can be told apart.
const MOST_DOTS: usize = 40;
/// A surface is shaded on this many tiles each way, in this many tones.
const TILES: usize = 24;
const TONES: usize = 10;

/// The ranges of the two axes.
struct Frame([[f64; 2]; 2]);

impl Frame {
    fn around(points: impl Iterator<Item = [f64; 2]> + Clone) -> Frame {
        Frame([0, 1].map(|axis| {
            let known = points.clone().map(|point| point[axis]).filter(|value| value.is_finite());
            known.fold([f64::INFINITY, f64::NEG_INFINITY], |[a, b], it| [a.min(it), b.max(it)])
        }))
    }

    fn pixel(&self, point: [f64; 2]) -> Pixel {
        [0, 1].map(|axis| {
            let ([least, most], [from, to]) = (self.0[axis], EDGES[axis]);
            let share = if most > least { (point[axis] - least) / (most - least) } else { 0.5 };
            from + share * (to - from)
        })
    }

    fn axes(&self, names: &[&str]) -> String {
        let [[left, right], [bottom, top]] = EDGES;
        let label = |axis: usize, end: usize| digits(self.0[axis][end], 4);
        [
            path("axis", &polyline([[left, top], [left, bottom], [right, bottom]])),
            text("middle", [left, bottom + 14.0], &label(0, 0)),
            text("end", [right + 6.0, bottom + 14.0], &label(0, 1)),
            text("end", [left - 5.0, bottom + 2.0], &label(1, 0)),
            text("end", [left - 5.0, top + 4.0], &label(1, 1)),
            text("name middle", [(left + right) / 2.0, bottom + 27.0], names[0]),
            text("name", [8.0, top - 9.0], names[1]),
        ]
        .concat()
    }

    fn mark(&self, point: [f64; 2]) -> String {
        if !point.iter().all(|value| value.is_finite()) {
            return String::new();
        }
        let [x, y] = self.pixel(point);
        let guide = path("guide", &polyline([[EDGES[0][0], y], [x, y], [x, EDGES[1][0]]]));
        format!(r#"{guide}<circle class="solution" cx="{x:.1}" cy="{y:.1}" r="4.5"/>"#)
    }
}

/// `names` and `point` hold the inputs and then the output. The point may lie off the graph.
pub(crate) fn portrait(shape: &Shape, names: &[&str], point: &[f64]) -> String {
    let at = [point[0], point[1]];
    let (frame, graph) = match shape {
        Shape::Curve(_, curve) => curve_graph(curve, at),
        Shape::Surface(_, surface) => surface_graph(surface, at),
    };
    let ([width, height], axes, mark) = (SIZE, frame.axes(names), frame.mark(at));
    format!(r#"<svg viewBox="0 0 {width} {height}" role="img">{graph}{axes}{mark}</svg>"#)
}

fn curve_graph(curve: &Curve, at: [f64; 2]) -> (Frame, String) {
    let (xs, zs) = (curve.breakpoints(), curve.values());
    let points: Vec<[f64; 2]> = xs.iter().zip(zs).map(|(&x, &z)| [x, z]).collect();
    let (first, last) = (points[0], points[points.len() - 1]);
    let reach = if last[0] > first[0] { (last[0] - first[0]) / 4.0 } else { 1.0 };
    let ray = |[x, z]: [f64; 2], slope: f64, sign: f64| {
        let run = sign * (reach + (sign * (at[0] - x)).max(0.0));
        [x + run, z + slope * run]
    };
    let before = curve.slope_before().map(|slope| ray(first, slope, -1.0));
    let after = curve.slope_after().map(|slope| ray(last, slope, 1.0));
    let line: Vec<_> = before.into_iter().chain(outline(&points)).chain(after).collect();
    let frame = Frame::around(line.iter().copied().chain([at]));

    let pixels = |run: &[[f64; 2]]| polyline(run.iter().map(|&point| frame.pixel(point)));
    let unbroken: String = line.chunk_by(|a, b| a[0] < b[0]).map(pixels).collect();
    let dotted = points.chunks(1).filter(|_| points.len() <= MOST_DOTS);
    let dots: String = dotted.map(|point| pixels(point) + "h0").collect();
    let graph = path("graph", &unbroken) + &path("points", &dots);
    (frame, graph)
}

fn outline(points: &[[f64; 2]]) -> Vec<[f64; 2]> {
    let extremes = points.chunks(points.len().div_ceil(MOST_STRIPS)).flat_map(|strip| {
        let by_height = |&a: &usize, &b: &usize| strip[a][1].total_cmp(&strip[b][1]);
        let [low, high] = [(0..strip.len()).min_by(by_height), (0..strip.len()).max_by(by_height)];
        [Some(0), low.min(high), low.max(high), Some(strip.len() - 1)]
            .map(|k| strip[k.unwrap_or(0)])
    });
    let mut outline: Vec<_> = extremes.collect();
    outline.dedup();
    outline
}

fn surface_graph(surface: &Surface, at: [f64; 2]) -> (Frame, String) {
    let axes = [0, 1].map(|axis| surface.axis(axis));
    let corners = [axes.map(|axis| axis[0]), axes.map(|axis| axis[axis.len() - 1])];
    let frame = Frame::around(corners.into_iter().chain([at]));
    let [least, most] = Frame::around(surface.values().iter().map(|&z| [z; 2])).0[0];
    let place = |tiles: [f64; 2]| {
        [0, 1].map(|k| corners[0][k] + tiles[k] / TILES as f64 * (corners[1][k] - corners[0][k]))
    };
    let mut tones = vec![String::new(); TONES];
    for row in (0..TILES).map(|row| row as f64) {
        let tile = |column: usize| {
            let [x, y] = place([column as f64 + 0.5, row + 0.5]);
            let share = (surface.evaluate(x, y) - least) / (most - least);
            (column as f64, ((share * TONES as f64) as usize).min(TONES - 1))
        };
        for run in (0..TILES).map(tile).collect::<Vec<_>>().chunk_by(|a, b| a.1 == b.1) {
            let (from, to) = (run[0].0, run[run.len() - 1].0 + 1.0);
            let ring = [[from, row], [to, row], [to, row + 1.0], [from, row + 1.0]];
            tones[run[0].1] += &polygon(ring.map(|tiles| frame.pixel(place(tiles))));
        }
    }
    let shade = |(tone, data): (usize, &String)| {
        let opacity = 0.06 + 0.8 * tone as f64 / TONES as f64;
        format!(r#"<path class="tone" fill-opacity="{opacity:.2}" d="{data}"/>"#)
    };
    let mut mesh = String::new();
    for axis in (0..2).filter(|&axis| axes[axis].len() <= MOST_DOTS) {
        for &value in axes[axis] {
            mesh += &polyline(corners.map(|mut end| {
                end[axis] = value;
                frame.pixel(end)
            }));
        }
    }
    let graph = tones.iter().enumerate().map(shade).collect::<String>() + &path("mesh", &mesh);
    (frame, graph)
}
