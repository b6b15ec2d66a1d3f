//! The long-step ratio test with Harris tolerances (Fourer 1994; Koberstein 2005).
//!
//! Along the dual step the objective is concave and piecewise linear. At each *breakpoint* a boxed
//! variable flips or a block's key moves on, and the slope drops. Breakpoints are taken in groups
//! that tie to within the tolerance. The step ends in the group where the slope would turn, or that
//! holds a variable with no other bound or a block with another basic point; the member with the
//! largest pivot enters.
//!
//! Invariant: after a step, every reduced cost has the right sign to within its tolerance once the
//! passed variables have flipped and the passed keys have moved. The test itself moves nothing.

mod leap;
mod queue;

use leap::Leap;
use queue::RatioQueue;

use super::{Place, Variables};
use crate::SparseVector;
use crate::block::{Block, HullCache, Mode, Move, scan};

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
    queue: RatioQueue,
    pub passed: Vec<Breakpoint>,
    /// Per group, its start in `passed` and its member with the largest pivot.
    groups: Vec<(usize, Breakpoint)>,
    leaps: Vec<Leap>,
    pub work: u64,
}

/// A row of the tableau, and what the test needs to know of its entries.
pub struct PivotRow<'a> {
    pub variables: &'a Variables,
    /// A loose block gets the hull of its own region when its turn comes.
    pub blocks: &'a mut [Block],
    pub hulls: &'a mut HullCache,
    pub on_slacks: &'a SparseVector,
    pub on_columns: &'a SparseVector,
    pub first_slack: usize,
    pub has_plain_columns: bool,
    /// The blocks with a nonzero in the row.
    pub walked: &'a [u32],
    pub scanned: &'a [u32],
    /// Smaller entries are no candidates.
    pub least_rate: f64,
    /// Set if rounding has left a key off its new hull, so that its block must be settled again.
    pub has_lost_key: bool,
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

impl RatioTest {
    /// The longest useful dual step from an objective slope of `infeasibility`, or nothing if the
    /// objective rises without end.
    #[inline]
    pub fn run(
        &mut self,
        row: &mut PivotRow<'_>,
        infeasibility: f64,
        tolerance: f64,
    ) -> Option<Step> {
        self.found.clear();
        self.passed.clear();
        self.groups.clear();
        self.queue.items.clear();
        self.queue.searches = 0;
        let mut horizon = f64::INFINITY;
        row.collect_breakpoints(self, infeasibility, &mut horizon);
        let step = row
            .pass_breakpoints(self, infeasibility, tolerance, horizon)
            .then(|| choose_entering(self, infeasibility));
        self.work += (8 * self.found.len() + 20 * self.queue.searches) as u64;
        step
    }
}

impl PivotRow<'_> {
    #[inline]
    fn collect_breakpoints(&self, test: &mut RatioTest, slope: f64, horizon: &mut f64) {
        let variables = self.variables;
        self.consider_variables(self.on_slacks, self.first_slack, test, slope, horizon);
        if self.has_plain_columns {
            self.consider_variables(self.on_columns, 0, test, slope, horizon);
        }
        for &index in self.walked {
            let block = &self.blocks[index as usize];
            if let Some(step) =
                block.first_step(&variables.reduced, &self.on_columns.values, self.least_rate)
                && step.cost <= *horizon * step.rate
            {
                let mut breakpoint = key_breakpoint(index, block, step);
                if block.is_loose {
                    (breakpoint.mover, breakpoint.drop) = (Mover::Loose(index), 0.0);
                }
                test.offer(breakpoint, slope, horizon);
            }
        }
        for &index in self.scanned {
            let block = &self.blocks[index as usize];
            if block.key_urgency() * *horizon >= 1.0 - 1e-12
                && let Some(breakpoint) = unresolved(index, block, block.slot, block.key_urgency())
            {
                test.offer(breakpoint, slope, horizon);
            }
        }
    }

    /// Offers the variables of one part of the row, whose first is `first`.
    #[inline(always)]
    fn consider_variables(
        &self,
        entries: &SparseVector,
        first: usize,
        test: &mut RatioTest,
        slope: f64,
        horizon: &mut f64,
    ) {
        const DIRECTION: [f64; 6] = [0.0, 1.0, -1.0, 0.0, 0.0, 0.0];
        let (variables, least_rate, values) =
            (self.variables, self.least_rate, &entries.values[..]);
        let (places, reduced) = (&variables.place[first..], &variables.reduced[first..]);
        for index in entries.indices().iter().map(|&index| index as usize) {
            let (place, entry) = (places[index], values[index]);
            let direction =
                if place == Place::Free { entry.signum() } else { DIRECTION[place as usize] };
            let (pivot, cost) = (direction * entry, direction * reduced[index]);
            if (pivot > least_rate) & (cost <= *horizon * pivot) {
                let (variable, per_pivot) = (first + index, 1.0 / pivot);
                let breakpoint = Breakpoint {
                    mover: Mover::Variable(variable as u32),
                    ratio: cost * per_pivot,
                    reach: (cost + variables.dual_tolerance[variable]).max(0.0) * per_pivot,
                    pivot,
                    drop: pivot * (variables.upper[variable] - variables.lower[variable]),
                };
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
        mut horizon: f64,
    ) -> bool {
        // The steps along long hulls since the last leap, and the length before the first of them.
        let (mut crawled, mut crawled_from) = (0, 0.0);
        loop {
            let (start, mut reach) = (test.passed.len(), f64::INFINITY);
            while let Some(index) = test.queue.pop_within(reach) {
                if let Mover::Loose(block) = test.found[index].mover {
                    test.work += 60;
                    if self.tighten_block(block as usize)
                        && let Some(breakpoint) = self.first_breakpoint(block)
                    {
                        test.offer(breakpoint, slope, &mut horizon);
                    }
                    continue;
                }
                let breakpoint = self.resolve(test.found[index]);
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
                if let Some(next) = self.successor(test.passed[k].mover) {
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
                self.leap(test, [reach, stride, horizon], &mut slope, tolerance);
                crawled = 0;
            }
        }
    }

    /// Gives a loose block the candidates of its own region. Returns whether the key is among them.
    fn tighten_block(&mut self, index: usize) -> bool {
        let block = &mut self.blocks[index];
        block.list_candidates(index, self.hulls);
        match block.slot_of(block.key) {
            Some(slot) => block.set_key(slot),
            None => (block.is_stale, self.has_lost_key) = (true, true),
        }
        !block.is_stale
    }

    fn first_breakpoint(&self, index: u32) -> Option<Breakpoint> {
        let block = &self.blocks[index as usize];
        let step =
            block.first_step(&self.variables.reduced, &self.on_columns.values, self.least_rate)?;
        Some(key_breakpoint(index, block, step))
    }

    #[inline]
    fn resolve(&self, breakpoint: Breakpoint) -> Breakpoint {
        let Mover::Unresolved { block: index, from } = breakpoint.mover else { return breakpoint };
        let block = &self.blocks[index as usize];
        Breakpoint {
            reach: breakpoint.reach,
            ..key_breakpoint(
                index,
                block,
                block.urgent_move(from, self.least_rate, breakpoint.pivot),
            )
        }
    }

    #[inline]
    pub(super) fn successor(&self, mover: Mover) -> Option<Breakpoint> {
        let Mover::Key { block: index, from, to } = mover else { return None };
        let block = &self.blocks[index as usize];
        if block.mode != Mode::Walk {
            return unresolved(index, block, to, scan::urgency(block, to, self.least_rate));
        }
        let step = block.next_step(
            from,
            to,
            &self.variables.reduced,
            &self.on_columns.values,
            self.least_rate,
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
