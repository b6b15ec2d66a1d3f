//! Functions of one variable, before they join a model.

use std::ops::RangeInclusive;

use crate::sampling::{approximate, collect, sampled};
use crate::{Error, Formulation, Variable};

/// A piecewise-linear function of one variable, ready for [`Model::curve`](crate::Model::curve),
/// which reports any fault in its data.
///
/// ```
/// use breakline::{Curve, Formulation, Model, linspace};
///
/// let mut model = Model::new();
/// let x = model.variable("x", 0..);
/// // A fixed charge of 5, then 2 a unit up to 10 units, then 1 a unit without end.
/// let tariff = model.curve(x, Curve::new([0, 0, 10], [0, 5, 25]).slope_after(1.0))?;
/// let wave = model.curve(x, Curve::sample(linspace(0.0, 20.0, 33), f64::sin))?;
/// let root = Curve::approximate(0.0..=20.0, 1e-3, f64::sqrt).formulation(Formulation::Zzi);
/// let root = model.curve(x, root)?;
/// model.minimize(tariff + wave - root)?;
/// # Ok::<(), breakline::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use = "a curve does nothing until it is passed to `Model::curve`"]
pub struct Curve {
    points: Result<(Vec<f64>, Vec<f64>), Error>,
    slope_before: Option<f64>,
    slope_after: Option<f64>,
    pub(crate) name: Option<String>,
    pub(crate) formulation: Option<Formulation>,
    pub(crate) when: Option<Variable>,
}

impl Curve {
    /// The curve through these points, in order of their breakpoints.
    ///
    /// A repeated breakpoint is a jump: either value is allowed there, and nothing between.
    pub fn new(
        breakpoints: impl IntoIterator<Item: Into<f64>>,
        values: impl IntoIterator<Item: Into<f64>>,
    ) -> Curve {
        Curve::through(collect(breakpoints).and_then(|xs| Ok((xs, collect(values)?))))
    }

    /// The curve that meets `f` at these breakpoints.
    pub fn sample(
        breakpoints: impl IntoIterator<Item: Into<f64>>,
        mut f: impl FnMut(f64) -> f64,
    ) -> Curve {
        Curve::through(collect(breakpoints).and_then(|xs| {
            let values = xs.iter().map(|&x| sampled(f(x), &[x])).collect::<Result<_, _>>()?;
            Ok((xs, values))
        }))
    }

    /// A curve with few segments that stays within `tolerance` of a continuous `f` over `range`.
    ///
    /// The error is judged from samples, at least a thousand over the range and more where `f`
    /// bends, so a spike that falls between them all goes unseen.
    pub fn approximate(
        range: RangeInclusive<f64>,
        tolerance: f64,
        mut f: impl FnMut(f64) -> f64,
    ) -> Curve {
        let points = approximate(range.into_inner(), tolerance, &mut f);
        Curve::through(points.map(|points| points.into_iter().unzip()))
    }

    fn through(points: Result<(Vec<f64>, Vec<f64>), Error>) -> Curve {
        Curve {
            points,
            slope_before: None,
            slope_after: None,
            name: None,
            formulation: None,
            when: None,
        }
    }

    /// Continues the curve without end before its first point.
    pub fn slope_before(self, slope: f64) -> Curve {
        Curve { slope_before: Some(slope), ..self }
    }

    /// Continues the curve without end after its last point.
    pub fn slope_after(self, slope: f64) -> Curve {
        Curve { slope_after: Some(slope), ..self }
    }

    /// Names the function and its output variable.
    pub fn named(self, name: impl Into<String>) -> Curve {
        Curve { name: Some(name.into()), ..self }
    }

    /// Gives the function a formulation of its own, in place of the solve's.
    pub fn formulation(self, formulation: Formulation) -> Curve {
        Curve { formulation: Some(formulation), ..self }
    }

    /// Lets a binary switch the function. At 1 it holds; at 0 its input and output are zero.
    pub fn when(self, binary: Variable) -> Curve {
        Curve { when: Some(binary), ..self }
    }

    pub(crate) fn build(self) -> Result<breakline_model::Curve, Error> {
        let (breakpoints, values) = self.points?;
        breakline_model::Curve::with_rays(breakpoints, values, self.slope_before, self.slope_after)
            .map_err(Error::model)
    }
}
