//! Integrality, and the bounds of single columns.

use super::{Candidate, Restriction, Subject};
use crate::domain::{Domain, Narrowing};
use crate::index::Col;
use crate::numerics::interval::Side;
use crate::numerics::tolerance::{INTEGRALITY, slack};

pub fn branch(column: Col, value: f64) -> Candidate {
    let floor = value.floor();
    Candidate {
        subject: Subject::Integer(column),
        children: [
            Restriction::Bound { column, side: Side::Upper, value: floor },
            Restriction::Bound { column, side: Side::Lower, value: floor + 1.0 },
        ],
        distances: [value - floor, floor + 1.0 - value],
        upward: value - floor,
    }
}

/// Sends an integer to one of its bounds.
pub fn at_bound(domain: &Domain, column: Col, side: Side) -> Restriction {
    Restriction::Bound { column, side: side.opposite(), value: domain.bound(column, side) }
}

/// Lets a column go no further from `start` than the signed `reach`.
#[inline]
pub(super) fn limit(domain: &mut Domain, column: Col, start: f64, reach: f64) -> Narrowing {
    const LARGEST_SHARE: f64 = 0.3;
    let (side, reach) =
        (if reach.is_sign_positive() { Side::Upper } else { Side::Lower }, reach.abs());
    if domain.problem.is_integer[column] {
        return domain.state(column, side, start + side.sign() * (reach + INTEGRALITY).floor());
    }
    // A continuous column's new bound only helps where propagation can carry it to an integer.
    if domain.problem.integers.is_empty() || reach > LARGEST_SHARE * domain.interval(column).width()
    {
        return Ok(());
    }
    domain.tighten(column, side, start + side.sign() * (reach + slack(start)))
}
