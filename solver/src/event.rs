//! What a solve reports while it runs. Objectives and bounds are in the model's own sense.

use std::ops::{ControlFlow, RangeInclusive};

use breakline_model::{Model, Var};

/// Receives events on the thread that called the solver; `Break` stops the search.
pub trait Observer {
    /// Called for each event, in order.
    fn on_event(&mut self, event: &Event<'_>) -> ControlFlow<()>;

    /// Whether the values of an [`Event::Incumbent`] are read. If not they may be empty, which
    /// saves restoring and checking them.
    fn wants_values(&self) -> bool {
        true
    }
}

impl<F: FnMut(&Event<'_>) -> ControlFlow<()>> Observer for F {
    fn on_event(&mut self, event: &Event<'_>) -> ControlFlow<()> {
        self(event)
    }
}

/// Something that happened in a solve.
#[derive(Debug)]
pub enum Event<'a> {
    /// A line for the log: what detection, presolve or a restart did, or a warning.
    Note(&'a str),
    /// The search is about to start, or to start again on another model after numerical trouble.
    Prepared {
        /// The model with its functions, declared or detected.
        functional: &'a Model,
        /// The same after formulation: the model that every [`Branch`] refers to.
        searched: &'a Model,
    },
    /// Sent after the root and a few times a second from then on.
    Progress(Progress),
    /// A better solution, which has passed the checker.
    Incumbent {
        /// The state of the search, with the new objective.
        progress: Progress,
        /// One value per variable.
        values: &'a [f64],
    },
    /// A node was solved. Sent once per counted node, a parent before its children.
    Node(&'a NodeRecord),
}

/// The state of the search.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// Nodes solved.
    pub nodes: u64,
    /// Nodes waiting.
    pub open: u64,
    /// Simplex pivots.
    pub iterations: u64,
    /// Cuts in the relaxation.
    pub cuts: usize,
    /// The best solution's objective.
    pub objective: Option<f64>,
    /// No solution is better than this.
    pub bound: Option<f64>,
    /// Wall time so far.
    pub seconds: f64,
}

/// One solved node.
#[derive(Clone, Debug, PartialEq)]
pub struct NodeRecord {
    /// Unique in the solve, though not consecutive.
    pub id: u64,
    /// `None` for a root: the first node, and one more after each restart.
    pub parent: Option<u64>,
    /// Branches between the root and this node.
    pub depth: u32,
    /// What sets it apart from its parent.
    pub branch: Option<Branch>,
    /// Its bound; `None` when it is infeasible or has none. A node that was cut off early has a
    /// bound that is only known to be beyond the incumbent.
    pub bound: Option<f64>,
    /// What became of it.
    pub outcome: NodeOutcome,
    /// Simplex pivots spent on it.
    pub pivots: u64,
    /// Wall time from the start of the solve until it was finished.
    pub seconds: f64,
    /// The objective of an improving solution found at this node.
    pub incumbent: Option<f64>,
}

/// What became of a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NodeOutcome {
    /// It was split in two. A child that an incumbent overtakes is never solved or reported.
    Branched,
    /// It holds no solution.
    Infeasible,
    /// It holds no solution better than the incumbent, to within the gap.
    Pruned,
    /// Its relaxation's optimum is a solution.
    Feasible,
    /// A limit, a restart, a ray or numerical trouble ended work on it.
    Unfinished,
}

/// The restriction that makes a node. Ranges count from 0 and give what is left in the node.
#[derive(Clone, Debug, PartialEq)]
pub enum Branch {
    /// `var <= bound`.
    Down {
        /// An integer variable.
        var: Var,
        /// Its new upper bound.
        bound: f64,
    },
    /// `var >= bound`.
    Up {
        /// An integer variable.
        var: Var,
        /// Its new lower bound.
        bound: f64,
    },
    /// Only these members of a set may be nonzero.
    Set {
        /// Its position in the model's sets.
        set: usize,
        /// Positions among its members.
        members: RangeInclusive<usize>,
    },
    /// Only these segments of a zig-zag axis are left, with the code and weights to match.
    ZigZag {
        /// Its position in the model's zig-zag axes.
        axis: usize,
        /// The segments.
        segments: RangeInclusive<usize>,
    },
    /// Only the part of a native curve over this interval is left.
    Curve {
        /// Its position in the model's functions.
        function: usize,
        /// The interval of its input.
        input: RangeInclusive<f64>,
    },
    /// Only this box of a native surface is left.
    Surface {
        /// Its position in the model's functions.
        function: usize,
        /// The intervals of its inputs.
        inputs: [RangeInclusive<f64>; 2],
        /// In a box of one cell, a corner that is left out too.
        without: Option<[f64; 2]>,
    },
    /// A branch on something the solver added: the switch of an indicator, a semi-continuous
    /// variable or a ray.
    Auxiliary,
}
