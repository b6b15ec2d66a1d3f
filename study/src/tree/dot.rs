//! Trees in Graphviz's DOT language.

use std::io::{self, Write};

use super::{Fate, Node, Tree};
use crate::text::{digits, optional};

pub(super) fn write(tree: &Tree, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "digraph tree {{")?;
    let title = quoted(&[format!("{} ({})", tree.header.model, tree.header.label)]);
    writeln!(out, "  graph [label={title}, labelloc=t, fontname=Helvetica, ordering=out];")?;
    writeln!(
        out,
        "  node [shape=box, style=\"rounded,filled\", fontname=Helvetica, fontsize=10];"
    )?;
    writeln!(out, "  edge [fontname=Helvetica, fontsize=9, arrowsize=0.6];")?;
    for node in &tree.nodes {
        let label = quoted(&label_lines(node));
        let pen = if node.incumbent.is_some() { ", penwidth=2.5" } else { "" };
        writeln!(
            out,
            "  n{} [label={label}, fillcolor=\"{}\"{pen}];",
            node.id,
            fill(node.outcome)
        )?;
        if let Some(parent) = node.parent {
            let branch: Vec<String> = node.branch.iter().map(|b| tree.describe(b)).collect();
            writeln!(out, "  n{parent} -> n{} [label={}];", node.id, quoted(&branch))?;
        }
    }
    writeln!(out, "}}")
}

fn label_lines(node: &Node) -> Vec<String> {
    let mut lines = vec![format!("{}: {}", node.id, node.outcome.name())];
    lines.extend(node.bound.map(|bound| format!("bound {}", digits(bound, 7))));
    if node.incumbent.is_some() {
        lines.push(format!("incumbent {}", optional(node.incumbent, 7)));
    }
    if let Some(metrics) = &node.metrics {
        let volumes = [metrics.volume, metrics.parent_volume].map(|volume| digits(volume, 4));
        lines.push(format!("volume {} of {}", volumes[0], volumes[1]));
        lines.push(format!("strengthened {}", digits(metrics.strengthened, 3)));
    }
    lines
}

fn fill(outcome: Fate) -> &'static str {
    match outcome {
        Fate::Branched => "#d6e6f4",
        Fate::Infeasible => "#f6d3c4",
        Fate::Pruned => "#e4e4e4",
        Fate::Feasible => "#c4e8d6",
        Fate::Unfinished => "#ffffff",
    }
}

/// A label in which names stay text. Graphviz reads escapes and HTML entities even in quotes.
fn quoted(lines: &[String]) -> String {
    let escape = |line: &String| {
        let line = line.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
        line.replace(char::is_control, " ")
    };
    format!("\"{}\"", lines.iter().map(escape).collect::<Vec<_>>().join("\\n"))
}
