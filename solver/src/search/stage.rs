//! The search of one presolved model: the root, the tree, and when to start over.
//!
//! Cuts on the points make every node dearer, so the tree goes first. They are tried once the rest
//! of it looks like more work than they are; and unless they beat the tree's own bound, the tree
//! goes on where it stood.

use breakline_model::{Model, Row, Var};

use super::root::Root;
use super::team::{Pause, Team};
use super::{Context, Run};
use crate::Status;
use crate::audit::threshold;
use crate::heuristics::Heuristic;
use crate::pointcuts;
use crate::pool::Pool;
use crate::problem::{Graph, Problem};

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

/// Bounds per variable, and cuts that are on variables alone.
pub struct Tightening {
    bounds: Vec<[f64; 2]>,
    cuts: Vec<Row>,
}

impl Tightening {
    fn of(root: &Root<'_>) -> Tightening {
        let (problem, domain) = (&root.relaxation.problem, &root.relaxation.domain);
        let bounds = |column: usize| {
            if problem.graph_of[column].is_some() {
                [f64::NEG_INFINITY, f64::INFINITY]
            } else {
                domain.stated(column)
            }
        };
        let plain = root.pool.active().filter(|cut| {
            cut.point_terms.is_empty() && cut.terms.iter().all(|term| term.0 < problem.variables)
        });
        let as_row = |cut: &breakline_lp::Row| {
            Row::new(
                "",
                cut.terms.iter().map(|&(column, entry)| (Var::new(column), entry)).collect(),
                cut.lower,
                cut.upper,
            )
        };
        Tightening {
            bounds: (0..problem.variables).map(bounds).collect(),
            cuts: plain.map(as_row).collect(),
        }
    }

    pub fn apply(self, model: &mut Model) {
        for (variable, [lower, upper]) in model.variables.iter_mut().zip(self.bounds) {
            (variable.lower, variable.upper) =
                (variable.lower.max(lower), variable.upper.min(upper));
        }
        model.rows.extend(self.cuts);
    }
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
    let mut cut_after = cost_of_point_cuts(&root.relaxation.problem)
        .filter(|_| context.settings.cuts && !run.is_nested());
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
            should_restart
                || cut_after
                    .is_some_and(|cost| is_too_slow(&root, team, run.incumbent.cutoff, cost))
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
                cut_after = None;
                if let Some(stronger) = with_point_cuts(&root, &team, run) {
                    run.root_bound = Some(stronger.bound);
                    (team, root) = (stronger.team(), stronger);
                }
            }
        }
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

/// Cuts and heuristics at the root, until `is_ripe` asks for a restart.
fn prepare(root: &mut Root<'_>, run: &mut Run<'_>, is_ripe: &dyn Fn(&Root<'_>) -> bool) {
    const LEAST_BUDGET: u64 = 300_000;
    let budget =
        |root: &Root<'_>, share: f64| LEAST_BUDGET + (share * root.relaxation.work() as f64) as u64;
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

/// A root with cuts on the points, if its bound is better than the one the tree has reached.
fn with_point_cuts<'a>(root: &Root<'a>, team: &Team<'a>, run: &mut Run<'_>) -> Option<Root<'a>> {
    let step = pointcuts::lattice_step(&root.relaxation.problem);
    let mut pool = Pool::default();
    pool.extend(root.pool.active().cloned());
    let mut stronger = Root::new(
        root.context,
        pointcuts::refined(&root.relaxation.problem, step),
        pool,
        None,
        run,
    )
    .cut_points(team.bound(), run);
    if stronger.bound <= team.bound() {
        return None;
    }
    run.note(format_args!("restarting with {} cuts on the points", stronger.relaxation.cuts()));
    stronger.fix(run);
    Some(stronger)
}
