//! The search of one presolved model: its root, its trees, and when to start over.

mod saved;

use std::cell::Cell;

use serde::{Deserialize, Serialize};

use super::components::{self, NestedSearch};
use super::cutting::PointRounds;
use super::envelope::restart_on_envelope;
use super::node::NodeSolver;
use super::race::{self, Pace};
use super::restart::{End, Restart, lasting_name};
use super::run::Run;
use super::side::{SideWork, seek_solution_first};
use super::tree::{Halt, Tree};
use crate::audit::{hastened, threshold};
use crate::branching::History;
use crate::context::Context;
use crate::cuts::Pool;
use crate::incumbent::Incumbent;
use crate::problem::Problem;
use crate::{Event, NodeRecord};

/// The share of fixed integers that is worth presolving again, at the root or in a young tree.
const RESTART: f64 = 0.25;
/// The share of useless points at which a young tree makes way for further cuts on the rest.
const USELESS_POINTS: f64 = 0.4;
/// A tree with a greater share closed is finished rather than restarted.
const YOUNG_TREE: f64 = 0.3;
/// A tree whose work must yet double so often may give way to a restart on its envelope.
const FAR_FROM_THE_END: f64 = 3.0;
/// Other ways to search are tried once the first tree has done, and seems to have left, so many
/// times the work of the root's first LP.
const FAIR_START: u64 = 60;
const WORTH_A_RACE: u64 = 400;
/// With functions in equations, a tree's bound stands still at first, so it gets at least this much.
const SLOW_START: u64 = 600_000_000;

enum Phase<'a> {
    Cutting(PointRounds),
    Branching(Box<Tree<'a>>),
}

/// The work and the bound of the root's first LP, and whether the first tree may still prove slow.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
struct Opening {
    unit: u64,
    bound: f64,
    is_watched: bool,
}

/// One way to search the problem.
struct Way<'a> {
    root: NodeSolver<'a>,
    phase: Phase<'a>,
    pace: Pace,
    /// The objective of the incumbent with which the root was last fixed.
    fixed_with: f64,
    /// Its nodes are reported after the first way's, so that the trees do not interleave.
    held_records: Option<Vec<NodeRecord>>,
}

fn is_ripe(root: &NodeSolver<'_>, incumbent: &Incumbent) -> bool {
    !root.pool.has_point_cuts() && root.is_open(incumbent) && root.fixed_share() >= RESTART
}

pub fn search_stage<'a>(
    context: &'a Context<'a>,
    problem: Problem,
    history: &History,
    may_restart: bool,
    search_nested: NestedSearch,
    run: &mut Run<'_>,
) -> End {
    if let Some(end) = saved::resume(context, &problem, may_restart, run) {
        return end;
    }
    seek_solution_first(context, &problem, run);
    let (start, pool) = (run.work, Pool::new(&problem));
    let mut root = NodeSolver::at_root(context, problem, pool, None, run);
    let (problem, first_work, first_bound) =
        (root.relaxation.problem.clone(), run.work - start, root.bound);
    root.selector
        .pseudocosts
        .recall(history, &problem, |subject| lasting_name(subject, &problem, context.stages));
    if may_restart && let Some(end) = components::solve_apart(&mut root, search_nested, run) {
        return end;
    }
    let mut side = SideWork::new(&root, start, may_restart, run);
    if let Some(end) = side.lead(&mut root, run) {
        return end;
    }
    let mut between_steps = |root: &mut NodeSolver<'a>, run: &mut Run<'_>| {
        if may_restart && is_ripe(root, &run.incumbent) {
            return Some(End::Restart(Restart::of(root, &root.selector.pseudocosts)));
        }
        side.follow(root, root.bound, true, run)
    };
    if let Some(end) = root.prepare(run, &mut between_steps) {
        run.root_bound = Some(root.bound);
        return end;
    }
    if root.has_long_curves() {
        root.shed_points(0.5, run);
    }
    run.root_bound = Some(root.bound);
    let opening = Opening { unit: first_work, bound: first_bound, is_watched: !context.is_light() };
    search_ways(vec![Way::branching(root, 0, run)], &problem, side, opening, may_restart, run)
}

/// Searches `problem` in these ways, to the end of the stage.
fn search_ways<'a>(
    mut ways: Vec<Way<'a>>,
    problem: &Problem,
    mut side: SideWork<'a>,
    mut opening: Opening,
    may_restart: bool,
    run: &mut Run<'_>,
) -> End {
    side.note_start_of_tree(run);
    run.keeper.inspect(|keeper| keeper.has_ways.set(true));
    let end = race_ways(&mut ways, problem, &mut side, &mut opening, may_restart, run);
    saved::keep(&ways, problem, opening, &end, run);
    for way in &mut ways {
        way.hold_records();
        way.held_records.iter().flatten().for_each(|record| run.send(&Event::Node(record)));
    }
    end
}

/// Gives the ways their turns until one ends the search.
fn race_ways<'a>(
    ways: &mut Vec<Way<'a>>,
    problem: &Problem,
    side: &mut SideWork<'a>,
    opening: &mut Opening,
    may_restart: bool,
    run: &mut Run<'_>,
) -> End {
    let (context, mut total) = (ways[0].root.context, ways.iter().map(|way| way.pace.work()).sum());
    let least_start = if problem.has_outputs_in_equations() { SLOW_START } else { 0 };
    loop {
        let Opening { unit, bound: first_bound, is_watched } = *opening;
        let paces: Vec<&Pace> = ways.iter().map(|way| &way.pace).collect();
        let (turn, work) = race::next_turn(&paces, total, run.incumbent.cutoff);
        let (before, is_alone) = (run.work, ways.len() == 1);
        let is_slow = |pace: &Pace, run: &Run<'_>| {
            is_watched
                && pace.work() >= threshold(least_start.max(FAIR_START * unit))
                && pace.remaining(run.incumbent.cutoff) > threshold(WORTH_A_RACE * unit) as f64
        };
        let is_over = |pace: &Pace, run: &Run<'_>| {
            side.is_due(run)
                || if is_alone { is_slow(pace, run) } else { run.work - before >= work }
        };
        let others =
            ways.iter().enumerate().filter(|way| way.0 != turn).map(|way| way.1.bytes()).sum();
        // A turn goes on after a break for the keeper, so that saving does not change the search.
        let is_broken = Cell::new(true);
        let should_stop = |pace: &Pace, run: &Run<'_>| {
            is_broken.set(!is_over(pace, run) && run.wants_attention());
            is_broken.get() || is_over(pace, run)
        };
        while is_broken.take() {
            let end = ways[turn].advance(&should_stop, others, may_restart, run);
            if let Some(end) = end.or_else(|| saved::attend(ways, problem, *opening, run)) {
                return end;
            }
        }
        total += run.work - before;
        let mut paces: Vec<&mut Pace> = ways.iter_mut().map(|way| &mut way.pace).collect();
        race::settle(&mut paces, turn, run.work - before, total, run.incumbent.cutoff);
        let bound = paces.iter().map(|pace| pace.bound()).fold(f64::NEG_INFINITY, f64::max);
        let is_young =
            paces.iter().all(|pace| pace.remaining(run.incumbent.cutoff) > 3.0 * total as f64);
        let doublings = paces
            .iter()
            .map(|pace| pace.doublings_left(run.incumbent.cutoff))
            .fold(f64::INFINITY, f64::min);
        // A tree that has only begun has no slope yet.
        if !paces.iter().any(|pace| pace.bound() >= bound && pace.work() < total / 10) {
            side.note_outlook(doublings);
        }
        let is_slow = is_slow(&ways[0].pace, run);
        if let Some(end) = side.follow(&mut ways[0].root, bound, is_young, run) {
            return end;
        }
        if may_restart
            && doublings > FAR_FROM_THE_END
            && let Way { root, phase: Phase::Branching(tree), .. } = &ways[0]
            && side.may_look_at_envelope(run)
            && let Some(restart) = restart_on_envelope(root, tree, run)
        {
            return End::Restart(restart);
        }
        opening.is_watched &= !is_slow;
        if is_slow && context.settings.cuts {
            let rivals = rivals(&ways[0], first_bound, total, run);
            ways.extend(rivals);
        }
    }
}

/// The ways that might beat the first: with cuts on the points, and without the cuts that it has, if
/// they are heavy and have closed little of the gap.
fn rivals<'a>(first: &Way<'a>, first_bound: f64, work: u64, run: &mut Run<'_>) -> Vec<Way<'a>> {
    let (root, mut rivals) = (&first.root, Vec::new());
    let problem = &root.relaxation.problem;
    if !problem.blocks.is_empty() {
        // Cuts on the points seldom pay among equations, where the first tree has also had a long start.
        let trial = if problem.has_outputs_in_equations() { work / 4 } else { work };
        let (root, rounds) = PointRounds::begin(root, run);
        let (pace, fixed_with) =
            (Pace::new(root.bound, hastened(trial)), run.incumbent.objective());
        rivals.push(Way {
            root,
            phase: Phase::Cutting(rounds),
            pace,
            fixed_with,
            held_records: Some(Vec::new()),
        });
    }
    if root.has_poor_cuts(first_bound, run.incumbent.cutoff) {
        let mut plain = NodeSolver::at_root(
            root.context,
            root.tightened_problem(),
            Pool::new(problem),
            None,
            run,
        );
        plain.selector.pseudocosts = first.pseudocosts().clone();
        rivals.push(Way { held_records: Some(Vec::new()), ..Way::branching(plain, work / 4, run) });
    }
    rivals
}

impl<'a> Way<'a> {
    fn branching(root: NodeSolver<'a>, trial: u64, run: &Run<'_>) -> Way<'a> {
        let (phase, pace) =
            (Phase::Branching(Box::new(Tree::new(&root))), Pace::new(root.bound, trial));
        Way { root, phase, pace, fixed_with: run.incumbent.objective(), held_records: None }
    }

    fn pseudocosts(&self) -> &crate::branching::Pseudocosts {
        match &self.phase {
            Phase::Cutting(_) => &self.root.selector.pseudocosts,
            Phase::Branching(tree) => &tree.first().selector.pseudocosts,
        }
    }

    fn bytes(&self) -> isize {
        self.root.relaxation.bytes() as isize
            + if let Phase::Branching(tree) = &self.phase { tree.bytes() } else { 0 }
    }

    /// Takes over the records that its tree holds.
    fn hold_records(&mut self) {
        if let (Phase::Branching(tree), Some(held)) = (&mut self.phase, &mut self.held_records) {
            held.append(tree.held_records.get_or_insert_default());
        }
    }

    /// Works until its turn `is_over`. Returns how the search ends, if it does.
    fn advance(
        &mut self,
        is_over: &dyn Fn(&Pace, &Run<'_>) -> bool,
        others_bytes: isize,
        may_restart: bool,
        run: &mut Run<'_>,
    ) -> Option<End> {
        self.hold_records();
        let Way { root, phase, pace, fixed_with, .. } = self;
        let tree = match phase {
            Phase::Branching(tree) => tree,
            Phase::Cutting(rounds) => {
                let before = run.work;
                if run.limit_reached().is_none() && rounds.advance(root, run) {
                    pace.note(pace.work() + run.work - before, root.bound, 0.0);
                } else if let Some(status) = run.limit_reached()
                    && root.bound < run.incumbent.cutoff
                {
                    // The rounds are not over, and a resumed search goes on with them.
                    return Some(End::Finished(status));
                } else {
                    run.note(format_args!(
                        "a second tree starts, with {} cuts",
                        root.relaxation.cuts()
                    ));
                    run.root_bound = run.root_bound.map(|bound| bound.max(root.bound));
                    (*phase, *fixed_with) =
                        (Phase::Branching(Box::new(Tree::new(root))), run.incumbent.objective());
                    *pace = Pace::new(root.bound, pace.work() / 4);
                }
                return None;
            }
        };
        let mut should_restart = false;
        tree.others_bytes = others_bytes;
        let pause = tree.search(run, &mut |tree, run| {
            pace.note(tree.work, tree.bound(), tree.closed);
            let could_restart = (may_restart && !root.relaxation.problem.integers.is_empty())
                || root.pool.has_point_cuts();
            if could_restart && tree.closed < YOUNG_TREE && run.incumbent.objective() < *fixed_with
            {
                *fixed_with = run.incumbent.objective();
                root.solve_root(run);
                root.fix_at_root(run);
                let incumbent = &run.incumbent;
                should_restart = (may_restart && is_ripe(root, incumbent))
                    || (root.is_open(incumbent)
                        && root.pool.has_point_cuts()
                        && root.useful_points(incumbent).1 > USELESS_POINTS);
            }
            should_restart || is_over(pace, run)
        });
        match pause {
            Halt::Ended(status) => Some(End::Finished(status)),
            Halt::Exhausted => {
                run.incumbent.give_up(tree.bound());
                root.polish_incumbent(run);
                Some(End::Finished(run.conclude()))
            }
            Halt::Asked if should_restart && !root.pool.has_point_cuts() => {
                Some(End::Restart(Restart::of(root, &tree.first().selector.pseudocosts)))
            }
            Halt::Asked if should_restart => {
                root.selector.pseudocosts = tree.first().selector.pseudocosts.clone();
                self.hold_records();
                self.root.shed_points(0.0, run);
                self.phase = Phase::Cutting(PointRounds::resume(&self.root));
                self.pace = Pace::new(self.root.bound, self.pace.work());
                None
            }
            Halt::Asked => None,
        }
    }
}
