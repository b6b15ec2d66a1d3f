//! Ways to find solutions before the tree does, and the schedule that shares effort among them.

mod dive;
mod environment;
mod neighbourhood;
mod pieces;
mod polish;
mod pump;
mod rounding;

pub use environment::Environment;
pub use neighbourhood::{complete_start, search_near_zero};
pub use pieces::descend_from;
pub use polish::polish;
use rounding::Locks;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use crate::branching::Candidates;
use crate::relaxation::Relaxation;
use neighbourhood::Neighbourhood;

/// A heuristic may spend this many times its credit, since most calls end well within their budget.
const OVERDRAFT: u64 = 3;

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
    candidates: Candidates,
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
            candidates: Candidates::default(),
            random: ChaCha8Rng::seed_from_u64(seed),
        }
    }

    /// Gives a thread its own random choices.
    pub fn use_stream(&mut self, stream: u64) {
        self.random.set_stream(stream);
    }

    /// Each heuristic's calls, successes and work, for a checkpoint.
    pub fn experience(&self) -> Vec<[u64; 3]> {
        self.accounts.iter().map(|it| [it.calls.into(), it.successes.into(), it.work]).collect()
    }

    pub fn recall(&mut self, experience: &[[u64; 3]], most_work: u64) {
        for (account, &[calls, successes, work]) in self.accounts.iter_mut().zip(experience) {
            let [calls, successes] = [calls, successes].map(|count| count.min(1 << 24) as u32);
            *account = Account { calls, successes, work: work.min(most_work) };
        }
    }

    /// Effort spent in all heuristics.
    pub fn work(&self) -> u64 {
        self.accounts.iter().map(|account| account.work).sum()
    }

    fn applies(heuristic: Heuristic, environment: &Environment<'_, 'a>) -> bool {
        let (problem, has_solution) =
            (&environment.relaxation.problem, environment.incumbent.best.is_some());
        match heuristic {
            Heuristic::Pieces => !problem.blocks.is_empty(),
            Heuristic::Dive => {
                !has_solution || problem.has_discrete_columns() || environment.relaxation.cuts() > 0
            }
            Heuristic::Pump => {
                !problem.integers.is_empty() && !has_solution && !environment.context.is_light()
            }
            Heuristic::Rens => !environment.context.is_light(),
            Heuristic::Rins => !environment.context.is_light() && has_solution,
        }
    }

    /// Runs a heuristic, if it applies, for about `budget` units of work. Returns whether it found
    /// a better solution.
    pub fn run(
        &mut self,
        heuristic: Heuristic,
        environment: &mut Environment<'_, 'a>,
        budget: u64,
    ) -> bool {
        if !Self::applies(heuristic, environment) || environment.context.stop.is_due() {
            return false;
        }
        let (start, before, turn) = (
            environment.relaxation.work(),
            environment.incumbent.objective(),
            self.accounts[heuristic as usize].calls,
        );
        match heuristic {
            Heuristic::Pieces => {
                pieces::search(environment, &mut self.plain, &mut self.searched_from, budget)
            }
            Heuristic::Dive => {
                dive::dive(environment, &mut self.candidates, &self.locks, turn, budget)
            }
            Heuristic::Pump => pump::pump(environment, &mut self.plain, &mut self.random, budget),
            Heuristic::Rens => {
                neighbourhood::search(environment, Neighbourhood::Rens, &mut self.random, budget)
            }
            Heuristic::Rins => {
                neighbourhood::search(environment, Neighbourhood::Rins, &mut self.random, budget)
            }
        }
        let (account, has_improved) =
            (&mut self.accounts[heuristic as usize], environment.incumbent.objective() < before);
        account.calls += 1;
        account.successes += u32::from(has_improved);
        account.work += (environment.relaxation.work() - start).max(1000);
        has_improved
    }

    /// The heuristic, if any, whose share of the tree's work has outgrown what it has spent, with a
    /// budget for it. A share follows the heuristic's rate of success.
    pub fn due(
        &self,
        environment: &Environment<'_, 'a>,
        tree_work: u64,
    ) -> Option<(Heuristic, u64)> {
        ALL.into_iter().filter(|&heuristic| Self::applies(heuristic, environment)).find_map(
            |heuristic| {
                let (share, least_budget) = match heuristic {
                    // With nothing but functions, every node's projection does much the same.
                    Heuristic::Pieces
                        if environment.incumbent.best.is_some()
                            && !environment.relaxation.problem.has_discrete_columns() =>
                    {
                        (0.05, 50_000)
                    }
                    Heuristic::Pieces => (0.12, 50_000),
                    Heuristic::Dive => (0.15, 200_000),
                    Heuristic::Pump => (0.05, 2_000_000),
                    Heuristic::Rens => (0.05, 1_000_000),
                    Heuristic::Rins => (
                        0.3,
                        if environment.relaxation.problem.has_discrete_columns() {
                            1_000_000
                        } else {
                            3_000_000
                        },
                    ),
                };
                let account = self.accounts[heuristic as usize];
                let promise = if environment.incumbent.best.is_none() {
                    1.0
                } else {
                    (f64::from(2 * account.successes + 3) / f64::from(account.calls + 3))
                        .clamp(0.1, 1.5)
                };
                let credit =
                    ((share * promise * tree_work as f64) as u64).saturating_sub(account.work);
                (credit >= least_budget.max(account.work / u64::from(2 * account.calls + 1)))
                    .then_some((heuristic, OVERDRAFT * credit))
            },
        )
    }
}
