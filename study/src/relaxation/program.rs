//! The linear relaxation of one formulated function, asked for its farthest point in a direction.
//!
//! The solutions met while projecting the root are remembered. When one that is farthest at the
//! root also satisfies a subproblem's bounds, it is farthest there too, so a branch costs simplex
//! work only for the part of the projection that it changes.

use breakline_formulations::formulate;
use breakline_lp::{self as lp, Limits, Simplex, Status};
use breakline_model::{Model, Variable};

use super::columns::Columns;
use super::{Frame, HULL_WORK, Subproblem};
use crate::StudyError;
use crate::geometry::{Point, TOLERANCE, dot};
use crate::subject::Subject;

/// Directions are stretched by this, so that the simplex's dual tolerance is finer than ours.
const COST_SCALE: f64 = 1e4;
/// A remembered solution this near a bound satisfies it, and one this near the farthest ties.
const SLACK: f64 = TOLERANCE / 100.0;
/// The work of a solve for each row and column, in looks at a point.
const SOLVE_WORK: u64 = 30;

pub(super) enum Failure {
    Infeasible,
    Numerical,
}

/// A solution of the root relaxation.
struct Witness {
    point: Point,
    /// The columns that are not zero, in order.
    values: Vec<(usize, f64)>,
    /// Whether it satisfies the current bounds.
    survives: bool,
}

pub(super) struct Program {
    simplex: Simplex,
    columns: Columns,
    /// The current bounds, costs and solution, by column.
    bounds: Vec<[f64; 2]>,
    costs: Vec<f64>,
    values: Vec<f64>,
    witnesses: Vec<Witness>,
    /// How many subproblems have been set; the first is the root.
    subproblems: usize,
    size: u64,
    work: u64,
}

impl Program {
    pub fn new(subject: &Subject, frame: Frame) -> Result<Program, StudyError> {
        let mut model = Model::default();
        let coordinate = |name| model.add_variable(Variable::continuous(name, 0.0, 1.0));
        let coordinates = ["x", "y", "z"].map(coordinate);
        if subject.inputs.len() == 1 {
            model.variables[1].upper = 0.0;
        }
        model.functions.push(frame.function(subject, coordinates)?);
        let formulated = formulate(&model, subject.formulation)?;
        let columns = Columns::new(&model.functions[0], &formulated, frame);

        let mut program = lp::Program::default();
        for &[lower, upper] in &columns.root {
            program.add_column(0.0, lower, upper);
        }
        for row in &formulated.model.rows {
            let terms = row.terms.iter().map(|&(var, value)| (var.index(), value)).collect();
            program.rows.push(lp::Row::new(terms, row.lower, row.upper));
        }
        Ok(Program {
            size: (program.rows.len() + columns.root.len()) as u64,
            simplex: Simplex::new(&program),
            bounds: columns.root.clone(),
            costs: program.cost,
            values: Vec::new(),
            columns,
            witnesses: Vec::new(),
            subproblems: 0,
            work: 0,
        })
    }

    pub fn integer_count(&self) -> usize {
        self.columns.integers.len()
    }

    pub fn integer_ranges(&self) -> Vec<[f64; 2]> {
        self.columns.integers.iter().map(|var| self.columns.root[var.index()]).collect()
    }

    pub fn work(&self) -> u64 {
        self.work
    }

    /// Turns to a subproblem. The first must be the root, and be projected in full.
    pub fn restrict(&mut self, subproblem: &Subproblem) -> Result<(), Failure> {
        let bounds = self.columns.bounds(subproblem);
        if bounds.iter().any(|[lower, upper]| lower > upper) {
            return Err(Failure::Infeasible);
        }
        for column in (0..bounds.len()).filter(|&column| bounds[column] != self.bounds[column]) {
            self.simplex.set_bounds(column, bounds[column][0], bounds[column][1]);
        }
        let needed: Vec<usize> = (0..bounds.len()).filter(|&k| !holds(bounds[k], 0.0)).collect();
        for witness in &mut self.witnesses {
            let values = &witness.values;
            witness.survives = values.iter().all(|&(column, value)| holds(bounds[column], value))
                && needed.iter().all(|k| values.binary_search_by_key(k, |entry| entry.0).is_ok());
            self.work += values.len() as u64;
        }
        (self.bounds, self.subproblems) = (bounds, self.subproblems + 1);
        Ok(())
    }

    pub fn farthest(&mut self, direction: Point) -> Result<Point, Failure> {
        self.work += self.witnesses.len() as u64 + HULL_WORK;
        let at_root = self.subproblems == 1;
        if !at_root && let Some(point) = self.recall(direction) {
            return Ok(point);
        }
        let point = self.solve(direction)?;
        if at_root && self.witnesses.iter().all(|witness| witness.point != point) {
            let values = self.values.iter().copied().enumerate();
            let values = values.filter(|entry| entry.1 != 0.0).collect();
            self.witnesses.push(Witness { point, values, survives: true });
        }
        Ok(point)
    }

    fn recall(&self, direction: Point) -> Option<Point> {
        let (mut farthest, mut best) = (f64::NEG_INFINITY, (f64::NEG_INFINITY, None));
        for witness in &self.witnesses {
            let reach = dot(direction, witness.point);
            farthest = farthest.max(reach);
            if witness.survives && reach > best.0 {
                best = (reach, Some(witness.point));
            }
        }
        best.1.filter(|_| best.0 >= farthest - SLACK)
    }

    fn solve(&mut self, direction: Point) -> Result<Point, Failure> {
        self.work += self.size * SOLVE_WORK;
        self.costs[..3].copy_from_slice(&direction.map(|entry| -COST_SCALE * entry));
        self.simplex.set_costs(&self.costs);
        match self.simplex.solve(Limits::NONE) {
            Status::Optimal => self.simplex.write_values(&mut self.values),
            Status::Infeasible => return Err(Failure::Infeasible),
            _ => return Err(Failure::Numerical),
        }
        Ok([self.values[0], self.values[1], self.values[2]])
    }
}

fn holds([lower, upper]: [f64; 2], value: f64) -> bool {
    lower - SLACK <= value && value <= upper + SLACK
}
