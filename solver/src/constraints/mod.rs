//! The kinds of constraint. Each module owns what its kind deduces from a domain (`propagate`), why
//! (`explain`), its own cuts (`separate`), and how it splits a node (`branch`).
//!
//! This module only dispatches to them. It is the one propagator: probing, separation and the tree
//! all call it.

pub mod block;
mod candidate;
pub mod chain;
pub mod concave;
pub mod curve;
pub mod driver;
mod exclusion;
mod grid;
pub mod integer;
mod linear;
pub mod nogood;
pub mod set;
pub mod switch;
pub mod zigzag;

pub use candidate::{Candidate, Restriction, Subject};

use breakline_lp::Status;

use crate::domain::{Domain, Empty, Limit, Marks, Narrowing, Reason};
use crate::index::{BlockId, Col, Id};
use crate::relaxation::Relaxation;

pub fn restrict(domain: &mut Domain, restriction: Restriction) -> Narrowing {
    match restriction {
        Restriction::Bound { column, side, value } => domain.state(column, side, value),
        Restriction::Region { block, region } => block::narrow(domain, block, region),
        Restriction::Members { set, first, last } => {
            set::keep(domain, set, first as usize, last as usize)
        }
        Restriction::Segments { axis, first, last } => {
            zigzag::keep(domain, axis, first as usize, last as usize)
        }
    }
}

/// Draws the consequences of the changes so far, for as long as that stays cheap.
pub fn propagate(domain: &mut Domain) -> Narrowing {
    const PASSES: u64 = 16;
    let work_limit = domain.work + PASSES * (domain.problem.rows.nonzeros() + 100) as u64;
    loop {
        if let Some(axis) = domain.due.axes.take() {
            domain.because(Reason::Axis(axis), |domain| zigzag::propagate(domain, axis))?;
        } else if let Some(set) = domain.due.sets.take() {
            domain.because(Reason::Set(set), |domain| set::propagate(domain, set))?;
        } else if let Some(id) = domain.due.blocks.take() {
            domain.because(Reason::Coordinates(id), |domain| block::propagate(domain, id))?;
        } else if let Some(row) = domain.due.rows.take() {
            if domain.work < work_limit {
                linear::propagate(domain, row)?;
            }
        } else if let Some(limit) = domain.due.limits.pop() {
            nogood::propagate(domain, limit)?;
        } else {
            return Ok(());
        }
    }
}

/// Restricts and then propagates.
#[inline]
pub fn assume(domain: &mut Domain, restriction: Restriction) -> Narrowing {
    restrict(domain, restriction)?;
    propagate(domain)
}

/// Propagates and then solves.
#[inline]
pub fn propagate_and_solve(relaxation: &mut Relaxation<'_>, cutoff: f64, pivots: u64) -> Status {
    match propagate(&mut relaxation.domain) {
        Ok(()) => relaxation.solve(cutoff, pivots),
        Err(Empty) => Status::Infeasible,
    }
}

/// Marks the limits from which a reason moved another or, with none given, failed. The domain must
/// be as it was then.
pub fn explain(domain: &Domain, reason: Reason, moved: Option<Limit>, marks: &mut Marks) {
    match reason {
        Reason::Given => marks.is_spoilt = true,
        Reason::Row(row, side) => linear::explain(domain, row, side, moved, marks),
        Reason::Region(id) => block::explain_bound(domain, id, moved, marks),
        Reason::Coordinates(id) => block::explain_region(domain, id, marks),
        Reason::Set(set) => set::explain(domain, set, marks),
        Reason::Axis(axis) => zigzag::explain(domain, axis, marks),
        Reason::Nogood(nogood) => nogood::explain(domain, nogood, moved, marks),
    }
}

/// After an optimal solve, removes the values and pieces whose reduced cost alone would lift the
/// bound to `cutoff`. The LP's solution stays optimal. Returns whether anything went. Unless
/// `everything` is asked for, only what has been repriced is looked at.
pub fn fix_by_reduced_costs(
    relaxation: &mut Relaxation<'_>,
    cutoff: f64,
    everything: bool,
) -> Result<bool, Empty> {
    /// Trimming a region by less saves the LP nothing, and every node below has to repeat it.
    const LARGEST_KEPT: f64 = 0.7;
    if cutoff.is_infinite() {
        return Ok(false);
    }
    let Relaxation { lp, domain, problem, .. } = relaxation;
    let (mark, cutoff, mut narrowing) = (domain.mark(), cutoff - problem.offset, Ok(()));
    let is_root = everything && mark == 0;
    lp.for_each_costly(cutoff, everything, |costly| {
        narrowing = narrowing.and_then(|()| match costly {
            breakline_lp::Costly::Column { column, start, reach } => {
                integer::limit(domain, Col::new(column), start, reach)
            }
            breakline_lp::Costly::Block { block, cheap } => {
                let id = BlockId::new(block);
                let (old, new) =
                    (domain.region(id), problem.blocks[id].around(cheap, domain.region(id)));
                let is_slight =
                    !is_root && block::size(new) as f64 > LARGEST_KEPT * block::size(old) as f64;
                if is_slight { Ok(()) } else { block::narrow(domain, id, new) }
            }
        });
    });
    narrowing?;
    problem.axes.ids().try_for_each(|axis| zigzag::trim(domain, lp, axis, cutoff))?;
    Ok(domain.mark() > mark)
}
