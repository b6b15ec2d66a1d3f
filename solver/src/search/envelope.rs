//! The *envelope* of a tree: the smallest domain that holds all its open nodes.
//!
//! A few early branches often settle the large decisions, such as a plant's sizes, and leave the tree to
//! a great many small ones. If the envelope's LP is then about as good as the tree's bound, a restart on
//! it loses little, and gives presolve, cuts and windows the settled decisions to work with.

use std::sync::Arc;

use breakline_lp::Region;

use super::node::NodeSolver;
use super::path::Path;
use super::queue::NodeQueue;
use super::restart::Restart;
use super::run::Run;
use super::tree::Tree;
use crate::audit;
use crate::constraints::{block, propagate};
use crate::domain::{Domain, Narrowing};
use crate::numerics::interval::Side;

/// The open nodes are stood for by at most so many of their ancestors, from no deeper than this.
const MOST_ANCESTORS: usize = 64;
const DEEPEST: u32 = 64;
/// The share of the tree's gain in the bound that the envelope must keep, and of the root's gap that it must close.
const KEPT: f64 = 0.8;
const CLOSED: f64 = 0.3;

/// The restart on a tree's envelope, if that is worth one. `root` is the tree's.
pub fn restart_on_envelope(
    root: &NodeSolver<'_>,
    tree: &Tree<'_>,
    run: &mut Run<'_>,
) -> Option<Restart> {
    let cutoff = run.incumbent.cutoff;
    let wanted =
        root.bound + (KEPT * (tree.bound() - root.bound)).max(CLOSED * (cutoff - root.bound));
    (tree.bound() >= wanted).then_some(())?;
    let mut narrowed = root.clone();
    let start = narrowed.relaxation.work();
    narrow_to(&ancestors(tree, cutoff)?, &mut narrowed.relaxation.domain).ok()?;
    narrowed.solve(cutoff, false);
    run.work += narrowed.relaxation.work() - start + 100 * tree.open() as u64;
    (wanted..cutoff).contains(&narrowed.bound).then_some(())?;
    audit::Watch::everything(&root.relaxation).tightened(&narrowed.relaxation, &run.incumbent);
    run.incumbent.give_up(cutoff);
    Some(Restart::of(&narrowed, &tree.first().selector.pseudocosts))
}

/// A few nodes of which every open one below the cutoff descends, unless the root is open itself.
fn ancestors<'t>(tree: &'t Tree<'_>, cutoff: f64) -> Option<Vec<&'t Arc<Path>>> {
    let open = tree.open_nodes().filter(|node| node.bound < cutoff);
    let mut paths: Vec<&Arc<Path>> =
        open.map(|node| Some(&node.origin.as_ref()?.parent)).collect::<Option<_>>()?;
    for depth in (0..=DEEPEST).rev() {
        for path in &mut paths {
            while let Some(parent) = path.parent.as_ref().filter(|_| path.depth > depth) {
                *path = parent;
            }
        }
        paths.sort_unstable_by_key(|path| Arc::as_ptr(path));
        paths.dedup_by(|a, b| Arc::ptr_eq(a, b));
        if paths.len() <= MOST_ANCESTORS {
            break;
        }
    }
    Some(paths).filter(|paths| !paths.is_empty())
}

/// Narrows the root's domain to the hull of these nodes'.
fn narrow_to(paths: &[&Arc<Path>], domain: &mut Domain) -> Narrowing {
    let problem = domain.problem.clone();
    let mut bounds = vec![[f64::INFINITY, f64::NEG_INFINITY]; problem.cost.len()];
    let mut regions = vec![
        Region { first: [u32::MAX; 2], last: [0; 2], without: Region::NO_POINT };
        problem.blocks.len()
    ];
    let (mut scratch, mut queue) = (domain.clone(), NodeQueue::default());
    for path in paths {
        queue.enter(Some(path), &mut scratch);
        for (column, [lower, upper]) in problem.cost.ids().zip(&mut bounds) {
            let [least, most] = scratch.stated(column);
            (*lower, *upper) = (lower.min(least), upper.max(most));
        }
        for (id, Region { first, last, .. }) in problem.blocks.ids().zip(&mut regions) {
            let own = scratch.region(id);
            *first = [0, 1].map(|axis| first[axis].min(own.first[axis]));
            *last = [0, 1].map(|axis| last[axis].max(own.last[axis]));
        }
    }
    domain.work += (5 * paths.len() * bounds.len()) as u64;
    for (column, ends) in
        problem.cost.ids().zip(bounds).filter(|pair| problem.block_of[pair.0].is_none())
    {
        Side::BOTH
            .into_iter()
            .try_for_each(|side| domain.state(column, side, ends[side as usize]))?;
    }
    problem
        .blocks
        .ids()
        .zip(regions)
        .try_for_each(|(id, region)| block::narrow(domain, id, region))?;
    propagate(domain)
}
