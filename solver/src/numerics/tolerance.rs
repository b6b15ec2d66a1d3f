//! Every tolerance of the search, in the model's own units.

/// A value this close to a whole number needs no branching, if rounding it keeps the rows.
pub const INTEGRALITY: f64 = 1e-6;
/// A member of a set, or the weight of a point, below this is zero.
pub const ZERO: f64 = 1e-9;
/// The most by which a solution of the search may pass a bound. The checker allows a little more.
pub const FEASIBILITY: f64 = 8e-7;
/// The share of a sum's terms that rounding may have left in it.
pub const ROUNDING: f64 = 1e-13;
/// A graph is not clipped by a bound that it passes by less than this.
pub const CLIPPING: f64 = 1e-8;
/// The search ends at this absolute gap, whatever the relative one.
pub const ABSOLUTE_GAP: f64 = 1e-9;
/// The relative difference between a node's bound and its solution that is put down to the LP.
pub const LP_ACCURACY: f64 = 2e-7;
/// Propagation derives no bound of a greater magnitude.
pub const LARGEST_DERIVED_BOUND: f64 = 1e9;
/// A cut must be violated by this share of its right-hand side, or by this distance.
pub const CUT_VIOLATION: f64 = 1e-2;

/// How far a quantity of this magnitude may pass a bound.
#[inline]
pub fn slack(magnitude: f64) -> f64 {
    FEASIBILITY + ROUNDING * magnitude.abs()
}
