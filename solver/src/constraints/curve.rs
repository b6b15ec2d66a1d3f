//! Curves: a branch at a breakpoint near the LP's input, or in a gap.

use breakline_lp::Region;

use crate::index::{Id, PointId};
use crate::problem::Block;

/// A block's region in two parts.
pub struct Halves {
    pub axis: usize,
    pub children: [Region; 2],
    /// The point that both keep, if it is one.
    pub at: Option<PointId>,
    /// The share of the solution that lies towards the upper part.
    pub upward: f64,
    /// The share of the block's error that the split is expected to remove.
    pub weight: f64,
}

pub(super) fn halves(
    region: Region,
    axis: usize,
    [lower_end, upper_start]: [u32; 2],
) -> [Region; 2] {
    let mut halves = [region; 2];
    (halves[0].last[axis], halves[1].first[axis]) = (lower_end, upper_start);
    halves
}

/// The breakpoint to split at, after `first` and if possible before `last`. It is drawn from the
/// LP's input towards their middle, since a split near an end leaves one child almost unchanged.
#[inline]
pub(super) fn nearest_inner(xs: &[f64], first: usize, last: usize, x: f64) -> usize {
    const PULL: f64 = 0.8;
    let x = x + PULL * (0.5 * (xs[first] + xs[last]) - x);
    let left = first + xs[first + 1..last].partition_point(|&other| other <= x);
    (left + usize::from(xs[left + 1] - x < x - xs[left])).min(last - 1).max(first + 1)
}

/// Splits along an axis so that each child loses one end of the LP's support.
#[inline]
pub(super) fn branch(
    block: &Block,
    region: Region,
    support: Region,
    axis: usize,
    values: &[f64],
) -> Halves {
    let (xs, x) = (block.axis(axis), values[block.column(axis)]);
    let (first, last) = (support.first[axis] as usize, support.last[axis] as usize);
    let upward = if xs[last] > xs[first] { (x - xs[first]) / (xs[last] - xs[first]) } else { 0.5 };
    let left = first + xs[first + 1..last].partition_point(|&other| other <= x);
    let nearest = nearest_inner(xs, first, last, x);
    let bends = block.bends.iter().flat_map(|bends| bends.iter().map(|&bend| bend as usize));
    let nearest = bends
        .filter(|&bend| first < bend && bend < last)
        .min_by_key(|bend| bend.abs_diff(nearest))
        .unwrap_or(nearest);
    let gap = [left, nearest, nearest - 1].into_iter().find(|&piece| block.has_gap_after(piece));
    let ends = gap.map_or([nearest as u32; 2], |gap| [gap as u32, gap as u32 + 1]);
    let at = gap.is_none().then_some(PointId::new(nearest));
    Halves { axis, children: halves(region, axis, ends), at, upward, weight: 1.0 }
}
