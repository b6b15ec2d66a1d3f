//! The records of a tree file, version 1: one JSON object a line, told apart by `type`.

use std::sync::Arc;

use breakline_model::{Curve, Diagonal, Surface, Triangulation};
use serde::{Deserialize, Serialize};
use serde_json::from_slice;

use super::Decision;
use crate::Envelope;
use crate::subject::{Graph, Subject};

pub(super) const VERSION: u64 = 1;

/// A `tree` record comes first, a function before the first branch on it, a node after its
/// parent, and `end` last if the solve returned.
#[derive(Clone, Debug, Serialize)]
#[serde(tag = "type", rename_all = "snake_case")]
pub(super) enum Record {
    Tree(Header),
    Function(FunctionRecord),
    Node(Node),
    Incumbent(Sample),
    Progress(Sample),
    End(End),
}

impl Record {
    /// Reads the type first and the record after it. A derived reader would hold every value of the
    /// line in a buffer, up to sixteen times the size of the text.
    pub fn parse(line: &[u8]) -> serde_json::Result<Record> {
        #[derive(Deserialize)]
        #[serde(rename_all = "snake_case")]
        enum Type {
            Tree,
            Function,
            Node,
            Incumbent,
            Progress,
            End,
        }
        #[derive(Deserialize)]
        #[serde(expecting = "a record")]
        struct Typed {
            r#type: Type,
        }
        match from_slice::<Typed>(line)?.r#type {
            Type::Tree => from_slice(line).map(Record::Tree),
            Type::Function => from_slice(line).map(Record::Function),
            Type::Node => from_slice(line).map(Record::Node),
            Type::Incumbent => from_slice(line).map(Record::Incumbent),
            Type::Progress => from_slice(line).map(Record::Progress),
            Type::End => from_slice(line).map(Record::End),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Goal {
    Min,
    Max,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Header {
    pub version: u64,
    pub model: String,
    pub sense: Goal,
    /// The formulation and the switches that were off.
    pub label: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Fate {
    Branched,
    Infeasible,
    Pruned,
    Feasible,
    Unfinished,
}

impl Fate {
    pub fn name(self) -> &'static str {
        match self {
            Fate::Branched => "branched",
            Fate::Infeasible => "infeasible",
            Fate::Pruned => "pruned",
            Fate::Feasible => "feasible",
            Fate::Unfinished => "unfinished",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Node {
    pub id: u64,
    pub parent: Option<u64>,
    pub depth: u32,
    pub branch: Option<Decision>,
    pub bound: Option<f64>,
    pub outcome: Fate,
    pub pivots: u64,
    pub seconds: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub incumbent: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub metrics: Option<Box<Metrics>>,
}

/// What a node's branch did to the relaxation of its function.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Metrics {
    pub volume: f64,
    pub parent_volume: f64,
    pub root_volume: f64,
    pub strengthened: f64,
    pub root_strengthened: f64,
}

/// The state of the search at one moment.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Sample {
    pub seconds: f64,
    pub nodes: u64,
    pub objective: Option<f64>,
    pub bound: Option<f64>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct End {
    pub status: String,
    pub objective: Option<f64>,
    pub bound: Option<f64>,
    pub root_bound: Option<f64>,
    pub nodes: u64,
    pub iterations: u64,
    pub seconds: f64,
}

/// A [`Subject`] as it is stored. On a grid, values and diagonals run fastest along the second axis.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct FunctionRecord {
    pub id: usize,
    name: String,
    formulation: String,
    envelope: Envelope,
    inputs: Vec<String>,
    output: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    when: Option<String>,
    breakpoints: Vec<Vec<f64>>,
    values: Vec<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    diagonals: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    slope_before: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    slope_after: Option<f64>,
}

impl FunctionRecord {
    pub fn new(id: usize, subject: &Subject) -> FunctionRecord {
        let symbol = |&diagonal| if diagonal == Diagonal::Rising { '/' } else { '\\' };
        let (diagonals, slope_before, slope_after) = match &subject.graph {
            Graph::Curve(curve) => (None, curve.slope_before(), curve.slope_after()),
            Graph::Surface(grid) => {
                (Some(grid.diagonals().iter().map(symbol).collect()), None, None)
            }
        };
        FunctionRecord {
            id,
            name: subject.name.clone(),
            formulation: subject.formulation.name().to_owned(),
            envelope: subject.envelope,
            inputs: subject.inputs.clone(),
            output: subject.output.clone(),
            when: subject.when.clone(),
            breakpoints: subject.graph.axes().into_iter().map(<[f64]>::to_vec).collect(),
            values: subject.graph.values().to_vec(),
            diagonals,
            slope_before,
            slope_after,
        }
    }

    /// Validates the record as a model's function would be.
    pub fn into_subject(self) -> Result<Subject, Box<dyn std::error::Error>> {
        let graph = match (&self.breakpoints[..], self.inputs.len(), &self.diagonals) {
            ([x], 1, None) => {
                let (before, after) = (self.slope_before, self.slope_after);
                Graph::Curve(Arc::new(Curve::with_rays(x.clone(), self.values, before, after)?))
            }
            ([x, y], 2, Some(symbols)) => {
                let diagonal = |symbol| match symbol {
                    '/' => Ok(Diagonal::Rising),
                    '\\' => Ok(Diagonal::Falling),
                    _ => Err(format!("'{symbol}' is not a diagonal")),
                };
                let diagonals = symbols.chars().map(diagonal).collect::<Result<_, _>>()?;
                let (axes, rule) = ([x.clone(), y.clone()], Triangulation::Explicit(diagonals));
                Graph::Surface(Arc::new(Surface::new(axes, self.values, rule)?))
            }
            _ => return Err("a function has one input and axis, or two and diagonals".into()),
        };
        Ok(Subject {
            name: self.name,
            inputs: self.inputs,
            output: self.output,
            when: self.when,
            graph,
            formulation: self.formulation.parse()?,
            envelope: self.envelope,
        })
    }
}
