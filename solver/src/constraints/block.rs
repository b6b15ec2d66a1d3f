//! What curves and grids share: a region bounds the coordinates, their bounds narrow the region,
//! and a branch splits it at a breakpoint.

use breakline_lp::Region;

use super::curve::{self, Halves};
use super::{Candidate, Restriction, Subject, grid};
use crate::domain::{Domain, Empty, Limit, Marks, Narrowing, Reason};
use crate::index::{BlockId, Id, PointId};
use crate::numerics::interval::{Interval, Side};
use crate::numerics::tolerance::{ZERO, slack};
use crate::problem::Block;
use crate::relaxation::Relaxation;

/// Outputs are followed only in regions of at most this many points, since each takes a scan.
const LARGEST_SCAN: usize = 256;

pub fn size(region: Region) -> usize {
    (0..2).map(|axis| (region.last[axis] - region.first[axis] + 1) as usize).product()
}

/// Intersects a block's region with another.
#[inline]
pub fn narrow(domain: &mut Domain, id: BlockId, other: Region) -> Narrowing {
    let old = domain.region(id);
    let region = Region {
        first: [0, 1].map(|axis| old.first[axis].max(other.first[axis])),
        last: [0, 1].map(|axis| old.last[axis].min(other.last[axis])),
        without: old.without.min(other.without),
    };
    if region == old {
        return Ok(());
    }
    let is_crossed = region.first[0] > region.last[0] || region.first[1] > region.last[1];
    if is_crossed
        || (region.without != Region::NO_POINT
            && domain.problem.blocks[id].within(region).next().is_none())
    {
        return Err(Empty);
    }
    domain.set_region(id, region);
    domain.because(Reason::Region(id), |domain| bound_coordinates(domain, id, region))
}

/// The least and greatest value of a coordinate in a region, unless that is dear or of no use.
#[inline(always)]
pub fn range(domain: &Domain, block: &Block, which: usize, region: Region) -> Option<Interval> {
    let values = block.points.coordinate(which);
    let is_switch = block.switch.is_some() && which + 1 == block.columns().len();
    if block.may_be_off(region) && (which == 0 || is_switch) {
        let last = region.last[0] as usize;
        Some(Interval::between(values[last.min(1)], values[last]).hull(Interval::point(values[0])))
    } else if which < block.inputs() {
        let [lower, upper] =
            [region.first[which], region.last[which]].map(|end| block.axis(which)[end as usize]);
        Some(Interval { lower, upper })
    } else if is_switch {
        Some(Interval::point(values[region.last[0] as usize]))
    } else {
        let is_followed =
            domain.problem.column(block.column(which)).len() > 0 && size(region) <= LARGEST_SCAN;
        is_followed.then(|| {
            block
                .within(region)
                .fold(Interval::EMPTY, |range, point| range.hull(Interval::point(values[point])))
        })
    }
}

fn bound_coordinates(domain: &mut Domain, id: BlockId, region: Region) -> Narrowing {
    let count = domain.problem.blocks[id].columns().len();
    for which in 0..count {
        let block = &domain.problem.blocks[id];
        let column = block.column(which);
        let Some(range) = range(domain, block, which, region) else { continue };
        domain.work +=
            if which < block.inputs() { 0 } else { size(region).min(LARGEST_SCAN) as u64 };
        domain.tighten(column, Side::Lower, range.lower)?;
        domain.tighten(column, Side::Upper, range.upper)?;
    }
    Ok(())
}

/// Whether a point's coordinate is on the right side of one of its bounds.
#[inline(always)]
fn is_within(domain: &Domain, block: &Block, which: usize, side: Side, point: PointId) -> bool {
    let bound = domain.bound(block.column(which), side);
    side.sign() * (block.points.coordinate(which)[point] - bound) <= slack(bound)
}

/// Drops the pieces at the edges of the region that the coordinates' bounds leave no room for.
pub(super) fn propagate(domain: &mut Domain, id: BlockId) -> Narrowing {
    let (block, region) = (&domain.problem.blocks[id], domain.region(id));
    // Narrowing a passive block costs a pivot, and gains nothing until the search has needed it.
    if region.without != Region::NO_POINT
        || (region == block.points.whole() && domain.problem.is_passive(block))
    {
        return Ok(());
    }
    let mut work = 30;
    let kept = if block.may_be_off(region) {
        let off = PointId::new(0);
        let may_stay_off = (0..block.columns().len()).all(|which| {
            Side::BOTH.into_iter().all(|side| is_within(domain, block, which, side, off))
        });
        let on = (region.last[0] > 0)
            .then(|| allowed(domain, block, Region { first: [1, 0], ..region }, &mut work))
            .flatten();
        if may_stay_off {
            Some(Region { last: on.map_or([0, 0], |on| on.last), ..region })
        } else {
            on
        }
    } else {
        allowed(domain, block, region, &mut work)
    };
    domain.work += work;
    narrow(domain, id, kept.ok_or(Empty)?)
}

#[inline]
fn allowed(domain: &Domain, block: &Block, mut region: Region, work: &mut u64) -> Option<Region> {
    for (which, column) in block.columns().enumerate() {
        if which < block.inputs() {
            (region.first[which], region.last[which]) =
                covering(block, which, region, domain.interval(column))?;
        } else if block.switch.is_some() && which + 1 == block.columns().len() {
            let point = PointId::new(region.last[0] as usize);
            Side::BOTH
                .into_iter()
                .all(|side| is_within(domain, block, which, side, point))
                .then_some(())?;
        } else if domain.problem.column(column).len() > 0 && size(region) <= LARGEST_SCAN {
            *work += 4 * size(region) as u64;
            for side in Side::BOTH {
                let kept = block
                    .within(region)
                    .filter(|&point| is_within(domain, block, which, side, point));
                region = block.around(block.enclosing(kept)?, region);
            }
        }
    }
    Some(region)
}

/// The first and last breakpoint of the fewest pieces along an axis that cover an interval.
#[inline]
fn covering(
    block: &Block,
    axis: usize,
    region: Region,
    Interval { lower, upper }: Interval,
) -> Option<(u32, u32)> {
    let (xs, start, end) =
        (block.axis(axis), region.first[axis] as usize, region.last[axis] as usize);
    let has_length = |piece: usize, overlap: f64| {
        !block.has_gap_after(piece) && overlap > (ZERO * (xs[piece + 1] - xs[piece])).min(ZERO)
    };
    let mut first = start + xs[start..=end].partition_point(|&x| x < lower - slack(lower));
    let mut beyond = start + xs[start..=end].partition_point(|&x| x <= upper + slack(upper));
    if first > start && first <= end && has_length(first - 1, xs[first] - lower) {
        first -= 1;
    }
    if beyond > start && beyond <= end && has_length(beyond - 1, upper - xs[beyond - 1]) {
        beyond += 1;
    }
    (first < beyond).then(|| (first as u32, beyond as u32 - 1))
}

pub fn mark_region(domain: &Domain, id: BlockId, marks: &mut Marks) {
    marks.is_spoilt |= domain.region(id).without != domain.region_at_root(id).without;
    for axis in 0..domain.problem.blocks[id].inputs() as u8 {
        Side::BOTH.into_iter().for_each(|side| marks.mark(domain, Limit::End(id, axis, side)));
    }
}

/// An input's bound rests on one end of the region, and any other on all of it.
pub(super) fn explain_bound(domain: &Domain, id: BlockId, moved: Option<Limit>, marks: &mut Marks) {
    let block = &domain.problem.blocks[id];
    let axis_of = |column| block.columns().take(block.inputs()).position(|input| input == column);
    match moved.or(domain.obstacle.map(Limit::opposite)) {
        Some(Limit::Bound(column, side))
            if block.switch.is_none()
                && let Some(axis) = axis_of(column) =>
        {
            marks.mark(domain, Limit::End(id, axis as u8, side))
        }
        _ => mark_region(domain, id, marks),
    }
}

pub(super) fn explain_region(domain: &Domain, id: BlockId, marks: &mut Marks) {
    mark_region(domain, id, marks);
    domain.problem.blocks[id].columns().for_each(|column| marks.mark_bounds(domain, column));
}

/// Narrows each block whose input is an integer fixed on a breakpoint to exactly that. The LP
/// ties the two only to its tolerance, within which a very short piece can take any value.
pub fn pin_integer_inputs(domain: &mut Domain) -> Narrowing {
    let problem = domain.problem.clone();
    for (id, block) in problem.blocks.entries() {
        if block.may_be_off(domain.region(id)) {
            continue;
        }
        let (mut region, skipped) = (block.points.whole(), u32::from(block.switch.is_some()));
        for axis in 0..block.inputs() {
            let variable = problem.variable_of(block.column(axis));
            let (xs, x) = (block.breakpoints(axis), domain.lower(variable));
            let (first, beyond) =
                (xs.partition_point(|&at| at < x), xs.partition_point(|&at| at <= x));
            if problem.is_integer[variable] && domain.is_fixed(variable) && first < beyond {
                (region.first[axis], region.last[axis]) =
                    (skipped + first as u32, skipped + beyond as u32 - 1);
            }
        }
        narrow(domain, id, region)?;
    }
    Ok(())
}

/// The box around the points that the LP mixes in a block, unless they lie on one piece. While a
/// curve is partly off, it is its switch that is broken.
#[inline]
pub fn broken_support(
    relaxation: &Relaxation<'_>,
    id: BlockId,
    least_weight: f64,
) -> Option<Region> {
    let block = &relaxation.problem.blocks[id];
    let is_used = |&(point, weight): &(PointId, f64)| {
        weight > least_weight || (weight > 0.0 && weight * block.remoteness(point) > least_weight)
    };
    let points = || relaxation.weights(id).filter(is_used).map(|(point, _)| point);
    let support = block.enclosing(points()).filter(|&support| !block.may_be_off(support))?;
    let spans = [0, 1].map(|axis| support.last[axis] - support.first[axis]);
    let is_broken = match spans {
        [1, 0] => block.has_gap_after(support.first[0] as usize),
        [1, 1] => block
            .parted_corners(support.first)
            .is_some_and(|parted| points().filter(|point| parted.contains(point)).count() == 2),
        _ => spans[0] > 1 || spans[1] > 1,
    };
    is_broken.then_some(support)
}

/// The distance of a branch on a block on which the LP makes an `error`, priced at the duals.
///
/// With the duals held still, moving the block onto its pieces would raise the bound by that error.
/// They give way, though: a split gains less the more cheaply other columns make up for the move,
/// which the steepest-edge length of the block's edges measures. The error is therefore weighted by
/// the root of that leverage, and pseudocosts learn the factor that is left. What a split of a curve
/// gains follows the error `at` its breakpoint more than that at the LP's input.
#[inline]
pub fn priced_distance(
    relaxation: &Relaxation<'_>,
    id: BlockId,
    error: f64,
    at: Option<PointId>,
) -> f64 {
    let error_at =
        |point| relaxation.reduced_point_cost(id, point).min(3.0 * error).max(0.1 * error);
    at.map_or(error, error_at) * relaxation.lp.leverage(id.index()).sqrt()
}

/// Visits the ways to split a block whose LP solution has this support. `distance` is given the
/// breakpoint that both children of a curve keep, if there is one.
#[inline]
pub fn branch(
    relaxation: &Relaxation<'_>,
    id: BlockId,
    support: Region,
    distance: impl Fn(Option<PointId>) -> f64,
    mut visit: impl FnMut(Candidate),
) {
    let (block, region) = (&relaxation.problem.blocks[id], relaxation.domain.region(id));
    let mut offer = |split: Halves| {
        visit(Candidate {
            subject: Subject::Block(id, split.axis as u8),
            children: split.children.map(|region| Restriction::Region { block: id, region }),
            distances: [split.weight * distance(split.at); 2],
            upward: split.upward,
        });
    };
    if block.is_curve() {
        offer(curve::branch(block, region, support, 0, relaxation.values()));
    } else {
        grid::branch(block, region, support, relaxation.values(), offer);
    }
}
