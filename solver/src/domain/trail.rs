//! Changing the domain's entries so that each change can be undone, or made again elsewhere.

use breakline_lp::Region;

use super::{Atom, Domain, Limit, Reason, STATED};
use crate::index::{BlockId, Col};
use crate::numerics::interval::Side;

/// One entry of the domain with a value for it: on the trail the old one, in a node the new one.
#[derive(Clone, Copy, Debug)]
pub enum Change {
    /// A column, which of its known and stated bounds, and whether the LP has that bound.
    Bound { column: Col, which: u8, is_in_lp: bool, value: f64 },
    /// One end of a block's region along one axis.
    End { block: BlockId, axis: u8, side: Side, index: u32 },
    /// The point that a block's region leaves out.
    Without { block: BlockId, point: u32 },
}

impl Change {
    /// What it says, if it is a known bound or an end of a region.
    pub fn atom(self) -> Option<Atom> {
        match self {
            Change::Bound { column, which, value, .. } if usize::from(which) < STATED => {
                Some(Atom { limit: Limit::Bound(column, Side::BOTH[usize::from(which)]), value })
            }
            Change::End { block, axis, side, index } => {
                Some(Atom { limit: Limit::End(block, axis, side), value: f64::from(index) })
            }
            _ => None,
        }
    }
}

#[inline(always)]
fn end_of(region: &mut Region, axis: u8, side: Side) -> &mut u32 {
    &mut (if side == Side::Lower { &mut region.first } else { &mut region.last })[usize::from(axis)]
}

impl Domain {
    /// A point on the trail to come back to.
    #[inline]
    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    /// Sets an entry and nothing else. Returns its old value.
    #[inline(always)]
    fn exchange(&mut self, mut change: Change) -> Change {
        match &mut change {
            Change::Bound { column, which, value, .. } => {
                std::mem::swap(&mut self.bounds[*column][usize::from(*which)], value)
            }
            Change::End { block, axis, side, index } => {
                std::mem::swap(end_of(&mut self.regions[*block], *axis, *side), index)
            }
            Change::Without { block, point } => {
                std::mem::swap(&mut self.regions[*block].without, point)
            }
        }
        change
    }

    /// Sets an entry, and notes that the LP and the activities have yet to follow.
    #[inline(always)]
    fn set(&mut self, change: Change) -> Change {
        match change {
            Change::Bound { column, is_in_lp, .. } => {
                if is_in_lp {
                    self.changed_columns.add(column);
                }
                self.rows.note(column);
            }
            Change::End { block, .. } | Change::Without { block, .. } => {
                self.changed_blocks.add(block)
            }
        }
        self.exchange(change)
    }

    /// Makes a change whose consequences are already known.
    #[inline(always)]
    pub fn replay(&mut self, change: Change) {
        let old = self.set(change);
        self.trail.push((old, self.reason));
        self.work += 8;
    }

    /// Replaces a block's region by a part of it. The caller bounds its coordinates.
    #[inline(always)]
    pub fn set_region(&mut self, block: BlockId, mut region: Region) {
        let mut old = self.regions[block];
        for axis in 0..2 {
            for side in Side::BOTH {
                let index = *end_of(&mut region, axis, side);
                if index != *end_of(&mut old, axis, side) {
                    self.replay(Change::End { block, axis, side, index });
                    self.wake(Limit::End(block, axis, side));
                }
            }
        }
        if region.without != old.without {
            self.replay(Change::Without { block, point: region.without });
        }
    }

    pub fn undo(&mut self, mark: usize) {
        while self.trail.len() > mark
            && let Some((old, _)) = self.trail.pop()
        {
            self.set(old);
        }
        self.due.rows.clear();
        self.due.blocks.clear();
        self.due.sets.clear();
        self.due.axes.clear();
        self.due.limits.clear();
        (self.reason, self.obstacle) = (Reason::Given, None);
    }

    /// The changes that lead from `mark` to here, each with the value that it has now.
    pub fn changes_since(&self, mark: usize) -> impl ExactSizeIterator<Item = Change> {
        self.trail[mark..].iter().map(|&(mut change, _)| {
            match &mut change {
                Change::Bound { column, which, value, .. } => {
                    *value = self.bounds[*column][usize::from(*which)]
                }
                Change::End { block, axis, side, index } => {
                    *index = *end_of(&mut { self.regions[*block] }, *axis, *side)
                }
                Change::Without { block, point } => *point = self.regions[*block].without,
            }
            change
        })
    }

    /// Walks the trail backwards for as long as `visit` says so. It gets each change with its place
    /// and its reason, and the domain as it was just before. The domain is left as it is now.
    pub fn look_back(&mut self, mut visit: impl FnMut(&Domain, usize, Change, Reason) -> bool) {
        let mut place = self.trail.len();
        while place > 0 {
            place -= 1;
            self.trail[place].0 = self.exchange(self.trail[place].0);
            if !visit(self, place, self.trail[place].0, self.trail[place].1) {
                break;
            }
        }
        for place in place..self.trail.len() {
            self.trail[place].0 = self.exchange(self.trail[place].0);
        }
    }
}
