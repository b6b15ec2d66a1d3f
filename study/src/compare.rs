//! Solves of the same models under different settings, and the paper's table of them.

use std::fmt;

use breakline_model::Model;
use breakline_solver::{Settings, SolveError, Status, solve};
use serde::Serialize;

use crate::report::MAX_NODES;
use crate::text::Table;
use crate::tree::{Effort, label};
use crate::{ANSWER_VERSION, Recorder, StudyError, Summary, Tree};

/// Depth, balance and the metrics describe this many of a run's first nodes.
const MAX_KEPT_NODES: usize = 1_000_000;

/// The record of one setting over all models, as in the tables of Huchette and Vielma.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Standing {
    /// The formulation and the switches that were off.
    pub label: String,
    /// The mean time in seconds; a run that hit a limit counts with the time it took.
    pub mean: Option<f64>,
    /// The sample standard deviation of the time.
    pub deviation: Option<f64>,
    /// Models that it solved fastest.
    pub wins: usize,
    /// Models that it did not solve, those it cannot express included.
    pub failures: usize,
}

/// A model that a formulation cannot express.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Refusal {
    pub model: String,
    pub label: String,
    pub reason: String,
}

/// Runs of some models under some settings. It displays as one table for a single model, and as
/// the standings for several.
#[derive(Clone, Debug, Default)]
pub struct Comparison {
    runs: Vec<Summary>,
    pub(crate) refusals: Vec<Refusal>,
    /// The first model's trees, for the report.
    pub(crate) trees: Vec<Tree>,
    /// Models and labels in the order of their first run.
    pub(crate) models: Vec<String>,
    labels: Vec<String>,
}

impl Comparison {
    /// Solves a model, which the tables call `name`, and adds the run. `None` means that the
    /// formulation cannot express the model, which counts as a failure.
    pub fn run(
        &mut self,
        name: &str,
        model: &Model,
        settings: &Settings,
    ) -> Result<Option<&Summary>, StudyError> {
        let settings = Settings { record_nodes: true, ..settings.clone() };
        let mut recorder = Recorder::new(name, model, &settings);
        recorder.keep(MAX_KEPT_NODES);
        let outcome = match solve(model, &settings, &mut recorder) {
            Err(SolveError::Formulation(reason)) => Err(reason.to_string()),
            outcome => Ok(outcome?),
        };
        remember(&mut self.models, name);
        remember(&mut self.labels, &label(&settings));
        let mut tree = match outcome {
            Ok(outcome) => recorder.finish(&outcome)?,
            Err(reason) => {
                self.refusals.push(Refusal { model: name.into(), label: label(&settings), reason });
                return Ok(None);
            }
        };
        tree.measure_with(Effort::Limited(MAX_KEPT_NODES))?;
        self.runs.push(tree.summary());
        if name == self.models[0] {
            tree.truncate(MAX_NODES);
            self.trees.push(tree);
        }
        Ok(self.runs.last())
    }

    /// Every run, in order.
    pub fn runs(&self) -> &[Summary] {
        &self.runs
    }

    /// One standing for each setting, in the order of their first runs.
    pub fn standings(&self) -> Vec<Standing> {
        let fastest = |model: &String| {
            let solved = self.runs.iter().filter(|run| run.model == *model && is_solved(run));
            solved.min_by(|a, b| a.seconds.total_cmp(&b.seconds))
        };
        let winners: Vec<&Summary> = self.models.iter().filter_map(fastest).collect();
        let standing = |label: &String| {
            let runs = || self.runs.iter().filter(|run| run.label == *label);
            let (mean, deviation) = spread(&runs().map(|run| run.seconds).collect::<Vec<_>>());
            let refused = self.refusals.iter().filter(|refusal| refusal.label == *label).count();
            Standing {
                label: label.clone(),
                mean,
                deviation,
                wins: winners.iter().filter(|run| run.label == *label).count(),
                failures: runs().filter(|run| !is_solved(run)).count() + refused,
            }
        };
        self.labels.iter().map(standing).collect()
    }

    /// The answer of `study compare --json`.
    pub fn to_json(&self) -> String {
        #[derive(Serialize)]
        struct Answer<'a> {
            version: u32,
            runs: &'a [Summary],
            refused: &'a [Refusal],
            standings: Vec<Standing>,
        }
        let answer = Answer {
            version: ANSWER_VERSION,
            runs: &self.runs,
            refused: &self.refusals,
            standings: self.standings(),
        };
        serde_json::to_string(&answer).expect("plain data serialises into memory")
    }

    pub(crate) fn standings_table(&self) -> Table {
        let seconds = |value: Option<f64>| value.map_or("-".to_owned(), |s| format!("{s:.4}"));
        let row = |Standing { label, mean, deviation, wins, failures }| {
            vec![label, seconds(mean), seconds(deviation), format!("{wins}"), format!("{failures}")]
        };
        Table {
            headings: vec!["formulation", "mean (s)", "std", "win", "fail"],
            word_columns: 1,
            rows: self.standings().into_iter().map(row).collect(),
        }
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} was not run on {}: {}", self.label, self.model, self.reason)
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.models.len() {
            0 | 1 => Summary::table(&self.runs).fmt(f)?,
            count => write!(f, "{count} models\n\n{}", self.standings_table())?,
        }
        self.refusals.iter().try_for_each(|refusal| writeln!(f, "{refusal}"))
    }
}

fn remember(names: &mut Vec<String>, name: &str) {
    if !names.iter().any(|known| known == name) {
        names.push(name.to_owned());
    }
}

fn is_solved(run: &Summary) -> bool {
    [Status::Optimal, Status::Infeasible, Status::Unbounded].iter().any(|s| s.name() == run.status)
}

/// The mean and the sample standard deviation, where there are enough values.
fn spread(values: &[f64]) -> (Option<f64>, Option<f64>) {
    let count = values.len() as f64;
    let mean = values.iter().sum::<f64>() / count;
    let squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
    ((count > 0.0).then_some(mean), (count > 1.0).then(|| (squares / (count - 1.0)).sqrt()))
}
