//! {0, 1/2}-cuts (Caprara and Fischetti 1996), by elimination modulo two.
//!
//! A sum of tight integer rows in which every column off its bounds has an even coefficient, and
//! whose side is odd, gives a cut that is violated by one half.

use super::round::Round;
use crate::numerics::tolerance::FEASIBILITY;

/// The most rows and columns in the system; elimination takes cubic time.
const MOST_ROWS: usize = 600;
const MOST_COLUMNS: usize = 600;

/// A sum of rows modulo two: bits for the rows in it, then for its odd columns.
#[derive(Clone)]
struct Parity {
    bits: Vec<u64>,
    odd_side: bool,
}

impl Parity {
    fn flip(&mut self, bit: usize) {
        self.bits[bit / 64] ^= 1 << (bit % 64);
    }

    fn has(&self, bit: usize) -> bool {
        self.bits[bit / 64] >> (bit % 64) & 1 == 1
    }

    fn last(&self) -> Option<usize> {
        let word = self.bits.iter().rposition(|&word| word != 0)?;
        Some(64 * word + self.bits[word].ilog2() as usize)
    }

    fn add(&mut self, other: &Parity) {
        self.bits.iter_mut().zip(&other.bits).for_each(|(own, other)| *own ^= other);
        self.odd_side ^= other.odd_side;
    }
}

/// Weights of rows whose sums round to violated cuts, the shortest first.
pub(super) fn combinations(round: &Round<'_>) -> Vec<Vec<(usize, f64)>> {
    let usable = |&row: &usize| {
        round.slack(row).integer
            && round.slack(row).freedom() <= FEASIBILITY
            && round.rows[row].terms.iter().any(|term| round.variables[term.0].is_fractional())
    };
    let mut rows: Vec<usize> = (0..round.rows.len()).filter(usable).collect();
    if rows.len() < 2 {
        return Vec::new();
    }
    rows.sort_by_key(|&row| round.rows[row].terms.len());
    rows.truncate(MOST_ROWS);
    let mut sums: Vec<Vec<(usize, f64)>> = even_sums(round, &rows)
        .iter()
        .map(|sum| {
            let members = rows.iter().enumerate().filter(|&(bit, _)| sum.has(bit));
            members.map(|(_, &row)| (row, 0.5 / round.steps[row])).collect()
        })
        .collect();
    sums.sort_by_key(Vec::len);
    sums
}

/// Sums of these rows that have no odd column off its bounds, and an odd side.
fn even_sums(round: &Round<'_>, rows: &[usize]) -> Vec<Parity> {
    let mut bit_of = vec![usize::MAX; round.columns];
    let mut width = rows.len();
    for (bit, variable) in bit_of.iter_mut().zip(&round.variables) {
        if variable.integer && variable.freedom() > FEASIBILITY {
            *bit = width;
            width += 1;
        }
    }
    if width > rows.len() + MOST_COLUMNS {
        return Vec::new();
    }
    let is_odd = |number: f64| number.round() as i64 & 1 == 1;
    let mut pivots: Vec<Option<Parity>> = vec![None; width];
    let mut sums = Vec::new();
    for (position, &row) in rows.iter().enumerate() {
        let mut sum =
            Parity { bits: vec![0; width.div_ceil(64)], odd_side: is_odd(round.slack(row).value) };
        sum.flip(position);
        for &(column, value) in round.rows[row].terms {
            match bit_of[column] {
                usize::MAX if round.variables[column].value == 0.0 => {}
                usize::MAX => {
                    sum.odd_side ^= is_odd(value / round.steps[row] * round.variables[column].value)
                }
                bit if is_odd(value / round.steps[row]) => sum.flip(bit),
                _ => {}
            }
        }
        while let Some(pivot) = sum.last().and_then(|bit| pivots[bit].as_ref()) {
            sum.add(pivot);
        }
        match sum.last().filter(|&bit| bit >= rows.len()) {
            Some(bit) => pivots[bit] = Some(sum),
            None if sum.odd_side => sums.push(sum),
            None => {}
        }
    }
    sums
}
