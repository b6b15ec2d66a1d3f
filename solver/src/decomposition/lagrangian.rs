//! A bound from searching each window alone, with prices on the links in place of the links.
//!
//! At any prices, the windows' bounds add up to one on the whole. At the root's duals it is at least
//! the LP's, since no window is relaxed. When better prices promise little, neighbours are merged.

use std::sync::Arc;

use super::layout::HALVINGS;
use super::links::{LinkName, Parts, Window};
use super::prices::{PriceStep, dot, step};
use super::{Graph, Layout};
use crate::audit::threshold;
use crate::context::{Context, Task};
use crate::incumbent::Incumbent;
use crate::index::{Col, Per, RowId};
use crate::numerics::tolerance::{ROUNDING, ZERO};
use crate::problem::Problem;
use crate::relaxation::Relaxation;

/// The effort that a window may take at first, per column.
const BUDGET_PER_COLUMN: u64 = 50_000;
/// The windows together may leave this share of the gap unproved.
const LOOSENESS: f64 = 0.04;
/// For that, the gap counts as no more than so many times the distance to the cutoff.
const NEAR_THE_END: f64 = 2.0;
/// A window whose search takes more work than this is hard.
const HARD_WINDOW: u64 = 60_000_000;
/// A budget can double until it means no limit, but a guess at the effort must be fit for sums.
const GREATEST_GUESS: u64 = 1 << 36;
/// Windows are merged when a step promises less than this share of the gap: easy ones, and hard ones.
const STALLED: [f64; 2] = [0.1, 0.025];
/// And when so many steps together have closed less than this share of it.
const SLOW: (usize, f64) = (5, 0.04);
/// So few windows are rather given more effort than halved.
const FEW_WINDOWS: usize = 8;
const MOST_SOLUTIONS: usize = 40;

/// A window's search that came to its end.
#[derive(Clone)]
struct Settled {
    costs: Per<Col, f64>,
    bound: f64,
    gap: f64,
}

pub struct Lagrangian {
    whole: Arc<Problem>,
    bounds: Per<Col, [f64; 2]>,
    /// The finest windows of the columns and rows, and how often neighbours have been merged.
    first_windows: (Per<Col, usize>, Per<RowId, Option<usize>>),
    mergers: u32,
    /// The root's duals, until a size of the windows has been chosen.
    duals: Option<Per<RowId, f64>>,
    may_halve: bool,
    choices: usize,
    parts: Parts,
    /// Per window, solutions that it has had, and its last search.
    solutions: Vec<Vec<Vec<f64>>>,
    settled: Vec<Option<Settled>>,
    /// Per window, the work of that search, or else none if it ran out of budget.
    efforts: Vec<Option<u64>>,
    /// The best prices for these windows and their bound, unless they are yet to be tried.
    centre: Vec<f64>,
    centre_bound: Option<f64>,
    /// That bound before each step with these windows.
    climb: Vec<f64>,
    radius: f64,
    budget: u64,
    /// The best bound of all.
    pub bound: f64,
    /// Whether there is nothing more to be had.
    pub is_spent: bool,
    /// The objective of the last incumbent that the windows were given.
    known_objective: f64,
}

impl Lagrangian {
    /// Its bounds hold for the solutions in the root's domain.
    pub fn new(
        root: &Relaxation<'_>,
        duals: &Per<RowId, f64>,
        graph: &Graph,
        layout: &Layout,
    ) -> Lagrangian {
        let (whole, windows) = (root.problem.clone(), layout.windows());
        let bounds: Per<Col, [f64; 2]> = whole
            .cost
            .ids()
            .map(|column| [root.domain.lower(column), root.domain.upper(column)])
            .collect();
        let of_columns: Per<Col, usize> =
            graph.cluster_of.iter().map(|&cluster| windows[cluster]).collect();
        let of_rows = layout.windows_of_rows(graph, &windows);
        Lagrangian {
            whole,
            bounds,
            first_windows: (of_columns, of_rows),
            mergers: HALVINGS,
            duals: Some(duals.clone()),
            may_halve: layout.crossing_rows > 0 && layout.ends.len() > FEW_WINDOWS,
            choices: graph.choices.len(),
            parts: Parts { windows: Vec::new(), links: Vec::new() },
            solutions: Vec::new(),
            settled: Vec::new(),
            efforts: Vec::new(),
            centre: Vec::new(),
            centre_bound: None,
            climb: Vec::new(),
            radius: 0.0,
            budget: BUDGET_PER_COLUMN,
            bound: f64::NEG_INFINITY,
            is_spent: false,
            known_objective: f64::INFINITY,
        }
    }

    /// Takes the problem apart anew, with prices by name. Returns the effort.
    fn take_apart(&mut self, named: Vec<(LinkName, f64)>) -> u64 {
        let mut duals = Per::filled(self.whole.sides.len(), 0.0);
        for &(name, price) in &named {
            if let LinkName::Row(row) = name {
                duals[row] = price;
            }
        }
        let ((of_columns, of_rows), mergers) = (&self.first_windows, self.mergers);
        self.parts = Parts::new(
            &self.whole,
            &self.bounds,
            |column| of_columns[column] >> mergers,
            |row| Some(of_rows[row]? >> mergers),
            |row| duals[row],
        );
        (self.centre, self.centre_bound) = (self.parts.prices(named.into_iter()), None);
        self.climb.clear();
        self.efforts = vec![None; self.window_count()];
        self.solutions = vec![Vec::new(); self.window_count()];
        (self.settled, self.known_objective) = (vec![None; self.window_count()], f64::INFINITY);
        self.parts.windows.iter().map(|window| window.excerpt.work()).sum()
    }

    /// The prices that the root's duals put on the links of the current windows.
    fn prices_from(&self, duals: &Per<RowId, f64>) -> Vec<(LinkName, f64)> {
        let ((of_columns, of_rows), mut named) = (&self.first_windows, Vec::new());
        for (row, window) in of_rows.entries() {
            // A hair less, so that rounding does not make a column without bounds profitable.
            let dual = (1.0 - ZERO) * duals[row];
            match window.map(|window| window >> self.mergers) {
                None => named.push((LinkName::Row(row), dual)),
                Some(window) => {
                    let copies = self
                        .whole
                        .row(row)
                        .filter(|term| of_columns[term.0] >> self.mergers != window);
                    named.extend(
                        copies
                            .map(|(column, entry)| (LinkName::Copy(column, window), entry * dual)),
                    );
                }
            }
        }
        named
    }

    /// Halves the windows while most of a sample are not solved within their budget. Returns the effort.
    fn choose_size(&mut self, duals: &Per<RowId, f64>, gap: f64, context: &Context<'_>) -> u64 {
        const SAMPLE: usize = 3;
        let mut work = 0;
        loop {
            work += self.take_apart(self.prices_from(duals));
            if self.mergers == 0 || !self.may_halve {
                return work;
            }
            let count = self.window_count();
            let sample = (1..=SAMPLE).map(|k| &self.parts.windows[k * (count - 1) / (SAMPLE + 1)]);
            let tasks = sample
                .filter(|window| window.owned > 0)
                .map(|window| self.task(window, window.costs(&self.centre), None, gap));
            let found = context.search_all(tasks.collect());
            work += found.iter().map(|found| found.work).sum::<u64>();
            if 2 * found.iter().filter(|found| found.is_solved).count() >= found.len() {
                return work;
            }
            self.mergers -= 1;
        }
    }

    fn tolerance(&self, gap: f64) -> f64 {
        LOOSENESS * gap / self.window_count() as f64
    }

    fn task(
        &self,
        window: &Window,
        costs: Per<Col, f64>,
        start: Option<Vec<f64>>,
        gap: f64,
    ) -> Task {
        let (budget, mut problem) =
            (self.budget.saturating_mul(costs.len() as u64), window.excerpt.problem.clone());
        problem.cost = costs;
        Task { problem, start, tolerance: self.tolerance(gap), budget, threads: 1 }
    }

    fn window_count(&self) -> usize {
        self.parts.windows.len()
    }

    /// Searches the windows at the next prices, given the best bound that is `known`. Returns the effort.
    pub fn advance(&mut self, context: &Context<'_>, incumbent: &Incumbent, known: f64) -> u64 {
        // The incumbent may be missing or poor, above all before the windows have given one.
        let widest = if self.bound.is_finite() { 0.25 } else { 0.05 };
        let gap = (incumbent.objective() - known).min(widest * known.abs().max(1.0)).max(ZERO);
        // Near the cutoff, what the windows leave unproved may be all that is missing.
        let needed = gap.min(NEAR_THE_END * (incumbent.cutoff - known)).max(ZERO);
        let mut work = self.duals.take().map_or(0, |duals| self.choose_size(&duals, gap, context));
        // With more prices than choices, finding those is no easier than the search.
        self.is_spent |= threshold(self.parts.links.len() as u64) > self.choices as u64;
        if let Some(centre_bound) = self.centre_bound {
            self.learn_from(incumbent);
            self.climb.push(centre_bound);
            let earlier = self.climb.iter().rev().nth(SLOW.0);
            let is_slow = earlier.is_some_and(|earlier| centre_bound - earlier < SLOW.1 * gap);
            let (found, planning) =
                match is_slow && self.window_count() > FEW_WINDOWS && self.has_copies() {
                    true => (None, 0),
                    false => self.plan(centre_bound + self.least_promise() * gap, context),
                };
            if let Some(step) = found {
                let promise = step.promise + self.whole.offset - centre_bound;
                let known_solutions = self.solutions.clone();
                let (bound, searches) = self.evaluate(&step.prices, needed, context);
                let kept = (bound - centre_bound) / promise;
                self.radius *= if kept > 0.6 {
                    3.0
                } else if kept > 0.15 {
                    1.5
                } else if kept < -0.3 {
                    0.6
                } else {
                    1.0
                };
                // Without a new solution, the same step would be taken again.
                if kept <= 0.0 && self.solutions == known_solutions {
                    self.budget = self.budget.saturating_mul(2);
                    self.settled.fill(None);
                    self.radius *= 0.6;
                }
                if kept > 0.0 {
                    (self.centre, self.centre_bound) = (step.prices, Some(bound));
                }
                return planning + searches;
            }
            work = planning + self.merge();
        }
        if !self.is_spent {
            self.learn_from(incumbent);
            let (bound, searches) = self.evaluate(&self.centre.clone(), needed, context);
            (self.is_spent, work) = (!bound.is_finite(), work + searches);
            let left = (incumbent.objective() - bound).min(gap).max(ZERO);
            (self.centre_bound, self.radius) =
                (Some(bound), 2.0 * left / self.parts.links.len().max(1) as f64);
        }
        work
    }

    /// The share of the gap that a step must promise. Merging windows that are already hard makes them far
    /// harder, so then their prices are worth more care.
    fn least_promise(&self) -> f64 {
        let is_hard =
            |effort: &Option<u64>| effort.is_none_or(|effort| effort > threshold(HARD_WINDOW));
        if self.efforts.iter().any(is_hard) { STALLED[1] } else { STALLED[0] }
    }

    /// A step that promises at least a bound, if need be a longer one; and the effort.
    fn plan(&mut self, least: f64, context: &Context<'_>) -> (Option<PriceStep>, u64) {
        let mut work = 0;
        for factor in [1.0, 5.0] {
            let (found, planning) = step(
                &self.parts,
                &self.solutions,
                &self.centre,
                factor * self.radius,
                context.stop,
            );
            work += planning;
            if found.as_ref().is_some_and(|step| step.promise + self.whole.offset > least) {
                self.radius *= factor;
                return (found, work);
            }
        }
        (None, work)
    }

    /// A solution of the whole is one of each window, and no prices can raise the bound above it.
    fn learn_from(&mut self, incumbent: &Incumbent) {
        let Some(best) =
            incumbent.best.as_ref().filter(|best| best.objective < self.known_objective)
        else {
            return;
        };
        self.known_objective = best.objective;
        for (window, solutions) in self.parts.windows.iter().zip(&mut self.solutions) {
            let values = window.excerpt.select(&best.columns);
            if window.excerpt.problem.holds(&values) {
                remember(solutions, values);
            }
        }
    }

    /// The bound at some prices, and the effort.
    fn evaluate(&mut self, prices: &[f64], gap: f64, context: &Context<'_>) -> (f64, u64) {
        let tolerance = self.tolerance(gap);
        let (mut open, mut tasks) = (Vec::new(), Vec::new());
        let mut bounds = vec![0.0; self.window_count()];
        for (index, window) in self
            .parts
            .windows
            .iter()
            .enumerate()
            .filter(|window| !window.1.excerpt.columns.is_empty())
        {
            let costs = window.costs(prices);
            match &self.settled[index] {
                Some(old) if *old.costs == *costs && old.gap <= 2.0 * tolerance => {
                    bounds[index] = old.bound
                }
                _ => {
                    let start = cheapest(&self.solutions[index], &costs).cloned();
                    let task = self.task(window, costs, start, gap);
                    let effort = self.efforts[index].unwrap_or(task.budget.min(GREATEST_GUESS));
                    tasks.push((task, effort));
                    open.push(index);
                }
            }
        }
        let (mut work, mut unproved) = (20 * self.whole.cost.len() as u64, 0.0);
        let found = context.search_foreseen(tasks);
        for (index, found) in open.into_iter().zip(found) {
            let costs = self.parts.windows[index].costs(prices);
            let gap = found
                .solutions
                .last()
                .map_or(f64::INFINITY, |best| dot(&costs, best) - found.bound);
            (bounds[index], work, unproved) = (found.bound, work + found.work, unproved + gap);
            self.efforts[index] = found.is_solved.then_some(found.work);
            self.settled[index] =
                found.is_solved.then_some(Settled { costs, bound: found.bound, gap });
            let latest = found.solutions.len().saturating_sub(3);
            found
                .solutions
                .into_iter()
                .skip(latest)
                .for_each(|values| remember(&mut self.solutions[index], values));
        }
        if unproved > 3.0 * LOOSENESS * gap {
            self.budget = self.budget.saturating_mul(2);
        }
        let paid = || self.parts.links.iter().zip(prices).map(|(link, price)| link.side * price);
        let magnitudes =
            self.parts.windows.iter().zip(&self.solutions).map(|(window, solutions)| {
                window.magnitude(prices, solutions.last().map_or(&[], Vec::as_slice))
            });
        let terms = || bounds.iter().copied().chain(paid()).chain([self.whole.offset]);
        let bound = match terms().sum::<f64>() {
            sum if sum.is_finite() => {
                sum - ROUNDING * terms().map(f64::abs).chain(magnitudes).sum::<f64>()
            }
            // A window without a solution is left to the tree, which can tell rounding from proof.
            _ => f64::NEG_INFINITY,
        };
        self.bound = self.bound.max(bound);
        (bound, work)
    }

    fn has_copies(&self) -> bool {
        self.parts.links.iter().any(|link| matches!(link.name, LinkName::Copy(..)))
    }

    /// Merges neighbouring windows, which keep the prices of the links that are left. Returns the effort.
    fn merge(&mut self) -> u64 {
        if self.window_count() <= 2 || !self.has_copies() {
            self.is_spent = true;
            return 0;
        }
        self.mergers += 1;
        let renamed = |name: LinkName| match name {
            LinkName::Copy(column, window) => LinkName::Copy(column, window / 2),
            row => row,
        };
        let named: Vec<(LinkName, f64)> = self
            .parts
            .links
            .iter()
            .map(|link| renamed(link.name))
            .zip(self.centre.iter().copied())
            .collect();
        self.take_apart(named)
    }

    /// Per column, by how much a solution's part in its window is dearer at the best prices than that
    /// window's best. These amounts add up to about the gap.
    pub fn regrets(&self, values: &[f64]) -> Per<Col, f64> {
        let mut regrets = Per::filled(values.len(), 0.0);
        for (window, solutions) in self.parts.windows.iter().zip(&self.solutions) {
            let costs = window.costs(&self.centre);
            let Some(best) = cheapest(solutions, &costs) else { continue };
            let regret = dot(&costs, &window.excerpt.select(values)) - dot(&costs, best);
            window.excerpt.columns[..window.owned]
                .iter()
                .for_each(|&column| regrets[column] = regret);
        }
        regrets
    }

    /// The windows' best solutions at the best prices, side by side. The links may be broken.
    pub fn stitched(&self) -> Option<Vec<f64>> {
        let mut values = vec![0.0; self.whole.cost.len()];
        for (window, solutions) in
            self.parts.windows.iter().zip(&self.solutions).filter(|pair| pair.0.owned > 0)
        {
            let best = cheapest(solutions, &window.costs(&self.centre))?;
            let owned = window.excerpt.columns[..window.owned].iter().zip(best);
            owned.for_each(|(&column, &value)| values[column] = value);
        }
        Some(values)
    }
}

fn cheapest<'s>(solutions: &'s [Vec<f64>], costs: &[f64]) -> Option<&'s Vec<f64>> {
    solutions.iter().min_by(|a, b| dot(costs, a).total_cmp(&dot(costs, b)))
}

fn remember(solutions: &mut Vec<Vec<f64>>, values: Vec<f64>) {
    solutions.retain(|old| old.iter().zip(&values).any(|(a, b)| (a - b).abs() > ZERO));
    if solutions.len() == MOST_SOLUTIONS {
        solutions.remove(0);
    }
    solutions.push(values);
}
