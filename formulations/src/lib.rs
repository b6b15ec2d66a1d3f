//! Piecewise-linear functions to MIP rows, and back.
//!
//! [`formulate`] replaces a model's functions by rows and integer variables. The logarithmic
//! formulations come from two general constructions, each of which yields a [`Selector`]: the
//! embedding formulation of an [`Encoding`] and independent branching on a [`BicliqueCover`].

mod construct;
mod formulate;

pub use construct::{BicliqueCover, ConstructionError, Encoding, Selector, SelectorRow};
pub use formulate::{Formulated, FormulationError, Part, formulate};
