//! When to turn from the root or the trees to the work beside them: the aids, and bounds from the LP.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::aids::Aids;
use super::node::NodeSolver;
use super::restart::End;
use super::run::Run;
use crate::audit::{self, hastened, threshold};
use crate::context::Context;
use crate::decomposition::Graph;
use crate::index::{Per, RowId};
use crate::local::{Terrain, first_solution};
use crate::problem::Problem;

/// A search is long once its trees have done this much work and so
/// many times that of the root's first LP; or once the root alone has done this much.
const LONG_TREE: u64 = 200_000_000;
const ROOT_LPS: u64 = 6;
const LONG_ROOT: u64 = 1_500_000_000;
/// The share of the work so far that the aids begin with.
const FIRST_CREDIT: f64 = 0.1;
/// The part of their shares that the aids get beside a tree that is about to end.
const LEAST_NEED: f64 = 0.03;
/// Tightening may take so many times the work so far, and is tried again when that has grown so much.
const TIGHTENING_BUDGET: u64 = 4;
const TIGHTENING_INTERVAL: u64 = 4;
/// Beyond this much, it may take only half the work so far.
const CHEAP_TIGHTENING: u64 = 1_000_000_000;
/// With fewer blocks and integers, no horizon is long enough to come before the root's other work.
const MANY_CHOICES: u64 = 1000;
/// It then has the search to itself while its bound closes this share of the gap, for up to so many
/// times the work of the root's LP.
const LEADING: f64 = 0.25;
const LONGEST_LEAD: u64 = 200;

pub struct SideWork<'a> {
    /// The run's work when the search of this problem began.
    start: u64,
    /// The work, the bound and the duals of the root's first LP.
    unit: u64,
    first: (f64, Per<RowId, f64>),
    /// The work at which the search is long.
    long: u64,
    may_restart: bool,
    /// Whether the search has proved long.
    is_on: bool,
    aids: Option<Aids<'a>>,
    need: f64,
    next_tightening: u64,
    next_envelope: u64,
}

impl<'a> SideWork<'a> {
    /// For a root that has just had its first solve.
    pub fn new(
        root: &NodeSolver<'a>,
        start: u64,
        may_restart: bool,
        run: &Run<'_>,
    ) -> SideWork<'a> {
        let is_wanted = !root.context.is_light() && root.is_open(&run.incumbent);
        SideWork {
            start,
            unit: run.work - start,
            first: (root.bound, if is_wanted { root.duals() } else { Per::default() }),
            long: if is_wanted { threshold(LONG_ROOT) } else { u64::MAX },
            may_restart,
            is_on: false,
            aids: None,
            need: 1.0,
            next_tightening: 0,
            next_envelope: 0,
        }
    }

    pub fn note_start_of_tree(&mut self, run: &Run<'_>) {
        if self.long < u64::MAX {
            self.long = run.work - self.start + threshold(LONG_TREE.max(ROOT_LPS * self.unit));
        }
    }

    /// Takes note of how often the best tree's work must yet double. One that is about to end needs little aid.
    pub fn note_outlook(&mut self, doublings: f64) {
        const HOPELESS: f64 = 10.0;
        self.need = (doublings / HOPELESS).powi(2).clamp(LEAST_NEED, 1.0);
        self.aids.iter_mut().for_each(|aids| aids.need = self.need);
    }

    /// Searches a long horizon by its windows, before anything else is done at the root.
    pub fn lead(&mut self, root: &mut NodeSolver<'a>, run: &mut Run<'_>) -> Option<End> {
        let problem = &root.relaxation.problem;
        if self.long == u64::MAX
            || ((problem.blocks.len() + problem.integers.len()) as u64) < threshold(MANY_CHOICES)
        {
            return None;
        }
        let unit = self.unit;
        let mut aids = Aids::new(
            root,
            self.first.clone(),
            1,
            |graph, layouts| {
                !graph.bundles.is_empty()
                    || layouts.first().is_some_and(|layout| layout.is_long_horizon(graph))
            },
            run,
        )?;
        run.root_bound = Some(root.bound);
        loop {
            if aids.take_turns(root.bound, run) {
                return Some(conclude(run));
            }
            if let Some(status) = run.limit_reached() {
                return Some(End::Finished(status));
            }
            let is_leading = aids.have_lead(
                root.bound
                    + LEADING
                        * (run.incumbent.objective() - root.bound).min(0.05 * root.bound.abs()),
            );
            if !(is_leading || aids.patches_lead()) || run.work - self.start > LONGEST_LEAD * unit {
                break;
            }
            aids.advance_pay(1 + unit / 10);
        }
        (self.is_on, self.aids) = (true, Some(aids));
        None
    }

    pub fn is_due(&self, run: &Run<'_>) -> bool {
        let work = run.work - self.start;
        match self.is_on {
            false => work >= self.long,
            true => {
                work >= self.next_tightening
                    || self.aids.as_ref().is_some_and(|aids| aids.are_due(run))
            }
        }
    }

    /// Whether the search is long, and its work has doubled since this last said yes.
    pub fn may_look_at_envelope(&mut self, run: &Run<'_>) -> bool {
        let work = run.work - self.start;
        let is_due = self.is_on && work >= self.next_envelope;
        self.next_envelope = if is_due { 2 * work } else { self.next_envelope };
        is_due
    }

    /// Does what is due. Returns how that ends the search, if it
    /// does. The trees have reached `bound`, and if they are `young`, little is lost by a restart.
    pub fn follow(
        &mut self,
        root: &mut NodeSolver<'a>,
        bound: f64,
        is_young: bool,
        run: &mut Run<'_>,
    ) -> Option<End> {
        if !self.is_due(run) {
            return None;
        }
        if !std::mem::replace(&mut self.is_on, true) {
            self.aids = Aids::new(
                root,
                std::mem::take(&mut self.first),
                (self.need * FIRST_CREDIT * (run.work - self.start) as f64) as u64,
                |_, _| true,
                run,
            );
        }
        if self.aids.as_mut().is_some_and(|aids| aids.take_turns(bound, run)) {
            return Some(conclude(run));
        }
        let work = run.work - self.start;
        if work >= self.next_tightening {
            let is_behind = self.next_tightening > 0
                && self.aids.as_ref().is_some_and(|aids| aids.have_lead(bound));
            if self.may_restart
                && !is_behind
                && (is_young || self.need > LEAST_NEED)
                && let Some(end) = root.tighten_inputs(
                    hastened((TIGHTENING_BUDGET * work).min(work / 2 + CHEAP_TIGHTENING)),
                    is_young,
                    run,
                )
            {
                return Some(end);
            }
            self.next_tightening = TIGHTENING_INTERVAL * (run.work - self.start);
        }
        None
    }
}

fn conclude(run: &mut Run<'_>) -> End {
    run.incumbent.give_up(run.bound);
    End::Finished(run.conclude())
}

/// Looks for a solution before the LP, if that has so many rows and choices that it may take long.
pub fn seek_solution_first(context: &Context<'_>, problem: &Problem, run: &mut Run<'_>) {
    const BUDGET_PER_PASS: u64 = 600;
    let size = (problem.blocks.len() + problem.integers.len()).min(problem.sides.len() / 3);
    if context.is_light()
        || run.incumbent.best.is_some()
        || (size as u64) < threshold(MANY_CHOICES)
        || audit::withholds_patches()
    {
        return;
    }
    let (graph, mut random) =
        (Graph::new(problem), ChaCha8Rng::seed_from_u64(context.settings.seed));
    let (values, work) = first_solution(
        Terrain { context, problem, graph: &graph },
        BUDGET_PER_PASS * graph.work(),
        &mut random,
    );
    run.work += work;
    if let Some(values) = values.filter(|values| problem.holds(values)) {
        run.incumbent.offer(&values, true, problem, context.stages);
        run.announce();
    }
}
