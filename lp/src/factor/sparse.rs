//! Sparse LU factors with Forrest-Tomlin updates (1972).
//!
//! Everything is stored by *slot*, a pivot's place in the triangular order. An update retires the
//! slot of the replaced column and opens a new last one, with a row transformation that carries
//! the old row there. Entries that point to a retired slot stay, and are dropped when a solve
//! reaches it. A hypersparse solve marks the slots it fills in a bit set and visits only those.

use super::Purpose;
use super::markowitz::Elimination;
use crate::bitset::BitSet;
use crate::tolerance::ZERO;
use crate::{Lines, SparseVector};

const MOST_UPDATES: usize = 250;
/// Above this share of nonzeros in recent results, marking costs more than visiting every slot.
const HYPERSPARSE_SHARE: f64 = 0.2;
/// Below this share and from this size, a solve reaches so few updates that it pays to look them up.
const VERY_SPARSE_SHARE: f64 = 0.02;
const LARGE: usize = 1000;

#[derive(Clone, Debug, Default)]
pub struct SparseLu {
    elimination: Elimination,
    size: usize,
    slot_of_row: Vec<u32>,
    row_of_slot: Vec<u32>,
    slot_of_position: Vec<u32>,
    position_of_slot: Vec<u32>,
    /// The reciprocal of each slot's pivot; zero once the slot is retired.
    reciprocal: Vec<f64>,
    lower_columns: Lines,
    lower_rows: Lines,
    upper_columns: Lines,
    upper_rows: GrowingLines,
    /// Per update, the multiples of other slots that are subtracted from the retired one.
    transformations: Lines,
    retired: Vec<u32>,
    /// Where solves are very sparse, the same by slot: the multiples of it that later ones lose.
    dependents: GrowingLines,
    has_dependents: bool,
    /// The slots with those, or with a column in L.
    has_followers: BitSet,
    /// The entering column after L and the transformations; the leaving row after U.
    spike: Vec<(u32, f64)>,
    partial_row: Vec<(u32, f64)>,
    scratch: Scratch,
    /// Recent share of nonzeros per purpose, for solves and then transposed solves.
    density: [[f64; 3]; 2],
    /// Entries that updates have added, and the sum of that number over the updates.
    added: f64,
    carried: u64,
    pub work: u64,
}

#[derive(Clone, Debug, Default)]
struct Scratch {
    values: Vec<f64>,
    marks: BitSet,
    operations: usize,
}

impl Scratch {
    #[inline(always)]
    fn subtract<const MARK: bool>(&mut self, factor: f64, (slots, entries): (&[u32], &[f64])) {
        let (values, marks) = (&mut self.values[..], &mut self.marks.words[..]);
        self.operations += 4 + slots.len();
        for (&slot, &entry) in slots.iter().zip(entries) {
            values[slot as usize] -= factor * entry;
            if MARK {
                marks[slot as usize / 64] |= 1 << (slot % 64);
            }
        }
    }

    /// Visits the marked slots that `filter` lets through, upwards; a visit may mark later ones.
    #[inline(always)]
    fn ascend<const MARK: bool>(
        &mut self,
        filter: impl Fn(usize) -> u64,
        mut visit: impl FnMut(&mut Self, usize),
    ) {
        let mut next = 0;
        while let Some(word) = self.marks.first_word_from(next) {
            next = word + 1;
            let mut ahead = filter(word);
            let mut left = self.marks.words[word] & ahead;
            while left != 0 {
                let bit = left.trailing_zeros();
                visit(self, word * 64 + bit as usize);
                ahead &= u64::MAX << bit << 1;
                left = if MARK { self.marks.words[word] & ahead } else { left & (left - 1) };
            }
        }
    }

    /// Takes out the nonzeros, downwards; a visit may fill earlier slots.
    #[inline(always)]
    fn drain_descending<const MARK: bool>(&mut self, mut visit: impl FnMut(&mut Self, usize, f64)) {
        let mut take = |scratch: &mut Self, slot: usize| {
            let value = std::mem::take(&mut scratch.values[slot]);
            if value.abs() > ZERO {
                visit(scratch, slot, value);
            }
        };
        if MARK {
            let mut end = self.marks.words.len();
            while let Some(word) = self.marks.last_word_before(end) {
                end = word;
                while let Some(bit) = self.marks.words[word].checked_ilog2() {
                    self.marks.words[word] ^= 1 << bit;
                    take(self, word * 64 + bit as usize);
                }
            }
        } else {
            (0..self.values.len()).rev().for_each(|slot| take(self, slot));
            self.operations += self.values.len();
            self.marks.clear();
        }
    }
}

impl SparseLu {
    pub fn factorize(
        &mut self,
        columns: &Lines,
        threshold: f64,
    ) -> Result<(), Vec<(usize, usize)>> {
        self.elimination.run(columns, threshold)?;
        let (size, found) = (columns.count(), &mut self.elimination);
        self.size = size;
        self.slot_of_row.resize(size, 0);
        self.slot_of_position.resize(size, 0);
        self.row_of_slot.clear();
        self.position_of_slot.clear();
        self.reciprocal.clear();
        self.has_followers.reset(size);
        for (slot, pivot) in found.pivots.iter().enumerate() {
            self.slot_of_row[pivot.row] = slot as u32;
            self.slot_of_position[pivot.position] = slot as u32;
            self.row_of_slot.push(pivot.row as u32);
            self.position_of_slot.push(pivot.position as u32);
            self.reciprocal.push(1.0 / pivot.value);
            if found.lower.length(slot) > 0 {
                self.has_followers.insert(slot);
            }
        }
        found.lower.map_indices(&self.slot_of_row);
        found.upper.map_indices(&self.slot_of_position);
        std::mem::swap(&mut self.lower_columns, &mut found.lower);
        self.lower_rows.transpose_from(&self.lower_columns, size);
        self.upper_columns.transpose_from(&found.upper, size);
        self.upper_rows.copy_from(&found.upper);
        found.work += 6 * (self.lower_rows.nonzeros() + found.upper.nonzeros()) as u64;
        self.work += found.work;
        self.transformations.clear();
        self.retired.clear();
        self.has_dependents =
            size >= LARGE && self.density[0][Purpose::Pivot as usize] < VERY_SPARSE_SHARE;
        self.dependents.reset(if self.has_dependents { size } else { 0 });
        self.scratch.values.resize(size, 0.0);
        self.scratch.marks.reset(size);
        (self.added, self.carried) = (0.0, 0);
        Ok(())
    }

    pub fn solve(&mut self, vector: &mut SparseVector, purpose: Purpose) {
        if self.expects_few(vector, 0, purpose) {
            self.forward::<true>(vector, purpose);
        } else {
            self.forward::<false>(vector, purpose);
        }
        self.note_result(vector, 0, purpose);
    }

    pub fn solve_transposed(&mut self, vector: &mut SparseVector, purpose: Purpose) {
        if self.expects_few(vector, 1, purpose) {
            self.backward::<true>(vector, purpose);
        } else {
            self.backward::<false>(vector, purpose);
        }
        self.note_result(vector, 1, purpose);
    }

    fn expects_few(&self, vector: &SparseVector, side: usize, purpose: Purpose) -> bool {
        self.density[side][purpose as usize].max(vector.count as f64 / self.size as f64)
            < HYPERSPARSE_SHARE
    }

    fn note_result(&mut self, vector: &SparseVector, side: usize, purpose: Purpose) {
        let density = &mut self.density[side][purpose as usize];
        *density += 0.1 * (vector.count as f64 / self.size.max(1) as f64 - *density);
        self.work += (50
            + std::mem::take(&mut self.scratch.operations)
            + 6 * vector.count
            + self.size / 256) as u64;
    }

    fn load<const MARK: bool>(scratch: &mut Scratch, vector: &mut SparseVector, slot_of: &[u32]) {
        for (index, value) in vector.entries() {
            let slot = slot_of[index] as usize;
            scratch.values[slot] = value;
            if MARK {
                scratch.marks.insert(slot);
            }
        }
        if !MARK {
            scratch.marks.fill(scratch.values.len());
        }
        vector.clear();
    }

    fn forward<const MARK: bool>(&mut self, vector: &mut SparseVector, purpose: Purpose) {
        let scratch = &mut self.scratch;
        Self::load::<MARK>(scratch, vector, &self.slot_of_row);
        let (followed, pushes) = (&self.has_followers.words, MARK && self.has_dependents);
        scratch.ascend::<MARK>(
            |word| followed[word],
            |scratch, slot| {
                let value = scratch.values[slot];
                if value.abs() > ZERO && slot < self.size {
                    scratch.subtract::<MARK>(value, self.lower_columns.slices(slot));
                }
                if pushes && value != 0.0 {
                    scratch.subtract::<MARK>(value, self.dependents.slices(slot));
                    scratch.values[slot] = if self.reciprocal[slot] == 0.0 { 0.0 } else { value };
                }
            },
        );
        if !pushes {
            for (update, &old) in self.retired.iter().enumerate() {
                let value = std::mem::take(&mut scratch.values[old as usize])
                    - self.transformations.dot(update, &scratch.values);
                if value != 0.0 {
                    scratch.values[self.size + update] = value;
                    scratch.marks.insert(self.size + update);
                }
            }
            scratch.operations += self.transformations.nonzeros() + self.retired.len();
        }
        if purpose == Purpose::Pivot {
            self.spike.clear();
            scratch.ascend::<false>(
                |_| u64::MAX,
                |scratch, slot| {
                    if scratch.values[slot].abs() > ZERO {
                        self.spike.push((slot as u32, scratch.values[slot]));
                    }
                },
            );
        }
        scratch.drain_descending::<MARK>(|scratch, slot, value| {
            let value = value * self.reciprocal[slot];
            if value != 0.0 {
                vector.push(self.position_of_slot[slot] as usize, value);
                scratch.subtract::<MARK>(value, self.upper_columns.slices(slot));
            }
        });
    }

    fn backward<const MARK: bool>(&mut self, vector: &mut SparseVector, purpose: Purpose) {
        let scratch = &mut self.scratch;
        Self::load::<MARK>(scratch, vector, &self.slot_of_position);
        if purpose == Purpose::Pivot {
            self.partial_row.clear();
        }
        scratch.ascend::<MARK>(
            |_| u64::MAX,
            |scratch, slot| {
                let value = std::mem::take(&mut scratch.values[slot]);
                if value.abs() > ZERO && self.reciprocal[slot] != 0.0 {
                    let value = value * self.reciprocal[slot];
                    scratch.values[slot] = value;
                    scratch.subtract::<MARK>(value, self.upper_rows.slices(slot));
                    if purpose == Purpose::Pivot {
                        self.partial_row.push((slot as u32, value));
                    }
                }
            },
        );
        scratch.drain_descending::<MARK>(|scratch, slot, value| {
            if let Some(update) = slot.checked_sub(self.size) {
                let old = self.retired[update] as usize;
                scratch.values[old] = value;
                scratch.marks.insert(old);
                scratch.subtract::<MARK>(value, self.transformations.slices(update));
            } else {
                vector.push(self.row_of_slot[slot] as usize, value);
                scratch.subtract::<MARK>(value, self.lower_rows.slices(slot));
            }
        });
    }

    /// Replaces the column at `position` by the one last solved for, whose entry there is `pivot`.
    pub fn update(&mut self, position: usize, pivot: f64) {
        let (old, new) = (self.slot_of_position[position], self.reciprocal.len());
        let reciprocal = std::mem::take(&mut self.reciprocal[old as usize]);
        let others = self.partial_row.iter().filter(|entry| entry.0 != old);
        self.transformations
            .push_line(others.map(|&(slot, value)| (slot as usize, -value / reciprocal)));
        if self.has_dependents {
            let terms = self.transformations.line(self.retired.len());
            for (slot, multiple) in terms.chain([(old as usize, -1.0)]) {
                self.dependents.append(slot, new as u32, multiple);
                self.has_followers.insert(slot);
            }
            self.dependents.spans.push(Span::default());
        }
        self.has_followers.words.resize((new + 1).div_ceil(64), 0);
        self.retired.push(old);
        for &(slot, value) in self.spike.iter().filter(|entry| entry.0 != old) {
            self.upper_columns.push(slot as usize, value);
            self.upper_rows.append(slot as usize, new as u32, value);
        }
        self.upper_columns.finish_line();
        self.upper_rows.spans.push(Span::default());
        self.reciprocal.push(reciprocal / pivot);
        self.slot_of_position[position] = new as u32;
        self.position_of_slot.push(position as u32);
        self.scratch.values.push(0.0);
        self.scratch.marks.words.resize((new + 1).div_ceil(64), 0);
        let density = self.density[0][Purpose::Pivot as usize];
        let (transformed, reached) = match self.has_dependents {
            true => (4.0 * density.max(0.005), density.max(0.005)),
            false => (1.0, density.max(0.1)),
        };
        self.added +=
            transformed * (2 + self.partial_row.len()) as f64 + reached * self.spike.len() as f64;
        self.carried += self.added as u64;
        self.work += 5 * (self.spike.len() + self.partial_row.len()) as u64;
    }

    /// Refactorising pays once the solves have spent as much on the updates as it would cost.
    pub fn is_worn(&self) -> bool {
        const SOLVES_PER_UPDATE: u64 = 2;
        self.retired.len() >= MOST_UPDATES + self.size / if self.has_dependents { 10 } else { 50 }
            || (self.retired.len() >= 20
                && SOLVES_PER_UPDATE * self.carried > 2 * self.elimination.work)
    }
}

#[derive(Clone, Copy, Debug, Default)]
struct Span {
    start: u32,
    length: u32,
    room: u32,
}

/// Sparse lines that take further entries: a full line moves to the end with room to spare.
#[derive(Clone, Debug, Default)]
struct GrowingLines {
    spans: Vec<Span>,
    index: Vec<u32>,
    value: Vec<f64>,
}

impl GrowingLines {
    /// Makes it so many empty lines.
    fn reset(&mut self, count: usize) {
        self.spans.clear();
        self.spans.resize(count, Span::default());
        self.index.clear();
        self.value.clear();
    }

    fn copy_from(&mut self, lines: &Lines) {
        self.reset(0);
        for line in 0..lines.count() {
            let length = lines.length(line) as u32;
            self.spans.push(Span { start: self.index.len() as u32, length, room: length });
            for (index, value) in lines.line(line) {
                self.index.push(index as u32);
                self.value.push(value);
            }
        }
    }

    #[inline(always)]
    fn slices(&self, line: usize) -> (&[u32], &[f64]) {
        let Span { start, length, .. } = self.spans[line];
        let range = start as usize..start as usize + length as usize;
        (&self.index[range.clone()], &self.value[range])
    }

    #[inline]
    fn append(&mut self, line: usize, index: u32, value: f64) {
        let span = &mut self.spans[line];
        if span.length == span.room {
            let (old, start) =
                (span.start as usize..(span.start + span.length) as usize, self.index.len());
            (span.start, span.room) = (start as u32, 2 * span.length + 4);
            self.index.extend_from_within(old.clone());
            self.value.extend_from_within(old);
            self.index.resize(start + span.room as usize, 0);
            self.value.resize(start + span.room as usize, 0.0);
        }
        let end = (span.start + span.length) as usize;
        (self.index[end], self.value[end]) = (index, value);
        span.length += 1;
    }
}
