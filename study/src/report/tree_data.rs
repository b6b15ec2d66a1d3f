//! A tree as the report's script reads it: one array per field, with everything drawn in advance.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::MAX_NODES;
use crate::draw::{Figure, Layers, colour, typeset};
use crate::tree::{Effort, Fate, Measurements, Metrics};
use crate::{StudyError, Tree};

#[derive(Serialize)]
pub(super) struct TreeData {
    label: String,
    colour: &'static str,
    /// Nodes in the whole search, which may be more than are here.
    total: u64,
    outcomes: [&'static str; 5],
    nodes: Columns,
    /// The distinct branches in words.
    branches: Vec<String>,
    #[serde(flatten)]
    pictures: Pictures,
}

#[derive(Default, Serialize)]
struct Columns {
    id: Vec<u64>,
    parent: Vec<Option<usize>>,
    outcome: Vec<usize>,
    branch: Vec<Option<usize>>,
    bound: Vec<Option<f64>>,
    pivots: Vec<u64>,
    microseconds: Vec<u64>,
    /// Shorter than the others when measuring was cut short.
    step: Vec<Option<usize>>,
    /// Positions of nodes with their objectives, the best last.
    incumbents: Vec<(usize, f64)>,
}

#[derive(Default, Serialize)]
struct Pictures {
    /// By function, an SVG element with empty layers.
    figures: BTreeMap<usize, String>,
    /// By relaxation, the path data of its outline and of its creases.
    shapes: Vec<[String; 2]>,
    steps: Vec<StepData>,
}

#[derive(Serialize)]
struct StepData {
    function: usize,
    before: usize,
    after: usize,
    /// Path data of the strengthened part of the domain.
    region: String,
    thin: bool,
    metrics: Metrics,
}

/// In the order of their declaration, so that a cast gives the position.
const FATES: [Fate; 5] =
    [Fate::Branched, Fate::Infeasible, Fate::Pruned, Fate::Feasible, Fate::Unfinished];

impl TreeData {
    pub fn of(trees: &[&Tree]) -> Result<Vec<TreeData>, StudyError> {
        trees.iter().enumerate().map(|(search, tree)| TreeData::new(tree, colour(search))).collect()
    }

    fn new(tree: &Tree, colour: &'static str) -> Result<TreeData, StudyError> {
        let measured = tree.measurements(Effort::Limited(MAX_NODES))?;
        let pictures = Pictures::new(tree, &measured);
        let mut nodes = Columns { step: measured.node_steps, ..Columns::default() };
        let (mut branches, mut known) = (Vec::new(), FxHashMap::default());
        for (position, node) in tree.nodes.iter().enumerate().take(MAX_NODES) {
            nodes.id.push(node.id);
            nodes.parent.push(tree.parents[position]);
            nodes.outcome.push(node.outcome as usize);
            nodes.branch.push(node.branch.as_ref().map(|branch| {
                *known.entry(tree.describe(branch)).or_insert_with_key(|words| {
                    branches.push(typeset(words));
                    branches.len() - 1
                })
            }));
            nodes.bound.push(node.bound);
            nodes.pivots.push(node.pivots);
            nodes.microseconds.push((node.seconds * 1e6) as u64);
            nodes.incumbents.extend(node.incumbent.map(|objective| (position, objective)));
        }
        Ok(TreeData {
            label: tree.header.label.clone(),
            colour,
            total: tree.end.as_ref().map_or(tree.nodes.len() as u64, |end| end.nodes),
            outcomes: FATES.map(Fate::name),
            nodes,
            branches,
            pictures,
        })
    }

    pub fn mean_strengthened(&self) -> Option<f64> {
        let steps = || self.nodes.step.iter().flatten().map(|&step| &self.pictures.steps[step]);
        let total: f64 = steps().map(|step| step.metrics.strengthened).sum();
        Some(total / steps().count() as f64).filter(|mean| !mean.is_nan())
    }
}

impl Pictures {
    fn new(tree: &Tree, measured: &Measurements) -> Pictures {
        let relaxations = &measured.relaxations;
        let shapes = vec![Default::default(); relaxations.len()];
        let mut pictures = Pictures { shapes, ..Pictures::default() };
        let mut figures = BTreeMap::new();
        for step in &measured.steps {
            let (function, before, after) = (step.function, step.before, step.after);
            let figure =
                figures.entry(function).or_insert_with(|| Figure::new(&tree.functions[&function]));
            for k in [before, after] {
                if pictures.shapes[k][0].is_empty() {
                    pictures.shapes[k] =
                        [figure.outline(&relaxations[k]), figure.creases(&relaxations[k])];
                }
            }
            let region = figure.strengthened(&relaxations[before], &relaxations[after]);
            pictures.steps.push(StepData {
                function,
                before,
                after,
                region,
                thin: Figure::is_thin(&relaxations[after]),
                metrics: step.metrics,
            });
        }
        let blank =
            |(function, figure): (usize, Figure)| (function, figure.inline(&Layers::default()));
        Pictures { figures: figures.into_iter().map(blank).collect(), ..pictures }
    }
}
