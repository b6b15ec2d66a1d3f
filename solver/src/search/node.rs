//! Solving one node: propagate, solve the LP, look for a solution, fix, and choose a branch.

use breakline_lp::Status;

use super::tree::Node;
use super::worker::Worker;
use crate::NodeOutcome;
use crate::audit;
use crate::branching::{Candidate, Choice, Subject, Survey, last_resort};
use crate::heuristics::{Heuristics, Scene};
use crate::incumbent::{Offer, violation};
use crate::numerics::tolerance::{CLEAN, PROGRESS, ZERO};

/// The work from one look at the heuristics' schedule to the next.
const HEURISTIC_INTERVAL: u64 = 100_000;

pub struct Split {
    pub candidate: Candidate,
    /// What is proven of each child's bound.
    pub bounds: [f64; 2],
    /// The child to solve first.
    pub first: usize,
}

pub enum Verdict {
    Closed(NodeOutcome),
    Split(Split),
    /// A limit was reached before the node was settled.
    Stopped,
}

impl<'a> Worker<'a> {
    fn scene(&mut self) -> (Scene<'_, 'a>, &mut Heuristics<'a>, &mut Survey) {
        let Worker { context, relaxation, incumbent, selector, heuristics, survey, .. } = self;
        (
            Scene { context, relaxation, incumbent, pseudocosts: &selector.pseudocosts },
            heuristics,
            survey,
        )
    }

    /// Settles the node whose parent the domain stands at. Returns its bound too.
    pub(super) fn solve_node(&mut self, node: &Node) -> (Verdict, f64) {
        let mut bound = node.bound;
        if node
            .origin
            .as_ref()
            .is_some_and(|origin| self.relaxation.domain.restrict(origin.restriction).is_err())
        {
            return (Verdict::Closed(NodeOutcome::Infeasible), f64::INFINITY);
        }
        if bound >= self.incumbent.cutoff {
            return (self.close_unsolved(bound), bound);
        }
        let watch = audit::Watch::new(&self.relaxation);
        let mut unobserved = node.origin.as_ref();
        let mut is_heuristic_turn = self.relaxation.work() >= self.next_heuristic;
        let verdict = loop {
            let status = match std::mem::take(&mut self.is_in_doubt) {
                true => self.relaxation.solve_precisely(self.incumbent.cutoff),
                false => self.relaxation.propagate_and_solve(self.incumbent.cutoff, u64::MAX),
            };
            bound = self.relaxation.bound_after(status, bound);
            watch.bounded("propagation and the LP", &self.relaxation, bound, &self.incumbent);
            if let Some(origin) = unobserved.take() {
                self.selector
                    .observe(origin.step, bound.min(self.incumbent.cutoff) - origin.parent_bound);
            }
            let verdict = match status {
                Status::Optimal => self.examine(bound, std::mem::take(&mut is_heuristic_turn)),
                Status::Unbounded => Some(self.follow_ray()),
                Status::Infeasible => Some(Verdict::Closed(NodeOutcome::Infeasible)),
                Status::Cutoff => {
                    Some(self.give_up(bound.max(self.incumbent.cutoff), NodeOutcome::Pruned))
                }
                Status::Stopped => Some(Verdict::Stopped),
                Status::Trouble | Status::PivotLimit => Some(self.recover(bound)),
            };
            watch.kept("fixing and strong branching", &self.relaxation, &self.incumbent);
            if let Some(verdict) = verdict {
                break verdict;
            }
        };
        match &verdict {
            Verdict::Closed(_) => watch.closed(&self.incumbent),
            Verdict::Split(split) => {
                watch.split(&self.relaxation, &split.candidate, &self.incumbent)
            }
            Verdict::Stopped => {}
        }
        (verdict, bound)
    }

    /// Closes a node whose inherited bound is beyond the cutoff.
    fn close_unsolved(&mut self, bound: f64) -> Verdict {
        if bound.is_infinite() {
            Verdict::Closed(NodeOutcome::Infeasible)
        } else if self.incumbent.objective() - bound <= PROGRESS * (1.0 + bound.abs()) {
            self.give_up(bound, NodeOutcome::Feasible)
        } else {
            self.give_up(bound, NodeOutcome::Pruned)
        }
    }

    /// Closes the node; the search's bound will allow for it.
    fn give_up(&mut self, bound: f64, outcome: NodeOutcome) -> Verdict {
        self.incumbent.give_up(bound);
        Verdict::Closed(outcome)
    }

    /// Closes the node if the incumbent leaves nothing to find in it.
    fn close_if_settled(&mut self, bound: f64, is_found_here: bool) -> Option<Verdict> {
        let outcome = if is_found_here && self.survey.candidates.is_empty() {
            NodeOutcome::Feasible
        } else {
            NodeOutcome::Pruned
        };
        (bound >= self.incumbent.cutoff).then(|| self.give_up(bound, outcome))
    }

    /// Decides on a node whose LP is solved, or narrows it and asks for another solve.
    fn examine(&mut self, bound: f64, is_heuristic_turn: bool) -> Option<Verdict> {
        let (tree_work, room) = (self.tree_work(), self.heuristic_room());
        if is_heuristic_turn {
            self.next_heuristic = self.relaxation.work() + HEURISTIC_INTERVAL;
        }
        let (mut scene, heuristics, survey) = self.scene();
        let is_found_here = scene.survey(survey, &heuristics.locks);
        let heuristic =
            (is_heuristic_turn && room > 0).then(|| heuristics.due(&scene, tree_work)).flatten();
        self.survey.complete(&mut self.relaxation, self.incumbent.cutoff - bound);
        if let Some(verdict) = self.close_if_settled(bound, is_found_here) {
            return Some(verdict);
        }
        let is_leaf = self.survey.candidates.is_empty();
        let ties = self.relaxation.objective() + PROGRESS * 1e-4 * (1.0 + bound.abs())
            >= self.incumbent.cutoff;
        if (is_leaf || ties) && !self.relaxation.lp.is_precise() {
            self.is_in_doubt = true;
            return None;
        }
        if self.relaxation.lp.is_precise() && self.incumbent.is_reached_by(bound) {
            return Some(Verdict::Closed(if is_leaf {
                NodeOutcome::Feasible
            } else {
                NodeOutcome::Pruned
            }));
        }
        if is_leaf {
            return self.settle_doubt(bound);
        }
        if let Some((heuristic, budget)) = heuristic {
            let (mut scene, heuristics, _) = self.scene();
            heuristics.run(heuristic, &mut scene, budget.min(room));
            return None;
        }
        let fixed = self.relaxation.fix_by_reduced_costs(self.incumbent.cutoff);
        if fixed != Ok(false) {
            self.incumbent.give_up(self.incumbent.cutoff);
        }
        if fixed.and_then(|_| self.relaxation.domain.propagate()).is_err() {
            return Some(Verdict::Closed(NodeOutcome::Pruned));
        }
        if self.survey.is_outdated(&self.relaxation) {
            return None;
        }
        self.choose_branch(tree_work)
    }

    /// Splits the node, unless trying the candidates out narrows or closes it.
    fn choose_branch(&mut self, tree_work: u64) -> Option<Verdict> {
        let trial_limit = self.context.trial_allowance(&self.relaxation) + tree_work / 2;
        match self.selector.choose(
            &self.survey.candidates,
            &mut self.relaxation,
            &mut self.incumbent,
            trial_limit,
        ) {
            Choice::Split { candidate, gains, bounds } => Some(Verdict::Split(Split {
                candidate,
                bounds,
                first: self.first_child(&candidate, gains),
            })),
            Choice::Narrow(restriction) => self
                .relaxation
                .domain
                .restrict(restriction)
                .err()
                .map(|_| Verdict::Closed(NodeOutcome::Pruned)),
            Choice::Hopeless => Some(Verdict::Closed(NodeOutcome::Pruned)),
        }
    }

    /// Raising an integer usually settles more than lowering it, which finds a first solution sooner.
    fn first_child(&self, candidate: &Candidate, gains: [f64; 2]) -> usize {
        match candidate.subject {
            Subject::Integer(_) if self.incumbent.best.is_none() => {
                usize::from(candidate.upward > 0.2)
            }
            _ if gains[0] == gains[1] => usize::from(candidate.upward > 0.5),
            _ => usize::from(gains[1] < gains[0]),
        }
    }

    /// The LP's solution breaks nothing by more than the tolerances, yet it gave no solution as good
    /// as its bound. The node is mended, narrowed or split further; it is never dropped without its bound.
    fn settle_doubt(&mut self, bound: f64) -> Option<Verdict> {
        let projection = self.survey.finish_projection(&mut self.relaxation);
        let is_found_here =
            self.incumbent.offer(projection, true, &self.relaxation.problem, self.context.stages)
                == Offer::Taken;
        if self.incumbent.is_reached_by(bound) {
            return Some(Verdict::Closed(NodeOutcome::Feasible));
        }
        if let Some(verdict) = self.close_if_settled(bound, is_found_here) {
            return Some(verdict);
        }
        let mark = self.relaxation.domain.mark();
        if self.relaxation.domain.pin_integer_inputs().is_err() {
            return Some(Verdict::Closed(NodeOutcome::Infeasible));
        }
        (self.relaxation.domain.mark() == mark).then(|| {
            let candidate = last_resort(&mut self.relaxation, false);
            self.split_on(candidate, bound)
        })
    }

    fn split_on(&mut self, candidate: Option<Candidate>, bound: f64) -> Verdict {
        match candidate {
            Some(candidate) => Verdict::Split(Split {
                candidate,
                bounds: [bound; 2],
                first: usize::from(candidate.upward > 0.5),
            }),
            None => self.give_up(bound, NodeOutcome::Unfinished),
        }
    }

    /// Settles a node whose LP has failed by a fresh one without cuts, or gives it up with its bound.
    fn recover(&mut self, bound: f64) -> Verdict {
        let mut plain = self.relaxation.plain();
        self.relaxation.domain.changes_since(0).for_each(|change| plain.domain.replay(change));
        let status = plain.solve(self.incumbent.cutoff, u64::MAX);
        self.relaxation.other_work += plain.work();
        match status {
            Status::Infeasible => Verdict::Closed(NodeOutcome::Infeasible),
            Status::Cutoff => self.give_up(plain.bound(), NodeOutcome::Pruned),
            Status::Stopped => Verdict::Stopped,
            Status::Optimal => {
                self.survey.take(&mut plain, false);
                if self.survey.is_mendable() {
                    self.incumbent.offer(
                        self.survey.finish_projection(&mut plain),
                        false,
                        &plain.problem,
                        self.context.stages,
                    );
                }
                let bound = bound.max(plain.bound());
                self.close_if_settled(bound, false)
                    .unwrap_or_else(|| self.split_on(last_resort(&mut plain, false), bound))
            }
            _ => self.give_up(bound, NodeOutcome::Unfinished),
        }
    }

    /// A ray proves the model unbounded once it starts at a solution, this node's or the incumbent,
    /// and keeps to the sets.
    fn follow_ray(&mut self) -> Verdict {
        self.survey.take(&mut self.relaxation, true);
        self.survey.finish_projection(&mut self.relaxation);
        let (problem, ray) = (&self.relaxation.problem, self.relaxation.lp.ray());
        let is_start = |columns: &[f64]| {
            problem.sets.iter().all(|set| {
                set.allows(|member| {
                    ray[member] != 0.0 || columns[member].abs() > ZERO || columns[member].is_nan()
                })
            }) && violation(columns, problem) <= CLEAN
                && self.context.stages.checked(columns).is_some()
        };
        if (self.survey.is_mendable() && is_start(&self.survey.projection))
            || self.incumbent.best.as_ref().is_some_and(|best| is_start(&best.columns))
        {
            self.tally.is_unbounded = true;
            return Verdict::Closed(NodeOutcome::Unfinished);
        }
        self.survey.complete(&mut self.relaxation, f64::INFINITY);
        let is_set = |candidate: &&Candidate| matches!(candidate.subject, Subject::Set(_));
        let found = self.survey.candidates.iter().find(is_set).or(self.survey.candidates.first());
        let candidate = found.copied().or_else(|| last_resort(&mut self.relaxation, true));
        self.split_on(candidate, f64::NEG_INFINITY)
    }
}
