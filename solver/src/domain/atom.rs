//! The statements that conflicts are made of.

use super::Domain;
use crate::index::{BlockId, Col, Id};
use crate::numerics::interval::Side;

/// Something that narrowing moves one way: a known bound, or an end of a region along an axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    Bound(Col, Side),
    End(BlockId, u8, Side),
}

impl Limit {
    #[inline(always)]
    pub fn side(self) -> Side {
        let (Limit::Bound(_, side) | Limit::End(_, _, side)) = self;
        side
    }

    #[inline(always)]
    pub fn opposite(self) -> Limit {
        match self {
            Limit::Bound(column, side) => Limit::Bound(column, side.opposite()),
            Limit::End(block, axis, side) => Limit::End(block, axis, side.opposite()),
        }
    }

    /// A number of its own.
    #[inline(always)]
    pub fn key(self) -> usize {
        match self {
            Limit::Bound(column, side) => 4 * column.index() + 2 * side as usize,
            Limit::End(block, axis, side) => {
                8 * block.index() + 4 * usize::from(axis) + 2 * side as usize + 1
            }
        }
    }
}

/// The statement that a limit is at `value`, or tighter.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Atom {
    pub limit: Limit,
    pub value: f64,
}

impl Domain {
    #[inline(always)]
    pub fn value_of(&self, limit: Limit) -> f64 {
        match limit {
            Limit::Bound(column, side) => self.bound(column, side),
            Limit::End(block, axis, Side::Lower) => {
                f64::from(self.regions[block].first[usize::from(axis)])
            }
            Limit::End(block, axis, Side::Upper) => {
                f64::from(self.regions[block].last[usize::from(axis)])
            }
        }
    }

    #[inline(always)]
    pub fn implies(&self, atom: Atom) -> bool {
        atom.limit.side().sign() * (self.value_of(atom.limit) - atom.value) <= 0.0
    }

    /// Whether a limit is tighter than at the root.
    #[inline]
    pub fn has_moved(&self, limit: Limit) -> bool {
        match limit {
            Limit::Bound(column, side) => {
                self.bound(column, side) != self.at_root(column).end(side)
            }
            Limit::End(block, axis, side) => {
                let (now, root, axis) =
                    (self.regions[block], self.region_at_root(block), usize::from(axis));
                if side == Side::Lower {
                    now.first[axis] != root.first[axis]
                } else {
                    now.last[axis] != root.last[axis]
                }
            }
        }
    }
}

/// The limits that an explanation rests on. Those of the root hold anyway, and are left out.
#[derive(Clone, Debug, Default)]
pub struct Marks {
    is_marked: Vec<bool>,
    listed: Vec<usize>,
    count: usize,
    /// Set if it rests on something that no atom can state.
    pub is_spoilt: bool,
}

impl Marks {
    pub fn clear(&mut self) {
        self.listed.drain(..).for_each(|key| self.is_marked[key] = false);
        (self.count, self.is_spoilt) = (0, false);
    }

    pub fn count(&self) -> usize {
        self.count
    }

    #[inline]
    pub fn mark(&mut self, domain: &Domain, limit: Limit) {
        if domain.has_moved(limit) {
            self.insert(limit);
        }
    }

    /// Marks a limit, and returns whether it had no mark.
    #[inline]
    pub fn insert(&mut self, limit: Limit) -> bool {
        if self.is_marked.len() <= limit.key() {
            self.is_marked.resize(limit.key() + 1, false);
        }
        let is_new = !std::mem::replace(&mut self.is_marked[limit.key()], true);
        self.listed.extend(is_new.then_some(limit.key()));
        self.count += usize::from(is_new);
        is_new
    }

    pub fn mark_bounds(&mut self, domain: &Domain, column: Col) {
        Side::BOTH.into_iter().for_each(|side| self.mark(domain, Limit::Bound(column, side)));
    }

    /// Takes the mark off a limit, and returns whether it had one.
    #[inline]
    pub fn take(&mut self, limit: Limit) -> bool {
        let was_marked = self.is_marked.get_mut(limit.key()).is_some_and(std::mem::take);
        self.count -= usize::from(was_marked);
        was_marked
    }
}
