//! Open nodes, stored as differences, and the order in which one thread takes them.
//!
//! A node is its branch plus the path of its ancestors' changes, so it is complete in itself: any
//! thread can replay it on the root's domain. A thread plunges depth first while the bounds stay
//! near the best one, and otherwise takes the node with the best bound.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::sync::Arc;

use breakline_lp::{Simplex, Snapshot};

use super::path::{ALLOCATION, MOST_SPARES, Path, PathStore};
use crate::branching::Descent;
use crate::constraints::Restriction;
use crate::domain::Domain;

/// How a node came from its parent.
#[derive(Debug)]
pub struct Origin {
    pub parent: Arc<Path>,
    pub restriction: Restriction,
    /// The branch as pseudocosts see it, and the bound that its gain is measured from.
    pub descent: Descent,
    pub parent_bound: f64,
}

#[derive(Debug)]
pub struct Node {
    pub bound: f64,
    pub origin: Option<Origin>,
    /// The parent's basis, unless the node is to be solved straight after it.
    pub basis: Option<Snapshot>,
}

impl Node {
    pub fn depth(&self) -> u32 {
        self.origin.as_ref().map_or(0, |origin| origin.parent.depth + 1)
    }

    fn bytes(&self) -> isize {
        (2 * (size_of::<Node>() + size_of::<Queued>())
            + ALLOCATION
            + self.basis.as_ref().map_or(0, Snapshot::bytes)) as isize
    }
}

/// The heap's order: the least bound first, and among equal ones the newest.
#[derive(Debug)]
struct Queued {
    bound: f64,
    serial: u64,
    /// Its place in `NodeQueue::queued`.
    slot: usize,
}

impl Ord for Queued {
    fn cmp(&self, other: &Queued) -> Ordering {
        other.bound.total_cmp(&self.bound).then(self.serial.cmp(&other.serial))
    }
}

impl PartialOrd for Queued {
    fn partial_cmp(&self, other: &Queued) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Queued {
    fn eq(&self, other: &Queued) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Queued {}

#[derive(Debug, Default)]
pub struct NodeQueue {
    queue: BinaryHeap<Queued>,
    queued: Vec<Option<Node>>,
    free_slots: Vec<usize>,
    serial: u64,
    /// The nodes of the current plunge, the next one last.
    stack: Vec<Node>,
    /// The ancestors that the domain has been narrowed to, each with the trail's length after it.
    lineage: Vec<(Arc<Path>, usize)>,
    way_down: Vec<Arc<Path>>,
    paths: PathStore,
    spare_bases: Vec<Snapshot>,
    node_bytes: isize,
}

impl NodeQueue {
    /// Memory taken less memory freed here. Nodes move between threads, so only the sum is meaningful.
    pub fn bytes(&self) -> isize {
        self.node_bytes + self.paths.bytes
    }

    pub fn open(&self) -> usize {
        self.queue.len() + self.stack.len()
    }

    pub fn nodes(&self) -> impl Iterator<Item = &Node> {
        self.queued.iter().flatten().chain(&self.stack)
    }

    /// The least bound of an open node.
    pub fn bound(&self) -> f64 {
        self.stack.iter().fold(self.queued_bound(), |least, node| node.bound.min(least))
    }

    /// About the same, quickly: the plunge's shallowest node stands for all of it.
    #[inline]
    pub fn rough_bound(&self) -> f64 {
        self.stack.first().map_or(f64::INFINITY, |node| node.bound).min(self.queued_bound())
    }

    #[inline]
    fn queued_bound(&self) -> f64 {
        self.queue.peek().map_or(f64::INFINITY, |first| first.bound)
    }

    /// Adds a node to the current plunge.
    #[inline]
    pub fn push(&mut self, node: Node) {
        self.node_bytes += node.bytes();
        self.stack.push(node);
    }

    #[inline]
    pub fn enqueue(&mut self, node: Node) {
        self.node_bytes += node.bytes();
        self.serial += 1;
        let slot = self.free_slots.pop().unwrap_or_else(|| {
            self.queued.push(None);
            self.queued.len() - 1
        });
        self.queue.push(Queued { bound: node.bound, serial: self.serial, slot });
        self.queued[slot] = Some(node);
    }

    /// Takes the queued node with the best bound.
    #[inline]
    pub fn dequeue(&mut self) -> Option<Node> {
        let slot = self.queue.pop()?.slot;
        let node = self.queued[slot].take().expect("a queued slot holds its node");
        self.free_slots.push(slot);
        self.node_bytes -= node.bytes();
        Some(node)
    }

    /// Takes the next node of the plunge.
    #[inline]
    pub fn pop(&mut self) -> Option<Node> {
        self.stack.pop().inspect(|node| self.node_bytes -= node.bytes())
    }

    /// Queues the shallower half of the plunge, so that other threads can have it.
    pub fn spill(&mut self) {
        for node in self.stack.drain(..self.stack.len() / 2).collect::<Vec<_>>() {
            self.node_bytes -= node.bytes();
            self.enqueue(node);
        }
    }

    /// The LP's basis, in the memory of an earlier node's if there is one.
    #[inline]
    pub fn save_basis(&mut self, lp: &mut Simplex) -> Snapshot {
        let mut basis = self.spare_bases.pop().unwrap_or_default();
        lp.save(&mut basis);
        basis
    }

    /// Takes back the memory of a node that is done with.
    #[inline]
    pub fn discard(&mut self, node: Node) {
        self.spare_bases.extend(node.basis.filter(|_| self.spare_bases.len() < MOST_SPARES));
        node.origin.into_iter().for_each(|origin| self.paths.release(origin.parent));
    }

    /// Narrows the domain to a node's parent.
    pub fn enter(&mut self, parent: Option<&Arc<Path>>, domain: &mut Domain) {
        let mut ancestor = parent;
        while let Some(path) = ancestor.filter(|path| {
            self.lineage
                .get(path.depth as usize)
                .is_none_or(|entered| !Arc::ptr_eq(&entered.0, path))
        }) {
            self.way_down.push(path.clone());
            ancestor = path.parent.as_ref();
        }
        while self.lineage.len() > ancestor.map_or(0, |shared| shared.depth as usize + 1) {
            let (left, _) = self.lineage.pop().expect("the lineage is longer than the shared part");
            self.paths.release(left);
        }
        domain.undo(self.lineage.last().map_or(0, |entered| entered.1));
        while let Some(path) = self.way_down.pop() {
            path.changes.iter().for_each(|&change| domain.replay(change));
            self.lineage.push((path, domain.mark()));
        }
    }

    /// Makes the node that the domain stands at the parent of further ones.
    pub fn extend(&mut self, id: u64, domain: &Domain) -> Arc<Path> {
        let (parent, mark) =
            self.lineage.last().map_or((None, 0), |entered| (Some(entered.0.clone()), entered.1));
        let path = self.paths.make(parent, id, domain.changes_since(mark));
        self.lineage.push((path.clone(), domain.mark()));
        path
    }
}
