//! Between what the domain holds and the facts that are saved.
//!
//! A saved fact is imposed like a branch, never replayed, so the domain need not be as it was.

use breakline_lp::Region;

use crate::checkpoint::subtree::Fact;
use crate::constraints::{self, Restriction};
use crate::domain::{Change, Domain, Narrowing};
use crate::index::{AxisId, BlockId, Col, Id, SetId};
use crate::numerics::interval::Side;
use crate::problem::Problem;

const EVERYWHERE: Region = Region { first: [0; 2], last: [u32::MAX; 2], without: Region::NO_POINT };

fn number(id: impl Id) -> u32 {
    id.index() as u32
}

fn side(is_upper: bool) -> Side {
    Side::BOTH[usize::from(is_upper)]
}

pub fn of_change(change: Change) -> Fact {
    match change {
        Change::Bound { column, which, is_in_lp, value } => {
            let (column, is_upper) = (number(column), which % 2 == 1);
            match is_in_lp {
                true => Fact::Bound { column, is_upper, value },
                false => Fact::Implied { column, is_upper, value },
            }
        }
        Change::End { block, axis, side, index } => {
            Fact::End { block: number(block), axis, is_upper: side == Side::Upper, index }
        }
        Change::Without { block, point } => of_restriction(Restriction::Region {
            block,
            region: Region { without: point, ..EVERYWHERE },
        }),
    }
}

pub fn of_restriction(restriction: Restriction) -> Fact {
    match restriction {
        Restriction::Bound { column, side, value } => {
            Fact::Bound { column: number(column), is_upper: side == Side::Upper, value }
        }
        Restriction::Region { block, region: Region { first, last, without } } => {
            let without = (without != Region::NO_POINT).then_some(without);
            Fact::Region { block: number(block), first, last, without }
        }
        Restriction::Members { set, first, last } => {
            Fact::Members { set: number(set), first, last }
        }
        Restriction::Segments { axis, first, last } => {
            Fact::Segments { axis: number(axis), first, last }
        }
    }
}

/// All that sets a domain apart from its problem's own.
pub fn of_domain(domain: &Domain) -> Vec<Fact> {
    let (problem, mut facts) = (&domain.problem, Vec::new());
    for (block, shape) in problem.blocks.entries() {
        let region = domain.region(block);
        if region != shape.points.whole() {
            facts.push(of_restriction(Restriction::Region { block, region }));
        }
    }
    for id in problem.cost.ids() {
        for (is_upper, own) in [(false, problem.lower[id]), (true, problem.upper[id])] {
            let (stated, known) =
                (domain.stated(id)[usize::from(is_upper)], domain.bound(id, side(is_upper)));
            let column = number(id);
            facts.extend((stated != own).then_some(Fact::Bound {
                column,
                is_upper,
                value: stated,
            }));
            facts.extend((known != stated).then_some(Fact::Implied {
                column,
                is_upper,
                value: known,
            }));
        }
    }
    facts
}

/// The fact as a branch, unless it is none or does not fit the problem.
pub fn restriction(fact: Fact, problem: &Problem) -> Option<Restriction> {
    let on_block = |block: u32, region: Region| {
        let points = &problem.blocks.get(block as usize)?.points;
        let fits = region.without == Region::NO_POINT || (region.without as usize) < points.count();
        fits.then_some(Restriction::Region { block: BlockId::new(block as usize), region })
    };
    match fact {
        Fact::Bound { column, is_upper, value } => {
            let fits = problem.block_of.get(column as usize)?.is_none() && value.is_finite();
            let column = Col::new(column as usize);
            fits.then_some(Restriction::Bound { column, side: side(is_upper), value })
        }
        Fact::Implied { .. } => None,
        Fact::End { block, axis, is_upper, index } => {
            let mut region = EVERYWHERE;
            let ends = if is_upper { &mut region.last } else { &mut region.first };
            *ends.get_mut(usize::from(axis))? = index;
            on_block(block, region)
        }
        Fact::Region { block, first, last, without } => {
            on_block(block, Region { first, last, without: without.unwrap_or(Region::NO_POINT) })
        }
        Fact::Members { set, first, last } => {
            let fits =
                first <= last && (last as usize) < problem.sets.get(set as usize)?.members.len();
            fits.then_some(Restriction::Members { set: SetId::new(set as usize), first, last })
        }
        Fact::Segments { axis, first, last } => {
            let points = problem.axes.get(axis as usize)?.weights.len();
            let fits = first <= last && (last as usize) + 1 < points;
            fits.then_some(Restriction::Segments { axis: AxisId::new(axis as usize), first, last })
        }
    }
}

/// Narrows the domain by the facts. Returns nothing if one does not fit the problem.
pub fn impose(facts: &[Fact], domain: &mut Domain) -> Option<Narrowing> {
    for &fact in facts {
        let narrowing = match fact {
            Fact::Implied { column, is_upper, value } => {
                let fits = (column as usize) < domain.problem.cost.len() && value.is_finite();
                fits.then(|| domain.tighten(Col::new(column as usize), side(is_upper), value))?
            }
            _ => constraints::restrict(domain, restriction(fact, &domain.problem)?),
        };
        if narrowing.is_err() {
            return Some(narrowing);
        }
    }
    Some(Ok(()))
}
