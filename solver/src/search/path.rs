//! What the ancestors of open nodes have changed, shared among their descendants and the threads.

use std::sync::Arc;

use crate::domain::Change;

/// What the allocator adds to each block, roughly.
pub const ALLOCATION: usize = 16;
/// The most spare records of a kind that are kept for later nodes.
pub const MOST_SPARES: usize = 256;
/// Paths have room for a power of two of changes. Those with more are too rare to keep.
const SIZES: usize = 12;

/// A node that has been split, with what it changed in its parent's domain.
#[derive(Debug)]
pub struct Path {
    pub parent: Option<Arc<Path>>,
    pub changes: Vec<Change>,
    pub id: u64,
    pub depth: u32,
}

impl Path {
    fn bytes(&self) -> isize {
        let changes = self.changes.capacity() * size_of::<Change>();
        (size_of::<Path>() + 16 + changes + 2 * ALLOCATION) as isize
    }
}

impl Drop for Path {
    /// Unlinks a long line of ancestors without recursion.
    fn drop(&mut self) {
        while let Some(mut parent) = self.parent.take().and_then(Arc::into_inner) {
            self.parent = parent.parent.take();
        }
    }
}

/// Makes paths out of those that are no longer needed, so that only a growing tree allocates.
#[derive(Debug, Default)]
pub struct PathStore {
    spares: [Vec<Arc<Path>>; SIZES],
    /// Memory taken less memory freed here.
    pub bytes: isize,
}

fn size_class(changes: usize) -> usize {
    changes.max(2).next_power_of_two().ilog2() as usize
}

impl PathStore {
    pub fn make(
        &mut self,
        parent: Option<Arc<Path>>,
        id: u64,
        changes: impl ExactSizeIterator<Item = Change>,
    ) -> Arc<Path> {
        let class = size_class(changes.len());
        let mut shared = self.spares.get_mut(class).and_then(Vec::pop).unwrap_or_else(|| {
            Arc::new(Path { parent: None, changes: Vec::with_capacity(1 << class), id, depth: 0 })
        });
        let path = Arc::get_mut(&mut shared).expect("nothing else holds a spare path");
        (path.id, path.depth) = (id, parent.as_ref().map_or(0, |parent| parent.depth + 1));
        path.parent = parent;
        path.changes.clear();
        path.changes.extend(changes);
        self.bytes += path.bytes();
        shared
    }

    /// Lets go of a path, and of the ancestors that only it held.
    #[inline]
    pub fn release(&mut self, path: Arc<Path>) {
        let mut next = Some(path);
        while let Some(mut shared) = next.take() {
            let spares = self.spares.get_mut(size_class(shared.changes.len()));
            if let Some(spares) = spares.filter(|spares| spares.len() < MOST_SPARES)
                && Arc::strong_count(&shared) == 1
                && let Some(path) = Arc::get_mut(&mut shared)
            {
                self.bytes -= path.bytes();
                next = path.parent.take();
                spares.push(shared);
            } else if let Some(mut path) = Arc::into_inner(shared) {
                self.bytes -= path.bytes();
                next = path.parent.take();
            }
        }
    }
}
