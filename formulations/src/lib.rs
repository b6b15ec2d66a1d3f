//! Piecewise-linear functions to MIP rows, and back.
//!
//! [`formulate()`] replaces a model's functions by rows and integer variables. The logarithmic
//! formulations come from two general constructions, each of which yields a [`Selector`]: the
//! embedding formulation of an [`Encoding`] and independent branching on a [`BicliqueCover`].
//!
//! [`unswitch()`] rewrites functions that a binary turns off as plain ones.
//!
//! [`detect()`] goes the other way: it finds the functions behind rows that any tool wrote.

mod construct;
mod detect;
mod formulate;
mod names;
mod unswitch;

pub use construct::{BicliqueCover, ConstructionError, Encoding, Selector, SelectorRow};
pub use detect::{Detected, detect};
pub use formulate::{Formulated, FormulationError, Part, formulate};
pub use unswitch::{Unswitched, unswitch};
