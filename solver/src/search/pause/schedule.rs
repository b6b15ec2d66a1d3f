//! When a running search is saved.

use std::cell::Cell;
use std::time::Duration;

/// The time between checkpoints.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Interval {
    /// A tenth of the time so far, from a second to a minute, and longer if saving would take more
    /// than a fiftieth of the time.
    #[default]
    Growing,
    /// From the end of one to the start of the next.
    Fixed(Duration),
}

impl Interval {
    /// The seconds until the next checkpoint, after so many in all and so many for the last.
    pub fn seconds(self, elapsed: f64, saving: f64) -> f64 {
        match self {
            Interval::Growing => (elapsed / 10.0).clamp(1.0, 60.0).max(50.0 * saving),
            Interval::Fixed(interval) => interval.as_secs_f64(),
        }
    }
}

/// Times are seconds from the start of the solve.
pub struct Schedule {
    interval: Interval,
    next: Cell<f64>,
    begun: Cell<Option<f64>>,
}

impl Schedule {
    pub fn new(interval: Interval) -> Schedule {
        Schedule { interval, next: Cell::new(interval.seconds(0.0, 0.0)), begun: Cell::new(None) }
    }

    pub fn is_due(&self, now: f64) -> bool {
        now >= self.next.get()
    }

    pub fn begin(&self, now: f64) {
        self.begun.set(Some(now));
    }

    /// Whether a state has been made, and waits to be written.
    pub fn has_begun(&self) -> bool {
        self.begun.get().is_some()
    }

    pub fn finish(&self, now: f64) {
        let saving = self.begun.take().map_or(0.0, |begun| now - begun);
        self.next.set(now + self.interval.seconds(now, saving));
    }
}
