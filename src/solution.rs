//! The result of a solve.

use breakline_solver::{Duals, Outcome, relative_gap};

use crate::handle::Handles;
use crate::{Error, ErrorKind, Expression, Row, Status, Variable};

/// How a solve ended, with the best values it found. It outlives any change to the model.
///
/// A solve that stops at a limit may or may not have values, so they come as a `Result`.
#[derive(Clone, Debug)]
pub struct Solution {
    pub(crate) outcome: Outcome,
    pub(crate) handles: Handles,
    pub(crate) checkpoint_error: Option<Error>,
}

impl Solution {
    /// Why the solve ended.
    pub fn status(&self) -> Status {
        self.outcome.status
    }

    /// Why the last [checkpoint](crate::Settings::checkpoint) could not be written, if it could not.
    pub fn checkpoint_error(&self) -> Option<&Error> {
        self.checkpoint_error.as_ref()
    }

    /// The objective at the best values found.
    pub fn objective(&self) -> Result<f64, Error> {
        self.outcome.objective.ok_or_else(|| self.missing())
    }

    /// The value of a variable or an expression.
    pub fn value(&self, of: impl Into<Expression>) -> Result<f64, Error> {
        let values = self.outcome.values.as_deref().ok_or_else(|| self.missing())?;
        of.into().evaluate(&self.handles, values)
    }

    /// Every variable with its value, as [`Settings::start`](crate::Settings::start) and
    /// [`Model::check`](crate::Model::check) take them. Empty when no values were found.
    pub fn values(&self) -> impl Iterator<Item = (Variable, f64)> {
        let values = self.outcome.values.iter().flatten().enumerate();
        values.map(|(k, &value)| (self.handles.variable_at(k), value))
    }

    /// An objective that no solution can beat.
    pub fn bound(&self) -> Option<f64> {
        self.outcome.bound
    }

    /// |objective - bound| / |objective|, when that is a finite number.
    pub fn gap(&self) -> Option<f64> {
        relative_gap(self.outcome.objective, self.outcome.bound)
    }

    /// The objective's rate of change with the constant on a row's binding side, while the
    /// solution's integers, sets and pieces stay as they are. It needs
    /// [`Settings::duals`](crate::Settings::duals).
    pub fn dual(&self, row: Row) -> Result<f64, Error> {
        Ok(self.duals()?.rows[self.handles.row(row)?])
    }

    /// The objective's rate of change with a variable's binding bound, or with the value of one
    /// that is fixed as an integer or by a set. It needs [`Settings::duals`](crate::Settings::duals).
    pub fn reduced_cost(&self, variable: Variable) -> Result<f64, Error> {
        Ok(self.duals()?.reduced_costs[self.handles.var(variable)?.index()])
    }

    /// The best distinct solutions found, best first, so that the first has this one's values.
    /// Empty without [`Settings::solutions`](crate::Settings::solutions).
    pub fn solutions(&self) -> impl ExactSizeIterator<Item = Alternative<'_>> {
        self.outcome.solutions.iter().map(|found| Alternative { found, handles: &self.handles })
    }

    /// The number of nodes solved.
    pub fn nodes(&self) -> u64 {
        self.outcome.nodes
    }

    /// The number of simplex pivots.
    pub fn iterations(&self) -> u64 {
        self.outcome.iterations
    }

    /// The wall time of the solve.
    pub fn seconds(&self) -> f64 {
        self.outcome.seconds
    }

    /// The number of functions solved natively, declared or detected.
    pub fn functions(&self) -> usize {
        self.outcome.functions
    }

    fn missing(&self) -> Error {
        let message = format_args!("there is no solution: the status is {}", self.outcome.status);
        Error::new(ErrorKind::NoSolution, message)
    }

    fn duals(&self) -> Result<&Duals, Error> {
        let message = "duals need `Settings::duals`, a solution, and time for one more LP";
        self.outcome.duals.as_ref().ok_or_else(|| Error::new(ErrorKind::NoSolution, message))
    }
}

/// One of the [solutions](Solution::solutions) that a solve found. It has passed the checker.
#[derive(Clone, Copy, Debug)]
pub struct Alternative<'a> {
    found: &'a breakline_solver::Alternative,
    handles: &'a Handles,
}

impl<'a> Alternative<'a> {
    /// Its objective.
    pub fn objective(&self) -> f64 {
        self.found.objective
    }

    /// The value of a variable or an expression.
    pub fn value(&self, of: impl Into<Expression>) -> Result<f64, Error> {
        of.into().evaluate(self.handles, &self.found.values)
    }

    /// Every variable with its value.
    pub fn values(&self) -> impl Iterator<Item = (Variable, f64)> + use<'a> {
        let (handles, values) = (self.handles, self.found.values.iter().enumerate());
        values.map(move |(k, &value)| (handles.variable_at(k), value))
    }
}
