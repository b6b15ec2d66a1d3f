//! The state of a search, in terms of its presolved problem. Objectives are minimised.
//!
//! Each part names by its fingerprint the problem that it is about, and claims this: a solution of
//! that problem that is better than both `floor` and `best` keeps to the part's bounds, cuts and
//! conflicts, and lies in one of a tree's open nodes. That holds whatever made the problem, and
//! whoever searches it.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::subtree::{Fact, Subtree};
use super::{Fingerprint, frame};

/// Raise it when the layout or the meaning of anything here or in a subtree changes. A state of
/// another edition is left unread.
pub const EDITION: u32 = 2;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SearchState {
    /// The factor from these objectives to the user's.
    pub scale: f64,
    pub gap: f64,
    /// The best objective, with a value per variable of the model before presolve.
    pub best: Option<(f64, Vec<f64>)>,
    /// The least bound of anything that was given up.
    pub floor: f64,
    pub is_presolved: bool,
    pub restarts: Vec<Tightening>,
    /// The problem after those.
    pub problem: Fingerprint,
    /// The ways in which it is being searched. Each covers all of it, and the leading one is first.
    pub ways: Vec<SavedWay>,
    /// What the search needs to start further ways.
    pub race: Hint,
}

/// What a restart has added to a problem's model.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Tightening {
    pub problem: Fingerprint,
    pub bounds: Vec<[f64; 2]>,
    pub rows: Vec<SavedRow>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SavedRow {
    pub terms: Vec<(usize, f64)>,
    pub point_terms: Vec<(usize, Vec<f32>)>,
    pub sides: [f64; 2],
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SavedWay {
    pub root: SavedRoot,
    pub pace: Hint,
    /// None while the root is being cut.
    pub tree: Option<SavedTree>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SavedRoot {
    /// The curves and bounds in which its problem differs from the state's, and the result.
    pub curves: Vec<SavedCurve>,
    pub bounds: Vec<(usize, [f64; 2])>,
    pub problem: Fingerprint,
    pub facts: Vec<Fact>,
    pub bound: f64,
    pub cuts: Vec<SavedRow>,
    pub may_cut: bool,
    /// How many cuts the root itself had.
    pub first_cuts: u32,
    pub pseudocosts: Hint,
    pub accounts: Hint,
    /// [`Conflicts`], which a ledger passes on unread.
    pub conflicts: Hint,
}

/// What failed nodes have taught: sets of facts that cannot all hold, and rows.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Conflicts {
    pub nogoods: Vec<Vec<Fact>>,
    pub rows: Vec<SavedRow>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SavedCurve {
    pub block: usize,
    pub coordinates: Vec<Vec<f64>>,
    pub gaps: Vec<bool>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SavedTree {
    pub work: u64,
    pub nodes: u64,
    pub closed: f64,
    pub subtrees: Vec<Subtree>,
}

/// Something that only steers the search. Its layout is its owner's, and may change freely: what
/// cannot be read is done without.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Hint(#[serde(with = "serde_bytes")] Vec<u8>);

impl Hint {
    pub fn of(value: &impl Serialize) -> Hint {
        let mut bytes = Vec::new();
        frame::append(&mut bytes, value);
        Hint(bytes)
    }

    pub fn read<T: DeserializeOwned>(&self) -> Option<T> {
        let (value, rest) = postcard::take_from_bytes(&self.0).ok()?;
        rest.is_empty().then_some(value)
    }
}

impl SearchState {
    pub fn objective(&self) -> f64 {
        self.best.as_ref().map_or(f64::INFINITY, |best| best.0)
    }

    /// The open nodes of the leading way, if it has a tree.
    pub fn subtrees(&self) -> Option<&Vec<Subtree>> {
        Some(&self.ways.first()?.tree.as_ref()?.subtrees)
    }

    pub fn subtrees_mut(&mut self) -> Option<&mut Vec<Subtree>> {
        Some(&mut self.ways.first_mut()?.tree.as_mut()?.subtrees)
    }
}

impl SavedRow {
    /// Whether its terms and sides make a row on so many columns.
    pub fn fits(&self, columns: usize) -> bool {
        let mut used: Vec<usize> = self.terms.iter().map(|term| term.0).collect();
        used.sort_unstable();
        used.is_sorted_by(|a, b| a < b)
            && self.terms.iter().all(|&(column, entry)| column < columns && entry.is_finite())
            && self.sides[0] <= self.sides[1]
    }
}
