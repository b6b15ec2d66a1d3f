//! Pricing a block point by point. Each candidate's reduced cost is kept and updated like a
//! column's.

use super::{Block, Mode, Move, Prices};
use crate::aligned::Aligned;
use crate::kernels::{self, LANES, Table, padded};
use crate::simd::vectorised;

#[derive(Clone, Debug, Default)]
pub struct Scan {
    /// In full mode, the point in slot zero.
    pub offset: usize,
    /// In sifted mode, the candidates' three coordinates by groups; the last candidate fills its group.
    table: Aligned,
    /// In full mode, zero for a point of the region and infinity for any other.
    penalties: Aligned,
    pub costs: Aligned,
    rates: Aligned,
    urgency: f64,
}

/// Room for one block's prices, and the effort spent on pricing.
#[derive(Clone, Debug, Default)]
pub struct Terms {
    spare: Aligned,
    pub work: u64,
}

impl Block {
    pub(super) fn lay_out(&mut self) {
        let (scan, points) = (&mut self.scan, &self.points);
        if self.mode == Mode::Sifted {
            scan.table.resize(3 * padded(self.candidates.len()));
            let groups = scan.table.as_chunks_mut::<LANES>().0.as_chunks_mut::<3>().0;
            let coordinates = [points.coordinate(0), points.coordinate(1), points.coordinate(2)];
            for (group, candidates) in groups.iter_mut().zip(self.candidates.chunks(LANES)) {
                for (values, coordinate) in group.iter_mut().zip(coordinates) {
                    *values = [coordinate[candidates[candidates.len() - 1] as usize]; LANES];
                    values
                        .iter_mut()
                        .zip(candidates)
                        .for_each(|(value, &point)| *value = coordinate[point as usize]);
                }
            }
        } else {
            let (first, last) = (points.at(self.region.first), points.at(self.region.last));
            scan.offset = first / LANES * LANES;
            scan.penalties.reset(last + 1 - scan.offset, f64::INFINITY);
            if points.width() == 1 {
                scan.penalties[first - scan.offset..=last - scan.offset].fill(0.0);
            } else {
                points
                    .within(self.region)
                    .for_each(|point| scan.penalties[point - scan.offset] = 0.0);
            }
        }
        let slots =
            if self.mode == Mode::Sifted { self.candidates.len() } else { scan.penalties.len() };
        scan.costs.resize(slots);
        scan.rates.resize(slots);
    }

    pub(super) fn slot_in_window(&self, point: u32) -> Option<u32> {
        let slot = (point as usize).checked_sub(self.scan.offset)?;
        (*self.scan.penalties.get(slot)? == 0.0).then_some(slot as u32)
    }

    #[inline(always)]
    fn in_space(&self, by_column: &[f64]) -> [f64; 3] {
        let columns = self.points.columns();
        [by_column[columns[0]], by_column[columns[1]], by_column[columns[2]]]
    }

    /// Writes every slot's price, in full mode.
    #[inline(always)]
    fn price_window(&self, target: &mut [f64], prices: Prices<'_>, terms: &mut Terms) {
        let (columns, stride) = (self.points.columns(), padded(self.points.count()));
        terms.work +=
            (15 + (columns.len() + self.point_rows.len() + 2) * (4 + target.len()) / LANES) as u64;
        let values = &self.points.table[self.scan.offset..];
        let coordinates = Table { values, stride, lines: columns, factors: prices.columns };
        let values = self.point_values.get(self.scan.offset..).unwrap_or(&[]);
        let rows = Table { values, stride, lines: &self.point_rows, factors: prices.rows };
        kernels::combine_tables(target, &coordinates, &rows, prices.row_sign);
    }

    #[inline(always)]
    fn write_costs(&mut self, prices: Prices<'_>, terms: &mut Terms) {
        if self.mode == Mode::Sifted {
            let factors = self.in_space(prices.columns);
            terms.work += 10 + self.scan.costs.len() as u64;
            return kernels::write_plane(&mut self.scan.costs, &self.scan.table, factors);
        }
        let mut costs = std::mem::take(&mut self.scan.costs);
        self.price_window(&mut costs, prices, terms);
        kernels::least_after_adding(&mut costs, &self.scan.penalties);
        self.scan.costs = costs;
    }

    #[inline(always)]
    fn least_of_all(&self, prices: Prices<'_>, terms: &mut Terms) -> f64 {
        let slots = self.scan.costs.len();
        if self.mode == Mode::Sifted {
            terms.work += 10 + slots as u64 / 2;
            return kernels::least_on_plane(&self.scan.table, self.in_space(prices.columns));
        }
        let mut spare = std::mem::take(&mut terms.spare);
        spare.resize(spare.len().max(slots));
        self.price_window(&mut spare[..slots], prices, terms);
        let least = kernels::least_after_adding(&mut spare[..slots], &self.scan.penalties);
        terms.spare = spare;
        least
    }

    pub(super) fn cheapest_scanned(&self) -> (u32, f64) {
        let lower = |best: (u32, f64), (slot, &cost): (usize, &f64)| {
            if cost < best.1 { (slot as u32, cost) } else { best }
        };
        self.scan.costs.iter().enumerate().fold((0, f64::INFINITY), lower)
    }

    /// Computes each slot's entry in the pivot row. Returns false if they are surely all zero.
    #[inline(always)]
    fn compute_rates(&mut self, prices: Prices<'_>, terms: &mut Terms) -> bool {
        if self.mode == Mode::Sifted {
            let factors = self.in_space(prices.columns);
            terms.work += 20 + self.scan.rates.len() as u64;
            kernels::write_plane(&mut self.scan.rates, &self.scan.table, factors);
            return true;
        }
        let is_touched = self
            .point_rows
            .iter()
            .fold(false, |any, &row| any | (prices.rows[row as usize] != 0.0))
            || self.points.columns().iter().any(|&column| prices.columns[column] != 0.0);
        if is_touched {
            let mut rates = std::mem::take(&mut self.scan.rates);
            self.price_window(&mut rates, prices, terms);
            self.scan.rates = rates;
        }
        is_touched
    }

    #[inline(always)]
    fn bases(&self, from: u32, least_rate: f64) -> (f64, f64, f64) {
        (
            self.scan.rates[from as usize] + least_rate * self.extent,
            self.scan.costs[from as usize],
            self.slack * self.extent,
        )
    }

    #[inline(always)]
    fn urgency_from(&self, from: u32, least_rate: f64) -> f64 {
        let (rate, cost, slack) = self.bases(from, least_rate);
        kernels::greatest_urgency(&self.scan.rates, &self.scan.costs, rate, cost, slack)
    }

    /// The key's [`urgency`], as [`price_pivot_row`] found it.
    #[inline]
    pub fn key_urgency(&self) -> f64 {
        self.scan.urgency
    }

    /// The move that has this [`urgency`]. Among ties it is the one with the greatest rate.
    pub fn urgent_move(&self, from: u32, least_rate: f64, urgency: f64) -> Move {
        let ((rate, cost, slack), scan) = (self.bases(from, least_rate), &self.scan);
        let slot = kernels::find_urgency(&scan.rates, &scan.costs, rate, cost, slack, urgency);
        let length = self.length(self.point_in(from), self.point_in(slot as u32));
        let rate = scan.rates[slot] - scan.rates[from as usize];
        Move {
            from,
            slot: slot as u32,
            cost: scan.costs[slot] - cost,
            rate,
            length,
            edge_rate: rate,
        }
    }
}

vectorised! {
    /// Computes a block's reduced costs afresh.
    pub fn reprice(block: &mut Block, prices: Prices<'_>, terms: &mut Terms) {
        block.write_costs(prices, terms);
    }
}

vectorised! {
    /// The least price of any of a block's points.
    pub fn least_scanned(block: &Block, prices: Prices<'_>, terms: &mut Terms) -> f64 {
        block.least_of_all(prices, terms)
    }
}

vectorised! {
    /// The reciprocal of the longest dual step that leaves the point in `from` the cheapest, to
    /// within the tolerance; zero if it stays so for good.
    pub fn urgency(block: &Block, from: u32, least_rate: f64) -> f64 {
        block.urgency_from(from, least_rate)
    }
}

vectorised! {
    /// Computes the listed blocks' entries in the pivot row, and keeps listed those that have any.
    pub fn price_pivot_row(blocks: &mut [Block], listed: &mut Vec<u32>, prices: Prices<'_>, least_rate: f64, terms: &mut Terms) {
        let mut kept = 0;
        for k in 0..listed.len() {
            let block = &mut blocks[listed[k] as usize];
            if block.compute_rates(prices, terms) {
                block.scan.urgency = block.urgency_from(block.slot, least_rate);
                listed[kept] = listed[k];
                kept += 1;
            }
        }
        listed.truncate(kept);
    }
}

vectorised! {
    /// Moves the listed blocks' reduced costs along the pivot row.
    pub fn take_dual_step(blocks: &mut [Block], listed: &[u32], step: f64) {
        for &index in listed {
            let scan = &mut blocks[index as usize].scan;
            kernels::add_multiple_inline(&mut scan.costs, -step, &scan.rates);
        }
    }
}
