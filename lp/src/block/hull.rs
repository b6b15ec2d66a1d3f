//! Which points of a region can be vertices of its convex hull.
//!
//! A planar chain gets its exact hull by Andrew's monotone chain, a convex run at a time. A grid
//! keeps the points that are on the hull of their grid line along both axes, a small superset of
//! the vertices.

use rustc_hash::FxHashMap;

use super::bends::{View, runs_between};
use super::{Points, Region};

/// The side of the last coordinate on which a cheapest point can lie.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Face {
    Lower,
    Upper,
    Both,
}

impl Face {
    /// For each side that this stands for, whether it is the upper one.
    #[inline]
    fn as_uppers(self) -> &'static [bool] {
        match self {
            Face::Lower => &[false],
            Face::Upper => &[true],
            Face::Both => &[false, true],
        }
    }
}

/// Writes the hull of a planar chain: one side from left to right, or both counterclockwise from
/// the left. Returns the slot at which the first side ends.
pub fn outline(points: &Points, region: Region, side: Face, hull: &mut Vec<u32>) -> usize {
    let (first, last) = (region.first[0], region.last[0]);
    let push_side = |upper: bool, hull: &mut Vec<u32>| {
        let runs = runs_between(points.runs(upper), first, last);
        points.view(0, upper).push_hull(first, runs, last, hull);
    };
    hull.clear();
    push_side(side == Face::Upper, hull);
    let turn = hull.len() - 1;
    if side == Face::Both {
        push_side(true, hull);
        hull[turn + 1..].reverse();
        if hull[turn + 1] == hull[turn] {
            hull.remove(turn + 1);
        }
        if hull.len() > 1 && hull[hull.len() - 1] == hull[0] {
            hull.pop();
        }
    }
    turn
}

#[inline]
fn push_line(view: View<'_>, line: impl Iterator<Item = u32>, hull: &mut Vec<u32>) {
    let base = hull.len();
    for point in line {
        view.push_point(point, base, hull);
        // The lines of a product are straight, and rounding would make vertices of half their points.
        while let [.., a, b, c] = hull[base..]
            && view.is_straight(a, b, c)
        {
            hull.swap_remove(hull.len() - 2);
        }
    }
}

/// Writes, in order, the points of a grid's region that are on the hull of both their grid lines.
fn sift(points: &Points, region: Region, side: Face, kept: &mut Vec<u32>, lines: &mut Vec<u32>) {
    kept.clear();
    if region.without != Region::NO_POINT {
        kept.extend(points.within(region).map(|point| point as u32));
        return;
    }
    let width = points.width() as u32;
    for &upper in side.as_uppers() {
        lines.clear();
        for i in region.first[0]..=region.last[0] {
            let line = i * width + region.first[1]..i * width + region.last[1] + 1;
            push_line(points.view(1, upper), line, lines);
        }
        lines.sort_unstable_by_key(|&point| u64::from(point % width) << 32 | u64::from(point));
        for line in lines.chunk_by(|a, b| a % width == b % width) {
            push_line(points.view(0, upper), line.iter().copied(), kept);
        }
    }
    kept.sort_unstable();
    kept.dedup();
}

/// Remembers the candidates of the regions that a search keeps coming back to.
#[derive(Clone, Debug, Default)]
pub struct HullCache {
    /// Per block and region: the stretch of `store`, and the slot where the first side ends.
    known: FxHashMap<(u32, Region), [u32; 3]>,
    store: Vec<u32>,
    lines: Vec<u32>,
}

impl HullCache {
    const MOST_POINTS: usize = 1 << 21;
    const MOST_REGIONS: usize = 1 << 16;
    /// A chain's region with no more runs than this is quicker done than looked up.
    const FEW_RUNS: usize = 5;
    /// Nor is its hull stored if it has more than this many vertices per run.
    const LONG_RUN: usize = 16;

    pub fn clear(&mut self) {
        self.known.clear();
        self.store.clear();
    }

    /// Writes the candidates of a planar chain or of a grid with one value; see [`outline`].
    pub fn candidates(
        &mut self,
        block: usize,
        points: &Points,
        region: Region,
        side: Face,
        found: &mut Vec<u32>,
    ) -> usize {
        let count =
            |&upper: &bool| runs_between(points.runs(upper), region.first[0], region.last[0]).len();
        let runs = match points.width() {
            1 if region.last[0] - region.first[0] <= 2 * Self::FEW_RUNS as u32 => 0,
            1 => side.as_uppers().iter().map(count).sum(),
            _ => points.count() + Self::FEW_RUNS,
        };
        if runs <= Self::FEW_RUNS {
            return outline(points, region, side, found);
        }
        if let Some(&[start, end, turn]) = self.known.get(&(block as u32, region)) {
            found.clear();
            found.extend_from_slice(&self.store[start as usize..end as usize]);
            return turn as usize;
        }
        let turn = if points.width() == 1 {
            outline(points, region, side, found)
        } else {
            sift(points, region, side, found, &mut self.lines);
            0
        };
        if found.len() > Self::LONG_RUN * runs {
            return turn;
        }
        if self.store.len() > Self::MOST_POINTS || self.known.len() > Self::MOST_REGIONS {
            self.clear();
        }
        let start = self.store.len();
        self.store.extend_from_slice(found);
        self.known
            .insert((block as u32, region), [start as u32, self.store.len() as u32, turn as u32]);
        turn
    }
}
