//! A dense array that knows where its nonzeros are.

use crate::aligned::Aligned;
use crate::kernels::padded;
use crate::tolerance::ZERO;

/// Stands for an entry that cancelled, so that it is not listed twice.
const CANCELLED: f64 = 1e-100;

/// A vector stored in full with a list of its nonzeros. Unlisted entries are exactly zero.
#[derive(Clone, Debug, Default)]
pub struct SparseVector {
    pub(crate) values: Aligned,
    /// One longer than `values`, so that a loop can write first and count afterwards.
    pub(crate) listed: Vec<u32>,
    pub(crate) count: usize,
}

impl SparseVector {
    /// The zero vector of this size.
    pub fn new(size: usize) -> SparseVector {
        SparseVector { values: Aligned::zeros(size), listed: vec![0; padded(size) + 1], count: 0 }
    }

    /// Sets every entry to zero.
    #[inline]
    pub fn clear(&mut self) {
        if self.count * 8 > self.values.len() {
            self.values.fill(0.0);
        } else {
            for &index in &self.listed[..self.count] {
                self.values[index as usize] = 0.0;
            }
        }
        self.count = 0;
    }

    /// Adds to one entry.
    #[inline(always)]
    pub fn add(&mut self, index: usize, amount: f64) {
        let old = self.values[index];
        self.listed[self.count] = index as u32;
        self.count += usize::from(old == 0.0);
        let sum = old + amount;
        self.values[index] = if sum == 0.0 { CANCELLED } else { sum };
    }

    /// Sets an entry that is not listed yet.
    #[inline(always)]
    pub(crate) fn push(&mut self, index: usize, value: f64) {
        self.values[index] = value;
        self.listed[self.count] = index as u32;
        self.count += 1;
    }

    #[inline(always)]
    pub(crate) fn indices(&self) -> &[u32] {
        &self.listed[..self.count]
    }

    /// The listed entries.
    #[inline(always)]
    pub fn entries(&self) -> impl Iterator<Item = (usize, f64)> + '_ {
        self.listed[..self.count].iter().map(|&index| (index as usize, self.values[index as usize]))
    }

    /// Lists the nonzeros among the first `size` entries after `values` was written directly.
    #[inline]
    pub(crate) fn relist(&mut self, size: usize) {
        self.count =
            crate::kernels::list_nonzeros(&mut self.values[..padded(size)], ZERO, &mut self.listed);
    }

    /// After `values` was written directly for reading by index alone: spares listing the nonzeros.
    #[inline]
    pub(crate) fn forget_list(&mut self) {
        self.count = self.values.len();
    }

    #[inline]
    pub(crate) fn negate(&mut self) {
        self.listed[..self.count].iter().for_each(|&index| self.values[index as usize] *= -1.0);
    }

    pub(crate) fn squared_norm(&self) -> f64 {
        self.entries().map(|(_, value)| value * value).sum()
    }

    pub(crate) fn copy_from(&mut self, other: &SparseVector) {
        self.clear();
        other.entries().for_each(|(index, value)| self.push(index, value));
    }
}
