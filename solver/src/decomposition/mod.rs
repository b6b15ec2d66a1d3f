//! Models of many periods or units that are loosely tied: their windows, and a bound from them.

mod graph;
mod lagrangian;
mod layout;
mod links;
mod prices;

pub use graph::Graph;
pub use lagrangian::Lagrangian;
pub use layout::{FIRST_SIZE, Layout, layouts};
