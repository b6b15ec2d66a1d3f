//! Rows: what a side leaves for one column when the others do their best. Their cuts need sums of
//! several rows, and are in `cuts::rows`.

use crate::domain::{Domain, Empty, Limit, Marks, Narrowing, Reason};
use crate::index::{Col, Id, RowId};
use crate::numerics::interval::Side;
use crate::numerics::tolerance::{FEASIBILITY, INTEGRALITY, LARGEST_BOUND, ROUNDING, slack};

/// A continuous column's bound must take this share off its range to be worth following.
const LEAST_SHRINKAGE: f64 = 0.03;

/// What a side of a row leaves when every term is as far from it as it can be.
struct Room {
    /// Without the unbounded terms, and widened by the rounding in the others.
    amount: f64,
    unbounded: u32,
    /// The widest range of any one term.
    widest: f64,
}

#[inline(always)]
fn room(domain: &Domain, row: RowId, side: Side) -> Room {
    let (bounds, limit) = (domain.bounds(), side.sign() * domain.rows.sides(row)[side as usize]);
    let (mut least, mut size, mut unbounded, mut widest) = (0.0, limit.abs(), 0, 0.0);
    for (column, entry) in domain.rows.terms(row) {
        let entry = side.sign() * entry;
        let (a, b) = (entry * bounds[column][0], entry * bounds[column][1]);
        let (low, high) = (if a < b { a } else { b }, if a > b { a } else { b });
        let is_bounded = low > f64::NEG_INFINITY;
        let term = if is_bounded { low } else { 0.0 };
        (least, size, unbounded) =
            (least + term, size + term.abs(), unbounded + u32::from(!is_bounded));
        widest = if high - low > widest { high - low } else { widest };
    }
    Room { amount: limit - least + ROUNDING * size, unbounded, widest }
}

pub(super) fn propagate(domain: &mut Domain, row: RowId) -> Narrowing {
    domain.catch_up_rows();
    for side in Side::BOTH {
        if domain.rows.may_narrow(row, side) {
            let (mark, work) = (domain.mark(), domain.work);
            let narrowing =
                domain.because(Reason::Row(row, side), |domain| propagate_side(domain, row, side));
            if domain.rows.is_learnt(row) {
                domain.rows.learnt_work += domain.work - work;
                domain.nogoods.failures += u64::from(narrowing.is_err());
                domain.nogoods.deductions += u64::from(domain.mark() > mark);
                if narrowing.is_err() || domain.mark() > mark {
                    domain.rows.note_use(row);
                }
            }
            narrowing?;
        }
    }
    Ok(())
}

/// No column can move from its best bound by more than the room. If one has no such bound, only
/// that one is limited.
#[inline]
fn propagate_side(domain: &mut Domain, row: RowId, row_side: Side) -> Narrowing {
    let (Room { amount, unbounded, widest }, length) =
        (room(domain, row, row_side), domain.rows.terms(row).len());
    domain.work += 10 + 2 * length as u64;
    if unbounded == 0 && amount < -FEASIBILITY {
        return Err(Empty);
    }
    if unbounded > 1 || amount >= widest {
        return Ok(());
    }
    let has_unbounded = unbounded == 1;
    let room = if has_unbounded { amount } else { amount.max(0.0) };
    domain.work += 2 * length as u64;
    let mut next = 0;
    loop {
        let ((columns, entries), bounds) = (domain.rows.slices(row), domain.bounds());
        let is_too_wide = |(&column, entry): (&u32, &f64)| {
            let [lower, upper, ..] = bounds[Col::new(column as usize)];
            has_unbounded || entry.abs() * (upper - lower) > room
        };
        let Some(skipped) = columns[next..].iter().zip(&entries[next..]).position(is_too_wide)
        else {
            return Ok(());
        };
        let (column, entry) = (Col::new(columns[next + skipped] as usize), entries[next + skipped]);
        next += skipped + 1;
        let side = row_side.times(entry);
        let best = domain.bound(column, side.opposite());
        if has_unbounded == best.is_infinite() {
            let start = if has_unbounded { 0.0 } else { best };
            derive(domain, column, side, start + side.sign() * room / entry.abs(), entry.abs())?;
        }
    }
}

/// Takes in a bound that a row implies, if it is worth it.
#[inline]
fn derive(domain: &mut Domain, column: Col, side: Side, value: f64, entry: f64) -> Narrowing {
    let (sign, old, other) =
        (side.sign(), domain.bound(column, side), domain.bound(column, side.opposite()));
    if value.abs() > LARGEST_BOUND {
        return Ok(());
    }
    if domain.problem.is_integer[column] {
        let margin = INTEGRALITY.max(FEASIBILITY / entry).min(0.5);
        return domain.tighten(column, side, sign * (sign * value + margin).floor() + 0.0);
    }
    let range = (old - other).abs().min(value.abs().max(old.abs()).max((value - other).abs()));
    if sign * (old - value) <= LEAST_SHRINKAGE * range.min(LARGEST_BOUND) + 1e2 * slack(value) {
        return Ok(());
    }
    // The row itself decides whether it can hold; a crossing here is within its tolerance.
    domain.tighten(column, side, sign * (sign * value).max(sign * other))?;
    if let Some(block) = domain.problem.block_of[column] {
        domain.due.blocks.add(block);
    }
    Ok(())
}

/// A failure does not need the bounds that it has room to do without.
pub(super) fn explain(
    domain: &Domain,
    row: RowId,
    side: Side,
    moved: Option<Limit>,
    marks: &mut Marks,
) {
    let mut spare = if moved.is_none() && domain.obstacle.is_none() {
        -room(domain, row, side).amount - FEASIBILITY
    } else {
        0.0
    };
    for (column, entry) in domain.rows.terms(row) {
        let end = side.times(entry).opposite();
        let (limit, root) = (Limit::Bound(column, end), domain.at_root(column).end(end));
        let loss = (entry * (domain.bound(column, end) - root)).abs() * (1.0 + ROUNDING);
        if loss < spare {
            spare -= loss;
        } else if moved != Some(limit.opposite()) {
            marks.mark(domain, limit);
        }
    }
}
