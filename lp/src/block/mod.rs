//! A block inside the simplex.
//!
//! The block stands at its *key* point, plus a share of the *edge* to each of its basic points.
//! Duals price a point through its coordinates, and they are feasible when no point of the region
//! is cheaper than the key. Only *candidates* need a look: a planar chain walks along its hull
//! (`walk`), and any other block scans contiguous arrays (`scan`). A *slot* numbers a candidate.

mod affordable;
mod bends;
mod hull;
mod points;
pub mod scan;
mod walk;

use std::sync::Arc;

pub use hull::{Face, HullCache};
pub use points::{Points, Region};
pub use scan::Terms;

use crate::SparseVector;
use crate::kernels::padded;

/// Multipliers of the rows, and what they come to on each column.
#[derive(Clone, Copy)]
pub struct Prices<'a> {
    pub columns: &'a [f64],
    pub rows: &'a [f64],
    /// The sign with which `rows` enter: minus for reduced costs, plus for a pivot row.
    pub row_sign: f64,
}

/// A move of the key to another candidate, as the dual step grows.
#[derive(Clone, Copy, Debug)]
pub struct Move {
    /// The slots at the ends of the edge that would enter. It starts at the key, unless the key can
    /// go elsewhere for free.
    pub from: u32,
    pub slot: u32,
    /// The rise in reduced cost, and in the pivot row, from the key to the candidate.
    pub cost: f64,
    pub rate: f64,
    /// The size of the edge's column, and the pivot row's rise along the edge.
    pub length: f64,
    pub edge_rate: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// Two coordinates: the candidates are the hull's vertices, in order.
    Walk,
    /// A grid with one value: the candidates are copied together and scanned.
    Sifted,
    /// Every point is a candidate and is scanned where it lies.
    Full,
}

#[derive(Clone, Debug)]
#[repr(C, align(64))] // what pricing reads comes first
pub struct Block {
    /// While walking: the steps in both coordinates to the key's two neighbours, and their lengths.
    edges: [[f64; 3]; 2],
    plane: [u32; 2],
    pub slot: u32,
    pub mode: Mode,
    side: Face,
    /// Whether the candidates must be listed again before they are used.
    pub is_stale: bool,
    /// Whether the key or a basic point may be no candidate.
    pub needs_check: bool,
    /// While walking: the least rise along each of the two edges that shows the key to be cheapest.
    floors: [f64; 2],
    /// While walking: the steps from the key to a point a little inside each end of the region.
    inner_ends: [[f64; 2]; 2],
    /// The dual tolerance per unit of length.
    pub slack: f64,
    pub key: u32,
    /// Whether the candidates are those of a larger region, whose ends are `listed`. The key is the
    /// cheapest of those too, so a new hull can wait until the key is to move.
    pub is_loose: bool,
    listed: [u32; 2],
    turn: u32,
    /// The positions in the basis of its basic points.
    pub basics: Vec<u32>,
    candidates: Vec<u32>,
    pub points: Arc<Points>,
    pub region: Region,
    /// The largest entry in each coordinate's column.
    norms: Vec<f64>,
    /// The length of the longest edge between ordinary points.
    pub extent: f64,
    pub primal_tolerance: f64,
    /// The rows with a coefficient per point, and those coefficients, one padded stretch each.
    pub point_rows: Vec<u32>,
    point_values: Vec<f32>,
    scan: scan::Scan,
}

impl Block {
    pub fn new(points: Arc<Points>) -> Block {
        let columns = points.columns();
        Block {
            edges: [[0.0; 3]; 2],
            plane: [columns[0] as u32, columns[columns.len() - 1] as u32],
            slot: 0,
            mode: Mode::Full,
            side: Face::Both,
            is_stale: true,
            needs_check: true,
            slack: 0.0,
            key: 0,
            floors: [f64::INFINITY; 2],
            inner_ends: [[0.0; 2]; 2],
            is_loose: false,
            listed: [0; 2],
            turn: 0,
            basics: Vec::new(),
            candidates: Vec::new(),
            region: points.whole(),
            norms: Vec::new(),
            extent: 0.0,
            primal_tolerance: 0.0,
            point_rows: Vec::new(),
            point_values: Vec::new(),
            scan: scan::Scan::default(),
            points,
        }
    }

    /// Chooses how to price from the size of each coordinate's column and the last one's cost.
    /// Returns whether the candidates of a region may now be different.
    pub fn configure(&mut self, norms: impl Iterator<Item = f64>, last_cost: f64) -> bool {
        self.norms.clear();
        self.norms.extend(norms);
        let reach = self
            .norms
            .iter()
            .enumerate()
            .fold(0.0, |most, (which, norm)| (norm * self.points.spread(which)).max(most));
        self.extent = if reach > 0.0 { reach } else { 1.0 };
        let before = (self.mode, self.side);
        self.mode = match (self.points.width() > 1, self.norms.len()) {
            _ if !self.point_rows.is_empty() => Mode::Full,
            (false, 2) => Mode::Walk,
            (true, 3) => Mode::Sifted,
            _ => Mode::Full,
        };
        self.side = match self.norms[self.norms.len() - 1] == 0.0 {
            true if last_cost >= 0.0 => Face::Lower,
            true => Face::Upper,
            false => Face::Both,
        };
        (self.is_stale, self.floors) = (true, [f64::INFINITY; 2]);
        before != (self.mode, self.side)
    }

    /// Takes a new region. Returns whether that has made the candidates stale.
    #[inline]
    pub fn set_region(&mut self, region: Region) -> bool {
        if std::mem::replace(&mut self.region, region) == region || self.is_stale {
            return false;
        }
        let (first, last) = (region.first[0], region.last[0]);
        let is_around_key = (self.listed[0] <= first)
            & (first <= self.key)
            & (self.key <= last)
            & (last <= self.listed[1]);
        if is_around_key
            & (self.mode == Mode::Walk)
            & self.basics.is_empty()
            & !self.needs_check
            & !self.has_long_hull()
        {
            self.is_loose = [first, last] != self.listed;
            self.measure_to_ends();
        } else {
            self.is_stale = true;
        }
        self.is_stale
    }

    /// Lists the candidates of the current region. `slot` is void until the key is set again.
    pub fn list_candidates(&mut self, index: usize, cache: &mut HullCache) {
        (self.is_stale, self.is_loose) = (false, false);
        self.listed = [self.region.first[0], self.region.last[0]];
        if self.mode != Mode::Full {
            self.turn =
                cache.candidates(index, &self.points, self.region, self.side, &mut self.candidates)
                    as u32;
        }
        if self.mode != Mode::Walk {
            self.lay_out();
        }
    }

    #[inline]
    pub fn point_in(&self, slot: u32) -> u32 {
        if self.mode == Mode::Full {
            self.scan.offset as u32 + slot
        } else {
            self.candidates[slot as usize]
        }
    }

    /// The slot of a point, if it is a candidate.
    pub fn slot_of(&self, point: u32) -> Option<u32> {
        match self.mode {
            Mode::Walk => self.slot_on_hull(point),
            Mode::Sifted => self.candidates.binary_search(&point).ok().map(|slot| slot as u32),
            Mode::Full => self.slot_in_window(point),
        }
    }

    #[inline]
    pub fn set_key(&mut self, slot: u32) {
        (self.slot, self.key) = (slot, self.point_in(slot));
        if self.mode == Mode::Walk {
            self.measure_from_key();
        }
    }

    /// Takes a point as the key; its slot is found when the block is next settled.
    #[inline]
    pub fn adopt_key(&mut self, point: u32) {
        self.key = point;
        self.needs_check = true;
    }

    /// The cheapest candidate and its reduced cost. A scanning block must have been repriced.
    #[inline]
    pub fn cheapest(&self, reduced: &[f64]) -> (u32, f64) {
        if self.mode == Mode::Walk {
            self.lowest_vertex(self.in_plane(reduced))
        } else {
            self.cheapest_scanned()
        }
    }

    /// The reduced cost of a candidate, on the same scale as [`Block::cheapest`].
    #[inline]
    pub fn cost_in(&self, slot: u32, reduced: &[f64]) -> f64 {
        if self.mode == Mode::Walk {
            self.height(slot, self.in_plane(reduced))
        } else {
            self.scan.costs[slot as usize]
        }
    }

    /// No point of the region has a lower price, but for rounding. `key_values` holds the key's coordinates by column.
    #[inline(always)]
    pub fn least_price(&self, prices: Prices<'_>, key_values: &[f64], terms: &mut Terms) -> f64 {
        if self.mode == Mode::Walk {
            self.least_height(self.in_plane(prices.columns), self.in_plane(key_values))
        } else {
            scan::least_scanned(self, prices, terms)
        }
    }

    /// The points that can be the key, with their slots.
    pub fn candidates(&self) -> impl Iterator<Item = (u32, u32)> + '_ {
        let slots =
            if self.mode == Mode::Full { self.scan.costs.len() } else { self.candidates.len() };
        let all = (0..slots as u32).map(|slot| (slot, self.point_in(slot)));
        all.filter(|&(_, point)| self.mode != Mode::Full || self.slot_in_window(point).is_some())
    }

    /// The size of the column of the edge between two points.
    #[inline]
    pub fn length(&self, from: u32, to: u32) -> f64 {
        const SHORTEST_SCANNED: f64 = 1e-3;
        let step = |which: usize| {
            self.points.coordinate(which)[to as usize]
                - self.points.coordinate(which)[from as usize]
        };
        let least = if self.mode == Mode::Walk { 0.0 } else { SHORTEST_SCANNED * self.extent };
        let length = self
            .norms
            .iter()
            .enumerate()
            .fold(least, |most, (which, norm)| (norm * step(which).abs()).max(most));
        if length > 0.0 { length } else { self.extent }
    }

    /// A point's coefficient in each of `point_rows`.
    #[inline]
    pub fn point_entries(&self, point: u32) -> impl Iterator<Item = (usize, f64)> + '_ {
        let stride = padded(self.points.count());
        let entry = move |(k, &row): (usize, &u32)| {
            (row as usize, f64::from(self.point_values[k * stride + point as usize]))
        };
        self.point_rows.iter().enumerate().map(entry)
    }

    /// Adds `factor` times the column of the edge between two points.
    #[inline]
    pub fn add_edge(
        &self,
        from: u32,
        to: u32,
        factor: f64,
        columns: &crate::Lines,
        target: &mut SparseVector,
    ) {
        for (which, &column) in self.points.columns().iter().enumerate() {
            let coordinate = self.points.coordinate(which);
            let step = factor * (coordinate[to as usize] - coordinate[from as usize]);
            if step != 0.0 {
                columns.line(column).for_each(|(row, entry)| target.add(row, step * entry));
            }
        }
        for ((row, old), (_, new)) in self.point_entries(from).zip(self.point_entries(to)) {
            if new != old {
                target.add(row, factor * (new - old));
            }
        }
    }

    pub fn add_point_row(&mut self, row: usize, values: &[f32]) {
        assert_eq!(values.len(), self.points.count(), "one coefficient per point");
        self.point_rows.push(row as u32);
        self.point_values.extend_from_slice(values);
        self.point_values.resize(padded(self.point_values.len()), 0.0);
    }

    /// Renumbers the rows with a coefficient per point, and drops those that have no new number.
    pub fn renumber_point_rows(&mut self, renumbered: impl Fn(u32) -> Option<u32>) {
        let (stride, mut kept) = (padded(self.points.count()), 0);
        for k in 0..self.point_rows.len() {
            if let Some(row) = renumbered(self.point_rows[k]) {
                self.point_rows[kept] = row;
                self.point_values.copy_within(k * stride..(k + 1) * stride, kept * stride);
                kept += 1;
            }
        }
        self.point_rows.truncate(kept);
        self.point_values.truncate(kept * stride);
    }

    /// By how much a point's reduced cost exceeds the key's.
    #[inline]
    pub fn rise_to(&self, point: u32, prices: Prices<'_>) -> f64 {
        if self.mode == Mode::Walk {
            let ([along, up], xs, zs) = (
                self.in_plane(prices.columns),
                self.points.coordinate(0),
                self.points.coordinate(1),
            );
            return along * (xs[point as usize] - xs[self.key as usize])
                + up * (zs[point as usize] - zs[self.key as usize]);
        }
        match self.slot_of(point).filter(|_| self.mode == Mode::Full) {
            Some(slot) => self.scan.costs[slot as usize] - self.scan.costs[self.slot as usize],
            None => self.price_of(point, prices) - self.price_of(self.key, prices),
        }
    }

    /// About the memory it holds, without the shared points.
    pub fn bytes(&self) -> usize {
        size_of::<Block>()
            + 4 * (self.candidates.len() + self.point_values.len())
            + 24 * self.scan.costs.len()
    }

    /// A point's price, from its coordinates and its own coefficients.
    pub fn price_of(&self, point: u32, prices: Prices<'_>) -> f64 {
        let columns = self.points.columns().iter().enumerate();
        let on_columns: f64 = columns
            .map(|(which, &column)| {
                prices.columns[column] * self.points.coordinate(which)[point as usize]
            })
            .sum();
        on_columns
            + prices.row_sign
                * self
                    .point_entries(point)
                    .map(|(row, entry)| prices.rows[row] * entry)
                    .sum::<f64>()
    }
}
