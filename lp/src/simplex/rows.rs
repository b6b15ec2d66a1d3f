//! Adding and removing rows between solves. Both keep the basis dual feasible.

use super::basis::{Basic, BasicState};
use super::{Place, Simplex, Stale, Variables};
use crate::{Row, SparseVector, scaling};

impl Variables {
    fn numbers(&mut self) -> [&mut Vec<f64>; 8] {
        let Variables {
            true_cost, cost, lower, upper, value, reduced, scale, dual_tolerance, ..
        } = self;
        [true_cost, cost, lower, upper, value, reduced, scale, dual_tolerance]
    }
}

impl Simplex {
    /// Appends rows, with their slacks in the basis. Each has an id, by which a saved basis knows
    /// it; those of the program's own rows are their positions.
    pub fn add_rows<'a>(&mut self, rows: impl IntoIterator<Item = (u32, &'a Row)>) {
        let largest = |row: &Row| {
            row.terms.iter().fold(0.0, |most, &(column, entry)| {
                (entry * self.variables.scale[column]).abs().max(most)
            })
        };
        let scaled: Vec<_> = rows
            .into_iter()
            .map(|(id, row)| (id, row, scaling::factor_for(largest(row))))
            .collect();
        self.append_rows(scaled.into_iter());
    }

    /// The id of each row.
    #[inline]
    pub fn row_ids(&self) -> &[u32] {
        &self.row_ids
    }

    pub(super) fn append_rows<'a>(&mut self, rows: impl Iterator<Item = (u32, &'a Row, f64)>) {
        self.stale = Stale::Factor;
        self.proof.forget();
        for (id, row, factor) in rows {
            self.row_ids.push(id);
            self.has_ranged_rows |= row.lower < row.upper && (row.upper - row.lower).is_finite();
            let (index, slack) = (self.row_count(), self.variables.cost.len());
            // Coefficients on points are stored as they come, so their row cannot be scaled.
            let factor = if row.point_terms.is_empty() { factor } else { 1.0 };
            let nonzeros = row.terms.iter().filter(|term| term.1 != 0.0);
            self.rows.push_line(
                nonzeros.map(|&(column, entry)| {
                    (column, entry * factor * self.variables.scale[column])
                }),
            );
            row.point_terms
                .iter()
                .for_each(|(block, values)| self.blocks[*block].add_point_row(index, values));
            self.variables.numbers().into_iter().for_each(|numbers| numbers.push(0.0));
            self.variables.scale[slack] = 1.0 / factor;
            self.variables.place.push(Place::Basic);
            self.variables.home.push(index as u32);
            self.set_scaled_bounds(slack, -row.upper * factor, -row.lower * factor);
            self.choose_dual_tolerance(slack);
            self.basis.members.push(Basic::Variable(slack as u32));
            self.basis.states.push(BasicState { weight: 1.0, ..BasicState::default() });
        }
        self.fit_to_rows();
    }

    /// Whether a row's slack is in the basis, so that the row does not bind.
    pub fn is_row_basic(&self, row: usize) -> bool {
        self.variables.place[self.column_count() + row] == Place::Basic
    }

    /// Removes the rows for which `is_doomed` holds; the others keep their order. Removing a row
    /// that binds costs the basis.
    pub fn remove_rows(&mut self, is_doomed: impl Fn(usize) -> bool) {
        let (columns, count) = (self.column_count(), self.row_count());
        if (0..count).any(|row| is_doomed(row) && !self.is_row_basic(row)) {
            self.reset();
        }
        let old_rows = std::mem::take(&mut self.rows);
        let mut renumbered = vec![None; count];
        for (row, number) in renumbered.iter_mut().enumerate() {
            if is_doomed(row) {
                self.set_scaled_bounds(columns + row, f64::NEG_INFINITY, f64::INFINITY);
            } else {
                *number = Some(self.rows.count() as u32);
                self.rows.push_line(old_rows.line(row));
            }
        }
        fn compact<T>(values: &mut Vec<T>, columns: usize, renumbered: &[Option<u32>]) {
            let mut kept =
                std::iter::repeat_n(true, columns).chain(renumbered.iter().map(Option::is_some));
            values.retain(|_| kept.next() == Some(true));
        }
        self.variables
            .numbers()
            .into_iter()
            .for_each(|numbers| compact(numbers, columns, &renumbered));
        compact(&mut self.row_ids, 0, &renumbered);
        compact(&mut self.variables.place, columns, &renumbered);
        compact(&mut self.variables.home, columns, &renumbered);
        self.crowded_blocks.clear();
        self.mixed_blocks.clear();
        for block in &mut self.blocks {
            block.renumber_point_rows(|row| renumbered[row as usize]);
            block.basics.clear();
        }
        let old = (std::mem::take(&mut self.basis.members), std::mem::take(&mut self.basis.states));
        for (member, state) in old.0.into_iter().zip(old.1) {
            let member = match member {
                Basic::Variable(slack) if slack as usize >= columns => {
                    match renumbered[slack as usize - columns] {
                        Some(row) => Basic::Variable(columns as u32 + row),
                        None => continue,
                    }
                }
                other => other,
            };
            self.basis.members.push(member);
            self.basis.states.push(state);
            self.install(self.basis.members.len() - 1, member);
        }
        self.stale = Stale::Factor;
        self.fit_to_rows();
    }

    fn fit_to_rows(&mut self) {
        let (rows, columns) = (self.row_count(), self.column_count());
        self.columns.transpose_from(&self.rows, columns);
        self.duals.resize(rows, 0.0);
        self.pricing.fit(rows);
        self.journal.fit(rows, columns, self.blocks.len());
        self.anchor = None;
        let buffers = &mut self.buffers;
        for vector in
            [&mut self.pending, &mut buffers.inverse_row, &mut buffers.column, &mut buffers.spare]
        {
            *vector = SparseVector::new(rows);
        }
        self.configure_blocks();
        self.work += 6 * self.rows.nonzeros() as u64;
    }
}
