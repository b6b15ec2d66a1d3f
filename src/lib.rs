//! A branch-and-bound solver for mixed-integer models with nonconvex piecewise-linear functions.
//!
//! ```
//! use breakline::{Curve, Model};
//!
//! // Buy 70 tonnes from two suppliers whose prices fall with the amount.
//! let mut model = Model::new();
//! let (a, b) = (model.variable("a", 0..=60), model.variable("b", 0..=50));
//! let cost_a = model.curve(a, Curve::new([0, 20, 40, 60], [0, 200, 360, 460]))?;
//! let cost_b = model.curve(b, Curve::approximate(0.0..=50.0, 0.01, |b| 50.0 * b.sqrt()))?;
//! model.constrain((a + b).equals(70))?;
//! model.minimize(cost_a + cost_b)?;
//!
//! let solution = model.solve()?;
//! assert!((solution.value(b)? - 50.0).abs() < 1e-6);
//! # Ok::<(), breakline::Error>(())
//! ```
//!
//! A [`Model`] gives out [`Variable`]s. Operators turn them into [`Expression`]s, and comparisons
//! turn those into [`Constraint`]s. A [`Curve`] or a [`Surface`] is a function of one or two
//! expressions, and adding it returns the variable that holds its value. Solving, with
//! [`Settings`] or without, gives a [`Solution`].
//!
//! Bad input is an [`Error`], never a panic, and the library never prints. Models, settings and
//! solutions are `Send` and `Sync`.

mod binding;
mod bounds;
mod checkpoint;
mod constraint;
mod construction;
mod curve;
mod error;
mod explanation;
mod expression;
mod files;
mod handle;
#[cfg(feature = "sprs")]
mod matrix;
mod model;
mod names;
mod sampling;
mod settings;
pub mod share;
mod solution;
mod solve;
pub mod study;
mod surface;

pub use bounds::Bounds;
pub use breakline_explain::Side;
pub use breakline_formats::Vendor;
pub use breakline_model::{Diagonal, Formulation, ParseFormulationError, Triangulation, Violation};
pub use breakline_solver::{Progress, Status};
pub use checkpoint::Checkpoint;
pub use constraint::Constraint;
pub use curve::Curve;
pub use error::{Error, ErrorKind};
pub use explanation::{Explanation, Verdict};
pub use expression::Expression;
pub use files::Reader;
pub use handle::{Row, Variable};
pub use model::Model;
pub use sampling::linspace;
pub use settings::{Branching, Settings};
pub use solution::{Alternative, Solution};
pub use solve::{Event, Incumbent};
pub use surface::Surface;

/// Runs the examples, and the Rust blocks of the README and the manual, as documentation tests.
#[cfg(doctest)]
mod manual {
    #[doc = include_str!("../README.md")]
    struct Readme;
    #[doc = include_str!("../docs/library.md")]
    struct Library;
    #[doc = include_str!("../docs/study.md")]
    struct Study;
    #[doc = concat!("```\n", include_str!("../examples/two_functions.rs"), "```")]
    #[doc = concat!("```\n", include_str!("../examples/share_of_choice.rs"), "```")]
    #[doc = concat!("```\n", include_str!("../examples/transportation.rs"), "```")]
    struct Examples;
}
