//! The spacing of the values that a sum of whole multiples can take.

use super::tolerance::LAST_DIGIT;

/// Beyond this, every number passes for a whole multiple.
const LARGEST_MULTIPLE: f64 = 1e9;
/// Any ratio is matched to its last digits by a fraction with a greater denominator.
const LARGEST_DENOMINATOR: f64 = 1e6;

/// The greatest number of which all are whole multiples, to their last digits.
pub fn common_step(numbers: impl Iterator<Item = f64>) -> Option<f64> {
    common_step_within(numbers, 4.0 * LAST_DIGIT)
}

/// The same to a relative tolerance. It depends on the numbers' ratios alone, so on no unit.
pub fn common_step_within(numbers: impl Iterator<Item = f64>, tolerance: f64) -> Option<f64> {
    let mut sizes = numbers.map(f64::abs).filter(|&size| size > 0.0);
    let first = sizes.next()?;
    let (mut parts, mut largest) = (1.0, first);
    for size in sizes.filter(|&size| size != first) {
        parts *= denominator(size / first * parts, tolerance)?;
        largest = largest.max(size);
        if largest / first * parts > LARGEST_MULTIPLE {
            return None;
        }
    }
    Some(first / parts)
}

/// The least whole number that makes a whole one of `ratio`, by its continued fraction.
fn denominator(ratio: f64, tolerance: f64) -> Option<f64> {
    let whole_part = |value: f64| (value as u64) as f64;
    let (mut rest, mut before, mut current) = (ratio, 0.0, 1.0);
    while current <= LARGEST_DENOMINATOR {
        let multiple = ratio * current;
        if (multiple - whole_part(multiple + 0.5)).abs() <= tolerance * multiple {
            return Some(current);
        }
        rest = 1.0 / (rest - whole_part(rest));
        (before, current) = (current, whole_part(rest).max(1.0) * current + before);
    }
    None
}

#[cfg(test)]
mod tests {
    use super::common_step;

    #[test]
    fn a_step_is_found_in_any_unit() {
        for unit in [1.0, 0.1, 1e-8, 1.0 / 3.0, 1e10, 0.3048] {
            let step =
                common_step([18.0, -30.0, 0.0, 1002.0].into_iter().map(|n| n * unit)).unwrap();
            assert!((step / unit - 6.0).abs() < 1e-14, "{step} in {unit}");
        }
        assert_eq!(common_step([1.0, 2f64.sqrt()].into_iter()), None);
    }
}
