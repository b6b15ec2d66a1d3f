//! A function's first branches as one picture, laid out as in the paper.

use super::{FIGURE_STYLE, Figure, Layers, escape, text, typeset};
use crate::text::digits;
use crate::{Branch, BranchMetrics, FirstBranches, Relaxation};

/// Room for the heading and the note above each figure.
const CAPTION_HEIGHT: f64 = 40.0;
const MAX_COLUMNS: usize = 4;

/// One figure with its caption.
pub(crate) struct Panel {
    pub heading: String,
    pub note: String,
    pub layers: Layers,
}

/// The relaxation before the branches, and then the one after each.
pub(crate) fn panels(found: &FirstBranches) -> Vec<Panel> {
    let figure = Figure::new(&found.subject);
    let root = Panel {
        heading: typeset(&found.title()),
        note: format!("volume {}", digits(found.volume(), 5)),
        layers: figure.layers(&found.before, &found.before),
    };
    let panel = |(metrics, after): (&BranchMetrics, &Relaxation)| Panel {
        heading: heading(metrics.branch),
        note: format!(
            "volume {}, strengthened {}",
            digits(metrics.volume, 5),
            digits(metrics.strengthened, 3)
        ),
        layers: figure.layers(&found.before, after),
    };
    std::iter::once(root).chain(found.branches().iter().zip(&found.drawn).map(panel)).collect()
}

/// The branch with its variable's position as a subscript.
fn heading(branch: Branch) -> String {
    let text = typeset(&branch.to_string());
    let (variable, bound) = text.split_at(text.find(' ').unwrap_or(0));
    let lowered =
        |c: char| c.to_digit(10).and_then(|d| char::from_u32('₀' as u32 + d)).unwrap_or(c);
    variable.chars().map(lowered).chain(bound.chars()).collect()
}

impl FirstBranches {
    /// A picture of the relaxation and, to its right, of the branches in pairs.
    pub fn to_svg(&self) -> String {
        let (figure, panels) = (Figure::new(&self.subject), panels(self));
        let columns = MAX_COLUMNS.min(panels.len() - 1);
        let cell = [Figure::SIZE[0], Figure::SIZE[1] + CAPTION_HEIGHT];
        let rows = (panels.len() - 1).div_ceil(MAX_COLUMNS).max(1);
        let (width, height) = (cell[0] * (columns + 1) as f64, cell[1] * rows as f64);
        let mut svg = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {width} {height}\" role=\"img\">\n<title>{}</title>\n\
             <style>\n{FIGURE_STYLE}</style>\n<rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n",
            escape(&self.title())
        );
        for (k, panel) in panels.iter().enumerate() {
            let place = |branch: usize| (1 + branch % MAX_COLUMNS, branch / MAX_COLUMNS);
            let (column, row) = k.checked_sub(1).map_or((0, 0), place);
            let (x, y) = (cell[0] * column as f64, cell[1] * row as f64 + CAPTION_HEIGHT);
            let centre = 0.56 * cell[0];
            svg += &format!(
                "<g transform=\"translate({x} {y})\">{}{}{}</g>\n",
                text("heading middle", [centre, -21.0], &panel.heading),
                text("note middle", [centre, -5.0], &panel.note),
                figure.draw(&panel.layers)
            );
        }
        svg + "</svg>\n"
    }
}
