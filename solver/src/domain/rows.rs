//! The rows that propagate, the problem's and the learnt ones, with their activities.
//!
//! Activities follow each bound as it moves, and catch up with undone ones only when the next moves.
//! They decide no more than which rows are worth a look: a deduction comes from a fresh sum.

use std::sync::Arc;

use super::agenda::Agenda;
use super::{Bounds, Domain, Reason};
use crate::index::{Col, Id, Per, RowId};
use crate::numerics::interval::Side;
use crate::problem::Problem;

pub const MOST_LEARNT_ROWS: usize = 64;

#[derive(Clone, Copy, Debug, Default)]
struct Activity {
    /// Per side, the activity times its sign when the terms are as far from that side as they can be:
    /// the sum of the finite ones, and the number of the others.
    least: [f64; 2],
    unbounded: [i32; 2],
    /// Per side, its value times its sign.
    limits: [f64; 2],
    /// No term spans more than this, so a row with more room narrows nothing.
    widest: f64,
}

impl Activity {
    #[inline(always)]
    fn may_narrow(&self, side: Side) -> bool {
        let side = side as usize;
        (self.limits[side] - self.least[side] < self.widest) & (self.unbounded[side] <= 1)
    }
}

/// The row `terms <= upper`.
#[derive(Clone, Debug, Default)]
struct Learnt {
    columns: Vec<u32>,
    entries: Vec<f64>,
    upper: f64,
    was_used: bool,
}

#[derive(Clone, Debug)]
pub struct Rows {
    problem: Arc<Problem>,
    activities: Per<RowId, Activity>,
    /// The bounds that the activities count with, and the columns for which those may be old.
    counted: Per<Col, [f64; 2]>,
    outdated: Agenda<Col>,
    learnt: Vec<Learnt>,
    /// Per column, its entries in learnt rows. Empty while there are none.
    learnt_entries: Vec<Vec<(RowId, f64)>>,
    hand: usize,
    /// The effort that has gone into learnt rows.
    pub learnt_work: u64,
}

#[inline(always)]
fn finite_part(bound: f64) -> (f64, i32) {
    if bound.is_finite() { (bound, 0) } else { (0.0, 1) }
}

impl Rows {
    pub fn new(problem: Arc<Problem>, bounds: &Bounds) -> Rows {
        let mut rows = Rows {
            activities: Per::filled(problem.sides.len(), Activity::default()),
            counted: Per::default(),
            outdated: Agenda::new(bounds.len()),
            learnt: Vec::new(),
            learnt_entries: Vec::new(),
            hand: 0,
            learnt_work: 0,
            problem,
        };
        rows.recount(bounds);
        rows
    }

    #[inline(always)]
    fn learnt(&self, row: RowId) -> Option<&Learnt> {
        row.index().checked_sub(self.problem.sides.len()).map(|slot| &self.learnt[slot])
    }

    pub fn is_learnt(&self, row: RowId) -> bool {
        self.learnt(row).is_some()
    }

    #[inline(always)]
    pub fn slices(&self, row: RowId) -> (&[u32], &[f64]) {
        match self.learnt(row) {
            Some(learnt) => (&learnt.columns, &learnt.entries),
            None => self.problem.rows.slices(row.index()),
        }
    }

    #[inline(always)]
    pub fn terms(&self, row: RowId) -> impl ExactSizeIterator<Item = (Col, f64)> + '_ {
        let (columns, entries) = self.slices(row);
        columns.iter().zip(entries).map(|(&column, &entry)| (Col::new(column as usize), entry))
    }

    #[inline(always)]
    pub fn sides(&self, row: RowId) -> [f64; 2] {
        self.learnt(row)
            .map_or_else(|| self.problem.sides[row], |learnt| [f64::NEG_INFINITY, learnt.upper])
    }

    #[inline(always)]
    pub fn may_narrow(&self, row: RowId, side: Side) -> bool {
        self.activities[row].may_narrow(side)
    }

    /// About the distance that the activity must keep from one side.
    pub fn margin(&self, row: RowId, side: Side) -> f64 {
        let (Activity { least, limits, unbounded, .. }, other) =
            (self.activities[row], side.opposite() as usize);
        if unbounded[other] > 0 { f64::NEG_INFINITY } else { limits[side as usize] + least[other] }
    }

    /// Computes every activity afresh, for bounds that will not be loosened again.
    pub fn recount(&mut self, bounds: &Bounds) {
        self.outdated.clear();
        self.counted = bounds.iter().map(|bounds| [bounds[0], bounds[1]]).collect();
        for row in self.activities.ids() {
            self.activities[row] = self.count(row, bounds);
        }
    }

    fn count(&self, row: RowId, widest_bounds: &Bounds) -> Activity {
        let [lower, upper] = self.sides(row);
        let mut activity = Activity { limits: [-lower, upper], ..Activity::default() };
        for (column, entry) in self.terms(row) {
            for side in Side::BOTH {
                let (bound, unbounded) =
                    finite_part(self.counted[column][side.times(entry).opposite() as usize]);
                activity.least[side as usize] += side.sign() * entry * bound;
                activity.unbounded[side as usize] += unbounded;
            }
            activity.widest = activity
                .widest
                .max(entry.abs() * (widest_bounds[column][1] - widest_bounds[column][0]));
        }
        activity
    }

    /// Notes that a column's bounds have changed without [`Rows::follow`].
    #[inline(always)]
    pub fn note(&mut self, column: Col) {
        self.outdated.add(column);
    }

    /// Returns the effort.
    #[inline(always)]
    pub fn catch_up(&mut self, bounds: &Bounds) -> u64 {
        let mut work = 0;
        while let Some(column) = self.outdated.take() {
            for side in Side::BOTH {
                let bound = bounds[column][side as usize];
                if bound != self.counted[column][side as usize] {
                    work += self.account(column, side, bound, |_, _| {});
                }
            }
        }
        work
    }

    /// Counts with a tighter bound, and lists the rows that may now narrow something. Returns the effort.
    #[inline(always)]
    pub fn follow(&mut self, column: Col, side: Side, bound: f64, due: &mut Agenda<RowId>) -> u64 {
        self.account(column, side, bound, |row, may_narrow| due.add_if(row, may_narrow))
    }

    #[inline(always)]
    fn account(
        &mut self,
        column: Col,
        side: Side,
        bound: f64,
        mut visit: impl FnMut(RowId, bool),
    ) -> u64 {
        let (old, new) = (
            finite_part(std::mem::replace(&mut self.counted[column][side as usize], bound)),
            finite_part(bound),
        );
        let (gain, unbounded) = (side.sign() * (new.0 - old.0), new.1 - old.1);
        let activities = &mut *self.activities;
        let mut update = |row: RowId, entry: f64| {
            let (activity, side) = (&mut activities[row.index()], side.times(entry).opposite());
            activity.least[side as usize] -= entry.abs() * gain;
            activity.unbounded[side as usize] += unbounded;
            visit(row, activity.may_narrow(side));
        };
        let (rows, entries) = self.problem.columns.slices(column.index());
        for (&row, &entry) in rows.iter().zip(entries) {
            update(RowId::new(row as usize), entry);
        }
        let own = rows.len();
        let Some(learnt) = self.learnt_entries.get(column.index()) else { return 2 * own as u64 };
        for &(row, entry) in learnt {
            update(row, entry);
        }
        self.learnt_work += 2 * learnt.len() as u64;
        2 * (own + learnt.len()) as u64
    }

    pub fn count_learnt(&self) -> usize {
        self.learnt.len()
    }

    pub fn forget(&mut self) {
        self.activities = self.activities.iter().take(self.problem.sides.len()).copied().collect();
        (self.learnt, self.learnt_entries, self.hand) = (Vec::new(), Vec::new(), 0);
    }

    pub fn note_use(&mut self, row: RowId) {
        self.learnt[row.index() - self.problem.sides.len()].was_used = true;
    }

    /// Empties the place of a learnt row that has been of no use for long, or makes a new one.
    fn make_room(&mut self, is_needed: impl Fn(RowId) -> bool) -> Option<RowId> {
        if self.learnt.len() < MOST_LEARNT_ROWS {
            self.learnt.push(Learnt::default());
            return Some(self.activities.push(Activity::default()));
        }
        while std::mem::take(&mut self.learnt[self.hand].was_used) {
            self.hand = (self.hand + 1) % MOST_LEARNT_ROWS;
        }
        let (row, slot) = (RowId::new(self.problem.sides.len() + self.hand), self.hand);
        self.hand = (self.hand + 1) % MOST_LEARNT_ROWS;
        (!is_needed(row)).then(|| {
            for column in self.learnt[slot].columns.drain(..) {
                self.learnt_entries[column as usize].retain(|entry| entry.0 != row);
            }
            self.learnt[slot].entries.clear();
            row
        })
    }
}

impl Domain {
    /// Stores the row `terms <= upper`, which every better solution satisfies.
    pub fn learn_row(&mut self, terms: &[(Col, f64)], upper: f64) {
        let (rows, trail) = (&mut self.rows, &self.trail);
        let is_needed = |row| trail.iter().any(|entry| entry.1 == Reason::Row(row, Side::Upper));
        let Some(row) = rows.make_room(is_needed) else { return };
        rows.learnt_entries.resize(self.bounds.len(), Vec::new());
        let learnt = &mut rows.learnt[row.index() - self.problem.sides.len()];
        learnt.upper = upper;
        for &(column, entry) in terms {
            learnt.columns.push(column.index() as u32);
            learnt.entries.push(entry);
            rows.learnt_entries[column.index()].push((row, entry));
        }
        rows.activities[row] = rows.count(row, &self.root.0);
    }
}
