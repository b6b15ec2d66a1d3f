//! Loops over contiguous arrays, compiled once per instruction set and chosen at run time.
//!
//! Each kernel is plain Rust over groups of eight lanes, with no fused multiply-add and a fixed
//! order of summation, so every version gives the same bits.

pub const LANES: usize = 8;

/// `size` rounded up to whole groups of lanes.
#[inline(always)]
pub fn padded(size: usize) -> usize {
    size.next_multiple_of(LANES)
}

macro_rules! vectorised {
    ($(#[$doc:meta])* pub fn $name:ident($($arg:ident: $kind:ty),* $(,)?) $(-> $result:ty)? $body:block) => {
        $(#[$doc])*
        #[inline]
        #[allow(unsafe_code)]
        pub fn $name($($arg: $kind),*) $(-> $result)? {
            #[inline(always)]
            fn portable($($arg: $kind),*) $(-> $result)? $body
            #[cfg(target_arch = "x86_64")]
            {
                #[target_feature(enable = "avx512f,avx512vl,avx512dq,bmi1,popcnt")]
                fn avx512($($arg: $kind),*) $(-> $result)? { portable($($arg),*) }
                #[target_feature(enable = "avx2,bmi1,popcnt")]
                fn avx2($($arg: $kind),*) $(-> $result)? { portable($($arg),*) }
                match instruction_set() {
                    // SAFETY: the processor has just been found to have these instructions.
                    InstructionSet::Avx512 => return unsafe { avx512($($arg),*) },
                    // SAFETY: as above.
                    InstructionSet::Avx2 => return unsafe { avx2($($arg),*) },
                    InstructionSet::Portable => {}
                }
            }
            portable($($arg),*)
        }
    };
}

#[cfg(target_arch = "x86_64")]
#[derive(Clone, Copy)]
enum InstructionSet {
    Portable,
    Avx2,
    Avx512,
}

/// The widest set the processor has, or the narrower one named by `BREAKLINE_SIMD`.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn instruction_set() -> InstructionSet {
    use std::arch::is_x86_feature_detected as has;
    static CHOSEN: std::sync::LazyLock<InstructionSet> = std::sync::LazyLock::new(|| {
        let asked = std::env::var("BREAKLINE_SIMD").unwrap_or_default();
        if asked == "portable" || !(has!("avx2") && has!("bmi1") && has!("popcnt")) {
            InstructionSet::Portable
        } else if asked == "avx2" || !(has!("avx512f") && has!("avx512vl") && has!("avx512dq")) {
            InstructionSet::Avx2
        } else {
            InstructionSet::Avx512
        }
    });
    *CHOSEN
}

#[inline(always)]
fn add_multiple_inline(target: &mut [f64], factor: f64, source: &[f64]) {
    for (target, source) in
        target.as_chunks_mut::<LANES>().0.iter_mut().zip(source.as_chunks::<LANES>().0)
    {
        *target = std::array::from_fn(|lane| target[lane] + factor * source[lane]);
    }
}

#[inline(always)]
fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

#[inline(always)]
fn largest_lane(lanes: [f64; LANES]) -> f64 {
    let half: [f64; 4] = std::array::from_fn(|lane| larger(lanes[lane], lanes[lane + 4]));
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
        target.fill(0.0);
        for &line in listed {
            add_multiple_inline(target, factors[line as usize], &matrix[line as usize * stride..][..stride]);
        }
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
    /// The product of two arrays, over whole groups of lanes.
    pub fn dot(a: &[f64], b: &[f64]) -> f64 {
        let mut sums = [0.0; LANES];
        for (a, b) in a.as_chunks::<LANES>().0.iter().zip(b.as_chunks::<LANES>().0) {
            sums = std::array::from_fn(|lane| sums[lane] + a[lane] * b[lane]);
        }
        sums.iter().sum()
    }
}

vectorised! {
    /// Zeroes the entries no larger than `noise`, lists the others, and returns their number.
    pub fn list_nonzeros(values: &mut [f64], noise: f64, listed: &mut [u32]) -> usize {
        for value in values.iter_mut() {
            *value = if value.abs() > noise { *value } else { 0.0 };
        }
        let mut count = 0;
        for (group, values) in values.chunks(64).enumerate() {
            let mut mask = values.iter().enumerate().fold(0u64, |mask, (bit, &value)| mask | u64::from(value != 0.0) << bit);
            while mask != 0 {
                listed[count] = group as u32 * 64 + mask.trailing_zeros();
                count += 1;
                mask &= mask - 1;
            }
        }
        count
    }
}

/// A multiple of the stretch of a table that starts at `offset`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Term {
    pub offset: usize,
    pub factor: f64,
}

vectorised! {
    /// `target` becomes the sum of the terms of both tables.
    pub fn combine_terms(target: &mut [f64], doubles: &[f64], double_terms: &[Term], singles: &[f32], single_terms: &[Term]) {
        let mut done = 0;
        macro_rules! groups_of {
            ($width:expr) => {
                while done + $width <= target.len() {
                    let mut sums = [0.0; $width];
                    for term in double_terms {
                        let source = &doubles[term.offset + done..][..$width];
                        sums = std::array::from_fn(|lane| sums[lane] + term.factor * source[lane]);
                    }
                    for term in single_terms {
                        let source = &singles[term.offset + done..][..$width];
                        sums = std::array::from_fn(|lane| sums[lane] + term.factor * f64::from(source[lane]));
                    }
                    target[done..][..$width].copy_from_slice(&sums);
                    done += $width;
                }
            };
        }
        groups_of!(2 * LANES);
        groups_of!(LANES);
    }
}

/// How soon a point overtakes the key: the reciprocal of the step at which it does.
#[inline(always)]
fn urgency(rate: f64, cost: f64, rate_base: f64, cost_base: f64, slack: f64) -> f64 {
    (rate - rate_base) / (larger(cost - cost_base, 0.0) + slack)
}

vectorised! {
    /// The greatest [`urgency`] of the points, or zero.
    pub fn greatest_urgency(rates: &[f64], costs: &[f64], rate_base: f64, cost_base: f64, slack: f64) -> f64 {
        let mut most = [0.0; LANES];
        for (rates, costs) in rates.as_chunks::<LANES>().0.iter().zip(costs.as_chunks::<LANES>().0) {
            most = std::array::from_fn(|lane| larger(urgency(rates[lane], costs[lane], rate_base, cost_base, slack), most[lane]));
        }
        largest_lane(most)
    }
}

vectorised! {
    /// The first point with the [`greatest_urgency`], which is `sought`.
    pub fn find_urgency(rates: &[f64], costs: &[f64], rate_base: f64, cost_base: f64, slack: f64, sought: f64) -> usize {
        for (group, (rates, costs)) in rates.as_chunks::<LANES>().0.iter().zip(costs.as_chunks::<LANES>().0).enumerate() {
            let found: [f64; LANES] = std::array::from_fn(|lane| urgency(rates[lane], costs[lane], rate_base, cost_base, slack));
            let mask = (0..LANES).fold(0u8, |mask, lane| mask | u8::from(found[lane] == sought) << lane);
            if mask != 0 {
                return group * LANES + mask.trailing_zeros() as usize;
            }
        }
        unreachable!("the greatest urgency is one of the points'")
    }
}

vectorised! {
    /// The least of `values + penalties`, which also replace `values`.
    pub fn least_after_adding(values: &mut [f64], penalties: &[f64]) -> f64 {
        let mut negated = [f64::NEG_INFINITY; LANES];
        for (values, penalties) in values.as_chunks_mut::<LANES>().0.iter_mut().zip(penalties.as_chunks::<LANES>().0) {
            *values = std::array::from_fn(|lane| values[lane] + penalties[lane]);
            negated = std::array::from_fn(|lane| larger(-values[lane], negated[lane]));
        }
        -largest_lane(negated)
    }
}
