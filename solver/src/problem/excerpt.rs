//! A part of a problem as a problem of its own, made in time proportional to the part.

use rustc_hash::FxHashMap;

use super::{Block, Problem, Set, Structure};
use crate::index::{BlockId, Col, Id, RowId};
use crate::numerics::tolerance::CLEAN;

#[derive(Clone, Default)]
pub struct Excerpt {
    pub problem: Problem,
    /// Per column of its own, that of the whole.
    pub columns: Vec<Col>,
    places: FxHashMap<Col, Col>,
}

impl Excerpt {
    /// Its column for one of the whole, if it has one.
    pub fn place(&self, column: Col) -> Option<Col> {
        self.places.get(&column).copied()
    }

    /// Adds a column of the whole, with its cost and without its block or sets.
    pub fn add_column(&mut self, whole: &Problem, column: Col, [lower, upper]: [f64; 2]) -> Col {
        let own = self.problem.add_column(lower, upper, whole.is_integer[column]);
        self.problem.cost[own] = whole.cost[column];
        self.columns.push(column);
        self.places.insert(column, own);
        own
    }

    /// Adds a block whose coordinates and switch have been added.
    pub fn add_block(&mut self, block: &Block) {
        let block = block.moved(|column| self.places[&column]);
        let id = BlockId::new(self.problem.blocks.len());
        block.columns().for_each(|column| self.problem.block_of[column] = Some(id));
        self.problem.blocks.push(block.clone());
        self.problem.set_block(id, block);
    }

    /// Adds the sets and axes that begin at a column. Their other columns must have been added.
    pub fn add_structures(&mut self, whole: &Problem, column: Col) {
        for &structure in whole.structures(column) {
            match structure {
                Structure::Set(id) if whole.sets[id].members[0] == column => {
                    let Set { reach, members } = &whole.sets[id];
                    let members = members.iter().map(|member| self.places[member]).collect();
                    self.problem.sets.push(Set { reach: *reach, members });
                }
                Structure::Axis(id) if Col::from(whole.axes[id].weights[0][0]) == column => {
                    let mut axis = whole.axes[id].clone();
                    for var in axis.code.iter_mut().chain(axis.weights.iter_mut().flatten()) {
                        *var = breakline_model::Var::new(self.places[&Col::from(*var)].index());
                    }
                    self.problem.axes.push(axis);
                }
                _ => {}
            }
        }
    }

    /// Adds a row, in which each column that the excerpt lacks is held at a value. Returns false if
    /// that leaves nothing of it and it is broken.
    pub fn add_row(&mut self, whole: &Problem, row: RowId, held: impl Fn(Col) -> f64) -> bool {
        let (terms, [lower, upper]) = self.part_of(whole, row, held);
        if terms.is_empty() {
            return lower <= CLEAN && upper >= -CLEAN;
        }
        self.problem.add_row(terms, lower, upper);
        true
    }

    /// The same for a row that may be broken at a cost. Its slacks stand for nothing in the whole, so
    /// no other column can be added after them.
    pub fn add_soft_row(
        &mut self,
        whole: &Problem,
        row: RowId,
        held: impl Fn(Col) -> f64,
        cost: f64,
    ) {
        let (mut terms, [lower, upper]) = self.part_of(whole, row, held);
        for entry in [1.0, -1.0] {
            let slack = self.problem.add_column(0.0, f64::INFINITY, false);
            self.problem.cost[slack] = cost;
            terms.push((slack, entry));
        }
        self.problem.add_row(terms, lower, upper);
    }

    /// A row's terms on the excerpt's columns, and the sides that the others leave.
    fn part_of(
        &self,
        whole: &Problem,
        row: RowId,
        held: impl Fn(Col) -> f64,
    ) -> (Vec<(Col, f64)>, [f64; 2]) {
        let (mut terms, mut constant) = (Vec::new(), 0.0);
        for (column, entry) in whole.row(row) {
            match self.place(column) {
                Some(own) => terms.push((own, entry)),
                None => constant += entry * held(column),
            }
        }
        (terms, whole.sides[row].map(|side| side - constant))
    }

    /// Makes it ready for a search.
    pub fn finish(&mut self) {
        self.problem.variables = self.problem.cost.len();
        self.problem.index_structures();
        self.problem.index_columns();
    }

    /// Its part of values of the whole.
    pub fn select(&self, values: &[f64]) -> Vec<f64> {
        self.columns.iter().map(|&column| values[column]).collect()
    }

    /// The effort of making it.
    pub fn work(&self) -> u64 {
        let points: usize = self.problem.blocks.iter().map(|block| block.points.count()).sum();
        (60 * self.columns.len() + 30 * self.problem.rows.nonzeros() + 10 * points) as u64
    }
}
