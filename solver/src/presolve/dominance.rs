//! Dominated columns (Gamrath, Koch, Martin, Miltenberger and Weninger 2015).
//!
//! A column goes to a bound when other columns can make up for the move in every row, at no
//! greater cost and without meeting a bound of their own.

use super::matrix::Entry;
use super::presolver::{Column, Presolver};
use crate::numerics::interval::{Interval, Side};
use crate::numerics::tolerance::{cancelling_sum, is_whole};

/// Candidates that the search for pairs may look at, per nonzero.
const PAIR_EFFORT: usize = 5;

/// The most that a substitute may move per unit of the column that it replaces, and the inverse.
const LARGEST_RATE: f64 = 1e3;

/// A column and the way it moves.
#[derive(Clone, Copy)]
struct Shift {
    column: usize,
    direction: Side,
}

/// The slack column that undoes a move of a row's activity, and its cost per unit.
#[derive(Clone, Copy)]
struct Repair {
    price: f64,
    payer: usize,
}

impl Repair {
    const NONE: Repair = Repair { price: f64::INFINITY, payer: usize::MAX };
}

/// Rows folded onto bits: those that resist a move, and those that resist its opposite.
#[derive(Clone, Copy, Default)]
struct Signature {
    strains: u64,
    relieves: u64,
}

impl Presolver<'_> {
    /// Fixes columns whose move can be paid for, row by row, with unbounded slack columns.
    pub(super) fn fix_by_row_prices(&mut self) {
        let Some(repairs) = self.cheapest_repairs() else { return };
        for column in 0..self.columns.len() {
            let is_payer = |entry: Entry| repairs[entry.row].iter().any(|r| r.payer == column);
            let pays = |&direction: &Side| self.pays_its_way(Shift { column, direction }, &repairs);
            if self.is_movable(column)
                && !self.matrix.column(column).any(is_payer)
                && let Some(direction) = Side::BOTH.into_iter().find(pays)
            {
                let end = self.columns[column].bounds.end(direction);
                let locks = self.matrix.column(column).filter(|&e| self.locks(e, direction));
                for entry in locks.collect::<Vec<_>>() {
                    let payer = repairs[entry.row][direction.times(entry.value) as usize].payer;
                    let Some(slack) = self.first_in_column(payer) else { continue };
                    self.history.exchange(column, end, payer, -entry.value / slack.value);
                }
                self.fix(column, end);
            }
        }
    }

    /// Per row and direction of its activity; `None` if no row has an unbounded slack column.
    fn cheapest_repairs(&self) -> Option<Vec<[Repair; 2]>> {
        let mut repairs = vec![[Repair::NONE; 2]; self.rows.len()];
        let mut any = false;
        for (column, state) in self.columns.iter().enumerate() {
            if self.matrix.column_len(column) != 1 || state.integer || !self.is_movable(column) {
                continue;
            }
            let Some(entry) = self.first_in_column(column) else { continue };
            for way in Side::BOTH.into_iter().filter(|&way| state.bounds.end(way).is_infinite()) {
                let price = state.cost * way.sign() / entry.value.abs();
                let repair = &mut repairs[entry.row][way.times(entry.value).opposite() as usize];
                if price < repair.price {
                    *repair = Repair { price, payer: column };
                    any = true;
                }
            }
        }
        any.then_some(repairs)
    }

    /// Whether the move ends at a bound, and gains at least what its repairs cost.
    fn pays_its_way(&self, Shift { column, direction }: Shift, repairs: &[[Repair; 2]]) -> bool {
        let Column { bounds, cost, .. } = self.columns[column];
        let total = self.matrix.column(column).fold(cost * direction.sign(), |sum, entry| {
            let Repair { price, payer } = repairs[entry.row][direction.times(entry.value) as usize];
            match self.locks(entry, direction) {
                false => sum,
                true if payer == column => f64::INFINITY,
                true => sum + price * entry.value.abs(),
            }
        });
        total <= 0.0 && bounds.end(direction).is_finite()
    }

    /// Fixes columns for which one other column is a substitute.
    pub(super) fn fix_dominated_columns(&mut self) {
        let movable = |&column: &usize| self.is_movable(column);
        let columns: Vec<usize> = (0..self.columns.len()).filter(movable).collect();
        if columns.len() < 2 {
            return;
        }
        // A move that meets a bound is no substitute, and keeps the empty signature.
        let mut substitutes = vec![[Signature::default(); 2]; self.columns.len()];
        let mut budget = 0;
        for &column in &columns {
            budget += PAIR_EFFORT * self.matrix.column_len(column);
            for direction in Side::BOTH.into_iter().filter(|&way| self.is_free(column, way)) {
                substitutes[column][direction as usize] =
                    self.signature(Shift { column, direction });
            }
        }
        let mut net = vec![0.0; self.rows.len()];
        for column in columns {
            for direction in Side::BOTH {
                let (moving, end) =
                    (Shift { column, direction }, self.columns[column].bounds.end(direction));
                if end.is_finite()
                    && self.is_movable(column)
                    && let Some((other, rate)) =
                        self.find_substitute(moving, &substitutes, &mut net, &mut budget)
                {
                    self.history.exchange(column, end, other, rate);
                    self.fix(column, end);
                }
            }
        }
    }

    fn signature(&self, moving: Shift) -> Signature {
        let mut signature = Signature::default();
        for entry in self.matrix.column(moving.column) {
            let bit = 1 << (entry.row % 64);
            signature.strains |= if self.locks(entry, moving.direction) { bit } else { 0 };
            signature.relieves |=
                if self.locks(entry, moving.direction.opposite()) { bit } else { 0 };
        }
        signature
    }

    /// A column that makes up for the move, and its change per unit change of the moving one.
    /// It must appear in every row that resists the move, so the shortest of them is searched.
    fn find_substitute(
        &self,
        moving: Shift,
        substitutes: &[[Signature; 2]],
        net: &mut [f64],
        budget: &mut usize,
    ) -> Option<(usize, f64)> {
        let locks = self.matrix.column(moving.column).filter(|&e| self.locks(e, moving.direction));
        let lock = locks.min_by_key(|entry| self.matrix.row_len(entry.row))?;
        *budget = budget.checked_sub(self.matrix.row_len(lock.row))?;
        let own = self.signature(moving);
        for entry in self.matrix.row(lock.row).filter(|entry| entry.column != moving.column) {
            let rate = -lock.value / entry.value;
            let theirs = substitutes[entry.column][moving.direction.times(rate) as usize];
            if own.strains & !theirs.relieves != 0 || theirs.strains & !own.relieves != 0 {
                continue;
            }
            *budget = budget.checked_sub(self.matrix.column_len(entry.column))?;
            if self.makes_up_for(moving, entry.column, rate, net) {
                return Some((entry.column, rate));
            }
        }
        None
    }

    /// Whether changing `other` by `rate` per unit of the move harms neither objective, rows nor
    /// integrality. `net` is zero before and after.
    fn makes_up_for(&self, moving: Shift, other: usize, rate: f64, net: &mut [f64]) -> bool {
        let (own, theirs) = (&self.columns[moving.column], &self.columns[other]);
        if cancelling_sum(own.cost, rate * theirs.cost) * moving.direction.sign() > 0.0
            || (theirs.integer && !(own.integer && is_whole(rate)))
            || !Interval::between(1.0 / LARGEST_RATE, LARGEST_RATE)
                .contains(Interval::point(rate.abs()))
            || !self.is_movable(other)
        {
            return false;
        }
        self.matrix.column(moving.column).for_each(|entry| net[entry.row] = entry.value);
        for entry in self.matrix.column(other) {
            net[entry.row] = cancelling_sum(net[entry.row], rate * entry.value);
        }
        let mut harmless = true;
        for entry in self.matrix.column(moving.column).chain(self.matrix.column(other)) {
            let change = std::mem::take(&mut net[entry.row]);
            harmless &=
                change == 0.0 || !self.rows[entry.row].blocks(moving.direction.times(change));
        }
        harmless && self.is_free(other, moving.direction.times(rate))
    }
}
