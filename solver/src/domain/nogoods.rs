//! The store of *nogoods*: sets of atoms that no better solution satisfies all at once.
//!
//! A nogood can deduce nothing while two of its atoms are not implied, so it watches only its first
//! two (Moskewicz et al. 2001). Undoing needs no work. A replayed node may miss a deduction, no more.

use super::{Atom, Limit};

/// When the store is full, a new nogood takes the place of one that has been of no use for long.
const CAPACITY: usize = 2000;

#[derive(Clone, Debug, Default)]
pub struct Nogoods {
    pub atoms: Vec<Vec<Atom>>,
    /// Per limit, the nogoods that watch it.
    watchers: Vec<Vec<u32>>,
    /// Whether each has been of use since the hand last passed it.
    was_used: Vec<bool>,
    hand: usize,
    /// Deductions and failures by nogoods and learnt rows, and the effort of looking at nogoods.
    pub deductions: u64,
    pub failures: u64,
    pub work: u64,
}

impl Nogoods {
    #[inline(always)]
    pub fn is_watching(&self, limit: Limit) -> bool {
        self.watchers.get(limit.key()).is_some_and(|watchers| !watchers.is_empty())
    }

    #[inline]
    pub fn watchers(&mut self, limit: Limit) -> &mut Vec<u32> {
        if self.watchers.len() <= limit.key() {
            self.watchers.resize(limit.key() + 1, Vec::new());
        }
        &mut self.watchers[limit.key()]
    }

    pub fn note_use(&mut self, nogood: u32) {
        self.was_used[nogood as usize] = true;
    }

    /// Stores a nogood, unless it would have to replace one that `is_needed` as a reason.
    pub fn add(&mut self, atoms: &[Atom], is_needed: impl Fn(u32) -> bool) {
        let mut slot = self.atoms.len();
        if slot < CAPACITY {
            self.atoms.push(Vec::new());
            self.was_used.push(false);
        } else {
            while std::mem::take(&mut self.was_used[self.hand]) {
                self.hand = (self.hand + 1) % CAPACITY;
            }
            (slot, self.hand) = (self.hand, (self.hand + 1) % CAPACITY);
            if is_needed(slot as u32) {
                return;
            }
            for atom in self.atoms[slot].iter().take(2) {
                self.watchers[atom.limit.key()].retain(|&other| other != slot as u32);
            }
        }
        self.atoms[slot].clear();
        self.atoms[slot].extend_from_slice(atoms);
        atoms.iter().take(2).for_each(|atom| self.watchers(atom.limit).push(slot as u32));
    }
}

impl super::Domain {
    /// Forgets every nogood and learnt row. What they have deduced stays, as given.
    pub fn forget(&mut self) {
        if self.nogoods.atoms.is_empty() && self.rows.count_learnt() == 0 {
            return;
        }
        for (_, reason) in &mut self.trail {
            if matches!(*reason, super::Reason::Nogood(_))
                || matches!(*reason, super::Reason::Row(row, _) if self.rows.is_learnt(row))
            {
                *reason = super::Reason::Given;
            }
        }
        let Nogoods { deductions, failures, work, .. } = self.nogoods;
        self.nogoods = Nogoods { deductions, failures, work, ..Nogoods::default() };
        self.due.rows.clear();
        self.rows.forget();
    }

    /// Stores a nogood whose latest atoms come first.
    pub fn learn_nogood(&mut self, atoms: &[Atom]) {
        let trail = &self.trail;
        self.nogoods
            .add(atoms, |slot| trail.iter().any(|entry| entry.1 == super::Reason::Nogood(slot)));
    }
}
