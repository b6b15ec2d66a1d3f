//! Propagation through a row: what its sides leave for one column when the others do their best.

use super::{Domain, Empty, Narrowing, Side};
use crate::numerics::tolerance::{INTEGRALITY, LARGEST_BOUND, ROUNDING, slack};

/// A continuous column's bound must take this share off its range to be worth following.
const LEAST_SHRINKAGE: f64 = 0.03;

/// The extreme of a row's activity in one direction.
#[derive(Clone, Copy, Default)]
struct Extreme {
    /// The sum of the finite terms, and of their sizes.
    sum: f64,
    magnitude: f64,
    infinite_terms: u32,
}

impl Extreme {
    #[inline(always)]
    fn add_finite(&mut self, term: f64) {
        self.sum += term;
        self.magnitude += term.abs();
    }

    #[inline(always)]
    fn add(&mut self, term: f64) {
        self.add_finite(if term.is_finite() { term } else { 0.0 });
        self.infinite_terms += u32::from(!term.is_finite());
    }
}

impl Domain {
    /// The row's least and greatest activity, and the widest range of any one term.
    #[inline(always)]
    fn extremes(&self, row: usize, add: impl Fn(&mut Extreme, f64)) -> (Extreme, Extreme, f64) {
        let (mut least, mut most, mut widest) = (Extreme::default(), Extreme::default(), 0.0);
        let bounds = &self.bounds[..];
        for (column, entry) in self.problem.rows.line(row) {
            let (a, b) = (entry * bounds[column][0], entry * bounds[column][1]);
            let (low, high) = (if a < b { a } else { b }, if a > b { a } else { b });
            add(&mut least, low);
            add(&mut most, high);
            widest = if high - low > widest { high - low } else { widest };
        }
        (least, most, widest)
    }

    pub(super) fn propagate_row(&mut self, row: usize) -> Narrowing {
        let (mut least, mut most, mut widest) = self.extremes(row, Extreme::add_finite);
        if widest.is_infinite() {
            (least, most, widest) = self.extremes(row, Extreme::add);
        }
        self.work += 10 + 2 * self.problem.rows.length(row) as u64;
        for (side, extreme) in [(Side::Upper, least), (Side::Lower, most)] {
            let room = side.sign() * (self.problem.sides[row][side as usize] - extreme.sum);
            if extreme.infinite_terms == 0 && room < -slack(extreme.magnitude) {
                return Err(Empty);
            }
            if extreme.infinite_terms <= 1 && room < widest {
                self.share_room(
                    row,
                    side,
                    room + ROUNDING * (extreme.magnitude + room.abs()),
                    extreme.infinite_terms == 1,
                )?;
            }
        }
        Ok(())
    }

    /// No column can move from its best bound by more than the row's room. If one has no such
    /// bound, only that one is limited.
    fn share_room(
        &mut self,
        row: usize,
        row_side: Side,
        room: f64,
        has_unbounded: bool,
    ) -> Narrowing {
        let room = if has_unbounded { room } else { room.max(0.0) };
        self.work += 2 * self.problem.rows.length(row) as u64;
        let mut next = 0;
        loop {
            let ((columns, entries), bounds) = (self.problem.rows.slices(row), &self.bounds[..]);
            let is_too_wide = |(&column, entry): (&u32, &f64)| {
                has_unbounded
                    || entry.abs() * (bounds[column as usize][1] - bounds[column as usize][0])
                        > room
            };
            let Some(skipped) = columns[next..].iter().zip(&entries[next..]).position(is_too_wide)
            else {
                return Ok(());
            };
            let (column, entry) = (columns[next + skipped] as usize, entries[next + skipped]);
            next += skipped + 1;
            let side = if entry > 0.0 { row_side } else { row_side.opposite() };
            let best = self.bounds[column][side.opposite() as usize];
            if has_unbounded == best.is_infinite() {
                let start = if has_unbounded { 0.0 } else { best };
                self.derive(column, side, start + side.sign() * room / entry.abs(), entry.abs())?;
            }
        }
    }

    /// Takes in a bound that a row implies, if it is worth it.
    #[inline]
    fn derive(&mut self, column: usize, side: Side, value: f64, entry: f64) -> Narrowing {
        let (sign, old) = (side.sign(), self.bounds[column][side as usize]);
        if value.abs() > LARGEST_BOUND {
            return Ok(());
        }
        if self.problem.is_integer[column] {
            let margin = INTEGRALITY.max(slack(0.0) / entry).min(0.5);
            return self.tighten(column, side, sign * (sign * value + margin).floor() + 0.0);
        }
        let other = self.bounds[column][side.opposite() as usize];
        let range = (self.upper(column) - self.lower(column))
            .min(value.abs().max(old.abs()).max((value - other).abs().min(LARGEST_BOUND)));
        if sign * (old - value) <= LEAST_SHRINKAGE * range.min(LARGEST_BOUND) + 1e2 * slack(value) {
            return Ok(());
        }
        // The row itself decides whether it can hold; a crossing here is within its tolerance.
        self.tighten(column, side, sign * (sign * value).max(sign * other))?;
        if let Some(graph) = self.problem.graph_of[column] {
            self.due_graphs.add(graph as usize);
        }
        Ok(())
    }
}
