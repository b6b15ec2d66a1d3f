//! The nodes that an ordinary solve does not settle: those in doubt, in trouble, or with a ray. None
//! is ever dropped without its bound.

use breakline_lp::Status;

use super::node::{Next, NodeSolver, Split, Verdict};
use crate::NodeOutcome;
use crate::branching::last_resort;
use crate::constraints::{Candidate, Subject, block};
use crate::incumbent::Incumbent;
use crate::index::{Col, Id};
use crate::numerics::tolerance::{CLEAN, ZERO};

impl NodeSolver<'_> {
    /// The LP's objective reaches the cutoff and its proof does not, or its solution breaks nothing by
    /// more than the tolerances and yet gave none as good as its bound. Returns nothing if the node
    /// can go on as any other.
    pub fn settle_doubt(&mut self, incumbent: &mut Incumbent) -> Option<Next> {
        let is_leaf = self.candidates.list.is_empty();
        if !self.relaxation.lp.is_precise() {
            return Some(Next::SolvePrecisely);
        }
        if incumbent.is_reached_by(self.bound) {
            return Some(if is_leaf { NodeOutcome::Feasible } else { NodeOutcome::Pruned }.into());
        }
        is_leaf.then(|| {
            let mark = self.relaxation.domain.mark();
            match block::pin_integer_inputs(&mut self.relaxation.domain) {
                Err(_) => NodeOutcome::Infeasible.into(),
                Ok(()) if self.relaxation.domain.mark() > mark => Next::Solve,
                Ok(()) => {
                    Next::Verdict(self.split_on(last_resort(&self.relaxation, false), incumbent))
                }
            }
        })
    }

    fn split_on(&self, candidate: Option<Candidate>, incumbent: &mut Incumbent) -> Verdict {
        let Some(candidate) = candidate else {
            incumbent.give_up(self.bound);
            return Verdict::Closed(NodeOutcome::Unfinished);
        };
        Verdict::Split(Split {
            candidate,
            bounds: [self.bound; 2],
            first: usize::from(candidate.upward > 0.5),
        })
    }

    /// Settles a node whose LP has failed by a fresh one without cuts, or gives it up with its bound.
    pub fn recover(&mut self, incumbent: &mut Incumbent) -> Verdict {
        let fresh = self.relaxation.without_cuts();
        let own = std::mem::replace(&mut self.relaxation, fresh);
        let status = self.relaxation.solve(incumbent.cutoff, u64::MAX);
        self.bound = self.relaxation.bound_after(status, self.bound);
        if status == Status::Optimal {
            self.inspect(incumbent);
        }
        let verdict = match status {
            Status::Infeasible => Verdict::Closed(NodeOutcome::Infeasible),
            Status::Stopped => Verdict::Stopped,
            _ if status == Status::Cutoff || self.bound >= incumbent.cutoff => {
                incumbent.give_up(self.bound.max(incumbent.cutoff));
                Verdict::Closed(NodeOutcome::Pruned)
            }
            Status::Optimal => {
                let candidate = self.candidates.list.first().copied();
                self.split_on(candidate.or_else(|| last_resort(&self.relaxation, false)), incumbent)
            }
            _ => self.split_on(None, incumbent),
        };
        let fresh = std::mem::replace(&mut self.relaxation, own);
        self.relaxation.other_work += fresh.work();
        verdict
    }

    /// A ray proves the model unbounded once it starts at a solution, this node's or the incumbent,
    /// and keeps to the sets.
    pub fn follow_ray(&mut self, incumbent: &mut Incumbent) -> Verdict {
        let mut projection = Vec::new();
        self.candidates.find(&mut self.relaxation, true);
        self.candidates.project(&mut self.relaxation, &mut projection);
        let (problem, ray) = (&self.relaxation.problem, self.relaxation.lp.ray());
        let is_start = |columns: &[f64]| {
            let is_used = |member: Col| {
                ray[member.index()] != 0.0
                    || columns[member].abs() > ZERO
                    || columns[member].is_nan()
            };
            problem.sets.iter().all(|set| set.allows(is_used))
                && problem.violation(columns) <= CLEAN
                && self.context.stages.checked(columns).is_some()
        };
        if (self.candidates.are_mendable() && is_start(&projection))
            || incumbent.best.as_ref().is_some_and(|best| is_start(&best.columns))
        {
            return Verdict::Unbounded;
        }
        self.candidates.complete(&mut self.relaxation, f64::INFINITY);
        let is_set = |candidate: &&Candidate| matches!(candidate.subject, Subject::Set(_));
        let found = self.candidates.list.iter().find(is_set).or(self.candidates.list.first());
        self.split_on(found.copied().or_else(|| last_resort(&self.relaxation, true)), incumbent)
    }
}
