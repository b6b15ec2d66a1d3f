//! Open nodes, stored as differences, and the order in which one thread takes them.
//!
//! A node is its branch plus the path of its ancestors' changes, so it is complete in itself: any
//! thread can replay it on the root's domain. A thread plunges depth first while the bounds stay
//! near the best one, and otherwise takes the node with the best bound.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::sync::Arc;

use breakline_lp::Snapshot;

use crate::branching::Observation;
use crate::domain::{Change, Domain, Restriction};

/// What the allocator adds to each block, roughly.
const ALLOCATION: usize = 16;

/// A node that has been split, with what it changed in its parent's domain.
#[derive(Debug)]
pub struct Path {
    parent: Option<Arc<Path>>,
    changes: Box<[Change]>,
    pub id: u64,
    pub depth: u32,
}

impl Path {
    fn bytes(&self) -> isize {
        (size_of::<Path>() + 16 + size_of_val(&*self.changes) + 2 * ALLOCATION) as isize
    }
}

impl Drop for Path {
    /// Unlinks a long line of ancestors without recursion.
    fn drop(&mut self) {
        while let Some(mut parent) = self.parent.take().and_then(Arc::into_inner) {
            self.parent = parent.parent.take();
        }
    }
}

/// How a node came from its parent.
#[derive(Debug)]
pub struct Origin {
    pub parent: Arc<Path>,
    pub restriction: Restriction,
    /// The branch as pseudocosts see it, with the parent's bound in place of the gain.
    pub branch: Observation,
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
        (size_of::<Node>()
            + 2 * size_of::<Queued>()
            + 2 * ALLOCATION
            + self.basis.as_ref().map_or(0, Snapshot::bytes)) as isize
    }
}

/// The heap's order: the least bound first, and among equal ones the newest.
#[derive(Debug)]
struct Queued {
    bound: f64,
    serial: u64,
    node: Box<Node>,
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
pub struct Tree {
    queue: BinaryHeap<Queued>,
    serial: u64,
    /// The nodes of the current plunge, the next one last.
    stack: Vec<Node>,
    /// The ancestors that the domain has been narrowed to, each with the trail's length after it.
    lineage: Vec<(Arc<Path>, usize)>,
    descent: Vec<Arc<Path>>,
    /// Memory taken less memory freed here. Nodes move between threads, so only the sum is meaningful.
    pub bytes: isize,
}

impl Tree {
    pub fn open(&self) -> usize {
        self.queue.len() + self.stack.len()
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
        self.bytes += node.bytes();
        self.stack.push(node);
    }

    #[inline]
    pub fn enqueue(&mut self, node: Node) {
        self.bytes += node.bytes();
        self.serial += 1;
        self.queue.push(Queued { bound: node.bound, serial: self.serial, node: Box::new(node) });
    }

    /// Takes the queued node with the best bound.
    #[inline]
    pub fn dequeue(&mut self) -> Option<Node> {
        let node = *self.queue.pop()?.node;
        self.bytes -= node.bytes();
        Some(node)
    }

    /// Takes the next node of the plunge.
    #[inline]
    pub fn pop(&mut self) -> Option<Node> {
        self.stack.pop().inspect(|node| self.bytes -= node.bytes())
    }

    /// Queues the shallower half of the plunge, so that other threads can have it.
    pub fn spill(&mut self) {
        for node in self.stack.drain(..self.stack.len() / 2).collect::<Vec<_>>() {
            self.bytes -= node.bytes();
            self.enqueue(node);
        }
    }

    /// Lets go of a path, and counts what that frees.
    #[inline]
    pub fn release(&mut self, path: Arc<Path>) {
        let mut next = Some(path);
        while let Some(mut freed) = next.and_then(Arc::into_inner) {
            self.bytes -= freed.bytes();
            next = freed.parent.take();
        }
    }

    /// Narrows the domain, which stood at `base` at the root, to a node's parent.
    pub fn enter(&mut self, parent: Option<&Arc<Path>>, domain: &mut Domain, base: usize) {
        let mut ancestor = parent;
        while let Some(path) = ancestor.filter(|path| {
            self.lineage
                .get(path.depth as usize)
                .is_none_or(|entered| !Arc::ptr_eq(&entered.0, path))
        }) {
            self.descent.push(path.clone());
            ancestor = path.parent.as_ref();
        }
        while self.lineage.len() > ancestor.map_or(0, |shared| shared.depth as usize + 1) {
            let (left, _) = self.lineage.pop().expect("the lineage is longer than the shared part");
            self.release(left);
        }
        domain.undo(self.lineage.last().map_or(base, |entered| entered.1));
        while let Some(path) = self.descent.pop() {
            path.changes.iter().for_each(|&change| domain.replay(change));
            self.lineage.push((path, domain.mark()));
        }
    }

    /// Makes the node that the domain stands at the parent of further ones.
    pub fn extend(&mut self, id: u64, domain: &Domain, base: usize) -> Arc<Path> {
        let (parent, mark) = self
            .lineage
            .last()
            .map_or((None, base), |entered| (Some(entered.0.clone()), entered.1));
        let path = Arc::new(Path {
            parent,
            changes: domain.changes_since(mark),
            id,
            depth: self.lineage.len() as u32,
        });
        self.bytes += path.bytes();
        self.lineage.push((path.clone(), domain.mark()));
        path
    }
}
