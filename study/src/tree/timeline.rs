//! Bound and incumbent over time.
//!
//! The solver reports its bound only a few times a second, longer than many solves take. Between
//! those reports it follows from the nodes: no solution is better than both the incumbent and the
//! weakest bound of a node that still lacks a child.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use ordered_float::OrderedFloat;

use super::{Fate, Goal, Sample, Tree};

impl Tree {
    /// One sample for each change of bound or incumbent, and one for the end.
    pub(crate) fn timeline(&self) -> Vec<Sample> {
        let sign = if self.header.sense == Goal::Min { 1.0 } else { -1.0 };
        let signed = |value: Option<f64>| value.map(|value| sign * value);
        let mut events = self.frontier(sign);
        events.extend(self.incumbents.iter().chain(&self.progress));
        events.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
        let last = events.last().copied();

        let final_bound = self.end.as_ref().and_then(|end| signed(end.bound));
        let (mut objective, mut bound) = (None, None);
        let mut samples: Vec<Sample> = Vec::new();
        for event in events {
            objective = objective.into_iter().chain(signed(event.objective)).reduce(f64::min);
            // A solve may stop within its gap, and it then claims less than the nodes suggest.
            let capped = signed(event.bound)
                .map(|claim| objective.into_iter().chain(final_bound).fold(claim, f64::min));
            bound = bound.into_iter().chain(capped).reduce(f64::max);
            let sample = Sample { objective: signed(objective), bound: signed(bound), ..event };
            let before = samples.last().map_or((None, None), |last| (last.objective, last.bound));
            if before != (sample.objective, sample.bound) {
                samples.push(sample);
            }
        }
        samples.extend(match &self.end {
            Some(end) => {
                let (objective, bound) = (end.objective, end.bound);
                Some(Sample { seconds: end.seconds, nodes: end.nodes, objective, bound })
            }
            None => {
                last.map(|at| Sample { objective: signed(objective), bound: signed(bound), ..at })
            }
        });
        samples
    }

    /// After each node, the weakest bound among those with unsolved children.
    fn frontier(&self, sign: f64) -> Vec<Sample> {
        let mut missing_children = vec![0u8; self.nodes.len()];
        let mut waiting = BinaryHeap::new();
        let mut samples = Vec::with_capacity(self.nodes.len());
        for (position, (node, &parent)) in self.nodes.iter().zip(&self.parents).enumerate() {
            match parent {
                None => waiting.clear(),
                Some(_) if node.outcome == Fate::Unfinished => {}
                Some(at) => missing_children[at] = missing_children[at].saturating_sub(1),
            }
            if node.outcome == Fate::Branched {
                missing_children[position] = 2;
                let bound = node.bound.map_or(f64::NEG_INFINITY, |bound| sign * bound);
                waiting.push(Reverse((OrderedFloat(bound), position)));
            }
            while waiting.peek().is_some_and(|Reverse((_, at))| missing_children[*at] == 0) {
                waiting.pop();
            }
            let weakest = waiting.peek().map(|Reverse((bound, _))| sign * bound.0);
            let bound = if parent.is_none() { node.bound } else { weakest };
            samples.push(Sample {
                seconds: node.seconds,
                nodes: position as u64 + 1,
                objective: node.incumbent,
                bound: bound.filter(|bound| bound.is_finite()),
            });
        }
        samples
    }
}
