//! Tells a cycle from a long solve. Perturbation breaks most cycles, but not one in which the duals have
//! grown so large that it is lost in their rounding, as on a program that is infeasible by a hair.

use crate::tolerance::ROUNDING;

pub struct Watchdog {
    next_look: u64,
    interval: u64,
    best: f64,
}

impl Watchdog {
    /// For a solve that begins after so many `pivots`, on so many rows and blocks.
    pub fn new(pivots: u64, size: usize) -> Watchdog {
        let interval = 1000 + 10 * size as u64;
        Watchdog { next_look: pivots + interval, interval, best: f64::MIN }
    }

    /// Whether a whole interval has passed without a rise of the dual objective.
    #[inline]
    pub fn barks(&mut self, pivots: u64, objective: f64) -> bool {
        if pivots < self.next_look {
            return false;
        }
        let has_risen = objective > self.best + ROUNDING * self.best.abs();
        (self.next_look, self.best) = (pivots + self.interval, objective);
        !has_risen
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn first_bark(objective: impl Fn(f64) -> f64) -> Option<u64> {
        let mut watchdog = Watchdog::new(0, 100);
        (0..100_000).find(|&pivots| watchdog.barks(pivots, objective(pivots as f64)))
    }

    #[test]
    fn a_cycle_at_a_huge_objective_ends_and_a_slow_rise_goes_on() {
        assert_eq!(first_bark(|pivots| 1.5e17 + 32.0 * (pivots % 7.0)), Some(4000));
        assert_eq!(first_bark(|_| f64::NAN), Some(2000));
        assert_eq!(first_bark(|pivots| -3e4 + 1e-9 * pivots), None);
    }
}
