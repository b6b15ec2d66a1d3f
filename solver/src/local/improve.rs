//! Improving a solution patch by patch: along the windows, or around random choices.
//!
//! Each kind of patch grows while its searches end early and shrinks while they run out of budget,
//! and gets effort by what it has lately gained for it.

use rand::Rng;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

use super::Terrain;
use super::growth::Growth;
use super::patch::{Patch, write_back};
use crate::context::{Found, Task};
use crate::decomposition::{FIRST_SIZE, Graph, Layout};
use crate::index::{ClusterId, Col, Per};
use crate::numerics::tolerance::CLEAN;

/// The effort of one search, at first. It doubles whenever every choice has been tried in vain.
const FIRST_BUDGET: u64 = 4_000_000;
/// The choices on a rim, per free one.
const RIM: usize = 5;
/// A search of bundles gets more, so many times the effort of making its problem.
const BUDGET_PER_MAKING: u64 = 150;
/// The share of the effort that is spread evenly over the kinds.
const EVEN_SHARE: f64 = 0.3;
/// With several threads, each gets so many patches at a time.
const PATCHES_PER_THREAD: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    /// A stretch of a layout's order.
    Window(usize),
    Grown,
    GrownWithRim,
    /// Whole bundles, one for each [`FIRST_SIZE`] of the size.
    Bundles,
}

struct Arm {
    kind: Kind,
    size: f64,
    /// Where the next window begins, as a share of the order.
    cursor: f64,
    /// Recent gain and effort, and effort over its share.
    gain: f64,
    work: f64,
    spent: f64,
}

pub struct Improver {
    arms: Vec<Arm>,
    /// Per layout, where its choices are.
    choices: Vec<Vec<usize>>,
    /// The LP's solution. Patches are rather grown where a solution differs from it.
    guide: Vec<f64>,
    /// If there are any, patches are grown from these alone.
    pub seeds: Vec<ClusterId>,
    /// Shares of the first layout's order that windows visit before any other, the last one first.
    agenda: Vec<f64>,
    budget: u64,
    /// The choices freed since the last gain.
    in_vain: usize,
}

impl Improver {
    pub fn new(terrain: Terrain<'_>, layouts: &[Layout], guide: Vec<f64>) -> Improver {
        let graph = terrain.graph;
        let kinds = (0..layouts.len()).map(Kind::Window).chain([Kind::GrownWithRim, Kind::Grown]);
        let kinds = (!graph.bundles.is_empty()).then_some(Kind::Bundles).into_iter().chain(kinds);
        let size = FIRST_SIZE.min(graph.choices.len() / 3) as f64;
        let arm = |kind| Arm { kind, size, cursor: 0.0, gain: 0.0, work: 1.0, spent: 0.0 };
        let choices = layouts.iter().map(|layout| layout.choices(terrain.graph)).collect();
        Improver {
            arms: kinds.map(arm).collect(),
            choices,
            guide,
            seeds: Vec::new(),
            agenda: Vec::new(),
            budget: FIRST_BUDGET,
            in_vain: 0,
        }
    }

    /// Puts the worse half of the seams between windows on the agenda, by the regrets on both their sides.
    pub fn attend_to(&mut self, regrets: &Per<Col, f64>, graph: &Graph, layout: &Layout) {
        let regret = |&at: &usize| {
            graph.columns(layout.order[at]).next().map_or(0.0, |column| regrets[column])
        };
        let along: Vec<f64> = self.choices[0].iter().map(regret).collect();
        let seams = (1..along.len()).filter(|&at| along[at - 1] != along[at]);
        let mut seams: Vec<(f64, usize)> =
            seams.map(|at| (along[at - 1] + along[at], at)).collect();
        seams.sort_by(|a, b| a.0.total_cmp(&b.0));
        let worse = &seams[seams.len() / 2..];
        self.agenda = worse.iter().map(|seam| seam.1 as f64 / along.len() as f64).collect();
    }

    /// Improves a solution for about a `budget` of work, with at `most` so much in one search, and
    /// returns the effort. `gap` is the solution's distance to the bound.
    pub fn improve(
        &mut self,
        terrain: Terrain<'_>,
        layouts: &[Layout],
        values: &mut [f64],
        gap: f64,
        (budget, most): (u64, u64),
        random: &mut ChaCha8Rng,
    ) -> u64 {
        let (threads, all, mut work) = (terrain.context.threads(), terrain.graph.choices.len(), 0);
        let count = if threads == 1 { 1 } else { PATCHES_PER_THREAD * threads };
        while work < budget && !terrain.context.stop.is_due() {
            let index = (0..self.arms.len())
                .min_by(|&a, &b| self.arms[a].spent.total_cmp(&self.arms[b].spent))
                .unwrap_or(0);
            let (before, size) = (work, self.arms[index].size.max(2.0) as usize);
            let tolerance = 0.01 * gap * size as f64 / all as f64;
            let (mut places, mut tasks) = (Vec::new(), Vec::new());
            for slot in 0..count {
                let is_first_layout = self.arms[index].kind == Kind::Window(0);
                let urgent = self.agenda.pop_if(|_| is_first_layout);
                let place = urgent.unwrap_or(self.arms[index].cursor + slot as f64 / count as f64);
                let (patch, growing) =
                    self.patch(index, place.fract(), terrain, layouts, values, random);
                work += 1000 + growing;
                if let Some(excerpt) = terrain.excerpt(&patch, values, |_, _| None, random) {
                    work += excerpt.work();
                    let start = Some(excerpt.select(values));
                    let is_large = self.arms[index].kind == Kind::Bundles;
                    let budget =
                        self.budget + u64::from(is_large) * BUDGET_PER_MAKING * excerpt.work();
                    let tolerance = tolerance
                        .max(0.01 * gap * patch.choices(terrain.graph) as f64 / all as f64);
                    tasks.push(Task {
                        problem: excerpt.problem,
                        start,
                        tolerance,
                        budget,
                        threads: 1,
                    });
                    places.push(excerpt.columns);
                }
            }
            let mut gain = 0.0;
            for (columns, found) in places.iter().zip(terrain.context.search_all(tasks)) {
                let own = take_if_better(terrain, columns, &found, values);
                self.resize(index, &found, own > tolerance, all);
                (gain, work) = (gain + own, work + found.work);
            }
            self.budget = self.budget.min(FIRST_BUDGET + most);
            self.book(index, gain, work - before, terrain.graph);
        }
        work
    }

    /// An arm's next patch, and the effort. A window or bundle is that at a `place`, from 0 to 1.
    fn patch(
        &self,
        index: usize,
        place: f64,
        terrain: Terrain<'_>,
        layouts: &[Layout],
        values: &[f64],
        random: &mut ChaCha8Rng,
    ) -> (Patch, u64) {
        let (arm, graph) = (&self.arms[index], terrain.graph);
        let size = arm.size.max(2.0) as usize;
        if let Kind::Window(layout) = arm.kind {
            let (order, choices) = (&layouts[layout].order, &self.choices[layout]);
            let middle = (place * choices.len() as f64) as usize;
            let first = middle.saturating_sub(size / 2);
            let start = if first == 0 { 0 } else { choices[first - 1] + 1 };
            let end = choices.get(first + size).copied().unwrap_or(order.len());
            return (Patch { free: order[start..end].to_vec(), rim: Vec::new() }, 0);
        }
        if arm.kind == Kind::Bundles {
            let count = graph.bundles.len();
            let first = (place * count as f64) as usize;
            let mut free = graph.bundles[first].clone();
            let others = (arm.size / FIRST_SIZE as f64 + random.random::<f64>()) as usize;
            free.extend(graph.bundles.choose_multiple(random, others.saturating_sub(1)).flatten());
            free.sort_unstable();
            free.dedup();
            return (Patch::with_plain_rim(free, graph), graph.work() / 10);
        }
        let distance = |&cluster: &ClusterId| {
            let along = |column: Col| {
                (values[column] - self.guide[column]).abs()
                    / (terrain.problem.upper[column] - terrain.problem.lower[column]).max(1e-9)
            };
            graph.columns(cluster).map(along).fold(0.0, f64::max)
        };
        let seeds = (0..3).filter_map(|_| graph.choices.choose(random).copied());
        let seed = seeds.max_by(|a, b| distance(a).total_cmp(&distance(b)));
        let seed = self.seeds.choose(random).copied().or(seed);
        let rim = if arm.kind == Kind::GrownWithRim { RIM * size } else { 0 };
        let stretch = 2f64.powf(random.random_range(-4.0..2.0));
        Growth { choices: [size, rim], stretch }.around(seed.into_iter(), graph, random)
    }

    fn resize(&mut self, index: usize, found: &Found, has_gained: bool, all: usize) {
        let arm = &mut self.arms[index];
        self.in_vain = if has_gained { 0 } else { self.in_vain + arm.size as usize };
        arm.size *= match found.is_solved {
            false => 0.9,
            true if has_gained => 1.0,
            true if 4 * found.work < self.budget => 1.1,
            true => 1.03,
        };
        arm.size = arm.size.clamp(2.0, 2f64.max(0.7 * all as f64));
        if self.in_vain > 2 * self.arms.len() * all {
            (self.budget, self.in_vain) = (self.budget.saturating_mul(2), 0);
        }
    }

    fn book(&mut self, index: usize, gain: f64, work: u64, graph: &Graph) {
        const MEMORY: f64 = 0.95;
        const OVERLAP: f64 = 0.35;
        let arm = &mut self.arms[index];
        (arm.gain, arm.work) = (MEMORY * arm.gain + gain, MEMORY * arm.work + work as f64);
        let step = match arm.kind {
            Kind::Bundles => (1.0 + 1e-6) / graph.bundles.len() as f64,
            _ => (1.0 - OVERLAP) * arm.size / graph.choices.len() as f64,
        };
        arm.cursor = (arm.cursor + step).fract();
        let rate = |arm: &Arm| arm.gain / arm.work + f64::MIN_POSITIVE;
        let own = rate(&self.arms[index]) / self.arms.iter().map(rate).sum::<f64>();
        let share = EVEN_SHARE / self.arms.len() as f64 + (1.0 - EVEN_SHARE) * own;
        self.arms[index].spent += work as f64 / share;
    }
}

/// Takes a patch's solution if it is better and still fits what other patches have changed. Returns the gain.
fn take_if_better(terrain: Terrain<'_>, columns: &[Col], found: &Found, values: &mut [f64]) -> f64 {
    let (problem, Some(best)) = (terrain.problem, found.solutions.last()) else { return 0.0 };
    let gain: f64 = columns
        .iter()
        .zip(best)
        .map(|(&column, new)| problem.cost[column] * (values[column] - new))
        .sum();
    if gain <= 0.0 {
        return 0.0;
    }
    let mut rows: Vec<_> =
        columns.iter().flat_map(|&column| problem.column(column).map(|term| term.0)).collect();
    rows.sort_unstable();
    rows.dedup();
    let allowed: Vec<f64> =
        rows.iter().map(|&row| problem.excess(row, values).max(CLEAN)).collect();
    let old: Vec<f64> = columns.iter().map(|&column| values[column]).collect();
    write_back(columns, best, values);
    if rows.iter().zip(allowed).all(|(&row, allowed)| problem.excess(row, values) <= allowed) {
        return gain;
    }
    write_back(columns, &old, values);
    0.0
}
