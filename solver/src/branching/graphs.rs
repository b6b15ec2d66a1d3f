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
            .filter(|&(point, weight)| {
                weight > least_weight || weight * graph.remoteness(point) > least_weight.max(0.0)
            })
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

/// The distance of a branch on a graph on which the LP makes an `error`, priced at the duals. What
/// a split of a chain gains follows the error `at` its breakpoint more than that at the LP's input.
#[inline]
pub fn priced_distance(
    relaxation: &Relaxation<'_>,
    index: usize,
    error: f64,
    at: Option<usize>,
) -> f64 {
    let error_at =
        |point| relaxation.lp.reduced_point_cost(index, point).min(3.0 * error).max(0.1 * error);
    at.map_or(error, error_at) * relaxation.lp.leverage(index).sqrt()
}

/// Visits the ways to split a graph whose LP solution has this support. `distance` is given the
/// breakpoint that both children of a chain keep, if there is one.
#[inline]
pub fn for_each_split(
    relaxation: &Relaxation<'_>,
    index: usize,
    support: Region,
    distance: impl Fn(Option<usize>) -> f64,
    mut visit: impl FnMut(Candidate),
) {
    let (graph, region) = (&relaxation.problem.graphs[index], relaxation.domain.region(index));
    let mut offer = |axis: usize, regions: [Region; 2], upward: f64, distance: f64| {
        let children = regions.map(|region| Restriction::Region { graph: index as u32, region });
        visit(Candidate {
            subject: Subject::Graph(index as u32, axis as u8),
            children,
            distances: [distance; 2],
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
            let ends = ends_near(graph, axis, first, last, x);
            let distance = if graph.is_chain() {
                distance((ends[0] == ends[1]).then_some(ends[0] as usize))
            } else {
                distance(None) * (4.0 * upward * (1.0 - upward)).max(1e-3)
            };
            offer(axis, halves(region, axis, ends), upward, distance);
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
                return offer(axis, halves(region, axis, [line; 2]), upward, distance(None));
            }
        }
    }
    if let Some(parted) = graph.parted_corners(support.first) {
        offer(
            0,
            parted.map(|corner| Region { without: corner as u32, ..region }),
            0.5,
            distance(None),
        );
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
    const PULL: f64 = 0.8;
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
