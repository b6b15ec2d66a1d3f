//! Every tolerance of the simplex. They apply to the scaled program unless they say otherwise.

/// A computed entry below this is rounding noise.
pub const ZERO: f64 = 1e-14;
/// A block this close to one of its points is reported as standing on it.
pub const WEIGHT_NOISE: f64 = 1e-11;
/// The most by which a basic variable may pass a bound.
pub const PRIMAL: f64 = 1e-7;
/// The same in the caller's units; it is the tighter limit where scaling shrank a row or column.
pub const PRIMAL_UNSCALED: f64 = 2e-7;
/// No primal tolerance is tighter than this.
pub const PRIMAL_FLOOR: f64 = 1e-11;
/// The most by which a reduced cost may have the wrong sign.
pub const DUAL: f64 = 2e-8;
/// The most that a wrong-signed reduced cost may be worth over a finite range.
pub const DUAL_OVER_RANGE: f64 = 1e-7;
/// The most by which a block's key may be dearer than another point, per unit of the way there.
pub const DUAL_IN_BLOCK: f64 = 1e-9;
/// A reduced cost this small beside the terms that cancelled in it is an error of the multipliers.
pub const CANCELLATION: f64 = 1e-11;
/// A proof charges such an error over this distance where a variable has no nearer bound.
pub const REACH: f64 = 1e5;
/// The error of one computed number beside the size of its terms, with a margin.
pub const LAST_DIGITS: f64 = 1e-15;
/// No dual tolerance is tighter than this.
pub const DUAL_FLOOR: f64 = 1e-12;
/// Smaller entries of the pivot row or column are no candidates.
pub const PIVOT: f64 = 1e-9;
/// The same when a proof of infeasibility has failed for want of the small entries.
pub const PIVOT_LAST_RESORT: f64 = 1e-12;
/// A pivot below this is taken only from a fresh factorisation.
pub const PIVOT_DOUBTFUL: f64 = 1e-6;
/// The relative difference between a pivot computed by row and by column that forces a refactorisation.
pub const PIVOT_AGREEMENT: f64 = 1e-7;
/// The same difference at which a pivot from a fresh factorisation is refused.
pub const PIVOT_DISAGREEMENT: f64 = 1e-3;
/// A column with no larger entry left makes the basis singular.
pub const SINGULAR: f64 = 1e-11;
/// The least ratio of an LU pivot to the largest entry of its column.
pub const MARKOWITZ: f64 = 0.1;
/// The same after numerical trouble.
pub const MARKOWITZ_CAREFUL: f64 = 0.6;
/// The relative difference between the running objective and the proven bound that counts as drift.
pub const DRIFT: f64 = 1e-9;
/// The same difference that is accepted from fresh factors. Beyond it, wider arithmetic takes over.
pub const DRIFT_ACCEPTED: f64 = 1e-6;
/// Basic values that have changed by more than this are recomputed before they are reported.
pub const LARGE_CHANGE: f64 = 1e5;
/// The share of a sum's terms that rounding may have left in it.
pub const ROUNDING: f64 = 1e-14;
/// The relative size of a cost perturbation.
pub const PERTURBATION: f64 = 5e-7;
/// The least dual steepest-edge weight.
pub const EDGE_WEIGHT: f64 = 1e-4;
