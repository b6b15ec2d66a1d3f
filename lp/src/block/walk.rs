//! Pricing a planar block along its hull. As the dual step grows, the cheapest vertex moves from
//! neighbour to neighbour in one direction, so a step does not depend on the number of points.

use super::{Block, Mode, Move, Side};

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
        let (last, is_closed) = (self.candidates.len() as u32 - 1, self.side == Side::Both);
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
        let (along, up) = (self.norms[0] * (x1 - x0).abs(), self.norms[1] * (z1 - z0).abs());
        [x1 - x0, z1 - z0, if along > up { along } else { up }]
    }

    #[inline(always)]
    fn edge(&self, slot: u32, forward: bool) -> [f64; 3] {
        self.chord(slot, self.neighbour(slot, forward))
    }

    #[inline]
    pub(super) fn measure_from_key(&mut self) {
        self.edges = [self.edge(self.slot, false), self.edge(self.slot, true)];
        let (first, last, [x, z]) =
            (self.region.first[0], self.region.last[0], self.vertex(self.slot));
        let (xs, zs) = self.points.table.split_at(self.points.table.len() / 2);
        let step_to = |point: u32| [xs[point as usize] - x, zs[point as usize] - z];
        self.inner_ends =
            [step_to((first + 1).min(self.key)), step_to(last.saturating_sub(1).max(self.key))];
    }

    /// Whether the key's neighbours show, without a search, that no point is cheaper. On a closed
    /// hull a tie shows nothing, since the dearest side can be as flat as the cheapest.
    #[inline(always)]
    pub fn is_surely_cheapest(&self, reduced: &[f64]) -> bool {
        let [along, up] = self.in_plane(reduced);
        let least = if self.side == Side::Both { self.slack * self.extent } else { 0.0 };
        let rises = |[dx, dz, _]: [f64; 3]| along * dx + up * dz >= least;
        (self.mode == Mode::Walk) & rises(self.edges[0]) & rises(self.edges[1])
    }

    /// Whether each end of the region is surely on a piece with a point within `allowance` of the key.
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
        let (mut low, mut high) = if self.side == Side::Both && direction[1] < 0.0 {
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
        if !(rises[0] | rises[1]) {
            return None;
        }
        let cost = self.edges.map(|[dx, dz, _]| costs[0] * dx + costs[1] * dz);
        if self.side == Side::Both && self.is_indifferent(costs) {
            // Every point costs the same. The longest chord spares the pivots along the short ones.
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
