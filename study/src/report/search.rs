//! The report on searches: their figures, their progress and their trees.

use super::page::{FIGURE_KEY, Page};
use super::solution::{Solved, show_functions};
use super::tree_data::TreeData;
use crate::draw::{chart, colour, escape};
use crate::{StudyError, Summary, Tree};

const SCRIPT: &str = include_str!("trees.js");

pub(super) const RUNS: &str = "Balance sets the smaller subtrees of all branchings against the larger ones, \
    and is 1 for a perfect tree. Strengthened is the mean share of a function's remaining domain \
    on which a branch tightened its relaxation.";
const PROGRESS: &str = "The bound (solid) and the best solution (dashed) over time.";
const TREES: &str = "The trees, with small subtrees folded. Click a node for the relaxation of the \
    function it branches on, or a triangle to unfold it; the arrow keys walk the tree.";
const TREE_KEY: &str = "<ul class=\"key\">\
    <li><i class=\"dot branched\"></i>branched</li>\
    <li><i class=\"dot pruned\"></i>pruned</li>\
    <li><i class=\"dot infeasible\"></i>infeasible</li>\
    <li><i class=\"dot feasible\"></i>feasible</li>\
    <li><i class=\"dot unfinished\"></i>unfinished</li>\
    <li><i class=\"dot improved\"></i>new incumbent</li>\
    <li><i class=\"triangle\"></i>folded subtree</li>\
    <li><i class=\"route\"></i>path to the best solution</li></ul>";

/// A page that shows these trees side by side.
pub fn report(trees: &[&Tree]) -> Result<String, StudyError> {
    report_with(trees, None)
}

/// The same, followed by the functions of a solved model.
pub fn report_with(trees: &[&Tree], solved: Option<Solved<'_>>) -> Result<String, StudyError> {
    let mut models: Vec<&str> = trees.iter().map(|tree| tree.header.model.as_str()).collect();
    models.dedup();
    let mut page =
        Page::new(&format!("Branch and bound on {}", models.join(", ")), &subtitle(trees));
    let data = TreeData::of(trees)?;
    let summary = |(tree, data): (&&Tree, &TreeData)| {
        let summary = tree.summary();
        Summary { strengthened: summary.strengthened.or(data.mean_strengthened()), ..summary }
    };
    let summaries: Vec<Summary> = trees.iter().zip(&data).map(summary).collect();
    page.table(RUNS, &Summary::table(&summaries));
    show_searches(&mut page, trees, &data);
    if let Some(solved) = solved {
        show_functions(&mut page, solved);
    }
    Ok(page.finish())
}

pub(super) fn subtitle(trees: &[&Tree]) -> String {
    trees.iter().map(|tree| tree.header.label.as_str()).collect::<Vec<_>>().join(" · ")
}

pub(super) fn show_searches(page: &mut Page, trees: &[&Tree], data: &[TreeData]) {
    let timelines: Vec<_> = trees.iter().map(|tree| tree.timeline()).collect();
    if let Some(svg) = chart(&timelines) {
        let entry = |(search, tree): (usize, &&Tree)| {
            let (colour, label) = (colour(search), escape(&tree.header.label));
            format!("<li><i class=\"line\" style=\"background:{colour}\"></i>{label}</li>")
        };
        let key: String = trees.iter().enumerate().map(entry).collect();
        page.figure(PROGRESS, &format!("<ul class=\"key\">{key}</ul>{svg}"));
    }
    page.figure(
        TREES,
        &format!(
            "{TREE_KEY}<div class=\"explorer\"><div id=\"trees\"></div><aside id=\"inspector\" \
             aria-live=\"polite\"><h3></h3><p></p><div class=\"picture\"></div>{FIGURE_KEY}\
             <dl></dl></aside></div>"
        ),
    );
    // With every `<` escaped, no name can end the element.
    let json = serde_json::to_string(data).expect("plain data serialises into memory");
    let json = json.replace('<', "\\u003c");
    page.push(&format!("<script id=\"data\" type=\"application/json\">{json}</script>"));
    page.push(&format!("<script>\n{SCRIPT}</script>"));
}
