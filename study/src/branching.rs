//! The table of a function's first branches.

use std::fmt;
use std::iter::once;

use serde::Serialize;

use crate::subject::Subject;
use crate::text::{Table, column};
use crate::{ANSWER_VERSION, Branch, Envelope, Relaxation, Side, Target};

/// Only this many branches are drawn, so that a long function does not fill memory and the page.
const MAX_DRAWN: usize = 256;

/// What one branch leaves of a relaxation.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct BranchMetrics {
    /// The branch.
    pub branch: Branch,
    /// The volume of the relaxation after it.
    pub volume: f64,
    /// The share of the domain on which it tightens the relaxation.
    pub strengthened: f64,
}

/// All the branches that a search could take next on one function. It displays as a table.
#[derive(Clone, Debug)]
pub struct FirstBranches {
    pub(crate) subject: Subject,
    after: Vec<Branch>,
    pub(crate) before: Relaxation,
    branches: Vec<BranchMetrics>,
    /// The relaxations of the first of the branches.
    pub(crate) drawn: Vec<Relaxation>,
}

#[derive(Serialize)]
struct Answer<'a> {
    version: u32,
    function: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    when: Option<&'a str>,
    formulation: &'a str,
    envelope: Envelope,
    volume: f64,
    branches: Vec<Entry>,
}

#[derive(Serialize)]
struct Entry {
    on: &'static str,
    variable: usize,
    side: Side,
    bound: serde_json::Value,
    volume: f64,
    strengthened: f64,
}

impl FirstBranches {
    pub(crate) fn new(subject: Subject, after: &[Branch], before: Relaxation) -> FirstBranches {
        let after = after.to_vec();
        FirstBranches { subject, after, before, branches: Vec::new(), drawn: Vec::new() }
    }

    pub(crate) fn push(&mut self, metrics: BranchMetrics, relaxation: Relaxation) {
        self.branches.push(metrics);
        if self.drawn.len() < MAX_DRAWN {
            self.drawn.push(relaxation);
        }
    }

    /// The volume of the relaxation before any of these branches.
    pub fn volume(&self) -> f64 {
        self.before.volume()
    }

    /// Each branch with its metrics: by variable, then by bound, down before up.
    pub fn branches(&self) -> &[BranchMetrics] {
        &self.branches
    }

    /// The answer of `study branching --json`.
    pub fn to_json(&self) -> String {
        let entry = |&BranchMetrics { branch, volume, strengthened }: &BranchMetrics| {
            let (on, variable, bound) = match branch.target {
                Target::Integer(position) => ("integer", position, (branch.bound as i64).into()),
                Target::Input(position) => ("input", position, branch.bound.into()),
            };
            Entry { on, variable, side: branch.side, bound, volume, strengthened }
        };
        let answer = Answer {
            version: ANSWER_VERSION,
            function: &self.subject.name,
            when: self.subject.when.as_deref(),
            formulation: self.subject.formulation.name(),
            envelope: self.subject.envelope,
            volume: self.volume(),
            branches: self.branches.iter().map(entry).collect(),
        };
        serde_json::to_string(&answer).expect("plain data serialises into memory")
    }

    /// The function, its formulation and the branches already taken.
    pub(crate) fn title(&self) -> String {
        let taken: Vec<String> = self.after.iter().map(Branch::to_string).collect();
        let after = if taken.is_empty() { "" } else { " after " };
        let Subject { name, formulation, when, .. } = &self.subject;
        let on = when.as_ref().map(|switch| format!(" while {switch} = 1")).unwrap_or_default();
        format!("{name}{on} as {formulation}{after}{}", taken.join(", "))
    }

    pub(crate) fn table(&self) -> Table {
        let cells = |before: f64, pick: fn(&BranchMetrics) -> f64, significant| {
            let values = once(before).chain(self.branches.iter().map(pick));
            column(&values.map(Some).collect::<Vec<_>>(), significant)
        };
        let names = self.branches.iter().map(|entry| entry.branch.to_string());
        let rows = once("none".to_owned())
            .chain(names)
            .zip(cells(self.volume(), |entry| entry.volume, 7))
            .zip(cells(0.0, |entry| entry.strengthened, 5))
            .map(|((name, volume), strengthened)| vec![name, volume, strengthened])
            .collect();
        Table { headings: vec!["branch", "volume", "strengthened"], word_columns: 1, rows }
    }
}

impl fmt::Display for FirstBranches {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, {} envelope\n\n{}", self.title(), self.subject.envelope.name(), self.table())
    }
}
