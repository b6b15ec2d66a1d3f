//! Reliability branching (Achterberg, Koch and Martin 2005): candidates are ranked by pseudocosts,
//! and those with too little history are tried out, within a share of the search's effort.

use breakline_lp::{Snapshot, Status};

use super::{Descent, Inference, Observation, Pseudocosts};
use crate::constraints::{Candidate, Restriction, Subject, assume, driver};
use crate::incumbent::Incumbent;
use crate::problem::Problem;
use crate::relaxation::Relaxation;

/// The observations on each side after which pseudocosts are trusted.
const RELIABLE: u32 = 2;
const TRIAL_PIVOTS: u64 = 40;

pub enum Choice {
    /// Split on this candidate, with this expected rise of the bound and proven bound per child.
    Split { candidate: Candidate, gains: [f64; 2], bounds: [f64; 2] },
    /// One child of a candidate holds nothing of use, so the node can be narrowed to the other.
    Narrow(Restriction),
    /// Neither child does.
    Hopeless,
}

#[derive(Clone, Debug)]
pub struct Selector {
    pub pseudocosts: Pseudocosts,
    /// The observations that other threads have yet to hear of, if there are other threads.
    pub news: Option<Vec<Observation>>,
    /// Effort spent on trying candidates out.
    pub trial_work: u64,
    /// Whether blocks and sets are tried out too. Where functions are mere costs, their priced error
    /// ranks them well, and trials take more time than they save. So they do among grids that
    /// share inputs, where many candidates are the same branch.
    tries_all: bool,
    pub inference: Inference,
    ranking: Vec<(f64, usize)>,
    basis: Snapshot,
}

impl Selector {
    pub fn new(problem: &Problem) -> Selector {
        let pseudocosts = Pseudocosts::new(problem);
        Selector {
            news: None,
            trial_work: 0,
            tries_all: problem.has_outputs_in_equations()
                && 2 * problem.tied_grids() < problem.blocks.len(),
            inference: Inference::new(problem, &pseudocosts),
            pseudocosts,
            ranking: Vec::new(),
            basis: Snapshot::default(),
        }
    }

    #[inline]
    pub fn observe(&mut self, descent: Descent, gain: f64) {
        if descent.distance > 0.0 && gain.is_finite() {
            let observation = Observation { descent, gain: gain.max(0.0) };
            self.pseudocosts.record(&observation);
            self.news.iter_mut().for_each(|news| news.push(observation));
        }
    }

    /// The product rule, with a floor that keeps a gain of zero from hiding the other child's.
    #[inline]
    fn score(&self, gains: [f64; 2], candidate: &Candidate, floor: f64) -> f64 {
        let gains = self.inference.credited(gains, candidate, &self.pseudocosts);
        let tie_break = 1.0 + candidate.upward * (1.0 - candidate.upward);
        let weight =
            if matches!(candidate.subject, Subject::Driver(_)) { driver::WEIGHT } else { 1.0 };
        weight * (gains[0] + floor * tie_break) * (gains[1] + floor * tie_break)
    }

    fn is_reliable(&self, subject: Subject) -> bool {
        !(matches!(subject, Subject::Integer(_)) || self.tries_all)
            || self.pseudocosts.experience(subject) >= RELIABLE
    }

    /// Picks among at least one candidate. Trials stop once `trial_work` reaches `trial_limit`; they
    /// leave the LP with its basis but without its solution.
    pub fn choose(
        &mut self,
        candidates: &[Candidate],
        relaxation: &mut Relaxation<'_>,
        incumbent: &mut Incumbent,
        trial_limit: u64,
    ) -> Choice {
        const LOOKAHEAD: usize = 6;
        let floor = 1e-4 * self.pseudocosts.mean_gain() + 1e-30;
        let mut ranking = std::mem::take(&mut self.ranking);
        let estimates =
            candidates.iter().map(|it| self.score(self.pseudocosts.gains(it), it, floor));
        ranking.clear();
        ranking.extend(estimates.zip(0..));
        self.ranking = ranking;
        let by_estimate = |selector: &Selector, k: usize| Choice::Split {
            candidate: candidates[k],
            gains: selector.pseudocosts.gains(&candidates[k]),
            bounds: [f64::NEG_INFINITY; 2],
        };
        let first = self
            .ranking
            .iter()
            .fold(self.ranking[0], |best, &other| if other.0 > best.0 { other } else { best })
            .1;
        if self.trial_work >= trial_limit
            || candidates.len() == 1
            || candidates.iter().all(|candidate| self.is_reliable(candidate.subject))
        {
            return by_estimate(self, first);
        }
        self.ranking.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
        relaxation.lp.save(&mut self.basis);
        let (objective, mut best, mut best_score, mut stale) =
            (relaxation.objective(), by_estimate(self, first), -1.0, 0);
        for rank in 0..self.ranking.len() {
            let (estimate, k) = self.ranking[rank];
            let is_tried =
                self.trial_work < trial_limit && !self.is_reliable(candidates[k].subject);
            let choice = if is_tried {
                self.try_out(&candidates[k], objective, relaxation, incumbent)
            } else {
                by_estimate(self, k)
            };
            let Choice::Split { gains, .. } = choice else { return choice };
            let found = if is_tried { self.score(gains, &candidates[k], floor) } else { estimate };
            (best, best_score, stale) =
                if found > best_score { (choice, found, 0) } else { (best, best_score, stale + 1) };
            if stale >= LOOKAHEAD {
                break;
            }
        }
        best
    }

    fn try_out(
        &mut self,
        candidate: &Candidate,
        objective: f64,
        relaxation: &mut Relaxation<'_>,
        incumbent: &mut Incumbent,
    ) -> Choice {
        let (start, mark) = (relaxation.work(), relaxation.domain.mark());
        let (mut gains, mut bounds) = ([0.0; 2], [f64::NEG_INFINITY; 2]);
        for child in 0..2 {
            let narrowed = assume(&mut relaxation.domain, candidate.children[child]);
            self.inference.record(
                Descent::of(candidate, child),
                relaxation.domain.mark() - mark,
                &self.pseudocosts,
            );
            let status = if narrowed.is_ok() {
                relaxation.estimate(incumbent.cutoff, TRIAL_PIVOTS)
            } else {
                Status::Infeasible
            };
            let reached = relaxation.bound_after(status, f64::NEG_INFINITY);
            bounds[child] = reached;
            gains[child] =
                (if status == Status::PivotLimit { relaxation.objective() } else { reached }
                    .min(incumbent.cutoff)
                    - objective)
                    .max(0.0);
            self.observe(Descent::of(candidate, child), gains[child]);
            relaxation.domain.undo(mark);
            if narrowed.is_ok() {
                relaxation.lp.restore(&self.basis);
            }
        }
        self.trial_work += relaxation.work() - start;
        let is_useless = bounds.map(|bound| bound >= incumbent.cutoff);
        (0..2)
            .filter(|&child| is_useless[child])
            .for_each(|child| incumbent.give_up(bounds[child]));
        match is_useless {
            [true, true] => Choice::Hopeless,
            [true, false] => Choice::Narrow(candidate.children[1]),
            [false, true] => Choice::Narrow(candidate.children[0]),
            [false, false] => Choice::Split { candidate: *candidate, gains, bounds },
        }
    }
}
