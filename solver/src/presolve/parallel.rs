//! Merges rows that are multiples of each other.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::presolver::{Presolver, Reducing, uncrossed};
use crate::numerics::tolerance::{FEASIBILITY, cancelling_sum};

impl Presolver<'_> {
    pub(super) fn merge_parallel_rows(&mut self) -> Reducing {
        let mut keyed: Vec<(u64, usize)> =
            (0..self.rows.len()).filter_map(|row| Some((self.fingerprint(row)?, row))).collect();
        keyed.sort_unstable();
        let mut dense = Vec::new();
        for group in keyed.chunk_by(|a, b| a.0 == b.0) {
            let mut kept = group[0].1;
            for &(_, row) in &group[1..] {
                dense.resize(self.columns.len(), 0.0);
                kept = match self.ratio(row, kept, &mut dense) {
                    // The larger row stays: a violation of it is a smaller one of the other.
                    Some(ratio) if ratio.abs() > 1.0 => self.merge(kept, row, 1.0 / ratio)?,
                    Some(ratio) => self.merge(row, kept, ratio)?,
                    None => row,
                };
            }
        }
        Ok(())
    }

    /// A hash that ignores the row's scale, the order of its entries and their last digits.
    fn fingerprint(&self, row: usize) -> Option<u64> {
        let unit = self.matrix.row(row).min_by_key(|entry| entry.column)?.value;
        let hashes = self.matrix.row(row).map(|entry| {
            let hash =
                FxBuildHasher.hash_one((entry.column, ((entry.value / unit) as f32).to_bits()));
            hash.wrapping_mul(hash >> 32)
        });
        Some(hashes.fold(0, u64::wrapping_add))
    }

    /// The factor by which `row` is a multiple of `base`. `dense` is zero before and after.
    fn ratio(&self, row: usize, base: usize, dense: &mut [f64]) -> Option<f64> {
        let first = self.matrix.row(row).next()?;
        self.matrix.row(base).for_each(|entry| dense[entry.column] = entry.value);
        let ratio = first.value / dense[first.column];
        let parallel = self.matrix.row_len(row) == self.matrix.row_len(base)
            && (self.matrix.row(row))
                .all(|entry| cancelling_sum(entry.value, -ratio * dense[entry.column]) == 0.0);
        self.matrix.row(base).for_each(|entry| dense[entry.column] = 0.0);
        parallel.then_some(ratio)
    }

    /// Hands the sides of `row`, which is `ratio` times `kept`, over to `kept` and returns that.
    fn merge(&mut self, row: usize, kept: usize, ratio: f64) -> Reducing<usize> {
        let sides = self.rows[kept].sides.intersection(self.rows[row].sides.over(ratio));
        self.rows[kept].noise += self.rows[row].noise / ratio.abs();
        let doubt = self.rows[kept].noise + FEASIBILITY / ratio.abs();
        self.set_sides(kept, uncrossed(sides, doubt)?);
        self.remove_row(row);
        Ok(kept)
    }
}
