//! The long-step ratio test with Harris tolerances (Fourer 1994; Koberstein 2005).
//!
//! Along the dual step the objective is concave and piecewise linear. At each *breakpoint* a boxed
//! variable flips or a block's key moves on, and the slope drops. Breakpoints are taken in groups
//! that tie to within the tolerance. The step ends in the group where the slope would turn, or that
//! holds a variable with no other bound or a block with another basic point; the member with the
//! largest pivot enters.

use super::leap::Leap;
use super::{Place, Simplex};
use crate::block::{Block, Mode, Move, scan};

/// The steps from vertex to vertex after which a leap is tried.
const LONG_CRAWL: usize = 12;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mover {
    Variable(u32),
    /// A block's key goes from one slot to another.
    Key {
        block: u32,
        from: u32,
        to: u32,
    },
    /// A loose block, whose move comes no earlier than this.
    Loose(u32),
    /// A scanned block, whose move is looked up only when its turn comes.
    Unresolved {
        block: u32,
        from: u32,
    },
}

#[derive(Clone, Copy, Debug)]
pub struct Breakpoint {
    pub mover: Mover,
    /// The step at which its reduced cost reaches zero, and at which it leaves the tolerance.
    pub ratio: f64,
    pub reach: f64,
    /// Its entry in the pivot row, per unit of length.
    pub pivot: f64,
    /// By how much the slope drops on passing it; infinite if it cannot be passed.
    pub drop: f64,
}

/// The result of the ratio test. The breakpoints that it passes are in [`RatioTest::passed`].
pub struct Step {
    pub entering: Breakpoint,
    pub length: f64,
    /// The rise of the dual objective.
    pub gain: f64,
}

#[derive(Clone, Debug, Default)]
pub struct RatioTest {
    found: Vec<Breakpoint>,
    queue: Queue,
    pub passed: Vec<Breakpoint>,
    /// Per group, its start in `passed` and its member with the largest pivot.
    groups: Vec<(usize, Breakpoint)>,
    pub leaps: Vec<Leap>,
    pub leap_work: u64,
}

/// Breakpoints by ratio. Most steps end at one of the first few, so a heap is built only later.
#[derive(Clone, Debug, Default)]
struct Queue {
    items: Vec<(f64, u32)>,
    searches: usize,
}

impl Queue {
    const LINEAR_SEARCHES: usize = 6;

    #[inline]
    fn is_heap(&self) -> bool {
        self.searches > Self::LINEAR_SEARCHES
    }

    #[inline]
    fn push(&mut self, ratio: f64, index: usize) {
        let mut at = self.items.len();
        self.items.push((ratio, index as u32));
        while self.is_heap() && at > 0 && self.items[(at - 1) / 2].0 > ratio {
            self.items.swap(at, (at - 1) / 2);
            at = (at - 1) / 2;
        }
    }

    fn sift_down(&mut self, mut at: usize) {
        let items = &mut self.items[..];
        while 2 * at + 1 < items.len() {
            let left = 2 * at + 1;
            let child =
                left + usize::from(left + 1 < items.len() && items[left + 1].0 < items[left].0);
            if items[at].0 <= items[child].0 {
                break;
            }
            items.swap(at, child);
            at = child;
        }
    }

    fn heapify(&mut self) {
        (0..self.items.len() / 2).rev().for_each(|at| self.sift_down(at));
    }

    /// Removes the first breakpoint, if its ratio is at most `limit`.
    #[inline]
    fn pop_within(&mut self, limit: f64) -> Option<usize> {
        self.searches += 1;
        if self.searches == Self::LINEAR_SEARCHES + 1 {
            self.heapify();
        }
        let mut first = (0, self.items.first()?.0);
        if !self.is_heap() {
            for (at, item) in self.items.iter().enumerate() {
                first = if item.0 < first.1 { (at, item.0) } else { first };
            }
        }
        if first.1 > limit {
            return None;
        }
        let index = self.items.swap_remove(first.0).1;
        if self.is_heap() {
            self.sift_down(0);
        }
        Some(index as usize)
    }
}

impl RatioTest {
    /// The queued breakpoints, in no order.
    pub fn waiting(&self) -> impl ExactSizeIterator<Item = &Breakpoint> {
        self.queue.items.iter().map(|item| &self.found[item.1 as usize])
    }

    /// Replaces or removes one of them. Only later ones may move; call `reorder` afterwards.
    pub fn replace_waiting(&mut self, item: usize, next: Option<Breakpoint>) {
        let Some(next) = next else {
            self.queue.items.swap_remove(item);
            return;
        };
        let (ratio, index) = &mut self.queue.items[item];
        (*ratio, self.found[*index as usize]) = (next.ratio, next);
    }

    pub fn reorder(&mut self) {
        self.queue.heapify();
    }

    /// Queues a breakpoint unless the step must end before it, at `horizon`.
    #[inline(always)]
    fn offer(&mut self, breakpoint: Breakpoint, slope: f64, horizon: &mut f64) {
        if breakpoint.ratio <= *horizon {
            if breakpoint.drop >= slope && breakpoint.reach < *horizon {
                *horizon = breakpoint.reach;
            }
            self.queue.push(breakpoint.ratio, self.found.len());
            self.found.push(breakpoint);
        }
    }
}

#[inline(always)]
fn key_breakpoint(index: u32, block: &Block, step: Move) -> Breakpoint {
    let per_rate = 1.0 / step.rate;
    let ratio = step.cost * per_rate;
    Breakpoint {
        mover: Mover::Key { block: index, from: step.from, to: step.slot },
        ratio,
        reach: ratio.max(0.0) + block.slack * step.length * per_rate,
        pivot: step.edge_rate / step.length,
        drop: if block.basics.is_empty() { step.rate } else { f64::INFINITY },
    }
}

#[inline(always)]
fn unresolved(index: u32, block: &Block, from: u32, urgency: f64) -> Option<Breakpoint> {
    (urgency > 0.0).then(|| Breakpoint {
        mover: Mover::Unresolved { block: index, from },
        ratio: 1.0 / urgency,
        reach: 1.0 / urgency,
        pivot: urgency,
        drop: if block.basics.is_empty() { 0.0 } else { f64::INFINITY },
    })
}

impl Simplex {
    /// The longest useful dual step from an objective slope of `infeasibility`, or nothing if the
    /// objective rises without end.
    pub(super) fn ratio_test(
        &mut self,
        infeasibility: f64,
        tolerance: f64,
        least_rate: f64,
    ) -> Option<Step> {
        let mut test = std::mem::take(&mut self.buffers.ratio);
        test.found.clear();
        test.passed.clear();
        test.groups.clear();
        test.queue.items.clear();
        test.queue.searches = 0;
        let mut horizon = f64::INFINITY;
        self.collect_breakpoints(&mut test, infeasibility, least_rate, &mut horizon);
        let step = self
            .pass_breakpoints(&mut test, infeasibility, tolerance, least_rate, horizon)
            .then(|| choose_entering(&mut test, infeasibility));
        self.work += (8 * test.found.len() + 20 * test.queue.searches) as u64
            + std::mem::take(&mut test.leap_work);
        self.buffers.ratio = test;
        step
    }

    #[inline]
    fn collect_breakpoints(
        &self,
        test: &mut RatioTest,
        slope: f64,
        least_rate: f64,
        horizon: &mut f64,
    ) {
        let (variables, buffers) = (&self.variables, &self.buffers);
        let mut consider = |variable: usize, entry: f64| {
            const DIRECTION: [f64; 6] = [0.0, 1.0, -1.0, 0.0, 0.0, 0.0];
            let place = variables.place[variable];
            let direction =
                if place == Place::Free { entry.signum() } else { DIRECTION[place as usize] };
            let (pivot, cost) = (direction * entry, direction * variables.reduced[variable]);
            if (pivot > least_rate) & (cost <= *horizon * pivot) {
                let per_pivot = 1.0 / pivot;
                let breakpoint = Breakpoint {
                    mover: Mover::Variable(variable as u32),
                    ratio: cost * per_pivot,
                    reach: (cost + variables.dual_tolerance[variable]).max(0.0) * per_pivot,
                    pivot,
                    drop: pivot * (variables.upper[variable] - variables.lower[variable]),
                };
                test.offer(breakpoint, slope, horizon);
            }
        };
        buffers
            .inverse_row
            .entries()
            .for_each(|(row, entry)| consider(self.columns.count() + row, entry));
        if self.has_plain_columns {
            buffers.pivot_row.entries().for_each(|(column, entry)| consider(column, entry));
        }
        for &index in &buffers.walked {
            let block = &self.blocks[index as usize];
            if let Some(step) =
                block.first_step(&variables.reduced, &buffers.pivot_row.values, least_rate)
                && step.cost <= *horizon * step.rate
            {
                let mut breakpoint = key_breakpoint(index, block, step);
                if block.is_loose {
                    (breakpoint.mover, breakpoint.drop) = (Mover::Loose(index), 0.0);
                }
                test.offer(breakpoint, slope, horizon);
            }
        }
        for &index in &buffers.scanned {
            let block = &self.blocks[index as usize];
            if block.key_urgency() * *horizon >= 1.0 - 1e-12
                && let Some(breakpoint) = unresolved(index, block, block.slot, block.key_urgency())
            {
                test.offer(breakpoint, slope, horizon);
            }
        }
    }

    /// Takes groups until one ends the step. Returns false if none does.
    #[inline]
    fn pass_breakpoints(
        &mut self,
        test: &mut RatioTest,
        mut slope: f64,
        tolerance: f64,
        least_rate: f64,
        mut horizon: f64,
    ) -> bool {
        // The steps along long hulls since the last leap, and the length before the first of them.
        let (mut crawled, mut crawled_from) = (0, 0.0);
        loop {
            let (start, mut reach) = (test.passed.len(), f64::INFINITY);
            while let Some(index) = test.queue.pop_within(reach) {
                if let Mover::Loose(block) = test.found[index].mover {
                    if self.tighten_block(block as usize)
                        && let Some(breakpoint) = self.first_breakpoint(block, least_rate)
                    {
                        test.offer(breakpoint, slope, &mut horizon);
                    }
                    continue;
                }
                let breakpoint = self.resolve(test.found[index], least_rate);
                (reach, slope) = (reach.min(breakpoint.reach), slope - breakpoint.drop);
                test.passed.push(breakpoint);
            }
            let Some(&best) =
                test.passed[start..].iter().max_by(|a, b| a.pivot.total_cmp(&b.pivot))
            else {
                return false;
            };
            test.groups.push((start, best));
            if slope <= tolerance {
                return true;
            }
            for k in start..test.passed.len() {
                if let Some(next) = self.successor(test.passed[k].mover, least_rate) {
                    test.offer(next, slope, &mut horizon);
                    if let Mover::Key { block, .. } = next.mover
                        && self.blocks[block as usize].has_long_hull()
                    {
                        crawled_from = if crawled == 0 { best.ratio } else { crawled_from };
                        crawled += 1;
                    }
                }
            }
            if crawled > LONG_CRAWL + test.waiting().len() / 2 {
                let stride = 4.0 * (best.ratio - crawled_from);
                self.leap(test, [reach, stride, horizon], &mut slope, tolerance, least_rate);
                crawled = 0;
            }
        }
    }

    fn first_breakpoint(&self, index: u32, least_rate: f64) -> Option<Breakpoint> {
        let block = &self.blocks[index as usize];
        let step = block.first_step(
            &self.variables.reduced,
            &self.buffers.pivot_row.values,
            least_rate,
        )?;
        Some(key_breakpoint(index, block, step))
    }

    #[inline]
    fn resolve(&self, breakpoint: Breakpoint, least_rate: f64) -> Breakpoint {
        let Mover::Unresolved { block: index, from } = breakpoint.mover else { return breakpoint };
        let block = &self.blocks[index as usize];
        Breakpoint {
            reach: breakpoint.reach,
            ..key_breakpoint(index, block, block.urgent_move(from, least_rate, breakpoint.pivot))
        }
    }

    #[inline]
    pub(super) fn successor(&self, mover: Mover, least_rate: f64) -> Option<Breakpoint> {
        let Mover::Key { block: index, from, to } = mover else { return None };
        let block = &self.blocks[index as usize];
        if block.mode != Mode::Walk {
            return unresolved(index, block, to, scan::urgency(block, to, least_rate));
        }
        let step = block.next_step(
            from,
            to,
            &self.variables.reduced,
            &self.buffers.pivot_row.values,
            least_rate,
        )?;
        Some(key_breakpoint(index, block, step))
    }
}

/// Ends the step in the last group, or in an earlier one if its pivot is much the safer.
#[inline]
fn choose_entering(test: &mut RatioTest, infeasibility: f64) -> Step {
    const SAFE_SHARE: f64 = 0.05;
    let safe = (SAFE_SHARE * test.groups.iter().fold(0.0, |most, group| group.1.pivot.max(most)))
        .min(SAFE_SHARE);
    let &(start, entering) =
        test.groups.iter().rfind(|group| group.1.pivot >= safe).unwrap_or(&test.groups[0]);
    test.passed.truncate(start);
    let length = entering.ratio.max(0.0);
    let gain = test
        .passed
        .iter()
        .fold(length * infeasibility, |gain, passed| gain - passed.drop * (length - passed.ratio));
    Step { entering, length, gain }
}
