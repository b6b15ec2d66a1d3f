//! A set of small integers that is walked in order, 64 at a time.

/// A set of the numbers below some size.
#[derive(Clone, Debug, Default)]
pub struct BitSet {
    pub(crate) words: Vec<u64>,
}

/// The positions of a word's ones, lowest first.
#[inline(always)]
pub fn bits(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (word != 0).then(|| word.trailing_zeros() as usize);
        word &= word.wrapping_sub(1);
        bit
    })
}

/// Empty words are passed so many at a time, which the compiler does in vectors.
const STRIDE: usize = 8;

#[inline(always)]
fn is_void(words: &[u64; STRIDE]) -> bool {
    words.iter().fold(0, |all, word| all | word) == 0
}

impl BitSet {
    /// The empty set, with room for members below `size`.
    pub fn new(size: usize) -> BitSet {
        BitSet { words: vec![0; size.div_ceil(64)] }
    }

    /// Empties the set and makes room for members below `size`.
    pub fn reset(&mut self, size: usize) {
        self.words.clear();
        self.words.resize(size.div_ceil(64), 0);
    }

    /// Adds a member.
    #[inline(always)]
    pub fn insert(&mut self, member: usize) {
        self.words[member / 64] |= 1 << (member % 64);
    }

    /// Takes a member out.
    #[inline(always)]
    pub fn remove(&mut self, member: usize) {
        self.words[member / 64] &= !(1 << (member % 64));
    }

    /// Whether it holds a number.
    #[inline(always)]
    pub fn contains(&self, member: usize) -> bool {
        self.words[member / 64] >> (member % 64) & 1 == 1
    }

    /// The first word from this one on that holds a member.
    #[inline(always)]
    pub(crate) fn first_word_from(&self, mut word: usize) -> Option<usize> {
        while *self.words.get(word)? == 0 {
            word += 1;
            while self.words[word..].first_chunk().is_some_and(is_void) {
                word += STRIDE;
            }
        }
        Some(word)
    }

    /// The last word before this one that holds a member.
    #[inline(always)]
    pub(crate) fn last_word_before(&self, mut end: usize) -> Option<usize> {
        while self.words[end.checked_sub(1)?] == 0 {
            end -= 1;
            while self.words[..end].last_chunk().is_some_and(is_void) {
                end -= STRIDE;
            }
        }
        Some(end - 1)
    }

    /// Takes every member out.
    pub fn clear(&mut self) {
        self.words.fill(0);
    }

    /// The number of members.
    pub fn count(&self) -> usize {
        self.words.iter().filter(|&&word| word != 0).map(|word| word.count_ones() as usize).sum()
    }

    /// The members in increasing order.
    #[inline(always)]
    pub fn iter(&self) -> impl Iterator<Item = usize> + '_ {
        let words = self.words.iter().enumerate().filter(|entry| *entry.1 != 0);
        words.flat_map(|(index, &word)| bits(word).map(move |bit| index * 64 + bit))
    }

    /// Takes out the members in increasing order.
    #[inline(always)]
    pub fn drain(&mut self, mut visit: impl FnMut(usize)) {
        for (index, word) in self.words.iter_mut().enumerate().filter(|entry| *entry.1 != 0) {
            bits(std::mem::take(word)).for_each(|bit| visit(index * 64 + bit));
        }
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
        for (index, word) in self.words.iter_mut().enumerate().filter(|entry| *entry.1 != 0) {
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
