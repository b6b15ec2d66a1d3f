//! Closed intervals, written as Rust ranges.

use std::ops::{RangeFrom, RangeFull, RangeInclusive, RangeToInclusive};

use breakline_model::widen;

use crate::Error;

/// A closed interval, made from a range: `0..=4`, `0.5..`, `..=1e3` or `..`.
///
/// A bound of 1e20 or more in magnitude is no bound. `a..b` is left out on purpose, because a
/// solver cannot exclude an end.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    pub(crate) lower: f64,
    pub(crate) upper: f64,
}

impl Bounds {
    pub(crate) fn new(lower: f64, upper: f64) -> Bounds {
        Bounds { lower: widen(lower), upper: widen(upper) }
    }

    /// Crossed bounds pass: they make a model infeasible, not invalid.
    pub(crate) fn checked(self) -> Result<Bounds, Error> {
        if self.lower < f64::INFINITY && self.upper > f64::NEG_INFINITY {
            Ok(self)
        } else {
            Err(Error::model(format_args!("[{}, {}] is no interval", self.lower, self.upper)))
        }
    }
}

impl<T: Into<f64>> From<RangeInclusive<T>> for Bounds {
    fn from(range: RangeInclusive<T>) -> Bounds {
        let (lower, upper) = range.into_inner();
        Bounds::new(lower.into(), upper.into())
    }
}

impl<T: Into<f64>> From<RangeFrom<T>> for Bounds {
    fn from(range: RangeFrom<T>) -> Bounds {
        Bounds::new(range.start.into(), f64::INFINITY)
    }
}

impl<T: Into<f64>> From<RangeToInclusive<T>> for Bounds {
    fn from(range: RangeToInclusive<T>) -> Bounds {
        Bounds::new(f64::NEG_INFINITY, range.end.into())
    }
}

impl From<RangeFull> for Bounds {
    fn from(_: RangeFull) -> Bounds {
        Bounds::new(f64::NEG_INFINITY, f64::INFINITY)
    }
}
