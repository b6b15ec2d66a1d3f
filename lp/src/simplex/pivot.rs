//! One change of basis: the pivot row, and the updates of duals, values, weights and factors.

use super::basis::{Basic, Edge};
use super::ratio::{Mover, Step};
use super::{Place, Simplex, Stale, load_column};
use crate::block::{Mode, Prices, scan};
use crate::factor::Purpose;
use crate::tolerance::{EDGE_WEIGHT, PIVOT_AGREEMENT, PIVOT_DISAGREEMENT, PIVOT_DOUBTFUL};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pivoted {
    Done,
    /// The pivot cannot be trusted, and nothing has changed.
    Refused,
}

impl Simplex {
    /// Multiplies the leaving row of the inverse by `sign`, and then by every column and block.
    #[inline]
    pub(super) fn compute_pivot_row(&mut self, sign: f64, least_rate: f64) {
        let buffers = &mut self.buffers;
        let (row, product) = (&mut buffers.inverse_row, &mut buffers.pivot_row);
        if sign < 0.0 {
            row.negate();
        }
        self.row_nonzeros += 0.05 * (row.count as f64 - self.row_nonzeros);
        product.clear();
        let entries: usize = row.entries().map(|(index, _)| self.rows.length(index)).sum();
        if 6 * entries < self.columns.count() {
            for (index, factor) in row.entries() {
                self.rows
                    .line(index)
                    .for_each(|(column, entry)| product.add(column, factor * entry));
            }
        } else {
            let values = &mut product.values[..];
            for (index, factor) in row.entries() {
                self.rows.line(index).for_each(|(column, entry)| values[column] += factor * entry);
            }
            product.relist(self.columns.count());
        }
        self.work += (100 + entries + 4 * (row.count + product.count)) as u64;
        buffers.walked.clear();
        buffers.scanned.clear();
        if !self.blocks.is_empty() && !self.in_phase_one {
            self.price_blocks(least_rate);
        }
    }

    #[inline]
    fn price_blocks(&mut self, least_rate: f64) {
        let (buffers, variables) = (&mut self.buffers, &self.variables);
        let columns = buffers.pivot_row.indices().iter().map(|&column| column as usize);
        let coordinates =
            columns.clone().filter(|&column| variables.place[column] == Place::Coordinate);
        let home = |column: usize| variables.home[column];
        if self.has_simple_blocks && !self.has_plain_columns {
            buffers.walked.extend(columns.map(home));
        } else if self.has_simple_blocks {
            buffers.walked.extend(coordinates.map(home));
        } else {
            buffers.round += 1;
            let cut = buffers.inverse_row.indices().iter().filter(|_| !self.cut_blocks.is_empty());
            let cut = cut.flat_map(|&row| self.blocks_of_row.slices(row as usize).0);
            // With a dense row, nearly every block is touched and asking costs more than pricing.
            let is_dense = 4 * buffers.inverse_row.count > self.rows.count();
            if is_dense {
                buffers.scanned.extend_from_slice(&self.cut_blocks);
            }
            for index in coordinates.map(home).chain(cut.take_while(|_| !is_dense).copied()) {
                let block = &self.blocks[index as usize];
                if (!is_dense || block.point_rows.is_empty())
                    && std::mem::replace(&mut buffers.visited[index as usize], buffers.round)
                        != buffers.round
                {
                    if block.mode == Mode::Walk {
                        &mut buffers.walked
                    } else {
                        &mut buffers.scanned
                    }
                    .push(index);
                }
            }
            let prices = Prices {
                columns: &buffers.pivot_row.values,
                rows: &buffers.inverse_row.values,
                row_sign: 1.0,
            };
            scan::price_pivot_row(
                &mut self.blocks,
                &mut buffers.scanned,
                prices,
                least_rate,
                &mut buffers.terms,
            );
        }
        self.work += 6 * buffers.walked.len() as u64;
    }

    /// Moves the duals by `step` times the pivot row.
    #[inline]
    pub(super) fn update_duals(&mut self, step: f64) {
        if step == 0.0 {
            return;
        }
        let (buffers, reduced) = (&self.buffers, &mut self.variables.reduced);
        buffers.pivot_row.entries().for_each(|(column, entry)| reduced[column] -= step * entry);
        for (row, entry) in buffers.inverse_row.entries() {
            self.duals[row] += step * entry;
            self.proof.note_row(row);
            reduced[self.columns.count() + row] -= step * entry;
        }
        if !buffers.scanned.is_empty() {
            scan::take_dual_step(&mut self.blocks, &buffers.scanned, step);
        }
    }

    /// The member of the basis that a move of a block's key between two slots would become.
    #[inline]
    pub(super) fn edge_between(&self, index: u32, from: u32, to: u32) -> Basic {
        let block = &self.blocks[index as usize];
        let (from, to) = (block.point_in(from), block.point_in(to));
        Basic::Edge(Edge { block: index, from, to, length: block.length(from, to) })
    }

    /// Solves for a member's column, as the entering column of the next update.
    #[inline]
    pub(super) fn solve_entering(&mut self, member: Basic) {
        load_column(&self.columns, &self.blocks, member, &mut self.buffers.column);
        self.factor.solve(&mut self.buffers.column, Purpose::Pivot);
    }

    /// Carries out a step of the dual simplex, unless its pivot is doubtful.
    #[inline]
    pub(super) fn dual_pivot(&mut self, position: usize, is_above: bool, step: &Step) -> Pivoted {
        let entering = match step.entering.mover {
            Mover::Variable(variable) => Basic::Variable(variable),
            Mover::Key { block, from, to } => self.edge_between(block, from, to),
            Mover::Loose(_) | Mover::Unresolved { .. } => {
                unreachable!("the ratio test resolves what it takes")
            }
        };
        self.solve_entering(entering);
        let pivot = self.buffers.column.values[position].abs();
        let error = (pivot - step.entering.pivot).abs() / pivot.min(step.entering.pivot);
        let is_suspect = error > PIVOT_AGREEMENT || pivot < PIVOT_DOUBTFUL;
        if error > PIVOT_DISAGREEMENT || (is_suspect && self.factor.updates() > 0) {
            return Pivoted::Refused;
        }
        self.update_duals(step.length);
        self.objective += step.gain;
        self.move_passed(step.entering.mover);
        if !is_above {
            self.buffers.inverse_row.negate();
        }
        self.exchange(position, is_above, entering);
        if is_suspect {
            self.stale = Stale::Factor;
        }
        Pivoted::Done
    }

    /// Flips the variables and moves the keys whose breakpoints the step has passed.
    #[inline]
    fn move_passed(&mut self, entering: Mover) {
        self.buffers.round += 1;
        if let Mover::Key { block, from, .. } = entering {
            self.buffers.visited[block as usize] = self.buffers.round;
            if from != self.blocks[block as usize].slot {
                self.move_key(block as usize, from);
            }
        }
        while let Some(passed) = self.ratio.passed.pop() {
            match passed.mover {
                Mover::Variable(variable) => {
                    let is_lower = self.variables.place[variable as usize] == Place::Lower;
                    self.move_variable(
                        variable as usize,
                        if is_lower { Place::Upper } else { Place::Lower },
                    );
                }
                // A key goes straight to the last of its moves, which is met first.
                Mover::Key { block, to, .. }
                    if self.buffers.visited[block as usize] != self.buffers.round =>
                {
                    self.buffers.visited[block as usize] = self.buffers.round;
                    self.move_key(block as usize, to);
                }
                _ => {}
            }
        }
        self.follow_pending();
    }

    /// Replaces the variable or ghost at `position`, which goes to a bound, by the member whose
    /// column has just been solved for.
    #[inline]
    pub(super) fn exchange(&mut self, position: usize, to_upper: bool, entering: Basic) {
        let buffers = &mut self.buffers;
        self.factor.update(
            position,
            &buffers.column,
            &buffers.inverse_row,
            Some(&mut buffers.spare),
        );
        let leaving = self.basis.states[position];
        let per_pivot = 1.0 / buffers.column.values[position];
        let step =
            (leaving.value - if to_upper { leaving.upper } else { leaving.lower }) * per_pivot;
        self.largest_change = self.largest_change.max(step.abs()).max(leaving.value.abs());
        let weight = leaving.weight * per_pivot * per_pivot;
        for (other, entry) in buffers.column.entries() {
            let state = &mut self.basis.states[other];
            state.value -= step * entry;
            let updated = state.weight
                + entry * (entry * weight - 2.0 * per_pivot * buffers.spare.values[other]);
            state.weight = if updated > EDGE_WEIGHT { updated } else { EDGE_WEIGHT };
            self.pricing.note(other);
        }
        self.work += 100 + 4 * buffers.column.count as u64;
        if let Basic::Variable(variable) = self.basis.members[position] {
            let bound = if to_upper { Place::Upper } else { Place::Lower };
            self.put(
                variable as usize,
                if leaving.lower == leaving.upper { Place::Fixed } else { bound },
            );
            self.journal.note_variable(variable as usize);
        }
        let start = if let Basic::Variable(variable) = entering {
            self.variables.value[variable as usize]
        } else {
            0.0
        };
        (self.basis.states[position].value, self.basis.states[position].weight) =
            (start + step, weight.max(EDGE_WEIGHT));
        self.install(position, entering);
        self.pivots += 1;
    }
}
