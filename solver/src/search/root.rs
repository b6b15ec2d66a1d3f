//! The extra work on the first node of a tree: heuristics, and what their solutions let it drop.

use std::sync::Arc;

use breakline_lp::{Snapshot, Status};

use super::linear::note_interior_point;
use super::node::NodeSolver;
use super::restart::End;
use super::run::Run;
use crate::audit;
use crate::context::Context;
use crate::cuts::Pool;
use crate::heuristics::{Heuristic, polish, search_near_zero};
use crate::incumbent::Incumbent;
use crate::index::{BlockId, Id, Per, RowId};
use crate::problem::{Block, Problem};
use crate::relaxation::Relaxation;

/// Per curve, some of its points.
type KeptPoints = Per<BlockId, Option<Vec<usize>>>;

impl<'a> NodeSolver<'a> {
    /// The solved root of a problem, with the pool's cuts.
    pub fn at_root(
        context: &'a Context<'a>,
        problem: Problem,
        pool: Pool,
        basis: Option<Snapshot>,
        run: &mut Run<'_>,
    ) -> NodeSolver<'a> {
        let mut relaxation = Relaxation::new(Arc::new(problem), context.stop);
        if basis.is_none() {
            relaxation.start_well();
        }
        pool.load(&mut relaxation);
        basis.inspect(|basis| relaxation.lp.restore(basis));
        let mut root = NodeSolver::new(context, relaxation, pool);
        audit::Watch::everything(&root.relaxation).kept(
            "building the problem",
            &root.relaxation,
            &run.incumbent,
        );
        root.solve_root(run);
        note_interior_point(&root.relaxation.lp, run);
        root
    }

    /// Whether the LP has an optimum that leaves something to search for.
    pub fn is_open(&self, incumbent: &Incumbent) -> bool {
        self.status == Status::Optimal
            && self.bound < incumbent.cutoff
            && !self.candidates.list.is_empty()
    }

    /// Solves and inspects the root, whose domain becomes that of the tree. Returns whether it is open.
    pub fn solve_root(&mut self, run: &mut Run<'_>) -> bool {
        let (watch, incumbent) = (audit::Watch::everything(&self.relaxation), &mut run.incumbent);
        if self.bound < incumbent.cutoff {
            if crate::constraints::propagate(&mut self.relaxation.domain).is_ok() {
                self.relaxation.commit();
                self.solve(incumbent.cutoff, false);
            } else {
                (self.status, self.bound) = (Status::Infeasible, f64::INFINITY);
            }
        }
        watch.bounded("the root's propagation and LP", &self.relaxation, self.bound, incumbent);
        if self.status == Status::Optimal && self.bound < incumbent.cutoff {
            self.inspect(incumbent);
        }
        self.report(run);
        self.is_open(&run.incumbent)
    }

    /// Tells the run of the root's work, solutions and bound.
    pub fn report(&mut self, run: &mut Run<'_>) {
        let done = (self.relaxation.lp.pivots(), self.relaxation.work());
        run.pivots += done.0 - self.reported.0;
        run.work += done.1 - self.reported.1;
        self.reported = done;
        run.announce();
        run.report_progress(self.bound.min(run.incumbent.cutoff), 1, self.relaxation.cuts());
    }

    /// Per row of the problem, its dual in the last solve.
    pub fn duals(&self) -> Per<RowId, f64> {
        (0..self.relaxation.problem.sides.len()).map(|row| self.relaxation.lp.dual(row)).collect()
    }

    /// Runs a heuristic if the root is open. Returns whether it found a better solution.
    pub fn try_heuristic(&mut self, heuristic: Heuristic, budget: u64, run: &mut Run<'_>) -> bool {
        if !self.is_open(&run.incumbent) {
            return false;
        }
        let work = self.relaxation.work();
        let (mut environment, heuristics, _) = self.environment(&mut run.incumbent);
        let has_improved = heuristics.run(heuristic, &mut environment, budget);
        if self.relaxation.work() > work {
            self.solve_root(run);
        }
        has_improved
    }

    /// If the LP is unbounded, looks for a solution that its ray could start at.
    pub fn seek_start_of_ray(&mut self, run: &mut Run<'_>) {
        if self.status == Status::Unbounded
            && !self.context.is_light()
            && !self.relaxation.problem.integers.is_empty()
        {
            search_near_zero(&mut self.environment(&mut run.incumbent).0);
            self.report(run);
        }
    }

    /// Solves for the incumbent's pieces without cuts, whose safety margins leave its values a
    /// little off the corner they belong on.
    pub fn polish_incumbent(&self, run: &mut Run<'_>) {
        let best = run.incumbent.best.clone().filter(|_| self.pool.has_point_cuts());
        if let Some(values) = best.and_then(|best| polish(&self.relaxation, &best.columns)) {
            run.incumbent.offer(&values, true, &self.relaxation.problem, self.context.stages);
            run.announce();
        }
    }

    /// Fixes by reduced costs, if the root is open.
    pub fn fix_at_root(&mut self, run: &mut Run<'_>) {
        if !self.is_open(&run.incumbent) {
            return;
        }
        let watch = audit::Watch::everything(&self.relaxation);
        let fixed = self.fix_by_reduced_costs(&mut run.incumbent);
        watch.kept("reduced-cost fixing at the root", &self.relaxation, &run.incumbent);
        if fixed != Some(false) {
            self.bound = if fixed.is_none() { run.incumbent.cutoff } else { self.bound };
            self.solve_root(run);
        }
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

    /// Per curve, the corners of the pieces that reduced costs do not rule out; and the share of
    /// all points that this drops. The root must be open.
    pub fn useful_points(&self, incumbent: &Incumbent) -> (KeptPoints, f64) {
        let (relaxation, mut is_cheap) = (&self.relaxation, Vec::new());
        let useful = |(id, block): (BlockId, &Block)| {
            block.is_curve().then(|| {
                relaxation.lp.write_affordable(
                    id.index(),
                    incumbent.cutoff - relaxation.problem.offset,
                    &mut is_cheap,
                );
                block.corners_around(relaxation.domain.region(id).first[0] as usize, &is_cheap)
            })
        };
        let blocks = &relaxation.problem.blocks;
        let kept: KeptPoints = blocks.entries().map(useful).collect();
        let before: usize = blocks.iter().map(|block| block.points.count()).sum();
        let after: usize = blocks
            .entries()
            .map(|(id, block)| kept[id].as_ref().map_or(block.points.count(), Vec::len))
            .sum();
        (kept, 1.0 - after as f64 / before.max(1) as f64)
    }

    /// The problem with the bounds that have been found for its plain columns.
    pub fn tightened_problem(&self) -> Problem {
        let (old, domain) = (&self.relaxation.problem, &self.relaxation.domain);
        let mut problem = Problem::clone(old);
        for column in old.cost.ids().filter(|&column| old.block_of[column].is_none()) {
            [problem.lower[column], problem.upper[column]] = domain.stated(column);
        }
        problem
    }

    /// Drops the points that reduced costs rule out, if they are at least this share of all.
    pub fn shed_points(&mut self, least_share: f64, run: &mut Run<'_>) {
        if !self.is_open(&run.incumbent) || run.incumbent.best.is_none() {
            return;
        }
        let (kept, share) = self.useful_points(&run.incumbent);
        if share < least_share {
            return;
        }
        let mut problem = self.tightened_problem();
        for (id, block) in self.relaxation.problem.blocks.entries() {
            if let (Some(polyline), Some(points)) = (block.polyline(), &kept[id]) {
                problem.set_block(id, block.through(&polyline.selected(points)));
            }
        }
        let mut pool = std::mem::replace(&mut self.pool, Pool::new(&problem));
        pool.select_points(&kept);
        run.incumbent.give_up(run.incumbent.cutoff);
        let mut basis = Snapshot::default();
        self.relaxation.lp.save(&mut basis);
        let renumbered = |block: usize, point: usize| {
            kept[BlockId::new(block)]
                .as_ref()
                .map_or(Some(point), |points| points.binary_search(&point).ok())
        };
        let root =
            NodeSolver::at_root(self.context, problem, pool, basis.with_points(renumbered), run);
        let old = std::mem::replace(self, root);
        (self.selector, self.bound) = (old.selector, self.bound.max(old.bound));
        (self.separator, self.may_cut) = (old.separator, old.may_cut);
    }

    /// Cuts and heuristics, until what is done `between_steps` ends the search of this problem.
    pub fn prepare(
        &mut self,
        run: &mut Run<'_>,
        between_steps: &mut dyn FnMut(&mut NodeSolver<'a>, &mut Run<'_>) -> Option<End>,
    ) -> Option<End> {
        const LEAST_BUDGET: u64 = 300_000;
        // Heuristics solve LPs, so their budgets follow the work on those and not that on separation.
        let budget = |root: &NodeSolver<'_>, share: f64| {
            LEAST_BUDGET + (share * root.relaxation.lp.work() as f64) as u64
        };
        self.seek_start_of_ray(run);
        if self.has_long_curves() || run.incumbent.best.is_none() {
            self.try_heuristic(Heuristic::Pieces, budget(self, 0.7), run);
        }
        self.may_cut = self.context.settings.cuts
            && (!self.context.is_light() || self.relaxation.problem.has_discrete_columns())
            && self.is_open(&run.incumbent)
            && self.separator.applies(&self.relaxation);
        if self.relaxation.problem.integers.is_empty() && !self.may_cut {
            // Long curves are about to shed their useless points, which spares them new hulls here.
            if !self.has_long_curves() {
                self.fix_at_root(run);
            }
            return between_steps(self, run);
        }
        self.try_heuristic(Heuristic::Dive, budget(self, 1.4), run);
        self.fix_at_root(run);
        if let Some(end) = between_steps(self, run) {
            return Some(end);
        }
        let uncut = self.bound;
        if self.may_cut {
            self.cut_at_root(run);
        }
        for (heuristic, share) in [
            (Heuristic::Dive, 0.35),
            (Heuristic::Dive, 0.2),
            (Heuristic::Rens, 0.35),
            (Heuristic::Pump, 0.7),
            (Heuristic::Rins, 0.2),
        ] {
            self.fix_at_root(run);
            self.drop_heavy_cuts(uncut, run);
            if let Some(end) = between_steps(self, run) {
                return Some(end);
            }
            // Patches improve a solution for far less than any of these takes on a root that is this slow.
            if !(self.has_patches && run.incumbent.best.is_some()) {
                self.try_heuristic(heuristic, budget(self, share), run);
            }
        }
        self.fix_at_root(run);
        self.drop_heavy_cuts(uncut, run);
        between_steps(self, run)
    }

    /// Whether the curves are so long that it pays to rebuild them without the useless points.
    pub fn has_long_curves(&self) -> bool {
        const LONG_CURVE: usize = 200;
        let blocks = &self.relaxation.problem.blocks;
        blocks
            .iter()
            .filter(|block| block.is_curve())
            .map(|block| block.points.count())
            .sum::<usize>()
            > LONG_CURVE * blocks.len()
    }
}
