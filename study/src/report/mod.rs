//! Reports: single HTML files that load nothing else.

mod branching;
mod comparison;
mod page;
mod search;
mod solution;
mod tree_data;

pub use search::{report, report_with};
pub use solution::Solved;

/// A report holds this many of each tree's first nodes, about 50 bytes each.
pub const MAX_NODES: usize = 250_000;
