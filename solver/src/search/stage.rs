//! The search of one presolved model: the root, the tree, and when to start over.

use super::contest::Contest;
use super::root::Root;
use super::team::Pause;
use super::tightening::Tightening;
use super::{Context, Run};
use crate::Status;
use crate::heuristics::Heuristic;
use crate::pool::Pool;
use crate::problem::Problem;

/// The share of fixed integers that is worth presolving again: at the root, and in a young tree.
const RESTART_AT_ROOT: f64 = 0.1;
const RESTART_IN_TREE: f64 = 0.25;
/// The share of useless points at which a young tree makes way for further cuts on the rest.
const USELESS_POINTS: f64 = 0.4;
/// A tree with a greater share closed is finished rather than restarted.
const YOUNG_TREE: f64 = 0.3;

pub enum End {
    Finished(Status),
    /// The model should be tightened so, and presolved again.
    Restart(Tightening),
}

pub fn search_stage<'a>(
    context: &'a Context<'a>,
    problem: Problem,
    may_restart: bool,
    run: &mut Run<'_>,
) -> End {
    let mut root = Root::new(context, problem, Pool::default(), None, run);
    let is_ripe = |root: &Root<'_>, share: f64| {
        may_restart && !root.pool.has_point_cuts() && root.is_open() && root.fixed_share() >= share
    };
    prepare(&mut root, run, &|root| is_ripe(root, RESTART_AT_ROOT));
    if is_ripe(&root, RESTART_AT_ROOT) {
        return End::Restart(Tightening::of(&root));
    }
    if worth_shedding(&root) {
        root = root.shed_points(0.5, run);
    }
    run.root_bound = Some(root.bound);
    let mut contest = Contest::new(&root, run);
    let mut team = root.team();
    loop {
        let (mut known, mut should_restart) = (run.incumbent.objective(), false);
        let pause = team.search(run, &mut |team, run| {
            if team.closed < YOUNG_TREE
                && run.incumbent.objective() < known
                && (may_restart || root.relaxation.cuts() > 0)
            {
                known = run.incumbent.objective();
                root.solve(run);
                root.fix(run);
                should_restart = is_ripe(&root, RESTART_IN_TREE)
                    || (root.is_open()
                        && root.pool.has_point_cuts()
                        && root.useful_points().1 > USELESS_POINTS);
            }
            should_restart || contest.is_due(&root, team, run.incumbent.cutoff)
        });
        match pause {
            Pause::Ended(status) => return End::Finished(status),
            Pause::Exhausted => {
                run.incumbent.give_up(team.bound());
                root.polish_incumbent(run);
                return End::Finished(run.conclude());
            }
            Pause::Asked if is_ripe(&root, RESTART_IN_TREE) => {
                return End::Restart(Tightening::of(&root));
            }
            Pause::Asked if should_restart => {
                root.selector.pseudocosts = team.leader().selector.pseudocosts.clone();
                root = root.shed_points(0.0, run).cut_points(f64::NEG_INFINITY, run);
                team = root.team();
            }
            Pause::Asked => {
                if let Some(stronger) = contest.advance(&root, &team, run) {
                    run.root_bound = Some(stronger.bound);
                    (team, root) = (stronger.team(), stronger);
                }
            }
        }
    }
}

/// Cuts and heuristics at the root, until `is_ripe` asks for a restart.
fn prepare(root: &mut Root<'_>, run: &mut Run<'_>, is_ripe: &dyn Fn(&Root<'_>) -> bool) {
    const LEAST_BUDGET: u64 = 300_000;
    let budget =
        |root: &Root<'_>, share: f64| LEAST_BUDGET + (share * root.relaxation.work() as f64) as u64;
    root.seek_start_of_ray(run);
    if worth_shedding(root) || root.incumbent.best.is_none() {
        root.try_heuristic(Heuristic::Pieces, budget(root, 1.0), run);
    }
    if root.relaxation.problem.integers.is_empty() {
        // Long chains are about to shed their useless points, which spares them new hulls here.
        if !worth_shedding(root) {
            root.fix(run);
        }
        return;
    }
    root.try_heuristic(Heuristic::Dive, budget(root, 2.0), run);
    root.fix(run);
    if root.context.settings.cuts && !is_ripe(root) {
        root.cut_rows(run);
    }
    for (heuristic, share) in [
        (Heuristic::Dive, 0.5),
        (Heuristic::Dive, 0.3),
        (Heuristic::Rens, 0.5),
        (Heuristic::Pump, 1.0),
        (Heuristic::Rins, 0.3),
    ] {
        root.fix(run);
        if is_ripe(root) {
            return;
        }
        root.try_heuristic(heuristic, budget(root, share), run);
    }
    root.fix(run);
}

/// Whether the chains are so long that it pays to rebuild them without the useless points.
fn worth_shedding(root: &Root<'_>) -> bool {
    const LONG_CHAIN: usize = 200;
    let graphs = &root.relaxation.problem.graphs;
    graphs.iter().filter(|graph| graph.is_chain()).map(|graph| graph.points.count()).sum::<usize>()
        > LONG_CHAIN * graphs.len()
}
