//! Where to split a node: what the LP's solution breaks, and which of it to branch on.

mod candidates;
mod inference;
mod pseudocosts;
mod strong;

pub use candidates::{Candidates, last_resort};
use inference::Inference;
pub use pseudocosts::{Descent, History, Observation, Pseudocosts};
pub use strong::{Choice, Selector};
