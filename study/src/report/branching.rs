//! The report on a function's first branches.

use super::page::{FIGURE_KEY, Page};
use crate::FirstBranches;
use crate::draw::{Figure, escape, panels};
use crate::subject::Graph;

impl FirstBranches {
    /// A page with a figure for each branch and the table.
    pub fn to_html(&self) -> String {
        let subject = &self.subject;
        let (size, space) = match &subject.graph {
            Graph::Curve(curve) => (format!("{} breakpoints", curve.breakpoints().len()), "(x, z)"),
            Graph::Surface(grid) => {
                (format!("{} × {} cells", grid.cells()[0], grid.cells()[1]), "(x, y, z)")
            }
        };
        let subtitle = format!("{} = f({}), {size}", subject.output, subject.inputs.join(", "));
        let mut page = Page::new(&format!("Branching on {}", self.title()), &subtitle);

        let mut caption =
            format!("The linear relaxation projected onto {space}, before and after each branch.");
        if self.drawn.len() < self.branches().len() {
            caption += &format!(" The first {} branches are drawn.", self.drawn.len());
        }
        page.figure(&caption, &self.gallery());
        let caption = format!(
            "The volume of that projection, and the share of the domain on which the branch \
             tightens its {} envelope or leaves no point.",
            subject.envelope.name()
        );
        page.table(&caption, &self.table());
        page.finish()
    }

    fn gallery(&self) -> String {
        let figure = Figure::new(&self.subject);
        let mut html = format!("{FIGURE_KEY}<div class=\"gallery\">\n");
        for panel in panels(self) {
            let (heading, note) = (escape(&panel.heading), escape(&panel.note));
            let picture = figure.inline(&panel.layers);
            html += &format!("<div><h3>{heading}</h3><p>{note}</p>{picture}</div>\n");
        }
        html + "</div>"
    }
}
