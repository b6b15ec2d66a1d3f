//! A branch-and-bound solver for mixed-integer models with nonconvex piecewise-linear functions.

mod bounds;
mod constraint;
mod construction;
mod curve;
mod error;
mod expression;
mod files;
mod handle;
mod model;
mod names;
mod sampling;
mod settings;
mod solution;
mod surface;

pub use bounds::Bounds;
pub use breakline_model::{Diagonal, Formulation, Triangulation, Violation};
pub use breakline_solver::{Progress, Status};
pub use constraint::Constraint;
pub use curve::Curve;
pub use error::{Error, ErrorKind};
pub use expression::Expression;
pub use files::Reader;
pub use handle::{Row, Variable};
pub use model::Model;
pub use sampling::linspace;
pub use settings::{Branching, Settings};
pub use solution::Solution;
pub use surface::Surface;
