//! Gaussian elimination that keeps the factors sparse (Markowitz 1957; Suhl and Suhl 1990).
//!
//! Singleton columns and rows go first and cause no fill. In the kernel that is left, each pivot
//! has a small product of row and column counts among the entries that pass the threshold test.
//! Once the kernel has filled in, it is finished as a dense matrix.

use super::buckets::Buckets;
use crate::Lines;
use crate::kernels::{self, LANES, padded};
use crate::tolerance::{SINGULAR, ZERO};

/// Rows and columns with an acceptable pivot that are compared before one is taken.
const CANDIDATES: usize = 4;
const SMALLEST_DENSE_KERNEL: usize = 16;
const DENSE_SHARE: f64 = 0.3;

#[derive(Clone, Copy, Debug)]
pub struct Pivot {
    pub row: usize,
    pub position: usize,
    pub value: f64,
}

#[derive(Clone, Debug, Default)]
pub struct Elimination {
    pub pivots: Vec<Pivot>,
    /// Per pivot, the multipliers of the rows below it, by row.
    pub lower: Lines,
    /// Per pivot, the rest of its row, by position.
    pub upper: Lines,
    pub work: u64,
    by_row: Lines,
    row_done: Vec<bool>,
    column_done: Vec<bool>,
    row_count: Vec<u32>,
    column_count: Vec<u32>,
    singletons: Vec<usize>,
    kernel_columns: Vec<Vec<(u32, f64)>>,
    kernel_rows: Vec<Vec<u32>>,
    kernel_nonzeros: usize,
    largest: Vec<f64>,
    row_buckets: Buckets,
    column_buckets: Buckets,
    multiplier: Vec<f64>,
    seen_in: Vec<u32>,
    visits: u32,
    /// The rows, positions and entries of the dense kernel.
    dense: (Vec<usize>, Vec<usize>, Vec<f64>),
}

impl Elimination {
    pub fn run(&mut self, columns: &Lines, threshold: f64) -> Result<(), Vec<(usize, usize)>> {
        let size = columns.count();
        self.start(columns);
        self.take_column_singletons(columns);
        self.take_row_singletons(columns);
        if self.pivots.len() < size {
            self.load_kernel(columns);
        }
        while self.pivots.len() < size {
            let left = size - self.pivots.len();
            if left >= SMALLEST_DENSE_KERNEL
                && self.kernel_nonzeros as f64 > DENSE_SHARE * (left * left) as f64
            {
                self.finish_dense();
                break;
            }
            let Some(pivot) = self.find_pivot(threshold) else { break };
            self.eliminate(pivot);
        }
        if self.pivots.len() == size {
            return Ok(());
        }
        Err(open(&self.column_done).zip(open(&self.row_done)).collect())
    }

    fn start(&mut self, columns: &Lines) {
        let size = columns.count();
        self.work = (12 * columns.nonzeros() + 30 * size) as u64;
        self.pivots.clear();
        self.lower.clear();
        self.upper.clear();
        self.by_row.transpose_from(columns, size);
        for done in [&mut self.row_done, &mut self.column_done] {
            done.clear();
            done.resize(size, false);
        }
        for (counts, lines) in
            [(&mut self.row_count, &self.by_row), (&mut self.column_count, columns)]
        {
            counts.clear();
            counts.extend((0..size).map(|line| lines.length(line) as u32));
        }
    }

    fn record(&mut self, pivot: Pivot) {
        self.row_done[pivot.row] = true;
        self.column_done[pivot.position] = true;
        self.pivots.push(pivot);
        self.lower.finish_line();
        self.upper.finish_line();
    }

    fn take_column_singletons(&mut self, columns: &Lines) {
        self.singletons.clear();
        self.singletons
            .extend((0..columns.count()).filter(|&position| self.column_count[position] == 1));
        let mut next = 0;
        while let Some(&position) = self.singletons.get(next) {
            next += 1;
            let entry = columns.line(position).find(|&(row, _)| !self.row_done[row]);
            let Some((row, value)) = entry.filter(|entry| entry.1.abs() > SINGULAR) else {
                continue;
            };
            for (other, entry) in self.by_row.line(row).filter(|entry| entry.0 != position) {
                self.upper.push(other, entry);
                self.column_count[other] -= 1;
                if self.column_count[other] == 1 {
                    self.singletons.push(other);
                }
            }
            self.record(Pivot { row, position, value });
        }
    }

    fn take_row_singletons(&mut self, columns: &Lines) {
        self.singletons.clear();
        self.singletons.extend(open(&self.row_done).filter(|&row| self.row_count[row] == 1));
        while let Some(row) = self.singletons.pop() {
            let entry = self.by_row.line(row).find(|&(position, _)| !self.column_done[position]);
            let Some((position, value)) = entry.filter(|entry| entry.1.abs() > SINGULAR) else {
                continue;
            };
            for (other, entry) in
                columns.line(position).filter(|&(other, _)| other != row && !self.row_done[other])
            {
                self.lower.push(other, entry / value);
                self.row_count[other] -= 1;
                if self.row_count[other] == 1 {
                    self.singletons.push(other);
                }
            }
            self.record(Pivot { row, position, value });
        }
    }

    fn load_kernel(&mut self, columns: &Lines) {
        let size = columns.count();
        self.kernel_columns.resize_with(size, Vec::new);
        self.kernel_rows.resize_with(size, Vec::new);
        self.largest.resize(size, 0.0);
        self.multiplier.resize(size, 0.0);
        self.seen_in.clear();
        self.seen_in.resize(size, 0);
        (self.visits, self.kernel_nonzeros) = (0, 0);
        self.row_buckets.reset(size);
        self.column_buckets.reset(size);
        open(&self.row_done).for_each(|row| self.kernel_rows[row].clear());
        for position in open(&self.column_done) {
            let column = &mut self.kernel_columns[position];
            column.clear();
            for (row, value) in columns.line(position).filter(|entry| !self.row_done[entry.0]) {
                column.push((row as u32, value));
                self.kernel_rows[row].push(position as u32);
            }
            self.largest[position] = largest(column);
            self.kernel_nonzeros += column.len();
            self.column_buckets.insert(position, column.len());
        }
        open(&self.row_done)
            .for_each(|row| self.row_buckets.insert(row, self.kernel_rows[row].len()));
    }

    fn find_pivot(&self, threshold: f64) -> Option<Pivot> {
        let mut best: Option<(usize, Pivot)> = None;
        let mut compared = 0;
        let consider =
            |best: &mut Option<(usize, Pivot)>, row: usize, position: usize, value: f64| {
                let fill =
                    (self.kernel_rows[row].len() - 1) * (self.kernel_columns[position].len() - 1);
                let is_stable =
                    value.abs() >= threshold * self.largest[position] && value.abs() > SINGULAR;
                if is_stable && best.is_none_or(|(least, _)| fill < least) {
                    *best = Some((fill, Pivot { row, position, value }));
                }
            };
        for count in 1..=self.row_done.len() - self.pivots.len() {
            let mut is_settled = |best: &Option<(usize, Pivot)>, least_possible: usize| {
                compared += 1;
                best.is_some_and(|(fill, _)| fill <= least_possible || compared >= CANDIDATES)
            };
            for position in self.column_buckets.with_count(count) {
                for &(row, value) in &self.kernel_columns[position] {
                    consider(&mut best, row as usize, position, value);
                }
                if is_settled(&best, (count - 1) * (count - 1)) {
                    return best.map(|found| found.1);
                }
            }
            for row in self.row_buckets.with_count(count) {
                for &position in &self.kernel_rows[row] {
                    let column = &self.kernel_columns[position as usize];
                    if best.is_none_or(|(least, _)| (count - 1) * (column.len() - 1) < least)
                        && let Some(&(_, value)) =
                            column.iter().find(|entry| entry.0 as usize == row)
                    {
                        consider(&mut best, row, position as usize, value);
                    }
                }
                if is_settled(&best, count * (count - 1)) {
                    return best.map(|found| found.1);
                }
            }
        }
        best.map(|found| found.1)
    }

    fn eliminate(&mut self, pivot: Pivot) {
        let mut below = std::mem::take(&mut self.kernel_columns[pivot.position]);
        self.column_buckets.remove(pivot.position, below.len());
        self.kernel_nonzeros -= below.len();
        for &(row, _) in &below {
            self.row_buckets.remove(row as usize, self.kernel_rows[row as usize].len());
            remove_item(&mut self.kernel_rows[row as usize], pivot.position as u32);
        }
        below.retain(|entry| entry.0 as usize != pivot.row);
        for (row, value) in &mut below {
            *value /= pivot.value;
            self.multiplier[*row as usize] = *value;
            self.lower.push(*row as usize, *value);
        }
        let beside = std::mem::take(&mut self.kernel_rows[pivot.row]);
        for &position in &beside {
            self.update_column(position as usize, pivot.row as u32, &below);
        }
        for &(row, _) in &below {
            self.multiplier[row as usize] = 0.0;
            self.row_buckets.insert(row as usize, self.kernel_rows[row as usize].len());
        }
        self.kernel_rows[pivot.row] = beside;
        self.kernel_columns[pivot.position] = below;
        self.work += 100;
        self.record(pivot);
    }

    /// Moves the column's entry in the pivot row to U, and subtracts its multiple of `below`.
    fn update_column(&mut self, position: usize, pivot_row: u32, below: &[(u32, f64)]) {
        let column = &mut self.kernel_columns[position];
        self.column_buckets.remove(position, column.len());
        self.kernel_nonzeros -= column.len();
        self.work += (20 + 3 * column.len() + 4 * below.len()) as u64;
        let found = column
            .iter()
            .position(|entry| entry.0 == pivot_row)
            .expect("rows and columns list the same entries");
        let top = column.swap_remove(found).1;
        self.upper.push(position, top);
        self.visits += 1;
        let (mut least, mut most) = (f64::INFINITY, 0.0);
        let mut note = |value: f64| {
            let size = value.abs();
            (least, most) =
                (if size < least { size } else { least }, if size > most { size } else { most });
        };
        for (row, value) in column.iter_mut() {
            *value -= top * self.multiplier[*row as usize];
            self.seen_in[*row as usize] = self.visits;
            note(*value);
        }
        for &(row, multiplier) in
            below.iter().filter(|entry| self.seen_in[entry.0 as usize] != self.visits)
        {
            column.push((row, -top * multiplier));
            self.kernel_rows[row as usize].push(position as u32);
            note(top * multiplier);
        }
        if least <= ZERO {
            // Only the rows below the pivot are out of their buckets, so only they may shrink.
            column.retain(|&(row, value)| {
                let cancelled = value.abs() <= ZERO && self.multiplier[row as usize] != 0.0;
                if cancelled {
                    remove_item(&mut self.kernel_rows[row as usize], position as u32);
                }
                !cancelled
            });
        }
        self.largest[position] = most;
        self.kernel_nonzeros += column.len();
        self.column_buckets.insert(position, column.len());
    }

    /// Partial pivoting on a dense copy. Pivot rows move to the end, so the active part is a prefix.
    fn finish_dense(&mut self) {
        let (mut rows, mut positions, mut matrix) = std::mem::take(&mut self.dense);
        rows.clear();
        rows.extend(open(&self.row_done));
        positions.clear();
        positions.extend(open(&self.column_done));
        positions.sort_unstable_by_key(|&position| (self.kernel_columns[position].len(), position));
        let stride = padded(rows.len());
        rows.iter().enumerate().for_each(|(local, &row)| self.row_count[row] = local as u32);
        matrix.clear();
        matrix.resize(stride * positions.len(), 0.0);
        for (column, &position) in matrix.chunks_exact_mut(stride).zip(&positions) {
            for &(row, value) in &self.kernel_columns[position] {
                column[self.row_count[row as usize] as usize] = value;
            }
        }
        for (step, &position) in positions.iter().enumerate() {
            let (column, later) = matrix[step * stride..].split_at_mut(stride);
            let local = (0..rows.len())
                .max_by(|&a, &b| column[a].abs().total_cmp(&column[b].abs()))
                .unwrap_or(0);
            if column[local].abs() <= SINGULAR {
                continue;
            }
            let row = rows.swap_remove(local);
            let active = rows.len();
            let take = |column: &mut [f64]| {
                column.swap(local, active);
                std::mem::take(&mut column[active])
            };
            let value = take(column);
            for (multiplier, &other) in column.iter_mut().zip(&rows) {
                *multiplier /= value;
                if multiplier.abs() > ZERO {
                    self.lower.push(other, *multiplier);
                }
            }
            for (other, &other_position) in
                later.chunks_exact_mut(stride).zip(&positions[step + 1..])
            {
                let top = take(other);
                if top.abs() > ZERO {
                    self.upper.push(other_position, top);
                    kernels::add_multiple(&mut other[..padded(active)], -top, column);
                    self.work += (10 + 2 * active / LANES) as u64;
                }
            }
            self.record(Pivot { row, position, value });
        }
        self.dense = (rows, positions, matrix);
    }
}

fn open(done: &[bool]) -> impl Iterator<Item = usize> + '_ {
    (0..done.len()).filter(|&index| !done[index])
}

fn largest(column: &[(u32, f64)]) -> f64 {
    column.iter().fold(0.0, |most, entry| entry.1.abs().max(most))
}

fn remove_item(list: &mut Vec<u32>, item: u32) {
    if let Some(found) = list.iter().position(|&other| other == item) {
        list.swap_remove(found);
    }
}
