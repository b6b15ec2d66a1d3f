//! Rounds of cuts at the root, for as long as they move the bound.

use breakline_lp::Row;

use super::Run;
use super::root::Root;
use crate::heuristics::Heuristic;
use crate::pointcuts;
use crate::rowcuts::{self, Separator};

/// Limits on the rounds of cuts from rows, and on each round.
const MOST_ROUNDS: usize = 30;
const MOST_NESTED_ROUNDS: usize = 5;
const MOST_CUTS: usize = 200;
const TABLEAU_ROWS: usize = 100;
/// Rounds for which such a cut may be slack and stay in the LP. A cut on the points leaves at once.
const SLACK_ROUNDS: u32 = 2;
/// Rounds end when the last few have gained less than this share of what all have.
const WINDOW: usize = 3;
const STALLED_ROWS: f64 = 0.02;
const STALLED_POINTS: f64 = 0.04;
/// Rounds on the points still go on while the last few have closed this share of the gap.
const CLOSING: f64 = 0.2;
/// The share of their work that goes to heuristics.
const HEURISTIC_SHARE: f64 = 0.2;
/// The share of useless points that is worth a new LP: between rounds, and after the last.
const SHED_BETWEEN: f64 = 0.3;
const SHED_AFTER: f64 = 0.1;

/// Tells when the bound has stopped moving.
struct Momentum {
    bounds: Vec<f64>,
}

impl Momentum {
    /// Whether the last few rounds have gained less than `share` of what all have.
    fn has_stalled(&self, share: f64) -> bool {
        let (first, last) = (self.bounds[0], self.bounds[self.bounds.len() - 1]);
        self.bounds.len() > WINDOW
            && last - self.bounds[self.bounds.len() - 1 - WINDOW]
                <= share * (last - first) + 1e-9 * last.abs()
    }

    /// Whether a few more rounds like the last would take the bound to `target`.
    fn may_reach(&self, target: f64) -> bool {
        const FURTHER_ROUNDS: f64 = 5.0;
        let [.., before, last] = self.bounds[..] else { return true };
        last + FURTHER_ROUNDS * (last - before) >= target
    }

    /// The share of the gap that was left before the last few rounds which they have closed.
    fn closing(&self, cutoff: f64) -> f64 {
        let Some(before) =
            self.bounds.len().checked_sub(WINDOW + 1).map(|round| self.bounds[round])
        else {
            return 1.0;
        };
        (self.bounds[self.bounds.len() - 1] - before) / (cutoff - before)
    }
}

fn view(row: &Row) -> rowcuts::Row<'_> {
    debug_assert!(row.point_terms.is_empty(), "rows are cut before points are");
    rowcuts::Row { terms: &row.terms, lower: row.lower, upper: row.upper }
}

impl Root<'_> {
    fn known_bounds(&self) -> (Vec<f64>, Vec<f64>) {
        let domain = &self.relaxation.domain;
        (0..self.relaxation.problem.cost.len())
            .map(|column| (domain.lower(column), domain.upper(column)))
            .unzip()
    }

    /// Rows of the tableau for the most fractional integers with the shortest ones.
    fn tableau_rows(&mut self) -> Vec<Vec<(usize, f64)>> {
        let (lp, values) = (&self.relaxation.lp, &self.relaxation.values);
        let fractionality = |column: usize| (values[column] - values[column].round()).abs();
        let promise =
            |column: usize| Some((fractionality(column) / lp.edge_weight(column)?.sqrt(), column));
        let mut ranked: Vec<(f64, usize)> = self
            .fractional_integers()
            .filter(|&column| fractionality(column) > 1e-3)
            .filter_map(promise)
            .collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        ranked
            .iter()
            .take(TABLEAU_ROWS)
            .filter_map(|&(_, column)| self.relaxation.lp.tableau_multipliers(column))
            .collect()
    }

    /// Cuts from the rows and the integers.
    pub fn cut_rows(&mut self, run: &mut Run<'_>) {
        if !self.is_open() || self.fractional_integers().next().is_none() {
            return;
        }
        let problem = self.relaxation.problem.clone();
        let rows: Vec<Row> = (0..problem.rows.count()).map(|row| problem.row(row)).collect();
        let (lower, upper) = self.known_bounds();
        let mut separator = Separator::new(
            &lower,
            &upper,
            &problem.is_integer,
            &rows.iter().map(view).collect::<Vec<_>>(),
        );
        let mut momentum = Momentum { bounds: vec![self.bound] };
        let most_rounds = if run.is_nested() { MOST_NESTED_ROUNDS } else { MOST_ROUNDS };
        while momentum.bounds.len() <= most_rounds
            && !momentum.has_stalled(STALLED_ROWS)
            && run.limit_reached().is_none()
        {
            let (multipliers, (lower, upper)) = (self.tableau_rows(), self.known_bounds());
            let all: Vec<_> = rows.iter().chain(self.pool.active()).map(view).collect();
            let found =
                separator.separate(&self.relaxation.values, &lower, &upper, &all, &multipliers);
            self.relaxation.other_work += (100 + 5 * multipliers.len() as u64)
                * all.iter().map(|row| row.terms.len() as u64).sum::<u64>()
                / 4;
            let mut room = problem.rows.nonzeros() / 2 + 2000;
            let fits = |cut: &rowcuts::Cut| {
                room.checked_sub(cut.terms.len()).inspect(|&left| room = left).is_some()
            };
            let mut cuts: Vec<Row> = found
                .into_iter()
                .filter(fits)
                .take(MOST_CUTS)
                .map(|cut| Row::new(cut.terms, f64::NEG_INFINITY, cut.upper))
                .collect();
            cuts.extend(self.pool.wake(&mut self.relaxation, MOST_CUTS / 4));
            if cuts.is_empty() || !self.exchange_cuts(cuts, SLACK_ROUNDS, run) {
                break;
            }
            self.fix(run);
            if !self.is_open() {
                break;
            }
            momentum.bounds.push(self.bound);
        }
        self.drop_slack_cuts(run);
    }

    fn drop_slack_cuts(&mut self, run: &mut Run<'_>) {
        if self.is_open() && self.relaxation.cuts() > 0 {
            self.exchange_cuts(Vec::new(), 0, run);
        }
    }

    /// Cuts on the points, with heuristics between the rounds; the problem sheds the points that
    /// the shrinking gap rules out. The rounds end early if they are not on course to pass `rival`.
    pub fn cut_points(mut self, rival: f64, run: &mut Run<'_>) -> Self {
        let step = pointcuts::lattice_step(&self.relaxation.problem);
        let mut momentum = Momentum { bounds: vec![self.bound] };
        let (start, mut heuristic_work) = (run.work, 0);
        while self.is_open() && run.limit_reached().is_none() {
            let round = momentum.bounds.len();
            if !self.add_point_cuts(step, round, run) {
                break;
            }
            momentum.bounds.push(self.bound);
            if !momentum.may_reach(rival) {
                return self;
            }
            let (before, share) = (run.work, (HEURISTIC_SHARE * (run.work - start) as f64) as u64);
            if heuristic_work < share {
                self.try_heuristic(Heuristic::Pieces, share / round as u64, run);
                if round >= WINDOW {
                    let is_guided = self.incumbent.best.is_some() && round.is_multiple_of(2);
                    self.try_heuristic(
                        if is_guided { Heuristic::Rins } else { Heuristic::Rens },
                        share,
                        run,
                    );
                }
            }
            heuristic_work += run.work - before;
            self = self.shed_points(SHED_BETWEEN, run);
            if momentum.has_stalled(STALLED_POINTS)
                && momentum.closing(self.incumbent.cutoff) < CLOSING
            {
                break;
            }
        }
        self.drop_slack_cuts(run);
        self.shed_points(SHED_AFTER, run)
    }

    /// One round: about a cut per row, the most violated first. Returns whether to go on.
    fn add_point_cuts(&mut self, step: Option<f64>, round: usize, run: &mut Run<'_>) -> bool {
        let most = self.relaxation.problem.rows.count() + 5;
        let mut found = pointcuts::separate(&mut self.relaxation, step, round);
        found.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut cuts: Vec<Row> = found.into_iter().take(most).map(|cut| cut.1).collect();
        cuts.extend(self.pool.wake(&mut self.relaxation, most / 4));
        !cuts.is_empty() && self.exchange_cuts(cuts, 0, run)
    }

    /// Drops the points that reduced costs rule out, if they are at least this share of all.
    pub fn shed_points(self, least_share: f64, run: &mut Run<'_>) -> Self {
        if !self.is_open() || self.incumbent.best.is_none() {
            return self;
        }
        let (kept, share) = self.useful_points();
        if share >= least_share { self.with_points(&kept, run) } else { self }
    }
}
