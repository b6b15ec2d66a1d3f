//! Between a tree's open nodes and saved subtrees.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::bases::{Exporter, Importer};
use super::experience::{self, MOST_COUNTED};
use super::facts;
use crate::branching::Descent;
use crate::checkpoint::state::{SavedRoot, SavedTree};
use crate::checkpoint::subtree::{Entry, Subtree};
use crate::constraints::Subject;
use crate::incumbent::Incumbent;
use crate::index::{Col, Id};
use crate::search::node::NodeSolver;
use crate::search::path::Path;
use crate::search::queue::{Node, Origin};
use crate::search::run::Run;
use crate::search::tree::Tree;
use crate::search::worker::Worker;

enum Member<'t> {
    Split(&'t Path),
    Open(&'t Node),
}

/// The open nodes and their ancestors, with links that lead down. Position 0 stands above the root.
struct Family<'t> {
    members: Vec<Option<Member<'t>>>,
    first_child: Vec<usize>,
    next_sibling: Vec<usize>,
    positions: FxHashMap<*const Path, usize>,
}

impl<'t> Family<'t> {
    fn new() -> Family<'t> {
        let positions = FxHashMap::default();
        Family { members: vec![None], first_child: vec![0], next_sibling: vec![0], positions }
    }

    fn enrol(&mut self, member: Member<'t>) -> usize {
        self.members.push(Some(member));
        self.first_child.push(0);
        self.next_sibling.push(0);
        self.members.len() - 1
    }

    fn link(&mut self, parent: usize, child: usize) {
        self.next_sibling[child] = std::mem::replace(&mut self.first_child[parent], child);
    }

    fn add(&mut self, node: &'t Node) {
        let mut child = self.enrol(Member::Open(node));
        let mut ancestor = node.origin.as_ref().map(|origin| &origin.parent);
        while let Some(path) = ancestor {
            if let Some(&known) = self.positions.get(&Arc::as_ptr(path)) {
                return self.link(known, child);
            }
            let parent = self.enrol(Member::Split(path));
            self.positions.insert(Arc::as_ptr(path), parent);
            self.link(parent, child);
            (child, ancestor) = (parent, path.parent.as_ref());
        }
        self.link(0, child);
    }

    fn written(&self, mut bases: Exporter) -> Subtree {
        let (mut subtree, mut spare) = (Subtree::default(), Vec::new());
        let mut stack = vec![self.first_child[0]];
        while let Some(position) = stack.pop() {
            spare.clear();
            let mut entry = Entry { facts: std::mem::take(&mut spare), ..Entry::default() };
            match self.members[position] {
                None => continue,
                Some(Member::Split(path)) => {
                    (entry.depth, entry.bound) = (path.depth, None);
                    entry.facts.extend(path.changes.iter().copied().map(facts::of_change));
                }
                Some(Member::Open(node)) => {
                    (entry.depth, entry.bound) = (node.depth(), Some(node.bound));
                    let branch = node.origin.iter().map(|origin| origin.restriction);
                    entry.facts.extend(branch.map(facts::of_restriction));
                    entry.basis = node.basis.as_ref().and_then(|it| bases.export(it, &mut subtree));
                }
            }
            subtree.push(&entry);
            spare = entry.facts;
            stack.extend([self.next_sibling[position], self.first_child[position]]);
        }
        subtree
    }
}

/// Saves the nodes that the incumbent leaves open, and gives the others up.
pub fn save(tree: &Tree<'_>, incumbent: &mut Incumbent) -> SavedTree {
    let mut family = Family::new();
    for node in tree.open_nodes() {
        if node.bound < incumbent.cutoff { family.add(node) } else { incumbent.give_up(node.bound) }
    }
    let subtrees = vec![family.written(Exporter::new(tree.first()))];
    SavedTree { work: tree.work, nodes: tree.nodes, closed: tree.closed, subtrees }
}

/// The saved tree on a solved root. Returns nothing if it does not fit, or the search is stopped.
pub fn restore<'a>(
    saved: &SavedTree,
    saved_root: &SavedRoot,
    root: &NodeSolver<'a>,
    run: &mut Run<'_>,
) -> Option<Tree<'a>> {
    let (mut worker, incumbent) = (Tree::worker_at(root), &mut run.incumbent);
    if root.bound < incumbent.cutoff {
        let mut bases = Importer::new(root);
        for subtree in &saved.subtrees {
            bases.open(subtree, &root.relaxation.lp);
            load(subtree, &bases, &mut worker, incumbent)?;
        }
        experience::recall_conflicts(&saved_root.conflicts, &mut worker.solver.relaxation.domain);
    } else {
        incumbent.give_up(root.bound);
    }
    let loading = worker.solver.relaxation.work() - root.relaxation.work();
    worker.solver.root_work += loading;
    run.work += loading;
    experience::recall_accounts(&saved_root.accounts, &mut worker.solver);
    let mut tree = Tree::of(worker);
    let [work, nodes] = [saved.work, saved.nodes].map(|count| count.min(MOST_COUNTED));
    (tree.work, tree.nodes, tree.closed) = (work, nodes, saved.closed);
    Some(tree)
}

fn load(
    subtree: &Subtree,
    bases: &Importer,
    worker: &mut Worker<'_>,
    incumbent: &mut Incumbent,
) -> Option<()> {
    const ENTRIES_PER_LOOK: u64 = 1 << 12;
    // With no distance, the pseudocosts learn nothing from it.
    let descent = Descent { subject: Subject::Integer(Col::new(0)), child: 0, distance: 0.0 };
    let Worker { solver, queue, .. } = worker;
    let (least, stop, domain) = (solver.bound, solver.context.stop, &mut solver.relaxation.domain);
    // The current entry's ancestors, as far as they hold any solution.
    let (mut ancestors, mut entries) = (Vec::<Arc<Path>>::new(), 0u64);
    subtree.walk(|entry, _| {
        entries += 1;
        if entries.is_multiple_of(ENTRIES_PER_LOOK) && stop.is_due() {
            return None;
        }
        ancestors.truncate(entry.depth as usize);
        if ancestors.len() < entry.depth as usize {
            return Some(());
        }
        let Some(bound) = entry.bound.map(|bound| bound.max(least)) else {
            queue.enter(ancestors.last(), domain);
            if facts::impose(&entry.facts, domain)?.is_ok() {
                ancestors.push(queue.extend(0, domain));
            }
            return Some(());
        };
        let origin = match (ancestors.last().cloned(), &entry.facts[..]) {
            (None, []) => None,
            (Some(parent), &[branch]) => {
                let restriction = facts::restriction(branch, &domain.problem)?;
                Some(Origin { parent, restriction, descent, parent_bound: bound })
            }
            _ => return None,
        };
        match bound < incumbent.cutoff {
            true => {
                let basis = entry.basis.and_then(|basis| bases.import(basis));
                queue.enqueue(Node { bound, origin, basis })
            }
            false => incumbent.give_up(bound),
        }
        Some(())
    })?;
    queue.enter(None, domain);
    Some(())
}
