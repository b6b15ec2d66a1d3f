//! The one node processor: propagate, solve the LP, look for a solution, fix, cut, and choose a
//! branch. The root is its first node, on which `root` and `cutting` spend further rounds.

use breakline_lp::Status;

use super::queue::Node;
use crate::NodeOutcome;
use crate::audit::{self, threshold};
use crate::branching::{Candidates, Choice, Selector};
use crate::conflict::Learner;
use crate::constraints::{self, Candidate, Subject, driver};
use crate::context::Context;
use crate::cuts::{Pool, Separator};
use crate::heuristics::{Environment, Heuristics};
use crate::incumbent::Incumbent;
use crate::numerics::tolerance::{PROGRESS, SAME};
use crate::relaxation::Relaxation;

/// The work from one look at the schedules of heuristics and cuts to the next.
const SCHEDULE_INTERVAL: u64 = 100_000;
/// Reduced costs are looked at in full after this much work per column, and else where they changed.
const WORK_PER_FULL_LOOK: u64 = 20;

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
    /// The node's ray starts at a solution.
    Unbounded,
    /// A limit was reached before the node was settled.
    Stopped,
}

/// What cuts in the tree have cost and gained.
#[derive(Clone, Copy, Debug, Default)]
pub struct CutAccount {
    /// The cuts that the root kept. Every further one burdens all nodes, so there may be few.
    pub at_root: usize,
    pub rounds: u32,
    pub work: u64,
    pub gain: f64,
}

#[derive(Clone)]
pub struct NodeSolver<'a> {
    pub context: &'a Context<'a>,
    pub relaxation: Relaxation<'a>,
    pub pool: Pool,
    pub separator: Separator,
    pub selector: Selector,
    pub heuristics: Heuristics<'a>,
    pub candidates: Candidates,
    pub learner: Learner,
    /// How the current node's last solve ended, and the best bound of any.
    pub status: Status,
    pub bound: f64,
    /// Nodes processed, and the work that was done before the first.
    pub nodes: u64,
    pub root_work: u64,
    pub may_cut: bool,
    /// Whether nothing is discrete and the functions are mere costs, so that little follows from a branch.
    is_plain: bool,
    /// Whether patches are being searched beside it.
    pub has_patches: bool,
    pub cut_account: CutAccount,
    /// The pivots and work that the run has been told of.
    pub reported: (u64, u64),
    /// The work at which the schedules, and all reduced costs, are next looked at.
    next_schedule: u64,
    next_full_look: u64,
    /// The most that a heuristic may take now.
    pub heuristic_room: u64,
}

/// What a node needs next.
pub enum Next {
    Verdict(Verdict),
    Solve,
    SolvePrecisely,
}

impl From<NodeOutcome> for Next {
    fn from(outcome: NodeOutcome) -> Next {
        Next::Verdict(Verdict::Closed(outcome))
    }
}

impl<'a> NodeSolver<'a> {
    /// The relaxation must hold the pool's cuts.
    pub fn new(context: &'a Context<'a>, relaxation: Relaxation<'a>, pool: Pool) -> NodeSolver<'a> {
        NodeSolver {
            context,
            selector: Selector::new(&relaxation.problem),
            heuristics: Heuristics::new(&relaxation, context.settings.seed),
            is_plain: !relaxation.problem.has_discrete_columns()
                && !relaxation.problem.has_outputs_in_equations(),
            relaxation,
            pool,
            separator: Separator::default(),
            candidates: Candidates::default(),
            learner: Learner::default(),
            status: Status::Optimal,
            bound: f64::NEG_INFINITY,
            nodes: 0,
            root_work: 0,
            may_cut: false,
            has_patches: false,
            cut_account: CutAccount::default(),
            reported: (0, 0),
            next_schedule: 0,
            next_full_look: 0,
            heuristic_room: u64::MAX,
        }
    }

    pub fn environment<'s>(
        &'s mut self,
        incumbent: &'s mut Incumbent,
    ) -> (Environment<'s, 'a>, &'s mut Heuristics<'a>, &'s mut Candidates) {
        let NodeSolver { context, relaxation, selector, heuristics, candidates, .. } = self;
        (
            Environment { context, relaxation, incumbent, pseudocosts: &selector.pseudocosts },
            heuristics,
            candidates,
        )
    }

    /// Effort that went into something other than the nodes' own LPs and bookkeeping.
    pub fn side_work(&self) -> u64 {
        self.heuristics.work() + self.selector.trial_work + self.cut_account.work
    }

    pub fn tree_work(&self) -> u64 {
        self.relaxation.work().saturating_sub(self.root_work + self.side_work())
    }

    /// Propagates and solves the LP, and takes note of the result.
    pub fn solve(&mut self, cutoff: f64, is_precise: bool) {
        self.status = match is_precise {
            true => self.relaxation.solve_precisely(cutoff),
            false => constraints::propagate_and_solve(&mut self.relaxation, cutoff, u64::MAX),
        };
        let least = if self.status == Status::Cutoff { cutoff } else { self.bound };
        self.bound = self.relaxation.bound_after(self.status, self.bound).max(least);
    }

    /// After an optimal solve, offers its projection and lists the ways to branch. Returns whether
    /// it gave a better solution.
    pub fn inspect(&mut self, incumbent: &mut Incumbent) -> bool {
        let (mut environment, heuristics, candidates) = self.environment(incumbent);
        let is_found_here = environment.inspect(candidates, &heuristics.locks);
        self.candidates.complete(&mut self.relaxation, incumbent.cutoff - self.bound);
        is_found_here
    }

    /// Removes what reduced costs rule out. Returns whether anything went, or nothing if all did.
    pub fn fix_by_reduced_costs(&mut self, incumbent: &mut Incumbent) -> Option<bool> {
        let everything = self.nodes == 0 || self.relaxation.work() >= self.next_full_look;
        if everything {
            self.next_full_look = self.relaxation.work()
                + WORK_PER_FULL_LOOK * self.relaxation.problem.cost.len() as u64;
        }
        let fixed =
            constraints::fix_by_reduced_costs(&mut self.relaxation, incumbent.cutoff, everything);
        if fixed != Ok(false) {
            incumbent.give_up(incumbent.cutoff);
        }
        fixed.ok()
    }

    /// Settles the node whose parent the domain stands at.
    pub fn process(&mut self, node: &Node, incumbent: &mut Incumbent) -> Verdict {
        let start = self.relaxation.domain.mark();
        self.bound = node.bound;
        if let Some(origin) = &node.origin
            && constraints::restrict(&mut self.relaxation.domain, origin.restriction).is_err()
        {
            self.bound = f64::INFINITY;
        }
        if self.bound >= incumbent.cutoff {
            return self.close_unsolved(incumbent);
        }
        let watch = audit::Watch::new(&self.relaxation);
        let (mut unobserved, mut is_precise) = (node.origin.as_ref(), false);
        let mut is_scheduled = self.relaxation.work() >= self.next_schedule;
        let verdict = loop {
            self.solve(incumbent.cutoff, is_precise);
            watch.bounded("propagation and the LP", &self.relaxation, self.bound, incumbent);
            if let Some(origin) = unobserved.take() {
                let (selector, deductions) =
                    (&mut self.selector, self.relaxation.domain.mark() - start);
                selector.inference.record(origin.descent, deductions, &selector.pseudocosts);
                self.selector.observe(
                    origin.descent,
                    self.bound.min(incumbent.cutoff) - origin.parent_bound,
                );
            }
            let next = match self.status {
                Status::Optimal => self.examine(incumbent, std::mem::take(&mut is_scheduled)),
                Status::Infeasible | Status::Cutoff => self.close_failed(incumbent, start).into(),
                Status::Unbounded => Next::Verdict(self.follow_ray(incumbent)),
                Status::Stopped => Next::Verdict(Verdict::Stopped),
                Status::Trouble | Status::PivotLimit => Next::Verdict(self.recover(incumbent)),
            };
            watch.kept("fixing and strong branching", &self.relaxation, incumbent);
            match next {
                Next::Verdict(verdict) => break verdict,
                Next::Solve => is_precise = false,
                Next::SolvePrecisely => is_precise = true,
            }
        };
        match &verdict {
            Verdict::Closed(_) => watch.closed(incumbent),
            Verdict::Split(split) => watch.split(&self.relaxation, &split.candidate, incumbent),
            Verdict::Unbounded | Verdict::Stopped => {}
        }
        verdict
    }

    /// Closes a node whose inherited bound is beyond the cutoff.
    fn close_unsolved(&self, incumbent: &mut Incumbent) -> Verdict {
        incumbent.give_up(self.bound);
        Verdict::Closed(match incumbent.objective() - self.bound {
            _ if self.bound.is_infinite() => NodeOutcome::Infeasible,
            distance if distance <= PROGRESS * (1.0 + self.bound.abs()) => NodeOutcome::Feasible,
            _ => NodeOutcome::Pruned,
        })
    }

    /// Closes a node that propagation or the LP has ruled out, and learns from it while that pays.
    fn close_failed(&mut self, incumbent: &mut Incumbent, start: usize) -> NodeOutcome {
        incumbent.give_up(self.bound);
        let tree_work = audit::hastened(self.tree_work());
        if !self.is_plain
            && self.learner.pays(&mut self.relaxation.domain, tree_work, self.nodes)
            && self.learner.learn(&mut self.relaxation, self.status, incumbent.cutoff, start)
        {
            // What was learnt holds only for solutions below the cutoff.
            incumbent.give_up(incumbent.cutoff);
            audit::learnt(&self.relaxation, incumbent);
        }
        if self.status == Status::Infeasible {
            NodeOutcome::Infeasible
        } else {
            NodeOutcome::Pruned
        }
    }

    /// Decides on a node whose LP is solved, or narrows it and asks for another solve.
    fn examine(&mut self, incumbent: &mut Incumbent, is_scheduled: bool) -> Next {
        let is_found_here = self.inspect(incumbent);
        let is_leaf = self.candidates.list.is_empty();
        if self.bound >= incumbent.cutoff {
            incumbent.give_up(self.bound);
            return if is_found_here && is_leaf {
                NodeOutcome::Feasible
            } else {
                NodeOutcome::Pruned
            }
            .into();
        }
        if is_leaf || self.relaxation.objective() + SAME * self.bound.abs() >= incumbent.cutoff {
            if let Some(next) = self.settle_doubt(incumbent) {
                return next;
            }
        } else if is_scheduled && self.follow_schedules(incumbent) {
            return Next::Solve;
        }
        // Every node below repeats what is trimmed here, and then two levels' worth is little more than one's.
        let is_skipped = self.is_plain && self.nodes % 2 == 1;
        if (!is_skipped && self.fix_by_reduced_costs(incumbent).is_none())
            || constraints::propagate(&mut self.relaxation.domain).is_err()
        {
            return NodeOutcome::Pruned.into();
        }
        if self.candidates.are_outdated(&self.relaxation) {
            Next::Solve
        } else {
            self.choose_branch(incumbent)
        }
    }

    /// Runs a heuristic or a round of cuts, if one is due. Returns whether the LP must be solved again.
    fn follow_schedules(&mut self, incumbent: &mut Incumbent) -> bool {
        self.next_schedule = self.relaxation.work() + threshold(SCHEDULE_INTERVAL);
        let (tree_work, room) = (self.tree_work(), self.heuristic_room);
        let (mut environment, heuristics, _) = self.environment(incumbent);
        if let Some((heuristic, budget)) =
            heuristics.due(&environment, tree_work).filter(|_| room > 0)
        {
            heuristics.run(heuristic, &mut environment, budget.min(room));
            return true;
        }
        self.nodes > 0 && self.may_cut && self.cut_in_tree(incumbent)
    }

    /// Splits the node, unless trying the candidates out narrows or closes it.
    fn choose_branch(&mut self, incumbent: &mut Incumbent) -> Next {
        // The effort that strong branching may take before the tree has earned it any.
        let size =
            (self.relaxation.problem.rows.nonzeros() + 20 * self.relaxation.lp.row_count()) as u64;
        let trial_limit =
            size * if self.context.is_light() { 200 } else { 1500 } + self.tree_work() / 2;
        let (domain, values) = (&self.relaxation.domain, self.relaxation.values());
        let on_drivers = domain
            .problem
            .drivers
            .iter()
            .filter_map(|&column| driver::branch(domain, column, values[column]));
        self.candidates.list.extend(on_drivers);
        match self.selector.choose(
            &self.candidates.list,
            &mut self.relaxation,
            incumbent,
            trial_limit,
        ) {
            Choice::Split { candidate, gains, bounds } => {
                let first = first_child(&candidate, gains, incumbent);
                Next::Verdict(Verdict::Split(Split { candidate, bounds, first }))
            }
            Choice::Narrow(restriction) => {
                match constraints::restrict(&mut self.relaxation.domain, restriction) {
                    Ok(()) => Next::Solve,
                    Err(_) => NodeOutcome::Pruned.into(),
                }
            }
            Choice::Hopeless => NodeOutcome::Pruned.into(),
        }
    }
}

/// Raising an integer usually settles more than lowering it, which finds a first solution sooner.
fn first_child(candidate: &Candidate, gains: [f64; 2], incumbent: &Incumbent) -> usize {
    match candidate.subject {
        Subject::Integer(_) if incumbent.best.is_none() => usize::from(candidate.upward > 0.2),
        _ if gains[0] == gains[1] => usize::from(candidate.upward > 0.5),
        _ => usize::from(gains[1] < gains[0]),
    }
}
