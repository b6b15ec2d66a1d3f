//! The work beside the trees, once a search has proved long: patches for solutions, and windows or
//! boxes for a bound. Each *aid* earns a share of the trees' work, by the part of the gap that it has lately closed.

use std::sync::Arc;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::node::NodeSolver;
use super::run::Run;
use crate::audit::{self, threshold};
use crate::context::Context;
use crate::decomposition::{Boxes, Graph, LEAST_CHOICES, Lagrangian, Layout, layouts};
use crate::heuristics::{descend_from, polish};
use crate::incumbent::Offer;
use crate::index::{Col, Per, RowId};
use crate::local::{Attempt, Improver, Means, Slopes, Starter, Terrain, mend};
use crate::numerics::tolerance::{CLEAN, DERIVED, FEASIBILITY};
use crate::problem::Problem;
use crate::relaxation::Relaxation;

/// The least and the greatest work that an aid earns per unit of the trees'.
const SHARES: [f64; 2] = [0.03, 4.0];
/// A tree closes about this part of the gap while its work doubles. An aid that does too gets as much.
const TREES_RATE: f64 = 0.2;
/// A turn of patches is this share of all the work so far, or this much.
const TURN: f64 = 0.04;
const LEAST_TURN: u64 = 5_000_000;
/// The share of boxes that lead, and how far the work may grow before they must.
const LEADING_BOXES: f64 = 20.0;
const TRIAL_OF_BOXES: u64 = 4;
/// A bound is ahead of the trees' once it has closed this share of the gap.
const LEAST_LEAD: f64 = 0.01;
/// A gap of this share of the bound is wide.
const WIDE_GAP: f64 = 0.1;
/// Pinning inputs to breakpoints loses more than this, so slopes cannot close a smaller one.
const NARROW_GAP: f64 = 0.01;

/// What an aid is owed.
struct Allowance {
    credit: f64,
    share: f64,
    /// Unless its gains are steady they can dry up at once, and its credit falls with its share.
    is_steady: bool,
}

impl Allowance {
    fn new(credit: u64, share: f64) -> Allowance {
        Allowance { credit: credit as f64, share, is_steady: false }
    }

    /// Books a turn that closed a `part` of the gap with some of the `total` work so far.
    fn book(&mut self, part: f64, work: u64, total: u64, memory: f64) {
        let rate = part * total as f64 / work.max(1) as f64;
        let share = memory * self.share + (1.0 - memory) * rate / TREES_RATE;
        let share = if share > SHARES[0] { share.min(SHARES[1]) } else { SHARES[0] };
        self.credit -= work as f64;
        if !self.is_steady && self.credit > 0.0 {
            self.credit *= (share / self.share).min(1.0);
        }
        self.share = share;
    }
}

pub struct Aids<'a> {
    context: &'a Context<'a>,
    problem: Arc<Problem>,
    graph: Graph,
    layouts: Vec<Layout>,
    /// The bound of the root's LP before any cuts.
    plain_bound: f64,
    starter: Starter,
    improver: Improver,
    /// The solution that patches work on, and the incumbent's objective when it was taken from that.
    current: (Option<Vec<f64>>, f64),
    /// The best of them, once each has had a turn.
    lagrangians: Vec<Lagrangian>,
    /// The work of the windows' searches, and that of mending their solutions.
    window_work: [u64; 2],
    /// Where there are boxes, they take the place of windows.
    boxes: Option<Boxes>,
    /// Only where grids share inputs.
    slopes: Option<Slopes>,
    for_slopes: Allowance,
    for_patches: Allowance,
    for_bounds: Allowance,
    /// The part of their shares that the aids get, by how far the trees are from their end.
    pub need: f64,
    /// The run's work up to which the aids have been paid.
    paid_to: u64,
    /// That at which they began.
    first_work: u64,
    random: ChaCha8Rng,
}

impl<'a> Aids<'a> {
    /// The aids for an open root, unless it has few choices. The bound and the duals are those of its LP
    /// before any cuts. They begin with a `credit`.
    pub fn new(
        root: &mut NodeSolver<'a>,
        (plain_bound, duals): (f64, Per<RowId, f64>),
        credit: u64,
        is_wanted: fn(&Graph, &[Layout]) -> bool,
        run: &mut Run<'_>,
    ) -> Option<Aids<'a>> {
        let (context, problem) = (root.context, root.relaxation.problem.clone());
        let graph = Graph::new(&problem);
        if (graph.choices.len() as u64) < threshold(LEAST_CHOICES) {
            return None;
        }
        let (layouts, work) = layouts(&graph);
        run.work += work + 4 * graph.work();
        if !is_wanted(&graph, &layouts) || !root.solve_root(run) {
            return None;
        }
        for Layout { ends, crossing_rows, hubs: [rows, columns], .. } in &layouts {
            run.note(format_args!("found {} windows, with {crossing_rows} rows between them, {rows} linking rows and {columns} linking variables", ends.len()));
        }
        let mut projection = Vec::new();
        root.candidates.project(&mut root.relaxation, &mut projection);
        // Cuts make the prices of hubs better, but take a share of those between neighbours.
        let latest = root.duals();
        let lagrangian = |layout: &Layout| {
            Lagrangian::new(
                &root.relaxation,
                if layout.crossing_rows == 0 { &latest } else { &duals },
                &graph,
                layout,
            )
        };
        let boxes = Boxes::new(&root.relaxation.domain);
        let lagrangians = layouts.iter().filter(|_| boxes.is_none()).map(lagrangian).collect();
        let terrain = Terrain { context, problem: &problem, graph: &graph };
        // In a tightly knit problem of costs alone, the heuristics at the nodes do as well as patches.
        let is_promising = !layouts.is_empty()
            || problem.has_discrete_columns()
            || problem.has_outputs_in_equations()
            || run.incumbent.best.is_none();
        root.has_patches = is_promising;
        let for_patches =
            if is_promising { Allowance::new(credit, 1.0) } else { Allowance::new(0, SHARES[0]) };
        let held = run.incumbent.best.as_ref().map(|best| &best.columns);
        let held =
            held.filter(|held| held.iter().all(|value| value.is_finite())).unwrap_or(&projection);
        let slopes = (!graph.bundles.is_empty() && problem.tied_grids() > 0)
            .then(|| Slopes::new(problem.clone(), [&projection, held], &duals));
        Some(Aids {
            slopes,
            for_slopes: Allowance::new(credit, 1.0),
            context,
            improver: Improver::new(terrain, &layouts, root.relaxation.values().to_vec()),
            problem,
            graph,
            layouts,
            plain_bound,
            starter: Starter::new(projection, duals),
            current: (None, f64::INFINITY),
            lagrangians,
            window_work: [0; 2],
            for_patches,
            for_bounds: Allowance { is_steady: boxes.is_some(), ..Allowance::new(1, 1.0) },
            boxes,
            need: 1.0,
            paid_to: run.work,
            first_work: run.work,
            random: ChaCha8Rng::seed_from_u64(context.settings.seed),
        })
    }

    /// Pays the aids for work that the trees have not done.
    pub fn advance_pay(&mut self, work: u64) {
        for allowance in [&mut self.for_patches, &mut self.for_bounds, &mut self.for_slopes] {
            allowance.credit += self.need * allowance.share * work as f64;
        }
    }

    /// Whether a bound beside the trees' is ahead of theirs, and may rise further.
    pub fn have_lead(&self, trees_bound: f64) -> bool {
        let of_windows = self.lagrangians.iter().map(|lagrangian| lagrangian.bound);
        of_windows.chain(self.boxes.as_ref().map(Boxes::bound)).any(|bound| bound > trees_bound)
    }

    fn can_bound(&self) -> bool {
        self.boxes.is_some() || !self.lagrangians.is_empty()
    }

    /// Whether slopes or patches of bundles are still closing the gap about as fast as a tree might.
    pub fn patches_lead(&self) -> bool {
        const LEADING_SHARE: f64 = 0.5;
        let of_slopes = self.slopes.as_ref().map_or(0.0, |_| self.for_slopes.share);
        !self.graph.bundles.is_empty() && self.for_patches.share.max(of_slopes) >= LEADING_SHARE
    }

    pub fn are_due(&self, run: &Run<'_>) -> bool {
        let is_due = |allowance: &Allowance| {
            allowance.credit + self.need * allowance.share * (run.work - self.paid_to) as f64 > 0.0
        };
        is_due(&self.for_patches)
            || (self.slopes.is_some() && is_due(&self.for_slopes))
            || (self.can_bound() && is_due(&self.for_bounds))
    }

    /// Gives each the turns that it is owed. Returns whether the gap is closed.
    pub fn take_turns(&mut self, trees_bound: f64, run: &mut Run<'_>) -> bool {
        self.advance_pay(run.work - self.paid_to);
        self.paid_to = run.work;
        while self.are_due(run) && run.limit_reached().is_none() && run.bound < run.incumbent.cutoff
        {
            let is_bounds_turn = self.can_bound() && self.for_bounds.credit > 0.0;
            if self.slopes.is_some() && self.for_slopes.credit > 0.0 {
                self.follow_slopes(run);
            } else if is_bounds_turn
                && (run.incumbent.best.is_some() || self.for_patches.credit <= 0.0)
            {
                match self.boxes.take() {
                    Some(boxes) => self.search_boxes(boxes, trees_bound, run),
                    None => self.search_windows(trees_bound, run),
                }
            } else {
                self.search_patches(run);
            }
            self.paid_to = run.work;
        }
        run.bound >= run.incumbent.cutoff
    }

    fn follow_slopes(&mut self, run: &mut Run<'_>) {
        let (start, before, gap) = (run.work, run.incumbent.objective(), gap(run.bound, run));
        self.slopes.take_if(|_| gap < NARROW_GAP * run.bound.abs());
        let Some(slopes) = &mut self.slopes else { return };
        let attempt = slopes.advance(turn(run), run.stop, &mut self.random);
        let record = slopes.record;
        self.try_attempt(attempt, run);
        let part =
            if before.is_finite() { (before - run.incumbent.objective()) / gap } else { 0.0 };
        self.for_slopes.book(part, (run.work - start).max(1), run.work, 0.7);
        // Its gains come in rare leaps, which are worth the wait while it is near the best in a wide gap.
        if gap > WIDE_GAP * run.bound.abs() && record < run.incumbent.objective() + 0.5 * gap {
            self.for_slopes.share = SHARES[1];
        }
    }

    fn search_boxes(&mut self, mut boxes: Boxes, trees_bound: f64, run: &mut Run<'_>) {
        let (before, work) =
            (boxes.bound(), boxes.advance(self.context, run.incumbent.cutoff, turn(run)));
        run.work += work;
        if let Some((_, corner)) = boxes.corner.take() {
            self.descend_from(&corner, run);
        }
        self.take_bound([before, boxes.bound()], trees_bound, work, run);
        // Their bound rises steadily, so once ahead they stay there; but they start far behind.
        if boxes.bound() > trees_bound.max(before) {
            self.for_bounds.share = LEADING_BOXES / self.need;
        } else if run.work < TRIAL_OF_BOXES * self.first_work {
            self.for_bounds.share = self.for_bounds.share.max(1.0);
        }
        self.boxes = Some(boxes).filter(|boxes| !boxes.is_spent);
    }

    /// Offers the best solution on the pieces that some columns' values lie on, and on those that it leads to.
    fn descend_from(&self, corner: &[(Col, f64)], run: &mut Run<'_>) {
        let mut values = self.starter.projection.clone();
        corner.iter().for_each(|&(column, value)| values[column] = value);
        let mut relaxation = Relaxation::new(self.problem.clone(), run.stop);
        let found = descend_from(&mut relaxation, &values, turn(run) / 10);
        self.try_attempt(
            (
                found.filter(|found| run.incumbent.would_improve(self.problem.objective(found))),
                relaxation.work(),
            ),
            run,
        );
    }

    /// Takes over a bound that has risen from `before` with some work, and books that turn.
    fn take_bound(
        &mut self,
        [before, bound]: [f64; 2],
        trees_bound: f64,
        work: u64,
        run: &mut Run<'_>,
    ) {
        let known = run.bound;
        audit::side_bound(bound, &run.incumbent);
        // The bound is one on the solutions below the cutoff.
        run.incumbent.give_up(run.incumbent.cutoff);
        run.raise_bound(bound.min(run.incumbent.cutoff));
        let gap = gap(known, run);
        let part = match bound > trees_bound + LEAST_LEAD * gap {
            true => ((bound - known) / gap).max(TREES_RATE * work as f64 / run.work as f64),
            false if before.is_finite() => {
                0.5 * (bound - before) / (trees_bound - before).max(0.2 * gap)
            }
            // Better prices may yet make up for this much, if the windows are any better than their LPs.
            false
                if trees_bound - bound < 0.5 * gap
                    && bound > self.plain_bound + LEAST_LEAD * gap =>
            {
                TREES_RATE * work as f64 / run.work as f64
            }
            false => 0.0,
        };
        self.for_bounds.book(part, work, run.work, if before.is_finite() { 0.7 } else { 0.1 });
        if run.incumbent.best.is_none() {
            self.for_bounds.share = self.for_bounds.share.min(0.5);
        }
    }

    fn search_windows(&mut self, trees_bound: f64, run: &mut Run<'_>) {
        let (start, known) = (run.work, run.bound);
        let before =
            self.lagrangians.iter().fold(f64::NEG_INFINITY, |best, own| own.bound.max(best));
        for lagrangian in &mut self.lagrangians {
            run.work += lagrangian.advance(self.context, &run.incumbent, known);
        }
        self.lagrangians.sort_by(|a, b| b.bound.total_cmp(&a.bound));
        self.lagrangians.truncate(1);
        let (bound, work) = (self.lagrangians[0].bound, run.work - start);
        self.take_bound([before, bound], trees_bound, work, run);
        self.window_work[0] += work;
        if bound > known && bound > before && 4 * self.window_work[1] < self.window_work[0] {
            self.stitch(work, run);
        }
        if let Some(best) = run.incumbent.best.as_ref().filter(|_| bound > known && bound > before)
        {
            self.improver.attend_to(
                &self.lagrangians[0].regrets(&best.columns),
                &self.graph,
                &self.layouts[0],
            );
        }
        self.lagrangians.retain(|lagrangian| !lagrangian.is_spent);
    }

    /// Mends the windows' solutions into one. If that fails to help, it is longer until the next try.
    fn stitch(&mut self, window_work: u64, run: &mut Run<'_>) {
        let Some(mut values) = self.lagrangians[0].stitched() else { return };
        let terrain = Terrain { context: self.context, problem: &self.problem, graph: &self.graph };
        let tolerance = 0.1 * gap(run.bound, run) / self.layouts[0].ends.len() as f64;
        let (is_mended, work) =
            mend(terrain, &mut values, tolerance, 3 * window_work, &mut self.random);
        run.work += work;
        self.window_work[1] += if is_mended && self.offer(&values, run) { work } else { 4 * work };
    }

    fn search_patches(&mut self, run: &mut Run<'_>) {
        let (start, before, gap) = (run.work, run.incumbent.objective(), gap(run.bound, run));
        let budget = turn(run);
        let terrain = Terrain { context: self.context, problem: &self.problem, graph: &self.graph };
        if let Some(best) =
            run.incumbent.best.as_ref().filter(|best| best.objective < self.current.1)
        {
            // After a restart, the incumbent need not be a solution of this problem.
            let mut values = best.columns.clone();
            let (is_solution, work) = match self.problem.holds_within(&values, CLEAN + DERIVED) {
                true => (true, self.graph.work()),
                false => mend(terrain, &mut values, 0.01 * gap, 5 * budget, &mut self.random),
            };
            (self.current, run.work) =
                ((is_solution.then_some(values), best.objective), run.work + work);
        }
        // Patches cannot change what a poor solution stores up over the whole horizon.
        let is_poor = self.current.0.is_some()
            && gap > WIDE_GAP * run.bound.abs()
            && self.for_patches.share < 2.0;
        let means = Means { gap: gap.min(WIDE_GAP * run.bound.abs()), budget, total: run.work };
        let Aids { starter, layouts, random, .. } = self;
        if is_poor && let Some(attempt) = starter.roll(terrain, layouts, means, random) {
            self.try_attempt(attempt, run);
            return self.for_patches.credit -= (run.work - start) as f64;
        }
        if let Some(mut values) = self.current.0.take() {
            let work =
                self.improver.improve(terrain, layouts, &mut values, gap, (budget, budget), random);
            starter.note_patches(work);
            run.work += work;
            self.offer(&values, run);
            self.current = (Some(values), run.incumbent.objective());
        } else {
            let attempt = starter.seek(terrain, layouts, means, random);
            if let Some(values) = self.try_attempt(attempt, run) {
                self.current = (Some(values), run.incumbent.objective());
            }
        }
        let part = if before.is_finite() {
            (before - run.incumbent.objective()) / gap
        } else {
            // A first solution is worth more than any bound.
            2.0 * TREES_RATE * (run.work - start) as f64 / run.work as f64
        };
        self.for_patches.book(part, (run.work - start).max(1), run.work, 0.7);
    }

    /// Offers what an attempt has found, and returns it if it is a solution.
    fn try_attempt(&self, (values, work): Attempt, run: &mut Run<'_>) -> Option<Vec<f64>> {
        run.work += work;
        self.cleaned(values?, run).inspect(|values| _ = self.offer(values, run))
    }

    /// Values that keep the rows: these, or if the last digits of their parts add up, the best on their pieces.
    fn cleaned(&self, values: Vec<f64>, run: &mut Run<'_>) -> Option<Vec<f64>> {
        if self.problem.holds(&values) {
            return Some(values);
        }
        (self.problem.violation(&values) <= FEASIBILITY).then_some(())?;
        run.work += 100 * self.graph.work();
        polish(&Relaxation::new(self.problem.clone(), run.stop), &values)
    }

    /// Offers values that were put together from clean parts. Returns whether they were taken.
    fn offer(&self, values: &[f64], run: &mut Run<'_>) -> bool {
        // An incumbent that needs the rows to give way passes that on to what is made of it.
        let inherited = || {
            run.incumbent
                .best
                .as_ref()
                .map_or(DERIVED, |best| self.problem.violation(&best.columns))
        };
        let is_clean = || self.problem.violation(values) <= CLEAN + inherited().min(DERIVED);
        if !run.incumbent.would_improve(self.problem.objective(values))
            || !is_clean()
            || audit::withholds_patches()
        {
            return false;
        }
        run.work += 10 * self.graph.work();
        let offer = run.incumbent.offer(values, true, &self.problem, self.context.stages);
        run.announce();
        offer == Offer::Taken
    }
}

/// The distance from a bound to the incumbent, or a guess while there is none.
fn gap(bound: f64, run: &Run<'_>) -> f64 {
    match run.incumbent.objective() - bound {
        gap if gap.is_finite() => gap.max(f64::MIN_POSITIVE),
        _ => 0.05 * bound.abs().max(1.0),
    }
}

fn turn(run: &Run<'_>) -> u64 {
    threshold(LEAST_TURN).max((TURN * run.work as f64) as u64)
}
