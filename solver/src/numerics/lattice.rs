//! The spacing of the values that a sum of integer columns can take.

use super::tolerance::is_whole;

/// Makes whole numbers of decimals with up to four places, and of their thirds.
const DECIMAL_SCALE: f64 = 30_000.0;

/// Beyond this, every number passes for a whole one.
const LARGEST_MULTIPLE: f64 = 1e8;

/// The greatest number of which all coefficients are whole multiples, if a simple one exists.
pub(crate) fn common_step(coefficients: impl Iterator<Item = f64> + Clone) -> Option<f64> {
    let divisor_at = |unit: f64, scale: f64| {
        let divisor = coefficients.clone().try_fold(0, |divisor, coefficient| {
            let multiple = coefficient.abs() * scale / unit;
            (multiple <= LARGEST_MULTIPLE && is_whole(multiple))
                .then(|| if divisor == 1 { 1 } else { gcd(divisor, (multiple + 0.5) as u32) })
        })?;
        (divisor > 0).then(|| f64::from(divisor) * unit / scale)
    };
    divisor_at(1.0, 1.0)
        .or_else(|| divisor_at(coefficients.clone().map(f64::abs).reduce(f64::min)?, 1.0))
        .or_else(|| divisor_at(1.0, DECIMAL_SCALE))
}

fn gcd(a: u32, b: u32) -> u32 {
    if b == 0 { a } else { gcd(b, a % b) }
}
