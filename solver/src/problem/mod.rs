//! A model as the search holds it: a minimisation over columns, with its functions as blocks.
//!
//! The model's variables are the first columns. A function's input or output is itself a
//! coordinate of the block when it can be; an integer, a member of a set or a coordinate of
//! another block is tied by one row to a new column that is.

mod block;
mod build;
mod excerpt;
mod grouping;
mod polyline;

pub use block::{Block, Spot, Switch};
pub use build::Blocks;
pub use excerpt::Excerpt;
pub use polyline::Polyline;

use breakline_lp::{Lines, Program, Row};
use breakline_model::ZigZag;

use crate::index::{AxisId, BlockId, Col, Id, Per, RowId, SetId};
use crate::numerics::lattice::common_step;
use crate::numerics::tolerance::{CLEAN, CLIPPING, ROUNDING};

/// What a column takes part in, besides rows and blocks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Structure {
    Set(SetId),
    Axis(AxisId),
}

#[derive(Clone, Debug)]
pub struct Set {
    /// How far apart two nonzero members may be: 0 in SOS1, 1 in SOS2.
    pub reach: usize,
    pub members: Vec<Col>,
}

impl Set {
    /// The first of the members that may be nonzero together and hold the most of `values`.
    pub fn heaviest_window(&self, values: &[f64]) -> usize {
        let mass = |window: &[Col]| window.iter().map(|&member| values[member].abs()).sum::<f64>();
        let masses = self.members.windows(self.reach + 1).map(mass).enumerate();
        masses.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |heaviest| heaviest.0)
    }

    /// Whether the members for which `is_nonzero` holds may all be nonzero together.
    pub fn allows(&self, is_nonzero: impl Fn(Col) -> bool) -> bool {
        let is_used = |&member: &Col| is_nonzero(member);
        let ends =
            self.members.iter().position(is_used).zip(self.members.iter().rposition(is_used));
        ends.is_none_or(|(first, last)| last - first <= self.reach)
    }
}

/// What a column beyond the model's variables stands for.
#[derive(Clone, Copy, Debug)]
enum Added {
    Copy(Col),
    /// By how much a column exceeds an amount, if it does.
    Excess(Col, f64),
}

#[derive(Clone, Debug, Default)]
pub struct Problem {
    /// How many of the columns are the model's variables.
    pub variables: usize,
    pub cost: Per<Col, f64>,
    pub offset: f64,
    pub lower: Per<Col, f64>,
    pub upper: Per<Col, f64>,
    pub is_integer: Per<Col, bool>,
    /// The integer columns that are branched on one by one.
    pub integers: Vec<Col>,
    /// The continuous columns that are branched on too.
    pub drivers: Vec<Col>,
    pub rows: Lines,
    pub sides: Per<RowId, [f64; 2]>,
    pub columns: Lines,
    pub blocks: Per<BlockId, Block>,
    /// Per column, the block that it is a coordinate of.
    pub block_of: Per<Col, Option<BlockId>>,
    pub sets: Per<SetId, Set>,
    /// The zig-zag axes that are branched on as a whole.
    pub axes: Per<AxisId, ZigZag>,
    /// Per column, its sets and the axes that it is a digit or a weight of. Empty if there are none.
    structures: Vec<Vec<Structure>>,
    added: Vec<Added>,
}

impl Problem {
    #[inline(always)]
    pub fn row(&self, row: RowId) -> impl ExactSizeIterator<Item = (Col, f64)> + Clone + '_ {
        self.rows.line(row.index()).map(|(column, entry)| (Col::new(column), entry))
    }

    #[inline(always)]
    pub fn column(&self, column: Col) -> impl ExactSizeIterator<Item = (RowId, f64)> + Clone + '_ {
        self.columns.line(column.index()).map(|(row, entry)| (RowId::new(row), entry))
    }

    #[inline]
    pub fn structures(&self, column: Col) -> &[Structure] {
        self.structures.get(column.index()).map_or(&[], Vec::as_slice)
    }

    pub fn is_equation(&self, row: RowId) -> bool {
        self.sides[row][0] == self.sides[row][1]
    }

    pub fn is_binary(&self, column: Col) -> bool {
        self.is_integer[column] && self.upper[column] - self.lower[column] == 1.0
    }

    /// Every integer column, the digits of codes too.
    pub fn all_integers(&self) -> impl Iterator<Item = Col> + '_ {
        self.is_integer.ids().filter(|&column| self.is_integer[column])
    }

    /// Replaces a block by another on the same columns.
    pub fn set_block(&mut self, id: BlockId, block: Block) {
        for (which, column) in block.columns().enumerate() {
            (self.lower[column], self.upper[column]) = block.points.range(which);
        }
        self.blocks[id] = block;
    }

    /// The column that another only follows, by the one equation that it is in; or else that itself.
    /// Unlike [`Problem::variable_of`], this holds in an excerpt too.
    #[inline]
    pub fn followed(&self, column: Col) -> Col {
        let mut rows = self.column(column);
        let tie = rows.next().filter(|&(row, _)| {
            rows.len() == 0 && self.row(row).len() == 2 && self.is_equation(row)
        });
        tie.and_then(|(row, _)| self.row(row).find(|term| term.0 != column))
            .map_or(column, |term| term.0)
    }

    /// How many blocks are grids with an input that only follows another column.
    pub fn tied_grids(&self) -> usize {
        let is_tied = |block: &&Block| {
            !block.is_curve() && block.columns().take(2).any(|input| self.followed(input) != input)
        };
        self.blocks.iter().filter(is_tied).count()
    }

    /// Whether a block's outputs cost nothing and are in no equation.
    #[inline]
    pub fn is_passive(&self, block: &Block) -> bool {
        block.columns().skip(block.inputs()).all(|column| {
            self.cost[column] == 0.0 && self.column(column).all(|(row, _)| !self.is_equation(row))
        })
    }

    /// Whether any output is held from both sides, so that an error in it is more than a cost.
    pub fn has_outputs_in_equations(&self) -> bool {
        let is_held = |column: Col| {
            self.column(column).any(|(row, _)| self.sides[row].iter().all(|side| side.is_finite()))
        };
        self.blocks.iter().flat_map(Block::outputs).any(is_held)
    }

    /// Whether anything but blocks needs branching.
    pub fn has_discrete_columns(&self) -> bool {
        !self.integers.is_empty() || !self.sets.is_empty() || !self.axes.is_empty()
    }

    /// The objective at a value per column.
    pub fn objective(&self, values: &[f64]) -> f64 {
        self.cost.iter().zip(values).fold(self.offset, |sum, (cost, value)| sum + cost * value)
    }

    /// By how much values break a row, beyond the rounding of its terms.
    pub fn excess(&self, row: RowId, values: &[f64]) -> f64 {
        let terms = self.row(row).map(|(column, entry)| entry * values[column]);
        let (activity, magnitude) =
            terms.fold((0.0, 0.0), |(sum, size), term: f64| (sum + term, size + term.abs()));
        let [lower, upper] = self.sides[row];
        let excess = (lower - activity).max(activity - upper) - ROUNDING * magnitude;
        if activity.is_nan() { f64::INFINITY } else { excess }
    }

    /// The most by which they break any.
    pub fn violation(&self, values: &[f64]) -> f64 {
        self.sides.ids().map(|row| self.excess(row, values)).fold(0.0, f64::max)
    }

    pub fn is_within(&self, column: Col, value: f64) -> bool {
        let margin = CLIPPING + ROUNDING * value.abs();
        (self.lower[column] - margin..=self.upper[column] + margin).contains(&value)
    }

    /// Whether values keep the rows and bounds, cleanly.
    pub fn holds(&self, values: &[f64]) -> bool {
        self.holds_within(values, CLEAN)
    }

    pub fn holds_within(&self, values: &[f64], violation: f64) -> bool {
        self.cost.ids().all(|column| self.is_within(column, values[column]))
            && self.violation(values) <= violation
    }

    /// Brings values within their bounds, and zeroes the members of each set outside its heaviest
    /// window. What that was hiding then shows in the rows.
    pub fn settle(&self, values: &mut [f64]) {
        for ((value, &lower), &upper) in values.iter_mut().zip(&*self.lower).zip(&*self.upper) {
            *value = value.clamp(lower, upper);
        }
        for set in self.sets.iter() {
            let first = set.heaviest_window(values);
            let window = first..=first + set.reach;
            let outside = set.members.iter().enumerate().filter(|(k, _)| !window.contains(k));
            outside.for_each(|(_, &member)| values[member] = 0.0);
        }
    }

    /// Moves values to nearby ones that keep all but the rows: whole, settled and on the functions.
    pub fn put_on_choices(&self, values: &mut [f64]) {
        self.all_integers().for_each(|column| values[column] = values[column].round());
        self.settle(values);
        for block in self.blocks.iter() {
            let spot = block.locate(block.points.whole(), values);
            for (which, column) in block.columns().enumerate() {
                values[column] = spot.interpolate(|point| block.points.coordinate(which)[point]);
            }
        }
    }

    /// The variable that a column is a copy of, or else the column itself.
    pub fn variable_of(&self, column: Col) -> Col {
        match column.index().checked_sub(self.variables).map(|added| self.added[added]) {
            Some(Added::Copy(variable)) => variable,
            _ => column,
        }
    }

    /// Extends values of the model's variables to the added columns.
    pub fn extended(&self, mut values: Vec<f64>) -> Vec<f64> {
        values.truncate(self.variables);
        for &added in &self.added {
            values.push(match added {
                Added::Copy(variable) => values[variable],
                Added::Excess(column, amount) => (values[column] - amount).max(0.0),
            });
        }
        values
    }

    /// A row as the LP takes it.
    pub fn lp_row(&self, row: RowId) -> Row {
        Row::new(self.rows.line(row.index()).collect(), self.sides[row][0], self.sides[row][1])
    }

    /// The linear relaxation.
    pub fn program(&self) -> Program {
        Program {
            cost: self.cost.to_vec(),
            lower: self.lower.to_vec(),
            upper: self.upper.to_vec(),
            rows: self.sides.ids().map(|row| self.lp_row(row)).collect(),
            blocks: self.blocks.iter().map(|block| block.points.clone()).collect(),
        }
    }

    /// A number of which every difference between two solutions' objectives is a multiple.
    pub fn objective_step(&self) -> Option<f64> {
        let costly = || self.cost.ids().filter(|&column| self.cost[column] != 0.0);
        costly()
            .all(|column| self.is_integer[column])
            .then(|| common_step(costly().map(|column| self.cost[column])))?
    }
}
