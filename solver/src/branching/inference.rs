//! What propagation deduces from a branch. It decides where the bound says little (Achterberg 2007).

use super::{Descent, Pseudocosts};
use crate::constraints::Candidate;
use crate::problem::Problem;

/// A branch with the usual deductions is credited this share of the mean gain. Among functions, which
/// move many bounds by little, it only breaks ties.
const WORTH: f64 = 0.1;
const WORTH_AMONG_FUNCTIONS: f64 = 1e-4;

#[derive(Clone, Copy, Debug, Default)]
struct Tally {
    deductions: f32,
    count: f32,
}

#[derive(Clone, Debug)]
pub struct Inference {
    /// Per subject and child. Empty where functions are mere costs and propagate next to nothing.
    tallies: Vec<[Tally; 2]>,
    total: Tally,
    worth: f64,
}

impl Tally {
    fn add(&mut self, deductions: usize) {
        const MEMORY: f32 = 0.999;
        self.deductions = MEMORY * self.deductions + deductions as f32;
        self.count = MEMORY * self.count + 1.0;
    }

    fn mean(self) -> f64 {
        f64::from((1.0 + self.deductions) / self.count)
    }
}

impl Inference {
    pub fn new(problem: &Problem, pseudocosts: &Pseudocosts) -> Inference {
        let is_of_use = problem.has_discrete_columns() || problem.has_outputs_in_equations();
        let count = if is_of_use { pseudocosts.count() } else { 0 };
        Inference {
            tallies: vec![Default::default(); count],
            total: Tally::default(),
            worth: if problem.blocks.is_empty() { WORTH } else { WORTH_AMONG_FUNCTIONS },
        }
    }

    #[inline]
    pub fn record(&mut self, descent: Descent, deductions: usize, pseudocosts: &Pseudocosts) {
        if let Some(own) = self.tallies.get_mut(pseudocosts.index(descent.subject)) {
            own[usize::from(descent.child)].add(deductions);
            self.total.add(deductions);
        }
    }

    /// A candidate's gains, with the credit for its deductions.
    #[inline]
    pub fn credited(
        &self,
        gains: [f64; 2],
        candidate: &Candidate,
        pseudocosts: &Pseudocosts,
    ) -> [f64; 2] {
        if self.total.count == 0.0 {
            return gains;
        }
        let (own, unit) = (
            self.tallies[pseudocosts.index(candidate.subject)],
            self.worth * pseudocosts.mean_gain(),
        );
        let share =
            |tally: Tally| if tally.count > 0.0 { tally.mean() / self.total.mean() } else { 1.0 };
        [0, 1].map(|child| gains[child] + unit * share(own[child]))
    }
}
