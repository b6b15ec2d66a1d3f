//! Heuristics that search a *patch* of the constraint graph while the rest of a solution stays as it
//! is. Each search costs in proportion to its patch, however large the problem.

mod elastic;
mod first;
mod growth;
mod improve;
mod jump;
mod mend;
mod patch;
mod rolling;
mod slopes;
mod starter;

pub use first::first_solution;
pub use improve::Improver;
pub use mend::mend;
pub use patch::Terrain;
pub use slopes::Slopes;
pub use starter::{Attempt, Means, Starter};
