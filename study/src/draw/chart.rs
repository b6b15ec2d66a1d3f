//! Bound and incumbent over time, for several searches on one pair of axes.

use super::{Pixel, path, polyline, text};
use crate::text::digits;
use crate::tree::Sample;

const SIZE: Pixel = [900.0, 300.0];
const LEFT: f64 = 76.0;
const RIGHT: f64 = 886.0;
const TOP: f64 = 22.0;
const BOTTOM: f64 = 260.0;
/// Time is logarithmic when the longest search takes this many times the shortest.
const LOGARITHMIC_FROM: f64 = 8.0;
const EARLIEST_SECONDS: f64 = 1e-5;

/// The colour of a search. The first six are Okabe and Ito's, which colour-blind readers tell apart.
pub(crate) fn colour(search: usize) -> &'static str {
    const COLOURS: [&str; 11] = [
        "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#222222", "#882255",
        "#999933", "#332288", "#8c8c8c",
    ];
    COLOURS[search % COLOURS.len()]
}

/// A range of values laid over a range of pixels.
struct Scale {
    values: [f64; 2],
    pixels: [f64; 2],
    logarithmic: bool,
}

impl Scale {
    /// Values beyond the range are drawn on its edge.
    fn pixel(&self, value: f64) -> f64 {
        let warp = |v: f64| if self.logarithmic { v.max(EARLIEST_SECONDS).log10() } else { v };
        let [first, last] = self.values.map(warp);
        let share = ((warp(value) - first) / (last - first)).clamp(0.0, 1.0);
        self.pixels[0] + share * (self.pixels[1] - self.pixels[0])
    }

    /// Powers of ten, or about five multiples of 1, 2 or 5 times one.
    fn ticks(&self) -> Vec<f64> {
        let [first, last] = self.values;
        if self.logarithmic {
            let powers = (-5..9).map(|power| 10f64.powi(power));
            return powers.filter(|tick| (first..=last).contains(tick)).collect();
        }
        let rough = (last - first) / 6.0;
        let decade = 10f64.powf(rough.log10().floor());
        let step =
            [1.0, 2.0, 5.0].into_iter().find(|m| m * decade >= rough).unwrap_or(10.0) * decade;
        let multiples = (0..8).map(|k| ((first / step).ceil() + f64::from(k)) * step);
        multiples.filter(|&tick| tick <= last).collect()
    }
}

fn span(values: impl Iterator<Item = f64>) -> Option<[f64; 2]> {
    values.map(|value| [value; 2]).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
}

fn time_scale(timelines: &[Vec<Sample>]) -> Option<Scale> {
    let [shortest, longest] = span(timelines.iter().filter_map(|t| Some(t.last()?.seconds)))?;
    let [earliest, _] = span(timelines.iter().filter_map(|t| Some(t.first()?.seconds)))?;
    let logarithmic = longest > LOGARITHMIC_FROM * shortest.max(EARLIEST_SECONDS);
    let first = if logarithmic { (0.8 * earliest).max(EARLIEST_SECONDS) } else { 0.0 };
    let values = [first, 1.02 * longest.max(EARLIEST_SECONDS)];
    Some(Scale { values, pixels: [LEFT, RIGHT], logarithmic })
}

/// Shows every bound and final incumbent. An early incumbent may lie so far off that it would
/// flatten the rest, so those are followed only as far again as the bounds reach.
fn value_scale(timelines: &[Vec<Sample>]) -> Option<Scale> {
    let samples = || timelines.iter().flatten();
    let finals = timelines.iter().filter_map(|timeline| timeline.last()?.objective);
    let [least, most] = span(samples().filter_map(|sample| sample.bound).chain(finals))?;
    let reach = (most - least).max(1e-6 * most.abs().max(1.0));
    let incumbents = samples().filter_map(|sample| sample.objective);
    let followed = incumbents.map(|objective| objective.max(least - reach).min(most + reach));
    let [least, most] = span(followed.chain([least, most]))?;
    let values = [least - 0.06 * reach, most + 0.06 * reach];
    Some(Scale { values, pixels: [BOTTOM, TOP], logarithmic: false })
}

/// `None` when no search had a bound or a solution.
pub(crate) fn chart(timelines: &[Vec<Sample>]) -> Option<String> {
    let (time, value) = (time_scale(timelines)?, value_scale(timelines)?);
    let mut svg =
        format!(r#"<svg class="chart" viewBox="0 0 {} {}" role="img">"#, SIZE[0], SIZE[1]);
    svg += &axes(&time, &value);
    for (search, timeline) in timelines.iter().enumerate() {
        let pixels = |pick: fn(&Sample) -> Option<f64>| -> Vec<Pixel> {
            let pixel = |at: &Sample| Some([time.pixel(at.seconds), value.pixel(pick(at)?)]);
            timeline.iter().filter_map(pixel).collect()
        };
        let bounds = pixels(|sample| sample.bound);
        svg += &format!(
            r#"<g stroke="{}">{}{}{}</g>"#,
            colour(search),
            path("incumbent", &staircase(&pixels(|sample| sample.objective))),
            path("bound", &staircase(&bounds)),
            bounds.last().map_or(String::new(), |&end| path("finish", &(polyline([end]) + "h0")))
        );
    }
    Some(svg + "</svg>")
}

/// Each value holds until the next. Of the steps within one pixel only the last is drawn.
fn staircase(points: &[Pixel]) -> String {
    let columns = points.chunk_by(|a, b| a[0].floor() == b[0].floor());
    let mut corners: Vec<Pixel> = points.first().copied().into_iter().collect();
    for &[x, y] in columns.filter_map(<[Pixel]>::last) {
        corners.extend([[x, corners[corners.len() - 1][1]], [x, y]]);
    }
    polyline(corners)
}

fn axes(time: &Scale, value: &Scale) -> String {
    let (mut grid, mut labels) = (String::new(), String::new());
    for tick in time.ticks() {
        let x = time.pixel(tick);
        grid += &polyline([[x, TOP], [x, BOTTOM]]);
        labels += &text("middle", [x, BOTTOM + 16.0], &digits(tick, 6));
    }
    for tick in value.ticks() {
        let y = value.pixel(tick);
        grid += &polyline([[LEFT, y], [RIGHT, y]]);
        labels += &text("end", [LEFT - 6.0, y + 4.0], &digits(tick, 9));
    }
    labels += &text("name middle", [(LEFT + RIGHT) / 2.0, SIZE[1] - 6.0], "seconds");
    labels += &text("name middle", [LEFT, TOP - 8.0], "objective");
    let frame = polyline([[LEFT, TOP], [LEFT, BOTTOM], [RIGHT, BOTTOM]]);
    path("grid", &grid) + &path("axis", &frame) + &labels
}
