//! Linear expressions and their operators.

use std::iter::Sum;
use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub, SubAssign};

use breakline_model::{INFINITE, Var};

use crate::handle::Handles;
use crate::{Error, Variable};

/// A sum of variables with coefficients, plus a constant.
///
/// Variables and numbers convert into one, so either can stand wherever an expression is asked for.
///
/// ```
/// use breakline::{Expression, Model};
///
/// let mut model = Model::new();
/// let (x, y) = (model.variable("x", 0..=4), model.variable("y", 0..=4));
/// let profit = 3.0 * x - y / 2.0 + 1.0;
/// let weight: Expression = [(x, 0.4), (y, 0.7)].into_iter().map(|(v, kg)| kg * v).sum();
/// model.constrain(weight.at_most(2))?;
/// model.maximize(profit)?;
/// # Ok::<(), breakline::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Expression {
    /// In the order written; a variable may repeat.
    terms: Vec<(Variable, f64)>,
    constant: f64,
}

/// An expression in a model's own numbering: finite, with each variable once and no zeros.
pub(crate) struct Resolved {
    pub(crate) terms: Vec<(Var, f64)>,
    pub(crate) constant: f64,
}

impl Expression {
    #[doc(hidden)]
    pub fn from_terms(terms: Vec<(Variable, f64)>, constant: f64) -> Expression {
        Expression { terms, constant }
    }

    pub(crate) fn resolve(&self, handles: &Handles) -> Result<Resolved, Error> {
        let numbered = self.terms.iter().map(|&(variable, a)| Ok((handles.var(variable)?, a)));
        let mut terms = numbered.collect::<Result<Vec<_>, Error>>()?;
        terms.sort_by_key(|&(var, _)| var);
        terms.dedup_by(|next, kept| {
            let repeated = next.0 == kept.0;
            if repeated {
                kept.1 += next.1;
            }
            repeated
        });
        terms.retain(|&(_, coefficient)| coefficient != 0.0);
        for &(_, coefficient) in &terms {
            require_finite("a coefficient", coefficient)?;
        }
        Ok(Resolved { terms, constant: self.constant })
    }

    pub(crate) fn evaluate(&self, handles: &Handles, values: &[f64]) -> Result<f64, Error> {
        self.terms.iter().try_fold(self.constant, |sum, &(variable, coefficient)| {
            Ok(sum + coefficient * values[handles.var(variable)?.index()])
        })
    }

    fn map(mut self, change: impl Fn(f64) -> f64) -> Expression {
        self.terms.iter_mut().for_each(|term| term.1 = change(term.1));
        self.constant = change(self.constant);
        self
    }
}

pub(crate) fn require_finite(what: &str, value: f64) -> Result<f64, Error> {
    if value.abs() < INFINITE {
        return Ok(value);
    }
    Err(Error::model(format_args!(
        "{what} is {value}; it must be a finite number below 1e20 in magnitude"
    )))
}

impl From<Variable> for Expression {
    fn from(variable: Variable) -> Expression {
        Expression { terms: vec![(variable, 1.0)], constant: 0.0 }
    }
}

impl From<&Variable> for Expression {
    fn from(variable: &Variable) -> Expression {
        Expression::from(*variable)
    }
}

impl From<&Expression> for Expression {
    fn from(expression: &Expression) -> Expression {
        expression.clone()
    }
}

impl From<f64> for Expression {
    fn from(constant: f64) -> Expression {
        Expression { terms: Vec::new(), constant }
    }
}

impl From<i32> for Expression {
    fn from(constant: i32) -> Expression {
        Expression::from(f64::from(constant))
    }
}

impl<T: Into<Expression>> AddAssign<T> for Expression {
    fn add_assign(&mut self, other: T) {
        let other = other.into();
        self.terms.extend(other.terms);
        self.constant += other.constant;
    }
}

impl<T: Into<Expression>> SubAssign<T> for Expression {
    fn sub_assign(&mut self, other: T) {
        self.add_assign(other.into().neg());
    }
}

impl<T: Into<Expression>> Sum<T> for Expression {
    fn sum<I: Iterator<Item = T>>(parts: I) -> Expression {
        parts.fold(Expression::default(), Add::add)
    }
}

macro_rules! operators {
    ($($operand:ty),*) => {$(
        impl<T: Into<Expression>> Add<T> for $operand {
            type Output = Expression;
            fn add(self, other: T) -> Expression {
                let mut sum = Expression::from(self);
                sum += other;
                sum
            }
        }

        impl<T: Into<Expression>> Sub<T> for $operand {
            type Output = Expression;
            fn sub(self, other: T) -> Expression {
                self.add(other.into().neg())
            }
        }

        impl Neg for $operand {
            type Output = Expression;
            fn neg(self) -> Expression {
                Expression::from(self).map(Neg::neg)
            }
        }

        impl Mul<f64> for $operand {
            type Output = Expression;
            fn mul(self, factor: f64) -> Expression {
                Expression::from(self).map(|number| number * factor)
            }
        }

        impl Div<f64> for $operand {
            type Output = Expression;
            fn div(self, divisor: f64) -> Expression {
                Expression::from(self).map(|number| number / divisor)
            }
        }

        impl Add<$operand> for f64 {
            type Output = Expression;
            fn add(self, operand: $operand) -> Expression {
                operand.add(self)
            }
        }

        impl Sub<$operand> for f64 {
            type Output = Expression;
            fn sub(self, operand: $operand) -> Expression {
                operand.neg().add(self)
            }
        }

        impl Mul<$operand> for f64 {
            type Output = Expression;
            fn mul(self, operand: $operand) -> Expression {
                operand.mul(self)
            }
        }
    )*};
}

operators!(Variable, &Variable, Expression, &Expression);
