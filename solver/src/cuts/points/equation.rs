//! A weighted sum of rows, as an equation in blocks and in nonnegative distances from bounds.

use std::ops::Range;

use crate::index::{BlockId, Col, Id, PointId, RowId};
use crate::numerics::tolerance::{LARGEST_BOUND, ROUNDING, ZERO};
use crate::problem::Problem;
use crate::relaxation::Relaxation;

/// What one block contributes.
pub struct Part {
    pub block: BlockId,
    /// Its stretch of `Equation::factors`, and of `Equation::support`.
    factors: Range<usize>,
    pub support: Range<usize>,
}

/// `factor * sign * (subject - bound)`, where `sign * (subject - bound)` is never negative.
pub struct Distance {
    pub subject: Measured,
    pub factor: f64,
    pub sign: f64,
    pub bound: f64,
    /// The distance in the LP's solution.
    pub value: f64,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Measured {
    Continuous(Col),
    Integer(Col),
    Row(RowId),
}

/// `parts + distances = side`.
pub struct Equation {
    pub parts: Vec<Part>,
    pub distances: Vec<Distance>,
    pub side: f64,
    /// The size of the numbers that went into `side`.
    pub magnitude: f64,
    /// The contribution and weight of each point that the LP uses, a part's heaviest first.
    pub support: Vec<(f64, f64)>,
    factors: Vec<(usize, f64)>,
    sums: Vec<f64>,
    columns: Vec<Col>,
}

impl Equation {
    pub fn new(problem: &Problem) -> Equation {
        let (parts, distances, support, factors, columns) = Default::default();
        Equation {
            parts,
            distances,
            side: 0.0,
            magnitude: 0.0,
            support,
            factors,
            sums: vec![0.0; problem.cost.len()],
            columns,
        }
    }

    /// The factor on each coordinate of a part's block that has one.
    #[inline]
    pub fn factors_of(&self, part: &Part) -> &[(usize, f64)] {
        &self.factors[part.factors.clone()]
    }

    /// What a point of a part's block contributes.
    #[inline]
    fn contribution(&self, part: &Part, problem: &Problem, point: PointId) -> f64 {
        let points = &problem.blocks[part.block].points;
        self.factors_of(part)
            .iter()
            .map(|&(which, factor)| factor * points.coordinate(which)[point])
            .sum()
    }

    /// About how far apart a part's contributions can be.
    pub fn span(&self, part: &Part, problem: &Problem) -> f64 {
        let points = &problem.blocks[part.block].points;
        self.factors_of(part)
            .iter()
            .map(|&(which, factor)| factor.abs() * (points.range(which).1 - points.range(which).0))
            .sum()
    }

    /// Forms the sum. Returns false if it has a column with no bound to measure from.
    pub fn load(&mut self, relaxation: &Relaxation<'_>, multipliers: &[(RowId, f64)]) -> bool {
        let problem = &relaxation.problem;
        self.columns.drain(..).for_each(|column| self.sums[column] = 0.0);
        self.parts.clear();
        self.distances.clear();
        self.support.clear();
        self.factors.clear();
        (self.side, self.magnitude) = (0.0, 0.0);
        let mut is_usable = true;
        for &(row, multiplier) in multipliers {
            for (column, entry) in problem.row(row) {
                let sum = self.sums[column] + multiplier * entry;
                let reach = relaxation
                    .domain
                    .lower(column)
                    .abs()
                    .max(relaxation.domain.upper(column).abs());
                let has_cancelled = sum.abs() <= 1e-2 * ROUNDING * (multiplier * entry).abs();
                self.magnitude +=
                    (multiplier * entry).abs() * if reach.is_finite() { reach } else { 0.0 };
                self.sums[column] = if has_cancelled { 0.0 } else { sum };
                self.columns.push(column);
            }
            is_usable &= self.add_distance(
                Measured::Row(row),
                -multiplier,
                problem.sides[row],
                relaxation.lp.activity(row.index()),
            );
        }
        self.columns.sort_unstable_by_key(|&column| (problem.block_of[column], column));
        self.columns.dedup();
        for k in 0..self.columns.len() {
            let (column, factor) = (self.columns[k], self.sums[self.columns[k]]);
            match problem.block_of[column] {
                _ if factor == 0.0 => {}
                Some(block) => self.add_factor(problem, block, column, factor),
                None => {
                    let subject = if problem.is_integer[column] {
                        Measured::Integer(column)
                    } else {
                        Measured::Continuous(column)
                    };
                    let bounds = [relaxation.domain.lower(column), relaxation.domain.upper(column)];
                    is_usable &=
                        self.add_distance(subject, factor, bounds, relaxation.values()[column]);
                }
            }
        }
        (0..self.parts.len()).for_each(|part| self.load_support(relaxation, part));
        is_usable
    }

    fn add_factor(&mut self, problem: &Problem, block: BlockId, column: Col, factor: f64) {
        if self.parts.last().is_none_or(|part| part.block != block) {
            self.parts.push(Part {
                block,
                factors: self.factors.len()..self.factors.len(),
                support: 0..0,
            });
        }
        self.factors.extend(
            problem.blocks[block]
                .columns()
                .position(|other| other == column)
                .map(|which| (which, factor)),
        );
        self.parts.last_mut().expect("the part was just made").factors.end = self.factors.len();
    }

    /// Adds `factor * subject`, measured from its nearer bound.
    fn add_distance(
        &mut self,
        subject: Measured,
        factor: f64,
        [lower, upper]: [f64; 2],
        value: f64,
    ) -> bool {
        let (bound, sign) =
            if value - lower <= upper - value { (lower, 1.0) } else { (upper, -1.0) };
        self.side -= factor * bound;
        if lower < upper {
            self.distances.push(Distance {
                subject,
                factor: factor * sign,
                sign,
                bound,
                value: (sign * (value - bound)).max(0.0),
            });
        }
        bound.abs() < LARGEST_BOUND
    }

    fn load_support(&mut self, relaxation: &Relaxation<'_>, part: usize) {
        let start = self.support.len();
        for (point, weight) in
            relaxation.weights(self.parts[part].block).filter(|weight| weight.1 > ZERO)
        {
            self.support
                .push((self.contribution(&self.parts[part], &relaxation.problem, point), weight));
        }
        self.support[start..].sort_unstable_by(|a, b| b.1.total_cmp(&a.1));
        self.parts[part].support = start..self.support.len();
    }

    /// A further row, with the multiplier that cancels a column which makes this equation a poor
    /// source of cuts: one between its bounds, or a coordinate on which the LP mixes far-apart points.
    /// `turn` varies the choice.
    pub fn next_row(
        &self,
        relaxation: &Relaxation<'_>,
        used: &[(RowId, f64)],
        turn: usize,
    ) -> Option<(RowId, f64)> {
        let (problem, domain) = (&relaxation.problem, &relaxation.domain);
        const CHOICES: usize = 3;
        let mut options: Vec<(f64, RowId, f64)> = Vec::new();
        for &column in self
            .columns
            .iter()
            .filter(|&&column| self.sums[column] != 0.0 && !problem.is_integer[column])
        {
            let (value, factor) = (relaxation.values()[column], self.sums[column]);
            let inside = match problem.block_of[column] {
                Some(block) => {
                    let part = &self.parts
                        [self.parts.binary_search_by_key(&block, |part| part.block).ok()?];
                    let support = &self.support[part.support.clone()];
                    support.iter().map(|point| point.1 * (point.0 - support[0].0).abs()).sum()
                }
                None => {
                    1e3 * factor.abs()
                        * (value - domain.lower(column)).min(domain.upper(column) - value)
                }
            };
            let is_open = |&(row, _): &(RowId, f64)| {
                used.iter().all(|term| term.0 != row)
                    && (problem.sides[row][0] == problem.sides[row][1]
                        || !relaxation.lp.is_row_basic(row.index()))
            };
            if inside > 1e3 * ZERO
                && let Some((row, entry)) = problem
                    .column(column)
                    .filter(is_open)
                    .min_by_key(|entry| problem.row(entry.0).len())
                && (1e-4..1e4).contains(&(factor / entry).abs())
            {
                options.push((inside, row, -factor / entry));
            }
        }
        options.sort_by(|a, b| b.0.total_cmp(&a.0));
        options
            .get(turn % options.len().clamp(1, CHOICES))
            .map(|&(_, row, multiplier)| (row, multiplier))
    }
}
