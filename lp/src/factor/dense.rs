//! An explicit inverse, stored by its columns. A solve combines the columns that the right-hand
//! side touches, and an update changes only those where the leaving row is nonzero.

use crate::aligned::Aligned;
use crate::kernels::{self, LANES, padded};
use crate::tolerance::SINGULAR;
use crate::{Lines, SparseVector};

#[derive(Clone, Debug, Default)]
pub struct DenseInverse {
    size: usize,
    /// Entry (position, row) is at `row * padded(size) + position`.
    inverse: Aligned,
    scratch: Aligned,
    elimination: Inversion,
    pub work: u64,
}

/// What an inversion works in.
#[derive(Clone, Debug, Default)]
struct Inversion {
    order: Vec<usize>,
    /// Per column of the identity, the position that has replaced it.
    position_at: Vec<Option<usize>>,
    column: SparseVector,
    row: SparseVector,
}

impl DenseInverse {
    /// Gauss-Jordan elimination with partial pivoting: the columns replace those of the identity
    /// one by one, shortest first.
    pub fn invert(&mut self, columns: &Lines) -> Result<(), Vec<(usize, usize)>> {
        let size = columns.count();
        let stride = padded(size);
        self.size = size;
        self.scratch.resize(stride);
        self.inverse.reset(size * stride, 0.0);
        (0..size).for_each(|row| self.inverse[row * stride + row] = 1.0);

        let mut elimination = std::mem::take(&mut self.elimination);
        let repairs = self.eliminate(columns, &mut elimination);
        self.elimination = elimination;
        if repairs.is_empty() { Ok(()) } else { Err(repairs) }
    }

    fn eliminate(&mut self, columns: &Lines, buffers: &mut Inversion) -> Vec<(usize, usize)> {
        let (size, stride) = (self.size, padded(self.size));
        let Inversion { order, position_at, column, row } = buffers;
        if position_at.len() != size {
            (*column, *row) = (SparseVector::new(size), SparseVector::new(size));
        }
        order.clear();
        order.extend(0..size);
        order.sort_unstable_by_key(|&position| (columns.length(position), position));
        position_at.clear();
        position_at.resize(size, None);
        let mut dependent = Vec::new();
        for &position in order.iter() {
            if let (&[unit], &[1.0]) = columns.slices(position)
                && position_at[unit as usize].is_none()
            {
                position_at[unit as usize] = Some(position);
                continue;
            }
            column.clear();
            columns.line(position).for_each(|(index, value)| column.push(index, value));
            self.solve(column);
            let open = column
                .entries()
                .filter(|&(slot, value)| position_at[slot].is_none() && value.abs() > SINGULAR);
            let Some((slot, _)) = open.max_by(|a, b| a.1.abs().total_cmp(&b.1.abs())) else {
                dependent.push(position);
                continue;
            };
            position_at[slot] = Some(position);
            self.inverse_row(slot, row);
            self.update(slot, column, row, None);
        }
        if !dependent.is_empty() {
            return dependent
                .into_iter()
                .zip((0..size).filter(|&slot| position_at[slot].is_none()))
                .collect();
        }
        for line in self.inverse.chunks_exact_mut(stride.max(1)) {
            self.scratch.copy_from_slice(line);
            position_at
                .iter()
                .flatten()
                .zip(self.scratch.iter())
                .for_each(|(&position, &value)| line[position] = value);
        }
        self.work += (size * size / 2) as u64;
        Vec::new()
    }

    #[inline]
    pub fn solve(&mut self, vector: &mut SparseVector) {
        self.work += ((vector.count + 2 * LANES) * self.scratch.len() / LANES) as u64;
        kernels::combine_lines(
            &mut self.scratch,
            &self.inverse,
            &vector.listed[..vector.count],
            &vector.values,
        );
        std::mem::swap(&mut self.scratch, &mut vector.values);
        vector.relist(self.size);
    }

    pub fn solve_transposed(&mut self, vector: &mut SparseVector) {
        let stride = self.scratch.len();
        self.scratch.fill(0.0);
        for (result, line) in self.scratch.iter_mut().zip(self.inverse.chunks_exact(stride.max(1)))
        {
            *result = kernels::dot(line, &vector.values);
        }
        std::mem::swap(&mut self.scratch, &mut vector.values);
        vector.relist(self.size);
        self.work += (self.size * (stride / LANES + 4)) as u64;
    }

    #[inline]
    pub fn inverse_row(&mut self, position: usize, row: &mut SparseVector) {
        let entries = self.inverse[position..].iter().step_by(self.scratch.len());
        row.values.iter_mut().zip(entries).for_each(|(value, &entry)| *value = entry);
        row.relist(self.size);
        self.work += 2 * self.size as u64;
    }

    #[inline]
    pub fn update(
        &mut self,
        position: usize,
        column: &SparseVector,
        row: &SparseVector,
        solved_row: Option<&mut SparseVector>,
    ) {
        let reciprocal = 1.0 / column.values[position];
        self.scratch
            .iter_mut()
            .zip(column.values.iter())
            .for_each(|(scaled, &value)| *scaled = value * reciprocal);
        let listed = &row.listed[..row.count];
        if let Some(solved) = solved_row {
            kernels::combine_and_subtract(
                &mut solved.values,
                &mut self.inverse,
                &self.scratch,
                listed,
                &row.values,
            );
            solved.forget_list();
            self.work += ((row.count + LANES) * self.scratch.len() / (2 * LANES)) as u64;
        } else {
            kernels::subtract_outer_product(&mut self.inverse, &self.scratch, listed, &row.values);
        }
        let stride = self.scratch.len();
        row.entries().for_each(|(index, value)| {
            self.inverse[index * stride + position] = value * reciprocal
        });
        self.work += ((row.count + LANES) * stride / LANES) as u64;
    }

    /// Updates cost no speed here, so only their rounding errors call for a fresh start.
    #[inline]
    pub fn is_worn(&self, updates: usize) -> bool {
        updates >= 200 + 2 * self.size
    }
}
