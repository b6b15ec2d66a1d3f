//! A saved basis, as its differences from a shared *anchor*: the first one saved with these rows.

mod portable;

use std::sync::Arc;

use super::basis::{Basic, Edge};
use super::{Place, Simplex};
use crate::bitset::BitSet;

const EDGE: u32 = 1 << 31;
const GHOST: u32 = 1 << 30;

/// A whole basis. An edge's length is void here, since it depends on the rows.
#[derive(Clone, Debug)]
pub struct Anchor {
    pub members: Vec<(Basic, f32)>,
    pub at_upper: BitSet,
    pub row_ids: Vec<u32>,
    pub is_imported: bool,
}

/// A basis. It stays usable when rows come and go, as far as their ids still match.
#[derive(Clone, Debug, Default)]
pub struct Snapshot {
    pub(super) anchor: Option<Arc<Anchor>>,
    /// Per position that differs: itself, its steepest-edge weight, and then a variable, or a flagged
    /// block and two points. After these, the variables at the other bound, where their reduced
    /// cost does not say so.
    words: Vec<u32>,
    first_flipped: u32,
}

impl Snapshot {
    /// The memory it holds.
    pub fn bytes(&self) -> usize {
        4 * self.words.capacity()
    }

    /// The positions that differ from the anchor, with their members and weights.
    #[inline]
    pub(super) fn differences(&self) -> impl Iterator<Item = (usize, Basic, f32)> + '_ {
        let mut words = &self.words[..self.first_flipped as usize];
        std::iter::from_fn(move || {
            let (&[position, weight, head], rest) = words.split_first_chunk()?;
            words = rest;
            Some((position as usize, take_member(head, &mut words)?, f32::from_bits(weight)))
        })
    }

    pub(super) fn flipped(&self) -> &[u32] {
        &self.words[self.first_flipped as usize..]
    }

    /// The basis written out.
    pub(super) fn whole(&self) -> Option<Anchor> {
        let mut whole = Anchor::clone(self.anchor.as_ref()?);
        self.differences()
            .for_each(|(position, member, weight)| whole.members[position] = (member, weight));
        for &variable in self.flipped() {
            whole.at_upper.words[variable as usize / 64] ^= 1 << (variable % 64);
        }
        Some(whole)
    }

    /// The same basis for a program whose points are numbered differently, if `renumbered` (of a
    /// block and a point) has a number for each point in it.
    pub fn with_points(
        &self,
        renumbered: impl Fn(usize, usize) -> Option<usize>,
    ) -> Option<Snapshot> {
        let mut whole = self.whole()?;
        for (member, _) in &mut whole.members {
            if let Basic::Edge(edge) | Basic::Ghost(edge) = member {
                for point in [&mut edge.from, &mut edge.to] {
                    *point = renumbered(edge.block as usize, *point as usize)? as u32;
                }
            }
        }
        Some(Snapshot { anchor: Some(Arc::new(whole)), ..Snapshot::default() })
    }
}

#[inline]
fn push_member(words: &mut Vec<u32>, member: Basic) {
    match member {
        Basic::Variable(variable) => words.push(variable),
        Basic::Edge(edge) => words.extend([EDGE | edge.block, edge.from, edge.to]),
        Basic::Ghost(edge) => words.extend([EDGE | GHOST | edge.block, edge.from, edge.to]),
    }
}

/// The member whose first word is `head`, and whose others are taken from `words`.
#[inline]
fn take_member(head: u32, words: &mut &[u32]) -> Option<Basic> {
    if head & EDGE == 0 {
        return Some(Basic::Variable(head));
    }
    let (&[from, to], rest) = words.split_first_chunk()?;
    *words = rest;
    let edge = Edge { block: head & !(EDGE | GHOST), from, to, length: 0.0 };
    Some(if head & GHOST == 0 { Basic::Edge(edge) } else { Basic::Ghost(edge) })
}

fn single(weight: f64) -> f32 {
    weight.min(1e30) as f32
}

impl Simplex {
    /// Saves the basis into `snapshot`, reusing its memory.
    pub fn save(&mut self, snapshot: &mut Snapshot) {
        self.pricing.report(&mut self.journal);
        if self.anchor.is_none() {
            self.drop_anchor();
        }
        if !self.is_anchor_of(snapshot) {
            snapshot.anchor.clone_from(&self.anchor);
        }
        let (words, journal) = (&mut snapshot.words, &mut self.journal);
        words.clear();
        words.reserve_exact(
            journal.departed_positions.count() * if self.blocks.is_empty() { 3 } else { 5 },
        );
        for position in journal.departed_positions.iter() {
            words.extend([position as u32, single(self.basis.states[position].weight).to_bits()]);
            push_member(words, self.basis.members[position]);
        }
        snapshot.first_flipped = words.len() as u32;
        let (variables, Some(anchor)) = (&self.variables, &self.anchor) else { return };
        if self.has_plain_columns || self.has_ranged_rows {
            journal.departed_variables.retain(|variable| {
                let differs = (variables.place[variable] == Place::Upper)
                    != anchor.at_upper.contains(variable);
                if differs
                    && variables.reduced[variable].abs() <= variables.dual_tolerance[variable]
                    && variables.place[variable] != Place::Basic
                {
                    words.push(variable as u32);
                }
                differs
            });
        }
        self.work += (words.len() + variables.place.len() / 32) as u64;
    }

    pub(super) fn is_anchor_of(&self, snapshot: &Snapshot) -> bool {
        self.anchor.as_ref().zip(snapshot.anchor.as_ref()).is_some_and(|(a, b)| Arc::ptr_eq(a, b))
    }

    fn drop_anchor(&mut self) {
        let mut at_upper = BitSet::default();
        at_upper.reset(self.variables.place.len());
        let places = self.variables.place.iter().enumerate();
        places.filter(|entry| *entry.1 == Place::Upper).for_each(|entry| at_upper.insert(entry.0));
        let members = self.basis.members.iter().zip(&self.basis.states);
        let members = members.map(|(&member, state)| (member, single(state.weight))).collect();
        let row_ids = self.row_ids.clone();
        self.anchor = Some(Arc::new(Anchor { members, at_upper, row_ids, is_imported: false }));
        self.journal.departed_positions.clear();
        self.journal.departed_variables.clear();
    }
}
