//! One thread's share of the search: which node comes next, and its children.

use super::Context;
use super::node::{Split, Verdict};
use super::tree::{Node, Origin, Tree};
use crate::NodeOutcome;
use crate::branching::{Selector, Survey};
use crate::domain::Restriction;
use crate::heuristics::Heuristics;
use crate::incumbent::Incumbent;
use crate::relaxation::Relaxation;

/// The share of the gap by which a plunge may fall behind the best bound. With cuts on the points
/// a node costs far more than a jump, and solutions come from the local search.
const PLUNGE: f64 = 0.25;
const SHORT_PLUNGE: f64 = 0.02;
/// The same for the first nodes, when a better solution is worth more than a better bound.
const FIRST_PLUNGES: f64 = 0.5;
const YOUNG_NODES: u64 = 500;
/// The nodes that a plunge may spend beyond those of a straight descent.
const PLUNGE_NODES: u64 = 50;

/// What a worker is told at the start of an epoch.
#[derive(Clone, Copy, Debug)]
pub struct Orders {
    pub work: u64,
    pub nodes: u64,
    /// The least bound of the other workers' nodes.
    pub others_bound: f64,
    pub has_others: bool,
    /// Whether memory is short, so that a plunge never ends before its subtree does.
    pub is_depth_first: bool,
}

/// A solved node, in the problem's own terms.
#[derive(Clone, Copy, Debug)]
pub struct Solved {
    pub id: u64,
    pub parent: Option<(u64, Restriction)>,
    pub depth: u32,
    pub bound: f64,
    pub outcome: NodeOutcome,
    pub pivots: u64,
    pub seconds: f64,
    pub incumbent: Option<f64>,
}

/// What has happened since the last epoch ended.
#[derive(Debug, Default)]
pub struct Tally {
    pub nodes: u64,
    pub pivots: u64,
    pub work: u64,
    /// The share of the tree, by halves, that has been closed.
    pub closed: f64,
    pub is_unbounded: bool,
    pub solved: Vec<Solved>,
}

pub struct Worker<'a> {
    pub(super) context: &'a Context<'a>,
    pub relaxation: Relaxation<'a>,
    pub incumbent: Incumbent,
    pub selector: Selector,
    pub heuristics: Heuristics<'a>,
    pub(super) survey: Survey,
    pub tree: Tree,
    pub tally: Tally,
    /// The trail's length and the relaxation's work at the root.
    base: usize,
    base_work: u64,
    /// The next node's id, and the distance to the one after it.
    pub ids: (u64, u64),
    /// Nodes since the plunge began, and in all.
    plunged: u64,
    nodes: u64,
    /// The work at which the heuristics' schedule is next looked at.
    pub(super) next_heuristic: u64,
    /// Whether the next solve is to be in wide arithmetic.
    pub(super) is_in_doubt: bool,
    /// The work from the start of the epoch to its end, if other threads will be waiting for this one.
    shared_epoch: Option<std::ops::Range<u64>>,
}

impl<'a> Worker<'a> {
    pub fn new(
        context: &'a Context<'a>,
        relaxation: Relaxation<'a>,
        incumbent: Incumbent,
        selector: Selector,
        heuristics: Heuristics<'a>,
    ) -> Worker<'a> {
        let (base, base_work) = (
            relaxation.domain.mark(),
            relaxation.work().saturating_sub(heuristics.work() + selector.trial_work),
        );
        let (survey, tree, tally) = Default::default();
        Worker {
            context,
            relaxation,
            incumbent,
            selector,
            heuristics,
            survey,
            tree,
            tally,
            base,
            base_work,
            ids: (0, 1),
            plunged: 0,
            nodes: 0,
            next_heuristic: 0,
            is_in_doubt: false,
            shared_epoch: None,
        }
    }

    /// A worker that knows what this one does, but has no nodes.
    pub fn fork(&self) -> Worker<'a> {
        let mut relaxation = self.relaxation.clone();
        relaxation.domain.undo(self.base);
        let fork = Worker::new(
            self.context,
            relaxation,
            self.incumbent.clone(),
            self.selector.clone(),
            self.heuristics.clone(),
        );
        Worker { base_work: self.base_work, nodes: self.nodes, ..fork }
    }

    /// Effort spent on the nodes' own LPs and bookkeeping.
    pub(super) fn tree_work(&self) -> u64 {
        self.relaxation
            .work()
            .saturating_sub(self.base_work + self.heuristics.work() + self.selector.trial_work)
    }

    /// The most that a heuristic may take now, so that it does not keep other threads waiting.
    /// Late in an epoch that is nothing, and the heuristic has its turn in the next one.
    pub(super) fn heuristic_room(&self) -> u64 {
        let Some(epoch) = &self.shared_epoch else { return u64::MAX };
        let left = epoch.end.saturating_sub(self.relaxation.work());
        if 2 * left >= epoch.end - epoch.start { left } else { 0 }
    }

    /// Solves nodes until the orders are carried out, none is left, or the search is stopped.
    pub fn run(&mut self, orders: Orders) {
        let (work, pivots, nodes) =
            (self.relaxation.work(), self.relaxation.lp.pivots(), self.nodes);
        self.shared_epoch = orders.has_others.then_some(work..work + orders.work);
        while self.nodes - nodes < orders.nodes
            && self.relaxation.work() - work < orders.work
            && !self.tally.is_unbounded
        {
            let Some(node) = self.next_node(orders) else { break };
            if !self.process(node, orders) {
                break;
            }
        }
        self.tally.nodes += self.nodes - nodes;
        self.tally.pivots += self.relaxation.lp.pivots() - pivots;
        self.tally.work += self.relaxation.work() - work;
    }

    /// Whether a plunge goes on to a node with this bound.
    #[inline]
    fn continues(&self, bound: f64, depth: u32, orders: Orders) -> bool {
        let best = self.tree.rough_bound().min(orders.others_bound);
        if orders.is_depth_first || bound <= best {
            return true;
        }
        let is_dear = self.relaxation.cuts() > 0 && !self.relaxation.problem.has_discrete_columns();
        let share = if is_dear {
            SHORT_PLUNGE
        } else if self.nodes < YOUNG_NODES {
            FIRST_PLUNGES
        } else {
            PLUNGE
        };
        self.plunged <= PLUNGE_NODES + 2 * u64::from(depth)
            && bound - best <= share * (self.incumbent.cutoff - best)
    }

    #[inline]
    fn next_node(&mut self, orders: Orders) -> Option<Node> {
        loop {
            let (node, is_plunging) = match self.tree.pop() {
                Some(node) => (node, true),
                None => (self.tree.dequeue()?, false),
            };
            if node.bound >= self.incumbent.cutoff && node.origin.is_some() {
                self.incumbent.give_up(node.bound);
                self.close(node.depth());
                self.tree.discard(node);
            } else if is_plunging
                && node.basis.is_some()
                && !self.continues(node.bound, node.depth(), orders)
            {
                self.tree.enqueue(node);
            } else {
                self.plunged = if is_plunging { self.plunged + 1 } else { 0 };
                return Some(node);
            }
        }
    }

    #[inline]
    fn close(&mut self, depth: u32) {
        self.tally.closed += 1.0 / (1u64 << depth.min(63)) as f64;
    }

    /// Solves a node and files its children. Returns false if it was stopped, and is open again.
    fn process(&mut self, node: Node, orders: Orders) -> bool {
        // What was done at the root before the tree began counts as the root node's.
        let (pivots, found) = if node.origin.is_some() {
            (self.relaxation.lp.pivots(), self.incumbent.objective())
        } else {
            (0, f64::INFINITY)
        };
        self.tree.enter(
            node.origin.as_ref().map(|origin| &origin.parent),
            &mut self.relaxation.domain,
            self.base,
        );
        if let Some(basis) = &node.basis {
            self.relaxation.lp.restore(basis);
        }
        self.relaxation.other_work += 400;
        let (verdict, bound) = self.solve_node(&node);
        let id = self.ids.0;
        let outcome = match verdict {
            Verdict::Stopped => {
                self.tree.enqueue(Node { bound, ..node });
                return false;
            }
            Verdict::Closed(outcome) => {
                self.close(node.depth());
                outcome
            }
            Verdict::Split(split) => {
                self.add_children(id, bound, split, orders);
                NodeOutcome::Branched
            }
        };
        self.ids.0 += self.ids.1;
        self.nodes += 1;
        if self.context.records_nodes() {
            self.tally.solved.push(Solved {
                id,
                parent: node.origin.as_ref().map(|origin| (origin.parent.id, origin.restriction)),
                depth: node.depth(),
                bound,
                outcome,
                pivots: self.relaxation.lp.pivots() - pivots,
                seconds: self.context.stop.seconds(),
                incumbent: Some(self.incumbent.objective()).filter(|&objective| objective < found),
            });
        }
        self.tree.discard(node);
        true
    }

    fn add_children(&mut self, id: u64, bound: f64, split: Split, orders: Orders) {
        let parent = self.tree.extend(id, &self.relaxation.domain, self.base);
        let is_plunging = self.continues(bound, parent.depth, orders);
        let basis = self.tree.save_basis(&mut self.relaxation.lp);
        let first_basis = (!is_plunging).then(|| self.tree.save_basis(&mut self.relaxation.lp));
        let Split { candidate, bounds, first } = split;
        for (child, basis, parent) in
            [(1 - first, Some(basis), parent.clone()), (first, first_basis, parent)]
        {
            let (restriction, step) = (candidate.children[child], candidate.step(child));
            let origin = Origin { parent, restriction, step, parent_bound: bound };
            self.tree.push(Node { bound: bounds[child].max(bound), origin: Some(origin), basis });
        }
    }
}
