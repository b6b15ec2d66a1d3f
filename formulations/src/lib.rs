//! Piecewise-linear functions to MIP rows, and back.
//!
//! [`formulate()`] replaces a model's functions by rows and integer variables. The logarithmic
//! formulations come from two general constructions, each of which yields a [`Selector`]: the
//! embedding formulation of an [`Encoding`] and independent branching on a [`BicliqueCover`].
//!
//! [`unswitch()`] rewrites functions that a binary turns off as plain ones, [`end_rays()`]
//! finds bounds for inputs that have none, and [`export()`] takes all the steps to a file.
//!
//! [`detect()`] goes the other way: it finds the functions behind rows that any tool wrote.

mod construct;
mod detect;
mod export;
mod formulate;
mod names;
mod rays;
mod unswitch;

pub use construct::{BicliqueCover, ConstructionError, Encoding, Selector, SelectorRow};
pub use detect::{Detected, detect, detect_until};
pub use export::{export, export_whole, export_with_switches};
pub use formulate::{Formulated, FormulationError, Part, formulate};
pub use rays::end_rays;
pub use unswitch::{Unswitched, unswitch};
