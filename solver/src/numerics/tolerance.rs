//! Every tolerance of presolve and the search. They apply in the model's [`Units`](super::Units),
//! where an ordinary amount is about 100 and an ordinary cost about 1.

/// The relative error of one computed number, with a margin.
pub const LAST_DIGIT: f64 = 2.0 * f64::EPSILON;
/// The share of a sum's terms that rounding may have left in it, after the LP's solves too.
pub const ROUNDING: f64 = 1e-13;
/// Two computed numbers this close, relative to their size, are the same number.
pub const SAME: f64 = 1e-12;
/// An amount that counts as none: a member of a set, the weight of a point, a row's room.
pub const ZERO: f64 = 1e-9;

/// A value this close to a whole number needs no branching, if rounding it keeps the rows.
pub const INTEGRALITY: f64 = 1e-6;
/// Only a greater violation shows that there is no solution. It is above the LP's tolerance, so
/// propagation never refuses what the LP accepts.
pub const FEASIBILITY: f64 = 1e-6;
/// The violation that presolve may let pass; between this and [`FEASIBILITY`] it leaves the model alone.
pub const ACCEPTED: f64 = FEASIBILITY / 2.0;
/// A graph is not clipped by a bound that it passes by less than this.
pub const CLIPPING: f64 = 1e-8;
/// A solution that breaks a row by more leans on the tolerances, and is solved again.
pub const CLEAN: f64 = 1e-9;
/// The error that presolve and clipping may leave in a row. Wide arithmetic rules out a node only if its
/// rows are broken by more.
pub const DERIVED: f64 = 2.0 * CLIPPING;
/// The error that cuts allow in each row that they add up, since rounding would turn it into a real cut.
/// It covers presolve's arithmetic; with more, a solution on the cut would not be [`CLEAN`].
pub const CUT_ROW_ERROR: f64 = CLEAN / 2.0;
/// A value this close to its bound is reported on it, so that a penalty is not paid for rounding.
pub const ON_BOUND: f64 = 1e-12;
/// How far a row gives way in a model that has no exact solution, if the user's tolerance allows it:
/// about a millionth of an ordinary amount, which covers data rounded to seven digits.
pub const GIVE: f64 = 1e-4;

/// The search ends at this absolute gap, in the user's units and in ours, whatever the relative one.
pub const ABSOLUTE_GAP: f64 = 1e-9;
/// Objectives that differ by less than this share of their terms are equal.
pub const RESOLUTION: f64 = 1e-15;
/// The least that those terms are taken to be: a few ordinary ones.
pub const LEAST_TERMS: f64 = 1e3;
/// The relative gain that a heuristic takes for progress.
pub const PROGRESS: f64 = 2e-7;

/// Derived bounds beyond this do more numerical harm than good.
pub const LARGEST_BOUND: f64 = 1e9;
/// Presolve moves no greater cost onto other columns, whose own would be lost in its last digits.
pub const LARGEST_MOVED_COST: f64 = 1e5;
/// A cut must be violated by this share of its right-hand side, or by this distance.
pub const CUT_VIOLATION: f64 = 1e-2;

/// How far a quantity of this magnitude may pass a bound.
#[inline]
pub fn slack(magnitude: f64) -> f64 {
    FEASIBILITY + ROUNDING * magnitude.abs()
}

/// The sum, or zero when all that is left of it is rounding error.
pub fn cancelling_sum(a: f64, b: f64) -> f64 {
    let sum = a + b;
    if sum.abs() <= SAME * a.abs() { 0.0 } else { sum }
}

/// Whether a computed number stands for a whole one.
pub fn is_whole(value: f64) -> bool {
    value == (value as i64) as f64
        || (value - value.round()).abs() <= 4.0 * LAST_DIGIT * value.abs()
}

/// The greatest whole `x` with `weight * x <= room`, giving the benefit of the doubt.
pub fn whole_steps(room: f64, weight: f64) -> f64 {
    (room / weight + (ACCEPTED / weight).min(FEASIBILITY)).floor()
}
