//! Loops over contiguous arrays, for functions that are compiled once per instruction set.
//!
//! Each kernel is plain Rust over groups of eight lanes, with no fused multiply-add and a fixed
//! order of summation, so every version gives the same bits.

use crate::simd::vectorised;

pub const LANES: usize = 8;

/// `size` rounded up to whole groups of lanes.
#[inline(always)]
pub fn padded(size: usize) -> usize {
    size.next_multiple_of(LANES)
}

/// Keeps the compiler from vectorising across groups, which it would do with gathers and scatters.
#[inline(always)]
fn one_group_at_a_time() {
    std::hint::black_box(());
}

/// Runs `$body` on stretches of `$length`, each `$width` wide from `$start`: wide ones while they
/// fit, so that their sums stay in registers, and then single groups.
macro_rules! in_stretches {
    ($length:expr, [$($groups:literal),*], |$start:ident, $width:ident| $body:block) => {
        let mut $start = 0;
        $({
            const $width: usize = $groups * LANES;
            while $start + $width <= $length {
                $body
                $start += $width;
            }
        })*
    };
}

#[inline(always)]
pub fn add_multiple_inline(target: &mut [f64], factor: f64, source: &[f64]) {
    for (target, source) in
        target.as_chunks_mut::<LANES>().0.iter_mut().zip(source.as_chunks::<LANES>().0)
    {
        *target = lanes(|lane| target[lane] + factor * source[lane]);
        one_group_at_a_time();
    }
}

/// Like `std::array::from_fn`, but certain to be compiled into the kernel, with its instructions.
#[inline(always)]
fn lanes<T: Copy + Default, const WIDTH: usize>(value: impl Fn(usize) -> T) -> [T; WIDTH] {
    let mut result = [T::default(); WIDTH];
    for (lane, result) in result.iter_mut().enumerate() {
        *result = value(lane);
    }
    result
}

/// A bit per lane. The product gathers the low bit of each byte into the top one.
#[inline(always)]
fn bits(flags: [bool; LANES]) -> u8 {
    (u64::from_le_bytes(lanes(|lane| u8::from(flags[lane]))).wrapping_mul(0x0102_0408_1020_4080)
        >> 56) as u8
}

#[inline(always)]
fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

#[inline(always)]
fn largest_lane(all: [f64; LANES]) -> f64 {
    let half: [f64; 4] = lanes(|lane| larger(all[lane], all[lane + 4]));
    larger(larger(half[0], half[2]), larger(half[1], half[3]))
}

vectorised! {
    /// `target += factor * source`, over whole groups of lanes.
    pub fn add_multiple(target: &mut [f64], factor: f64, source: &[f64]) {
        add_multiple_inline(target, factor, source);
    }
}

vectorised! {
    /// `target = sum of factors[k] * (line k of matrix)` over the listed `k`.
    pub fn combine_lines(target: &mut [f64], matrix: &[f64], listed: &[u32], factors: &[f64]) {
        let stride = target.len();
        in_stretches!(stride, [4, 3, 2, 1], |start, WIDTH| {
            let mut sums = [0.0; WIDTH];
            for &line in listed {
                let (factor, source) = (factors[line as usize], &matrix[line as usize * stride + start..][..WIDTH]);
                sums = lanes(|lane| sums[lane] + factor * source[lane]);
            }
            target[start..][..WIDTH].copy_from_slice(&sums);
        });
    }
}

vectorised! {
    /// `line k of matrix -= factors[k] * direction` for the listed `k`.
    pub fn subtract_outer_product(matrix: &mut [f64], direction: &[f64], listed: &[u32], factors: &[f64]) {
        let stride = direction.len();
        for &line in listed {
            add_multiple_inline(&mut matrix[line as usize * stride..][..stride], -factors[line as usize], direction);
        }
    }
}

vectorised! {
    /// [`combine_lines`] and then [`subtract_outer_product`], in one pass over the matrix.
    pub fn combine_and_subtract(target: &mut [f64], matrix: &mut [f64], direction: &[f64], listed: &[u32], factors: &[f64]) {
        let stride = target.len();
        in_stretches!(stride, [8, 4, 3, 2, 1], |start, WIDTH| {
            let mut sums = [0.0; WIDTH];
            let direction: [f64; WIDTH] = lanes(|lane| direction[start..][..WIDTH][lane]);
            for &line in listed {
                let (factor, source) = (factors[line as usize], &mut matrix[line as usize * stride + start..][..WIDTH]);
                for lane in 0..WIDTH {
                    sums[lane] += factor * source[lane];
                    source[lane] -= factor * direction[lane];
                }
            }
            target[start..][..WIDTH].copy_from_slice(&sums);
        });
    }
}

vectorised! {
    /// The product of two arrays, over whole groups of lanes.
    pub fn dot(a: &[f64], b: &[f64]) -> f64 {
        let mut sums = [0.0; LANES];
        for (a, b) in a.as_chunks::<LANES>().0.iter().zip(b.as_chunks::<LANES>().0) {
            sums = lanes(|lane| sums[lane] + a[lane] * b[lane]);
        }
        sums.iter().sum()
    }
}

vectorised! {
    /// Zeroes the entries no larger than `noise`, lists the others, and returns their number.
    pub fn list_nonzeros(values: &mut [f64], noise: f64, listed: &mut [u32]) -> usize {
        let mut count = 0;
        for (index, stretch) in values.chunks_mut(64).enumerate() {
            let mut mask = 0u64;
            for (group, values) in stretch.as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
                let is_kept: [bool; LANES] = lanes(|lane| values[lane].abs() > noise);
                *values = lanes(|lane| if is_kept[lane] { values[lane] } else { 0.0 });
                mask |= u64::from(bits(is_kept)) << (group * LANES);
                one_group_at_a_time();
            }
            while mask != 0 {
                listed[count] = index as u32 * 64 + mask.trailing_zeros();
                count += 1;
                mask &= mask - 1;
            }
        }
        count
    }
}

/// Stretches of `values`, `stride` apart, of which the k-th is weighted by `factors[lines[k]]`.
pub struct Table<'a, Value, Line> {
    pub values: &'a [Value],
    pub stride: usize,
    pub lines: &'a [Line],
    pub factors: &'a [f64],
}

/// `target` becomes the weighted sum of the first table, plus `sign` times that of the second.
#[inline(always)]
pub fn combine_tables(
    target: &mut [f64],
    doubles: &Table<'_, f64, usize>,
    singles: &Table<'_, f32, u32>,
    sign: f64,
) {
    in_stretches!(target.len(), [8, 6, 5, 4, 3, 2, 1], |start, WIDTH| {
        let mut sums = [0.0; WIDTH];
        for (k, &line) in singles.lines.iter().enumerate() {
            let (factor, source) = (
                singles.factors[line as usize],
                &singles.values[k * singles.stride + start..][..WIDTH],
            );
            sums = lanes(|lane| sums[lane] + factor * f64::from(source[lane]));
        }
        sums = lanes(|lane| sign * sums[lane]);
        for (k, &line) in doubles.lines.iter().enumerate() {
            let factor = doubles.factors[line];
            if factor != 0.0 {
                let source = &doubles.values[k * doubles.stride + start..][..WIDTH];
                sums = lanes(|lane| sums[lane] + factor * source[lane]);
            }
        }
        target[start..][..WIDTH].copy_from_slice(&sums);
    });
}

#[inline(always)]
fn for_each_plane_group(
    table: &[f64],
    factors: [f64; 3],
    mut visit: impl FnMut(usize, [f64; LANES]),
) {
    for (group, [xs, ys, zs]) in table.as_chunks::<LANES>().0.as_chunks::<3>().0.iter().enumerate()
    {
        visit(
            group,
            lanes(|lane| factors[0] * xs[lane] + factors[1] * ys[lane] + factors[2] * zs[lane]),
        );
        one_group_at_a_time();
    }
}

/// Writes a linear function of points whose three coordinates take turns, a group at a time.
#[inline(always)]
pub fn write_plane(target: &mut [f64], table: &[f64], factors: [f64; 3]) {
    let target = target.as_chunks_mut::<LANES>().0;
    for_each_plane_group(table, factors, |group, heights| target[group] = heights);
}

/// The least value of the same function.
#[inline(always)]
pub fn least_on_plane(table: &[f64], factors: [f64; 3]) -> f64 {
    let mut negated = [f64::NEG_INFINITY; LANES];
    for_each_plane_group(table, factors, |_, heights| {
        negated = lanes(|lane| larger(-heights[lane], negated[lane]))
    });
    -largest_lane(negated)
}

/// How soon a point overtakes the key: the reciprocal of the step at which it does.
#[inline(always)]
fn urgency(rate: f64, cost: f64, rate_base: f64, cost_base: f64, slack: f64) -> f64 {
    (rate - rate_base) / (larger(cost - cost_base, 0.0) + slack)
}

/// The greatest [`urgency`] of the points, or zero.
#[inline(always)]
pub fn greatest_urgency(
    rates: &[f64],
    costs: &[f64],
    rate_base: f64,
    cost_base: f64,
    slack: f64,
) -> f64 {
    let mut most = [0.0; LANES];
    for (rates, costs) in rates.as_chunks::<LANES>().0.iter().zip(costs.as_chunks::<LANES>().0) {
        most = lanes(|lane| {
            larger(urgency(rates[lane], costs[lane], rate_base, cost_base, slack), most[lane])
        });
    }
    largest_lane(most)
}

vectorised! {
    /// The first point with the [`greatest_urgency`], which is `sought`.
    pub fn find_urgency(rates: &[f64], costs: &[f64], rate_base: f64, cost_base: f64, slack: f64, sought: f64) -> usize {
        for (group, (rates, costs)) in rates.as_chunks::<LANES>().0.iter().zip(costs.as_chunks::<LANES>().0).enumerate() {
            let found: [f64; LANES] = lanes(|lane| urgency(rates[lane], costs[lane], rate_base, cost_base, slack));
            let mask = bits(lanes(|lane| found[lane] == sought));
            if mask != 0 {
                return group * LANES + mask.trailing_zeros() as usize;
            }
        }
        unreachable!("the greatest urgency is one of the points'")
    }
}

/// The least of `values + penalties`, which also replace `values`.
#[inline(always)]
pub fn least_after_adding(values: &mut [f64], penalties: &[f64]) -> f64 {
    let mut negated = [f64::NEG_INFINITY; LANES];
    for (values, penalties) in
        values.as_chunks_mut::<LANES>().0.iter_mut().zip(penalties.as_chunks::<LANES>().0)
    {
        *values = lanes(|lane| values[lane] + penalties[lane]);
        negated = lanes(|lane| larger(-values[lane], negated[lane]));
    }
    -largest_lane(negated)
}
