//! The bounds and regions of the current node, with a trail that undoes them.
//!
//! Each column has *known* bounds, which propagation reads and tightens, and *stated* ones, which
//! the LP gets. They differ only on continuous columns: a bound that the rows imply would add
//! nothing to the LP but degeneracy.

mod agenda;
mod graphs;
mod rows;
mod sets;
mod trail;

pub use trail::Change;

use std::sync::Arc;

use breakline_lp::{Region, Simplex};

use crate::numerics::tolerance::slack;
use crate::problem::{Problem, Structure};
use agenda::Agenda;

/// The node holds no solution.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Empty;

pub type Narrowing = Result<(), Empty>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Lower = 0,
    Upper = 1,
}

impl Side {
    pub const BOTH: [Side; 2] = [Side::Lower, Side::Upper];

    /// The factor that makes a tighter bound on this side the smaller number.
    #[inline]
    pub fn sign(self) -> f64 {
        if self == Side::Upper { 1.0 } else { -1.0 }
    }

    #[inline]
    pub fn opposite(self) -> Side {
        if self == Side::Upper { Side::Lower } else { Side::Upper }
    }
}

/// What a branch imposes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Restriction {
    Bound {
        column: u32,
        side: Side,
        value: f64,
    },
    Region {
        graph: u32,
        region: Region,
    },
    /// Only these members of a set, ends included, may be nonzero.
    Members {
        set: u32,
        first: u32,
        last: u32,
    },
    /// Only these segments of a zig-zag axis, ends included, are left.
    Segments {
        axis: u32,
        first: u32,
        last: u32,
    },
}

const STATED: usize = 2;

#[derive(Clone, Debug)]
pub struct Domain {
    /// Per column: known lower and upper, then stated lower and upper.
    bounds: Vec<[f64; 4]>,
    regions: Vec<Region>,
    trail: Vec<Change>,
    /// What the LP has yet to be told.
    changed_columns: Agenda,
    changed_graphs: Agenda,
    /// What propagation has yet to look at.
    due_rows: Agenda,
    due_graphs: Agenda,
    due_sets: Agenda,
    due_axes: Agenda,
    problem: Arc<Problem>,
    pub work: u64,
}

impl Domain {
    /// The problem's own bounds, with everything due for propagation.
    pub fn new(problem: Arc<Problem>) -> Domain {
        Domain {
            bounds: problem
                .lower
                .iter()
                .zip(&problem.upper)
                .map(|(&lower, &upper)| [lower, upper, lower, upper])
                .collect(),
            regions: problem.graphs.iter().map(|graph| graph.points.whole()).collect(),
            trail: Vec::new(),
            changed_columns: Agenda::new(problem.cost.len()),
            changed_graphs: Agenda::new(problem.graphs.len()),
            due_rows: Agenda::full(problem.rows.count()),
            due_graphs: Agenda::new(problem.graphs.len()),
            due_sets: Agenda::full(problem.sets.len()),
            due_axes: Agenda::full(problem.axes.len()),
            problem,
            work: 0,
        }
    }

    #[inline]
    pub fn lower(&self, column: usize) -> f64 {
        self.bounds[column][0]
    }

    #[inline]
    pub fn upper(&self, column: usize) -> f64 {
        self.bounds[column][1]
    }

    #[inline]
    pub fn is_fixed(&self, column: usize) -> bool {
        self.lower(column) >= self.upper(column)
    }

    /// The bounds that the LP has for a column.
    #[inline]
    pub fn stated(&self, column: usize) -> [f64; 2] {
        let first = if self.problem.is_integer[column] { 0 } else { STATED };
        [self.bounds[column][first], self.bounds[column][first + 1]]
    }

    #[inline]
    pub fn region(&self, graph: usize) -> Region {
        self.regions[graph]
    }

    /// Hands the LP the bounds and regions that have changed.
    #[inline]
    pub fn publish(&mut self, lp: &mut Simplex) {
        while let Some(column) = self.changed_columns.take() {
            let [lower, upper] = self.stated(column);
            lp.set_bounds(column, lower, upper);
        }
        while let Some(graph) = self.changed_graphs.take() {
            lp.set_region(graph, self.regions[graph]);
        }
    }

    /// Tightens a known bound. One that crosses the other within the tolerance meets it.
    #[inline(always)]
    pub fn tighten(&mut self, column: usize, side: Side, value: f64) -> Narrowing {
        let is_tighter = side.sign() * value < side.sign() * self.bounds[column][side as usize];
        if is_tighter { self.move_bound(column, side, value) } else { Ok(()) }
    }

    fn move_bound(&mut self, column: usize, side: Side, value: f64) -> Narrowing {
        let (sign, other) = (side.sign(), self.bounds[column][side.opposite() as usize]);
        if sign * (other - value) > slack(value) {
            return Err(Empty);
        }
        let value = if sign * value < sign * other { other } else { value };
        if sign * value >= sign * self.bounds[column][side as usize] {
            return Ok(());
        }
        let is_in_lp = self.problem.is_integer[column];
        self.replay(Change::Bound { column: column as u32, which: side as u8, is_in_lp, value });
        let problem = &self.problem;
        for (row, entry) in problem.columns.line(column) {
            // A lower bound raises the least activity, which matters against the row's upper side.
            let row_side = problem.sides[row][usize::from((entry > 0.0) == (side == Side::Lower))];
            self.due_rows.add_if(row, row_side.is_finite());
        }
        self.work += 2 * problem.columns.length(column) as u64;
        for &watcher in problem.watchers(column) {
            match watcher {
                Structure::Set(set) => self.due_sets.add(set as usize),
                Structure::Axis(axis) => self.due_axes.add(axis as usize),
            }
        }
        Ok(())
    }

    /// Tightens a bound of a column that is no coordinate, for the LP too.
    #[inline]
    pub fn state(&mut self, column: usize, side: Side, value: f64) -> Narrowing {
        self.tighten(column, side, value)?;
        let (which, sign) = (STATED + side as usize, side.sign());
        if !self.problem.is_integer[column] && sign * value < sign * self.bounds[column][which] {
            let value = sign
                * (sign * value).max(sign * self.bounds[column][STATED + side.opposite() as usize]);
            self.replay(Change::Bound {
                column: column as u32,
                which: which as u8,
                is_in_lp: true,
                value,
            });
        }
        Ok(())
    }

    #[inline]
    pub fn fix(&mut self, column: usize, value: f64) -> Narrowing {
        Side::BOTH.into_iter().try_for_each(|side| self.state(column, side, value))
    }

    pub fn restrict(&mut self, restriction: Restriction) -> Narrowing {
        match restriction {
            Restriction::Bound { column, side, value } => self.state(column as usize, side, value),
            Restriction::Region { graph, region } => self.narrow_region(graph as usize, region),
            Restriction::Members { set, first, last } => {
                self.keep_members(set as usize, first as usize, last as usize)
            }
            Restriction::Segments { axis, first, last } => {
                self.keep_segments(axis as usize, first as usize, last as usize)
            }
        }
    }

    /// Draws the consequences of the changes so far, for as long as that stays cheap.
    pub fn propagate(&mut self) -> Narrowing {
        const PASSES: u64 = 12;
        let work_limit = self.work + PASSES * (self.problem.rows.nonzeros() + 100) as u64;
        loop {
            if let Some(axis) = self.due_axes.take() {
                self.propagate_axis(axis)?;
            } else if let Some(set) = self.due_sets.take() {
                self.propagate_set(set)?;
            } else if let Some(graph) = self.due_graphs.take() {
                self.propagate_graph(graph)?;
            } else if let Some(row) = self.due_rows.take() {
                if self.work < work_limit {
                    self.propagate_row(row)?;
                }
            } else {
                return Ok(());
            }
        }
    }
}
