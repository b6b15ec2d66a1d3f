//! Bounds from taking a model apart: into windows, if it has many periods or units that are loosely
//! tied, or into boxes, if a few columns drive it all.

mod boxes;
mod graph;
mod lagrangian;
mod layers;
mod layout;
mod links;
mod prices;

pub use boxes::Boxes;
pub use graph::Graph;
pub use lagrangian::Lagrangian;
#[cfg(test)]
pub use layers::{Layers, Room};
pub use layout::{FIRST_SIZE, LEAST_CHOICES, Layout, layouts};
