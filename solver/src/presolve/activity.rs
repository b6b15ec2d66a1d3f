//! The least value of a sum of bounded terms, kept up to date as terms come and go.
//!
//! The sum is compensated (Knuth's two-sum), so taking a huge term out leaves no trace of it.

use crate::numerics::tolerance::LAST_DIGIT;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Least {
    sum: f64,
    correction: f64,
    noise: f64,
    unbounded: i32,
}

impl Least {
    /// Adds (`count` 1) or takes out (`count` -1) a term, known to within `noise`.
    pub fn account(&mut self, term: f64, noise: f64, count: i32) {
        if term == f64::NEG_INFINITY {
            self.unbounded += count;
            return;
        }
        self.noise += f64::from(count) * (noise + LAST_DIGIT * term.abs());
        let term = f64::from(count) * term;
        let sum = self.sum + term;
        let absorbed = sum - self.sum;
        self.correction += (self.sum - (sum - absorbed)) + (term - absorbed);
        self.sum = sum;
    }

    pub fn total(&self) -> f64 {
        if self.unbounded > 0 { f64::NEG_INFINITY } else { self.sum + self.correction }
    }

    /// The total of all terms but this one.
    pub fn without(&self, term: f64) -> f64 {
        match (self.unbounded, term == f64::NEG_INFINITY) {
            (0, _) => (self.sum - term) + self.correction,
            (1, true) => self.sum + self.correction,
            _ => f64::NEG_INFINITY,
        }
    }

    /// Whether [`Self::without`] is finite for some term.
    pub fn bounds_a_term(&self) -> bool {
        self.unbounded <= 1
    }

    pub fn noise(&self) -> f64 {
        self.noise.max(0.0)
    }
}
