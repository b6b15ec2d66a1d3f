//! Which points of a region can be vertices of its convex hull.
//!
//! A planar chain gets its exact hull by Andrew's monotone chain, a convex run at a time. A grid
//! keeps the points that are on the hull of their grid line along both axes, a small superset of
//! the vertices.

use rustc_hash::FxHashMap;

use super::bends::runs_between;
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

/// Memory for sifting: a line's hull, and the points on those along the second axis, each after its place on that.
#[derive(Clone, Debug, Default)]
struct Sieve {
    hull: Vec<(u32, [f64; 2])>,
    survivors: Vec<[u32; 2]>,
}

/// Extends a lower hull to a point, which has a number of the caller's.
#[inline(always)]
fn push_vertex(hull: &mut Vec<(u32, [f64; 2])>, number: u32, point: [f64; 2]) {
    if let Some(&(_, last)) = hull.last().filter(|last| last.1[0] == point[0]) {
        if last[1] <= point[1] {
            return;
        }
        hull.pop();
    }
    while let [.., (_, a), (_, b)] = hull[..]
        && !is_vertex(a, b, point)
    {
        hull.pop();
    }
    hull.push((number, point));
}

/// Whether the middle point is below the chord of the others by more than the last digits of the data.
/// The lines of a product are straight, and rounding would make vertices of half their points.
#[inline(always)]
fn is_vertex([ax, az]: [f64; 2], [bx, bz]: [f64; 2], [cx, cz]: [f64; 2]) -> bool {
    let (run, rise) = (cx - ax, (cz - az).abs());
    let size = (bz.abs() * run + rise * bx.abs()) * 4.0;
    let sag = (cz - bz) * (bx - ax) - (bz - az) * (cx - bx);
    sag > 4.0 * f64::EPSILON * size
        || (sag > 0.0
            && sag
                > 4.0
                    * f64::EPSILON
                    * (az.abs().max(cz.abs()) * run + rise * ax.abs().max(cx.abs())))
}

/// The flag of a point that lies below the chord of its two neighbours along each axis.
const ALONG: [u8; 2] = [1, 2];

/// Those flags for every point of a grid. Without one, a point is a vertex only at an edge of a region.
fn bulges(points: &Points, sign: f64) -> Vec<u8> {
    let (zs, mut flags) = (points.coordinate(2), vec![0; points.count()]);
    for (axis, stride) in [points.width(), 1].into_iter().enumerate() {
        let Some(count) = zs.len().checked_sub(2 * stride) else { continue };
        let [[ax, bx, cx], [az, bz, cz]] = [points.coordinate(axis), zs]
            .map(|values| [0, 1, 2].map(|step| &values[step * stride..][..count]));
        for (at, flag) in flags[stride..][..count].iter_mut().enumerate() {
            let (before, after) = (bx[at] - ax[at], cx[at] - bx[at]);
            let sag = (cz[at] - bz[at]) * before - (bz[at] - az[at]) * after;
            *flag |= ALONG[axis] * u8::from((sign * sag > 0.0) | (before * after == 0.0));
        }
    }
    flags
}

impl Sieve {
    /// Writes, in order, the points of a grid's region that are on the hull of both their grid lines.
    fn sift(&mut self, points: &Points, region: Region, side: Face, kept: &mut Vec<u32>) {
        kept.clear();
        if region.without != Region::NO_POINT {
            kept.extend(points.within(region).map(|point| point as u32));
            return;
        }
        let (Sieve { hull, survivors }, width) = (self, points.width());
        let (first, last) = (points.at(region.first), points.at(region.last));
        let length = (region.last[1] - region.first[1] + 1) as usize;
        let [xs, ys, zs] = [0, 1, 2].map(|which| &points.coordinate(which)[first..=last]);
        for &upper in side.as_uppers() {
            let sign = if upper { -1.0 } else { 1.0 };
            let bulges = &points.bulges[usize::from(upper)].get_or_init(|| bulges(points, sign))
                [first..=last];
            survivors.clear();
            for start in (0..zs.len()).step_by(width) {
                let is_edge = start == 0 || start + length == zs.len();
                let (across, end) = (if is_edge { 0 } else { ALONG[0] }, start + length - 1);
                hull.clear();
                for (at, &own) in (start..).zip(&bulges[start..=end]) {
                    let along = if at == start || at == end { 0 } else { ALONG[1] };
                    if !own & (across | along) == 0 {
                        push_vertex(hull, at as u32, [ys[at], sign * zs[at]]);
                    }
                }
                survivors.extend(hull.iter().map(|vertex| [vertex.0 - start as u32, vertex.0]));
            }
            survivors.sort_unstable();
            for line in survivors.chunk_by(|a, b| a[0] == b[0]) {
                hull.clear();
                for &[_, at] in line {
                    push_vertex(hull, at, [xs[at as usize], sign * zs[at as usize]]);
                }
                kept.extend(hull.iter().map(|vertex| first as u32 + vertex.0));
            }
        }
        kept.sort_unstable();
        kept.dedup();
    }
}

/// Remembers the candidates of the regions that a search keeps coming back to.
#[derive(Clone, Debug, Default)]
pub struct HullCache {
    /// Per block and region: the stretch of `store`, and the slot where the first side ends.
    known: FxHashMap<(u32, Region), [u32; 3]>,
    store: Vec<u32>,
    sieve: Sieve,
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
            self.sieve.sift(points, region, side, found);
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
