//! From complementary values and reduced costs to a basis (Megiddo 1991).
//!
//! A *primal push* moves a nonbasic column to a bound, or into the basis. A *dual push* takes a basic
//! column's reduced cost to zero, or the column out of the basis. Invariant: a column with a reduced
//! cost stands on the bound that this calls for. So neither push changes the objective, and each
//! column needs at most one.

use super::path::Estimate;
use super::{Effort, StandardForm};
use crate::factor::{Factor, Method, Purpose};
use crate::tolerance::{MARKOWITZ, PIVOT_DOUBTFUL, PRIMAL};
use crate::{Lines, SparseVector};

/// By how much a push may pass a bound, or a reduced cost zero, for the sake of a larger pivot.
const LEEWAY: f64 = 1e-9;
/// Per pass, the least share of its vector's largest entry that a pivot must have. A push that finds
/// none waits for the next pass, when the basis may offer a better one.
const PIVOT_SHARES: [f64; 4] = [1e-2, 1e-3, 1e-5, 0.0];
const NONBASIC: u32 = u32::MAX;

/// Where a column ends up.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Standing {
    /// With its value.
    Basic(f64),
    Lower,
    Upper,
}

enum Push {
    Needless,
    Postponed,
    Done,
}

struct Crossover<'a> {
    form: &'a StandardForm,
    values: Vec<f64>,
    reduced: Vec<f64>,
    members: Vec<usize>,
    positions: Vec<u32>,
    factor: Factor,
    basis_columns: Lines,
    column: SparseVector,
    inverse_row: SparseVector,
    pivot_row: SparseVector,
    counted_work: u64,
}

/// The standing of each column, unless it is told to stop or the basis stays singular.
pub fn cross_over(
    form: &StandardForm,
    estimate: &Estimate,
    effort: &mut Effort<'_>,
) -> Option<Vec<Standing>> {
    let mut crossover = Crossover::new(form, estimate.values.clone(), estimate.reduced.clone());
    crossover.factorize()?;
    // Once a dense column is in the basis, solves are dense too.
    let (dense, sparse) = (0..form.movable).partition(|&column| form.is_dense(column));
    for columns in [sparse, dense] {
        crossover.push_all(columns, &Crossover::push_primal, effort)?;
    }
    crossover.push_all(crossover.members.clone(), &Crossover::push_dual, effort)?;
    Some((0..form.cost.len()).map(|column| crossover.standing(column)).collect())
}

/// A basis of the vertex `values`. It holds the columns that are inside their bounds, and those that
/// `is_basic` says so of; those that it denies are the first to make room.
pub fn complete_basis(
    form: &StandardForm,
    values: Vec<f64>,
    is_basic: impl Fn(usize) -> Option<bool>,
    effort: &mut Effort<'_>,
) -> Option<Vec<Standing>> {
    const DENIED: f64 = 1e3;
    let mut crossover = Crossover::new(form, values, Vec::new());
    crossover.factorize()?;
    let readiness_to_leave = |column: usize| {
        let value = crossover.values[column];
        let is_inside = (value - crossover.goal(column)).abs() > PRIMAL * (1.0 + value.abs());
        match is_basic(column) {
            _ if is_inside => 0.0,
            Some(true) => 0.0,
            Some(false) => DENIED,
            None => 1.0,
        }
    };
    let readiness: Vec<f64> = (0..form.cost.len()).map(readiness_to_leave).collect();
    let wanted = (0..form.movable).filter(|&column| readiness[column] == 0.0);
    let (dense, sparse) = wanted.partition(|&column| form.is_dense(column));
    for columns in [sparse, dense] {
        let enter = |crossover: &mut Crossover<'_>, column, share| {
            crossover.enter(column, share, &readiness)
        };
        crossover.push_all(columns, &enter, effort)?;
    }
    Some((0..form.cost.len()).map(|column| crossover.standing(column)).collect())
}

impl<'a> Crossover<'a> {
    fn new(form: &'a StandardForm, values: Vec<f64>, reduced: Vec<f64>) -> Crossover<'a> {
        let (rows, columns) = (form.sides.len(), form.cost.len());
        let mut crossover = Crossover {
            form,
            values,
            reduced,
            members: Vec::with_capacity(rows),
            positions: vec![NONBASIC; columns],
            factor: Factor::default(),
            basis_columns: Lines::default(),
            column: SparseVector::new(rows),
            inverse_row: SparseVector::new(rows),
            pivot_row: SparseVector::new(columns),
            counted_work: 0,
        };
        for row in 0..rows {
            let leader = crossover.spare_leader(row).expect("no column leads two rows");
            crossover.positions[leader] = row as u32;
            crossover.members.push(leader);
        }
        crossover
    }

    /// The largest of a row's leaders that is not in the basis.
    fn spare_leader(&self, row: usize) -> Option<usize> {
        let spare = self.form.leaders[row].clone().filter(|&k| self.positions[k] == NONBASIC);
        spare.max_by(|&a, &b| self.values[a].total_cmp(&self.values[b]))
    }

    fn factorize(&mut self) -> Option<()> {
        const REPAIRS: usize = 4;
        for _ in 0..REPAIRS {
            self.basis_columns.clear();
            for &member in &self.members {
                self.basis_columns.push_line(self.form.columns.line(member));
            }
            let method = Method::Sparse(MARKOWITZ);
            let Err(repairs) = self.factor.factorize(&self.basis_columns, method) else {
                return Some(());
            };
            for &(position, _) in &repairs {
                self.positions[self.members[position]] = NONBASIC;
            }
            for (position, row) in repairs {
                self.members[position] = self.spare_leader(row)?;
                self.positions[self.members[position]] = position as u32;
            }
        }
        None
    }

    fn push_all(
        &mut self,
        mut columns: Vec<usize>,
        push: &dyn Fn(&mut Self, usize, f64) -> Push,
        effort: &mut Effort<'_>,
    ) -> Option<()> {
        for share in PIVOT_SHARES {
            for column in std::mem::take(&mut columns) {
                match push(self, column, share) {
                    Push::Needless => continue,
                    Push::Postponed => columns.push(column),
                    Push::Done => {}
                }
                self.tidy_up(effort)?;
            }
        }
        Some(())
    }

    fn tidy_up(&mut self, effort: &mut Effort<'_>) -> Option<()> {
        if self.factor.is_worn() {
            self.factorize()?;
        }
        let counted = std::mem::replace(&mut self.counted_work, self.factor.work());
        let entries = self.column.count + self.pivot_row.count + self.members.len() / 256;
        effort.spend(self.counted_work - counted + 8 * entries as u64)
    }

    /// The nearer bound of a column, or zero if it has none.
    fn goal(&self, column: usize) -> f64 {
        let (lower, upper) = (self.form.lower[column], self.form.upper[column]);
        let value = self.values[column];
        let nearer = if value - lower <= upper - value { lower } else { upper };
        if nearer.is_finite() { nearer } else { 0.0 }
    }

    fn standing(&self, column: usize) -> Standing {
        match self.positions[column] {
            NONBASIC if self.goal(column) == self.form.upper[column] => Standing::Upper,
            NONBASIC => Standing::Lower,
            _ => Standing::Basic(self.values[column]),
        }
    }

    fn solve_column(&mut self, column: usize) {
        self.column.clear();
        self.form.columns.line(column).for_each(|(row, entry)| self.column.push(row, entry));
        self.factor.solve(&mut self.column, Purpose::Pivot);
    }

    /// Puts in the column that was last solved for, at the position of the last inverse row.
    fn exchange(&mut self, position: usize, entering: usize) {
        self.factor.update(position, &self.column, &self.inverse_row, None);
        self.positions[std::mem::replace(&mut self.members[position], entering)] = NONBASIC;
        self.positions[entering] = position as u32;
    }

    /// Brings a column in without moving, in place of a member that is ready to leave.
    fn enter(&mut self, column: usize, share: f64, readiness: &[f64]) -> Push {
        if self.positions[column] != NONBASIC {
            return Push::Needless;
        }
        self.solve_column(column);
        let least = PIVOT_DOUBTFUL.max(share * largest_rate(&self.column));
        let sizable = self.column.entries().filter(|entry| entry.1.abs() > least);
        let appeals = sizable.map(|(at, rate)| (at, rate.abs() * readiness[self.members[at]]));
        let best = appeals.filter(|appeal| appeal.1 > 0.0).max_by(|a, b| a.1.total_cmp(&b.1));
        let Some((position, _)) = best else { return Push::Postponed };
        self.factor.inverse_row(position, &mut self.inverse_row);
        self.exchange(position, column);
        Push::Done
    }

    fn push_primal(&mut self, column: usize, share: f64) -> Push {
        let goal = self.goal(column);
        let way = goal - self.values[column];
        if way == 0.0 || self.positions[column] != NONBASIC {
            return Push::Needless;
        }
        self.solve_column(column);
        let room = |position: usize, entry: f64| match self.members[position] {
            member if self.reduced[member] != 0.0 => 0.0,
            member if entry * way > 0.0 => self.values[member] - self.form.lower[member],
            member => self.form.upper[member] - self.values[member],
        };
        let blocker = first_blocker(&self.column, way.abs(), room);
        if blocker.is_some_and(|(position, _)| is_small(&self.column, position, share)) {
            return Push::Postponed;
        }
        let step = blocker.map_or(way, |(_, length)| length.copysign(way));
        for (position, entry) in self.column.entries().filter(|_| step != 0.0) {
            let member = self.members[position];
            if self.reduced[member] == 0.0 {
                let moved = self.values[member] - step * entry;
                self.values[member] =
                    moved.max(self.form.lower[member]).min(self.form.upper[member]);
            }
        }
        let Some((position, _)) = blocker else {
            self.values[column] = goal;
            return Push::Done;
        };
        self.values[column] += step;
        let leaving = self.members[position];
        self.values[leaving] = self.goal(leaving);
        self.factor.inverse_row(position, &mut self.inverse_row);
        self.exchange(position, column);
        Push::Done
    }

    fn push_dual(&mut self, member: usize, share: f64) -> Push {
        let (form, way, position) =
            (self.form, self.reduced[member], self.positions[member] as usize);
        if way == 0.0 || self.positions[member] == NONBASIC {
            return Push::Needless;
        }
        self.factor.inverse_row(position, &mut self.inverse_row);
        self.pivot_row.clear();
        for (row, factor) in self.inverse_row.entries() {
            for (column, entry) in form.rows.line(row) {
                if column < form.movable && self.positions[column] == NONBASIC {
                    self.pivot_row.add(column, factor * entry);
                }
            }
        }
        // How far a reduced cost may move in the direction of this sign.
        let room = |reduced: f64, value: f64, column: usize, sign: f64| {
            let bound = if sign > 0.0 { form.lower[column] } else { form.upper[column] };
            if value == bound { f64::INFINITY } else { reduced.abs() }
        };
        let blocker = first_blocker(&self.pivot_row, way.abs(), |column, entry| {
            room(self.reduced[column], self.values[column], column, -entry * way)
        });
        if blocker.is_some_and(|(column, _)| is_small(&self.pivot_row, column, share)) {
            return Push::Postponed;
        }
        let step = blocker.map_or(way, |(_, length)| length.copysign(way));
        for (column, entry) in self.pivot_row.entries().filter(|_| step != 0.0) {
            let (reduced, change) = (self.reduced[column], -step * entry);
            let most = room(reduced, self.values[column], column, change);
            self.reduced[column] += change.abs().min(most).copysign(change);
        }
        self.reduced[member] -= step;
        if let Some((entering, _)) = blocker {
            self.reduced[entering] = 0.0;
            self.solve_column(entering);
            if self.column.values[position].abs() > 0.5 * PIVOT_DOUBTFUL {
                self.exchange(position, entering);
            }
        }
        Push::Done
    }
}

/// Whether an entry is below a share of the largest, or of one.
fn is_small(vector: &SparseVector, index: usize, share: f64) -> bool {
    vector.values[index].abs() < share * largest_rate(vector)
}

fn largest_rate(vector: &SparseVector) -> f64 {
    vector.entries().fold(1.0, |most, entry| entry.1.abs().max(most))
}

/// Harris's ratio test: the index that ends a move before `length`, and the length until then.
/// `room` gives the distance that an index can go at its rate.
fn first_blocker(
    rates: &SparseVector,
    length: f64,
    room: impl Fn(usize, f64) -> f64,
) -> Option<(usize, f64)> {
    let sizable = rates.entries().filter(|entry| entry.1.abs() > PIVOT_DOUBTFUL);
    let limits = sizable.map(|(index, rate)| (index, room(index, rate), rate.abs()));
    let limits = limits.filter(|&(_, room, rate)| room + LEEWAY < length * rate);
    let limits: Vec<_> = limits.collect();
    let reach =
        limits.iter().fold(length, |reach, &(_, room, rate)| reach.min((room + LEEWAY) / rate));
    let within = limits.into_iter().filter(|&(_, room, rate)| room / rate <= reach);
    within.max_by(|a, b| a.2.total_cmp(&b.2)).map(|(index, room, rate)| (index, room / rate))
}
