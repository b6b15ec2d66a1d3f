//! Passing many vertices of long hulls at once, so that a long step takes logarithmic time.
//!
//! At any length of the dual step, a walking block's key is found by bisection. So the step tries
//! lengths, doubling and then halving its stride, and takes each that leaves the slope positive.
//! The last few breakpoints are left to the ordinary test, which chooses the pivot.

use super::{Breakpoint, Mover, PivotRow, RatioTest};
use crate::block::Mode;

/// A leap is not worth its search if it moves the keys by fewer vertices than this, on average.
const FEW_VERTICES: u32 = 3;
const MOST_TRIES: usize = 24;

/// A key's way to where it stands at the end of a leap.
#[derive(Clone, Copy, Debug)]
pub struct Leap {
    /// Its place in the queue, and the breakpoint that follows the leap.
    item: usize,
    next: Option<Breakpoint>,
    whole: Breakpoint,
}

impl PivotRow<'_> {
    /// Leaps on from a step of `length`, at first by `stride`, while `slope` stays above `floor`.
    /// Breakpoints beyond `horizon` are not all queued.
    pub(super) fn leap(
        &self,
        test: &mut RatioTest,
        [mut length, mut stride, horizon]: [f64; 3],
        slope: &mut f64,
        floor: f64,
    ) {
        let is_obstacle = |breakpoint: &&Breakpoint| match breakpoint.mover {
            Mover::Key { block, .. } => {
                self.blocks[block as usize].mode != Mode::Walk || breakpoint.drop.is_infinite()
            }
            _ => true,
        };
        let obstacle =
            test.waiting().filter(is_obstacle).fold(horizon, |first, next| next.ratio.min(first));
        let mut growth = 4.0;
        for _ in 0..MOST_TRIES {
            if length >= obstacle || stride <= 0.0 {
                return;
            }
            stride = stride.min(obstacle - length);
            let target = (length + stride).min(obstacle);
            let (vertices, drop) = self.plan_leap(test, target);
            let is_small = vertices <= FEW_VERTICES * test.leaps.len() as u32;
            if *slope - drop > floor {
                (length, *slope) = (target, *slope - drop);
                test.take_leap();
            } else {
                growth = 0.5;
            }
            if is_small && (growth < 1.0 || vertices == 0) {
                return;
            }
            stride *= growth;
        }
    }

    /// Lists the keys' ways to a step of `target`. Returns the vertices passed and the slope's drop.
    fn plan_leap(&self, test: &mut RatioTest, target: f64) -> (u32, f64) {
        let (reduced, pivot_row) = (&self.variables.reduced, &self.on_columns.values);
        let (mut leaps, mut vertices, mut drop) = (std::mem::take(&mut test.leaps), 0, 0.0);
        leaps.clear();
        for (item, first) in test.waiting().enumerate().filter(|item| item.1.ratio < target) {
            let Mover::Key { block: index, from, to } = first.mover else { continue };
            let block = &self.blocks[index as usize];
            let (count, further) = block.leap(from, to, reduced, pivot_row, target);
            let mover = Mover::Key { block: index, from: further.from, to: further.slot };
            let mut whole = Breakpoint { mover, ..*first };
            whole.drop += further.rate;
            whole.ratio = (first.ratio * first.drop + further.cost) / whole.drop;
            let next = self.successor(whole.mover);
            // A key that would go round a corner of a closed hull takes ordinary steps there.
            let is_complete = next.is_none_or(|next| next.ratio >= target * (1.0 - 1e-12));
            drop += if is_complete { whole.drop } else { f64::INFINITY };
            vertices += 1 + count;
            leaps.push(Leap { item, next, whole });
        }
        let waiting = test.waiting().len();
        test.work += (4 * waiting + 80 * leaps.len()) as u64;
        test.leaps = leaps;
        (vertices, drop)
    }
}

impl RatioTest {
    fn take_leap(&mut self) {
        while let Some(Leap { item, next, whole }) = self.leaps.pop() {
            self.passed.push(whole);
            self.replace_waiting(item, next);
        }
        self.reorder();
    }
}
