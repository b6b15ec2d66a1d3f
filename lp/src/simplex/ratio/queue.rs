//! The order in which the ratio test meets its breakpoints.

/// Breakpoints by ratio. Most steps end at one of the first few, so a heap is built only later.
#[derive(Clone, Debug, Default)]
pub struct RatioQueue {
    pub items: Vec<(f64, u32)>,
    pub searches: usize,
}

impl RatioQueue {
    const LINEAR_SEARCHES: usize = 6;

    #[inline]
    fn is_heap(&self) -> bool {
        self.searches > Self::LINEAR_SEARCHES
    }

    #[inline]
    pub fn push(&mut self, ratio: f64, index: usize) {
        let mut at = self.items.len();
        self.items.push((ratio, index as u32));
        while self.is_heap() && at > 0 && self.items[(at - 1) / 2].0 > ratio {
            self.items.swap(at, (at - 1) / 2);
            at = (at - 1) / 2;
        }
    }

    fn sift_down(&mut self, mut at: usize) {
        let items = &mut self.items[..];
        while 2 * at + 1 < items.len() {
            let left = 2 * at + 1;
            let child =
                left + usize::from(left + 1 < items.len() && items[left + 1].0 < items[left].0);
            if items[at].0 <= items[child].0 {
                break;
            }
            items.swap(at, child);
            at = child;
        }
    }

    pub fn heapify(&mut self) {
        (0..self.items.len() / 2).rev().for_each(|at| self.sift_down(at));
    }

    /// Removes the first breakpoint, if its ratio is at most `limit`.
    #[inline]
    pub fn pop_within(&mut self, limit: f64) -> Option<usize> {
        self.searches += 1;
        if self.searches == Self::LINEAR_SEARCHES + 1 {
            self.heapify();
        }
        let mut first = (0, self.items.first()?.0);
        if !self.is_heap() {
            for (at, item) in self.items.iter().enumerate() {
                first = if item.0 < first.1 { (at, item.0) } else { first };
            }
        }
        if first.1 > limit {
            return None;
        }
        let index = self.items.swap_remove(first.0).1;
        if self.is_heap() {
            self.sift_down(0);
        }
        Some(index as usize)
    }
}
