//! Presolve, cuts, branching, heuristics and the tree.

#[cfg(not(test))]
mod audit;
mod branching;
mod checkpoint;
mod conflict;
mod constraints;
mod context;
mod cuts;
mod decomposition;
mod disjoint;
mod domain;
mod event;
mod heuristics;
mod incumbent;
mod index;
mod local;
mod lowering;
mod modes;
mod numerics;
mod outcome;
mod parallel;
mod pipeline;
mod presolve;
mod problem;
mod relaxation;
mod renumbering;
#[cfg(test)]
#[path = "../../tests/sample/mod.rs"]
mod sample;
mod search;
mod settings;
mod stages;
mod stop;

#[cfg(test)]
use search::tests::witness as audit;

pub use checkpoint::{Checkpoint, CheckpointError, Ledger, Remainder, Subproblem, Ticket};
pub use event::{Branch, Event, NodeOutcome, NodeRecord, Observer, Progress};
pub use outcome::{Alternative, Duals, Outcome, Status, relative_gap};
pub use pipeline::{
    Bug, MOST_THREADS, Pausing, Saver, SolveError, solve, solve_pausable, solve_subproblem,
};
pub use search::pause::{Interval, SharedCutoff, Sharing};
pub use settings::Settings;
