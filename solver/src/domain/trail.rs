//! Changing the domain's entries so that each change can be undone, or made again elsewhere.

use breakline_lp::Region;

use super::{Agenda, Domain};

/// One entry of the domain with a value for it: on the trail the old one, in a node the new one.
#[derive(Clone, Copy, Debug)]
pub enum Change {
    /// A column, which of its known and stated bounds, and whether the LP has that bound.
    Bound { column: u32, which: u8, is_in_lp: bool, value: f64 },
    /// The ends of a graph's region along one axis.
    Span { graph: u32, axis: u8, first: u32, last: u32 },
    /// The point that a graph's region leaves out.
    Without { graph: u32, point: u32 },
}

impl Domain {
    /// A point on the trail to come back to.
    #[inline]
    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    /// Sets an entry, and passes its old value to `keep`.
    #[inline(always)]
    fn exchange(&mut self, change: Change, keep: impl FnOnce(&mut Domain, Change)) {
        match change {
            Change::Bound { column, which, is_in_lp, value } => {
                if is_in_lp {
                    self.changed_columns.add(column as usize);
                }
                let entry = &mut self.bounds[column as usize][which as usize];
                let value = std::mem::replace(entry, value);
                keep(self, Change::Bound { column, which, is_in_lp, value });
            }
            Change::Span { graph, axis, first, last } => {
                self.changed_graphs.add(graph as usize);
                let region = &mut self.regions[graph as usize];
                let first = std::mem::replace(&mut region.first[axis as usize], first);
                let last = std::mem::replace(&mut region.last[axis as usize], last);
                keep(self, Change::Span { graph, axis, first, last });
            }
            Change::Without { graph, point } => {
                self.changed_graphs.add(graph as usize);
                let point = std::mem::replace(&mut self.regions[graph as usize].without, point);
                keep(self, Change::Without { graph, point });
            }
        }
    }

    /// Makes a change whose consequences are already known.
    #[inline(always)]
    pub fn replay(&mut self, change: Change) {
        self.exchange(change, |domain, old| domain.trail.push(old));
        self.work += 8;
    }

    /// The same for a graph's whole region.
    #[inline(always)]
    pub(super) fn set_region(&mut self, index: usize, region: Region) {
        let (graph, old) = (index as u32, self.regions[index]);
        for axis in 0..2 {
            let (first, last) = (region.first[axis], region.last[axis]);
            if (first, last) != (old.first[axis], old.last[axis]) {
                self.replay(Change::Span { graph, axis: axis as u8, first, last });
            }
        }
        if region.without != old.without {
            self.replay(Change::Without { graph, point: region.without });
        }
    }

    pub fn undo(&mut self, mark: usize) {
        let mut trail = std::mem::take(&mut self.trail);
        trail[mark..].iter().rev().for_each(|&old| self.exchange(old, |_, _| {}));
        trail.truncate(mark);
        self.trail = trail;
        [&mut self.due_rows, &mut self.due_graphs, &mut self.due_sets, &mut self.due_axes]
            .into_iter()
            .for_each(Agenda::clear);
    }

    /// The changes that lead from `mark` to here.
    pub fn changes_since(&self, mark: usize) -> impl ExactSizeIterator<Item = Change> {
        self.trail[mark..].iter().map(|old| match *old {
            Change::Bound { column, which, is_in_lp, .. } => {
                let value = self.bounds[column as usize][which as usize];
                Change::Bound { column, which, is_in_lp, value }
            }
            Change::Span { graph, axis, .. } => {
                let Region { first, last, .. } = self.regions[graph as usize];
                Change::Span { graph, axis, first: first[axis as usize], last: last[axis as usize] }
            }
            Change::Without { graph, .. } => {
                Change::Without { graph, point: self.regions[graph as usize].without }
            }
        })
    }
}
