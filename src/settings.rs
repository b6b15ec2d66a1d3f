//! What a caller can ask of a solve.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use crate::checkpoint::Plan;
use crate::{Checkpoint, Error, Formulation, Model, Variable};

/// Limits and switches for [`Model::solve_with`].
///
/// ```
/// use std::time::Duration;
/// use breakline::{Formulation, Settings};
///
/// let settings = Settings::new()
///     .gap(1e-6)
///     .time_limit(Duration::from_secs(60))
///     .formulation(Formulation::Zzi);
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Settings {
    inner: breakline_solver::Settings,
    start: Vec<(Variable, f64)>,
    pub(crate) plan: Plan,
}

/// How the search branches on the integers of the `zzi` formulation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Branching {
    /// On a function's code as a whole, keeping an interval of its segments.
    #[default]
    Tailored,
    /// On one variable at a time, as a general solver does.
    Plain,
}

impl Settings {
    /// The defaults: a gap of 1e-4, no limits, every core, native functions.
    pub fn new() -> Settings {
        Settings::default()
    }

    /// Stops when |objective - bound| <= max(`gap` * |objective|, 1e-9).
    pub fn gap(mut self, gap: f64) -> Settings {
        self.inner.gap = gap;
        self
    }

    /// Stops after this much wall time.
    pub fn time_limit(mut self, limit: Duration) -> Settings {
        self.inner.time_limit = Some(limit);
        self
    }

    /// Stops after this many nodes.
    pub fn node_limit(mut self, nodes: u64) -> Settings {
        self.inner.node_limit = Some(nodes);
        self
    }

    /// Turns depth-first as the search nears this many bytes, and stops when it reaches them.
    pub fn memory_limit(mut self, bytes: usize) -> Settings {
        self.inner.memory_limit = Some(bytes);
        self
    }

    /// Searches on this many threads.
    pub fn threads(mut self, threads: usize) -> Settings {
        self.inner.threads = Some(threads);
        self
    }

    /// Seeds every random choice. The same model, seed and thread count give the same search.
    pub fn seed(mut self, seed: u64) -> Settings {
        self.inner.seed = seed;
        self
    }

    /// Chooses the formulation of the functions that have none of their own.
    pub fn formulation(mut self, formulation: Formulation) -> Settings {
        self.inner.formulation = formulation;
        self
    }

    /// Chooses how to branch on functions in the `zzi` formulation.
    pub fn branching(mut self, branching: Branching) -> Settings {
        self.inner.zigzag_branching = branching == Branching::Tailored;
        self
    }

    /// Whether to look for functions behind the rows and solve them natively. On by default.
    pub fn detect(mut self, on: bool) -> Settings {
        self.inner.detect = on;
        self
    }

    /// Whether to add cuts. On by default.
    pub fn cuts(mut self, on: bool) -> Settings {
        self.inner.cuts = on;
        self
    }

    /// Whether to presolve. On by default.
    pub fn presolve(mut self, on: bool) -> Settings {
        self.inner.presolve = on;
        self
    }

    /// Whether to solve only the linear relaxation, where a function is the hull of its graph.
    pub fn relax(mut self, on: bool) -> Settings {
        self.inner.relax = on;
        self
    }

    /// Whether to compute [duals](crate::Solution::dual). A linear model is then not presolved.
    pub fn duals(mut self, on: bool) -> Settings {
        self.inner.duals = on;
        self
    }

    /// Keeps up to this many of the best distinct solutions that the search comes across, for
    /// [`Solution::solutions`](crate::Solution::solutions).
    pub fn solutions(mut self, count: usize) -> Settings {
        self.inner.solutions = count;
        self
    }

    /// Gives starting values for some or all variables. The search completes them if it can, and
    /// carries on without them if it cannot.
    pub fn start(mut self, values: impl IntoIterator<Item = (Variable, f64)>) -> Settings {
        self.start = values.into_iter().collect();
        self
    }

    /// Stops the search soon after another thread or a signal handler sets this flag.
    pub fn interrupt(mut self, flag: Arc<AtomicBool>) -> Settings {
        self.inner.interrupt = Some(flag);
        self
    }

    /// Saves the search to this file now and then, and when it ends or is stopped. If the last save
    /// fails, the solution [says so](crate::Solution::checkpoint_error).
    pub fn checkpoint(mut self, path: impl Into<PathBuf>) -> Settings {
        self.plan.path = Some(path.into());
        self
    }

    /// Chooses the time between those saves. By default it grows from a second to a minute.
    pub fn checkpoint_interval(mut self, interval: Duration) -> Settings {
        self.plan.interval = Some(interval);
        self
    }

    /// Goes on with a paused search of the same model. Limits and counts are of this solve alone.
    pub fn resume(mut self, checkpoint: Checkpoint) -> Settings {
        self.plan.resume = Some(checkpoint);
        self
    }

    /// Stops, as at a node limit, once the tree is worth [sharing](crate::share): not before this
    /// time, with so many open nodes, and when no restart or rival tree is likely to overtake it.
    pub fn pause_for_sharing(mut self, after: Duration, open: usize) -> Settings {
        self.plan.sharing = Some(breakline_solver::Sharing { after, open });
        self
    }

    /// The solver's settings, with the start in the model's numbering.
    pub(crate) fn for_model(&self, model: &Model) -> Result<breakline_solver::Settings, Error> {
        let mut settings = self.inner.clone();
        settings.detect &= !model.solve_as_written;
        if !self.start.is_empty() {
            let start = model.point(self.start.iter().copied());
            settings.start = Some(start.map_err(|error| error.at("the start"))?);
        }
        Ok(settings)
    }
}
