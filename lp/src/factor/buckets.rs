//! Rows or columns grouped by their number of entries, in doubly linked lists.

const NONE: u32 = u32::MAX;

#[derive(Clone, Debug, Default)]
pub struct Buckets {
    first: Vec<u32>,
    next: Vec<u32>,
    previous: Vec<u32>,
}

impl Buckets {
    pub fn reset(&mut self, size: usize) {
        self.first.clear();
        self.first.resize(size + 1, NONE);
        self.next.resize(size, NONE);
        self.previous.resize(size, NONE);
    }

    #[inline]
    pub fn insert(&mut self, item: usize, count: usize) {
        let next = std::mem::replace(&mut self.first[count], item as u32);
        (self.next[item], self.previous[item]) = (next, NONE);
        if next != NONE {
            self.previous[next as usize] = item as u32;
        }
    }

    #[inline]
    pub fn remove(&mut self, item: usize, count: usize) {
        let (next, previous) = (self.next[item], self.previous[item]);
        match previous {
            NONE => self.first[count] = next,
            _ => self.next[previous as usize] = next,
        }
        if next != NONE {
            self.previous[next as usize] = previous;
        }
    }

    #[inline]
    pub fn with_count(&self, count: usize) -> impl Iterator<Item = usize> + '_ {
        let present = |item: u32| (item != NONE).then_some(item as usize);
        std::iter::successors(present(self.first[count]), move |&item| present(self.next[item]))
    }
}
