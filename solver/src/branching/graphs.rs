//! Branching on a graph: at a breakpoint near the LP's input, and in a single cell of a grid
//! between the two corners that share no triangle.

use breakline_lp::Region;

use super::{Candidate, Subject};
use crate::domain::Restriction;
use crate::problem::Graph;
use crate::relaxation::Relaxation;

/// The box around the points that the LP mixes in a graph, unless they lie on one piece.
#[inline]
pub fn broken_support(
    relaxation: &Relaxation<'_>,
    index: usize,
    least_weight: f64,
) -> Option<Region> {
    let graph = &relaxation.problem.graphs[index];
    let points = || {
        relaxation
            .lp
            .weights(index)
            .filter(|&(_, weight)| weight > least_weight)
            .map(|(point, _)| point)
    };
    let support = graph.enclosing(points())?;
    let spans = [0, 1].map(|axis| support.last[axis] - support.first[axis]);
    let is_broken = match spans {
        [1, 0] => graph.has_gap_after(support.first[0] as usize),
        [1, 1] => graph
            .parted_corners(support.first)
            .is_some_and(|parted| points().filter(|point| parted.contains(point)).count() == 2),
        _ => spans[0] > 1 || spans[1] > 1,
    };
    is_broken.then_some(support)
}

/// Visits the ways to split a graph whose LP solution has this support and this error.
#[inline]
pub fn for_each_split(
    relaxation: &Relaxation<'_>,
    index: usize,
    support: Region,
    error: f64,
    mut visit: impl FnMut(Candidate),
) {
    let (graph, region) = (&relaxation.problem.graphs[index], relaxation.domain.region(index));
    let mut offer = |axis: usize, regions: [Region; 2], upward: f64, error: f64| {
        let children = regions.map(|region| Restriction::Region { graph: index as u32, region });
        visit(Candidate {
            subject: Subject::Graph(index as u32, axis as u8),
            children,
            distances: [error; 2],
            upward,
        });
    };
    let mut is_split = false;
    for axis in 0..graph.inputs() {
        if graph.is_chain() || support.last[axis] - support.first[axis] > 1 {
            let (xs, x) = (graph.axis(axis), relaxation.values[graph.points.columns()[axis]]);
            let (first, last) = (support.first[axis] as usize, support.last[axis] as usize);
            let upward =
                if xs[last] > xs[first] { (x - xs[first]) / (xs[last] - xs[first]) } else { 0.5 };
            let balance =
                if graph.is_chain() { 1.0 } else { (4.0 * upward * (1.0 - upward)).max(1e-3) };
            offer(
                axis,
                halves(region, axis, ends_near(graph, axis, first, last, x)),
                upward,
                error * balance,
            );
            is_split = true;
        }
    }
    if is_split {
        return;
    }
    // The two corners can be parted only once their cell is all that is left.
    for axis in 0..2 {
        for (line, upward) in [(support.first[axis], 1.0), (support.last[axis], 0.0)] {
            if region.first[axis] < line && line < region.last[axis] {
                return offer(axis, halves(region, axis, [line; 2]), upward, error);
            }
        }
    }
    if let Some(parted) = graph.parted_corners(support.first) {
        offer(0, parted.map(|corner| Region { without: corner as u32, ..region }), 0.5, error);
    }
}

fn halves(region: Region, axis: usize, [lower_end, upper_start]: [u32; 2]) -> [Region; 2] {
    let mut halves = [region; 2];
    (halves[0].last[axis], halves[1].first[axis]) = (lower_end, upper_start);
    halves
}

/// The breakpoint to split at, after `first` and if possible before `last`. It is drawn from the
/// LP's input towards their middle, since a split near an end leaves one child almost unchanged.
#[inline]
pub fn nearest_inner(xs: &[f64], first: usize, last: usize, x: f64) -> usize {
    const PULL: f64 = 0.7;
    let x = x + PULL * (0.5 * (xs[first] + xs[last]) - x);
    let left = first + xs[first + 1..last].partition_point(|&other| other <= x);
    (left + usize::from(xs[left + 1] - x < x - xs[left])).min(last - 1).max(first + 1)
}

/// Where the lower child ends and the upper one starts, so that each loses one of `first` and `last`.
#[inline]
fn ends_near(graph: &Graph, axis: usize, first: usize, last: usize, x: f64) -> [u32; 2] {
    let xs = graph.axis(axis);
    let left = first + xs[first + 1..last].partition_point(|&other| other <= x);
    let nearest = nearest_inner(xs, first, last, x);
    match [left, nearest, nearest - 1].into_iter().find(|&piece| graph.has_gap_after(piece)) {
        Some(gap) => [gap as u32, gap as u32 + 1],
        None => [nearest as u32; 2],
    }
}
