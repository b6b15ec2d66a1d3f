//! The root of a tree: its LP, the rounds of cuts and heuristics on it, and what they fix.

use std::sync::Arc;

use breakline_lp::{Row, Snapshot, Status};

use super::team::Team;
use super::worker::Worker;
use super::{Context, Run};
use crate::audit;
use crate::branching::{Selector, Survey};
use crate::heuristics::{Heuristic, Heuristics, Scene, polish, search_near_zero};
use crate::incumbent::Incumbent;
use crate::numerics::tolerance::INTEGRALITY;
use crate::pool::Pool;
use crate::problem::{Graph, Problem};
use crate::relaxation::Relaxation;

pub struct Root<'a> {
    pub context: &'a Context<'a>,
    pub relaxation: Relaxation<'a>,
    pub pool: Pool,
    pub selector: Selector,
    heuristics: Heuristics<'a>,
    survey: Survey,
    /// A copy of the run's, which hears of its news in [`Root::report`].
    pub incumbent: Incumbent,
    /// How the last solve ended, and the best bound of any.
    pub status: Status,
    pub bound: f64,
    /// The pivots and work that the run has been told of.
    reported: (u64, u64),
}

impl<'a> Root<'a> {
    pub fn new(
        context: &'a Context<'a>,
        problem: Problem,
        pool: Pool,
        basis: Option<Snapshot>,
        run: &mut Run<'_>,
    ) -> Root<'a> {
        let mut relaxation = Relaxation::new(Arc::new(problem), pool.active(), context.stop);
        if relaxation.domain.clone().propagate().is_ok() && relaxation.domain.propagate().is_ok() {
            relaxation.imply_bounds();
        }
        basis.inspect(|basis| relaxation.lp.restore(basis));
        let (selector, heuristics) = (
            Selector::new(&relaxation.problem),
            Heuristics::new(&relaxation, context.settings.seed),
        );
        let (incumbent, survey) = (run.incumbent.clone(), Survey::default());
        let mut root = Root {
            context,
            relaxation,
            pool,
            selector,
            heuristics,
            survey,
            incumbent,
            status: Status::Optimal,
            bound: f64::NEG_INFINITY,
            reported: (0, 0),
        };
        audit::Watch::everything(&root.relaxation).kept(
            "building the problem",
            &root.relaxation,
            &root.incumbent,
        );
        root.solve(run);
        root
    }

    fn scene(&mut self) -> (Scene<'_, 'a>, &mut Heuristics<'a>, &mut Survey) {
        let Root { context, relaxation, incumbent, selector, heuristics, survey, .. } = self;
        (
            Scene { context, relaxation, incumbent, pseudocosts: &selector.pseudocosts },
            heuristics,
            survey,
        )
    }

    /// Whether the LP has an optimum that leaves something to search for.
    pub fn is_open(&self) -> bool {
        self.status == Status::Optimal
            && self.bound < self.incumbent.cutoff
            && !self.survey.candidates.is_empty()
    }

    pub fn fractional_integers(&self) -> impl Iterator<Item = usize> + '_ {
        let (problem, values) = (&self.relaxation.problem, &self.relaxation.values);
        (0..problem.variables).filter(|&column| {
            problem.is_integer[column]
                && (values[column] - values[column].round()).abs() > INTEGRALITY
        })
    }

    /// Solves the LP and surveys its solution. Returns whether the root is still open.
    pub fn solve(&mut self, run: &mut Run<'_>) -> bool {
        run.incumbent.best.iter().for_each(|best| _ = self.incumbent.adopt(best));
        let watch = audit::Watch::everything(&self.relaxation);
        if self.bound < self.incumbent.cutoff {
            self.status = self.relaxation.propagate_and_solve(self.incumbent.cutoff, u64::MAX);
            self.bound = self.relaxation.bound_after(self.status, self.bound);
        }
        watch.bounded(
            "the root's propagation and LP",
            &self.relaxation,
            self.bound,
            &self.incumbent,
        );
        if self.status == Status::Optimal && self.bound < self.incumbent.cutoff {
            let (mut scene, heuristics, survey) = self.scene();
            scene.survey(survey, &heuristics.locks);
            self.survey.complete(&mut self.relaxation, self.incumbent.cutoff - self.bound);
        }
        self.report(run);
        self.is_open()
    }

    fn report(&mut self, run: &mut Run<'_>) {
        let done = (self.relaxation.lp.pivots(), self.relaxation.work());
        run.pivots += done.0 - self.reported.0;
        run.work += done.1 - self.reported.1;
        self.reported = done;
        run.absorb(&mut self.incumbent);
        run.report_progress(self.bound.min(self.incumbent.cutoff), 1, self.relaxation.cuts());
    }

    /// Runs a heuristic if the root is open. Returns whether it found a better solution.
    pub fn try_heuristic(&mut self, heuristic: Heuristic, budget: u64, run: &mut Run<'_>) -> bool {
        if !self.is_open() {
            return false;
        }
        let work = self.relaxation.work();
        let (mut scene, heuristics, _) = self.scene();
        let has_improved = heuristics.run(heuristic, &mut scene, budget);
        if self.relaxation.work() > work {
            self.solve(run);
        }
        has_improved
    }

    /// If the LP is unbounded, looks for a solution that its ray could start at.
    pub fn seek_start_of_ray(&mut self, run: &mut Run<'_>) {
        if self.status == Status::Unbounded
            && !run.is_nested()
            && !self.relaxation.problem.integers.is_empty()
        {
            search_near_zero(&mut self.scene().0);
            self.report(run);
        }
    }

    /// Solves for the incumbent's pieces without cuts, whose safety margins leave its values a
    /// little off the corner they belong on.
    pub fn polish_incumbent(&mut self, run: &mut Run<'_>) {
        let Some(best) = run.incumbent.best.clone().filter(|_| self.pool.has_point_cuts()) else {
            return;
        };
        self.incumbent.adopt(&best);
        if let Some(values) = polish(&self.relaxation, &best.columns) {
            self.incumbent.offer(&values, true, &self.relaxation.problem, self.context.stages);
            run.absorb(&mut self.incumbent);
        }
    }

    /// Fixes by reduced costs, for as long as the root is open.
    pub fn fix(&mut self, run: &mut Run<'_>) {
        if !self.is_open() {
            return;
        }
        let watch = audit::Watch::everything(&self.relaxation);
        let fixed = self.relaxation.fix_by_reduced_costs(self.incumbent.cutoff);
        watch.kept("reduced-cost fixing at the root", &self.relaxation, &self.incumbent);
        if fixed != Ok(false) {
            self.incumbent.give_up(self.incumbent.cutoff);
            self.bound = if fixed.is_err() { self.incumbent.cutoff } else { self.bound };
            self.solve(run);
        }
    }

    /// Replaces the cuts that have been slack for more than `patience` rounds with new ones.
    pub fn exchange_cuts(&mut self, cuts: Vec<Row>, patience: u32, run: &mut Run<'_>) -> bool {
        audit::cuts(&self.relaxation, &cuts, &self.incumbent);
        self.pool.retire(&mut self.relaxation, patience);
        if !cuts.is_empty() {
            self.pool.add(cuts, &mut self.relaxation);
        }
        self.solve(run)
    }

    /// The share of the problem's integer columns that are now fixed and were not at first.
    pub fn fixed_share(&self) -> f64 {
        let (problem, domain) = (&self.relaxation.problem, &self.relaxation.domain);
        let open = || {
            problem.integers.iter().filter(|&&column| problem.lower[column] < problem.upper[column])
        };
        open().filter(|&&column| domain.is_fixed(column)).count() as f64
            / open().count().max(1) as f64
    }

    /// Per chain, the corners of the pieces that reduced costs do not rule out; and the share of
    /// all points that this drops. The root must be open.
    pub fn useful_points(&self) -> (Vec<Option<Vec<usize>>>, f64) {
        let (relaxation, allowance) =
            (&self.relaxation, self.incumbent.cutoff - self.relaxation.problem.offset);
        let mut is_cheap = Vec::new();
        let useful = |(index, graph): (usize, &Graph)| {
            graph.is_chain().then(|| {
                relaxation.lp.write_affordable(index, allowance, &mut is_cheap);
                graph.corners_around(relaxation.domain.region(index).first[0] as usize, &is_cheap)
            })
        };
        let graphs = &relaxation.problem.graphs;
        let kept: Vec<_> = graphs.iter().enumerate().map(useful).collect();
        let before: usize = graphs.iter().map(|graph| graph.points.count()).sum();
        let after: usize = graphs
            .iter()
            .zip(&kept)
            .map(|(graph, kept)| kept.as_ref().map_or(graph.points.count(), Vec::len))
            .sum();
        (kept, 1.0 - after as f64 / before.max(1) as f64)
    }

    /// The root of the problem with only the `kept` points, and with the bounds found so far.
    pub fn with_points(mut self, kept: &[Option<Vec<usize>>], run: &mut Run<'_>) -> Root<'a> {
        let (old, domain) = (&self.relaxation.problem, &self.relaxation.domain);
        let mut problem = Problem::clone(old);
        for column in (0..old.cost.len()).filter(|&column| old.graph_of[column].is_none()) {
            [problem.lower[column], problem.upper[column]] = domain.stated(column);
        }
        for (index, (graph, points)) in old.graphs.iter().zip(kept).enumerate() {
            if let (Some(chain), Some(points)) = (graph.chain(), points) {
                problem.set_graph(
                    index,
                    Graph::of_chain(
                        &chain.selected(points),
                        graph.points.columns(),
                        graph.function,
                    ),
                );
            }
        }
        self.pool.select_points(kept);
        run.incumbent.give_up(self.incumbent.cutoff);
        let mut basis = Snapshot::default();
        self.relaxation.lp.save(&mut basis);
        let renumbered = |graph: usize, point: usize| {
            kept[graph].as_ref().map_or(Some(point), |points| points.binary_search(&point).ok())
        };
        let basis = basis.with_points(renumbered);
        let mut root = Root::new(self.context, problem, self.pool, basis, run);
        (root.selector, root.bound) = (self.selector, root.bound.max(self.bound));
        root
    }

    /// A team to search the tree below this root.
    pub fn team(&self) -> Team<'a> {
        let worker = Worker::new(
            self.context,
            self.relaxation.clone(),
            self.incumbent.clone(),
            self.selector.clone(),
            self.heuristics.clone(),
        );
        Team::new(self.context, worker, self.bound)
    }
}
