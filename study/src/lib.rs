//! The study bench: why one formulation branches better than another.
//!
//! A [`FunctionStudy`] projects one function's relaxation under any branches and measures it. A
//! [`Recorder`] observes a solve and gives a [`Tree`], which can be saved, measured node by node
//! and shown in a [`report`]. A [`Comparison`] runs models under several settings, and
//! [`generate`] draws models to run.

mod branch;
mod branching;
mod compare;
mod draw;
mod error;
mod function;
mod generate;
mod geometry;
mod relaxation;
mod report;
mod subject;
mod text;
mod tree;

pub use branch::{Branch, Side, Target};
pub use branching::{BranchMetrics, FirstBranches};
pub use compare::{Comparison, Standing};
pub use error::StudyError;
pub use function::FunctionStudy;
pub use generate::{Family, generate};
pub use relaxation::Relaxation;
pub use report::{MAX_NODES as MAX_REPORT_NODES, Solved, report, report_with};
pub use subject::Envelope;
pub use tree::{Recorder, Summary, Tree, TreeFormat, summary_json, summary_table};

/// The version of the study commands' JSON answers. It changes only if a key is removed or changes
/// its meaning.
const ANSWER_VERSION: u32 = 1;
