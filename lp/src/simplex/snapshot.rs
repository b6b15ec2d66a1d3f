//! Saving a basis, and going back to it by exchanging only the members that differ.

use super::basis::{Basic, Edge};
use super::{Place, Simplex, Stale};
use crate::tolerance::PIVOT_DOUBTFUL;

const EDGE: u32 = 1 << 31;
const GHOST: u32 = 1 << 30;
const NONE: u32 = u32::MAX;

/// A basis, valid for as long as the rows stay the same.
#[derive(Clone, Debug, Default)]
pub struct Snapshot {
    /// Per position, its steepest-edge weight and then a variable, or a flagged block and two
    /// points. After these, the variables at an upper bound that their reduced cost does not imply.
    words: Vec<u32>,
}

impl Snapshot {
    /// The memory it holds.
    pub fn bytes(&self) -> usize {
        4 * self.words.capacity()
    }

    /// The same basis for a program with these many rows whose points are numbered differently, if
    /// `renumbered` (of a block and a point) has a number for each point in it.
    pub fn with_points(
        mut self,
        rows: usize,
        renumbered: impl Fn(usize, usize) -> Option<usize>,
    ) -> Option<Snapshot> {
        let mut at = 0;
        for _ in 0..rows {
            let head = self.words[at + 1];
            let points = if head & EDGE == 0 { 0 } else { 2 };
            for point in &mut self.words[at + 2..at + 2 + points] {
                *point = renumbered((head & !(EDGE | GHOST)) as usize, *point as usize)? as u32;
            }
            at += 2 + points;
        }
        Some(self)
    }
}

#[derive(Clone, Debug, Default)]
pub struct Matching {
    /// Each wanted member with its weight and, once found, its position.
    wanted: Vec<(Basic, f32, u32)>,
    is_kept: Vec<bool>,
    /// Per block, a list through `next` of the positions that hold its edges.
    first: Vec<u32>,
    next: Vec<u32>,
}

impl Simplex {
    /// Saves the basis into `snapshot`, reusing its memory.
    pub fn save(&self, snapshot: &mut Snapshot) {
        let words = &mut snapshot.words;
        words.clear();
        words.reserve_exact(self.row_count() * if self.blocks.is_empty() { 2 } else { 4 });
        for (member, standing) in self.basis.members.iter().zip(&self.basis.standings) {
            let weight = (standing.weight.min(1e30) as f32).to_bits();
            match *member {
                Basic::Variable(variable) => words.extend([weight, variable]),
                Basic::Edge(edge) => words.extend([weight, EDGE | edge.block, edge.from, edge.to]),
                Basic::Ghost(edge) => {
                    words.extend([weight, EDGE | GHOST | edge.block, edge.from, edge.to])
                }
            }
        }
        let (variables, first) = (&self.variables, self.first_plain());
        let is_tied = |&variable: &usize| {
            variables.place[variable] == Place::Upper
                && variables.reduced[variable] >= -variables.dual_tolerance[variable]
        };
        words
            .extend((first..variables.place.len()).filter(is_tied).map(|variable| variable as u32));
    }

    /// Goes back to a saved basis. Bounds and regions stay as they are.
    pub fn restore(&mut self, snapshot: &Snapshot) {
        let mut matching = std::mem::take(&mut self.buffers.matching);
        let at_upper = self.decode(snapshot, &mut matching);
        let missing = self.match_members(&mut matching);
        self.stale = self.stale.max(Stale::Values);
        // An exchange costs about as much as a pivot does in the factors, and wears them.
        let affordable = if self.factor.is_dense() { self.row_count() } else { 10 };
        if missing > affordable || self.factor.is_worn() {
            self.stale = Stale::Factor;
        }
        for (member, _, position) in matching.wanted.iter_mut().filter(|wanted| wanted.2 == NONE) {
            *position = self.make_room(*member, &matching.is_kept) as u32;
            matching.is_kept[*position as usize] = true;
        }
        let first = self.first_plain();
        for place in self.variables.place[first..]
            .iter_mut()
            .filter(|place| matches!(place, Place::Basic | Place::Upper))
        {
            *place = Place::Lower;
        }
        at_upper
            .iter()
            .for_each(|&variable| self.variables.place[variable as usize] = Place::Upper);
        self.crowded_blocks.clear();
        for &member in &self.basis.members {
            if let Basic::Edge(edge) = member {
                self.blocks[edge.block as usize].basics.clear();
            }
        }
        for &(member, weight, position) in &matching.wanted {
            if let Basic::Edge(edge) = member {
                self.blocks[edge.block as usize].adopt_key(edge.from);
            }
            self.install(position as usize, member);
            self.basis.standings[position as usize].weight = f64::from(weight);
        }
        self.work += 40 * self.row_count() as u64;
        self.is_cold = false;
        self.buffers.matching = matching;
    }

    /// Lists the wanted members, and returns the rest of the snapshot.
    fn decode<'a>(&self, snapshot: &'a Snapshot, matching: &mut Matching) -> &'a [u32] {
        let mut words = &snapshot.words[..];
        matching.wanted.clear();
        for _ in 0..self.row_count() {
            let (weight, head) = (f32::from_bits(words[0]), words[1]);
            let (member, used) = if head & EDGE == 0 {
                (Basic::Variable(head), 2)
            } else {
                let (block, from, to) = (head & !(EDGE | GHOST), words[2], words[3]);
                let edge =
                    Edge { block, from, to, length: self.blocks[block as usize].length(from, to) };
                (if head & GHOST == 0 { Basic::Edge(edge) } else { Basic::Ghost(edge) }, 4)
            };
            matching.wanted.push((member, weight, NONE));
            words = &words[used..];
        }
        words
    }

    /// Finds the wanted members whose columns are in the basis. Returns the number of the others.
    fn match_members(&self, matching: &mut Matching) -> usize {
        let Matching { wanted, is_kept, first, next } = matching;
        is_kept.clear();
        is_kept.resize(self.row_count(), false);
        next.resize(self.row_count(), NONE);
        first.clear();
        first.resize(self.blocks.len(), NONE);
        for (position, member) in self.basis.members.iter().enumerate() {
            if let Basic::Edge(edge) | Basic::Ghost(edge) = member {
                next[position] =
                    std::mem::replace(&mut first[edge.block as usize], position as u32);
            }
        }
        let mut missing = 0;
        for (member, _, position) in wanted {
            match *member {
                Basic::Variable(variable)
                    if self.variables.place[variable as usize] == Place::Basic =>
                {
                    *position = self.variables.home[variable as usize];
                }
                Basic::Variable(_) => {}
                Basic::Edge(edge) | Basic::Ghost(edge) => {
                    *position = first[edge.block as usize];
                    while *position != NONE && self.edge_at(*position) != edge {
                        *position = next[*position as usize];
                    }
                }
            }
            match is_kept.get_mut(*position as usize) {
                Some(kept) => *kept = true,
                None => missing += 1,
            }
        }
        missing
    }

    /// Chooses a position that is not kept for a new member, and updates the factors if they are to last.
    fn make_room(&mut self, member: Basic, is_kept: &[bool]) -> usize {
        if self.stale != Stale::Factor {
            self.solve_entering(member);
            let open = self
                .buffers
                .column
                .entries()
                .filter(|entry| !is_kept[entry.0] && entry.1.abs() > 1e3 * PIVOT_DOUBTFUL);
            if let Some((position, _)) = open.max_by(|a, b| a.1.abs().total_cmp(&b.1.abs())) {
                self.factor.inverse_row(position, &mut self.buffers.inverse_row);
                self.factor.update(position, &self.buffers.column, &self.buffers.inverse_row, None);
                return position;
            }
            self.stale = Stale::Factor;
        }
        is_kept.iter().position(|kept| !kept).expect("a basis has as many positions as members")
    }
}
