//! A set of small integers that is walked in order, 64 at a time.

#[derive(Clone, Debug, Default)]
pub struct BitSet {
    pub words: Vec<u64>,
}

impl BitSet {
    /// Empties the set and makes room for members below `size`.
    pub fn reset(&mut self, size: usize) {
        self.words.clear();
        self.words.resize(size.div_ceil(64), 0);
    }

    #[inline(always)]
    pub fn insert(&mut self, member: usize) {
        self.words[member / 64] |= 1 << (member % 64);
    }

    /// Inserts everything below `size`.
    pub fn fill(&mut self, size: usize) {
        self.words[..size / 64].fill(u64::MAX);
        if !size.is_multiple_of(64) {
            self.words[size / 64] |= (1 << (size % 64)) - 1;
        }
    }

    /// Visits the members in increasing order, and drops those for which `keep` is false.
    #[inline(always)]
    pub fn retain(&mut self, mut keep: impl FnMut(usize) -> bool) {
        for (index, word) in self.words.iter_mut().enumerate() {
            let (mut left, mut kept) = (*word, 0);
            while left != 0 {
                let bit = left.trailing_zeros();
                left &= left - 1;
                kept |= u64::from(keep(index * 64 + bit as usize)) << bit;
            }
            *word = kept;
        }
    }
}
