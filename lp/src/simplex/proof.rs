//! Bounds that do not depend on the basis being accurate (Neumaier and Shcherbina 2004).
//!
//! Every solution has `A x + s = 0`, so for any multipliers `y` its cost is `(c - y A) x - y s`. That
//! is at least the sum, over the variables and blocks, of the least that each can contribute within
//! its bounds or region. With `c = 0`, a positive sum shows that there is no solution. Each term is
//! computed from the data and lowered by its rounding error.
//!
//! A reduced cost that points towards an absent bound makes the sum minus infinity. The exception is
//! one that is only the error of the multipliers, since no doubles make a basic variable's exactly
//! zero. It is charged over the implied range or over [`REACH`], whichever is shorter.
//!
//! Invariant: unless `is_void`, `terms` belongs to `multipliers`, but for what has been noted since.

use twofloat::TwoFloat;

use super::{Place, Variables};
use crate::bitset::BitSet;
use crate::block::{Block, Prices, Terms};
use crate::tolerance::{CANCELLATION, LAST_DIGITS, REACH, ROUNDING};
use crate::{Lines, SparseVector};

/// The program that a proof is about.
#[derive(Clone, Copy)]
pub struct Data<'a> {
    pub rows: &'a Lines,
    pub columns: &'a Lines,
    pub variables: &'a Variables,
    pub blocks: &'a [Block],
    pub blocks_of_row: &'a Lines,
    pub has_plain_columns: bool,
}

/// Multipliers per row, with what they leave of each column's cost and the size of that sum's terms.
#[derive(Clone, Debug, Default)]
pub struct Combination {
    multipliers: Vec<f64>,
    pub reduced: Vec<f64>,
    pub sizes: Vec<f64>,
}

/// A sum from which terms can be taken out again without a trace.
#[derive(Clone, Copy, Debug, Default)]
struct Total {
    finite: TwoFloat,
    unbounded: i32,
}

impl Total {
    #[inline]
    fn add(&mut self, term: f64, count: i32) {
        if term.is_finite() {
            self.finite += f64::from(count) * (term - LAST_DIGITS * term.abs());
        } else {
            self.unbounded += count;
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Proof {
    /// Per row, the size of its blocks' terms, whose rounding the row's slack answers for.
    row_sizes: Vec<f64>,
    /// The size of the costs of their inputs, which may cancel against those of their outputs.
    input_cost: f64,
    pub costs: Combination,
    /// Per variable and then per block, its least contribution; and their sum, once it is kept up.
    terms: Vec<f64>,
    total: Option<Total>,
    bound: f64,
    is_void: bool,
    noted_rows: BitSet,
    noted_variables: BitSet,
    noted_blocks: BitSet,
    /// The terms that have been computed since a caller last took these sets.
    pub repriced_columns: BitSet,
    pub repriced_blocks: BitSet,
    pub has_repriced_everything: bool,
    /// The last attempt at a proof of infeasibility: zero outside these rows and columns.
    pub ray: Combination,
    pub ray_excess: f64,
    ray_rows: Vec<u32>,
    pub ray_columns: BitSet,
    ray_blocks: BitSet,
    noise: f64,
    scratch: Terms,
    pub work: u64,
}

impl Data<'_> {
    /// A multiplier, or zero if it is noise or points towards a side that the row does not have.
    #[inline(always)]
    fn usable(&self, row: usize, multiplier: f64, noise: f64) -> f64 {
        let slack = self.columns.count() + row;
        let side = if multiplier < 0.0 {
            self.variables.lower[slack]
        } else {
            self.variables.upper[slack]
        };
        if (multiplier.abs() > noise) & side.is_finite() { multiplier } else { 0.0 }
    }

    #[inline(always)]
    fn slack_term(&self, row: usize, multiplier: f64, row_size: f64) -> f64 {
        let slack = self.columns.count() + row;
        let side = if multiplier < 0.0 {
            self.variables.lower[slack]
        } else {
            self.variables.upper[slack]
        };
        match multiplier {
            0.0 => 0.0,
            _ => -multiplier * side - LAST_DIGITS * multiplier.abs() * (side.abs() + row_size),
        }
    }

    /// The least of `reduced * x` for a column, where `reduced` is a sum of terms of this size.
    #[inline(always)]
    fn column_term(&self, column: usize, reduced: f64, size: f64) -> f64 {
        self.term_within(
            column,
            reduced,
            size,
            [self.variables.lower[column], self.variables.upper[column]],
        )
    }

    #[inline(always)]
    pub fn term_within(
        &self,
        column: usize,
        reduced: f64,
        size: f64,
        [lower, upper]: [f64; 2],
    ) -> f64 {
        let (variables, error) = (self.variables, LAST_DIGITS * size);
        if (lower >= -REACH) & (upper <= REACH) {
            let (a, b) =
                (reduced * lower - error * lower.abs(), reduced * upper - error * upper.abs());
            return if a < b { a } else { b };
        }
        let end = if reduced > 0.0 { lower } else { upper };
        if (reduced.abs() > error) & (end.abs() <= REACH) {
            return reduced * end - error * end.abs();
        }
        // An implied bound serves only where the column has no near one of its own.
        let [least, most] = variables.implied[column];
        let mut lower = if lower < -REACH { lower.max(least) } else { lower };
        let mut upper = if upper > REACH { upper.min(most) } else { upper };
        let floor = if variables.place[column] == Place::Basic { 1.0 } else { 0.0 };
        if reduced.abs() <= CANCELLATION * size.max(floor) {
            (lower, upper) = (lower.max(upper.min(0.0) - REACH), upper.min(lower.max(0.0) + REACH));
            let at = |end: f64| reduced * end - error * end.abs();
            return at(lower).min(at(upper));
        }
        let end = if reduced > 0.0 { lower } else { upper };
        reduced * end - error * end.abs()
    }
}

impl Combination {
    fn fit(&mut self, rows: usize, columns: usize) {
        self.multipliers.resize(rows, 0.0);
        self.reduced.resize(columns, 0.0);
        self.sizes.resize(columns, 0.0);
    }

    #[inline(always)]
    pub fn prices(&self) -> Prices<'_> {
        Prices { columns: &self.reduced, rows: &self.multipliers, row_sign: -1.0 }
    }

    #[inline(always)]
    fn subtract_row(&mut self, data: Data<'_>, row: usize) {
        let (multiplier, reduced, sizes) =
            (self.multipliers[row], &mut self.reduced[..], &mut self.sizes[..]);
        if !data.has_plain_columns {
            return data
                .rows
                .line(row)
                .for_each(|(column, entry)| reduced[column] -= multiplier * entry);
        }
        let sizes = &mut sizes[..reduced.len()];
        for (column, entry) in data.rows.line(row) {
            reduced[column] -= multiplier * entry;
            sizes[column] += (multiplier * entry).abs();
        }
    }
}

impl Proof {
    /// Takes the dimensions of a program whose rows or costs have changed.
    pub fn fit(&mut self, row_sizes: Vec<f64>, input_cost: f64, columns: usize, blocks: usize) {
        let rows = row_sizes.len();
        self.costs.fit(rows, columns);
        self.ray = Combination::default();
        self.ray_rows.clear();
        self.ray.fit(rows, columns);
        self.terms.resize(columns + rows + blocks, 0.0);
        self.noted_rows.reset(rows);
        for set in [&mut self.noted_variables, &mut self.repriced_columns, &mut self.ray_columns] {
            set.reset(columns + rows);
        }
        for set in [&mut self.noted_blocks, &mut self.repriced_blocks, &mut self.ray_blocks] {
            set.reset(blocks);
        }
        (self.row_sizes, self.input_cost, self.is_void) = (row_sizes, input_cost, true);
    }

    pub fn forget(&mut self) {
        self.is_void = true;
    }

    /// Notes that a row's dual has changed.
    #[inline(always)]
    pub fn note_row(&mut self, row: usize) {
        self.noted_rows.insert(row);
    }

    /// Notes that a variable's bounds have changed.
    #[inline(always)]
    pub fn note_variable(&mut self, variable: usize) {
        if !self.is_void {
            self.noted_variables.insert(variable);
        }
    }

    /// Notes that a block's region has changed.
    #[inline(always)]
    pub fn note_block(&mut self, block: usize) {
        self.noted_blocks.insert(block);
    }

    /// The last bound, with the columns' reduced costs.
    pub fn bound(&self) -> f64 {
        self.bound
    }

    pub fn reduced_costs(&self) -> &[f64] {
        &self.costs.reduced
    }

    /// The least by which the last bound rises per unit that a column moves from its cheaper bound.
    #[inline]
    pub fn sure_rate(&self, column: usize) -> f64 {
        self.costs.reduced[column].abs() - CANCELLATION * self.costs.sizes[column]
    }

    /// The rounding error in the last attempt at a proof of infeasibility.
    pub fn noise(&self) -> f64 {
        self.noise
    }

    /// A lower bound on the optimum, from the duals after a `step` along a row of the inverse.
    pub fn lower_bound(
        &mut self,
        data: Data<'_>,
        duals: &[f64],
        step: f64,
        along: &SparseVector,
    ) -> f64 {
        /// Recomputing a column costs about as much as this many entries of a row.
        const COLUMN_COST: usize = 8;
        let note_step = |noted: &mut BitSet| {
            along
                .indices()
                .iter()
                .filter(|_| step != 0.0)
                .for_each(|&row| noted.insert(row as usize))
        };
        note_step(&mut self.noted_rows);
        let multiplier =
            |row: usize| data.usable(row, duals[row] + step * along.values[row], CANCELLATION);
        let is_small = duals.len() < 8 * COLUMN_COST;
        self.bound =
            if self.is_void || is_small || COLUMN_COST * self.noted_rows.count() > duals.len() {
                self.sum_afresh(data, multiplier)
            } else {
                self.sum_changes(data, multiplier)
            };
        note_step(&mut self.noted_rows);
        self.work += std::mem::take(&mut self.scratch.work);
        self.bound
    }

    fn sum_afresh(&mut self, data: Data<'_>, multiplier: impl Fn(usize) -> f64) -> f64 {
        let (costs, columns) = (&mut self.costs, data.columns.count());
        costs.reduced.copy_from_slice(&data.variables.true_cost[..columns]);
        if data.has_plain_columns {
            costs.sizes.iter_mut().zip(&costs.reduced).for_each(|(size, cost)| *size = cost.abs());
        }
        let (on_columns, rest) = self.terms.split_at_mut(columns);
        let (on_slacks, on_blocks) = rest.split_at_mut(data.rows.count());
        let (mut sum, mut size, mut entries) = (0.0, 0.0, 0);
        let mut add = |term: f64| {
            (sum, size) = (sum + term, size + term.abs());
            term
        };
        for (row, term) in on_slacks.iter_mut().enumerate() {
            costs.multipliers[row] = multiplier(row);
            *term = add(data.slack_term(row, costs.multipliers[row], self.row_sizes[row]));
            if costs.multipliers[row] != 0.0 {
                costs.subtract_row(data, row);
                entries += data.rows.length(row);
            }
        }
        if data.has_plain_columns {
            // A coordinate's bounds are zero, so it counts only through its block.
            let bounds = data.variables.lower.iter().zip(&data.variables.upper);
            let columns =
                on_columns.iter_mut().zip(costs.reduced.iter().zip(&costs.sizes)).zip(bounds);
            for (column, ((term, (&reduced, &size)), (&lower, &upper))) in columns.enumerate() {
                *term = add(data.term_within(column, reduced, size, [lower, upper]));
            }
        }
        for (block, term) in data.blocks.iter().zip(on_blocks) {
            *term =
                add(block.least_price(costs.prices(), &data.variables.value, &mut self.scratch));
        }
        self.noted_rows.clear();
        self.noted_variables.clear();
        self.noted_blocks.clear();
        (self.is_void, self.total, self.has_repriced_everything) = (false, None, true);
        self.work += (entries + 2 * self.terms.len() + 3 * data.blocks.len()) as u64;
        sum - ROUNDING * size - LAST_DIGITS * self.input_cost
    }

    fn sum_changes(&mut self, data: Data<'_>, multiplier: impl Fn(usize) -> f64) -> f64 {
        let (costs, terms, columns) = (&mut self.costs, &mut self.terms, data.columns.count());
        let total = self.total.get_or_insert_with(|| {
            let mut total = Total::default();
            terms.iter().for_each(|&term| total.add(term, 1));
            self.work += 3 * terms.len() as u64;
            total
        });
        let mut work = terms.len() / 64;
        let mut replace = |index: usize, term: f64| {
            total.add(std::mem::replace(&mut terms[index], term), -1);
            total.add(term, 1);
        };
        self.noted_rows.drain(|row| {
            if std::mem::replace(&mut costs.multipliers[row], multiplier(row))
                != costs.multipliers[row]
            {
                self.noted_variables.insert(columns + row);
                data.rows.line(row).for_each(|(column, _)| self.noted_variables.insert(column));
                data.blocks_of_row.line(row).for_each(|(block, _)| self.noted_blocks.insert(block));
            }
        });
        self.noted_variables.drain(|variable| {
            work += 12;
            if let Some(row) = variable.checked_sub(columns) {
                return replace(
                    variable,
                    data.slack_term(row, costs.multipliers[row], self.row_sizes[row]),
                );
            }
            let cost = data.variables.true_cost[variable];
            let priced =
                data.columns.line(variable).map(|(row, entry)| entry * costs.multipliers[row]);
            let (reduced, size) = priced
                .fold((cost, cost.abs()), |(sum, size), term| (sum - term, size + term.abs()));
            (costs.reduced[variable], costs.sizes[variable]) = (reduced, size);
            work += 2 * data.columns.length(variable);
            if data.variables.place[variable] == Place::Coordinate {
                self.noted_blocks.insert(data.variables.home[variable] as usize);
            } else {
                replace(variable, data.column_term(variable, reduced, size));
                self.repriced_columns.insert(variable);
            }
        });
        self.noted_blocks.drain(|block| {
            let least = data.blocks[block].least_price(
                costs.prices(),
                &data.variables.value,
                &mut self.scratch,
            );
            replace(columns + data.rows.count() + block, least);
            self.repriced_blocks.insert(block);
            work += 20;
        });
        self.work += work as u64;
        if total.unbounded > 0 {
            f64::NEG_INFINITY
        } else {
            total.finite.hi().next_down() - LAST_DIGITS * self.input_cost
        }
    }

    /// By how much the rows, weighted by a row of the inverse, must fail. If that is positive, the
    /// program has no solution.
    pub fn infeasibility(&mut self, data: Data<'_>, weights: &SparseVector) -> f64 {
        let (ray, largest) =
            (&mut self.ray, weights.entries().fold(0.0, |most, entry| entry.1.abs().max(most)));
        self.ray_columns.drain(|column| (ray.reduced[column], ray.sizes[column]) = (0.0, 0.0));
        self.ray_rows.drain(..).for_each(|row| ray.multipliers[row as usize] = 0.0);
        self.ray_rows.extend_from_slice(weights.indices());
        let (mut sum, mut size, mut work) = (0.0, 0.0, 0);
        let mut add = |term: f64| (sum, size) = (sum + term, size + term.abs());
        let mut block_noise = 0.0;
        for (row, weight) in weights.entries() {
            ray.multipliers[row] = data.usable(row, weight, ROUNDING * largest);
            add(data.slack_term(row, ray.multipliers[row], self.row_sizes[row]));
            block_noise += weight.abs() * self.row_sizes[row];
            ray.subtract_row(data, row);
            data.rows.line(row).for_each(|(column, _)| self.ray_columns.insert(column));
            data.blocks_of_row.line(row).for_each(|(block, _)| self.ray_blocks.insert(block));
            work += 10 + 5 * data.rows.length(row);
        }
        for column in self.ray_columns.iter() {
            if data.variables.place[column] == Place::Coordinate {
                self.ray_blocks.insert(data.variables.home[column] as usize);
            } else {
                add(data.column_term(column, ray.reduced[column], ray.sizes[column]));
            }
        }
        self.ray_blocks.drain(|block| {
            add(data.blocks[block].least_price(
                ray.prices(),
                &data.variables.value,
                &mut self.scratch,
            ))
        });
        self.work += work as u64 + std::mem::take(&mut self.scratch.work);
        self.noise = if size.is_finite() { ROUNDING * (size + block_noise) } else { 0.0 };
        self.ray_excess = sum - self.noise;
        self.ray_excess
    }
}
