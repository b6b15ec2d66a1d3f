//! Sharing the work among ways to search one problem: with cuts on the points, on the columns, or none.
//!
//! Cuts raise the bound and make every node dearer, and which matters more shows only in the tree.
//! So each way is measured by its bound over its work, for as long as the search lasts. A tree's
//! bound rises about evenly with the logarithm of its work, which gives a forecast. The way with the
//! best one leads, and each other gets a share that shrinks with the work it would need to catch up.

use serde::{Deserialize, Serialize};

/// A forecast looks this many times as far ahead as the search has come.
const HORIZON: f64 = 8.0;
/// The least and the greatest share of the leader's work that another way gets.
const SHARES: [f64; 2] = [0.015, 0.3];
/// A way that began within this share of the gap of where the leader is now gets the greatest.
const NEAR: f64 = 0.25;
/// A turn is this share of all the work so far.
const TURN: f64 = 0.05;

/// The bound of one way over its work.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Pace {
    samples: Vec<(u64, f64)>,
    last: (u64, f64),
    /// The share of its tree, by halves, that has been closed.
    closed: f64,
    /// The work that it is owed.
    credit: f64,
}

impl Pace {
    /// A newcomer is owed a `trial` of so much work.
    pub fn new(bound: f64, trial: u64) -> Pace {
        Pace { samples: vec![(0, bound)], last: (0, bound), closed: 0.0, credit: trial as f64 }
    }

    /// Whether a saved one can be carried on.
    pub fn is_usable(&self) -> bool {
        self.samples.first().is_some_and(|first| first.0 == 0)
            && self.samples.iter().chain([&self.last]).is_sorted_by_key(|sample| sample.0)
            && self.credit.abs() + (self.last.0 as f64) < 1e17
    }

    pub fn work(&self) -> u64 {
        self.last.0
    }

    pub fn bound(&self) -> f64 {
        self.last.1
    }

    pub fn note(&mut self, work: u64, bound: f64, closed: f64) {
        (self.last, self.closed) = ((work, bound), closed);
        if self.samples.last().is_some_and(|sample| work > sample.0 + sample.0 / 4) {
            self.samples.push(self.last);
        }
    }

    /// The bound's rise per doubling of the work, over the last three.
    fn slope(&self) -> f64 {
        const DOUBLINGS: u32 = 3;
        let earlier = self.samples.partition_point(|sample| sample.0 <= self.last.0 >> DOUBLINGS);
        let rise = self.last.1 - self.samples[earlier - 1].1;
        if rise > 0.0 && rise.is_finite() { rise / f64::from(DOUBLINGS) } else { 0.0 }
    }

    /// The least work that is likely to be left: a tree grows at least with the square of the share of
    /// the gap that it has closed.
    pub fn remaining(&self, cutoff: f64) -> f64 {
        let first = self.samples[0].1;
        let progress = ((self.last.1 - first) / (cutoff - first)).max(self.closed);
        self.last.0.max(1) as f64 * (progress.powi(-2) - 1.0)
    }

    /// How often its work must double for its bound to reach the cutoff, at its recent slope.
    pub fn doublings_left(&self, cutoff: f64) -> f64 {
        (cutoff - self.last.1) / self.slope()
    }

    /// The bound after so much more work.
    fn forecast(&self, work: f64) -> f64 {
        self.last.1 + self.slope() * (1.0 + work / self.last.0.max(1) as f64).log2()
    }
}

/// The way whose turn it is and the work that it may do, given all the work so far.
pub fn next_turn(paces: &[&Pace], total: u64, cutoff: f64) -> (usize, u64) {
    let turn = 1 + (TURN * total as f64) as u64;
    let owed = (0..paces.len())
        .filter(|&way| paces[way].credit > 0.0)
        .max_by(|&a, &b| paces[a].credit.total_cmp(&paces[b].credit));
    match owed {
        Some(way) => (way, turn.min(paces[way].credit as u64 + 1)),
        None => (leader(paces, total, cutoff), turn),
    }
}

/// The work that a way needs, if it ends before the horizon, and its bound there negated: less is better.
fn outlook(pace: &Pace, total: u64, cutoff: f64) -> (f64, f64) {
    let (horizon, forecast) = (HORIZON * total as f64, pace.forecast(HORIZON * total as f64));
    let doublings = pace.doublings_left(cutoff);
    let needed = pace.last.0 as f64 * (doublings.exp2() - 1.0);
    (if needed < horizon { needed } else { horizon }, -forecast)
}

pub fn leader(paces: &[&Pace], total: u64, cutoff: f64) -> usize {
    // A later way has dearer nodes or a younger tree, so it must be clearly ahead.
    const MARGIN: f64 = 0.01;
    let margin = (MARGIN * (cutoff - paces[0].bound())).min(1e-4 * paces[0].bound().abs());
    let outlook = |way: usize| {
        let (needed, negated_bound) = outlook(paces[way], total, cutoff);
        (needed, negated_bound - if way == 0 { margin } else { 0.0 })
    };
    let order = |a: (f64, f64), b: (f64, f64)| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1));
    (0..paces.len()).min_by(|&a, &b| order(outlook(a), outlook(b))).unwrap_or(0)
}

/// Books a turn: a leader's work earns the others their shares, and another's is taken off its credit.
pub fn settle(paces: &mut [&mut Pace], way: usize, work: u64, total: u64, cutoff: f64) {
    if paces[way].credit > 0.0 {
        paces[way].credit -= work as f64;
        return;
    }
    let (horizon, leading) = (HORIZON * total as f64, paces[way].last);
    let (lead, needed) =
        (paces[way].forecast(horizon).min(cutoff), outlook(paces[way], total, cutoff).0);
    for (_, other) in paces.iter_mut().enumerate().filter(|other| other.0 != way) {
        let behind = ((lead - other.forecast(needed)) / other.slope()).exp2();
        // A young tree's bound stands still while it plunges and tries branches out.
        let is_unproven = other.work() < leading.0
            && other.samples[0].1 >= leading.1 - NEAR * (cutoff - leading.1);
        let share =
            if cutoff.is_finite() && !is_unproven { SHARES[1] / behind.sqrt() } else { SHARES[1] };
        other.credit +=
            work as f64 * if share > SHARES[0] { share.min(SHARES[1]) } else { SHARES[0] };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The work of two ways, whose bounds begin and rise per doubling as given, after a long race.
    fn race(ways: [(f64, f64); 2]) -> [u64; 2] {
        const CUTOFF: f64 = 1000.0;
        let mut paces = [Pace::new(ways[0].0, 0), Pace::new(ways[1].0, 100_000)];
        let mut total = 100_000;
        paces[0].note(total, ways[0].0, 0.0);
        while total < 10_000_000_000 {
            let (way, work) = next_turn(&[&paces[0], &paces[1]], total, CUTOFF);
            let own = paces[way].work() + work;
            paces[way].note(own, ways[way].0 + ways[way].1 * (1.0 + own as f64 / 1e5).log2(), 0.0);
            total += work;
            settle(&mut paces.each_mut(), way, work, total, CUTOFF);
        }
        paces.map(|pace| pace.work())
    }

    #[test]
    fn cuts_that_the_tree_overtakes_get_little_of_the_work() {
        let [plain, with_cuts] = race([(100.0, 20.0), (150.0, 2.0)]);
        assert!(plain > 10 * with_cuts, "{plain} against {with_cuts}");
    }

    #[test]
    fn cuts_that_stay_ahead_get_most_of_it() {
        let [plain, with_cuts] = race([(100.0, 10.0), (300.0, 10.0)]);
        assert!(with_cuts > 10 * plain, "{plain} against {with_cuts}");
    }
}
