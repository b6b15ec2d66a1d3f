//! Growing a patch in the constraint graph, nearest clusters first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use ordered_float::OrderedFloat;
use rand::Rng;
use rand_chacha::ChaCha8Rng;
use rustc_hash::FxHashSet;

use super::patch::Patch;
use crate::decomposition::Graph;
use crate::index::ClusterId;

/// A patch has at most so many clusters per choice that is asked for.
const CLUSTERS_PER_CHOICE: usize = 60;
/// A cluster in more rows than this would bring a large part of the problem with it.
const MOST_ROWS: usize = 300;

#[derive(Clone, Copy)]
pub struct Growth {
    /// The choices that are freed, and those on the rim.
    pub choices: [usize; 2],
    /// How far apart the clusters of a row may be, per cluster. If that is far, the patch keeps to
    /// short rows, and so follows a few units through time. If not, it takes all units of a few periods.
    pub stretch: f64,
}

impl Growth {
    /// The patch around some clusters, and the effort.
    pub fn around(
        self,
        seeds: impl Iterator<Item = ClusterId>,
        graph: &Graph,
        random: &mut ChaCha8Rng,
    ) -> (Patch, u64) {
        let mut frontier: BinaryHeap<_> =
            seeds.map(|seed| (Reverse(OrderedFloat(0.0)), seed)).collect();
        let (mut taken, mut crossed) = (FxHashSet::default(), FxHashSet::default());
        let (mut patch, mut choices, mut work) = (Patch::default(), 0, 0);
        let all = self.choices[0] + self.choices[1];
        while choices < all
            && taken.len() < CLUSTERS_PER_CHOICE * all
            && let Some((Reverse(OrderedFloat(distance)), cluster)) = frontier.pop()
        {
            if (graph.rows(cluster).len() > MOST_ROWS && distance > 0.0) || !taken.insert(cluster) {
                continue;
            }
            if choices < self.choices[0] { &mut patch.free } else { &mut patch.rim }.push(cluster);
            choices += usize::from(graph.is_choice[cluster]);
            for row in graph.rows(cluster).filter(|&row| crossed.insert(row)) {
                let length = graph.clusters(row).len();
                for other in graph.clusters(row).filter(|other| !taken.contains(other)) {
                    let step = 1.0 + self.stretch * (length - 1) as f64 * random.random::<f64>();
                    frontier.push((Reverse(OrderedFloat(distance + step)), other));
                }
                work += 60 * length as u64;
            }
        }
        (patch, work)
    }
}
