//! What a caller can ask of a solve.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use breakline_model::Formulation;

/// Limits and switches of one solve.
#[derive(Clone, Debug)]
pub struct Settings {
    /// The search stops when |objective - bound| <= max(gap * |objective|, 1e-9).
    pub gap: f64,
    /// Wall time after which the search stops.
    pub time_limit: Option<Duration>,
    /// Nodes after which the search stops.
    pub node_limit: Option<u64>,
    /// Bytes that the search may hold in its relaxations and open nodes.
    pub memory_limit: Option<usize>,
    /// Threads of the search; `None` uses every core.
    pub threads: Option<usize>,
    /// Seed of every random choice.
    pub seed: u64,
    /// The formulation of functions that name none of their own.
    pub formulation: Formulation,
    /// Whether to look for functions behind the rows.
    pub detect: bool,
    /// Whether to separate cuts.
    pub cuts: bool,
    /// Whether to presolve.
    pub presolve: bool,
    /// Whether to branch on zig-zag codes as a whole rather than on single variables.
    pub zigzag_branching: bool,
    /// Whether to solve only the linear relaxation: functions become the hulls of their graphs.
    pub relax: bool,
    /// Whether to report duals. A linear model is then not presolved.
    pub duals: bool,
    /// How many of the best distinct solutions to keep in the outcome.
    pub solutions: usize,
    /// A starting solution, one value per variable; the search completes those that are NaN.
    pub start: Option<Vec<f64>>,
    /// Whether to send [`Event::Node`](crate::Event::Node) for every node.
    pub record_nodes: bool,
    /// A flag that stops the search once it is set, also inside a long LP.
    pub interrupt: Option<Arc<AtomicBool>>,
}

impl Default for Settings {
    fn default() -> Settings {
        Settings {
            gap: 1e-4,
            time_limit: None,
            node_limit: None,
            memory_limit: None,
            threads: None,
            seed: 0,
            formulation: Formulation::Native,
            detect: true,
            cuts: true,
            presolve: true,
            zigzag_branching: true,
            relax: false,
            duals: false,
            solutions: 0,
            start: None,
            record_nodes: false,
            interrupt: None,
        }
    }
}
