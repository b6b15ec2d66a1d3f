//! The best solution so far, and the cutoff that follows from it. Objectives are minimised.

use std::sync::Arc;

use crate::problem::Problem;
use crate::stages::Stages;
use crate::tolerance::{ABSOLUTE_GAP, INTEGRALITY, LP_ACCURACY, ROUNDING, slack};

/// A solution that has passed the checker.
#[derive(Debug)]
pub struct Solution {
    pub objective: f64,
    /// A value per variable of the original model.
    pub values: Vec<f64>,
    /// A value per column of the problem in which it was found.
    pub columns: Vec<f64>,
}

#[derive(Clone, Debug)]
pub struct Incumbent {
    pub best: Option<Arc<Solution>>,
    /// A part of the search with this bound or more is given up.
    pub cutoff: f64,
    /// The least bound of any part that was given up.
    pub floor: f64,
    /// The improvements that have not been reported yet.
    pub fresh: Vec<Arc<Solution>>,
    gap: f64,
    /// A base and a step, if every objective of the current problem is the base plus whole steps.
    lattice: Option<(f64, f64)>,
    /// A bound at or above this rules out any improvement at all.
    hopeless: f64,
}

impl Incumbent {
    pub fn new(gap: f64, cutoff: f64) -> Incumbent {
        // A hair inside the gap, so that rounding cannot leave the reported gap just beyond it.
        // Beyond one, a better solution could raise the cutoff.
        Incumbent {
            best: None,
            cutoff,
            floor: f64::INFINITY,
            fresh: Vec::new(),
            gap: if gap >= 1.0 { 1.0 } else { gap * (1.0 - 1e-6) },
            lattice: None,
            hopeless: f64::INFINITY,
        }
    }

    #[inline]
    pub fn objective(&self) -> f64 {
        self.best.as_ref().map_or(f64::INFINITY, |best| best.objective)
    }

    /// Takes note of the problem that the search goes on with.
    pub fn enter(&mut self, problem: &Problem) {
        self.lattice = problem.objective_step().map(|step| (problem.offset, step));
        self.lower_cutoff();
    }

    fn within_gap(&self) -> f64 {
        self.objective() - (self.gap * self.objective().abs()).max(0.99 * ABSOLUTE_GAP)
    }

    fn lower_cutoff(&mut self) {
        const MARGIN: f64 = 1e-3;
        let Some(objective) = self.best.as_ref().map(|best| best.objective) else { return };
        let above_next = |(base, step): (f64, f64)| {
            let next = base + step * (((objective - base) / step - INTEGRALITY).ceil() - 1.0);
            next + MARGIN * step + ABSOLUTE_GAP * next.abs()
        };
        self.hopeless =
            self.hopeless.min(objective).min(self.lattice.map_or(objective, above_next));
        self.cutoff = self.cutoff.min(self.within_gap()).min(self.hopeless);
    }

    /// Notes that a part of the search with this bound is given up.
    #[inline]
    pub fn give_up(&mut self, bound: f64) {
        if bound < self.floor && bound < self.hopeless {
            self.floor = bound;
        }
    }

    /// Whether a bound differs from the best solution's objective by no more than the LP's accuracy.
    pub fn is_reached_by(&self, bound: f64) -> bool {
        self.best.is_some()
            && self.objective() - bound
                <= LP_ACCURACY * (1.0 + bound.abs().min(self.objective().abs()))
    }

    /// Whether the best solution is proven to be within the gap.
    pub fn is_proven(&self) -> bool {
        self.best.is_some()
            && self.floor
                >= self.within_gap() - ROUNDING * self.floor.abs().min(self.objective().abs())
    }

    /// Takes a solution that was checked elsewhere, if it is better.
    pub fn adopt(&mut self, solution: &Arc<Solution>) -> bool {
        let is_better = solution.objective < self.objective();
        if is_better {
            self.best = Some(solution.clone());
            self.lower_cutoff();
        }
        is_better
    }

    /// Whether a solution with this objective would be worth checking.
    #[inline]
    pub fn would_improve(&self, objective: f64) -> bool {
        if self.best.is_some() {
            objective < self.objective() - 0.1 * ABSOLUTE_GAP * (1.0 + 1e-3 * objective.abs())
        } else {
            objective < self.cutoff
        }
    }

    /// Takes a value per column as the best solution, if it is better and passes the checker.
    pub fn offer(&mut self, columns: &[f64], problem: &Problem, stages: &Stages<'_>) -> bool {
        if !self.would_improve(problem.objective(columns)) || !satisfies_rows(columns, problem) {
            return false;
        }
        let Some(values) = stages.checked(columns) else { return false };
        let objective = &stages.original.objective;
        let solution = Arc::new(Solution {
            objective: objective.sense.sign() * objective.value(&values),
            values,
            columns: columns.to_vec(),
        });
        let is_better = self.adopt(&solution);
        self.fresh.extend(is_better.then_some(solution));
        is_better
    }
}

/// A quick look before the checker's, which has to postsolve first.
pub fn satisfies_rows(columns: &[f64], problem: &Problem) -> bool {
    problem.sides.iter().enumerate().all(|(row, &[lower, upper])| {
        let terms = problem.rows.line(row).map(|(column, entry)| entry * columns[column]);
        let (activity, magnitude) =
            terms.fold((0.0, 0.0), |(sum, size), term: f64| (sum + term, size + term.abs()));
        activity >= lower - slack(10.0 * magnitude) && activity <= upper + slack(10.0 * magnitude)
    })
}
