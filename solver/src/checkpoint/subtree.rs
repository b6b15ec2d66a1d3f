//! Open nodes with their ancestors, as a string of entries in depth-first order.
//!
//! Neighbours share most of their ancestors, so a subtree is split into runs of them.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;

use super::frame;

/// Something that holds in a node. Each is true whatever else is known, so their order is free.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Fact {
    /// A bound that the LP has too.
    Bound { column: u32, is_upper: bool, value: f64 },
    /// One that the rows imply.
    Implied { column: u32, is_upper: bool, value: f64 },
    /// One end of a block's region.
    End { block: u32, axis: u8, is_upper: bool, index: u32 },
    /// A box of a block's points, and one that is left out of it.
    Region { block: u32, first: [u32; 2], last: [u32; 2], without: Option<u32> },
    /// The members of a set that may be nonzero.
    Members { set: u32, first: u32, last: u32 },
    /// The segments of a zig-zag axis that are left.
    Segments { axis: u32, first: u32, last: u32 },
}

/// A node, whose parent is the last entry before it that is one level up.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Entry<'s> {
    pub depth: u32,
    /// An open node's bound. It has at most one fact, which is its branch.
    pub bound: Option<f64>,
    pub facts: Vec<Fact>,
    #[serde(borrow)]
    pub basis: Option<SavedBasis<'s>>,
}

/// The basis that an open node starts from, as its differences from one of the subtree's anchors.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct SavedBasis<'s> {
    pub anchor: u32,
    #[serde(with = "serde_bytes")]
    pub differences: &'s [u8],
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Subtree {
    /// The least bound of its open nodes, and their number.
    pub bound: f64,
    pub open: u64,
    #[serde(with = "serde_bytes")]
    entries: Vec<u8>,
    anchors: BTreeMap<u32, ByteBuf>,
}

impl Default for Subtree {
    fn default() -> Subtree {
        Subtree { bound: f64::INFINITY, open: 0, entries: Vec::new(), anchors: BTreeMap::new() }
    }
}

impl Subtree {
    pub fn bytes(&self) -> usize {
        self.entries.len() + self.anchors.values().map(|anchor| anchor.len()).sum::<usize>()
    }

    /// Returns the number by which entries are to know it.
    pub fn add_anchor(&mut self, bytes: Vec<u8>) -> u32 {
        let number = self.anchors.len() as u32;
        self.anchors.insert(number, ByteBuf::from(bytes));
        number
    }

    pub fn anchors(&self) -> impl Iterator<Item = (u32, &[u8])> {
        self.anchors.iter().map(|(&number, bytes)| (number, &bytes[..]))
    }

    pub fn push(&mut self, entry: &Entry<'_>) {
        frame::append(&mut self.entries, entry);
        entry.bound.into_iter().for_each(|bound| self.count(bound));
    }

    fn count(&mut self, bound: f64) {
        (self.bound, self.open) = (self.bound.min(bound), self.open + 1);
    }

    /// Visits each entry with its bytes. Returns nothing if `visit` does, or if they make no tree of
    /// the stated size and bound.
    pub fn walk<'s>(
        &'s self,
        mut visit: impl FnMut(&Entry<'s>, &'s [u8]) -> Option<()>,
    ) -> Option<()> {
        let (mut rest, mut deepest, mut seen) = (&self.entries[..], 0, Subtree::default());
        while !rest.is_empty() {
            let (entry, after): (Entry<'s>, _) = postcard::take_from_bytes(rest).ok()?;
            if entry.depth > deepest || entry.bound.is_some_and(f64::is_nan) {
                return None;
            }
            deepest = entry.depth + u32::from(entry.bound.is_none());
            entry.bound.into_iter().for_each(|bound| seen.count(bound));
            visit(&entry, &rest[..rest.len() - after.len()])?;
            rest = after;
        }
        (seen.open == self.open && seen.bound == self.bound).then_some(())
    }

    /// The same open nodes in subtrees of at most so many.
    pub fn split(self, most: u64) -> Vec<Subtree> {
        if self.open <= most.max(1) {
            return vec![self];
        }
        let size = self.open.div_ceil(self.open.div_ceil(most.max(1)));
        let (mut parts, mut part) = (Vec::new(), Subtree::default());
        // The current entry's ancestors, of which the part has the first `written`.
        let (mut ancestors, mut written) = (Vec::<&[u8]>::new(), 0);
        let walked = self.walk(|entry, bytes| {
            ancestors.truncate(entry.depth as usize);
            written = written.min(ancestors.len());
            let Some(bound) = entry.bound else {
                ancestors.push(bytes);
                return Some(());
            };
            for bytes in ancestors[written..].iter().chain([&bytes]) {
                part.entries.extend_from_slice(bytes);
            }
            part.count(bound);
            let anchor = entry.basis.and_then(|basis| self.anchors.get_key_value(&basis.anchor));
            if let Some((&number, bytes)) = anchor {
                part.anchors.entry(number).or_insert_with(|| bytes.clone());
            }
            written = ancestors.len();
            if part.open == size {
                parts.push(std::mem::take(&mut part));
                written = 0;
            }
            Some(())
        });
        parts.extend((part.open > 0).then_some(part));
        // Whoever is to solve a malformed one refuses it.
        if walked.is_some() { parts } else { vec![self] }
    }
}
