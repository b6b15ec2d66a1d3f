//! The combined effect of a sequence of branches on one function.

use std::collections::{BTreeMap, BTreeSet};

use ordered_float::OrderedFloat;

use crate::Side;

/// Something that branches confine to a range. All positions count from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Quantity {
    /// The value of this integer variable.
    Integer(usize),
    /// The position of a nonzero member of the SOS2 set on this axis.
    Member(usize),
    /// The segment on this zig-zag axis.
    Segment(usize),
    /// The value of this input.
    Input(usize),
}

/// Branches in a normal form: any order or repetition of the same ones gives an equal value.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Subproblem {
    ranges: BTreeMap<Quantity, [OrderedFloat<f64>; 2]>,
    /// Grid points that a native surface has lost.
    excluded: BTreeSet<[OrderedFloat<f64>; 2]>,
}

const EVERYTHING: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];

impl Subproblem {
    pub fn confine(&mut self, quantity: Quantity, [lower, upper]: [f64; 2]) {
        let range = self.ranges.entry(quantity).or_insert(EVERYTHING.map(OrderedFloat));
        *range = [range[0].max(lower.into()), range[1].min(upper.into())];
    }

    pub fn bound(&mut self, quantity: Quantity, side: Side, bound: f64) {
        match side {
            Side::Down => self.confine(quantity, [f64::NEG_INFINITY, bound]),
            Side::Up => self.confine(quantity, [bound, f64::INFINITY]),
        }
    }

    pub fn exclude(&mut self, corner: [f64; 2]) {
        self.excluded.insert(corner.map(OrderedFloat));
    }

    pub fn range(&self, quantity: Quantity) -> [f64; 2] {
        self.ranges.get(&quantity).map_or(EVERYTHING, |range| range.map(f64::from))
    }

    pub fn ranges(&self) -> impl Iterator<Item = (Quantity, [f64; 2])> {
        self.ranges.iter().map(|(&quantity, range)| (quantity, range.map(f64::from)))
    }

    pub fn excludes(&self, corner: [f64; 2]) -> bool {
        self.excluded.contains(&corner.map(OrderedFloat))
    }
}
