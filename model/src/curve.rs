//! Piecewise-linear functions of one variable.

use crate::ModelError;
use crate::error::{require_all_finite, require_breakpoints, require_count, require_finite};

/// The graph of a function of one variable: its points, the segments between neighbours with
/// different breakpoints, and optionally a ray at either end.
///
/// A repeated breakpoint is a jump: each of the values there is allowed, and nothing between.
#[derive(Clone, Debug, PartialEq)]
pub struct Curve {
    breakpoints: Vec<f64>,
    values: Vec<f64>,
    slope_before: Option<f64>,
    slope_after: Option<f64>,
}

impl Curve {
    /// A curve through at least two points, with breakpoints that never decrease.
    pub fn new(breakpoints: Vec<f64>, values: Vec<f64>) -> Result<Curve, ModelError> {
        Curve::with_rays(breakpoints, values, None, None)
    }

    /// A curve that continues without end where a slope is given. With a ray, one point is enough.
    pub fn with_rays(
        breakpoints: Vec<f64>,
        values: Vec<f64>,
        slope_before: Option<f64>,
        slope_after: Option<f64>,
    ) -> Result<Curve, ModelError> {
        let needed = if slope_before.or(slope_after).is_some() { 1 } else { 2 };
        require_breakpoints(&breakpoints, needed, true)?;
        require_count("values", values.len(), breakpoints.len())?;
        require_all_finite(&values, "value")?;
        require_finite(slope_before.unwrap_or(0.0), || "slope_before".to_owned())?;
        require_finite(slope_after.unwrap_or(0.0), || "slope_after".to_owned())?;
        Ok(Curve { breakpoints, values, slope_before, slope_after })
    }

    /// The same curve with its inputs and its values multiplied by powers of two.
    pub fn stretched(&self, along: f64, up: f64) -> Curve {
        Curve {
            breakpoints: self.breakpoints.iter().map(|x| x * along).collect(),
            values: self.values.iter().map(|z| z * up).collect(),
            slope_before: self.slope_before.map(|slope| slope * (up / along)),
            slope_after: self.slope_after.map(|slope| slope * (up / along)),
        }
    }

    /// The inputs at the points.
    pub fn breakpoints(&self) -> &[f64] {
        &self.breakpoints
    }

    /// The outputs at the points.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The slope of the ray before the first point.
    pub fn slope_before(&self) -> Option<f64> {
        self.slope_before
    }

    /// The slope of the ray after the last point.
    pub fn slope_after(&self) -> Option<f64> {
        self.slope_after
    }

    /// Whether a breakpoint is repeated.
    pub fn has_jump(&self) -> bool {
        self.breakpoints.windows(2).any(|pair| pair[0] == pair[1])
    }

    /// Whether the curve continues without end on either side.
    pub fn has_ray(&self) -> bool {
        self.slope_before.or(self.slope_after).is_some()
    }

    /// The least and greatest input, infinite where there is a ray.
    pub fn domain(&self) -> (f64, f64) {
        let last = self.breakpoints.len() - 1;
        (
            self.slope_before.map_or(self.breakpoints[0], |_| f64::NEG_INFINITY),
            self.slope_after.map_or(self.breakpoints[last], |_| f64::INFINITY),
        )
    }

    /// The value at `x`: at a jump the last one, and outside the domain that of the nearest end.
    pub fn evaluate(&self, x: f64) -> f64 {
        let (xs, zs) = (&self.breakpoints, &self.values);
        match xs.partition_point(|&point| point <= x) {
            0 => zs[0] + self.slope_before.unwrap_or(0.0) * (x - xs[0]),
            k if k == xs.len() => zs[k - 1] + self.slope_after.unwrap_or(0.0) * (x - xs[k - 1]),
            k => zs[k - 1] + (zs[k] - zs[k - 1]) * ((x - xs[k - 1]) / (xs[k] - xs[k - 1])),
        }
    }
}
