//! A linear inequality under construction, with an account of its rounding error.

use super::round::Round;
use crate::numerics::interval::Side;
use crate::numerics::tolerance::{CUT_ROW_ERROR, LAST_DIGIT, SAME};

/// The inequality `terms <= upper` over a round's variables.
pub(super) struct Sum {
    coefficients: Vec<f64>,
    /// Per variable, the total size of what was added; zero when it is not in `support`.
    sizes: Vec<f64>,
    support: Vec<usize>,
    upper: f64,
    upper_size: f64,
    /// What presolve and clipping may have left in the rows that were added.
    error: f64,
}

impl Sum {
    pub fn new(variables: usize) -> Sum {
        let zeros = vec![0.0; variables];
        Sum {
            coefficients: zeros.clone(),
            sizes: zeros,
            support: Vec::new(),
            upper: 0.0,
            upper_size: 0.0,
            error: 0.0,
        }
    }

    pub fn clear(&mut self) {
        for variable in self.support.drain(..) {
            (self.coefficients[variable], self.sizes[variable]) = (0.0, 0.0);
        }
        (self.upper, self.upper_size, self.error) = (0.0, 0.0, 0.0);
    }

    #[inline]
    pub fn add(&mut self, variable: usize, amount: f64) {
        if self.sizes[variable] == 0.0 && amount != 0.0 {
            self.support.push(variable);
        }
        self.sizes[variable] += amount.abs();
        self.coefficients[variable] += amount;
    }

    pub fn add_terms(&mut self, terms: &[(usize, f64)], factor: f64) {
        terms.iter().for_each(|&(variable, value)| self.add(variable, factor * value));
    }

    pub fn add_to_upper(&mut self, amount: f64) {
        self.upper += amount;
        self.upper_size += amount.abs();
    }

    /// Adds a multiple of the equation `activity - slack = 0`.
    pub fn add_row(&mut self, round: &Round<'_>, row: usize, weight: f64) {
        self.add_terms(round.rows[row].terms, weight);
        self.add(round.columns + row, -weight * round.steps[row]);
        if !round.slack(row).integer {
            self.error += weight.abs() * CUT_ROW_ERROR;
        }
    }

    pub fn len(&self) -> usize {
        self.support.len()
    }

    pub fn coefficient(&self, variable: usize) -> f64 {
        self.coefficients[variable]
    }

    /// The variables that have not cancelled out, with their coefficients.
    pub fn terms(&self) -> impl Iterator<Item = (usize, f64)> {
        let kept = self.support.iter().filter(|&&variable| !self.has_cancelled(variable));
        kept.map(|&variable| (variable, self.coefficients[variable]))
    }

    fn has_cancelled(&self, variable: usize) -> bool {
        self.coefficients[variable].abs() <= SAME * self.sizes[variable]
    }

    /// A side for [`Self::terms`], or for their negation, that allows for every rounding error
    /// and for what is left of the cancelled terms.
    pub fn safe_limit(&self, round: &Round<'_>, side: Side) -> f64 {
        let error = |&variable: &usize| {
            let left =
                if self.has_cancelled(variable) { self.coefficients[variable].abs() } else { 0.0 };
            (left + LAST_DIGIT * self.sizes[variable]) * round.variables[variable].reach
        };
        side.sign() * self.upper
            + self.error
            + LAST_DIGIT * self.upper_size
            + self.support.iter().map(error).sum::<f64>()
    }
}
