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

/// The least and the greatest of some values.
#[inline]
pub fn range(values: &[f64]) -> (f64, f64) {
    const LANES: usize = 4;
    let widen = |(least, most): (f64, f64), value: f64| {
        (if value < least { value } else { least }, if value > most { value } else { most })
    };
    let (groups, rest) = values.as_chunks::<LANES>();
    let mut lanes = [(f64::INFINITY, f64::NEG_INFINITY); LANES];
    for group in groups {
        lanes = std::array::from_fn(|lane| widen(lanes[lane], group[lane]));
    }
    let joined = lanes.into_iter().fold(lanes[0], |a, b| (widen(a, b.0).0, widen(a, b.1).1));
    rest.iter().copied().fold(joined, widen)
}

/// How far a sequence of values with this range spreads if its extraordinary steps are left out.
#[inline]
pub fn ordinary_spread(values: &[f64], (least, most): (f64, f64)) -> f64 {
    // Steps within the rounding of the largest value are those of a level stretch.
    let (span, noise) = (most - least, f64::EPSILON * least.abs().max(most.abs()));
    let steps = values.iter().zip(&values[1..]).map(|(a, b)| (b - a).abs());
    // Without steps far below the mean, the ordinary ones make up the span.
    let small = span / (values.len() as f64 * power_of_two(GAP - 1));
    if steps.clone().filter(|&step| (step > noise) & (step < small)).count() <= values.len() / 32 {
        return span;
    }
    span.min(
        largest_ordinary(steps.map(move |step| if step > noise { step } else { 0.0 }))
            * values.len() as f64,
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn walls_and_far_ends_are_not_ordinary() {
        let spread = |values: &[f64]| ordinary_spread(values, range(values));
        assert_eq!(largest_ordinary([0.02, 0.0, -0.08, 1e12].into_iter()), 0.08);
        assert_eq!(largest_ordinary([1e-9, 3.0, 5.0, 90.0, 4e4].into_iter()), 4e4);
        assert_eq!(spread(&[0.0, 20.0, 60.0, 1e12]), 160.0);
        assert_eq!(spread(&[0.0, 2.0, 1e12, 1e12, 45.0, 90.0]), 270.0);
        assert_eq!(spread(&[1.7e9, 1.7e9 + 60.0, 1.7e9 + 90.0]), 90.0);
    }
}
