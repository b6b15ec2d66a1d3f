//! The rise of the bound per unit of distance, as seen so far (Bénichou et al. 1971).

use super::{Candidate, Subject};
use crate::problem::Problem;

const KINDS: usize = 5;
/// Graphs are never tried out and share a unit, so each starts with this many average observations.
const GRAPH_PRIOR: f64 = 2.0;

/// The way from a node to one of its children.
#[derive(Clone, Copy, Debug)]
pub struct Step {
    pub subject: Subject,
    pub child: u8,
    pub distance: f64,
}

/// What the child's LP showed.
#[derive(Clone, Copy, Debug)]
pub struct Observation {
    pub step: Step,
    pub gain: f64,
}

#[derive(Clone, Copy, Debug, Default)]
struct Record {
    gain: f64,
    distance: f64,
    count: u32,
}

impl Record {
    fn add(&mut self, observation: &Observation) {
        self.gain += observation.gain;
        self.distance += observation.step.distance;
        self.count = self.count.saturating_add(1);
    }

    fn rate(&self) -> Option<f64> {
        (self.distance > 0.0).then(|| self.gain / self.distance)
    }
}

#[derive(Clone, Debug)]
pub struct Pseudocosts {
    records: Vec<[Record; 2]>,
    /// Where each kind of subject starts in `records`, and the total of its records.
    starts: [usize; KINDS],
    totals: [Record; KINDS],
}

impl Pseudocosts {
    pub fn new(problem: &Problem) -> Pseudocosts {
        let integers = problem.integers.last().map_or(0, |last| last + 1);
        let mut end = 0;
        let starts = [
            integers,
            2 * problem.graphs.len(),
            problem.graphs.len(),
            problem.sets.len(),
            problem.axes.len(),
        ]
        .map(|count| {
            end += count;
            end - count
        });
        Pseudocosts { records: vec![Default::default(); end], starts, totals: Default::default() }
    }

    #[inline]
    fn place(&self, subject: Subject) -> (usize, usize) {
        let (kind, index) = match subject {
            Subject::Integer(column) => (0, column),
            Subject::Graph(graph, axis) => (1, 2 * graph + u32::from(axis)),
            Subject::Infeasibility(graph) => (2, graph),
            Subject::Set(set) => (3, set),
            Subject::Axis(axis) => (4, axis),
        };
        (kind, self.starts[kind] + index as usize)
    }

    #[inline]
    pub fn record(&mut self, observation: &Observation) {
        let (kind, index) = self.place(observation.step.subject);
        self.records[index][observation.step.child as usize].add(observation);
        self.totals[kind].add(observation);
    }

    /// The number of observations on the less known side.
    #[inline]
    pub fn experience(&self, subject: Subject) -> u32 {
        let [down, up] = &self.records[self.place(subject).1];
        down.count.min(up.count)
    }

    /// The expected rise of the bound in each child.
    #[inline]
    pub fn gains(&self, candidate: &Candidate) -> [f64; 2] {
        let (kind, index) = self.place(candidate.subject);
        let total = &self.totals[kind];
        let prior = match candidate.subject {
            Subject::Graph(..) => GRAPH_PRIOR / f64::from(total.count.max(1)),
            _ => 0.0,
        };
        let rate = |child: usize| {
            let own = &self.records[index][child];
            let distance = own.distance + prior * total.distance;
            if distance > 0.0 {
                (own.gain + prior * total.gain) / distance
            } else {
                total.rate().unwrap_or(1.0)
            }
        };
        [0, 1].map(|child| rate(child) * candidate.distances[child])
    }

    /// The mean rise of the bound in a child of any kind.
    pub fn mean_gain(&self) -> f64 {
        let (gain, count) = self.totals.iter().fold((0.0, 0.0), |(gain, count), total| {
            (gain + total.gain, count + f64::from(total.count))
        });
        gain / count.max(1.0)
    }
}
