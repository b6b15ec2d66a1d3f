//! Rounds of cuts, at the root and in the tree, for as long as their gain is worth their work.

use breakline_lp::{Row, Status};

use super::node::NodeSolver;
use super::run::Run;
use crate::audit;
use crate::cuts::{Pool, points};
use crate::heuristics::Heuristic;
use crate::incumbent::Incumbent;
use crate::numerics::tolerance::ZERO;

/// Limits on the rounds of cuts on the columns at a root, and on the resting cuts that one wakes.
const MOST_ROUNDS: usize = 30;
const MOST_LIGHT_ROUNDS: usize = 5;
const MOST_WOKEN: usize = 50;
/// Rounds for which such a cut may be slack and stay in the LP. A cut on the points leaves at once.
const SLACK_ROUNDS: u32 = 2;
/// The same in the tree, where a round is one look at one node.
const SLACK_NODES: u32 = 60;
/// Rounds end when the last few have gained less, per unit of work, than this share of what all have.
const STALLED: f64 = 0.1;
const ON_COLUMNS: Patience = Patience { rounds: 2, closing: [0.1, 0.2] };
const ON_POINTS: Patience = Patience { rounds: 3, closing: [0.0, 0.1] };
/// A rise of the bound by less than this share of itself is slight.
const SLIGHT: f64 = 0.005;
/// The share of the work on the points that goes to heuristics.
const HEURISTIC_SHARE: f64 = 0.2;
/// The share of useless points that is worth a new LP: between rounds, and after the last.
const SHED_BETWEEN: f64 = 0.3;
const SHED_AFTER: f64 = 0.1;
/// The least and the greatest share of the tree's work that goes to cuts in it.
const TREE_SHARES: [f64; 2] = [0.02, 0.1];

/// How many are the last few rounds; and the shares of the gap that they must close for a slight rise
/// to go on at all, and for a stalled one to go on anyway.
struct Patience {
    rounds: usize,
    closing: [f64; 2],
}

/// The work and the bound after each round.
struct Rounds(Vec<(u64, f64)>);

impl Rounds {
    fn have_stalled(&self, Patience { rounds, closing }: Patience, cutoff: f64) -> bool {
        let Some(start) = self.0.len().checked_sub(rounds + 1) else { return false };
        let (first, before, last) = (self.0[0], self.0[start], self.0[self.0.len() - 1]);
        let rate_since = |from: (u64, f64)| {
            (last.1 - from.1 - ZERO * last.1.abs()) / (1 + last.0 - from.0) as f64
        };
        let closed = (last.1 - before.1) / (cutoff - before.1);
        // A poor incumbent must not make a good gain look small.
        let is_slight = last.1 - before.1 < SLIGHT * last.1.abs();
        (rate_since(before) <= (STALLED * rate_since(first)).max(0.0) && closed < closing[1])
            || (cutoff.is_finite() && closed < closing[0] && is_slight)
    }
}

/// Rounds of cuts on the points, which can be paused.
pub struct PointRounds {
    step: Option<f64>,
    rounds: Rounds,
    work: u64,
    heuristic_work: u64,
}

impl NodeSolver<'_> {
    /// Replaces the cuts that have been slack for more than `patience` rounds with new and woken ones.
    /// Returns whether any came in.
    fn exchange_cuts(
        &mut self,
        rows: Vec<Row>,
        most_woken: usize,
        patience: u32,
        incumbent: &Incumbent,
    ) -> bool {
        audit::cuts(&self.relaxation, &rows, incumbent);
        let mut cuts = self.pool.enrol(rows);
        cuts.extend(self.pool.wake(&mut self.relaxation, most_woken));
        let has_cuts = !cuts.is_empty();
        if has_cuts {
            self.pool.retire(&mut self.relaxation, patience);
            self.pool.activate(cuts, &mut self.relaxation);
        }
        has_cuts
    }

    fn drop_slack_cuts(&mut self, run: &mut Run<'_>) {
        if self.is_open(&run.incumbent) && self.relaxation.cuts() > 0 {
            self.pool.age(&mut self.relaxation);
            self.pool.retire(&mut self.relaxation, 0);
            self.solve_root(run);
        }
    }

    /// Cuts on the columns, from the rows, the sets and the sums.
    pub fn cut_at_root(&mut self, run: &mut Run<'_>) {
        let mut rounds = Rounds(vec![(run.work, self.bound)]);
        let most = if self.context.is_light() { MOST_LIGHT_ROUNDS } else { MOST_ROUNDS };
        while self.is_open(&run.incumbent)
            && rounds.0.len() <= most
            && !rounds.have_stalled(ON_COLUMNS, run.incumbent.cutoff)
            && run.limit_reached().is_none()
        {
            let threads = self.context.threads();
            let Ok(rows) = self.separator.separate(&mut self.relaxation, &self.pool, true, threads)
            else {
                (self.status, self.bound) = (Status::Infeasible, f64::INFINITY);
                return;
            };
            self.pool.age(&mut self.relaxation);
            let has_cuts = self.exchange_cuts(rows, MOST_WOKEN, SLACK_ROUNDS, &run.incumbent);
            if !self.solve_root(run) || !has_cuts {
                break;
            }
            self.fix_at_root(run);
            rounds.0.push((run.work, self.bound));
        }
        self.drop_slack_cuts(run);
        self.cut_account.at_root = self.relaxation.cuts();
    }

    /// Whether the cuts add much to the rows' nonzeros, and yet have closed little of the gap from a
    /// `first` bound. With functions in equations, a branch takes many pivots, and cuts slow each.
    pub fn has_poor_cuts(&self, first: f64, cutoff: f64) -> bool {
        const LITTLE: f64 = 0.3;
        let weight = if self.relaxation.problem.has_outputs_in_equations() { 0.125 } else { 0.5 };
        let nonzeros: usize = self.pool.active().map(|cut| cut.terms.len()).sum();
        nonzeros as f64 > weight * self.relaxation.problem.rows.nonzeros() as f64
            && self.bound - first < LITTLE * (cutoff - first)
    }

    /// With functions in equations, poor cuts go now, since a restart would make rows of them that no
    /// race could be rid of. Without a good incumbent to judge them by, they stay if integers abound.
    pub fn drop_heavy_cuts(&mut self, first: f64, run: &mut Run<'_>) {
        let (problem, cutoff) = (&self.relaxation.problem, run.incumbent.cutoff);
        if self.is_open(&run.incumbent)
            && (cutoff - first < first.abs() || 2 * problem.blocks.len() >= problem.integers.len())
            && problem.has_outputs_in_equations()
            && self.has_poor_cuts(first, cutoff)
        {
            let own = problem.sides.len();
            self.pool = Pool::new(problem);
            self.relaxation.lp.remove_rows(|row| row >= own);
            (self.may_cut, self.cut_account.at_root) = (false, 0);
            self.solve_root(run);
        }
    }

    /// Ages the cuts at a node of the tree, and makes a round of new ones if that is due. Their share
    /// of the work follows their gain per unit of it, beside that of a branch. Returns whether the LP
    /// must be solved again.
    pub fn cut_in_tree(&mut self, incumbent: &Incumbent) -> bool {
        self.pool.age(&mut self.relaxation);
        let (account, tree_work) = (self.cut_account, audit::hastened(self.tree_work()) as f64);
        let by_branching =
            self.selector.pseudocosts.mean_gain() * self.nodes as f64 / self.tree_work() as f64;
        let share = account.gain / (1 + account.work) as f64 / by_branching;
        let share = if share > TREE_SHARES[0] { share.min(TREE_SHARES[1]) } else { TREE_SHARES[0] };
        let next_cost = match account.rounds {
            0 => 100 * (self.relaxation.problem.rows.nonzeros() + 3000) as u64,
            rounds => account.work / u64::from(rounds),
        };
        let is_due = (account.work + next_cost) as f64 <= share * tree_work
            && !self.pool.has_point_cuts()
            && self.relaxation.cuts()
                < self.cut_account.at_root + 20 + self.relaxation.problem.sides.len() / 10;
        if !is_due {
            let has_many_old =
                8 * self.pool.count_older(SLACK_NODES) > self.relaxation.lp.row_count();
            if has_many_old {
                self.pool.retire(&mut self.relaxation, SLACK_NODES);
            }
            return has_many_old;
        }
        let (work, bound) = (self.relaxation.work(), self.bound);
        let mut rows =
            self.separator.separate(&mut self.relaxation, &self.pool, false, 1).unwrap_or_default();
        // A cut burdens every later node, so only sparse ones come in here.
        let problem = &self.relaxation.problem;
        let longest = 10 + 2 * problem.rows.nonzeros() / problem.sides.len().max(1);
        rows.retain(|row| row.terms.len() <= longest + problem.cost.len() / 50);
        rows.truncate(10 + problem.sides.len() / 20);
        if self.exchange_cuts(rows, MOST_WOKEN, SLACK_NODES, incumbent) {
            self.solve(incumbent.cutoff, false);
        }
        self.cut_account.rounds += 1;
        self.cut_account.work += self.relaxation.work() - work;
        self.cut_account.gain += (self.bound.min(incumbent.cutoff) - bound).min(f64::MAX.sqrt());
        true
    }
}

impl PointRounds {
    /// The root of the same problem with further points on its curves, ready for the rounds.
    pub fn begin<'a>(root: &NodeSolver<'a>, run: &mut Run<'_>) -> (NodeSolver<'a>, PointRounds) {
        let problem = &root.relaxation.problem;
        let refined = points::refined(problem, points::lattice_step(problem));
        let refined =
            NodeSolver::at_root(root.context, refined, root.pool.without_resting(), None, run);
        let rounds = PointRounds::resume(&refined);
        (refined, rounds)
    }

    /// Further rounds on a root that has had some.
    pub fn resume(root: &NodeSolver<'_>) -> PointRounds {
        let step = points::lattice_step(&root.relaxation.problem);
        PointRounds { step, rounds: Rounds(vec![(0, root.bound)]), work: 0, heuristic_work: 0 }
    }

    /// One round, about a cut per row, and then heuristics; the problem sheds the points that the
    /// shrinking gap rules out. Returns whether there is to be another.
    pub fn advance(&mut self, root: &mut NodeSolver<'_>, run: &mut Run<'_>) -> bool {
        let (start, round) = (run.work, self.rounds.0.len());
        if root.is_open(&run.incumbent) && self.add_cuts(root, round, run) {
            self.try_heuristics(root, round, self.work + run.work - start, run);
            root.shed_points(SHED_BETWEEN, run);
            self.work += run.work - start;
            self.rounds.0.push((self.work - self.heuristic_work, root.bound));
            if !self.rounds.have_stalled(ON_POINTS, run.incumbent.cutoff) {
                return true;
            }
        }
        root.drop_slack_cuts(run);
        root.shed_points(SHED_AFTER, run);
        root.fix_at_root(run);
        false
    }

    fn add_cuts(&self, root: &mut NodeSolver<'_>, round: usize, run: &mut Run<'_>) -> bool {
        let most = root.relaxation.problem.sides.len() + 5;
        let mut found =
            points::separate(&mut root.relaxation, self.step, round, root.context.threads());
        found.sort_by(|a, b| b.0.total_cmp(&a.0));
        root.pool.age(&mut root.relaxation);
        let rows = found.into_iter().take(most).map(|cut| cut.1).collect();
        root.exchange_cuts(rows, most / 4, 0, &run.incumbent) && root.solve_root(run)
    }

    fn try_heuristics(
        &mut self,
        root: &mut NodeSolver<'_>,
        round: usize,
        work: u64,
        run: &mut Run<'_>,
    ) {
        let (before, share) = (run.work, (HEURISTIC_SHARE * work as f64) as u64);
        if self.heuristic_work < share {
            root.try_heuristic(Heuristic::Pieces, share / round as u64, run);
            if round >= ON_POINTS.rounds {
                let is_guided = run.incumbent.best.is_some() && round.is_multiple_of(2);
                root.try_heuristic(
                    if is_guided { Heuristic::Rins } else { Heuristic::Rens },
                    share,
                    run,
                );
            }
        }
        self.heuristic_work += run.work - before;
    }
}
