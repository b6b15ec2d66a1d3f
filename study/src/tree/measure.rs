//! The relaxation of the branched function at each node.
//!
//! A function's relaxation at a node follows from the branches on that function among the node's
//! ancestors. Few such subproblems are distinct even in a large tree, so each is projected once.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::{Decision, Metrics, Tree};
use crate::StudyError;
use crate::relaxation::{Relaxation, Relaxer, Subproblem};
use crate::subject::Subject;

/// The work, in [`Relaxer::work`]'s units, after which limited measuring stops: a few seconds.
const WORK_LIMIT: u64 = 400_000_000;

/// How much of a tree to measure.
#[derive(Clone, Copy)]
pub(crate) enum Effort {
    /// Every node.
    Full,
    /// Up to this many of the first nodes, and fewer if they take long. A function that is too
    /// badly scaled is left out.
    Limited(usize),
}

/// One function passing from one relaxation to another, which many nodes may share.
pub(crate) struct Step {
    pub function: usize,
    /// Positions in [`Measurements::relaxations`].
    pub before: usize,
    pub after: usize,
    pub metrics: Metrics,
}

#[derive(Default)]
pub(crate) struct Measurements {
    pub relaxations: Vec<Relaxation>,
    pub steps: Vec<Step>,
    /// For the first nodes, the position of their step, if they branch on a bounded function.
    pub node_steps: Vec<Option<usize>>,
}

impl Tree {
    /// Adds the volume and strengthened proportion to every node that branches on a function.
    pub fn measure(&mut self) -> Result<(), StudyError> {
        self.measure_with(Effort::Full)
    }

    pub(crate) fn measure_with(&mut self, effort: Effort) -> Result<(), StudyError> {
        let found = self.measurements(effort)?;
        for (node, step) in self.nodes.iter_mut().zip(&found.node_steps) {
            node.metrics = step.map(|step| Box::new(found.steps[step].metrics));
        }
        Ok(())
    }

    pub(crate) fn measurements(&self, effort: Effort) -> Result<Measurements, StudyError> {
        let (most_nodes, most_work) = match effort {
            Effort::Full => (usize::MAX, u64::MAX),
            Effort::Limited(nodes) => (nodes, WORK_LIMIT),
        };
        let mut gauge = Gauge::default();
        let unbounded = self.functions.iter().filter(|(_, subject)| subject.graph.has_ray());
        let mut left_out: BTreeSet<usize> = unbounded.map(|(&id, _)| id).collect();
        for (position, node) in self.nodes.iter().enumerate().take(most_nodes) {
            if gauge.work > most_work {
                break;
            }
            let branch = node.branch.as_ref().and_then(|branch| Some((branch.function()?, branch)));
            let step = match branch.filter(|(id, _)| !left_out.contains(id)) {
                Some((id, decision)) => {
                    let ancestors =
                        std::iter::successors(self.parents[position], |&k| self.parents[k]);
                    let before = gauge.latest_relaxation(id, ancestors);
                    match (gauge.step(id, &self.functions[&id], before, decision), effort) {
                        (Err(StudyError::Numerical { .. }), Effort::Limited(_)) => {
                            left_out.insert(id);
                            None
                        }
                        (step, _) => Some(step?),
                    }
                }
                None => None,
            };
            gauge.found.node_steps.push(step);
        }
        Ok(gauge.found)
    }
}

/// One function's projections so far.
struct Known {
    relaxer: Relaxer,
    root: usize,
    relaxations: FxHashMap<Subproblem, usize>,
}

#[derive(Default)]
struct Gauge {
    found: Measurements,
    functions: BTreeMap<usize, Known>,
    /// Per relaxation, the branches behind it.
    subproblems: Vec<Subproblem>,
    steps: FxHashMap<[usize; 2], usize>,
    work: u64,
}

impl Gauge {
    /// What the nearest ancestor that branched on this function left of it.
    fn latest_relaxation(
        &mut self,
        function: usize,
        ancestors: impl Iterator<Item = usize>,
    ) -> Option<usize> {
        let visited = ancestors.inspect(|_| self.work += 1);
        let mut steps = visited.filter_map(|k| Some(&self.found.steps[self.found.node_steps[k]?]));
        steps.find(|step| step.function == function).map(|step| step.after)
    }

    fn step(
        &mut self,
        function: usize,
        subject: &Subject,
        before: Option<usize>,
        decision: &Decision,
    ) -> Result<usize, StudyError> {
        let Measurements { relaxations, steps, .. } = &mut self.found;
        let known = match self.functions.entry(function) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => {
                let (relaxer, root) = (Relaxer::new(subject)?, relaxations.len());
                self.work += relaxer.work();
                relaxations.push(relaxer.root().clone());
                self.subproblems.push(Subproblem::default());
                entry.insert(Known { relaxer, root, relaxations: FxHashMap::default() })
            }
        };
        let before = before.unwrap_or(known.root);
        let mut subproblem = self.subproblems[before].clone();
        decision.apply(&mut subproblem);
        let after = match known.relaxations.get(&subproblem) {
            Some(&after) => after,
            None => {
                let work = known.relaxer.work();
                relaxations.push(known.relaxer.relax(&subproblem)?);
                self.work += known.relaxer.work() - work;
                known.relaxations.insert(subproblem.clone(), self.subproblems.len());
                self.subproblems.push(subproblem);
                self.subproblems.len() - 1
            }
        };
        Ok(*self.steps.entry([before, after]).or_insert_with(|| {
            let [root, parent, child] = [known.root, before, after].map(|k| &relaxations[k]);
            let metrics = Metrics {
                volume: child.volume(),
                parent_volume: parent.volume(),
                root_volume: root.volume(),
                strengthened: child.strengthened(parent),
                root_strengthened: child.strengthened(root),
            };
            steps.push(Step { function, before, after, metrics });
            steps.len() - 1
        }))
    }
}
