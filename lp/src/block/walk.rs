//! Pricing a planar block along its hull. As the dual step grows, the cheapest vertex moves from
//! neighbour to neighbour in one direction, so a step does not depend on the number of points.

use super::bends::gallop;
use super::{Block, Face, Mode, Move};

/// Losing less than one in this many of a region's points at an end is not worth a new hull.
const RIM: u32 = 16;

/// The share of the dual tolerance that covers the rounding in a basic edge's reduced cost.
const NOISE: f64 = 1e-3;

/// A step in the plane with the size of its column.
#[inline(always)]
fn measured([dx, dz]: [f64; 2], norms: [f64; 2]) -> [f64; 3] {
    let (along, up) = (norms[0] * dx.abs(), norms[1] * dz.abs());
    [dx, dz, if along > up { along } else { up }]
}

impl Block {
    /// What a per-column array holds for the two coordinates.
    #[inline(always)]
    pub(super) fn in_plane(&self, by_column: &[f64]) -> [f64; 2] {
        [by_column[self.plane[0] as usize], by_column[self.plane[1] as usize]]
    }

    #[inline(always)]
    fn vertex(&self, slot: u32) -> [f64; 2] {
        let point = self.candidates[slot as usize] as usize;
        [self.points.table[point], self.points.table[self.points.table.len() / 2 + point]]
    }

    #[inline(always)]
    pub(super) fn height(&self, slot: u32, [along, up]: [f64; 2]) -> f64 {
        let [x, z] = self.vertex(slot);
        along * x + up * z
    }

    /// The next vertex; at the end of an open hull, the vertex itself.
    #[inline(always)]
    fn neighbour(&self, slot: u32, forward: bool) -> u32 {
        let (last, is_closed) = (self.candidates.len() as u32 - 1, self.side == Face::Both);
        match forward {
            true if slot < last => slot + 1,
            false if slot > 0 => slot - 1,
            _ if is_closed => last - slot,
            _ => slot,
        }
    }

    #[inline(always)]
    fn chord(&self, from: u32, to: u32) -> [f64; 3] {
        let ([x0, z0], [x1, z1]) = (self.vertex(from), self.vertex(to));
        measured([x1 - x0, z1 - z0], [self.norms[0], self.norms[1]])
    }

    #[inline(always)]
    fn edge(&self, slot: u32, forward: bool) -> [f64; 3] {
        self.chord(slot, self.neighbour(slot, forward))
    }

    #[inline]
    pub(super) fn measure_from_key(&mut self) {
        let (xs, zs) = (self.points.coordinate(0), self.points.coordinate(1));
        let (key, norms) = (self.key as usize, [self.norms[0], self.norms[1]]);
        for (way, is_forward) in [false, true].into_iter().enumerate() {
            let next = self.candidates[self.neighbour(self.slot, is_forward) as usize] as usize;
            self.edges[way] = measured([xs[next] - xs[key], zs[next] - zs[key]], norms);
            // On a closed hull a tie shows nothing, since the dearest side can be as flat as the cheapest.
            let floor =
                if self.side == Face::Both { self.extent } else { -NOISE * self.edges[way][2] };
            self.floors[way] = self.slack * floor;
        }
        self.measure_to_ends();
    }

    #[inline(always)]
    pub(super) fn measure_to_ends(&mut self) {
        let (xs, zs) = (self.points.coordinate(0), self.points.coordinate(1));
        let (first, last, key) = (self.region.first[0], self.region.last[0], self.key as usize);
        let step_to = |point: u32| [xs[point as usize] - xs[key], zs[point as usize] - zs[key]];
        let rim = 1 + (last - first) / RIM;
        self.inner_ends =
            [step_to((first + rim).min(self.key)), step_to(last.saturating_sub(rim).max(self.key))];
    }

    /// Whether the key's neighbours show, without a search, that no point is cheaper by more than
    /// [`NOISE`] times the block's tolerance.
    #[inline(always)]
    pub fn is_surely_cheapest(&self, reduced: &[f64]) -> bool {
        let [along, up] = self.in_plane(reduced);
        let rises =
            |way: usize| along * self.edges[way][0] + up * self.edges[way][1] >= self.floors[way];
        rises(0) & rises(1)
    }

    /// A height that no point of the hull is below. The hull is convex, so beyond a neighbour that is
    /// a little lower than the key it falls no faster than on the way there.
    #[inline(always)]
    pub(super) fn least_height(&self, [along, up]: [f64; 2], key: [f64; 2]) -> f64 {
        const LONGEST_STRETCH: f64 = 1e4;
        let (price, [back, forth]) =
            (along * key[0] + up * key[1], self.edges.map(|[dx, dz, _]| along * dx + up * dz));
        if (back >= self.floors[0]) & (forth >= self.floors[1]) {
            let (rise, way) = if forth < back { (forth, 1) } else { (back, 0) };
            if rise >= 0.0 {
                return price;
            }
            let (least, most) = self.points.range(0);
            let stretch = (most - least) / self.edges[way][0].abs();
            if stretch <= LONGEST_STRETCH {
                return price + stretch * rise;
            }
        }
        self.lowest_vertex([along, up]).1
    }

    /// Whether the region surely has a point within `allowance` of the key near each of its ends.
    #[inline(always)]
    pub fn has_affordable_ends(&self, reduced: &[f64], allowance: f64) -> bool {
        let [along, up] = self.in_plane(reduced);
        let is_cheap = |[dx, dz]: [f64; 2]| along * dx + up * dz <= allowance;
        (self.mode == Mode::Walk) & is_cheap(self.inner_ends[0]) & is_cheap(self.inner_ends[1])
    }

    pub(super) fn slot_on_hull(&self, point: u32) -> Option<u32> {
        let (first_side, second_side) = self.candidates.split_at(self.turn as usize + 1);
        let found = first_side.binary_search(&point).or_else(|_| {
            second_side
                .binary_search_by(|other| point.cmp(other))
                .map(|slot| slot + first_side.len())
        });
        found.ok().map(|slot| slot as u32)
    }

    /// The vertex that is lowest in a direction, by bisection on the side that faces it.
    #[inline]
    pub(super) fn lowest_vertex(&self, direction: [f64; 2]) -> (u32, f64) {
        let count = self.candidates.len() as u32;
        if count <= 2 {
            let (first, last) = (self.height(0, direction), self.height(count - 1, direction));
            return if last < first { (count - 1, last) } else { (0, first) };
        }
        let (mut low, mut high) = if self.side == Face::Both && direction[1] < 0.0 {
            (self.turn, count)
        } else {
            (0, self.turn)
        };
        while low < high {
            let middle = (low + high) / 2;
            let [dx, dz, _] = self.edge(middle, true);
            if direction[0] * dx + direction[1] * dz < 0.0 {
                low = middle + 1
            } else {
                high = middle
            }
        }
        let slot = if low == count { 0 } else { low };
        (slot, self.height(slot, direction))
    }

    /// The first move of the key, if any has a rate above `least_rate` per unit of length.
    #[inline(always)]
    pub fn first_step(&self, reduced: &[f64], pivot_row: &[f64], least_rate: f64) -> Option<Move> {
        let (costs, rates) = (self.in_plane(reduced), self.in_plane(pivot_row));
        let rate = self.edges.map(|[dx, dz, _]| rates[0] * dx + rates[1] * dz);
        let rises = [0, 1].map(|way| rate[way] > least_rate * self.edges[way][2]);
        // Between two level edges, the key may be on the lowest side of a closed hull or on the highest.
        let is_level = |way: usize| rate[way].abs() <= least_rate * self.edges[way][2];
        let is_unsure = self.side == Face::Both && is_level(0) && is_level(1);
        if !(rises[0] | rises[1] | is_unsure) {
            return None;
        }
        let cost = self.edges.map(|[dx, dz, _]| costs[0] * dx + costs[1] * dz);
        if is_unsure || (self.side == Face::Both && self.is_indifferent(costs)) {
            // Every point comes to cost the same. The longest chord spares the pivots along the short ones.
            let to = self.lowest_vertex([-rates[0], -rates[1]]).0;
            let step = self.step_to(self.slot, to, costs, rates, least_rate)?;
            let from = if self.basics.is_empty() { self.lowest_vertex(rates).0 } else { self.slot };
            let [dx, dz, length] = self.chord(from, to);
            return Some(Move { from, length, edge_rate: rates[0] * dx + rates[1] * dz, ..step });
        }
        let forward =
            if rises[0] & rises[1] { cost[1] * rate[0] < cost[0] * rate[1] } else { rises[1] };
        let way = usize::from(forward);
        Some(Move {
            from: self.slot,
            edge_rate: rate[way],
            slot: self.neighbour(self.slot, forward),
            cost: cost[way],
            rate: rate[way],
            length: self.edges[way][2],
        })
    }

    #[inline]
    fn is_indifferent(&self, costs: [f64; 2]) -> bool {
        const NEGLIGIBLE_SHARE: f64 = 1e-2;
        (0..2).all(|which| costs[which].abs() <= NEGLIGIBLE_SHARE * self.slack * self.norms[which])
    }

    /// The move that follows the one from `previous` to `slot`.
    #[inline]
    pub fn next_step(
        &self,
        previous: u32,
        slot: u32,
        reduced: &[f64],
        pivot_row: &[f64],
        least_rate: f64,
    ) -> Option<Move> {
        let next = self.neighbour(slot, self.neighbour(previous, true) == slot);
        self.step_to(slot, next, self.in_plane(reduced), self.in_plane(pivot_row), least_rate)
    }

    /// Whether it walks, and at most its first coordinate is in any row.
    pub fn is_one_sided_walk(&self) -> bool {
        self.mode == Mode::Walk && self.side != Face::Both
    }

    /// Whether the hull has enough vertices for [`Block::leap`] to pay.
    #[inline]
    pub fn has_long_hull(&self) -> bool {
        self.mode == Mode::Walk && self.candidates.len() > 24
    }

    /// After the move from `previous` to `slot`, the further moves along the same side of the hull
    /// that a dual step of `length` makes: their number, and the last one with the cost and rate of all.
    pub fn leap(
        &self,
        previous: u32,
        slot: u32,
        reduced: &[f64],
        pivot_row: &[f64],
        length: f64,
    ) -> (u32, Move) {
        let (costs, rates) = (self.in_plane(reduced), self.in_plane(pivot_row));
        let (is_forward, last) =
            (self.neighbour(previous, true) == slot, self.candidates.len() as u32 - 1);
        let room = match is_forward {
            true if slot < self.turn => self.turn - slot,
            true => last - slot,
            false if slot > self.turn => slot - self.turn,
            false => slot,
        };
        let at = |count: u32| if is_forward { slot + count } else { slot - count };
        let rise = |from: u32, to: u32, by: [f64; 2]| {
            let ([x0, z0], [x1, z1]) = (self.vertex(from), self.vertex(to));
            by[0] * (x1 - x0) + by[1] * (z1 - z0)
        };
        let count = gallop(room, |count| {
            let (from, to) = (at(count), at(count + 1));
            let rate = rise(from, to, rates);
            rate > 0.0 && rise(from, to, costs) < length * rate
        });
        let (end, from) = (at(count), count.checked_sub(1).map_or(previous, at));
        let (cost, rate) = (rise(slot, end, costs), rise(slot, end, rates));
        (count, Move { from, slot: end, cost, rate, length: 0.0, edge_rate: 0.0 })
    }

    #[inline(always)]
    fn step_to(
        &self,
        from: u32,
        slot: u32,
        costs: [f64; 2],
        rates: [f64; 2],
        least_rate: f64,
    ) -> Option<Move> {
        let [dx, dz, length] = self.chord(from, slot);
        let rate = rates[0] * dx + rates[1] * dz;
        (rate > least_rate * length).then(|| Move {
            from,
            edge_rate: rate,
            slot,
            cost: costs[0] * dx + costs[1] * dz,
            rate,
            length,
        })
    }
}
