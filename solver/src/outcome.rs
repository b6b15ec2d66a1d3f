//! What a solve returns.

use std::fmt;

/// Why a solve ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// The solution is within the gap of the best possible.
    Optimal,
    /// No solution exists.
    Infeasible,
    /// Solutions exist with ever better objectives.
    Unbounded,
    /// Time ran out.
    TimeLimit,
    /// The node limit was reached.
    NodeLimit,
    /// The memory limit was reached.
    MemoryLimit,
    /// A signal or the observer stopped the search.
    Interrupted,
    /// Part of the search could not be settled reliably; the bound allows for it.
    NumericalTrouble,
}

impl Status {
    /// Whether something cut the search short, so that it could go on.
    pub(crate) fn is_limit(self) -> bool {
        use Status::{Interrupted, MemoryLimit, NodeLimit, TimeLimit};
        matches!(self, TimeLimit | NodeLimit | MemoryLimit | Interrupted)
    }

    /// Its name in the JSON answer.
    pub fn name(self) -> &'static str {
        match self {
            Status::Optimal => "optimal",
            Status::Infeasible => "infeasible",
            Status::Unbounded => "unbounded",
            Status::TimeLimit => "time_limit",
            Status::NodeLimit => "node_limit",
            Status::MemoryLimit => "memory_limit",
            Status::Interrupted => "interrupted",
            Status::NumericalTrouble => "numerical_trouble",
        }
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// The dual solution, in the model's own sense, with integers, sets and pieces fixed.
#[derive(Clone, Debug, PartialEq)]
pub struct Duals {
    /// Per row, the objective's rate of change with the row's binding side.
    pub rows: Vec<f64>,
    /// Per variable, its cost less its column priced at the row duals.
    pub reduced_costs: Vec<f64>,
}

/// One of the solutions that a solve found.
#[derive(Clone, Debug, PartialEq)]
pub struct Alternative {
    /// Its objective.
    pub objective: f64,
    /// One value per variable.
    pub values: Vec<f64>,
}

/// The result of a solve. Objectives and bounds are in the model's own sense.
#[derive(Clone, Debug)]
pub struct Outcome {
    /// Why it ended.
    pub status: Status,
    /// The best solution, one value per variable.
    pub values: Option<Vec<f64>>,
    /// Its objective.
    pub objective: Option<f64>,
    /// No solution is better than this.
    pub bound: Option<f64>,
    /// The bound when the root node was finished.
    pub root_bound: Option<f64>,
    /// Present with the values when the settings ask for it, and there was time.
    pub duals: Option<Duals>,
    /// As many distinct solutions as were asked for and found, best first.
    pub solutions: Vec<Alternative>,
    /// Nodes solved.
    pub nodes: u64,
    /// Simplex pivots.
    pub iterations: u64,
    /// Wall time.
    pub seconds: f64,
    /// Functions solved natively, declared or detected.
    pub functions: usize,
}

impl Outcome {
    /// An outcome with no solution, bound or work.
    pub fn empty(status: Status) -> Outcome {
        Outcome {
            status,
            values: None,
            objective: None,
            bound: None,
            root_bound: None,
            duals: None,
            solutions: Vec::new(),
            nodes: 0,
            iterations: 0,
            seconds: 0.0,
            functions: 0,
        }
    }
}

/// |objective - bound| / |objective|, when both exist and the ratio is finite.
pub fn relative_gap(objective: Option<f64>, bound: Option<f64>) -> Option<f64> {
    let distance = (objective? - bound?).abs();
    Some(if distance <= 1e-9 { 0.0 } else { distance / objective?.abs() })
        .filter(|gap| gap.is_finite())
}
