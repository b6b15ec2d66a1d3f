//! The bounds and regions of the current node, with a trail that undoes them and says why each was
//! set. What follows from them is for the `constraints` to say; here it is only noted who is due.
//!
//! Each column has *known* bounds, which propagation reads and tightens, and *stated* ones, which
//! the LP gets. They differ only on continuous columns: a bound that the rows imply would add
//! nothing to the LP but degeneracy.

mod agenda;
mod atom;
mod nogoods;
mod rows;
mod trail;

pub use atom::{Atom, Limit, Marks};
pub use nogoods::Nogoods;
use rows::{MOST_LEARNT_ROWS, Rows};
pub use trail::Change;

use std::sync::Arc;

use breakline_lp::{Region, Simplex};

use crate::index::{AxisId, BlockId, Col, Id, Per, RowId, SetId};
use crate::numerics::interval::{Interval, Side};
use crate::numerics::tolerance::slack;
use crate::problem::{Problem, Structure};
use agenda::Agenda;

/// The node holds no solution.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Empty;

pub type Narrowing = Result<(), Empty>;

/// Why a bound or a region was narrowed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    /// A branch, a reduced cost, or anything replayed from another node.
    Given,
    /// One side of a row.
    Row(RowId, Side),
    /// A block's region bounds its coordinates, and their bounds narrow the region.
    Region(BlockId),
    Coordinates(BlockId),
    Set(SetId),
    Axis(AxisId),
    Nogood(u32),
}

/// Whose propagation is still to come.
#[derive(Clone, Debug)]
pub struct Due {
    pub rows: Agenda<RowId>,
    pub blocks: Agenda<BlockId>,
    pub sets: Agenda<SetId>,
    pub axes: Agenda<AxisId>,
    /// The limits that have moved and that a nogood watches.
    pub limits: Vec<Limit>,
}

/// Per column: known lower and upper, then stated lower and upper.
pub type Bounds = Per<Col, [f64; 4]>;
const STATED: usize = 2;

#[derive(Clone, Debug)]
pub struct Domain {
    pub problem: Arc<Problem>,
    bounds: Bounds,
    regions: Per<BlockId, Region>,
    /// Both as they were at the last [`Domain::commit`].
    root: Arc<(Bounds, Per<BlockId, Region>)>,
    trail: Vec<(Change, Reason)>,
    /// The reason for the changes that are being made, and so for a failure.
    pub reason: Reason,
    /// The limit that the last failure ran into, if its reason does not imply it.
    pub obstacle: Option<Limit>,
    pub rows: Rows,
    pub nogoods: Nogoods,
    pub due: Due,
    /// What the LP has yet to be told.
    changed_columns: Agenda<Col>,
    changed_blocks: Agenda<BlockId>,
    pub work: u64,
}

impl Domain {
    /// The problem's own bounds, with everything due for propagation.
    pub fn new(problem: Arc<Problem>) -> Domain {
        let bounds = problem.lower.iter().zip(&*problem.upper);
        let bounds: Bounds = bounds.map(|(&lower, &upper)| [lower, upper, lower, upper]).collect();
        let regions: Per<BlockId, Region> =
            problem.blocks.iter().map(|block| block.points.whole()).collect();
        let mut due = Due {
            rows: Agenda::new(problem.sides.len() + MOST_LEARNT_ROWS),
            blocks: Agenda::new(problem.blocks.len()),
            sets: Agenda::full(problem.sets.len()),
            axes: Agenda::full(problem.axes.len()),
            limits: Vec::new(),
        };
        problem.sides.ids().for_each(|row| due.rows.add(row));
        Domain {
            rows: Rows::new(problem.clone(), &bounds),
            root: Arc::new((bounds.clone(), regions.clone())),
            bounds,
            regions,
            trail: Vec::new(),
            reason: Reason::Given,
            obstacle: None,
            nogoods: Nogoods::default(),
            due,
            changed_columns: Agenda::new(problem.cost.len()),
            changed_blocks: Agenda::new(problem.blocks.len()),
            problem,
            work: 0,
        }
    }

    #[inline(always)]
    pub fn bounds(&self) -> &Bounds {
        &self.bounds
    }

    #[inline(always)]
    pub fn bound(&self, column: Col, side: Side) -> f64 {
        self.bounds[column][side as usize]
    }

    #[inline(always)]
    pub fn lower(&self, column: Col) -> f64 {
        self.bound(column, Side::Lower)
    }

    #[inline(always)]
    pub fn upper(&self, column: Col) -> f64 {
        self.bound(column, Side::Upper)
    }

    #[inline(always)]
    pub fn interval(&self, column: Col) -> Interval {
        Interval { lower: self.lower(column), upper: self.upper(column) }
    }

    #[inline]
    pub fn is_fixed(&self, column: Col) -> bool {
        self.lower(column) >= self.upper(column)
    }

    /// Whether the column is an integer with two values left.
    #[inline]
    pub fn is_binary(&self, column: Col) -> bool {
        self.problem.is_integer[column] && self.interval(column).width() == 1.0
    }

    /// The bounds that the LP has for a column.
    #[inline]
    pub fn stated(&self, column: Col) -> [f64; 2] {
        let first = if self.problem.is_integer[column] { 0 } else { STATED };
        [self.bounds[column][first], self.bounds[column][first + 1]]
    }

    #[inline]
    pub fn region(&self, block: BlockId) -> Region {
        self.regions[block]
    }

    /// A column's known bounds at the root, which hold in the whole tree.
    #[inline]
    pub fn at_root(&self, column: Col) -> Interval {
        Interval { lower: self.root.0[column][0], upper: self.root.0[column][1] }
    }

    #[inline]
    pub fn region_at_root(&self, block: BlockId) -> Region {
        self.root.1[block]
    }

    /// Makes the domain as it stands the root's. Nothing before can be undone.
    pub fn commit(&mut self) {
        if !self.trail.is_empty() {
            self.trail.clear();
            self.root = Arc::new((self.bounds.clone(), self.regions.clone()));
            self.rows.recount(&self.bounds);
            self.work += (2 * self.problem.rows.nonzeros() + self.bounds.len()) as u64;
        }
    }

    /// Hands the LP the bounds and regions that have changed.
    #[inline]
    pub fn publish(&mut self, lp: &mut Simplex) {
        while let Some(column) = self.changed_columns.take() {
            let [lower, upper] = self.stated(column);
            lp.set_bounds(column.index(), lower, upper);
        }
        while let Some(block) = self.changed_blocks.take() {
            lp.set_region(block.index(), self.regions[block]);
        }
    }

    /// Hands a new LP all of them.
    pub fn publish_all(&mut self, lp: &mut Simplex) {
        self.changed_columns = Agenda::full(self.bounds.len());
        self.changed_blocks = Agenda::full(self.regions.len());
        self.publish(lp);
    }

    /// Tightens a known bound. One that crosses the other within the tolerance meets it.
    #[inline(always)]
    pub fn tighten(&mut self, column: Col, side: Side, value: f64) -> Narrowing {
        let is_tighter = side.sign() * value < side.sign() * self.bound(column, side);
        if is_tighter { self.move_bound(column, side, value) } else { Ok(()) }
    }

    fn move_bound(&mut self, column: Col, side: Side, value: f64) -> Narrowing {
        let (sign, other) = (side.sign(), self.bound(column, side.opposite()));
        if sign * (other - value) > slack(value) {
            self.obstacle = Some(Limit::Bound(column, side.opposite()));
            return Err(Empty);
        }
        let value = if sign * value < sign * other { other } else { value };
        if sign * value >= sign * self.bound(column, side) {
            return Ok(());
        }
        self.catch_up_rows();
        let (which, is_in_lp) = (side as u8, self.problem.is_integer[column]);
        let old = std::mem::replace(&mut self.bounds[column][side as usize], value);
        self.trail.push((Change::Bound { column, which, is_in_lp, value: old }, self.reason));
        if is_in_lp {
            self.changed_columns.add(column);
        }
        self.work += 8 + self.rows.follow(column, side, value, &mut self.due.rows);
        for &structure in self.problem.structures(column) {
            match structure {
                Structure::Set(set) => self.due.sets.add(set),
                Structure::Axis(axis) => self.due.axes.add_if(axis, is_in_lp),
            }
        }
        self.wake(Limit::Bound(column, side));
        Ok(())
    }

    /// Brings the rows' activities up to the bounds.
    #[inline(always)]
    pub fn catch_up_rows(&mut self) {
        self.work += self.rows.catch_up(&self.bounds);
    }

    #[inline(always)]
    fn wake(&mut self, limit: Limit) {
        if self.nogoods.is_watching(limit) {
            self.due.limits.push(limit);
        }
    }

    /// Tightens a bound of a column that is no coordinate, for the LP too.
    #[inline]
    pub fn state(&mut self, column: Col, side: Side, value: f64) -> Narrowing {
        self.tighten(column, side, value)?;
        let (which, sign) = (STATED + side as usize, side.sign());
        if !self.problem.is_integer[column] && sign * value < sign * self.bounds[column][which] {
            let other = self.bounds[column][STATED + side.opposite() as usize];
            let value = sign * (sign * value).max(sign * other);
            self.replay(Change::Bound { column, which: which as u8, is_in_lp: true, value });
        }
        Ok(())
    }

    #[inline]
    pub fn fix(&mut self, column: Col, value: f64) -> Narrowing {
        Side::BOTH.into_iter().try_for_each(|side| self.state(column, side, value))
    }

    #[inline]
    pub fn fix_at_zero(&mut self, column: Col) -> Narrowing {
        if self.stated(column) == [0.0, 0.0] { Ok(()) } else { self.fix(column, 0.0) }
    }

    /// Makes changes for a reason, which stays on record if they fail.
    #[inline(always)]
    pub fn because(
        &mut self,
        reason: Reason,
        change: impl FnOnce(&mut Domain) -> Narrowing,
    ) -> Narrowing {
        let outer = std::mem::replace(&mut self.reason, reason);
        change(self)?;
        self.reason = outer;
        Ok(())
    }
}
