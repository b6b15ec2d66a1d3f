//! The LP of the current node, kept in step with its domain.

use std::sync::Arc;

use breakline_lp::{Limits, Row, Simplex, Status};
use breakline_model::Var;

use crate::domain::{Domain, Empty, Narrowing, Restriction, Side};
use crate::numerics::tolerance::{INTEGRALITY, ZERO, slack};
use crate::problem::Problem;
use crate::stop::Stop;

#[derive(Clone)]
pub struct Relaxation<'a> {
    pub problem: Arc<Problem>,
    pub lp: Simplex,
    pub domain: Domain,
    /// Per column, its value in the last solve that had a solution.
    pub values: Vec<f64>,
    pub stop: &'a Stop,
    /// Effort outside the LP and the domain.
    pub other_work: u64,
    costly: Vec<(usize, f64, f64)>,
}

impl<'a> Relaxation<'a> {
    pub fn new<'r>(
        problem: Arc<Problem>,
        cuts: impl ExactSizeIterator<Item = &'r Row>,
        stop: &'a Stop,
    ) -> Relaxation<'a> {
        let mut lp = Simplex::new(&problem.program());
        if cuts.len() > 0 {
            lp.add_rows((problem.rows.count() as u32..).zip(cuts));
        }
        Relaxation {
            lp,
            domain: Domain::new(problem.clone()),
            problem,
            values: Vec::new(),
            stop,
            other_work: 0,
            costly: Vec::new(),
        }
    }

    /// The problem's own relaxation, without cuts or branches.
    pub fn plain(&self) -> Relaxation<'a> {
        Relaxation::new(self.problem.clone(), [].into_iter(), self.stop)
    }

    /// Solves the LP of the domain as it stands, for an objective below `cutoff`.
    #[inline]
    pub fn solve(&mut self, cutoff: f64, pivots: u64) -> Status {
        let status = self.estimate(cutoff, pivots);
        if matches!(status, Status::Optimal | Status::Unbounded) {
            self.lp.write_values(&mut self.values);
            self.other_work += self.values.len() as u64;
        }
        status
    }

    /// Solves it again in wide arithmetic.
    pub fn solve_precisely(&mut self, cutoff: f64) -> Status {
        self.domain.publish(&mut self.lp);
        let (stop, cutoff) = (self.stop, cutoff - self.problem.offset);
        let status = self.lp.solve_precisely(Limits {
            cutoff,
            should_stop: &|| stop.is_due(),
            ..Limits::NONE
        });
        if matches!(status, Status::Optimal | Status::Unbounded) {
            self.lp.write_values(&mut self.values);
        }
        status
    }

    /// Tells the LP what the rows imply at the root, for its proofs.
    pub fn imply_bounds(&mut self) {
        for column in 0..self.problem.cost.len() {
            self.lp.set_implied_bounds(
                column,
                self.domain.lower(column),
                self.domain.upper(column),
            );
        }
    }

    /// The same, without reading the solution.
    #[inline]
    pub fn estimate(&mut self, cutoff: f64, pivots: u64) -> Status {
        self.domain.publish(&mut self.lp);
        let stop = self.stop;
        self.lp.solve(Limits {
            cutoff: cutoff - self.problem.offset,
            pivots,
            should_stop: &|| stop.is_due(),
        })
    }

    /// Propagates and then solves.
    #[inline]
    pub fn propagate_and_solve(&mut self, cutoff: f64, pivots: u64) -> Status {
        match self.domain.propagate() {
            Ok(()) => self.solve(cutoff, pivots),
            Err(Empty) => Status::Infeasible,
        }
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
            Status::Optimal | Status::Cutoff => known.max(self.bound()),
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
        self.lp.bytes() + 60 * self.problem.cost.len()
    }

    /// After an optimal solve, removes the values and pieces whose reduced cost alone would lift
    /// the bound to `cutoff`. The LP's solution stays optimal. Returns whether anything went.
    pub fn fix_by_reduced_costs(&mut self, cutoff: f64) -> Result<bool, Empty> {
        if cutoff.is_infinite() {
            return Ok(false);
        }
        let (allowance, mark) = ((cutoff - self.bound()).max(0.0), self.domain.mark());
        self.costly.clear();
        let mut narrowing = Ok(());
        self.lp.for_each_costly(
            cutoff - self.problem.offset,
            true,
            |column, start, reach| self.costly.push((column, start, reach)),
            |index, cheap| {
                let kept = self.problem.graphs[index].around(cheap, self.domain.region(index));
                narrowing = narrowing.and_then(|()| self.domain.narrow_region(index, kept));
            },
        );
        for k in 0..self.costly.len() {
            self.limit_column(self.costly[k])?;
        }
        narrowing?;
        (0..self.problem.axes.len()).try_for_each(|axis| self.trim_axis(axis, allowance))?;
        self.other_work += (self.values.len() + 10 * self.problem.graphs.len()) as u64;
        Ok(self.domain.mark() > mark)
    }

    /// Drops the segments at the ends of a zig-zag axis on which every weight costs too much.
    fn trim_axis(&mut self, axis: usize, allowance: f64) -> Narrowing {
        let (weights, (first, last)) =
            (&self.problem.axes[axis].weights, self.domain.segments(axis).ok_or(Empty)?);
        let is_cheap = |weight: &Var| {
            let column = weight.index();
            self.domain.upper(column) > 0.0
                && (self.domain.lower(column) > 0.0
                    || self.lp.reduced_cost(column) <= allowance + ZERO)
        };
        let has_cheap = |&breakpoint: &usize| weights[breakpoint].iter().any(is_cheap);
        let (start, end) = (
            (first..=last + 1).find(has_cheap).ok_or(Empty)?,
            (first..=last + 1).rfind(has_cheap).ok_or(Empty)?,
        );
        let kept = (start.saturating_sub(1).max(first), end.min(last));
        self.other_work += 40;
        if kept == (first, last) {
            return Ok(());
        }
        self.domain.restrict(Restriction::Segments {
            axis: axis as u32,
            first: kept.0 as u32,
            last: kept.1 as u32,
        })
    }

    fn limit_column(&mut self, (column, start, reach): (usize, f64, f64)) -> Narrowing {
        const LEAST_SHRINKAGE: f64 = 0.7;
        let (side, reach) =
            (if reach.is_sign_positive() { Side::Upper } else { Side::Lower }, reach.abs());
        if self.problem.is_integer[column] {
            return self.domain.state(
                column,
                side,
                start + side.sign() * (reach + INTEGRALITY).floor(),
            );
        }
        // A continuous column's new bound only helps where propagation can carry it to an integer.
        let range = self.domain.upper(column) - self.domain.lower(column);
        if self.problem.integers.is_empty() || reach > (1.0 - LEAST_SHRINKAGE) * range {
            return Ok(());
        }
        self.domain.tighten(column, side, start + side.sign() * (reach + slack(start)))
    }
}
