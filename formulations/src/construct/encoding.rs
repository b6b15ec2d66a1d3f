//! The embedding formulation of the SOS2 constraint.
//!
//! Segment `s` joins weights `s` and `s + 1` and has the code `H[s]`. For the normal `b` of every
//! hyperplane that the steps `H[s + 1] - H[s]` span within the codes' affine hull,
//!
//! ```text
//! sum_v min(b.H[v - 1], b.H[v]) w[v]  <=  b.y  <=  sum_v max(b.H[v - 1], b.H[v]) w[v]
//! ```

use std::cmp::Reverse;
use std::collections::BTreeSet;

use breakline_model::zigzag_code;

use super::hull::check_codes;
use super::lattice::{Budget, Exact, Vector, direction};
use super::{ConstructionError, Selector, SelectorRow};

/// The codes behind the named formulations. Digit 0 changes fastest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Code {
    Gray,
    BinaryZigZag,
    IntegerZigZag,
}

impl Code {
    /// The digits that tell this many pieces apart.
    pub fn digits(pieces: usize) -> usize {
        pieces.next_power_of_two().trailing_zeros() as usize
    }

    pub fn digit(self, piece: usize, digit: usize) -> i32 {
        (match self {
            Code::Gray => zigzag_code(piece, digit) & 1,
            Code::BinaryZigZag => (piece >> digit) & 1,
            Code::IntegerZigZag => zigzag_code(piece, digit),
        }) as i32
    }

    /// The first `segments` codes, which the paper proves valid, so that they need no check.
    pub fn encoding(self, segments: usize) -> Result<Encoding, ConstructionError> {
        if segments == 0 {
            return Err(ConstructionError::NoPieces);
        }
        if i32::try_from(segments).is_err() {
            return Err(ConstructionError::TooLarge);
        }
        let digits = Code::digits(segments);
        let table = (0..segments).flat_map(|s| (0..digits).map(move |k| self.digit(s, k)));
        Encoding::from_table(segments, table.collect(), &mut Budget::new())
    }
}

/// One integer code per segment of a function of one variable, fit for the embedding formulation.
///
/// ```
/// # use breakline_formulations::Encoding;
/// let codes = [[0, 0], [1, 0], [1, 1], [2, 1]];
/// let selector = Encoding::new(&codes)?.selector();
/// assert_eq!(selector.integers, [0..=2, 0..=1]);
/// # Ok::<(), breakline_formulations::ConstructionError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Encoding {
    segments: usize,
    /// The codes, one after another.
    table: Vec<i32>,
    /// Normals of the hyperplanes that the steps span.
    normals: Vec<Vector>,
    /// Normals of the equations of the codes' affine hull.
    equations: Vec<Vector>,
}

impl Encoding {
    /// Checks in exact arithmetic that the codes are distinct, in convex position and hole-free.
    pub fn new(codes: &[impl AsRef<[i32]>]) -> Result<Encoding, ConstructionError> {
        let codes: Vec<&[i32]> = codes.iter().map(AsRef::as_ref).collect();
        let expected = codes.first().ok_or(ConstructionError::NoPieces)?.len();
        if let Some(code) = codes.iter().position(|code| code.len() != expected) {
            let found = codes[code].len();
            return Err(ConstructionError::UnevenCodes { code, found, expected });
        }
        let mut budget = Budget::new();
        check_codes(&codes, &mut budget)?;
        Encoding::from_table(codes.len(), codes.concat(), &mut budget)
    }

    /// The codes, in the order of the segments.
    fn codes(&self) -> impl ExactSizeIterator<Item = &[i32]> {
        let digits = self.digits();
        (0..self.segments).map(move |segment| &self.table[segment * digits..][..digits])
    }

    /// The embedding formulation, over one weight per breakpoint and one integer per digit.
    pub fn selector(&self) -> Selector {
        let integers = (0..self.digits()).map(|digit| {
            let values = || self.codes().map(|code| code[digit]);
            values().fold(i32::MAX, i32::min)..=values().fold(i32::MIN, i32::max)
        });
        let mut rows = Vec::new();
        for normal in &self.normals {
            let heights: Vec<f64> = self.codes().map(|code| dot(normal, code)).collect();
            let side = |pick: fn(f64, f64) -> f64, lower, upper| {
                let beside = |v: usize| {
                    pick(heights[v.saturating_sub(1)], heights[v.min(self.segments - 1)])
                };
                let weights = nonzeros((0..=self.segments).map(beside));
                let integers = nonzeros(normal.iter().map(|&entry| -entry as f64));
                SelectorRow { weights, integers, lower, upper }
            };
            rows.push(side(f64::min, f64::NEG_INFINITY, 0.0));
            rows.push(side(f64::max, 0.0, f64::INFINITY));
        }
        rows.extend(self.equations.iter().map(|normal| {
            let level = dot(normal, &self.table);
            let integers = nonzeros(normal.iter().map(|&entry| entry as f64));
            SelectorRow { weights: Vec::new(), integers, lower: level, upper: level }
        }));
        Selector { weights: self.segments + 1, integers: integers.collect(), rows }
    }

    fn digits(&self) -> usize {
        self.table.len() / self.segments
    }

    fn from_table(segments: usize, table: Vec<i32>, budget: &mut Budget) -> Exact<Encoding> {
        let mut encoding = Encoding { segments, table, normals: Vec::new(), equations: Vec::new() };
        let mut steps = BTreeSet::new();
        for (from, to) in encoding.codes().zip(encoding.codes().skip(1)) {
            let step = from.iter().zip(to).map(|(&a, &b)| i128::from(b) - i128::from(a));
            steps.insert(direction(step.collect()));
        }
        let steps: Vec<&Vector> = steps.iter().collect();
        encoding.equations = budget.kernel(&steps, encoding.digits())?;
        encoding.normals = spanned_hyperplanes(&steps, &encoding.equations, budget)?;
        // Every product with a code must be exact as a float.
        let largest = encoding.table.iter().map(|digit| digit.unsigned_abs()).fold(1, u32::max);
        let limit =
            (1 << f64::MANTISSA_DIGITS) / (i128::from(largest) * encoding.digits().max(1) as i128);
        let mut entries = encoding.normals.iter().chain(&encoding.equations).flatten();
        if entries.any(|entry| entry.abs() > limit) {
            return Err(ConstructionError::TooLarge);
        }
        Ok(encoding)
    }
}

/// The normals, orthogonal to `equations`, of the hyperplanes spanned by `steps`, sorted by their
/// first digit in use.
fn spanned_hyperplanes(
    steps: &[&Vector],
    equations: &[Vector],
    budget: &mut Budget,
) -> Exact<Vec<Vector>> {
    let Some(digits) = steps.first().map(|step| step.len()) else { return Ok(Vec::new()) };
    let size = digits - equations.len() - 1;
    let mut normals = BTreeSet::new();
    let mut chosen: Vec<usize> = (0..size).collect();
    loop {
        let rows: Vec<&Vector> = chosen.iter().map(|&step| steps[step]).chain(equations).collect();
        if let Ok([normal]) = <[Vector; 1]>::try_from(budget.kernel(&rows, digits)?) {
            normals.insert(Reverse(normal));
        }
        let Some(moved) = (0..size).rfind(|&k| chosen[k] + size - k < steps.len()) else {
            return Ok(normals.into_iter().map(|normal| normal.0).collect());
        };
        let first = chosen[moved] + 1;
        chosen.splice(moved.., first..first + size - moved);
    }
}

fn dot(normal: &[i128], code: &[i32]) -> f64 {
    normal.iter().zip(code).map(|(&a, &b)| a as i64 * i64::from(b)).sum::<i64>() as f64
}

fn nonzeros(values: impl Iterator<Item = f64>) -> Vec<(usize, f64)> {
    values.enumerate().filter(|&(_, value)| value != 0.0).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_built_in_codes_pass_the_checks_they_skip() {
        for code in [Code::Gray, Code::BinaryZigZag, Code::IntegerZigZag] {
            assert_eq!(code.encoding(0), Err(ConstructionError::NoPieces));
            for segments in (1..=17).chain([64]) {
                let encoding = code.encoding(segments).unwrap();
                assert_eq!(Encoding::new(&encoding.codes().collect::<Vec<_>>()), Ok(encoding));
            }
        }
    }
}
