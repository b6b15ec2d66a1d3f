//! The state of the simplex, and the order in which a solve uses its parts.
//!
//! The scaled program is `min c x` with `A x + s = 0`: the *variables* are the columns followed by
//! one slack per row, which carries the row's bounds. Between solves the basis stays dual feasible,
//! so after a change of bounds or regions the dual simplex goes on from where it stood.

mod basis;
mod certificate;
mod costly;
mod dual;
mod edit;
mod explicit;
mod facets;
mod handover;
mod journal;
mod pivot;
mod precise;
mod pricing;
mod primal;
mod proof;
mod ratio;
mod rebuild;
mod restore;
mod rows;
mod setup;
mod snapshot;
mod solution;
mod start;
mod verdict;
mod watchdog;

pub use certificate::Certificate;
pub use costly::Costly;
pub use snapshot::Snapshot;
pub use solution::Moved;

use std::sync::Arc;

use crate::bitset::BitSet;
use crate::block::{Block, HullCache, Prices, Terms};
use crate::factor::Factor;
use crate::tolerance::{DRIFT, DRIFT_ACCEPTED, LARGE_CHANGE};
use crate::{Lines, SparseVector};
use basis::{Basic, Basis};

/// How a solve ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// The solution is optimal.
    Optimal,
    /// There is no solution; [`Simplex::multipliers_of_infeasibility`] proves it.
    Infeasible,
    /// The solution is feasible and improves without end along [`Simplex::ray`].
    Unbounded,
    /// The optimum is proven to be at least the cutoff.
    Cutoff,
    /// The allowed pivots are used up.
    PivotLimit,
    /// The caller asked to stop.
    Stopped,
    /// Rounding errors prevent a reliable answer.
    Trouble,
}

/// When a solve gives up.
#[derive(Clone, Copy)]
pub struct Limits<'a> {
    /// An optimum of this or more is of no interest.
    pub cutoff: f64,
    /// The most pivots.
    pub pivots: u64,
    /// Polled about once a millisecond of work.
    pub should_stop: &'a dyn Fn() -> bool,
}

impl Limits<'_> {
    /// No limit at all.
    pub const NONE: Limits<'static> =
        Limits { cutoff: f64::INFINITY, pivots: u64::MAX, should_stop: &|| false };
}

/// Where a variable stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Place {
    Basic,
    Lower,
    Upper,
    Fixed,
    /// Nonbasic at zero, with no bound.
    Free,
    /// A block's coordinate, at the value of the key.
    Coordinate,
}

/// What must be computed afresh before the next pivot.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Stale {
    Nothing,
    Values,
    Factor,
}

/// Arrays with an entry per variable.
#[derive(Clone, Debug, Default)]
struct Variables {
    true_cost: Vec<f64>,
    /// With perturbations and shifts.
    cost: Vec<f64>,
    lower: Vec<f64>,
    upper: Vec<f64>,
    /// Of a nonbasic variable; zero for a basic one.
    value: Vec<f64>,
    reduced: Vec<f64>,
    place: Vec<Place>,
    /// The position of a basic variable, or the block of a coordinate.
    home: Vec<u32>,
    /// The caller's value per unit of the scaled one.
    scale: Vec<f64>,
    dual_tolerance: Vec<f64>,
    /// Per column, limits that the rows imply.
    implied: Vec<[f64; 2]>,
}

/// Buffers, so that a pivot allocates nothing.
#[derive(Clone, Debug, Default)]
struct Buffers {
    /// The leaving row of the inverse, and its product with the columns.
    inverse_row: SparseVector,
    pivot_row: SparseVector,
    column: SparseVector,
    spare: SparseVector,
    /// The blocks with a nonzero in the pivot row.
    walked: Vec<u32>,
    scanned: Vec<u32>,
    /// Per block, the last round that visited it.
    visited: Vec<u64>,
    round: u64,
    devex_weights: Vec<f64>,
    terms: Terms,
    basis_columns: Lines,
    matching: restore::Matching,
}

/// A linear program with its current basis.
#[derive(Clone, Debug)]
pub struct Simplex {
    rows: Lines,
    columns: Lines,
    cost_scale: f64,
    /// Whether any column is not a block's coordinate.
    has_plain_columns: bool,
    /// Whether any slack has two bounds to stand at.
    has_ranged_rows: bool,
    /// Whether every block walks and has at most one coordinate in the rows.
    has_simple_blocks: bool,
    variables: Variables,
    blocks: Vec<Block>,
    /// Blocks with rows on their points; with several basic points; with a new region.
    cut_blocks: Vec<u32>,
    crowded_blocks: Vec<u32>,
    changed_blocks: Vec<u32>,
    /// Blocks with a basic point.
    mixed_blocks: BitSet,
    /// Per row, the blocks on whose points it has coefficients.
    blocks_of_row: Lines,
    row_ids: Vec<u32>,
    /// Nonbasic variables that may stand at the wrong bound for their reduced cost.
    unplaced: Vec<u32>,
    hulls: HullCache,
    basis: Basis,
    pricing: pricing::Pricing,
    ratio: ratio::RatioTest,
    proof: proof::Proof,
    journal: journal::Journal,
    handover: handover::Handover,
    /// The basis that saved ones are differences from, until the rows change.
    anchor: Option<Arc<snapshot::Anchor>>,
    /// The columns' values, if the last solve ended in wide arithmetic.
    wide_values: Option<Vec<f64>>,
    row_error: f64,
    factor: Factor,
    duals: Vec<f64>,
    /// The change of the nonbasic part of `A x + s` that the basic values have yet to follow.
    pending: SparseVector,
    /// The dual objective under the working costs, and the last proven bound under the true ones.
    objective: f64,
    bound: f64,
    ray: Vec<f64>,
    stale: Stale,
    is_cold: bool,
    in_phase_one: bool,
    costs_are_modified: bool,
    /// Set by numerical trouble, until the solve ends: factorise with a stricter threshold, and never as an inverse.
    is_careful: bool,
    /// The share of their tolerances by which basic values may pass their bounds.
    leniency: f64,
    setbacks: u64,
    /// The largest change of a basic value since they were computed; its rounding error is still in them.
    largest_change: f64,
    crossed_bounds: usize,
    /// The recent number of nonzeros in a row of the inverse.
    row_nonzeros: f64,
    pivots: u64,
    work: u64,
    next_poll: u64,
    random: u64,
    buffers: Buffers,
}

impl Simplex {
    /// Solves from the current basis. What doubles cannot settle goes to [`Simplex::solve_precisely`].
    pub fn solve(&mut self, limits: Limits<'_>) -> Status {
        let scaled = Limits {
            cutoff: limits.cutoff * self.cost_scale,
            pivots: self.pivots.saturating_add(limits.pivots),
            ..limits
        };
        (self.bound, self.wide_values, self.proof.ray_excess) = (f64::NEG_INFINITY, None, 0.0);
        if self.crossed_bounds > 0 {
            self.buffers.inverse_row.clear();
            return Status::Infeasible;
        }
        let mut status = self.optimise_or_hand_over(scaled);
        if status == Some(Status::Trouble) {
            self.is_careful = true;
            self.reset();
            status = self.optimise(scaled);
        }
        self.is_careful = false;
        if status == Some(Status::Stopped) && !self.is_cold {
            // Any duals prove a bound, and those of a long solve prove a good one.
            let known = self.bound;
            self.rebuild(true);
            self.bound = self.prove_bound(0.0).max(known);
        }
        if self.costs_are_modified && status != Some(Status::PivotLimit) {
            self.restore_costs();
        }
        match status {
            // A ray in doubles overlooks whatever would stop it only very slowly.
            Some(Status::Trouble | Status::Unbounded) => self.solve_precisely(limits),
            Some(status) => status,
            None => match self.solve_precisely(limits) {
                Status::Trouble => self.settle_for_doubles(scaled),
                status => status,
            },
        }
    }

    /// Finds again the basis that looked optimal. Its bound falls short of its objective, but is proven.
    fn settle_for_doubles(&mut self, limits: Limits<'_>) -> Status {
        self.reset();
        let status = self.optimise(limits);
        if self.costs_are_modified {
            self.restore_costs();
        }
        match status {
            None => {
                self.rebuild(false);
                self.prove_bound(0.0);
                if self.is_primal_feasible() { Status::Optimal } else { Status::Trouble }
            }
            Some(Status::Unbounded) => Status::Trouble,
            Some(status) => status,
        }
    }

    /// Solves again with far tighter bounds on the basic values, and refines those. That mostly gives a
    /// solution as clean as wide arithmetic would, for far less. Returns whether it found an optimum.
    pub fn solve_strictly(&mut self, limits: Limits<'_>) -> bool {
        const LENIENCY: f64 = 1e-4;
        let pivots = self.pivots + limits.pivots.min(100 + self.row_count() as u64);
        (self.leniency, self.stale, self.is_careful) = (LENIENCY, Stale::Factor, true);
        let status = self.optimise(Limits { cutoff: f64::INFINITY, pivots, ..limits });
        (self.leniency, self.is_careful) = (1.0, false);
        if self.costs_are_modified {
            self.restore_costs();
        }
        status == Some(Status::Optimal)
    }

    /// Solves for new costs from an optimal basis, which the primal simplex keeps feasible.
    pub fn solve_for(&mut self, costs: &[f64], limits: Limits<'_>) -> Status {
        self.set_costs(costs);
        self.work += (10 * self.rows.nonzeros() + 60 * self.blocks.len()) as u64;
        self.primal_simplex(Limits { pivots: self.pivots.saturating_add(limits.pivots), ..limits });
        self.solve(limits)
    }

    /// Returns nothing if the basis looks optimal and yet its duals prove too little.
    fn optimise(&mut self, limits: Limits<'_>) -> Option<Status> {
        const ROUNDS: usize = 12;
        const DOUBTS: usize = 2;
        if let Some(status) = self.leave_cold_start(limits) {
            return Some(status);
        }
        let mut doubts = 0;
        for round in 0..ROUNDS {
            self.catch_up();
            match self.dual_simplex(limits) {
                Status::Optimal => {}
                other => return Some(other),
            }
            if self.costs_are_modified {
                self.restore_costs();
                match self.primal_simplex(limits) {
                    Status::Optimal if self.is_primal_feasible() => {}
                    Status::Optimal => continue,
                    other => return Some(other),
                }
            }
            if self.largest_change > LARGE_CHANGE && round < ROUNDS / 2 {
                self.stale = Stale::Values;
                continue;
            }
            if self.confirm_optimum(if doubts == 0 { DRIFT } else { DRIFT_ACCEPTED })
                || self.bound >= limits.cutoff
            {
                return Some(if self.bound >= limits.cutoff {
                    Status::Cutoff
                } else {
                    Status::Optimal
                });
            }
            if doubts == DOUBTS {
                return None;
            }
            doubts += 1;
            self.distrust_wrong_signs();
            self.stale = Stale::Factor;
        }
        Some(Status::Trouble)
    }

    /// The number of columns.
    #[inline]
    pub fn column_count(&self) -> usize {
        self.columns.count()
    }

    /// The number of rows.
    #[inline]
    pub fn row_count(&self) -> usize {
        self.rows.count()
    }

    /// Pivots so far.
    #[inline]
    pub fn pivots(&self) -> u64 {
        self.pivots
    }

    /// Effort so far, in deterministic units of about a nanosecond.
    #[inline]
    pub fn work(&self) -> u64 {
        self.work
            + self.factor.work()
            + self.buffers.terms.work
            + self.pricing.work
            + self.ratio.work
            + self.proof.work
    }

    /// About the memory it holds, without the shared points.
    pub fn bytes(&self) -> usize {
        let inverse = if self.factor.is_dense() {
            8 * self.row_count().pow(2)
        } else {
            60 * self.buffers.basis_columns.nonzeros()
        };
        24 * self.rows.nonzeros()
            + 140 * self.variables.cost.len()
            + 200 * self.row_count()
            + inverse
            + self.blocks.iter().map(Block::bytes).sum::<usize>()
    }

    /// The first variable that can be anything but a block's coordinate.
    #[inline]
    fn first_plain(&self) -> usize {
        if self.has_plain_columns { 0 } else { self.column_count() }
    }

    /// The status with which a limit ends the solve, if one does.
    #[inline]
    fn limit_reached(&mut self, limits: Limits<'_>) -> Option<Status> {
        const POLL_INTERVAL: u64 = 1_000_000;
        if self.work() >= self.next_poll {
            if self.work() >= self.handover.pause_at || (limits.should_stop)() {
                return Some(Status::Stopped);
            }
            self.next_poll = self.work() + POLL_INTERVAL;
        }
        (self.pivots >= limits.pivots).then_some(Status::PivotLimit)
    }

    /// A number in [0, 1) from a fixed xorshift sequence.
    fn next_random(&mut self) -> f64 {
        self.random ^= self.random << 13;
        self.random ^= self.random >> 7;
        self.random ^= self.random << 17;
        (self.random >> 11) as f64 / (1u64 << 53) as f64
    }
}

/// The prices that give a point's reduced cost.
#[inline]
fn reduced_prices<'a>(variables: &'a Variables, duals: &'a [f64]) -> Prices<'a> {
    Prices { columns: &variables.reduced, rows: duals, row_sign: -1.0 }
}

/// Adds `factor` times a variable's column.
#[inline]
fn add_variable(columns: &Lines, variable: usize, factor: f64, target: &mut SparseVector) {
    match variable.checked_sub(columns.count()) {
        Some(row) => target.add(row, factor),
        None => columns.line(variable).for_each(|(row, entry)| target.add(row, factor * entry)),
    }
}

/// Sets `target` to the column of a member of the basis.
#[inline]
fn load_column(columns: &Lines, blocks: &[Block], basic: Basic, target: &mut SparseVector) {
    target.clear();
    match basic {
        Basic::Variable(variable) => add_variable(columns, variable as usize, 1.0, target),
        Basic::Edge(edge) | Basic::Ghost(edge) => blocks[edge.block as usize].add_edge(
            edge.from,
            edge.to,
            1.0 / edge.length,
            columns,
            target,
        ),
    }
}
