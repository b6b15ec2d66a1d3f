//! The best solution so far, and the cutoff that follows from it. Objectives are minimised.

use std::sync::Arc;

use breakline_model::Model;

use crate::numerics::Units;
use crate::numerics::tolerance::{
    ABSOLUTE_GAP, CLEAN, INTEGRALITY, LEAST_TERMS, RESOLUTION, ROUNDING, SAME, ZERO, slack,
};
use crate::problem::Problem;
use crate::stages::Stages;

/// A solution that has passed the checker.
#[derive(Debug)]
pub struct Solution {
    /// In our units, with the size of its terms.
    pub objective: f64,
    pub terms: f64,
    /// A value per variable of the original model.
    pub values: Vec<f64>,
    /// A value per column of the problem in which it was found.
    pub columns: Vec<f64>,
}

impl Solution {
    pub fn new(model: &Model, units: &Units, values: Vec<f64>, columns: Vec<f64>) -> Solution {
        let objective = &model.objective;
        let terms = objective.terms.iter().map(|&(var, cost)| (cost * values[var.index()]).abs());
        Solution {
            objective: objective.sense.sign() * objective.value(&values) / units.objective,
            terms: (objective.constant.abs() + terms.sum::<f64>()) / units.objective,
            values,
            columns,
        }
    }

    /// The least difference in the objective that is more than rounding.
    pub fn resolution(&self) -> f64 {
        RESOLUTION * (self.terms + LEAST_TERMS)
    }
}

/// What became of values that were offered as a solution.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Offer {
    Taken,
    Refused,
    /// They would be better, and hold only within the tolerances.
    Rough,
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
    absolute_gap: f64,
    /// A gap that is allowed whatever the objective. An excerpt's own says nothing of the whole's.
    pub tolerance: f64,
    /// A base and a step, if every objective of the current problem is the base plus whole steps.
    lattice: Option<(f64, f64)>,
    /// A bound at or above this rules out any improvement at all.
    hopeless: f64,
}

impl Incumbent {
    pub fn new(gap: f64, absolute_gap: f64, cutoff: f64) -> Incumbent {
        // A hair inside the gap, so that rounding cannot leave the reported gap just beyond it.
        // Beyond one, a better solution could raise the cutoff.
        Incumbent {
            best: None,
            cutoff,
            floor: f64::INFINITY,
            fresh: Vec::new(),
            gap: if gap >= 1.0 { 1.0 } else { gap * (1.0 - 1e-6) },
            absolute_gap: 0.99 * absolute_gap,
            tolerance: 0.0,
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
        self.objective() - self.allowed_gap(self.objective())
    }

    pub fn allowed_gap(&self, objective: f64) -> f64 {
        // The user's absolute gap would be a large share of an objective in small units.
        let absolute = self.absolute_gap.min(ABSOLUTE_GAP * objective.abs().max(1.0));
        (self.gap * objective.abs()).max(absolute).max(self.tolerance)
    }

    fn resolution(&self) -> f64 {
        self.best.as_ref().map_or(0.0, |best| best.resolution())
    }

    fn lower_cutoff(&mut self) {
        const MARGIN: f64 = 1e-3;
        let Some(objective) = self.best.as_ref().map(|best| best.objective) else { return };
        let above_next = |(base, step): (f64, f64)| {
            let next = base + step * (((objective - base) / step - INTEGRALITY).ceil() - 1.0);
            next + MARGIN * step + SAME * (next.abs() + base.abs())
        };
        self.hopeless = self
            .hopeless
            .min(objective - self.resolution())
            .min(self.lattice.map_or(objective, above_next));
        self.cutoff = self.cutoff.min(self.within_gap()).min(self.hopeless);
    }

    /// Notes that a part of the search with this bound is given up.
    #[inline]
    pub fn give_up(&mut self, bound: f64) {
        if bound < self.floor && bound < self.hopeless {
            self.floor = bound;
        }
    }

    /// Whether the optimum of an LP in wide arithmetic is the best solution's objective, but for the
    /// rounding of presolve and postsolve.
    pub fn is_reached_by(&self, optimum: f64) -> bool {
        const ROUNDINGS: f64 = 100.0;
        self.objective() - optimum <= ROUNDINGS * self.resolution()
    }

    /// Whether the best solution is proven to be within the gap.
    pub fn is_proven(&self) -> bool {
        self.best.is_some() && self.floor >= self.within_gap().min(self.cutoff)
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
            objective
                < self.objective()
                    - 0.5 * self.resolution().max(1e-3 * self.allowed_gap(objective).min(ZERO))
        } else {
            objective < self.cutoff
        }
    }

    /// Takes a value per column as the best solution, if it is better and passes the checker. Unless
    /// it `is_precise`, it must also hold too well for the tolerances to matter to its objective.
    pub fn offer(
        &mut self,
        columns: &[f64],
        is_precise: bool,
        problem: &Problem,
        stages: &Stages<'_>,
    ) -> Offer {
        /// What a unit of a row is taken to be worth, generously.
        const PRICE: f64 = 1e3;
        let objective = problem.objective(columns);
        if !self.would_improve(objective) {
            return Offer::Refused;
        }
        let mut columns = columns.to_vec();
        problem.settle(&mut columns);
        let violation = problem.violation(&columns);
        if violation > 10.0 * slack(0.0) {
            return Offer::Refused;
        }
        let is_rough =
            violation > CLEAN || PRICE * violation.max(ROUNDING) > self.allowed_gap(objective);
        let Some(values) = (is_precise || !is_rough).then(|| stages.checked(&columns)).flatten()
        else {
            return if is_precise { Offer::Refused } else { Offer::Rough };
        };
        let terms = problem.cost.iter().zip(&columns).map(|(cost, value)| (cost * value).abs());
        let terms = problem.offset.abs() + terms.sum::<f64>();
        let solution = Solution::new(stages.original, stages.units, values, columns);
        let solution = Arc::new(Solution { terms: solution.terms.max(terms), ..solution });
        if !self.adopt(&solution) {
            return Offer::Refused;
        }
        self.fresh.push(solution);
        Offer::Taken
    }
}
