//! Disjoint sets of indices, which can be joined.

pub struct DisjointSets(Vec<usize>);

impl DisjointSets {
    pub fn new(count: usize) -> DisjointSets {
        DisjointSets((0..count).collect())
    }

    /// The least index in the same set.
    pub fn least(&mut self, mut index: usize) -> usize {
        let parents = &mut self.0;
        while parents[index] != index {
            parents[index] = parents[parents[index]];
            index = parents[index];
        }
        index
    }

    pub fn join(&mut self, mut indices: impl Iterator<Item = usize>) {
        let Some(first) = indices.next() else { return };
        for index in indices {
            let [a, b] = [first, index].map(|index| self.least(index));
            self.0[a.max(b)] = a.min(b);
        }
    }
}
