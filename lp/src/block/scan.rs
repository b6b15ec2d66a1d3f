//! Pricing a block point by point. Each candidate's reduced cost is kept and updated like a
//! column's; slots that hold no point of the region cost infinity.

use super::{Block, Mode, Move, Prices};
use crate::aligned::Aligned;
use crate::kernels::{self, LANES, Table, padded};

#[derive(Clone, Debug, Default)]
pub struct Scan {
    /// In full mode, the point in slot zero.
    pub offset: usize,
    /// In sifted mode, the candidates' coordinates, one padded stretch each.
    table: Aligned,
    penalties: Aligned,
    pub costs: Aligned,
    rates: Aligned,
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
            let stride = padded(self.candidates.len());
            scan.offset = 0;
            scan.table.reset(stride * points.columns().len(), 0.0);
            for (which, stretch) in scan.table.chunks_exact_mut(stride).enumerate() {
                let coordinate = points.coordinate(which);
                stretch
                    .iter_mut()
                    .zip(&self.candidates)
                    .for_each(|(value, &point)| *value = coordinate[point as usize]);
            }
            scan.penalties.reset(stride, 0.0);
            scan.penalties[self.candidates.len()..].fill(f64::INFINITY);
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
        scan.costs.resize(scan.penalties.len());
        scan.rates.resize(scan.penalties.len());
    }

    pub(super) fn slot_in_window(&self, point: u32) -> Option<u32> {
        let slot = (point as usize).checked_sub(self.scan.offset)?;
        (*self.scan.penalties.get(slot)? == 0.0).then_some(slot as u32)
    }

    /// Writes every slot's price. Returns false, and writes nothing, if `skip_zero` is set and all
    /// of the block's multipliers are zero.
    #[inline]
    fn price_into(
        &self,
        target: &mut [f64],
        prices: Prices<'_>,
        terms: &mut Terms,
        skip_zero: bool,
    ) -> bool {
        let (table, stride) = match self.mode {
            Mode::Sifted => (&self.scan.table, target.len()),
            _ => (&self.points.table, padded(self.points.count())),
        };
        let columns = self.points.columns();
        if self.point_rows.is_empty() && skip_zero && columns.iter().all(|&column| prices.columns[column] == 0.0) {
            return false;
        }
        terms.work += (15 + (columns.len() + self.point_rows.len() + 2) * (4 + target.len()) / LANES) as u64;
        let coordinates = Table { values: &table[self.scan.offset..], stride, lines: columns, factors: prices.columns };
        let values = self.point_values.get(self.scan.offset..).unwrap_or(&[]);
        let rows = Table { values, stride, lines: &self.point_rows, factors: prices.rows };
        kernels::combine_tables(target, &coordinates, &rows, prices.row_sign);
        true
    }

    /// Computes the reduced costs afresh.
    pub fn reprice(&mut self, prices: Prices<'_>, terms: &mut Terms) {
        let mut costs = std::mem::take(&mut self.scan.costs);
        self.price_into(&mut costs, prices, terms, false);
        kernels::least_after_adding(&mut costs, &self.scan.penalties);
        self.scan.costs = costs;
    }

    pub(super) fn least_scanned(&self, prices: Prices<'_>, terms: &mut Terms) -> f64 {
        let mut spare = std::mem::take(&mut terms.spare);
        let slots = self.scan.costs.len();
        spare.resize(spare.len().max(slots));
        self.price_into(&mut spare[..slots], prices, terms, false);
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

    /// Computes each slot's entry in the pivot row. Returns false if they are all zero.
    #[inline]
    pub fn compute_rates(&mut self, prices: Prices<'_>, terms: &mut Terms) -> bool {
        let mut rates = std::mem::take(&mut self.scan.rates);
        let is_touched = self.price_into(&mut rates, prices, terms, true);
        self.scan.rates = rates;
        is_touched
    }

    #[inline]
    pub fn take_dual_step(&mut self, step: f64) {
        kernels::add_multiple(&mut self.scan.costs, -step, &self.scan.rates);
    }

    #[inline(always)]
    fn bases(&self, from: u32, least_rate: f64) -> (f64, f64, f64) {
        (
            self.scan.rates[from as usize] + least_rate * self.extent,
            self.scan.costs[from as usize],
            self.slack * self.extent,
        )
    }

    /// The reciprocal of the longest dual step that leaves the point in `from` the cheapest, to
    /// within the tolerance; zero if it stays so for good.
    #[inline]
    pub fn urgency(&self, from: u32, least_rate: f64) -> f64 {
        let (rate, cost, slack) = self.bases(from, least_rate);
        kernels::greatest_urgency(&self.scan.rates, &self.scan.costs, rate, cost, slack)
    }

    /// The move that has this [`Block::urgency`]. Among ties it is the one with the greatest rate.
    pub fn urgent_move(&self, from: u32, least_rate: f64, urgency: f64) -> Move {
        let ((rate, cost, slack), scan) = (self.bases(from, least_rate), &self.scan);
        let slot = kernels::find_urgency(&scan.rates, &scan.costs, rate, cost, slack, urgency);
        let length = self.length(self.point_in(from), self.point_in(slot as u32));
        let rate = scan.rates[slot] - scan.rates[from as usize];
        Move { from, slot: slot as u32, cost: scan.costs[slot] - cost, rate, length, edge_rate: rate }
    }
}
