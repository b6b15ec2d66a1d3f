//! The two general constructions of Huchette and Vielma, *Nonconvex piecewise linear functions:
//! Advanced formulations and simple modeling tools*.
//!
//! Both start from nonnegative weights that sum to one, and add integer variables and rows under
//! which the nonzero weights all belong to one piece. Both are ideal: every vertex of the linear
//! relaxation is integral.

mod cover;
mod encoding;
mod hull;
mod lattice;
mod triangles;

use std::ops::RangeInclusive;

pub use cover::BicliqueCover;
pub(crate) use encoding::Code;
pub use encoding::Encoding;

/// Integer variables and rows that confine the nonzero weights to one piece.
///
/// The caller supplies the weights, their lower bounds of zero and the row that sums them to one.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Selector {
    /// The number of weights.
    pub weights: usize,
    /// The range of each integer variable.
    pub integers: Vec<RangeInclusive<i32>>,
    /// The rows.
    pub rows: Vec<SelectorRow>,
}

/// The row `lower <= weights + integers <= upper` of a [`Selector`]. Positions count from 0.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SelectorRow {
    /// Nonzero coefficients of the weights, by position.
    pub weights: Vec<(usize, f64)>,
    /// Nonzero coefficients of the integer variables, by position.
    pub integers: Vec<(usize, f64)>,
    /// Least activity; may be infinite.
    pub lower: f64,
    /// Greatest activity; may be infinite.
    pub upper: f64,
}

/// Why an encoding or a biclique cover gives no valid formulation. Positions count from 0.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)] // each message documents its variant and fields
pub enum ConstructionError {
    #[error("at least one piece is needed")]
    NoPieces,
    #[error("code {code} has {found} digits, but the first has {expected}")]
    UnevenCodes { code: usize, found: usize, expected: usize },
    #[error("codes {first} and {second} are the same")]
    RepeatedCode { first: usize, second: usize },
    #[error("code {code} lies in the convex hull of the others")]
    NotInConvexPosition { code: usize },
    #[error("the integer point {point:?} lies in the convex hull of the codes but is no code")]
    Hole { point: Vec<i32> },
    #[error("the encoding is too large to be checked and formulated in exact arithmetic")]
    TooLarge,
    #[error("there is no point {point}: the points are numbered below {points}")]
    UnknownPoint { point: usize, points: usize },
    #[error("point {point} is in no piece")]
    UnusedPoint { point: usize },
    #[error("level {level} separates points {first} and {second}, which share a piece")]
    NotABiclique { level: usize, first: usize, second: usize },
    #[error("points {first} and {second} share no piece, but no level separates them")]
    UncoveredConflict { first: usize, second: usize },
    #[error("every two of the points {points:?} share a piece, but no piece holds them all")]
    NotPairwise { points: Vec<usize> },
}
