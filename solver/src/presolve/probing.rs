//! Probing (Savelsbergh 1994): propagates each value of a binary and keeps what both agree on.
//!
//! A row that one value leaves slack is tightened by that slack at that value. The new row is
//! valid and implies the old one, whatever the slack was derived from.

use std::cmp::Reverse;

use super::problem::{Halt, Problem, Progress};
use super::propagator::{Conflict, Propagator};
use crate::numerics::interval::{Direction, Interval};
use crate::numerics::tolerance::{LAST_DIGIT, ZERO};

/// Entries that probing may visit without finding anything: at least, and per nonzero.
const BASE_EFFORT: usize = 200_000;
const EFFORT_PER_NONZERO: usize = 10;

/// Entries that each finding earns.
const REWARD: usize = 5_000;

/// The most that findings may stretch the effort.
const LARGEST_STRETCH: usize = 15;

/// A slack below this, absolute or relative to the coefficient, is not worth an edit.
const LEAST_SLACK: f64 = 1e-3;

/// The most that strengthening may multiply a coefficient by, and the inverse.
const LARGEST_GROWTH: f64 = 1e4;

impl From<Conflict> for Halt {
    fn from(_: Conflict) -> Halt {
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
    problem: &'p mut Problem<'a>,
    propagator: Propagator,
    /// The bounds that the binary's lower value gives, for the columns in `narrowed`.
    when_down: Vec<Interval>,
    narrowed: Vec<usize>,
    equivalences: Vec<Equivalence>,
    /// Whether a column is part of an equivalence already.
    replaced: Vec<bool>,
    findings: usize,
}

impl Problem<'_> {
    pub(super) fn probe(&mut self, should_stop: &dyn Fn() -> bool) -> Progress {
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
        let effort = BASE_EFFORT + EFFORT_PER_NONZERO * prober.propagator.nonzeros();
        for binary in binaries {
            let allowed = (effort + REWARD * prober.findings).min(LARGEST_STRETCH * effort);
            if prober.propagator.work > allowed || should_stop() {
                break;
            }
            if prober.propagator.is_binary(binary) && !prober.replaced[binary] {
                prober.probe(binary)?;
            }
        }
        prober.finish()
    }
}

impl<'p, 'a> Prober<'p, 'a> {
    fn new(problem: &'p mut Problem<'a>) -> Progress<Self> {
        let columns = problem.columns.iter().map(|column| (column.bounds, column.integer));
        let rows = problem.rows.iter().enumerate().map(|(index, row)| {
            let terms = problem.matrix.row(index).map(|entry| (entry.column, entry.value));
            let noise = row.room_noise(Direction::Down).max(row.room_noise(Direction::Up));
            let inherited = terms.clone().any(|(column, _)| problem.columns[column].noise > 0.0);
            let sides = if row.alive { row.sides } else { Interval::ALL };
            (terms, sides, if inherited { noise } else { row.noise })
        });
        let mut propagator = Propagator::new(columns, rows);
        propagator.propagate()?;
        propagator.commit();
        let count = problem.columns.len();
        Ok(Prober {
            problem,
            propagator,
            when_down: vec![Interval::ALL; count],
            narrowed: Vec::new(),
            equivalences: Vec::new(),
            replaced: vec![false; count],
            findings: 0,
        })
    }

    fn probe(&mut self, binary: usize) -> Progress {
        let values = self.propagator.bounds()[binary];
        for column in self.narrowed.drain(..) {
            self.when_down[column] = Interval::ALL;
        }
        let mut agreed = Vec::new();
        for direction in Direction::BOTH {
            if self.propagator.assume(binary, direction).is_err() {
                self.propagator.undo();
                self.propagator.assume(binary, direction.opposite())?;
                self.propagator.commit();
                self.findings += 1;
                return Ok(());
            }
            match direction {
                Direction::Down => self.remember_bounds(),
                Direction::Up => agreed = self.compare_bounds(binary, values.lower),
            }
            self.undo_and_strengthen(binary, values, direction);
        }
        for (column, bounds) in agreed {
            self.narrow(column, bounds);
        }
        self.propagator.propagate()?;
        self.propagator.commit();
        Ok(())
    }

    fn remember_bounds(&mut self) {
        for change in self.propagator.changes() {
            self.when_down[change.column] = self.propagator.bounds()[change.column];
            self.narrowed.push(change.column);
        }
    }

    /// Notes the columns that follow the binary, and returns the bounds that hold either way.
    fn compare_bounds(&mut self, binary: usize, low_value: f64) -> Vec<(usize, Interval)> {
        let mut agreed = Vec::new();
        for column in self.propagator.changes().iter().map(|change| change.column) {
            let (down, up) = (self.when_down[column], self.propagator.bounds()[column]);
            if column == binary || down == Interval::ALL {
                continue;
            }
            agreed.push((column, down.hull(up)));
            let (from, to) = (down.nearest(0.0), up.nearest(0.0));
            if down.is_point()
                && up.is_point()
                && (to - from).abs() > LEAST_SLACK
                && self.problem.is_movable(column)
                && self.problem.can_move_cost(column, to - from)
                && !std::mem::replace(&mut self.replaced[column], true)
            {
                let (offset, factor) = (from - (to - from) * low_value, to - from);
                self.equivalences.push(Equivalence { column, binary, offset, factor });
                self.findings += 1;
            }
        }
        agreed
    }

    fn narrow(&mut self, column: usize, bounds: Interval) {
        for direction in Direction::BOTH {
            let (old, limit) = (self.propagator.bounds()[column], bounds.limit(direction));
            let integer = self.problem.columns[column].integer;
            if (integer && limit < old.limit(direction)) || old.gains_from(direction, limit) {
                self.propagator.narrow(column, direction, limit);
                self.findings += usize::from(integer);
            }
        }
    }

    /// Ends the probe that sent the binary in this direction, and tightens the rows it left slack.
    fn undo_and_strengthen(&mut self, binary: usize, values: Interval, direction: Direction) {
        let rows: Vec<usize> = self.propagator.rows_of(binary).collect();
        let slack = |row| Some((row, self.propagator.sure_slack(row, LEAST_SLACK)?));
        let slack_rows: Vec<_> = rows.into_iter().filter_map(slack).collect();
        self.propagator.undo();
        for (row, (side, slack, noise)) in slack_rows {
            let Some(entry) = self.problem.matrix.find(row, binary) else { continue };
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
                self.propagator.add_term(row, binary, amount, origin);
                self.problem.set_coefficient(entry, entry.value + amount);
                self.problem.shift_sides(row, amount * origin, LAST_DIGIT * slack);
                self.findings += 1;
            }
        }
    }

    fn finish(self) -> Progress {
        let problem = self.problem;
        for (column, &bounds) in self.propagator.bounds().iter().enumerate() {
            let state = &problem.columns[column];
            if state.alive && (state.integer || state.is_input || bounds.is_point()) {
                problem.tighten(column, bounds, 0.0)?;
            }
        }
        for Equivalence { column, binary, offset, factor } in self.equivalences {
            // A column that has lost one of its two values has fixed the binary, or will.
            let values = problem.columns[binary].bounds.times(factor).shifted(offset);
            let open = problem.columns[column].bounds.widened(ZERO).contains(values);
            if open && problem.columns[binary].alive {
                let noise = LAST_DIGIT * values.magnitude();
                problem.replace_column(column, offset, noise, &[(binary, factor)]);
            }
        }
        Ok(())
    }
}
