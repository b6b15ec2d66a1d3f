//! Which differences between numbers are put down to the rounding of a file.

/// Nine digits are trusted.
const RELATIVE: f64 = 1e-9;
/// Nothing near the feasibility tolerance is excused, unless a float cannot resolve it.
const MOST: f64 = breakline_model::FEASIBILITY / 10.0;
/// The share of a number that a float does not resolve, after a few operations.
pub(super) const ROUNDING: f64 = 16.0 * f64::EPSILON;

/// The error that writing a number of this size to a file may have caused.
pub(super) fn noise(magnitude: f64) -> f64 {
    written(magnitude).max(ROUNDING * magnitude)
}

fn written(magnitude: f64) -> f64 {
    (RELATIVE * magnitude).min(MOST)
}

/// The lower median of the nonzero magnitudes, or zero. A far breakpoint or a wall does not move it.
pub(super) fn typical(magnitudes: &[f64]) -> f64 {
    let mut nonzero: Vec<f64> = magnitudes.iter().copied().filter(|&size| size > 0.0).collect();
    let Some(last) = nonzero.len().checked_sub(1) else { return 0.0 };
    *nonzero.select_nth_unstable_by(last / 2, f64::total_cmp).1
}

/// The noise of each of one form's values. One near zero may carry that of a typical one.
pub(super) fn of_each(mut magnitudes: Vec<f64>, typical: f64) -> Vec<f64> {
    magnitudes.iter_mut().for_each(|size| *size = noise(*size).max(written(typical)));
    magnitudes
}
