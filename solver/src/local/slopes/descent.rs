//! Successive LPs on the smooth problem's slopes, within a trust region (Zhang, Kim and Lasdon 1985).
//! Rows are elastic: the *merit* of a point is its objective plus what it pays for breaking them.

use breakline_lp::{Limits, Program, Row, Simplex, Snapshot, Status};

use super::smooth::{Bounds, Expansion, Point, Smooth};
use crate::index::{Id, Per, RowId};
use crate::numerics::tolerance::{CLEAN, ZERO};
use crate::stop::Stop;

/// Most rows never bind. One joins the LPs when a point breaks it, and leaves when so many have not needed it.
const PATIENCE: u64 = 12;

/// No step is longer than this and the variable's value, since the rows that would end it may be absent.
const LONGEST_STEP: f64 = 1e4;

/// How long a descent goes on.
#[derive(Clone, Copy)]
pub struct Effort {
    /// The share of its range by which an input may move at first.
    pub radius: f64,
    pub steps: usize,
    /// A step that promises less is the last.
    pub tolerance: f64,
}

/// A point with its merit, its columns, and the places of the rows that it breaks.
#[derive(Clone)]
pub struct Judged {
    pub point: Point,
    pub merit: f64,
    pub expansion: Expansion,
    broken: Vec<usize>,
}

struct ElasticRow {
    id: RowId,
    /// The first of its columns in the LP, one for each side.
    column: usize,
    /// The number of the first LP that it stays out of.
    expiry: u64,
}

pub struct Descent {
    pub smooth: Smooth,
    /// Per row, the charge for a unit by which it is broken.
    pub weights: Per<RowId, f64>,
    rows: Vec<ElasticRow>,
    /// Every LP has the same columns, so that it can start at the last one's basis.
    columns: usize,
    basis: Option<Snapshot>,
    steps: u64,
    pub work: u64,
}

impl Descent {
    pub fn new(smooth: Smooth) -> Descent {
        let (problem, mut columns) = (&smooth.problem, smooth.columns.len());
        let elastic = |id: RowId| {
            let column = columns;
            columns += problem.sides[id].iter().filter(|side| side.is_finite()).count();
            ElasticRow { id, column, expiry: 0 }
        };
        let rows = problem.sides.ids().filter(|&row| !smooth.is_tie(row)).map(elastic).collect();
        let weights = Per::filled(problem.sides.len(), 0.0);
        Descent { smooth, weights, rows, columns, basis: None, steps: 0, work: 0 }
    }

    fn judge(&mut self, point: Point) -> Judged {
        let (problem, expansion) = (&self.smooth.problem, self.smooth.expand(&point));
        let (mut merit, mut broken) = (problem.objective(&expansion.values), Vec::new());
        for (place, row) in self.rows.iter().enumerate() {
            let activity = problem.rows.dot(row.id.index(), &expansion.values);
            let [lower, upper] = problem.sides[row.id];
            let excess = (lower - activity).max(activity - upper);
            if excess > CLEAN {
                merit += self.weights[row.id] * excess;
                broken.push(place);
            }
        }
        self.work += (2 * problem.rows.nonzeros() + 40 * problem.blocks.len()) as u64;
        Judged { point, merit, expansion, broken }
    }

    /// Where the steps from a point lead, within bounds.
    pub fn descend(
        &mut self,
        from: &Point,
        bounds: &Bounds,
        effort: Effort,
        stop: &Stop,
    ) -> Judged {
        const POOR: f64 = 0.25;
        const GOOD: f64 = 0.7;
        let (mut here, mut radius) =
            (self.judge(within(from.iter().copied(), bounds)), effort.radius);
        for _ in 0..effort.steps {
            let Some((next, promise)) = self.step(&here, bounds, radius, stop) else { break };
            let (gain, promised) = (here.merit - next.merit, here.merit - promise);
            if gain > 0.0 {
                here = next;
            }
            if promised <= effort.tolerance {
                break;
            }
            if gain > GOOD * promised {
                radius = (2.0 * radius).min(1.0);
            } else if gain < POOR * promised {
                radius /= 2.0;
            }
        }
        here
    }

    /// The best point of the LP, and the merit that it promises.
    fn step(
        &mut self,
        here: &Judged,
        bounds: &Bounds,
        radius: f64,
        stop: &Stop,
    ) -> Option<(Judged, f64)> {
        let (mut lp, mut basis) =
            (Simplex::new(&self.moves(here, bounds, radius)), self.basis.take());
        self.steps += 1;
        let mut joining: Vec<usize> =
            (0..self.rows.len()).filter(|&place| self.rows[place].expiry > self.steps).collect();
        joining.extend(self.absent(&here.broken));
        let next = loop {
            self.add_rows(&joining, here, bounds, &mut lp);
            basis.take().inspect(|basis| lp.restore(basis));
            let (before, pivots) = (lp.work(), 10 * (lp.row_count() + 10) as u64);
            let status =
                lp.solve(Limits { pivots, should_stop: &|| stop.is_due(), ..Limits::NONE });
            self.work += lp.work() - before + 60 * self.columns as u64;
            (status == Status::Optimal).then_some(())?;
            let mut moves = Vec::new();
            lp.write_values(&mut moves);
            let next =
                self.judge(within(here.point.iter().zip(moves).map(|(x, step)| x + step), bounds));
            joining = self.absent(&next.broken).collect();
            if joining.is_empty() {
                break next;
            }
        };
        for (_, &place) in lp.row_ids().iter().enumerate().filter(|row| !lp.is_row_basic(row.0)) {
            self.rows[place as usize].expiry = self.steps + PATIENCE;
        }
        lp.save(self.basis.insert(Snapshot::default()));
        Some((next, self.smooth.problem.objective(&here.expansion.values) + lp.objective()))
    }

    fn absent(&self, places: &[usize]) -> impl Iterator<Item = usize> {
        places.iter().copied().filter(|&place| self.rows[place].expiry <= self.steps)
    }

    /// The LP in the moves from a point, without its rows.
    fn moves(&self, here: &Judged, bounds: &Bounds, radius: f64) -> Program {
        let (smooth, problem) = (&self.smooth, &self.smooth.problem);
        let mut program = Program::default();
        for (variable, &[low, high]) in bounds.entries() {
            let ([least, most], x) = (smooth.bounds[variable], here.point[variable]);
            let reach = if smooth.is_input[variable] {
                radius * (most - least)
            } else {
                LONGEST_STEP + x.abs()
            };
            program.add_column(0.0, (low - x).max(-reach), (high - x).min(reach));
        }
        let costs = problem.cost.entries().map(|(column, &cost)| (column, cost));
        smooth.for_each_slope(costs, &here.expansion, |variable, slope| {
            program.cost[variable.index()] += slope
        });
        for row in &self.rows {
            for _ in problem.sides[row.id].iter().filter(|side| side.is_finite()) {
                program.add_column(self.weights[row.id], 0.0, f64::INFINITY);
            }
        }
        program
    }

    fn add_rows(&mut self, places: &[usize], here: &Judged, bounds: &Bounds, lp: &mut Simplex) {
        let (smooth, problem) = (&self.smooth, &self.smooth.problem);
        let (mut sums, mut listed) = (Per::filled(bounds.len(), 0.0), Vec::new());
        let linearised = |&place: &usize| {
            let row = &mut self.rows[place];
            row.expiry = if row.expiry > self.steps { row.expiry } else { self.steps + PATIENCE };
            smooth.for_each_slope(problem.row(row.id), &here.expansion, |variable, slope| {
                if bounds[variable][0] < bounds[variable][1] {
                    listed.extend((sums[variable] == 0.0).then_some(variable));
                    sums[variable] += slope;
                }
            });
            let terms = listed
                .drain(..)
                .map(|variable| (variable.index(), std::mem::take(&mut sums[variable])));
            let mut terms: Vec<(usize, f64)> = terms.filter(|term| term.1.abs() > ZERO).collect();
            let activity = problem.rows.dot(row.id.index(), &here.expansion.values);
            let sides = problem.sides[row.id].map(|side| side - activity);
            let signs = sides.into_iter().zip([1.0, -1.0]).filter(|side| side.0.is_finite());
            terms.extend((row.column..).zip(signs.map(|side| side.1)));
            self.work += (10 * problem.row(row.id).len() + 40 * terms.len()) as u64;
            Row::new(terms, sides[0], sides[1])
        };
        let rows: Vec<Row> = places.iter().map(linearised).collect();
        lp.add_rows(places.iter().map(|&place| place as u32).zip(&rows));
    }
}

fn within(values: impl Iterator<Item = f64>, bounds: &Bounds) -> Point {
    values.zip(&**bounds).map(|(x, &[low, high])| x.max(low).min(high)).collect()
}
