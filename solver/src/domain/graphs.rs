//! Propagation through a graph: from its region to its coordinates' bounds, and back.

use breakline_lp::Region;

use super::{Domain, Empty, Narrowing, Side};
use crate::numerics::tolerance::{ZERO, slack};
use crate::problem::Graph;

/// Outputs are followed only in regions of at most this many points, since each takes a scan.
const LARGEST_SCAN: usize = 256;

fn size(region: Region) -> usize {
    (0..2).map(|axis| (region.last[axis] - region.first[axis] + 1) as usize).product()
}

impl Domain {
    /// Intersects a graph's region with another.
    #[inline]
    pub fn narrow_region(&mut self, graph: usize, other: Region) -> Narrowing {
        let old = self.regions[graph];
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
                && self.problem.graphs[graph].points.within(region).next().is_none())
        {
            return Err(Empty);
        }
        self.set_region(graph, region);
        self.bound_coordinates(graph, region)
    }

    /// Narrows each graph whose input is an integer fixed on a breakpoint to exactly that. The LP
    /// ties the two only to its tolerance, within which a very short piece can take any value.
    pub fn pin_integer_inputs(&mut self) -> Narrowing {
        let problem = self.problem.clone();
        for (index, graph) in problem.graphs.iter().enumerate() {
            let mut region = graph.points.whole();
            for axis in 0..graph.inputs() {
                let variable = problem.variable_of(graph.points.columns()[axis]);
                let (xs, x) = (graph.axis(axis), self.lower(variable));
                let (first, beyond) =
                    (xs.partition_point(|&at| at < x), xs.partition_point(|&at| at <= x));
                if problem.is_integer[variable] && self.is_fixed(variable) && first < beyond {
                    (region.first[axis], region.last[axis]) = (first as u32, beyond as u32 - 1);
                }
            }
            self.narrow_region(index, region)?;
        }
        Ok(())
    }

    fn bound_coordinates(&mut self, index: usize, region: Region) -> Narrowing {
        for which in 0..self.problem.graphs[index].points.columns().len() {
            let graph = &self.problem.graphs[index];
            let column = graph.points.columns()[which];
            let range = if which < graph.inputs() {
                [region.first[which], region.last[which]].map(|end| graph.axis(which)[end as usize])
            } else if self.problem.columns.length(column) > 0 && size(region) <= LARGEST_SCAN {
                let values =
                    graph.points.within(region).map(|point| graph.points.coordinate(which)[point]);
                self.work += size(region) as u64;
                values.fold([f64::INFINITY, f64::NEG_INFINITY], |[least, most], value| {
                    [value.min(least), value.max(most)]
                })
            } else {
                continue;
            };
            self.tighten(column, Side::Lower, range[0])?;
            self.tighten(column, Side::Upper, range[1])?;
        }
        Ok(())
    }

    /// Drops the pieces at the edges of the region that the coordinates' bounds leave no room for.
    pub(super) fn propagate_graph(&mut self, index: usize) -> Narrowing {
        let (graph, mut region) = (&self.problem.graphs[index], self.regions[index]);
        // Narrowing a passive graph costs a pivot, and gains nothing until the search has needed it.
        if region.without != Region::NO_POINT
            || (region == graph.points.whole() && self.problem.is_passive(graph))
        {
            return Ok(());
        }
        self.work += 30;
        for (which, &column) in graph.points.columns().iter().enumerate() {
            let (lower, upper) = (self.lower(column), self.upper(column));
            if which < graph.inputs() {
                (region.first[which], region.last[which]) =
                    covering(graph, which, region, lower, upper).ok_or(Empty)?;
            } else if self.problem.columns.length(column) > 0 && size(region) <= LARGEST_SCAN {
                self.work += 4 * size(region) as u64;
                for (bound, sign) in [(lower, -1.0), (upper, 1.0)] {
                    let is_allowed = |&point: &usize| {
                        sign * (graph.points.coordinate(which)[point] - bound) <= slack(bound)
                    };
                    region = graph.around(
                        graph
                            .enclosing(graph.points.within(region).filter(is_allowed))
                            .ok_or(Empty)?,
                        region,
                    );
                }
            }
        }
        self.narrow_region(index, region)
    }
}

/// The first and last breakpoint of the fewest pieces along an axis that cover an interval.
#[inline]
fn covering(
    graph: &Graph,
    axis: usize,
    region: Region,
    lower: f64,
    upper: f64,
) -> Option<(u32, u32)> {
    let (xs, start, end) =
        (graph.axis(axis), region.first[axis] as usize, region.last[axis] as usize);
    let has_length = |piece: usize, overlap: f64| {
        !graph.has_gap_after(piece) && overlap > (ZERO * (xs[piece + 1] - xs[piece])).min(ZERO)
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
