//! Intervals, seen from either end so that one piece of code serves both.

use breakline_model::INFINITE;

use super::tolerance::LARGEST_BOUND;

/// The share of its range that a continuous column must lose for a new bound to be worth having.
const LEAST_SHARE: f64 = 0.05;

/// The same, relative to the bound; it ends a slow convergence.
const LEAST_GAIN: f64 = 1e-4;

/// An end of an interval, or the way towards it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Lower,
    Upper,
}

impl Side {
    pub const BOTH: [Side; 2] = [Side::Lower, Side::Upper];

    #[inline]
    pub fn sign(self) -> f64 {
        [-1.0, 1.0][self as usize]
    }

    #[inline]
    pub fn opposite(self) -> Side {
        match self {
            Side::Lower => Side::Upper,
            Side::Upper => Side::Lower,
        }
    }

    /// The way `factor * x` moves when `x` moves this way.
    #[inline]
    pub fn times(self, factor: f64) -> Side {
        if (factor > 0.0) == (self == Side::Upper) { Side::Upper } else { Side::Lower }
    }
}

/// The numbers from `lower` to `upper`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    pub lower: f64,
    pub upper: f64,
}

impl Interval {
    pub const ALL: Interval = Interval { lower: f64::NEG_INFINITY, upper: f64::INFINITY };
    pub const EMPTY: Interval = Interval { lower: f64::INFINITY, upper: f64::NEG_INFINITY };

    /// Bounds as a model states them, where a huge one is none.
    pub fn stated(lower: f64, upper: f64) -> Interval {
        Interval {
            lower: if lower <= -INFINITE { f64::NEG_INFINITY } else { lower },
            upper: if upper >= INFINITE { f64::INFINITY } else { upper },
        }
    }

    #[inline]
    pub fn point(value: f64) -> Interval {
        Interval { lower: value, upper: value }
    }

    #[inline]
    pub fn between(a: f64, b: f64) -> Interval {
        if a <= b { Interval { lower: a, upper: b } } else { Interval { lower: b, upper: a } }
    }

    /// The end that stops a move in this direction.
    #[inline]
    pub fn end(self, direction: Side) -> f64 {
        match direction {
            Side::Lower => self.lower,
            Side::Upper => self.upper,
        }
    }

    /// The greatest value of `direction.sign() * x`.
    #[inline]
    pub fn limit(self, direction: Side) -> f64 {
        match direction {
            Side::Lower => -self.lower,
            Side::Upper => self.upper,
        }
    }

    pub fn with_limit(self, direction: Side, limit: f64) -> Interval {
        match direction {
            Side::Lower => Interval { lower: 0.0 - limit, ..self },
            Side::Upper => Interval { upper: limit, ..self },
        }
    }

    /// Whether `limit` would be a useful gain on a continuous column with these bounds.
    pub fn gains_from(self, direction: Side, limit: f64) -> bool {
        let gain = self.limit(direction) - limit;
        let width = if self.width().is_finite() { self.width() } else { limit.abs() };
        gain > LEAST_SHARE * width
            && gain > LEAST_GAIN * limit.abs().max(1.0)
            && limit.abs() <= LARGEST_BOUND
    }

    #[inline]
    pub fn width(self) -> f64 {
        self.upper - self.lower
    }

    #[inline]
    pub fn is_point(self) -> bool {
        self.lower == self.upper
    }

    pub fn is_empty(self) -> bool {
        self.lower > self.upper
    }

    pub fn contains(self, other: Interval) -> bool {
        self.lower <= other.lower && other.upper <= self.upper
    }

    /// The nearest point to `value`.
    #[inline]
    pub fn nearest(self, value: f64) -> f64 {
        value.max(self.lower).min(self.upper)
    }

    pub fn intersection(self, other: Interval) -> Interval {
        Interval { lower: self.lower.max(other.lower), upper: self.upper.min(other.upper) }
    }

    #[inline]
    pub fn hull(self, other: Interval) -> Interval {
        Interval { lower: self.lower.min(other.lower), upper: self.upper.max(other.upper) }
    }

    pub fn widened(self, margin: f64) -> Interval {
        Interval { lower: self.lower - margin, upper: self.upper + margin }
    }

    pub fn shifted(self, amount: f64) -> Interval {
        Interval { lower: self.lower + amount, upper: self.upper + amount }
    }

    /// The image under a nonzero factor.
    #[inline]
    pub fn times(self, factor: f64) -> Interval {
        Interval::between(self.lower * factor, self.upper * factor)
    }

    /// The preimage under a nonzero factor.
    pub fn over(self, factor: f64) -> Interval {
        Interval::between(self.lower / factor, self.upper / factor)
    }

    /// The whole numbers within `margin` of the interval.
    pub fn whole(self, margin: f64) -> Interval {
        // Adding zero turns a negative zero into a plain one.
        Interval { lower: (self.lower - margin).ceil() + 0.0, upper: (self.upper + margin).floor() }
    }

    /// The largest magnitude of a finite end.
    pub fn magnitude(self) -> f64 {
        let finite = |end: f64| if end.is_finite() { end.abs() } else { 0.0 };
        finite(self.lower).max(finite(self.upper))
    }
}
