//! Probing (Savelsbergh 1994): propagates each value of a binary and keeps what both agree on.
//!
//! A row that one value leaves slack is tightened by that slack at that value. The new row is
//! valid and implies the old one, whatever the slack was derived from.

use std::cmp::Reverse;

use super::presolver::{Halt, Presolver, Reducing};
use crate::constraints::{assume, integer, propagate};
use crate::domain::{Change, Domain, Empty};
use crate::index::{Col, Id, RowId};
use crate::numerics::interval::{Interval, Side};
use crate::numerics::tolerance::{LAST_DIGIT, ROUNDING, ZERO};
use crate::problem::Problem;

/// The work that probing may take without finding anything: at least, and per nonzero.
const BASE_EFFORT: u64 = 600_000;
const EFFORT_PER_NONZERO: u64 = 30;

/// The work that each finding earns.
const REWARD: u64 = 15_000;

/// The most that findings may stretch the effort.
const LARGEST_STRETCH: u64 = 15;

/// A slack below this, absolute or relative to the coefficient, is not worth an edit.
const LEAST_SLACK: f64 = 1e-3;

/// The most that strengthening may multiply a coefficient by, and the inverse.
const LARGEST_GROWTH: f64 = 1e4;

impl From<Empty> for Halt {
    fn from(_: Empty) -> Halt {
        Halt::Infeasible
    }
}

/// `column = offset + factor * binary`.
struct Equivalence {
    column: usize,
    binary: usize,
    offset: f64,
    factor: f64,
}

struct Prober<'p, 'a> {
    presolver: &'p mut Presolver<'a>,
    /// Over the rows as they were at the start. Strengthened ones have the same solutions.
    domain: Domain,
    /// The bounds that the binary's lower value gives, for the columns in `narrowed`.
    when_down: Vec<Interval>,
    narrowed: Vec<usize>,
    equivalences: Vec<Equivalence>,
    /// Whether a column is part of an equivalence already.
    replaced: Vec<bool>,
    findings: u64,
}

impl Presolver<'_> {
    pub(super) fn probe(&mut self, should_stop: &dyn Fn() -> bool) -> Reducing {
        let binary = |&column: &usize| {
            let state = &self.columns[column];
            state.integer && state.bounds.width() == 1.0 && self.matrix.column_len(column) > 0
        };
        let mut binaries: Vec<usize> = (0..self.columns.len()).filter(binary).collect();
        if binaries.is_empty() {
            return Ok(());
        }
        binaries.sort_by_key(|&column| Reverse(self.matrix.column_len(column)));
        let mut prober = Prober::new(self)?;
        let effort =
            BASE_EFFORT + EFFORT_PER_NONZERO * prober.domain.problem.rows.nonzeros() as u64;
        for binary in binaries {
            let allowed = (effort + REWARD * prober.findings).min(LARGEST_STRETCH * effort);
            if prober.domain.work > allowed || should_stop() {
                break;
            }
            if prober.domain.is_binary(Col::new(binary)) && !prober.replaced[binary] {
                prober.probe(binary)?;
            }
        }
        prober.finish()
    }
}

impl<'p, 'a> Prober<'p, 'a> {
    fn new(presolver: &'p mut Presolver<'a>) -> Reducing<Self> {
        let mut problem = Problem::default();
        for column in &presolver.columns {
            problem.add_column(column.bounds.lower, column.bounds.upper, column.integer);
        }
        for (index, row) in presolver.rows.iter().enumerate() {
            let terms =
                presolver.matrix.row(index).map(|entry| (Col::new(entry.column), entry.value));
            let noise = row.room_noise(Side::Lower).max(row.room_noise(Side::Upper));
            let inherited =
                terms.clone().any(|(column, _)| presolver.columns[column.index()].noise > 0.0);
            let sides = if row.alive {
                row.sides.widened(if inherited { noise } else { row.noise })
            } else {
                Interval::ALL
            };
            problem.add_row(terms, sides.lower, sides.upper);
        }
        problem.index_columns();
        let mut domain = Domain::new(problem.into());
        propagate(&mut domain)?;
        domain.commit();
        let count = presolver.columns.len();
        Ok(Prober {
            presolver,
            domain,
            when_down: vec![Interval::ALL; count],
            narrowed: Vec::new(),
            equivalences: Vec::new(),
            replaced: vec![false; count],
            findings: 0,
        })
    }

    /// A column's bounds. Those that differ only by the margin for rounding are one value.
    fn bounds(&self, column: usize) -> Interval {
        let (bounds, own) =
            (self.domain.interval(Col::new(column)), self.presolver.columns[column].bounds);
        let ends = [own.lower, own.upper, bounds.lower.midpoint(bounds.upper)];
        let value = ends.into_iter().find(|&end| bounds.contains(Interval::point(end)));
        value.filter(|_| bounds.width() <= 0.1 * ZERO).map_or(bounds, Interval::point)
    }

    fn changed_since(&self, mark: usize) -> Vec<usize> {
        let column = |change| {
            if let Change::Bound { column, .. } = change { Some(column.index()) } else { None }
        };
        self.domain.changes_since(mark).filter_map(column).collect()
    }

    fn assume(&mut self, binary: usize, side: Side) -> Result<(), Empty> {
        let restriction = integer::at_bound(&self.domain, Col::new(binary), side);
        assume(&mut self.domain, restriction)
    }

    fn probe(&mut self, binary: usize) -> Reducing {
        let (values, mark) = (self.bounds(binary), self.domain.mark());
        for column in self.narrowed.drain(..) {
            self.when_down[column] = Interval::ALL;
        }
        let mut agreed = Vec::new();
        for direction in Side::BOTH {
            if self.assume(binary, direction).is_err() {
                self.domain.undo(mark);
                self.findings += 1;
                return Ok(self.assume(binary, direction.opposite())?);
            }
            match direction {
                Side::Lower => self.remember_bounds(mark),
                Side::Upper => agreed = self.compare_bounds(mark, binary, values.lower),
            }
            self.strengthen(binary, values, direction);
            self.domain.undo(mark);
        }
        for (column, bounds) in agreed {
            self.narrow(column, bounds)?;
        }
        Ok(propagate(&mut self.domain)?)
    }

    fn remember_bounds(&mut self, mark: usize) {
        self.narrowed = self.changed_since(mark);
        for k in 0..self.narrowed.len() {
            self.when_down[self.narrowed[k]] = self.bounds(self.narrowed[k]);
        }
    }

    /// Notes the columns that follow the binary, and returns the bounds that hold either way.
    fn compare_bounds(
        &mut self,
        mark: usize,
        binary: usize,
        low_value: f64,
    ) -> Vec<(usize, Interval)> {
        let mut agreed = Vec::new();
        for column in self.changed_since(mark) {
            let (down, up) = (self.when_down[column], self.bounds(column));
            if column == binary || down == Interval::ALL {
                continue;
            }
            agreed.push((column, down.hull(up)));
            let (from, to) = (down.nearest(0.0), up.nearest(0.0));
            if down.is_point()
                && up.is_point()
                && (to - from).abs() > LEAST_SLACK
                && self.presolver.is_movable(column)
                && self.presolver.can_move_cost(column, to - from)
                && !std::mem::replace(&mut self.replaced[column], true)
            {
                let (offset, factor) = (from - (to - from) * low_value, to - from);
                self.equivalences.push(Equivalence { column, binary, offset, factor });
                self.findings += 1;
            }
        }
        agreed
    }

    fn narrow(&mut self, column: usize, bounds: Interval) -> Result<(), Empty> {
        for direction in Side::BOTH {
            let (old, limit) = (self.bounds(column), bounds.limit(direction));
            let integer = self.presolver.columns[column].integer;
            if (integer && limit < old.limit(direction)) || old.gains_from(direction, limit) {
                self.domain.tighten(Col::new(column), direction, bounds.end(direction))?;
                self.findings += u64::from(integer);
            }
        }
        Ok(())
    }

    /// For a row with one side: that side and the distance, if it is worth an edit, that the
    /// activity must keep from it, with its noise.
    fn sure_slack(&mut self, row: usize) -> Option<(Side, f64, f64)> {
        let state = &self.presolver.rows[row];
        let side = Side::BOTH
            .into_iter()
            .find(|&side| state.blocks(side) && !state.blocks(side.opposite()))?;
        if self.domain.rows.margin(RowId::new(row), side) < LEAST_SLACK {
            return None;
        }
        let (mut slack, mut size) = (state.sides.limit(side), 0.0);
        for entry in self.presolver.matrix.row(row) {
            let term = entry.value.abs()
                * self.domain.interval(Col::new(entry.column)).limit(side.times(entry.value));
            (slack, size) = (slack - term, size + term.abs() + slack.abs());
        }
        self.domain.work += 4 * self.presolver.matrix.row_len(row) as u64;
        (slack >= LEAST_SLACK).then_some((
            side,
            slack,
            state.room_noise(side.opposite()) + ROUNDING * size,
        ))
    }

    /// Tightens the rows that the probe which sent the binary in this direction leaves slack.
    fn strengthen(&mut self, binary: usize, values: Interval, direction: Side) {
        for entry in self.presolver.matrix.column(binary).collect::<Vec<_>>() {
            let (row, Some((side, slack, noise))) = (entry.row, self.sure_slack(entry.row)) else {
                continue;
            };
            let whole = (slack - slack.round()).abs() <= noise.min(ZERO);
            let slack = if whole { slack.round() } else { slack - noise };
            let amount = side.sign() * direction.sign() * slack;
            let growth = (entry.value + amount) / entry.value;
            if slack > LEAST_SLACK * entry.value.abs().max(1.0)
                && growth < LARGEST_GROWTH
                && (growth * entry.value).abs() > LEAST_SLACK
                && growth > 0.0
            {
                let origin = values.end(direction.opposite());
                self.presolver.set_coefficient(entry, entry.value + amount);
                self.presolver.shift_sides(row, amount * origin, LAST_DIGIT * slack);
                self.findings += 1;
            }
        }
    }

    fn finish(self) -> Reducing {
        let found: Vec<Interval> =
            (0..self.presolver.columns.len()).map(|column| self.bounds(column)).collect();
        let presolver = self.presolver;
        for (column, bounds) in found.into_iter().enumerate() {
            let state = &presolver.columns[column];
            if state.alive && (state.integer || state.is_input || bounds.is_point()) {
                presolver.tighten(
                    column,
                    bounds,
                    if bounds.is_point() { ROUNDING * bounds.magnitude() } else { 0.0 },
                )?;
            }
        }
        for Equivalence { column, binary, offset, factor } in self.equivalences {
            // A column that has lost one of its two values has fixed the binary, or will.
            let values = presolver.columns[binary].bounds.times(factor).shifted(offset);
            let open = presolver.columns[column].bounds.widened(ZERO).contains(values);
            if open && presolver.columns[binary].alive {
                let noise = LAST_DIGIT * values.magnitude();
                presolver.replace_column(column, offset, noise, &[(binary, factor)]);
            }
        }
        Ok(())
    }
}
