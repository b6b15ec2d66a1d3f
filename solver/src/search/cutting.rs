//! Rounds of cuts at the root, for as long as they move the bound.

use breakline_lp::Row;

use super::Run;
use super::root::Root;
use crate::heuristics::Heuristic;
use crate::pointcuts::{self, Depth};
use crate::rowcuts::{self, Separator};

/// Tells when the bound has stopped moving.
struct Momentum {
    bounds: Vec<f64>,
}

impl Momentum {
    /// Whether the last `window` rounds have gained less than `share` of what all have.
    fn has_stalled(&self, window: usize, share: f64) -> bool {
        let (first, last) = (self.bounds[0], self.bounds[self.bounds.len() - 1]);
        self.bounds.len() > window
            && last - self.bounds[self.bounds.len() - 1 - window]
                <= share * (last - first) + 1e-9 * last.abs()
    }

    /// The share of the gap that was left before the last `window` rounds which they have closed.
    fn closing(&self, window: usize, cutoff: f64) -> f64 {
        let Some(before) =
            self.bounds.len().checked_sub(window + 1).map(|round| self.bounds[round])
        else {
            return 1.0;
        };
        (self.bounds[self.bounds.len() - 1] - before) / (cutoff - before)
    }
}

fn view(row: &Row) -> rowcuts::Row<'_> {
    // A cut on the points means nothing to the separators of columns.
    if row.point_terms.is_empty() {
        rowcuts::Row { terms: &row.terms, lower: row.lower, upper: row.upper }
    } else {
        rowcuts::Row { terms: &[], lower: 0.0, upper: 0.0 }
    }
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
            .take(knob!("GOM", 100) as usize)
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
        let most_rounds = if run.is_nested() { 5 } else { knob!("ROUNDS", 30) as usize };
        while momentum.bounds.len() <= most_rounds
            && !momentum.has_stalled(3, knob!("STALL", 0.02))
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
                .take(knob!("PERROUND", 200) as usize)
                .map(|cut| Row::new(cut.terms, f64::NEG_INFINITY, cut.upper))
                .collect();
            cuts.extend(self.pool.wake(&mut self.relaxation, 50));
            if cuts.is_empty() || !self.exchange_cuts(cuts, 2, run) {
                break;
            }
            self.fix(run);
            if !self.is_open() {
                break;
            }
            momentum.bounds.push(self.bound);
            if knob!("LOG", 0) > 0.0 && !run.is_nested() {
                eprintln!(
                    "row round {} bound {} cuts {} work {} t {:.4}",
                    momentum.bounds.len(),
                    self.bound,
                    self.relaxation.cuts(),
                    run.work,
                    run.stop.seconds()
                );
            }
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
            let mut found = pointcuts::separate(
                &mut self.relaxation,
                step,
                Depth(knob!("DEPTH", 2) as usize),
                round,
            );
            found.sort_by(|a, b| b.0.total_cmp(&a.0));
            found.truncate(
                (knob!("PCUTS", 1.0) * self.relaxation.problem.rows.count() as f64) as usize + 5,
            );
            let mut cuts: Vec<Row> = found.into_iter().map(|cut| cut.1).collect();
            cuts.extend(self.pool.wake(&mut self.relaxation, knob!("PWAKE", 10) as usize));
            let added = cuts.len();
            if cuts.is_empty() || !self.exchange_cuts(cuts, knob!("PATIENCE", 0) as u32, run) {
                break;
            }
            momentum.bounds.push(self.bound);
            if self.bound + knob!("COURSE", 5) * (self.bound - momentum.bounds[round - 1]) < rival {
                return self;
            }
            let has_stalled = momentum.closing(3, self.incumbent.cutoff) < knob!("CLOSING", 0.2)
                && momentum.has_stalled(3, knob!("PSTALL", 0.04));
            let before = run.work;
            self.try_heuristic(Heuristic::Pieces, (run.work - start) / (4 * round as u64), run);
            if (heuristic_work as f64) < knob!("PHEUR", 0.15) * (run.work - start) as f64
                && round >= knob!("PFIRST", 3) as usize
            {
                let budget = (knob!("PBUDGET", 0.15) * (run.work - start) as f64) as u64;
                self.try_heuristic(
                    if knob!("PDIVE", 0) > 0.0 {
                        Heuristic::Dive
                    } else if self.incumbent.best.is_some()
                        && (knob!("PRENS", 1) == 0.0
                            || (knob!("PRENS", 1) == 1.0 && round % 2 == 0))
                    {
                        Heuristic::Rins
                    } else {
                        Heuristic::Rens
                    },
                    budget,
                    run,
                );
            }
            heuristic_work += run.work - before;
            self = self.shed_points(knob!("SHED", 0.45), run);
            if knob!("LOG", 0) > 0.0 && !run.is_nested() {
                eprintln!(
                    "round {round} bound {:.2} inc {:.2} added {added} cuts {} points {} pivots {} work {} t {:.4}",
                    self.bound,
                    self.incumbent.objective(),
                    self.relaxation.cuts(),
                    self.relaxation.problem.graphs.iter().map(|g| g.points.count()).sum::<usize>(),
                    run.pivots,
                    run.work,
                    run.stop.seconds()
                );
            }
            if has_stalled && momentum.closing(3, self.incumbent.cutoff) < knob!("CLOSING", 0.2) {
                break;
            }
        }
        self.drop_slack_cuts(run);
        self.shed_points(0.1, run)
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
