//! Between the bases of open nodes and their saved form.
//!
//! A cut's id means nothing in another process, so a saved basis names a cut by a hash of its
//! content. One that is mistaken or gone only costs pivots.

use breakline_lp::{Row, Simplex, Snapshot};
use rustc_hash::FxHashMap;
use xxhash_rust::xxh3::xxh3_64;

use crate::checkpoint::subtree::{SavedBasis, Subtree};
use crate::search::node::NodeSolver;

/// Marks the names of cuts. The problem's own rows keep their ids.
const CUT: u32 = 1 << 31;
const UNKNOWN: u32 = u32::MAX;

/// Each row's id and name.
fn named_rows<'s>(solver: &'s NodeSolver<'_>) -> impl Iterator<Item = (u32, u32)> + 's {
    let name = |cut: &Row| {
        let content = (&cut.terms, &cut.point_terms, cut.lower, cut.upper);
        CUT | xxh3_64(&encoded(&content, Vec::new())) as u32
    };
    let names =
        (0..solver.relaxation.problem.sides.len() as u32).chain(solver.pool.active().map(name));
    solver.relaxation.lp.row_ids().iter().copied().zip(names)
}

fn encoded(value: &impl serde::Serialize, mut bytes: Vec<u8>) -> Vec<u8> {
    bytes.clear();
    postcard::to_extend(value, bytes).expect("plain data encode")
}

pub struct Exporter {
    names: FxHashMap<u32, u32>,
    /// The subtree's number for each anchor that it has.
    anchors: FxHashMap<usize, u32>,
    words: Vec<u32>,
    bytes: Vec<u8>,
}

impl Exporter {
    /// For one subtree, which is saved with this solver's cuts.
    pub fn new(solver: &NodeSolver<'_>) -> Exporter {
        let names = named_rows(solver).collect();
        Exporter { names, anchors: FxHashMap::default(), words: Vec::new(), bytes: Vec::new() }
    }

    /// Gives the subtree the basis's anchor, if that is new to it.
    pub fn export(&mut self, basis: &Snapshot, subtree: &mut Subtree) -> Option<SavedBasis<'_>> {
        let Exporter { names, anchors, words, bytes } = self;
        let anchor = *anchors.entry(basis.anchor_key()?).or_insert_with(|| {
            words.clear();
            basis.export_anchor(|id| names.get(&id).copied().unwrap_or(UNKNOWN), words);
            subtree.add_anchor(encoded(words, Vec::new()))
        });
        words.clear();
        basis.export_differences(words);
        *bytes = encoded(words, std::mem::take(bytes));
        Some(SavedBasis { anchor, differences: bytes })
    }
}

pub struct Importer {
    ids: FxHashMap<u32, u32>,
    anchors: FxHashMap<u32, Snapshot>,
}

impl Importer {
    pub fn new(solver: &NodeSolver<'_>) -> Importer {
        let ids = named_rows(solver).map(|(id, name)| (name, id)).collect();
        Importer { ids, anchors: FxHashMap::default() }
    }

    /// Turns to the nodes of this subtree.
    pub fn open(&mut self, subtree: &Subtree, lp: &Simplex) {
        let id = |name: u32| self.ids.get(&name).copied().unwrap_or(UNKNOWN);
        let anchor = |(number, bytes): (u32, &[u8])| {
            Some((number, lp.import_anchor(&postcard::from_bytes::<Vec<u32>>(bytes).ok()?, id)?))
        };
        self.anchors = subtree.anchors().filter_map(anchor).collect();
    }

    pub fn import(&self, saved: SavedBasis<'_>) -> Option<Snapshot> {
        let words: Vec<u32> = postcard::from_bytes(saved.differences).ok()?;
        self.anchors.get(&saved.anchor)?.import_differences(&words)
    }
}
