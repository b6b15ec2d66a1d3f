//! Containers that keep detection linear and free of small allocations.

use std::ops::Index;

/// A list of lists in one array.
#[derive(Clone, Debug)]
pub(super) struct Lists<T> {
    starts: Vec<usize>,
    items: Vec<T>,
}

impl<T> Default for Lists<T> {
    fn default() -> Self {
        Lists { starts: vec![0], items: Vec::new() }
    }
}

impl<T> Lists<T> {
    /// Sorts `(list, item)` pairs into `count` lists, keeping their order.
    pub fn grouped(count: usize, pairs: impl Iterator<Item = (usize, T)> + Clone) -> Self
    where
        T: Copy + Default,
    {
        let mut starts = vec![0; count + 2];
        pairs.clone().for_each(|(list, _)| starts[list + 2] += 1);
        for list in 2..starts.len() {
            starts[list] += starts[list - 1];
        }
        let mut items = vec![T::default(); starts[count + 1]];
        pairs.for_each(|(list, item)| {
            items[starts[list + 1]] = item;
            starts[list + 1] += 1;
        });
        starts.pop();
        Lists { starts, items }
    }

    /// Appends a list and gives its position.
    pub fn push(&mut self, list: impl IntoIterator<Item = T>) -> usize {
        self.items.extend(list);
        self.starts.push(self.items.len());
        self.len() - 1
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn iter(&self) -> impl Iterator<Item = &[T]> {
        self.starts.windows(2).map(|ends| &self.items[ends[0]..ends[1]])
    }

    /// All lists, one after another.
    pub fn items(&self) -> &[T] {
        &self.items
    }
}

impl<T> Index<usize> for Lists<T> {
    type Output = [T];

    fn index(&self, list: usize) -> &[T] {
        &self.items[self.starts[list]..self.starts[list + 1]]
    }
}

/// A number for some rows or columns, cleared in time proportional to how many have one.
pub(super) struct Marks {
    values: Vec<u32>,
    marked: Vec<usize>,
}

impl Marks {
    const NONE: u32 = u32::MAX;

    pub fn new(size: usize) -> Marks {
        Marks { values: vec![Marks::NONE; size], marked: Vec::new() }
    }

    pub fn get(&self, key: usize) -> Option<usize> {
        Some(self.values[key]).filter(|&value| value != Marks::NONE).map(|value| value as usize)
    }

    pub fn set(&mut self, key: usize, value: usize) {
        if std::mem::replace(&mut self.values[key], value as u32) == Marks::NONE {
            self.marked.push(key);
        }
    }

    pub fn increment(&mut self, key: usize) {
        self.set(key, self.get(key).unwrap_or(0) + 1);
    }

    /// The keys with a number, in the order in which they got one.
    pub fn marked(&self) -> &[usize] {
        &self.marked
    }

    pub fn clear(&mut self) {
        for key in self.marked.drain(..) {
            self.values[key] = Marks::NONE;
        }
    }
}
