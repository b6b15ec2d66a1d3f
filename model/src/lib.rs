//! Models, and the checker that judges a solution against one.
//!
//! A [`Model`] is plain data that the other crates read and build. A [`Curve`] or [`Surface`] is
//! validated when it is made; the rest by [`Model::validate`], once, where a model enters.

mod check;
mod curve;
mod error;
mod formulation;
mod function;
mod model;
mod surface;
mod validate;

pub use check::{FEASIBILITY, Violation, check, slack};
pub use curve::Curve;
pub use error::ModelError;
pub use formulation::{Formulation, ParseFormulationError, ZigZag, zigzag_code};
pub use function::{Function, Shape};
pub use model::{Condition, Model, Objective, Row, Sense, Set, SetKind, Var, Variable};
pub use surface::{Diagonal, Surface, Triangulation};

/// A bound of this magnitude or more is no bound, and no coefficient may reach it.
pub const INFINITE: f64 = 1e20;

/// The most points of one function, unless a reader is told otherwise.
pub const MOST_POINTS: usize = 10_000_000;

/// The most coefficients, set members and points that are formulated or generated, or that are read
/// unless a reader is told otherwise.
pub const MOST_NONZEROS: usize = 40_000_000;

/// A bound or right-hand side, which is infinite from [`INFINITE`] on.
#[inline]
pub fn widen(bound: f64) -> f64 {
    if bound.abs() >= INFINITE { f64::INFINITY.copysign(bound) } else { bound }
}
