//! A bound from halving the drivers' ranges again and again, always in the box with the least bound.
//! No LP is solved, so it sees a hundred boxes while a tree sees one node.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use ordered_float::OrderedFloat;

use super::layers::{Layers, MOST_DRIVERS, Room};
use crate::context::Context;
use crate::domain::Domain;
use crate::index::Col;
use crate::numerics::interval::Interval;
use crate::parallel;

/// The boxes that a thread halves at a time.
const BATCH: usize = 128;
/// The most memory for open boxes, and the greatest share of a limit on it.
const MOST_BYTES: usize = 200 << 20;
const SHARE_OF_LIMIT: usize = 8;

/// Per driver, a part of its range: 1 is the whole, and the halves of `k` are `2 k` and `2 k + 1`.
type Cell = [u16; MOST_DRIVERS];
type Open = (Reverse<OrderedFloat<f64>>, Cell);

type Corner = (f64, Vec<(Col, f64)>);

pub struct Boxes {
    layers: Layers,
    influences: Vec<f64>,
    open: BinaryHeap<Open>,
    /// The best corner since this was last taken: its objective, and the columns that it determines.
    pub corner: Option<Corner>,
    /// Whether there is nothing more to be had.
    pub is_spent: bool,
}

impl Boxes {
    /// Its bounds hold for the solutions in a root's domain.
    pub fn new(root: &Domain) -> Option<Boxes> {
        let layers = Layers::of(root)?;
        let whole = (Reverse(OrderedFloat(f64::NEG_INFINITY)), [1; MOST_DRIVERS]);
        Some(Boxes {
            influences: layers.influences(),
            layers,
            open: [whole].into(),
            corner: None,
            is_spent: false,
        })
    }

    /// The bound on the solutions below the cutoffs so far.
    pub fn bound(&self) -> f64 {
        self.open.peek().map_or(f64::INFINITY, |least| least.0.0.0)
    }

    /// Halves boxes for about a budget, and returns the effort.
    pub fn advance(&mut self, context: &Context<'_>, cutoff: f64, budget: u64) -> u64 {
        let limit = context.settings.memory_limit.unwrap_or(usize::MAX);
        let most = MOST_BYTES.min(limit / SHARE_OF_LIMIT) / size_of::<Open>();
        let (threads, mut work) = (context.threads(), 0);
        while work < budget && !self.is_spent && !context.stop.is_due() {
            let count = (1 + self.open.len() / 8).min(threads * BATCH);
            let worst: Vec<Open> = std::iter::from_fn(|| self.open.pop()).take(count).collect();
            let batches = worst.chunks(BATCH).collect();
            let (halves, corners): (Vec<_>, Vec<_>) =
                parallel::map(batches, threads, |batch| self.halve(batch)).into_iter().unzip();
            self.corner = corners
                .into_iter()
                .chain([self.corner.take()])
                .flatten()
                .min_by(|a, b| a.0.total_cmp(&b.0));
            for (open, halves) in worst.into_iter().zip(halves.into_iter().flatten()) {
                self.is_spent |= halves.is_none();
                let parts = halves.as_ref().map_or(std::slice::from_ref(&open), |halves| halves);
                self.open.extend(parts.iter().filter(|part| part.0.0.0 < cutoff));
            }
            work += 2 * count as u64 * self.layers.work();
            self.is_spent |= self.bound() >= cutoff || self.open.len() >= most;
        }
        work
    }

    /// The halves of some boxes, and the best of a few corners.
    fn halve(&self, batch: &[Open]) -> (Vec<Option<[Open; 2]>>, Option<Corner>) {
        const BOXES_PER_CORNER: usize = 8;
        let (mut room, mut all, mut best) = (Room::default(), Vec::new(), None::<Corner>);
        for (index, &open) in batch.iter().enumerate() {
            let halves = self.halves(open, &mut room);
            if index % BOXES_PER_CORNER == 0 && halves.is_some_and(|[_, last]| last.0.0.is_finite())
            {
                let objective = self.layers.try_corner(&mut room);
                if objective < best.as_ref().map_or(f64::INFINITY, |best| best.0) {
                    best = Some((objective, self.layers.middles(&room)));
                }
            }
            all.push(halves);
        }
        (all, best)
    }

    /// The halves of a box across the driver that moves the most in it, unless that is too narrow.
    fn halves(&self, (known, cell): Open, room: &mut Room) -> Option<[Open; 2]> {
        let drivers = self.layers.drivers;
        let reach = |driver: usize| self.influences[driver] / f64::from(1 << cell[driver].ilog2());
        let widest = (0..drivers).max_by(|&a, &b| reach(a).total_cmp(&reach(b)))?;
        let first = cell[widest].checked_mul(2)?;
        Some([first, first + 1].map(|half| {
            let (mut cell, mut ranges) = (cell, [Interval::EMPTY; MOST_DRIVERS]);
            cell[widest] = half;
            (0..drivers)
                .for_each(|driver| ranges[driver] = part(self.layers.ranges[driver], cell[driver]));
            let bound = self.layers.bound(&ranges[..drivers], room);
            (known.min(Reverse(OrderedFloat(bound))), cell)
        }))
    }
}

fn part(whole: Interval, number: u16) -> Interval {
    let count = f64::from(1 << number.ilog2());
    let end = |index: f64| {
        if index == count { whole.upper } else { whole.lower + whole.width() * index / count }
    };
    Interval { lower: end(f64::from(number) - count), upper: end(f64::from(number) - count + 1.0) }
}
