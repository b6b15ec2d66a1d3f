//! A saved basis as small numbers, for another process that has the same columns and blocks.
//!
//! What comes back is not trusted: a basis that is none of the program's is left unused.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Anchor, Snapshot, push_member, take_member};
use crate::bitset::BitSet;
use crate::simplex::basis::Basic;
use crate::simplex::{Place, Simplex};

/// Pricing needs only the first digits of a weight.
const DROPPED_BITS: u32 = 16;

/// The member's flags move to its low bits, so that it is a small number.
fn export_member(words: &mut Vec<u32>, member: Basic, weight: f32) {
    words.push(weight.to_bits() >> DROPPED_BITS);
    let head = words.len();
    push_member(words, member);
    words[head] = words[head].rotate_left(2);
}

fn import_member(words: &mut &[u32]) -> Option<(Basic, f32)> {
    let weight = f32::from_bits(words.split_off_first()? << DROPPED_BITS);
    let member = take_member(words.split_off_first()?.rotate_right(2), words)?;
    Some((member, if weight > 0.0 { weight.clamp(1e-30, 1e30) } else { 1.0 }))
}

impl Snapshot {
    /// A number that it shares with exactly the living snapshots that have its anchor.
    pub fn anchor_key(&self) -> Option<usize> {
        self.anchor.as_ref().map(|anchor| Arc::as_ptr(anchor).addr())
    }

    /// Appends its anchor, with a `name` in place of each row's id.
    pub fn export_anchor(&self, name: impl Fn(u32) -> u32, words: &mut Vec<u32>) {
        let Some(anchor) = &self.anchor else { return };
        words.push(anchor.row_ids.len() as u32);
        words.extend(anchor.row_ids.iter().map(|&id| name(id)));
        anchor.members.iter().for_each(|&(member, weight)| export_member(words, member, weight));
        words.extend(anchor.at_upper.iter().map(|variable| variable as u32));
    }

    /// Appends its differences from its anchor.
    pub fn export_differences(&self, words: &mut Vec<u32>) {
        words.push(self.flipped().len() as u32);
        words.extend(self.flipped());
        for (position, member, weight) in self.differences() {
            words.push(position as u32);
            export_member(words, member, weight);
        }
    }

    /// The basis with these exported differences from its anchor.
    pub fn import_differences(&self, mut exported: &[u32]) -> Option<Snapshot> {
        let anchor = self.anchor.as_ref()?;
        let count = *exported.split_off_first()? as usize;
        let mut words = Vec::with_capacity(exported.len());
        let flipped = exported.split_off(..count)?;
        while let Some(&position) = exported.split_off_first() {
            anchor.members.get(position as usize)?;
            let (member, weight) = import_member(&mut exported)?;
            words.extend([position, weight.to_bits()]);
            push_member(&mut words, member);
        }
        let first_flipped = words.len() as u32;
        words.extend(flipped);
        let fits = flipped.iter().all(|&it| (it as usize) < 64 * anchor.at_upper.words.len());
        fits.then(|| Snapshot { anchor: Some(anchor.clone()), words, first_flipped })
    }
}

impl Simplex {
    /// An exported anchor as a basis, given the `id` of the row with each name.
    pub fn import_anchor(&self, mut words: &[u32], id: impl Fn(u32) -> u32) -> Option<Snapshot> {
        let rows = *words.split_off_first()? as usize;
        let row_ids = words.split_off(..rows)?.iter().map(|&name| id(name)).collect();
        let members = (0..rows).map(|_| import_member(&mut words)).collect::<Option<_>>()?;
        let variables = self.column_count() + rows;
        let mut at_upper = BitSet::new(variables);
        for variable in words.iter().map(|&variable| variable as usize) {
            (variable < variables).then(|| at_upper.insert(variable))?;
        }
        let anchor = Anchor { members, at_upper, row_ids, is_imported: true };
        Some(Snapshot { anchor: Some(Arc::new(anchor)), ..Snapshot::default() })
    }

    /// Whether a basis can be restored. It may still be singular, which the factorisation repairs.
    pub(in crate::simplex) fn accepts(&self, whole: &Anchor) -> bool {
        if !whole.is_imported {
            return true;
        }
        let (columns, variables) = (self.column_count(), self.column_count() + whole.row_ids.len());
        let (mut basic, mut keys) = (BitSet::new(variables), FxHashMap::default());
        let fits = |&(member, _): &(Basic, f32)| match member {
            Basic::Variable(variable) => {
                let variable = variable as usize;
                let is_new = variable < variables && !basic.contains(variable);
                is_new.then(|| basic.insert(variable)).is_some()
                    && (variable >= columns || self.variables.place[variable] != Place::Coordinate)
            }
            Basic::Edge(edge) | Basic::Ghost(edge) => {
                let points = self.blocks.get(edge.block as usize).map_or(0, |it| it.points.count());
                (edge.from.max(edge.to) as usize) < points
                    && (matches!(member, Basic::Ghost(_))
                        || edge.from != edge.to
                            && *keys.entry(edge.block).or_insert(edge.from) == edge.from)
            }
        };
        whole.members.iter().all(fits) && whole.at_upper.iter().all(|it| it < variables)
    }
}
