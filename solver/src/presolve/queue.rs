//! Indices that wait for a visit.

use std::collections::VecDeque;

/// A first-in first-out queue that holds each index at most once.
#[derive(Clone, Debug)]
pub(super) struct Queue {
    waiting: VecDeque<u32>,
    queued: Vec<bool>,
}

impl Queue {
    /// A queue of all indices below `count`.
    pub fn full(count: usize) -> Queue {
        Queue { waiting: (0..count as u32).collect(), queued: vec![true; count] }
    }

    pub fn len(&self) -> usize {
        self.waiting.len()
    }

    pub fn push(&mut self, index: usize) {
        if !std::mem::replace(&mut self.queued[index], true) {
            self.waiting.push_back(index as u32);
        }
    }

    pub fn pop(&mut self) -> Option<usize> {
        let index = self.waiting.pop_front()? as usize;
        self.queued[index] = false;
        Some(index)
    }
}
