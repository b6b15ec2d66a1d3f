//! An observer that turns a solve's events into the records of a tree.

use std::fs::File;
use std::io::{self, Write};
use std::ops::ControlFlow;
use std::path::Path;

use breakline_model::{Formulation, Model, Sense};
use breakline_solver::{Event, NodeOutcome, NodeRecord, Observer, Outcome, Progress, Settings};

use super::origins::Origins;
use super::record::{FunctionRecord, Record, VERSION};
use super::{Builder, Decision, End, Fate, Goal, Header, Node, Sample, Tree, jsonl};
use crate::StudyError;

/// Lines are written in batches of this size, and whenever the solver reports its progress.
const BATCH_BYTES: usize = 1 << 16;

/// Records one solve, whose settings must ask for `record_nodes`.
///
/// It never stops the search: a failure is held until [`Recorder::finish`].
pub struct Recorder {
    header: Header,
    formulation: Formulation,
    origins: Origins,
    stream: Option<Stream>,
    memory: Option<Builder>,
    failure: Option<StudyError>,
}

impl Recorder {
    /// A recorder for a solve of `model`, which the tree calls `name`. It has no output yet.
    pub fn new(name: &str, model: &Model, settings: &Settings) -> Recorder {
        let sense = if model.objective.sense == Sense::Maximize { Goal::Max } else { Goal::Min };
        Recorder {
            header: Header { version: VERSION, model: name.into(), sense, label: label(settings) },
            formulation: settings.formulation,
            origins: Origins::default(),
            stream: None,
            memory: None,
            failure: None,
        }
    }

    /// Writes JSON Lines to this file while the search runs.
    pub fn stream_to(&mut self, path: &Path) -> Result<(), StudyError> {
        let name = path.display().to_string();
        let file = File::create(path).map_err(|cause| unwritable(&name, cause))?;
        let mut stream = Stream { file, name, pending: Vec::with_capacity(2 * BATCH_BYTES) };
        jsonl::append(&mut stream.pending, &Record::Tree(self.header.clone()));
        stream.flush()?;
        self.stream = Some(stream);
        Ok(())
    }

    /// Keeps up to this many of the first nodes in memory, for [`Recorder::finish`] to return.
    pub fn keep(&mut self, nodes: usize) {
        self.memory = Some(Builder::new(self.header.clone(), nodes));
    }

    /// Adds the end of the solve, and returns the tree with the nodes that were kept.
    pub fn finish(mut self, outcome: &Outcome) -> Result<Tree, StudyError> {
        if self.memory.is_none() {
            self.keep(0);
        }
        self.emit(Record::End(End {
            status: outcome.status.name().to_owned(),
            objective: finite(outcome.objective),
            bound: finite(outcome.bound),
            root_bound: finite(outcome.root_bound),
            nodes: outcome.nodes,
            iterations: outcome.iterations,
            seconds: outcome.seconds,
        }));
        match (self.failure, self.memory) {
            (Some(failure), _) => Err(failure),
            (None, memory) => Ok(memory.expect("a builder was made above").tree),
        }
    }

    fn emit(&mut self, record: Record) {
        if let Some(stream) = &mut self.stream {
            jsonl::append(&mut stream.pending, &record);
            let due = matches!(record, Record::Progress(_) | Record::End(_));
            if (due || stream.pending.len() >= BATCH_BYTES)
                && let Err(failure) = stream.flush()
            {
                (self.stream, self.failure) = (None, Some(failure));
            }
        }
        if let Some(builder) = &mut self.memory {
            builder.push(record).expect("the solver reports each node once, after its parent");
        }
    }

    fn record_node(&mut self, node: &NodeRecord) {
        let branch = node.branch.as_ref().map(|branch| self.origins.decision(branch));
        if let Some(id) = branch.as_ref().and_then(Decision::function)
            && let Some(subject) = self.origins.introduce(id)
        {
            self.emit(Record::Function(FunctionRecord::new(id, &subject)));
        }
        self.emit(Record::Node(Node {
            id: node.id,
            parent: node.parent,
            depth: node.depth,
            branch,
            bound: finite(node.bound),
            outcome: match node.outcome {
                NodeOutcome::Branched => Fate::Branched,
                NodeOutcome::Infeasible => Fate::Infeasible,
                NodeOutcome::Pruned => Fate::Pruned,
                NodeOutcome::Feasible => Fate::Feasible,
                NodeOutcome::Unfinished => Fate::Unfinished,
            },
            pivots: node.pivots,
            seconds: node.seconds,
            incumbent: finite(node.incumbent),
            metrics: None,
        }));
    }
}

impl Observer for Recorder {
    fn on_event(&mut self, event: &Event<'_>) -> ControlFlow<()> {
        match event {
            Event::Prepared { functional, searched } => {
                match self.origins.next(functional, searched, self.formulation) {
                    Ok(origins) => self.origins = origins,
                    Err(failure) => self.failure = Some(failure),
                }
            }
            Event::Node(node) => self.record_node(node),
            Event::Progress(progress) => self.emit(Record::Progress(sample(progress))),
            Event::Incumbent { progress, .. } => self.emit(Record::Incumbent(sample(progress))),
            Event::Note(_) => {}
        }
        ControlFlow::Continue(())
    }

    fn wants_values(&self) -> bool {
        false
    }
}

/// A file that only ever receives whole lines.
struct Stream {
    file: File,
    name: String,
    pending: Vec<u8>,
}

impl Stream {
    fn flush(&mut self) -> Result<(), StudyError> {
        let written = self.file.write_all(&self.pending);
        self.pending.clear();
        written.map_err(|cause| unwritable(&self.name, cause))
    }
}

fn unwritable(file: &str, cause: io::Error) -> StudyError {
    StudyError::Write { file: file.to_owned(), cause }
}

/// The formulation, and the switches that are off.
pub(crate) fn label(settings: &Settings) -> String {
    let plain = settings.formulation == Formulation::Zzi && !settings.zigzag_branching;
    let switches =
        [(plain, "plain"), (!settings.cuts, "no cuts"), (!settings.presolve, "no presolve")];
    let off = switches.into_iter().filter(|switch| switch.0).map(|switch| switch.1);
    std::iter::once(settings.formulation.name()).chain(off).collect::<Vec<_>>().join(", ")
}

fn sample(progress: &Progress) -> Sample {
    Sample {
        seconds: progress.seconds,
        nodes: progress.nodes,
        objective: finite(progress.objective),
        bound: finite(progress.bound),
    }
}

fn finite(value: Option<f64>) -> Option<f64> {
    value.filter(|value| value.is_finite())
}
