//! Where to split a node: what the LP's solution breaks, and which of it to branch on.

mod graphs;
mod pseudocosts;
mod sets;
mod strong;
mod survey;

pub use pseudocosts::{Observation, Pseudocosts, Step};
pub use strong::{Choice, Selector};
pub use survey::{Survey, last_resort};

use crate::domain::Restriction;

/// A way to split the node in two.
#[derive(Clone, Copy, Debug)]
pub struct Candidate {
    /// Whose pseudocosts estimate its effect.
    pub subject: Subject,
    /// The lower and the upper child.
    pub children: [Restriction; 2],
    /// How far each child moves the solution, in the subject's own unit.
    pub distances: [f64; 2],
    /// The share of the solution that lies towards the upper child.
    pub upward: f64,
}

impl Candidate {
    #[inline]
    pub fn step(&self, child: usize) -> Step {
        Step { subject: self.subject, child: child as u8, distance: self.distances[child] }
    }
}

/// Something that is branched on again and again, with effects that are worth remembering.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subject {
    Integer(u32),
    /// A graph and an axis; the unit is that of `graphs::priced_distance`.
    Graph(u32, u8),
    /// A graph on which the LP's error costs nothing but breaks rows.
    Infeasibility(u32),
    Set(u32),
    /// A zig-zag axis, whose digits share their pseudocosts.
    Axis(u32),
}
