//! Linear and indicator constraints, before they join a model.

use crate::{Bounds, Expression, Variable};

/// A comparison of expressions, ready for [`Model::constrain`](crate::Model::constrain).
///
/// ```
/// use breakline::Model;
///
/// let mut model = Model::new();
/// let (x, y) = (model.variable("x", 0..), model.variable("y", 0..));
/// let open = model.binary("open");
/// model.constrain((x + y).within(2..=5).named("total"))?;
/// model.constrain(x.at_most(1.5 * y))?;
/// model.constrain(y.equals(0).when(open, false))?;
/// # Ok::<(), breakline::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use = "a constraint does nothing until it is passed to `Model::constrain`"]
pub struct Constraint {
    pub(crate) expression: Expression,
    pub(crate) bounds: Bounds,
    pub(crate) name: Option<String>,
    pub(crate) condition: Option<(Variable, bool)>,
}

impl Constraint {
    /// Gives it a name for files and messages.
    pub fn named(self, name: impl Into<String>) -> Constraint {
        Constraint { name: Some(name.into()), ..self }
    }

    /// Makes it an indicator constraint, which binds only when `binary` has this value.
    pub fn when(self, binary: Variable, value: bool) -> Constraint {
        Constraint { condition: Some((binary, value)), ..self }
    }
}

macro_rules! comparisons {
    ($($side:ty),*) => {$(
        impl $side {
            /// The constraint `self <= other`.
            pub fn at_most(self, other: impl Into<Expression>) -> Constraint {
                (self - other).within(..=0)
            }

            /// The constraint `self >= other`.
            pub fn at_least(self, other: impl Into<Expression>) -> Constraint {
                (self - other).within(0..)
            }

            /// The constraint `self == other`.
            pub fn equals(self, other: impl Into<Expression>) -> Constraint {
                (self - other).within(0..=0)
            }

            /// The constraint that `self` lies in a range.
            pub fn within(self, bounds: impl Into<Bounds>) -> Constraint {
                let (expression, bounds) = (self.into(), bounds.into());
                Constraint { expression, bounds, name: None, condition: None }
            }
        }
    )*};
}

comparisons!(Variable, Expression);
