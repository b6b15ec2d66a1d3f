//! Solving with the basis matrix B, whose columns are numbered by *position*.

mod buckets;
mod dense;
mod markowitz;
mod sparse;

use crate::{Lines, SparseVector};
use dense::DenseInverse;
use sparse::SparseLu;

/// How a basis is held.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Method {
    /// An explicit inverse: the fastest for a small basis.
    Dense,
    /// Sparse LU factors; the number is the least ratio of a pivot to the largest entry of its column.
    Sparse(f64),
}

/// What a solve is for. The factors keep what an update needs, and a density estimate for each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// The entering column or the leaving row of the next [`Factor::update`].
    Pivot,
    /// The steepest-edge weights.
    Weights,
    /// Anything else.
    Other,
}

/// A factorised basis with its updates.
#[derive(Clone, Debug, Default)]
pub struct Factor {
    dense: DenseInverse,
    sparse: SparseLu,
    is_dense: bool,
    updates: usize,
}

impl Factor {
    /// Factorises a square matrix. If it is singular, returns pairs of a position and a row such
    /// that putting the row's unit column at the position repairs it.
    pub fn factorize(
        &mut self,
        columns: &Lines,
        method: Method,
    ) -> Result<(), Vec<(usize, usize)>> {
        self.updates = 0;
        self.is_dense = method == Method::Dense;
        match method {
            Method::Dense => self.dense.invert(columns),
            Method::Sparse(threshold) => self.sparse.factorize(columns, threshold),
        }
    }

    /// Replaces `vector`, indexed by row, with the solution of `B x = vector`, indexed by position.
    #[inline]
    pub fn solve(&mut self, vector: &mut SparseVector, purpose: Purpose) {
        if self.is_dense { self.dense.solve(vector) } else { self.sparse.solve(vector, purpose) }
    }

    /// Replaces `vector`, indexed by position, with the solution of `y B = vector`, indexed by row.
    pub fn solve_transposed(&mut self, vector: &mut SparseVector) {
        if self.is_dense {
            self.dense.solve_transposed(vector)
        } else {
            self.sparse.solve_transposed(vector, Purpose::Other)
        }
    }

    /// Sets `row` to a row of the inverse, as the leaving row of the next [`Factor::update`].
    #[inline]
    pub fn inverse_row(&mut self, position: usize, row: &mut SparseVector) {
        if self.is_dense {
            self.dense.inverse_row(position, row);
        } else {
            row.clear();
            row.push(position, 1.0);
            self.sparse.solve_transposed(row, Purpose::Pivot);
        }
    }

    /// Replaces the column at `position`. `column` is the last solve for [`Purpose::Pivot`], and
    /// `row` the last [`Factor::inverse_row`]. If there is a `solved_row`, it gets the solution of
    /// `B x = row` for the old basis, which the steepest-edge weights need.
    #[inline]
    pub fn update(
        &mut self,
        position: usize,
        column: &SparseVector,
        row: &SparseVector,
        solved_row: Option<&mut SparseVector>,
    ) {
        self.updates += 1;
        if self.is_dense {
            return self.dense.update(position, column, row, solved_row);
        }
        if let Some(solved) = solved_row {
            solved.copy_from(row);
            self.sparse.solve(solved, Purpose::Weights);
        }
        self.sparse.update(position, column.values[position]);
    }

    /// Updates since the last factorisation.
    #[inline]
    pub fn updates(&self) -> usize {
        self.updates
    }

    /// Whether it is time to factorise again, for speed or for accuracy.
    #[inline]
    pub fn is_worn(&self) -> bool {
        if self.is_dense { self.dense.is_worn(self.updates) } else { self.sparse.is_worn() }
    }

    /// Whether the basis is held as an explicit inverse.
    #[inline]
    pub fn is_dense(&self) -> bool {
        self.is_dense
    }

    /// Effort so far, in deterministic units of about a nanosecond.
    #[inline]
    pub fn work(&self) -> u64 {
        self.dense.work + self.sparse.work
    }
}
