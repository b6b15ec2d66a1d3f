//! The rise of the bound per unit of distance, as seen so far (Bénichou et al. 1971).

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::constraints::{Candidate, Subject};
use crate::index::Id;
use crate::problem::Problem;

const KINDS: usize = 6;
/// Blocks are never tried out and share a unit, so each starts with this many average observations.
const BLOCK_PRIOR: f64 = 2.0;

/// The way from a node to one of its children.
#[derive(Clone, Copy, Debug)]
pub struct Descent {
    pub subject: Subject,
    pub child: u8,
    pub distance: f64,
}

impl Descent {
    #[inline]
    pub fn of(candidate: &Candidate, child: usize) -> Descent {
        Descent {
            subject: candidate.subject,
            child: child as u8,
            distance: candidate.distances[child],
        }
    }
}

/// Pseudocosts under names that outlast a presolve.
#[derive(Clone, Debug, Default)]
pub struct History(FxHashMap<Subject, [Gains; 2]>);

/// What the child's LP showed.
#[derive(Clone, Copy, Debug)]
pub struct Observation {
    pub descent: Descent,
    pub gain: f64,
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
struct Gains {
    gain: f64,
    distance: f64,
    count: u32,
}

impl Gains {
    fn add(&mut self, observation: &Observation) {
        self.gain += observation.gain;
        self.distance += observation.descent.distance;
        self.count = self.count.saturating_add(1);
    }

    fn rate(&self) -> Option<f64> {
        (self.distance > 0.0).then(|| self.gain / self.distance)
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Pseudocosts {
    records: Vec<[Gains; 2]>,
    /// Where each kind of subject starts in `records`, and the total of its records.
    starts: [usize; KINDS],
    totals: [Gains; KINDS],
}

fn subjects(problem: &Problem) -> impl Iterator<Item = Subject> + '_ {
    let of_block = |id| [Subject::Block(id, 0), Subject::Block(id, 1), Subject::Infeasibility(id)];
    (problem.integers.iter().copied().map(Subject::Integer))
        .chain(problem.blocks.ids().flat_map(of_block))
        .chain(problem.sets.ids().map(Subject::Set))
        .chain(problem.axes.ids().map(Subject::Axis))
}

impl Pseudocosts {
    pub fn new(problem: &Problem) -> Pseudocosts {
        let integers = problem.all_integers().last().map_or(0, |last| last.index() + 1);
        let mut end = 0;
        let starts = [
            integers,
            2 * problem.blocks.len(),
            problem.blocks.len(),
            problem.sets.len(),
            problem.axes.len(),
            problem.drivers.last().map_or(0, |last| last.index() + 1),
        ]
        .map(|count| {
            end += count;
            end - count
        });
        Pseudocosts { records: vec![Default::default(); end], starts, totals: Default::default() }
    }

    /// Whether saved pseudocosts have the same subjects as these.
    pub fn fits(&self, other: &Pseudocosts) -> bool {
        (self.records.len(), self.starts) == (other.records.len(), other.starts)
    }

    /// Adds what a copy has observed since it was as `then`. Both must fit.
    pub fn add_since(&mut self, then: &Pseudocosts, now: &Pseudocosts) {
        let [then, now] = [then, now].map(|it| it.records.iter().flatten().chain(&it.totals));
        let own = self.records.iter_mut().flatten().chain(&mut self.totals);
        for (own, (then, now)) in own.zip(then.zip(now)) {
            own.gain += now.gain - then.gain;
            own.distance += now.distance - then.distance;
            own.count = own.count.saturating_add(now.count.saturating_sub(then.count));
        }
    }

    #[inline]
    fn place(&self, subject: Subject) -> (usize, usize) {
        let (kind, index) = match subject {
            Subject::Integer(column) => (0, column.index()),
            Subject::Block(block, axis) => (1, 2 * block.index() + usize::from(axis)),
            Subject::Infeasibility(block) => (2, block.index()),
            Subject::Set(set) => (3, set.index()),
            Subject::Axis(axis) => (4, axis.index()),
            Subject::Driver(column) => (5, column.index()),
        };
        (kind, self.starts[kind] + index)
    }

    /// The number of subjects, and one's place among them.
    pub(super) fn count(&self) -> usize {
        self.records.len()
    }

    #[inline]
    pub(super) fn index(&self, subject: Subject) -> usize {
        self.place(subject).1
    }

    /// What is known of each subject that has a lasting `name`.
    pub fn history(&self, problem: &Problem, name: impl Fn(Subject) -> Option<Subject>) -> History {
        let known = subjects(problem).map(|subject| (subject, self.records[self.place(subject).1]));
        let known = known.filter(|(_, records)| records[0].count + records[1].count > 0);
        History(known.filter_map(|(subject, records)| Some((name(subject)?, records))).collect())
    }

    /// Takes over what was known of the same subjects in an earlier problem.
    pub fn recall(
        &mut self,
        history: &History,
        problem: &Problem,
        name: impl Fn(Subject) -> Option<Subject>,
    ) {
        for subject in subjects(problem).filter(|_| !history.0.is_empty()) {
            if let Some(records) = name(subject).and_then(|name| history.0.get(&name)) {
                let (kind, index) = self.place(subject);
                self.records[index] = *records;
                for record in records {
                    let total = &mut self.totals[kind];
                    (total.gain, total.distance) =
                        (total.gain + record.gain, total.distance + record.distance);
                    total.count = total.count.saturating_add(record.count);
                }
            }
        }
    }

    #[inline]
    pub fn record(&mut self, observation: &Observation) {
        let (kind, index) = self.place(observation.descent.subject);
        self.records[index][observation.descent.child as usize].add(observation);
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
            Subject::Block(..) => BLOCK_PRIOR / f64::from(total.count.max(1)),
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
