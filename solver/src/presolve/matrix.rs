//! A sparse matrix whose entries come and go in constant time. Each is linked into its row and
//! its column, in the order of insertion.

const NONE: u32 = u32::MAX;
const ROW: usize = 0;
const COLUMN: usize = 1;

/// A copy of one nonzero.
#[derive(Clone, Copy, Debug)]
pub(super) struct Entry {
    id: u32,
    pub row: usize,
    pub column: usize,
    pub value: f64,
}

struct Nonzero {
    value: f64,
    line: [u32; 2],
    previous: [u32; 2],
    next: [u32; 2],
}

#[derive(Clone, Copy)]
struct Line {
    first: u32,
    last: u32,
    len: u32,
}

pub(super) struct Matrix {
    nodes: Vec<Nonzero>,
    lines: [Vec<Line>; 2],
}

impl Matrix {
    pub fn new(rows: usize, columns: usize, capacity: usize) -> Matrix {
        let empty = Line { first: NONE, last: NONE, len: 0 };
        Matrix {
            nodes: Vec::with_capacity(capacity),
            lines: [vec![empty; rows], vec![empty; columns]],
        }
    }

    pub fn row_len(&self, row: usize) -> usize {
        self.lines[ROW][row].len as usize
    }

    pub fn column_len(&self, column: usize) -> usize {
        self.lines[COLUMN][column].len as usize
    }

    pub fn row(&self, row: usize) -> impl Iterator<Item = Entry> + Clone {
        self.walk::<ROW>(row)
    }

    pub fn column(&self, column: usize) -> impl Iterator<Item = Entry> + Clone {
        self.walk::<COLUMN>(column)
    }

    fn walk<const AXIS: usize>(&self, line: usize) -> impl Iterator<Item = Entry> + Clone {
        let mut next = self.lines[AXIS][line].first;
        std::iter::from_fn(move || {
            let node = self.nodes.get(next as usize)?;
            let id = std::mem::replace(&mut next, node.next[AXIS]);
            let [row, column] = node.line.map(|index| index as usize);
            Some(Entry { id, row, column, value: node.value })
        })
    }

    /// Searches the shorter of the row and the column.
    pub fn find(&self, row: usize, column: usize) -> Option<Entry> {
        if self.row_len(row) < self.column_len(column) {
            self.row(row).find(|entry| entry.column == column)
        } else {
            self.column(column).find(|entry| entry.row == row)
        }
    }

    pub fn insert(&mut self, row: usize, column: usize, value: f64) -> Entry {
        let id = self.nodes.len() as u32;
        let mut previous = [NONE; 2];
        for (axis, index) in [(ROW, row), (COLUMN, column)] {
            let line = &mut self.lines[axis][index];
            previous[axis] = std::mem::replace(&mut line.last, id);
            line.len += 1;
            match self.nodes.get_mut(previous[axis] as usize) {
                Some(node) => node.next[axis] = id,
                None => line.first = id,
            }
        }
        let line = [row as u32, column as u32];
        self.nodes.push(Nonzero { value, line, previous, next: [NONE; 2] });
        Entry { id, row, column, value }
    }

    pub fn set(&mut self, entry: Entry, value: f64) -> Entry {
        self.nodes[entry.id as usize].value = value;
        Entry { value, ..entry }
    }

    pub fn remove(&mut self, entry: Entry) {
        let Nonzero { line, previous, next, .. } = self.nodes[entry.id as usize];
        for axis in [ROW, COLUMN] {
            let line = &mut self.lines[axis][line[axis] as usize];
            line.len -= 1;
            match self.nodes.get_mut(previous[axis] as usize) {
                Some(node) => node.next[axis] = next[axis],
                None => line.first = next[axis],
            }
            match self.nodes.get_mut(next[axis] as usize) {
                Some(node) => node.previous[axis] = previous[axis],
                None => line.last = previous[axis],
            }
        }
    }

    /// Removes and returns the first entry of a row.
    pub fn pop_from_row(&mut self, row: usize) -> Option<Entry> {
        let entry = self.row(row).next()?;
        self.remove(entry);
        Some(entry)
    }
}
