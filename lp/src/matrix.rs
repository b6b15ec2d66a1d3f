//! Compressed sparse storage.

/// The rows or the columns of a sparse matrix, one after the other.
#[derive(Clone, Debug)]
pub struct Lines {
    start: Vec<u32>,
    index: Vec<u32>,
    value: Vec<f64>,
}

impl Default for Lines {
    fn default() -> Lines {
        Lines { start: vec![0], index: Vec::new(), value: Vec::new() }
    }
}

impl Lines {
    /// The number of finished lines.
    #[inline]
    pub fn count(&self) -> usize {
        self.start.len() - 1
    }

    /// The number of entries.
    #[inline]
    pub fn nonzeros(&self) -> usize {
        self.index.len()
    }

    /// Removes every line.
    pub fn clear(&mut self) {
        self.start.truncate(1);
        self.index.clear();
        self.value.clear();
    }

    /// Appends an entry to the unfinished line.
    #[inline]
    pub fn push(&mut self, index: usize, value: f64) {
        self.index.push(index as u32);
        self.value.push(value);
    }

    /// Ends the unfinished line.
    #[inline]
    pub fn finish_line(&mut self) {
        self.start.push(self.index.len() as u32);
    }

    /// Appends a whole line.
    pub fn push_line(&mut self, entries: impl IntoIterator<Item = (usize, f64)>) {
        entries.into_iter().for_each(|(index, value)| self.push(index, value));
        self.finish_line();
    }

    /// The indices and values of a line.
    #[inline(always)]
    pub fn slices(&self, line: usize) -> (&[u32], &[f64]) {
        let range = self.start[line] as usize..self.start[line + 1] as usize;
        (&self.index[range.clone()], &self.value[range])
    }

    /// The entries of a line.
    #[inline(always)]
    pub fn line(&self, line: usize) -> impl ExactSizeIterator<Item = (usize, f64)> + Clone + '_ {
        let (indices, values) = self.slices(line);
        indices.iter().zip(values).map(|(&index, &value)| (index as usize, value))
    }

    /// The number of entries in a line.
    #[inline(always)]
    pub fn length(&self, line: usize) -> usize {
        (self.start[line + 1] - self.start[line]) as usize
    }

    /// The product of a line with a dense vector.
    #[inline(always)]
    pub fn dot(&self, line: usize, dense: &[f64]) -> f64 {
        self.line(line).fold(0.0, |sum, (index, value)| sum + value * dense[index])
    }

    pub(crate) fn map_indices(&mut self, renumbered: &[u32]) {
        self.index.iter_mut().for_each(|index| *index = renumbered[*index as usize]);
    }

    /// Becomes the transpose of `other`, whose indices are below `count`.
    pub fn transpose_from(&mut self, other: &Lines, count: usize) {
        self.start.clear();
        self.start.resize(count + 2, 0);
        for &index in &other.index {
            self.start[index as usize + 2] += 1;
        }
        for line in 2..count + 2 {
            self.start[line] += self.start[line - 1];
        }
        self.index.resize(other.nonzeros(), 0);
        self.value.resize(other.nonzeros(), 0.0);
        for line in 0..other.count() {
            for (index, value) in other.line(line) {
                let next = &mut self.start[index + 1];
                self.index[*next as usize] = line as u32;
                self.value[*next as usize] = value;
                *next += 1;
            }
        }
        self.start.pop();
    }
}
