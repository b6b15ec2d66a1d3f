//! Whether to search with cuts on the points or without.
//!
//! They make every node dearer, so the tree goes first. They are tried once the rest of it looks
//! like more work than they are, and are kept if they close most of the gap. If they close less,
//! the tree gets as much effort again as they took, and they are kept only if it stays behind them.

use super::Run;
use super::root::Root;
use super::team::Team;
use crate::audit::threshold;
use crate::pointcuts;
use crate::pool::Pool;
use crate::problem::{Graph, Problem};

/// The share of the root's gap that cuts must close to win at once.
const DECISIVE: f64 = 0.7;

pub enum Contest<'a> {
    /// The cuts have not been tried, and would take about this much work.
    Waiting(u64),
    /// The tree has until its work reaches `deadline` to pass the bound of the root with cuts.
    Chasing {
        rival: Box<Root<'a>>,
        deadline: u64,
    },
    Over,
}

impl<'a> Contest<'a> {
    pub fn new(root: &Root<'a>, run: &Run<'_>) -> Contest<'a> {
        cost_of_point_cuts(&root.relaxation.problem)
            .filter(|_| run.settings.cuts && !run.is_nested())
            .map_or(Contest::Over, Contest::Waiting)
    }

    /// Whether the tree should pause for [`Contest::advance`].
    pub fn is_due(&self, root: &Root<'a>, team: &Team<'a>, cutoff: f64) -> bool {
        match self {
            Contest::Waiting(cost) => is_too_slow(root, team, cutoff, *cost),
            Contest::Chasing { rival, deadline } => {
                team.work >= *deadline || team.bound() >= rival.bound
            }
            Contest::Over => false,
        }
    }

    /// Takes the next step. Returns the root with cuts if they have won.
    pub fn advance(
        &mut self,
        root: &Root<'a>,
        team: &Team<'a>,
        run: &mut Run<'_>,
    ) -> Option<Root<'a>> {
        let mut rival = match std::mem::replace(self, Contest::Over) {
            Contest::Waiting(_) => {
                let start = run.work;
                let rival = with_point_cuts(root, team.bound(), run);
                let closed = (rival.bound - root.bound) / (run.incumbent.cutoff - root.bound);
                if rival.is_open() && rival.bound > team.bound() && closed < DECISIVE {
                    let deadline = team.work + (run.work - start);
                    *self = Contest::Chasing { rival: Box::new(rival), deadline };
                    return None;
                }
                rival
            }
            Contest::Chasing { rival, .. } => *rival,
            Contest::Over => return None,
        };
        if rival.bound <= team.bound() {
            return None;
        }
        run.note(format_args!("restarting with {} cuts on the points", rival.relaxation.cuts()));
        rival.fix(run);
        Some(rival)
    }
}

/// Whether a tree has had a fair start, and its rest looks like more work than `cost`. Its size is
/// taken to grow with a power of the share of the gap that it has closed.
fn is_too_slow(root: &Root<'_>, team: &Team<'_>, cutoff: f64, cost: u64) -> bool {
    const GROWTH: i32 = 2;
    const FAIR_START: f64 = 0.04;
    let progress = ((team.bound() - root.bound) / (cutoff - root.bound)).max(team.closed);
    let rest = team.work as f64 * (progress.powi(-GROWTH) - 1.0);
    team.work as f64 >= FAIR_START * cost as f64 && rest > cost as f64
}

/// About the work that rounds of cuts on the points take, if the problem has any use for them.
/// Graphs of few pieces weigh more, since branching settles them sooner than its progress shows.
fn cost_of_point_cuts(problem: &Problem) -> Option<u64> {
    /// Pivots per row, with the separation and the heuristics between the rounds counted as pivots.
    const PIVOTS: f64 = 150.0;
    /// What a graph's place in a row costs besides its points, in points.
    const OVERHEAD: f64 = 90.0;
    /// The branches that it takes to settle a graph which is not one of few pieces.
    const DEEP: f64 = 3.0;
    let pricing = |graph: &Graph| {
        let rows = graph.points.columns().iter().map(|&column| problem.columns.length(column));
        let points = graph.points.count() as f64;
        let shallowness = (DEEP / (points - 1.0).max(4.0).log2()).max(1.0);
        rows.sum::<usize>() as f64 * (points + OVERHEAD) / 3.0 * shallowness.powi(4)
    };
    let per_pivot: f64 = problem.graphs.iter().map(pricing).sum();
    (per_pivot > 0.0)
        .then(|| threshold((PIVOTS * per_pivot) as u64 * (problem.rows.count() as u64 + 10)))
}

/// The root after rounds of cuts on the points, which end early unless they may pass `to_beat`.
fn with_point_cuts<'a>(root: &Root<'a>, to_beat: f64, run: &mut Run<'_>) -> Root<'a> {
    let problem = &root.relaxation.problem;
    let refined = pointcuts::refined(problem, pointcuts::lattice_step(problem));
    let mut pool = Pool::default();
    pool.extend(root.pool.active().cloned());
    Root::new(root.context, refined, pool, None, run).cut_points(to_beat, run)
}
