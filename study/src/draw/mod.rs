//! Pictures as SVG text.

mod chart;
mod figure;
mod portrait;
mod sheet;

pub(crate) use chart::{chart, colour};
pub(crate) use figure::{FIGURE_STYLE, Figure, Layers};
pub(crate) use portrait::portrait;
pub(crate) use sheet::panels;

/// A position on the page, y downwards.
type Pixel = [f64; 2];

/// Text that stays text in HTML and SVG, in an element or an attribute.
pub(crate) fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for symbol in text.chars() {
        match symbol {
            '&' => escaped.push_str("&amp;"),
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '"' => escaped.push_str("&quot;"),
            '\u{fffe}' | '\u{ffff}' => escaped.push(' '),
            _ if symbol.is_control() => escaped.push(' '),
            _ => escaped.push(symbol),
        }
    }
    escaped
}

/// Plain-text relations in their printed form.
pub(crate) fn typeset(text: &str) -> String {
    text.replace(" <= ", " ≤ ").replace(" >= ", " ≥ ").replace("] x [", "] × [")
}

/// Path data through some points, to a tenth of a pixel.
fn polyline(points: impl IntoIterator<Item = Pixel>) -> String {
    let mut tenths: Vec<_> = points.into_iter().map(|at| at.map(|v| (v * 10.0).round())).collect();
    tenths.dedup();
    let step = |(k, [x, y]): (usize, &Pixel)| {
        format!("{}{} {}", if k == 0 { 'M' } else { ' ' }, x / 10.0, y / 10.0)
    };
    tenths.iter().enumerate().map(step).collect()
}

/// The same, closed.
fn polygon(points: impl IntoIterator<Item = Pixel>) -> String {
    let path = polyline(points);
    if path.is_empty() { path } else { path + "Z" }
}

fn path(class: &str, data: &str) -> String {
    format!(r#"<path class="{class}" d="{data}"/>"#)
}

/// `class` sets the alignment and the face.
fn text(class: &str, [x, y]: Pixel, words: &str) -> String {
    format!(r#"<text class="{class}" x="{x:.1}" y="{y:.1}">{}</text>"#, escape(words))
}
