//! Feasibility jump (Luteberget and Sartor 2023), with the functions evaluated forwards at every move.
//!
//! A broken row is picked, and the move of one of its columns that lowers the weighted violation most
//! is made. An output is moved by its function's inputs. If no move helps, the row's weight grows.

use rand::Rng;
use rand::seq::IteratorRandom;
use rand_chacha::ChaCha8Rng;

use crate::index::{BlockId, Col, Id, Per, RowId};
use crate::numerics::tolerance::{CLEAN, INTEGRALITY};
use crate::problem::{Problem, Structure};
use crate::stop::Stop;

/// The most columns of a row, and breakpoints of an input, that are tried in one step.
const MOST_COLUMNS: usize = 12;
const MOST_BREAKPOINTS: usize = 4;

struct Jumper<'p> {
    problem: &'p Problem,
    values: Vec<f64>,
    activities: Per<RowId, f64>,
    weights: Per<RowId, f64>,
    /// Per variable, the columns that are tied to it.
    copies: Vec<Vec<Col>>,
    /// Holds every broken row.
    suspects: Vec<RowId>,
    /// The changes of the current move, with the old values, and what they add to the weighted violation.
    undo: Vec<(Col, f64)>,
    harm: f64,
    work: u64,
}

/// Moves values that are on their choices towards the rows. Returns the effort.
pub fn jump(
    problem: &Problem,
    values: &mut Vec<f64>,
    budget: u64,
    stop: &Stop,
    random: &mut ChaCha8Rng,
) -> u64 {
    let mut copies = vec![Vec::new(); problem.cost.len()];
    for column in problem.cost.ids().filter(|&column| problem.variable_of(column) != column) {
        copies[problem.variable_of(column).index()].push(column);
    }
    let activity = |row| problem.row(row).map(|(column, entry)| entry * values[column]).sum();
    let mut jumper = Jumper {
        problem,
        activities: problem.sides.ids().map(activity).collect(),
        values: std::mem::take(values),
        weights: Per::filled(problem.sides.len(), 1.0),
        copies,
        suspects: problem.sides.ids().collect(),
        undo: Vec::new(),
        harm: 0.0,
        work: 0,
    };
    for step in 0_u64.. {
        if jumper.suspects.is_empty()
            || jumper.work > budget
            || (step.is_multiple_of(64) && stop.is_due())
        {
            break;
        }
        let row = jumper.suspects.swap_remove(random.random_range(0..jumper.suspects.len()));
        jumper.work += 10;
        if jumper.excess(row).abs() > CLEAN {
            jumper.step(row, random);
        }
    }
    *values = jumper.values;
    jumper.work
}

impl Jumper<'_> {
    fn excess(&self, row: RowId) -> f64 {
        let ([lower, upper], activity) = (self.problem.sides[row], self.activities[row]);
        activity - activity.clamp(lower, upper)
    }

    fn step(&mut self, row: RowId, random: &mut ChaCha8Rng) {
        let (problem, mut moves) = (self.problem, Vec::new());
        for (column, entry) in problem.row(row).choose_multiple(random, MOST_COLUMNS) {
            let block = problem.block_of[column].map(|id| &problem.blocks[id]);
            if let Some(block) =
                block.filter(|block| block.outputs().any(|output| output == column))
            {
                for axis in 0..block.inputs() {
                    let xs = block.axis(axis).iter().choose_multiple(random, MOST_BREAKPOINTS);
                    moves.extend(
                        xs.into_iter().map(|&x| (problem.variable_of(block.column(axis)), x)),
                    );
                }
            } else {
                let (variable, shift) = (problem.variable_of(column), -self.excess(row) / entry);
                let whole = shift.signum() * (shift.abs() - INTEGRALITY).ceil();
                moves.push((
                    variable,
                    self.values[column] + if problem.is_integer[variable] { whole } else { shift },
                ));
            }
        }
        self.work += 5 * problem.row(row).len() as u64 + 100;
        let mut best = (-CLEAN, None);
        for (variable, value) in moves {
            let is_allowed = self.make(variable, value);
            if is_allowed && self.harm < best.0 {
                best = (self.harm, Some((variable, value)));
            }
            while let Some((column, old)) = self.undo.pop() {
                self.assign(column, old);
            }
        }
        if let Some((variable, value)) = best.1 {
            self.make(variable, value);
            for (column, _) in std::mem::take(&mut self.undo) {
                let rows = problem.column(column).map(|term| term.0);
                let broken: Vec<RowId> =
                    rows.filter(|&row| self.excess(row).abs() > CLEAN).collect();
                self.suspects.extend(broken);
            }
        } else {
            self.weights[row] += 1.0;
        }
        self.suspects.push(row);
    }

    /// Moves a variable, and all that follows from it. Returns whether the sets allow that.
    fn make(&mut self, variable: Col, value: f64) -> bool {
        let (problem, value) =
            (self.problem, if self.problem.is_integer[variable] { value.round() } else { value });
        self.harm = 0.0;
        self.set(variable, value.clamp(problem.lower[variable], problem.upper[variable]));
        // A function's output may be another's input. Each round follows one more such step.
        let mut done = 0;
        for _ in 0..8 {
            let mut blocks: Vec<BlockId> =
                self.undo[done..].iter().filter_map(|change| problem.block_of[change.0]).collect();
            blocks.sort_unstable();
            blocks.dedup();
            done = self.undo.len();
            blocks.into_iter().for_each(|id| self.evaluate(id, variable));
        }
        let is_kept = |structure: &Structure| match *structure {
            Structure::Set(set) => problem.sets[set].allows(|member| self.values[member] != 0.0),
            Structure::Axis(_) => true,
        };
        self.undo.iter().all(|change| problem.structures(change.0).iter().all(is_kept))
    }

    fn evaluate(&mut self, id: BlockId, moved: Col) {
        let (problem, block) = (self.problem, &self.problem.blocks[id]);
        if let Some(switch) = block.switch.filter(|switch| switch.binary != moved) {
            let on_value =
                problem.lower[switch.binary] + problem.upper[switch.binary] - switch.off_value;
            if self.values[block.column(0)] != block.axis(0)[0] {
                self.set(switch.binary, on_value);
            }
        }
        let spot = block.locate(block.points.whole(), &self.values);
        for (which, column) in block.columns().enumerate() {
            let value = spot.interpolate(|point| block.points.coordinate(which)[point]);
            let variable = problem.variable_of(column);
            let is_possible = problem.is_within(variable, value)
                && (!problem.is_integer[variable] || value == value.round());
            if (value - self.values[column]).abs() > 1e-3 * CLEAN {
                if is_possible { self.set(variable, value) } else { self.change(column, value) }
            }
        }
        self.work += 100;
    }

    /// Changes a variable and its copies.
    fn set(&mut self, variable: Col, value: f64) {
        self.change(variable, value);
        for index in 0..self.copies[variable.index()].len() {
            self.change(self.copies[variable.index()][index], value);
        }
    }

    fn change(&mut self, column: Col, value: f64) {
        if value != self.values[column] {
            self.undo.push((column, self.values[column]));
            self.assign(column, value);
        }
    }

    fn assign(&mut self, column: Col, value: f64) {
        let step = value - std::mem::replace(&mut self.values[column], value);
        for (row, entry) in self.problem.column(column) {
            let before = self.excess(row).abs();
            self.activities[row] += entry * step;
            self.harm += self.weights[row] * (self.excess(row).abs() - before);
        }
        self.work += 10 + 6 * self.problem.column(column).len() as u64;
    }
}
