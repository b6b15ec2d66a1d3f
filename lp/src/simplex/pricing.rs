//! The choice of the leaving row by dual steepest edge (Forrest and Goldfarb 1992).
//!
//! Positions are held in groups of 64. Invariant: in a group with no position noted, `infeasible`
//! and `best` are up to date. So a choice looks only at the groups that the last pivot touched.

use std::ops::Range;

use super::basis::BasicState;
use super::journal::Journal;
use crate::bitset::{BitSet, bits};

/// So many groups are passed together while none has a position noted.
const LEAGUE: usize = 32;

#[derive(Clone, Debug, Default)]
pub struct Pricing {
    /// The positions whose value, bounds or weight have changed.
    noted: BitSet,
    infeasible: BitSet,
    /// Per group, the greatest merit, or a negative one if it is feasible, and its position.
    best: Vec<(f64, u32)>,
    /// The same per [`LEAGUE`] of groups.
    leaders: Vec<(f64, u32)>,
    size: usize,
    /// Whether all values were computed afresh. That changes no weight, so no journal is told.
    is_void: bool,
    pub work: u64,
}

impl Pricing {
    pub fn fit(&mut self, size: usize) {
        self.noted.reset(size);
        self.infeasible.reset(size);
        self.best.resize(size.div_ceil(64), (-1.0, 0));
        self.leaders.resize(self.best.len().div_ceil(LEAGUE), (-1.0, 0));
        (self.size, self.is_void) = (size, true);
    }

    #[inline(always)]
    pub fn note(&mut self, position: usize) {
        self.noted.insert(position);
    }

    pub fn note_all(&mut self) {
        self.is_void = true;
    }

    /// Tells the journal of the positions that are still to be looked at.
    pub fn report(&self, journal: &mut Journal) {
        let words = self.noted.words.iter().enumerate();
        words.for_each(|(group, &noted)| journal.note_positions(group, noted));
    }

    /// The infeasible position with the greatest squared excess per weight, and that merit.
    #[inline]
    pub fn steepest(
        &mut self,
        states: &[BasicState],
        journal: &mut Journal,
    ) -> (Option<usize>, f64) {
        let is_void = std::mem::take(&mut self.is_void);
        if is_void {
            self.infeasible.fill(self.size);
        }
        let mut overall = (-1.0, 0);
        for league in 0..self.leaders.len() {
            let groups = league * LEAGUE..self.best.len().min((league + 1) * LEAGUE);
            if is_void
                || self.noted.words[groups.clone()].iter().fold(0, |all, word| all | word) != 0
            {
                self.leaders[league] = self.leader(groups, is_void, states, journal);
            }
            if self.leaders[league].0 >= overall.0 {
                overall = self.leaders[league];
            }
        }
        self.work += self.best.len() as u64 / 4;
        ((overall.0 >= 0.0).then_some(overall.1 as usize), overall.0.max(0.0))
    }

    /// Brings some groups up to date, and returns the best of them.
    #[inline(always)]
    fn leader(
        &mut self,
        groups: Range<usize>,
        is_void: bool,
        states: &[BasicState],
        journal: &mut Journal,
    ) -> (f64, u32) {
        let (mut leader, mut looked_at) = ((-1.0, 0), groups.len());
        let words = self.noted.words[groups.clone()]
            .iter_mut()
            .zip(&mut self.infeasible.words[groups.clone()]);
        for (group, ((noted, infeasible), best)) in
            groups.clone().zip(words.zip(&mut self.best[groups]))
        {
            if (*noted != 0) | is_void {
                journal.note_positions(group, *noted);
                *best = (-1.0, 0);
                for bit in bits(std::mem::take(noted) | std::mem::take(infeasible)) {
                    let state = &states[group * 64 + bit];
                    let excess = state.excess();
                    let is_infeasible = excess > state.tolerance;
                    let merit = if is_infeasible { excess * excess / state.weight } else { -2.0 };
                    if merit >= best.0 {
                        *best = (merit, (group * 64 + bit) as u32);
                    }
                    *infeasible |= u64::from(is_infeasible) << bit;
                    looked_at += 2;
                }
            }
            if best.0 >= leader.0 {
                leader = *best;
            }
        }
        self.work += looked_at as u64;
        leader
    }
}
