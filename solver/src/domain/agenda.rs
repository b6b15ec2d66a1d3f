//! A queue without repeats.

use std::marker::PhantomData;

use crate::index::Id;

/// A ring with room for every item and one more, so that adding writes first and counts afterwards:
/// whether an item is already listed is a branch that no processor could predict.
#[derive(Clone, Debug)]
pub struct Agenda<I> {
    ring: Box<[u32]>,
    taken: usize,
    added: usize,
    is_listed: Box<[bool]>,
    kind: PhantomData<I>,
}

impl<I: Id> Agenda<I> {
    pub fn new(size: usize) -> Agenda<I> {
        let ring = vec![0; (size + 1).next_power_of_two()].into();
        Agenda { ring, taken: 0, added: 0, is_listed: vec![false; size].into(), kind: PhantomData }
    }

    pub fn full(size: usize) -> Agenda<I> {
        let mut agenda = Agenda::new(size);
        (0..size).for_each(|item| agenda.add(I::new(item)));
        agenda
    }

    #[inline(always)]
    pub fn add(&mut self, item: I) {
        self.add_if(item, true);
    }

    #[inline(always)]
    pub fn add_if(&mut self, item: I, is_due: bool) {
        let is_listed = &mut self.is_listed[item.index()];
        self.ring[self.added & (self.ring.len() - 1)] = item.index() as u32;
        self.added += usize::from(is_due & !*is_listed);
        *is_listed |= is_due;
    }

    #[inline(always)]
    pub fn take(&mut self) -> Option<I> {
        (self.taken < self.added).then(|| {
            let item = self.ring[self.taken & (self.ring.len() - 1)] as usize;
            self.is_listed[item] = false;
            self.taken += 1;
            I::new(item)
        })
    }

    pub fn clear(&mut self) {
        while self.take().is_some() {}
    }
}
