//! Ways to find solutions before the tree does, and the schedule that shares effort among them.

mod dive;
mod neighbourhood;
mod pieces;
mod pump;
mod rounding;

pub use neighbourhood::{complete_start, search_near_zero};
pub use pieces::polish;
pub use rounding::Locks;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use crate::branching::{Pseudocosts, Survey};
use crate::incumbent::{Incumbent, Offer};
use crate::relaxation::Relaxation;
use crate::search::Context;
use neighbourhood::Neighbourhood;

/// A heuristic may spend this many times its credit, since most calls end well within their budget.
const OVERDRAFT: u64 = 3;

/// What a heuristic works with. The relaxation has just been solved; a heuristic leaves its domain,
/// basis and values as they were, though the LP must be solved again before it is read.
pub struct Scene<'s, 'a> {
    pub context: &'a Context<'a>,
    pub relaxation: &'s mut Relaxation<'a>,
    pub incumbent: &'s mut Incumbent,
    pub pseudocosts: &'s Pseudocosts,
}

impl Scene<'_, '_> {
    pub fn offer(&mut self, columns: &[f64]) -> bool {
        self.relaxation.other_work += self.relaxation.problem.rows.nonzeros() as u64;
        let (problem, stages) = (self.relaxation.problem.clone(), self.context.stages);
        match self.incumbent.offer(columns, false, &problem, stages) {
            Offer::Rough => polish(self.relaxation, columns).is_some_and(|polished| {
                self.incumbent.offer(&polished, true, &problem, stages) == Offer::Taken
            }),
            offer => offer == Offer::Taken,
        }
    }

    /// Surveys the last solution and offers its projection. Returns whether that was taken.
    pub fn survey(&mut self, survey: &mut Survey, locks: &Locks) -> bool {
        survey.take(self.relaxation, false);
        if survey.is_mendable() {
            return self.incumbent.would_improve(survey.objective) && {
                survey.finish_projection(self.relaxation);
                self.offer(&survey.projection)
            };
        }
        locks.round(survey, self.relaxation) && self.offer(&survey.projection)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Heuristic {
    Pieces,
    Dive,
    Pump,
    Rens,
    Rins,
}

const ALL: [Heuristic; 5] =
    [Heuristic::Pieces, Heuristic::Dive, Heuristic::Pump, Heuristic::Rens, Heuristic::Rins];

#[derive(Clone, Copy, Debug, Default)]
struct Account {
    calls: u32,
    successes: u32,
    work: u64,
}

#[derive(Clone)]
pub struct Heuristics<'a> {
    pub locks: Locks,
    accounts: [Account; ALL.len()],
    /// The problem's own relaxation, without cuts or branches, made when it is first needed.
    plain: Option<Relaxation<'a>>,
    /// The objective of the last incumbent that the local search started from.
    searched_from: f64,
    survey: Survey,
    random: ChaCha8Rng,
}

impl<'a> Heuristics<'a> {
    pub fn new(relaxation: &Relaxation<'a>, seed: u64) -> Heuristics<'a> {
        let locks = Locks::new(&relaxation.problem);
        Heuristics {
            locks,
            accounts: Default::default(),
            plain: None,
            searched_from: f64::INFINITY,
            survey: Survey::default(),
            random: ChaCha8Rng::seed_from_u64(seed),
        }
    }

    /// Gives a thread its own random choices.
    pub fn use_stream(&mut self, stream: u64) {
        self.random.set_stream(stream);
    }

    /// Effort spent in all heuristics.
    pub fn work(&self) -> u64 {
        self.accounts.iter().map(|account| account.work).sum()
    }

    fn applies(heuristic: Heuristic, scene: &Scene<'_, 'a>) -> bool {
        let (problem, has_solution) = (&scene.relaxation.problem, scene.incumbent.best.is_some());
        match heuristic {
            Heuristic::Pieces => !problem.graphs.is_empty(),
            Heuristic::Dive => {
                !has_solution || problem.has_discrete_columns() || scene.relaxation.cuts() > 0
            }
            Heuristic::Pump => {
                !problem.integers.is_empty() && !has_solution && scene.context.nesting == 0
            }
            Heuristic::Rens => scene.context.nesting == 0,
            Heuristic::Rins => scene.context.nesting == 0 && has_solution,
        }
    }

    /// Runs a heuristic, if it applies, for about `budget` units of work. Returns whether it found
    /// a better solution.
    pub fn run(&mut self, heuristic: Heuristic, scene: &mut Scene<'_, 'a>, budget: u64) -> bool {
        if !Self::applies(heuristic, scene) || scene.context.stop.is_due() {
            return false;
        }
        let (start, before, turn) = (
            scene.relaxation.work(),
            scene.incumbent.objective(),
            self.accounts[heuristic as usize].calls,
        );
        match heuristic {
            Heuristic::Pieces => {
                pieces::search(scene, &mut self.plain, &mut self.searched_from, budget)
            }
            Heuristic::Dive => dive::dive(scene, &mut self.survey, &self.locks, turn, budget),
            Heuristic::Pump => pump::pump(scene, &mut self.plain, &mut self.random, budget),
            Heuristic::Rens => {
                neighbourhood::search(scene, Neighbourhood::Rens, &mut self.random, budget)
            }
            Heuristic::Rins => {
                neighbourhood::search(scene, Neighbourhood::Rins, &mut self.random, budget)
            }
        }
        let (account, has_improved) =
            (&mut self.accounts[heuristic as usize], scene.incumbent.objective() < before);
        account.calls += 1;
        account.successes += u32::from(has_improved);
        account.work += (scene.relaxation.work() - start).max(1000);
        has_improved
    }

    /// The heuristic, if any, whose share of the tree's work has outgrown what it has spent, with a
    /// budget for it. A share follows the heuristic's rate of success.
    pub fn due(&self, scene: &Scene<'_, 'a>, tree_work: u64) -> Option<(Heuristic, u64)> {
        ALL.into_iter().filter(|&heuristic| Self::applies(heuristic, scene)).find_map(|heuristic| {
            let (share, least_budget) = match heuristic {
                Heuristic::Pieces => (0.12, 50_000),
                Heuristic::Dive => (0.15, 200_000),
                Heuristic::Pump => (0.05, 2_000_000),
                Heuristic::Rens => (0.05, 1_000_000),
                Heuristic::Rins => (
                    0.3,
                    if scene.relaxation.problem.has_discrete_columns() {
                        1_000_000
                    } else {
                        3_000_000
                    },
                ),
            };
            let account = self.accounts[heuristic as usize];
            let promise = if scene.incumbent.best.is_none() {
                1.0
            } else {
                (f64::from(2 * account.successes + 3) / f64::from(account.calls + 3))
                    .clamp(0.1, 1.5)
            };
            let credit = ((share * promise * tree_work as f64) as u64).saturating_sub(account.work);
            (credit >= least_budget.max(account.work / u64::from(2 * account.calls + 1)))
                .then_some((heuristic, OVERDRAFT * credit))
        })
    }
}
