//! The reasons to stop that come from outside the search.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use crate::{Settings, Status};

#[derive(Debug)]
pub struct Stop {
    start: Instant,
    deadline: Option<Instant>,
    interrupt: Option<Arc<AtomicBool>>,
    is_cancelled: AtomicBool,
}

impl Stop {
    pub fn new(settings: &Settings, start: Instant) -> Stop {
        let deadline = settings.time_limit.and_then(|limit| start.checked_add(limit));
        Stop {
            start,
            deadline,
            interrupt: settings.interrupt.clone(),
            is_cancelled: AtomicBool::new(false),
        }
    }

    pub fn cancel(&self) {
        self.is_cancelled.store(true, Ordering::Relaxed);
    }

    pub fn reason(&self) -> Option<Status> {
        if self.is_cancelled.load(Ordering::Relaxed)
            || self.interrupt.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed))
        {
            return Some(Status::Interrupted);
        }
        self.deadline
            .is_some_and(|deadline| Instant::now() >= deadline)
            .then_some(Status::TimeLimit)
    }

    pub fn is_due(&self) -> bool {
        self.reason().is_some()
    }

    pub fn seconds(&self) -> f64 {
        self.start.elapsed().as_secs_f64()
    }
}
