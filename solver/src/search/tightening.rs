//! Bounds on the functions' inputs from the LP (Gleixner, Berthold, Müller and Weltge 2017).
//!
//! Each input is minimised and maximised, below the cutoff and with its switch on. A bound that an
//! earlier solution nearly reaches is skipped. The search then restarts, which clips the functions,
//! so that their hulls shrink.

use breakline_lp::{Row, Status};
use breakline_model::Var;

use super::node::NodeSolver;
use super::restart::{End, Restart};
use super::run::Run;
use crate::constraints::{assume, integer, propagate};
use crate::domain::Empty;
use crate::index::{BlockId, Col, Id, Per};
use crate::numerics::interval::{Interval, Side};
use crate::numerics::tolerance::{FEASIBILITY, ROUNDING};
use crate::problem::Switch;
use crate::relaxation::Relaxation;
use crate::{audit, parallel};

/// A bound is skipped if a solution comes within this share of the input's range.
const NEAR: f64 = 0.03;
/// The mean share of their ranges that inputs must lose to be worth the whole budget, and to be worth
/// the restart of a young tree and of one that has come far.
const GOOD: f64 = 0.25;
const WORTH_A_RESTART: [f64; 2] = [0.08, 0.3];
/// So many inputs are tried before their success is judged.
const SAMPLE: usize = 10;

#[derive(Clone)]
struct Tightener<'a> {
    relaxation: Relaxation<'a>,
    /// The inputs to tighten, as variables, each with its switch; and per column, the values seen.
    inputs: Vec<(Col, Option<(BlockId, Switch)>)>,
    seen: Per<Col, Interval>,
    costs: Vec<f64>,
    /// What holds of an input while its switch is on.
    rows: Vec<breakline_model::Row>,
    tally: Tally,
}

/// The inputs that have been tried, the shares of their ranges that they have lost, and the effort.
#[derive(Clone, Copy, Default)]
struct Tally {
    done: usize,
    lost: f64,
    work: u64,
    pivots: u64,
}

impl NodeSolver<'_> {
    /// The restart with the bounds that the LP gives within a budget, if they are worth one; or the end,
    /// if they leave no solution.
    pub fn tighten_inputs(
        &mut self,
        budget: u64,
        is_young: bool,
        run: &mut Run<'_>,
    ) -> Option<End> {
        let problem = self.relaxation.problem.clone();
        let mut inputs = Vec::new();
        for (id, block) in problem.blocks.entries() {
            let columns = block.columns().take(block.inputs());
            inputs.extend(columns.map(|input| {
                (problem.variable_of(input), block.switch.map(|switch| (id, switch)))
            }));
        }
        inputs.sort_by_key(|input| input.0);
        inputs.dedup_by(|a, b| a.0 == b.0 && a.1.is_none() && b.1.is_none());
        // Where the functions are mere costs, reduced costs tighten them well enough.
        if !problem.has_outputs_in_equations() || !self.solve_root(run) {
            return None;
        }
        let (mut relaxation, cutoff) = (self.relaxation.clone(), run.incumbent.cutoff);
        if cutoff.is_finite() {
            let terms = problem.cost.iter().copied().enumerate().filter(|term| term.1 != 0.0);
            let upper = cutoff - problem.offset + ROUNDING * (cutoff.abs() + problem.offset.abs());
            let mut pool = self.pool.clone();
            let cuts = pool.enrol(vec![Row::new(terms.collect(), f64::NEG_INFINITY, upper)]);
            pool.activate(cuts, &mut relaxation);
        }
        let (seen, costs) =
            (Per::filled(problem.cost.len(), Interval::EMPTY), vec![0.0; problem.cost.len()]);
        let mut tightener = Tightener {
            relaxation,
            inputs,
            seen,
            costs,
            rows: Vec::new(),
            tally: Tally::default(),
        };
        let lost = tightener.run(budget, self.context.threads());
        run.work += tightener.tally.work;
        run.pivots += tightener.tally.pivots;
        if lost.is_err() && cutoff.is_infinite() {
            audit::Watch::everything(&self.relaxation).closed(&run.incumbent);
            return Some(End::Finished(run.conclude()));
        }
        // Below a cutoff, an empty domain is left to the tree, whose own proof does not rest on a row for that.
        lost.ok().filter(|&lost| lost >= WORTH_A_RESTART[usize::from(!is_young)])?;
        audit::Watch::everything(&self.relaxation).tightened(&tightener.relaxation, &run.incumbent);
        run.incumbent.give_up(cutoff);
        let mut restart = Restart::of(self, &self.selector.pseudocosts);
        let domain = &tightener.relaxation.domain;
        for (column, [lower, upper]) in problem.cost.ids().zip(&mut restart.bounds) {
            let is_input = tightener.inputs.binary_search_by_key(&column, |input| input.0).is_ok();
            if is_input || problem.is_integer[column] {
                (*lower, *upper) =
                    (lower.max(domain.lower(column)), upper.min(domain.upper(column)));
            }
        }
        restart.cuts.append(&mut tightener.rows);
        Some(End::Restart(restart))
    }
}

impl Tightener<'_> {
    /// Returns the mean share of its range that an input has lost.
    fn run(&mut self, budget: u64, threads: usize) -> Result<f64, Empty> {
        let count = self.inputs.len();
        let widths: Vec<f64> =
            self.inputs.iter().map(|input| self.range(input.0, input.1).width()).collect();
        // A sample from all over the problem first, and then neighbours, whose LPs are alike.
        let (sample, rest): (Vec<usize>, Vec<usize>) =
            (0..count).partition(|index| index % count.div_ceil(SAMPLE) == 0);
        self.try_inputs(&sample, &widths, budget)?;
        if threads == 1 {
            return self
                .try_inputs(&rest, &widths, budget)
                .map(|()| self.tally.lost / count as f64);
        }
        let (sampled, rows) = (self.tally, self.rows.len());
        let shares = rest.chunks(rest.len().div_ceil(threads).max(SAMPLE));
        let copies = shares.map(|share| (self.clone(), share)).collect();
        let finished = parallel::map(copies, threads, |(mut copy, share)| {
            (copy.try_inputs(share, &widths, budget), copy)
        });
        let mut narrowing = Ok(());
        for (outcome, copy) in finished {
            let (own, theirs) = (&mut self.tally, copy.tally);
            own.lost += theirs.lost - sampled.lost;
            own.work += theirs.work - sampled.work;
            own.pivots += theirs.pivots - sampled.pivots;
            self.rows.extend_from_slice(&copy.rows[rows..]);
            narrowing = narrowing.and(outcome).and_then(|()| self.take_bounds(&copy));
        }
        narrowing.map(|()| self.tally.lost / count as f64)
    }

    /// Tries inputs for as long as their success is worth what all of them would take.
    fn try_inputs(&mut self, indices: &[usize], widths: &[f64], budget: u64) -> Result<(), Empty> {
        for &index in indices {
            let Tally { done, lost, work, .. } = self.tally;
            let success = if done < SAMPLE { GOOD } else { lost / done as f64 };
            let needed = work as f64 * widths.len() as f64 / done.max(SAMPLE) as f64;
            if success < WORTH_A_RESTART[0]
                || needed > budget as f64 * (success / GOOD).powi(2).min(2.0)
                || self.relaxation.stop.is_due()
            {
                break;
            }
            let before = (self.relaxation.work(), self.relaxation.lp.pivots());
            let width = match self.inputs[index] {
                (column, None) => self.tighten(column),
                (column, Some((id, switch))) => self.tighten_while_on(column, id, switch),
            };
            let tally = &mut self.tally;
            tally.done += 1;
            tally.work += self.relaxation.work() - before.0;
            tally.pivots += self.relaxation.lp.pivots() - before.1;
            let left = width? / widths[index];
            tally.lost += if widths[index] > 0.0 { 1.0 - left.min(1.0) } else { 0.0 };
        }
        Ok(())
    }

    fn take_bounds(&mut self, other: &Tightener<'_>) -> Result<(), Empty> {
        let (domain, theirs) = (&mut self.relaxation.domain, &other.relaxation.domain);
        for column in theirs.problem.cost.ids() {
            for side in Side::BOTH {
                domain.tighten(column, side, theirs.bound(column, side))?;
            }
        }
        Ok(())
    }

    /// An input's range, while it is switched on.
    fn range(&self, column: Col, switch: Option<(BlockId, Switch)>) -> Interval {
        let own = self.relaxation.domain.interval(column);
        switch.map_or(own, |(id, _)| {
            let xs = self.relaxation.problem.blocks[id].breakpoints(0);
            own.intersection(Interval::between(xs[0], xs[xs.len() - 1]))
        })
    }

    /// How far the LP lets a column go to one side, with a margin; nothing if it has no solution.
    fn furthest(&mut self, column: Col, side: Side) -> Option<f64> {
        let (old, relaxation) = (self.relaxation.domain.bound(column, side), &mut self.relaxation);
        self.costs[column] = -side.sign();
        let status = relaxation.solve_for(&self.costs, 500 + 2 * relaxation.lp.row_count() as u64);
        self.costs[column] = 0.0;
        let reached = -side.sign() * relaxation.lp.bound();
        let margin = 10.0 * FEASIBILITY + 1e3 * ROUNDING * reached.abs();
        match status {
            Status::Optimal if reached.is_finite() => Some(reached + side.sign() * margin),
            Status::Infeasible => None,
            _ => Some(old),
        }
    }

    /// Returns the width that is left.
    fn tighten(&mut self, column: Col) -> Result<f64, Empty> {
        for side in Side::BOTH {
            let range = self.relaxation.domain.interval(column);
            if side.sign() * (range.end(side) - self.seen[column].end(side)) <= NEAR * range.width()
            {
                continue;
            }
            let limit = self.furthest(column, side).ok_or(Empty)?;
            for &(input, _) in &self.inputs {
                self.seen[input] =
                    self.seen[input].hull(Interval::point(self.relaxation.values()[input]));
            }
            self.relaxation.domain.tighten(column, side, limit)?;
            propagate(&mut self.relaxation.domain)?;
        }
        Ok(self.relaxation.domain.interval(column).width())
    }

    fn tighten_while_on(&mut self, column: Col, id: BlockId, switch: Switch) -> Result<f64, Empty> {
        let (problem, binary) = (self.relaxation.problem.clone(), switch.binary);
        let off_side =
            if switch.off_value == problem.lower[binary] { Side::Lower } else { Side::Upper };
        let domain = &mut self.relaxation.domain;
        if domain.is_fixed(binary) {
            return if domain.lower(binary) == switch.off_value {
                Ok(0.0)
            } else {
                self.tighten(column)
            };
        }
        let mark = domain.mark();
        let is_possible =
            assume(domain, integer::at_bound(domain, binary, off_side.opposite())).is_ok();
        let own = self.range(column, Some((id, switch)));
        let ends = is_possible
            .then(|| {
                Some([self.furthest(column, Side::Lower)?, self.furthest(column, Side::Upper)?])
            })
            .flatten();
        let domain = &mut self.relaxation.domain;
        domain.undo(mark);
        let Some(ends) = ends else {
            return assume(domain, integer::at_bound(domain, binary, off_side)).map(|()| 0.0);
        };
        let off = problem.blocks[id].axis(0)[0];
        for side in Side::BOTH {
            let end = ends[side as usize];
            if side.sign() * (own.end(side) - end) > NEAR * own.width() {
                // The input is `off` at the binary's one value, and within `end` at the other.
                let slope = (end - off) * off_side.opposite().sign();
                let terms =
                    vec![(Var::new(column.index()), 1.0), (Var::new(binary.index()), -slope)];
                let limit = off - slope * switch.off_value;
                let (lower, upper) = if side == Side::Lower {
                    (limit, f64::INFINITY)
                } else {
                    (f64::NEG_INFINITY, limit)
                };
                self.rows.extend(
                    (column != binary).then(|| breakline_model::Row::new("", terms, lower, upper)),
                );
            }
        }
        Ok(own.intersection(Interval::between(ends[0], ends[1])).width().max(0.0))
    }
}
