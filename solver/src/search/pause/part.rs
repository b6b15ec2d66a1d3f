//! The search of some of a tree's open nodes. It never restarts and concludes nothing, since the
//! others are elsewhere: whatever happens, it ends with the nodes that are left.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::{Keeper, nodes, root};
use crate::Status;
use crate::checkpoint::state::{SavedWay, SearchState};
use crate::context::Context;
use crate::problem::Problem;
use crate::search::run::Run;
use crate::search::tree::Halt;

/// The objective of a solution that was found elsewhere, which another thread passes on to a running
/// subproblem. Clones share it.
#[derive(Clone, Debug)]
pub struct SharedCutoff(Arc<AtomicU64>);

impl Default for SharedCutoff {
    fn default() -> SharedCutoff {
        SharedCutoff(Arc::new(AtomicU64::new(f64::NAN.to_bits())))
    }
}

impl SharedCutoff {
    /// From now on, nodes that cannot beat this objective are given up. The remainder keeps their
    /// least bound, so an objective that no solution has cannot make a wrong answer.
    pub fn set(&self, objective: f64) {
        self.0.store(objective.to_bits(), Ordering::Relaxed);
    }

    fn get(&self) -> f64 {
        f64::from_bits(self.0.load(Ordering::Relaxed))
    }
}

pub struct Part {
    pub budget: u64,
    /// Objectives of the user's model: that known when the nodes were lent, and a later one.
    pub cutoff: Option<f64>,
    pub shared_cutoff: SharedCutoff,
    /// The seconds before the first node, and the work from then on.
    pub spent: Cell<(f64, u64)>,
}

impl Part {
    /// The other solution's objective was worked out on the user's model, and ours may differ from it
    /// by rounding. So only half of the gap is used, until a subproblem brings the solution itself.
    fn lower_cutoff(&self, run: &mut Run<'_>) {
        const ROUNDING: f64 = 1e-7;
        let known = self.cutoff.into_iter().chain([self.shared_cutoff.get()]);
        for objective in known.filter(|it| it.is_finite()).map(|it| it / run.sign) {
            let gap = 0.5 * run.incumbent.allowed_gap(objective);
            let cutoff = objective - gap + ROUNDING * (1.0 + objective.abs());
            run.incumbent.cutoff = run.incumbent.cutoff.min(cutoff);
        }
    }

    /// Solves the saved nodes within the budget, and leaves the rest with the keeper. Returns
    /// nothing if they do not fit the problem, or the search is stopped before it has them.
    pub fn search<'a>(
        &self,
        state: &SearchState,
        context: &'a Context<'a>,
        base: &Problem,
        keeper: &Keeper,
        run: &mut Run<'_>,
    ) -> Option<Status> {
        let saved = state.ways.first()?;
        self.lower_cutoff(run);
        let mut root = root::restore(&saved.root, context, base, run)?;
        root.fix_at_root(run);
        let mut tree = nodes::restore(saved.tree.as_ref()?, &saved.root, &root, run)?;
        let (setup_seconds, start) = (run.stop.seconds(), tree.work);
        let pause = tree.search(run, &mut |tree, run| {
            self.lower_cutoff(run);
            tree.work - start >= self.budget
        });
        self.spent.set((setup_seconds, tree.work - start));
        let way = SavedWay {
            root: root::save(&root, tree.first(), base),
            pace: saved.pace.clone(),
            tree: Some(nodes::save(&tree, &mut run.incumbent)),
        };
        let state = keeper.state(vec![way], state.race.clone(), &run.incumbent, run);
        keeper.saved.replace(Some(state));
        Some(if let Halt::Ended(status) = pause { status } else { Status::NodeLimit })
    }
}
