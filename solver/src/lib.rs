//! Presolve, cuts, branching, heuristics and the tree.

mod event;
mod outcome;
pub mod presolve;
pub mod rowcuts;
mod settings;

pub use event::{Branch, Event, NodeOutcome, NodeRecord, Observer, Progress};
pub use outcome::{Duals, Outcome, Status, relative_gap};
pub use settings::Settings;
