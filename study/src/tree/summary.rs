//! A tree in a few numbers.

use serde::Serialize;

use super::{Fate, Tree};
use crate::ANSWER_VERSION;
use crate::text::{Table, column, share};

/// How a search went and what shape its tree took.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Summary {
    /// The model's name.
    pub model: String,
    /// The formulation and the switches that were off, such as `zzi, plain, no cuts`.
    pub label: String,
    /// The status of the solve, or `unfinished` when its record breaks off.
    pub status: String,
    /// The best solution's objective.
    pub objective: Option<f64>,
    /// The final bound.
    pub bound: Option<f64>,
    /// The bound when the root node was finished.
    pub root_bound: Option<f64>,
    /// Wall time.
    pub seconds: f64,
    /// Nodes solved.
    pub nodes: u64,
    /// The most branches between a root and a node.
    pub depth: u32,
    /// The smaller subtrees of all branchings against the larger ones, in nodes: 1 for a perfect
    /// tree and near 0 for a path.
    pub balance: Option<f64>,
    /// The mean strengthened proportion, against the parent, of the measured nodes.
    pub strengthened: Option<f64>,
    /// Nodes whose branch on a function was measured.
    pub measured: usize,
}

impl Tree {
    /// Its key figures.
    pub fn summary(&self) -> Summary {
        let last = self.timeline().pop();
        let measured = || self.nodes.iter().filter_map(|node| node.metrics.as_deref());
        let total: f64 = measured().map(|metrics| metrics.strengthened).sum();
        let count = measured().count();
        let end = self.end.as_ref();
        Summary {
            model: self.header.model.clone(),
            label: self.header.label.clone(),
            status: end.map_or("unfinished", |end| &end.status).to_owned(),
            objective: last.and_then(|sample| sample.objective),
            bound: last.and_then(|sample| sample.bound),
            root_bound: end
                .map_or(self.nodes.first().and_then(|root| root.bound), |e| e.root_bound),
            seconds: last.map_or(0.0, |sample| sample.seconds),
            nodes: end.map_or(self.nodes.len() as u64, |end| end.nodes),
            depth: self.nodes.iter().map(|node| node.depth).max().unwrap_or(0),
            balance: self.balance(),
            strengthened: (count > 0).then(|| total / count as f64),
            measured: count,
        }
    }

    /// A child that was never solved counts as a leaf.
    fn balance(&self) -> Option<f64> {
        let mut subtrees = vec![[1u64; 2]; self.nodes.len()];
        let (mut smaller, mut larger) = (0, 0);
        for (position, node) in self.nodes.iter().enumerate().rev() {
            let mut size = 1;
            if node.outcome == Fate::Branched {
                let [small, large] = subtrees[position];
                (smaller, larger, size) = (smaller + small, larger + large, 1 + small + large);
            }
            if let Some(parent) = self.parents[position] {
                let large = subtrees[parent][1];
                subtrees[parent] = [size.min(large), size.max(large)];
            }
        }
        (larger > 0).then(|| smaller as f64 / larger as f64)
    }
}

impl Summary {
    /// One row for each search.
    pub(crate) fn table<'a>(summaries: impl IntoIterator<Item = &'a Summary>) -> Table {
        let summaries: Vec<&Summary> = summaries.into_iter().collect();
        let values = summaries.iter().flat_map(|run| [run.objective, run.bound, run.root_bound]);
        let values = column(&values.collect::<Vec<_>>(), 8);
        let row = |(summary, values): (&Summary, &[String])| {
            vec![
                summary.label.clone(),
                summary.status.clone(),
                values[0].clone(),
                values[1].clone(),
                values[2].clone(),
                format!("{:.4}", summary.seconds),
                summary.nodes.to_string(),
                summary.depth.to_string(),
                share(summary.balance),
                share(summary.strengthened),
            ]
        };
        let headings = vec![
            "formulation",
            "status",
            "objective",
            "bound",
            "root bound",
            "seconds",
            "nodes",
            "depth",
            "balance",
            "strengthened",
        ];
        Table {
            headings,
            word_columns: 2,
            rows: summaries.into_iter().zip(values.chunks(3)).map(row).collect(),
        }
    }
}

/// The summaries as a table for the terminal.
pub fn summary_table(summaries: &[Summary]) -> String {
    Summary::table(summaries).to_string()
}

/// The answer of `study tree --json`.
pub fn summary_json(trees: &[Summary]) -> String {
    #[derive(Serialize)]
    struct Answer<'a> {
        version: u32,
        trees: &'a [Summary],
    }
    let answer = Answer { version: ANSWER_VERSION, trees };
    serde_json::to_string(&answer).expect("plain data serialises into memory")
}
