//! What has changed, so that reading a solution and saving a basis cost no more than that.

use crate::bitset::BitSet;

#[derive(Clone, Debug, Default)]
pub struct Journal {
    /// Since the values were last read.
    pub has_moved_everything: bool,
    pub moved_positions: BitSet,
    pub moved_variables: BitSet,
    pub moved_blocks: BitSet,
    /// Holds each position whose member or weight differs from the anchor's, and each nonbasic
    /// variable that stands at another bound than there.
    pub departed_positions: BitSet,
    pub departed_variables: BitSet,
}

impl Journal {
    pub fn fit(&mut self, rows: usize, columns: usize, blocks: usize) {
        self.moved_positions.reset(rows);
        self.departed_positions.reset(rows);
        self.moved_variables.reset(columns + rows);
        self.departed_variables.reset(columns + rows);
        self.moved_blocks.reset(blocks);
        self.has_moved_everything = true;
    }

    /// Notes some of a group of 64 positions.
    #[inline(always)]
    pub fn note_positions(&mut self, group: usize, positions: u64) {
        self.moved_positions.words[group] |= positions;
        self.departed_positions.words[group] |= positions;
    }

    #[inline(always)]
    pub fn note_variable(&mut self, variable: usize) {
        self.moved_variables.insert(variable);
        self.departed_variables.insert(variable);
    }

    pub fn note_everything(&mut self, variables: usize) {
        self.has_moved_everything = true;
        self.departed_variables.fill(variables);
    }

    pub fn forget_moves(&mut self) {
        self.moved_positions.clear();
        self.moved_variables.clear();
        self.moved_blocks.clear();
    }
}
