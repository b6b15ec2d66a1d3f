//! Every tolerance of presolve.
//!
//! Derived sides and bounds also carry a running estimate of their rounding error, their *noise*.
//! A reduction that removes points allows for it in full.

use breakline_model::FEASIBILITY;

/// The relative error of one computed number, with a margin.
pub(crate) const ROUNDING: f64 = 2.0 * f64::EPSILON;

/// An amount that is treated as zero.
pub(crate) const NEGLIGIBLE: f64 = 1e-9;

/// Two computed numbers this close, relative to their size, are the same number.
pub(crate) const SAME: f64 = 1e-12;

/// The violation that presolve may let pass; the rest of the tolerance is left to the search.
pub(crate) const ACCEPTED: f64 = FEASIBILITY / 2.0;

/// Derived bounds beyond this do more numerical harm than good.
pub(crate) const LARGEST_BOUND: f64 = 1e9;

/// The sum, or zero when all that is left of it is rounding error.
pub(crate) fn cancelling_sum(a: f64, b: f64) -> f64 {
    let sum = a + b;
    if sum.abs() <= SAME * a.abs() { 0.0 } else { sum }
}

/// Whether a computed number stands for a whole one.
pub(crate) fn is_whole(value: f64) -> bool {
    value == (value as i64) as f64 || (value - value.round()).abs() <= 4.0 * ROUNDING * value.abs()
}

/// The greatest whole `x` with `weight * x <= room`, giving the benefit of the doubt.
pub(crate) fn whole_steps(room: f64, weight: f64) -> f64 {
    (room / weight + (ACCEPTED / weight).min(FEASIBILITY)).floor()
}
