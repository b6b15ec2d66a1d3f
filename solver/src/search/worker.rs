//! One thread's share of a tree: which node comes next, and its children.

use super::node::{NodeSolver, Split, Verdict};
use super::queue::{Node, NodeQueue, Origin};
use super::record::Solved;
use crate::NodeOutcome;
use crate::branching::Descent;
use crate::incumbent::Incumbent;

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
    pub solver: NodeSolver<'a>,
    pub queue: NodeQueue,
    pub tally: Tally,
    /// The next node's id, and the distance to the one after it.
    pub ids: (u64, u64),
    /// Nodes since the plunge began.
    plunged: u64,
}

impl<'a> Worker<'a> {
    /// A worker without nodes, whose solver stands at the root.
    pub fn new(solver: NodeSolver<'a>) -> Worker<'a> {
        Worker {
            solver,
            queue: NodeQueue::default(),
            tally: Tally::default(),
            ids: (0, 1),
            plunged: 0,
        }
    }

    /// A worker that knows what this one does, but has no nodes.
    pub fn fork(&self) -> Worker<'a> {
        let mut solver = self.solver.clone();
        solver.relaxation.domain.undo(0);
        Worker::new(solver)
    }

    /// Solves nodes until the orders are carried out, none is left, or the search is stopped.
    pub fn run(&mut self, orders: Orders, incumbent: &mut Incumbent) {
        let relaxation = &self.solver.relaxation;
        let (work, pivots, nodes) = (relaxation.work(), relaxation.lp.pivots(), self.solver.nodes);
        while self.solver.nodes - nodes < orders.nodes
            && !self.tally.is_unbounded
            && let Some(left) = orders.work.checked_sub(self.solver.relaxation.work() - work)
            && let Some(node) = self.next_node(orders, incumbent)
        {
            // A heuristic must not keep other threads waiting. Late in an epoch it waits for the next.
            let shared_room = if 2 * left >= orders.work { left } else { 0 };
            self.solver.heuristic_room = if orders.has_others { shared_room } else { u64::MAX };
            if !self.process(node, orders, incumbent) {
                break;
            }
        }
        self.tally.nodes += self.solver.nodes - nodes;
        self.tally.pivots += self.solver.relaxation.lp.pivots() - pivots;
        self.tally.work += self.solver.relaxation.work() - work;
    }

    /// Whether a plunge goes on to a node with this bound.
    #[inline]
    fn continues(&self, bound: f64, depth: u32, orders: Orders, cutoff: f64) -> bool {
        let (best, relaxation) =
            (self.queue.rough_bound().min(orders.others_bound), &self.solver.relaxation);
        if orders.is_depth_first || bound <= best {
            return true;
        }
        let share = if relaxation.cuts() > 0 && !relaxation.problem.has_discrete_columns() {
            SHORT_PLUNGE
        } else if self.solver.nodes < YOUNG_NODES {
            FIRST_PLUNGES
        } else {
            PLUNGE
        };
        self.plunged <= PLUNGE_NODES + 2 * u64::from(depth)
            && bound - best <= share * (cutoff - best)
    }

    #[inline]
    fn next_node(&mut self, orders: Orders, incumbent: &mut Incumbent) -> Option<Node> {
        loop {
            let (node, is_plunging) = match self.queue.pop() {
                Some(node) => (node, true),
                None => (self.queue.dequeue()?, false),
            };
            if node.bound >= incumbent.cutoff && node.origin.is_some() {
                incumbent.give_up(node.bound);
                self.close(node.depth());
                self.queue.discard(node);
            } else if is_plunging
                && node.basis.is_some()
                && !self.continues(node.bound, node.depth(), orders, incumbent.cutoff)
            {
                self.queue.enqueue(node);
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
    fn process(&mut self, node: Node, orders: Orders, incumbent: &mut Incumbent) -> bool {
        let relaxation = &mut self.solver.relaxation;
        // What was done at the root before the tree began counts as the root node's.
        let (pivots, found) = if node.origin.is_some() {
            (relaxation.lp.pivots(), incumbent.objective())
        } else {
            (0, f64::INFINITY)
        };
        self.queue.enter(node.origin.as_ref().map(|origin| &origin.parent), &mut relaxation.domain);
        if let Some(basis) = &node.basis {
            relaxation.lp.restore(basis);
        }
        relaxation.other_work += 400;
        let verdict = self.solver.process(&node, incumbent);
        let (id, bound) = (self.ids.0, self.solver.bound);
        let outcome = match verdict {
            Verdict::Stopped => {
                self.queue.enqueue(Node { bound, ..node });
                return false;
            }
            Verdict::Unbounded => {
                self.tally.is_unbounded = true;
                NodeOutcome::Unfinished
            }
            Verdict::Closed(outcome) => {
                self.close(node.depth());
                outcome
            }
            Verdict::Split(split) => {
                self.add_children(id, split, orders, incumbent.cutoff);
                NodeOutcome::Branched
            }
        };
        self.ids.0 += self.ids.1;
        self.solver.nodes += 1;
        if self.solver.context.records_nodes() {
            self.tally.solved.push(Solved {
                id,
                parent: node.origin.as_ref().map(|origin| (origin.parent.id, origin.restriction)),
                depth: node.depth(),
                bound,
                outcome,
                pivots: self.solver.relaxation.lp.pivots() - pivots,
                seconds: self.solver.context.stop.seconds(),
                incumbent: Some(incumbent.objective()).filter(|&objective| objective < found),
            });
        }
        self.queue.discard(node);
        true
    }

    fn add_children(&mut self, id: u64, split: Split, orders: Orders, cutoff: f64) {
        let (parent, bound) =
            (self.queue.extend(id, &self.solver.relaxation.domain), self.solver.bound);
        let is_plunging = self.continues(bound, parent.depth, orders, cutoff);
        let basis = self.queue.save_basis(&mut self.solver.relaxation.lp);
        let first_basis =
            (!is_plunging).then(|| self.queue.save_basis(&mut self.solver.relaxation.lp));
        let Split { candidate, bounds, first } = split;
        for (child, basis, parent) in
            [(1 - first, Some(basis), parent.clone()), (first, first_basis, parent)]
        {
            let (restriction, descent) =
                (candidate.children[child], Descent::of(&candidate, child));
            let origin = Origin { parent, restriction, descent, parent_bound: bound };
            self.queue.push(Node { bound: bounds[child].max(bound), origin: Some(origin), basis });
        }
    }
}
