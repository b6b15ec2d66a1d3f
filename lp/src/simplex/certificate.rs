//! The proof that ended the last solve, opened up so that a caller can see which of its bounds and
//! regions were needed. Amounts are in the proof's own unit.

use super::proof::{Combination, Data};
use super::{Place, Simplex, Status};
use crate::Region;
use crate::bitset::BitSet;
use crate::tolerance::{CANCELLATION, PRIMAL, REACH, ROUNDING};

/// A sum of terms, one per column and block, that shows a program to hold nothing of interest.
pub struct Certificate<'a> {
    data: Data<'a>,
    combination: &'a Combination,
    support: Option<&'a BitSet>,
    /// By how much the terms may fall in all, and still prove it.
    pub excess: f64,
}

impl Simplex {
    /// The certificate of a solve that has just ended with this status and cutoff, if it has one.
    pub fn certificate(&self, status: Status, cutoff: f64) -> Option<Certificate<'_>> {
        let (data, proof) = (self.data(), &self.proof);
        let (combination, support, excess) = match status {
            Status::Infeasible => (&proof.ray, Some(&proof.ray_columns), proof.ray_excess - PRIMAL),
            Status::Cutoff => (&proof.costs, None, proof.bound() - cutoff * self.cost_scale),
            _ => return None,
        };
        (excess > 0.0).then_some(Certificate { data, combination, support, excess })
    }
}

impl Certificate<'_> {
    /// The columns that may have a rate. No coordinate of a block is among them.
    pub fn columns(&self) -> impl Iterator<Item = usize> + '_ {
        let all = if self.support.is_none() && self.data.has_plain_columns {
            self.data.columns.count()
        } else {
            0
        };
        let listed = self.support.into_iter().flat_map(BitSet::iter).chain(0..all);
        listed.filter(|&column| self.data.variables.place[column] != Place::Coordinate)
    }

    /// The rate at which a column's term rises with it, and the bound at which that term is taken.
    /// There is none if the rate may be rounding, or the bound is far.
    pub fn rate(&self, column: usize) -> Option<(f64, f64)> {
        let (variables, reduced) = (self.data.variables, self.combination.reduced[column]);
        let end = if reduced > 0.0 { variables.lower[column] } else { variables.upper[column] };
        let is_sure = CANCELLATION * self.combination.sizes[column].max(1.0) < 1e-3 * reduced.abs();
        (is_sure && end.abs() <= REACH)
            .then(|| (reduced / variables.scale[column], end * variables.scale[column]))
    }

    /// By how much a column's term falls if it has these bounds in place of its own.
    pub fn loss_within(&self, column: usize, bounds: [f64; 2]) -> f64 {
        let (variables, Combination { reduced, sizes, .. }) =
            (self.data.variables, self.combination);
        let term = |bounds: [f64; 2]| {
            self.data.term_within(column, reduced[column], sizes[column], bounds)
        };
        let (own, other) = (
            term([variables.lower[column], variables.upper[column]]),
            term(bounds.map(|bound| bound / variables.scale[column])),
        );
        if own == other { 0.0 } else { own - other + ROUNDING * own.abs() }
    }

    /// The same for a block with another region, which must hold its own.
    pub fn loss_in_region(&self, index: usize, region: Region) -> f64 {
        let (block, prices) = (&self.data.blocks[index], self.combination.prices());
        let least = |region: Region| {
            let prices =
                block.points.within(region).map(|point| block.price_of(point as u32, prices));
            prices.fold(f64::INFINITY, f64::min)
        };
        let (own, other) = (least(block.region), least(region));
        if own == other { 0.0 } else { own - other + ROUNDING * own.abs() }
    }
}
