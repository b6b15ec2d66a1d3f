//! The size of a set of numbers, judged so that a few huge ones do not count.
//!
//! Models hold numbers that stand for "never" or "no limit": a price of 1e12, a last breakpoint of
//! 1e15. They lie far above the rest, with nothing in between. Only exponents are compared, so a
//! change of units by a power of two changes every result by exactly that.

/// Numbers this many binary orders apart, with none between them, are of different kinds.
const GAP: i32 = 11;

/// The binary order of a number that is not zero: `2^exponent <= |value| < 2^(exponent + 1)`.
#[inline]
pub fn exponent(value: f64) -> i32 {
    ((value.to_bits() >> 52) & 0x7ff) as i32 - 1023
}

/// Two to a power, which is kept within the range of ordinary doubles.
#[inline]
pub fn power_of_two(exponent: i32) -> f64 {
    f64::from_bits(((exponent.clamp(-1000, 1000) + 1023) as u64) << 52)
}

/// Of the nonzero numbers, the largest magnitude that is *ordinary*: reached from the lower quartile
/// without crossing a gap. It is zero if they all are.
pub fn largest_ordinary(numbers: impl Iterator<Item = f64> + Clone) -> f64 {
    let sizes = numbers.map(f64::abs).filter(|&size| size > 0.0);
    let (least, most) = sizes.clone().fold((f64::INFINITY, 0.0), |(least, most), size| {
        (if size < least { size } else { least }, if size > most { size } else { most })
    });
    if most <= least * power_of_two(GAP - 1) {
        return most;
    }
    let mut counts = vec![0_usize; (exponent(most) - exponent(least)) as usize + 1];
    sizes.clone().for_each(|size| counts[(exponent(size) - exponent(least)) as usize] += 1);
    let (quartile, mut passed, mut top) = (counts.iter().sum::<usize>().div_ceil(4), 0, 0);
    for (order, &count) in counts.iter().enumerate().filter(|entry| *entry.1 > 0) {
        if passed >= quartile && order - top > GAP as usize {
            break;
        }
        (passed, top) = (passed + count, order);
    }
    sizes.filter(|&size| exponent(size) - exponent(least) <= top as i32).fold(0.0, f64::max)
}

/// The mean binary order of the ordinary numbers. Scaled by it, a penalty stays huge: brought down,
/// it would take the other costs below every tolerance.
pub fn mean_order(numbers: impl Iterator<Item = f64> + Clone) -> i32 {
    let largest = largest_ordinary(numbers.clone());
    let ordinary = numbers.filter(|&number| number != 0.0 && number.abs() <= largest);
    let (sum, count) = ordinary
        .fold((0, 0), |(sum, count), number| (sum + i64::from(exponent(number)), count + 1));
    sum.div_euclid(i64::max(count, 1)) as i32
}

/// How far a sequence of values spreads if its extraordinary steps are left out.
pub fn ordinary_spread(values: &[f64]) -> f64 {
    let (least, most) = values.iter().fold((f64::INFINITY, f64::NEG_INFINITY), |ends, &value| {
        (if value < ends.0 { value } else { ends.0 }, if value > ends.1 { value } else { ends.1 })
    });
    // Steps within the rounding of the largest value are those of a level stretch.
    let noise = f64::EPSILON * least.abs().max(most.abs());
    let steps = values.windows(2).map(|pair| (pair[1] - pair[0]).abs());
    let steps = steps.map(move |step| if step > noise { step } else { 0.0 });
    (most - least).min(largest_ordinary(steps) * values.len() as f64)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn walls_and_far_ends_are_not_ordinary() {
        assert_eq!(largest_ordinary([0.02, 0.0, -0.08, 1e12].into_iter()), 0.08);
        assert_eq!(largest_ordinary([1e-9, 3.0, 5.0, 90.0, 4e4].into_iter()), 4e4);
        assert_eq!(ordinary_spread(&[0.0, 20.0, 60.0, 1e12]), 160.0);
        assert_eq!(ordinary_spread(&[0.0, 2.0, 1e12, 1e12, 45.0, 90.0]), 270.0);
        assert_eq!(ordinary_spread(&[1.7e9, 1.7e9 + 60.0, 1.7e9 + 90.0]), 90.0);
    }
}
