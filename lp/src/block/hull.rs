//! Which points of a region can be vertices of its convex hull.
//!
//! A planar chain gets its exact hull by Andrew's monotone chain. A grid keeps the points that are
//! on the hull of their grid line along both axes, a small superset of the vertices.

use rustc_hash::FxHashMap;

use super::{Points, Region};

/// The side of the last coordinate on which a cheapest point can lie.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Lower,
    Upper,
    Both,
}

/// Appends the lower hull (the upper one if `sign` is -1) of points given by nondecreasing x.
#[inline]
fn push_chain(
    xs: &[f64],
    zs: &[f64],
    sign: f64,
    candidates: impl Iterator<Item = u32>,
    chain: &mut Vec<u32>,
) {
    let base = chain.len();
    let at = |point: u32| (xs[point as usize], sign * zs[point as usize]);
    for point in candidates {
        let (x, z) = at(point);
        if let Some((last_x, last_z)) = chain[base..].last().map(|&last| at(last))
            && last_x == x
        {
            if last_z <= z {
                continue;
            }
            chain.pop();
        }
        while let &[.., a, b] = &chain[base..] {
            let ((ax, az), (bx, bz)) = (at(a), at(b));
            if (z - bz) * (bx - ax) > (bz - az) * (x - bx) {
                break;
            }
            chain.pop();
        }
        chain.push(point);
    }
}

/// Writes the hull of a planar chain: one side from left to right, or both counterclockwise from
/// the left. Returns the slot at which the first side ends.
pub fn outline(points: &Points, region: Region, side: Side, hull: &mut Vec<u32>) -> usize {
    let (first, last) = (region.first[0], region.last[0]);
    let push_side = |upper: bool, hull: &mut Vec<u32>| {
        let bends = points.bends(upper);
        let inner = bends[bends.partition_point(|&point| point <= first)..]
            .iter()
            .copied()
            .take_while(|&point| point < last);
        let candidates = [first].into_iter().chain(inner).chain([last]);
        push_chain(
            points.coordinate(0),
            points.coordinate(1),
            if upper { -1.0 } else { 1.0 },
            candidates,
            hull,
        );
    };
    hull.clear();
    push_side(side == Side::Upper, hull);
    let turn = hull.len() - 1;
    if side == Side::Both {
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

/// Writes, in order, the points of a grid's region that are on the hull of both their grid lines.
fn sift(points: &Points, region: Region, side: Side, kept: &mut Vec<u32>, lines: &mut Vec<u32>) {
    kept.clear();
    if region.without != Region::NO_POINT {
        kept.extend(points.within(region).map(|point| point as u32));
        return;
    }
    let width = points.width() as u32;
    let signs: &[f64] = match side {
        Side::Lower => &[1.0],
        Side::Upper => &[-1.0],
        Side::Both => &[1.0, -1.0],
    };
    for &sign in signs {
        lines.clear();
        for i in region.first[0]..=region.last[0] {
            let line = i * width + region.first[1]..i * width + region.last[1] + 1;
            push_chain(points.coordinate(1), points.coordinate(2), sign, line, lines);
        }
        lines.sort_unstable_by_key(|&point| u64::from(point % width) << 32 | u64::from(point));
        for line in lines.chunk_by(|a, b| a % width == b % width) {
            push_chain(
                points.coordinate(0),
                points.coordinate(2),
                sign,
                line.iter().copied(),
                kept,
            );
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
    /// A region with no more points than this is quicker done than looked up.
    const SMALL: u32 = 12;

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
        side: Side,
        found: &mut Vec<u32>,
    ) -> usize {
        if points.width() == 1 && region.last[0] - region.first[0] < Self::SMALL {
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
