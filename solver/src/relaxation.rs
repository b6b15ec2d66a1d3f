//! The LP of the current node, kept in step with its domain, and its last solution.

use std::sync::Arc;

use breakline_lp::{BitSet, Limits, Moved, Simplex, Status};

use crate::domain::Domain;
use crate::index::{BlockId, Col, Id, PointId};
use crate::numerics::tolerance::{DERIVED, INTEGRALITY};
use crate::problem::{Problem, Structure};
use crate::stop::Stop;

#[derive(Clone)]
pub struct Relaxation<'a> {
    pub problem: Arc<Problem>,
    pub lp: Simplex,
    pub domain: Domain,
    /// Per column, its value in the last solve that had a solution.
    values: Vec<f64>,
    moved: Moved,
    /// The integer columns that are not whole there, the digits of codes too.
    fractional: BitSet,
    /// Hold every set and every axis that it may break.
    pub suspect_sets: BitSet,
    pub suspect_axes: BitSet,
    pub stop: &'a Stop,
    /// Effort outside the LP and the domain.
    pub other_work: u64,
}

impl<'a> Relaxation<'a> {
    pub fn new(problem: Arc<Problem>, stop: &'a Stop) -> Relaxation<'a> {
        Relaxation::of_domain(Domain::new(problem), stop)
    }

    fn of_domain(domain: Domain, stop: &'a Stop) -> Relaxation<'a> {
        let problem = domain.problem.clone();
        let mut lp = Simplex::new(&problem.program());
        lp.set_row_error(DERIVED);
        Relaxation {
            lp,
            domain,
            values: Vec::new(),
            moved: Moved::default(),
            fractional: BitSet::new(problem.cost.len()),
            suspect_sets: BitSet::new(problem.sets.len()),
            suspect_axes: BitSet::new(problem.axes.len()),
            problem,
            stop,
            other_work: 0,
        }
    }

    /// Gives the LP of a problem with many grids a first basis, where there is a quick way to one.
    pub fn start_well(&mut self) {
        let (problem, stop) = (&self.problem, self.stop);
        if problem.tied_grids() > 0 {
            let limits = Limits { should_stop: &|| stop.is_due(), ..Limits::NONE };
            self.lp.start_from_facets(&problem.program(), limits);
        }
    }

    /// The problem's own relaxation, without cuts or branches.
    pub fn plain(&self) -> Relaxation<'a> {
        Relaxation::new(self.problem.clone(), self.stop)
    }

    /// A new LP of the same domain, without cuts.
    pub fn without_cuts(&self) -> Relaxation<'a> {
        let mut fresh = Relaxation::of_domain(self.domain.clone(), self.stop);
        fresh.domain.publish_all(&mut fresh.lp);
        fresh.domain.work = 0;
        fresh
    }

    /// Solves the LP of the domain as it stands, for an objective below `cutoff`.
    #[inline]
    pub fn solve(&mut self, cutoff: f64, pivots: u64) -> Status {
        let status = self.estimate(cutoff, pivots);
        self.read_solution(status)
    }

    /// The same, without reading the solution.
    #[inline]
    pub fn estimate(&mut self, cutoff: f64, pivots: u64) -> Status {
        self.domain.publish(&mut self.lp);
        let (stop, cutoff) = (self.stop, cutoff - self.problem.offset);
        self.lp.solve(Limits { cutoff, pivots, should_stop: &|| stop.is_due() })
    }

    /// Solves it for other costs, which stay. The LP's bound is then one on those, without an offset.
    pub fn solve_for(&mut self, costs: &[f64], pivots: u64) -> Status {
        let status = self.estimate(f64::INFINITY, pivots);
        if status != Status::Optimal {
            return status;
        }
        let stop = self.stop;
        let status = self
            .lp
            .solve_for(costs, Limits { pivots, should_stop: &|| stop.is_due(), ..Limits::NONE });
        self.read_solution(status)
    }

    /// Solves it in wide arithmetic.
    pub fn solve_precisely(&mut self, cutoff: f64) -> Status {
        self.domain.publish(&mut self.lp);
        let (stop, cutoff) = (self.stop, cutoff - self.problem.offset);
        let status = self.lp.solve_precisely(Limits {
            cutoff,
            should_stop: &|| stop.is_due(),
            ..Limits::NONE
        });
        self.read_solution(status)
    }

    #[inline]
    fn read_solution(&mut self, status: Status) -> Status {
        if !matches!(status, Status::Optimal | Status::Unbounded) {
            return status;
        }
        self.lp.update_values(&mut self.values, &mut self.moved);
        let problem = &self.problem;
        let mut judge = |column: Col| match is_fractional(self.values[column]) {
            true => self.fractional.insert(column.index()),
            false => self.fractional.remove(column.index()),
        };
        if self.moved.is_everything || status == Status::Unbounded {
            problem.integers.iter().copied().for_each(&mut judge);
            problem.axes.iter().flat_map(|axis| &axis.code).for_each(|&digit| judge(digit.into()));
            self.suspect_sets.fill(problem.sets.len());
            self.suspect_axes.fill(problem.axes.len());
            self.other_work += problem.integers.len() as u64;
            return status;
        }
        for column in self.moved.columns.iter().map(|&column| Col::new(column as usize)) {
            if problem.is_integer[column] {
                judge(column);
            }
            for structure in problem.structures(column) {
                match structure {
                    Structure::Set(set) => self.suspect_sets.insert(set.index()),
                    Structure::Axis(axis) => self.suspect_axes.insert(axis.index()),
                }
            }
        }
        status
    }

    #[inline(always)]
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    #[inline]
    pub fn fractional(&self) -> impl Iterator<Item = Col> + '_ {
        self.fractional.iter().map(Col::new)
    }

    /// The blocks in which the solution mixes points.
    #[inline]
    pub fn mixed_blocks(&self) -> impl Iterator<Item = BlockId> + '_ {
        self.lp.mixed_blocks().map(BlockId::new)
    }

    /// The points that the solution uses in a block, with their weights.
    #[inline]
    pub fn weights(&self, block: BlockId) -> impl Iterator<Item = (PointId, f64)> + '_ {
        self.lp.weights(block.index()).map(|(point, weight)| (PointId::new(point), weight))
    }

    /// By how much moving a block to a point would raise the bound.
    #[inline]
    pub fn reduced_point_cost(&self, block: BlockId, point: PointId) -> f64 {
        self.lp.reduced_point_cost(block.index(), point.index())
    }

    /// Makes the domain the root's, and tells the LP what the rows imply there, for its proofs.
    pub fn commit(&mut self) {
        for column in self.problem.cost.ids().filter(|_| self.domain.mark() > 0) {
            self.lp.set_implied_bounds(
                column.index(),
                self.domain.lower(column),
                self.domain.upper(column),
            );
        }
        self.domain.commit();
    }

    /// The proven bound of the last solve.
    #[inline]
    pub fn bound(&self) -> f64 {
        self.lp.bound() + self.problem.offset
    }

    /// What a `known` bound becomes after a solve that ended so.
    #[inline]
    pub fn bound_after(&self, status: Status, known: f64) -> f64 {
        match status {
            Status::Infeasible => f64::INFINITY,
            Status::Optimal | Status::Cutoff | Status::Stopped => known.max(self.bound()),
            _ => known,
        }
    }

    #[inline]
    pub fn objective(&self) -> f64 {
        self.lp.objective() + self.problem.offset
    }

    #[inline]
    pub fn work(&self) -> u64 {
        self.lp.work() + self.domain.work + self.other_work
    }

    /// The number of cuts in the LP.
    #[inline]
    pub fn cuts(&self) -> usize {
        self.lp.row_count() - self.problem.rows.count()
    }

    /// About the memory that a copy holds.
    pub fn bytes(&self) -> usize {
        self.lp.bytes() + 120 * self.problem.cost.len()
    }
}

#[inline(always)]
fn is_fractional(value: f64) -> bool {
    const SHIFT: f64 = 1.5 * (1u64 << 52) as f64;
    // Rounds without the library call that plain x86-64 needs.
    (value - ((value + SHIFT) - SHIFT)).abs() > INTEGRALITY && value.abs() < SHIFT / 3.0
}
