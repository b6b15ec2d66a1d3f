//! A model whose variables and rows are known by their positions.

use std::sync::Arc;

use breakline::{Expression, Row, Variable};
use breakline_model::{self as plain, widen};
use pyo3::prelude::*;

use crate::arrays::{Terms, floats, positions};
use crate::errors::{bad_model, raise};
use crate::labels::Labels;

#[pyclass(module = "breakline._core")]
pub struct Model {
    /// A running solve shares it, and a change made meanwhile goes to a copy.
    pub inner: Arc<breakline::Model>,
    /// Every variable's handle, which are the columns of a matrix.
    variables: Vec<Variable>,
}

/// A model while it is changed, with the variables that it had before.
pub struct Edit<'a> {
    pub model: &'a mut breakline::Model,
    pub variables: &'a [Variable],
}

impl Edit<'_> {
    pub fn variable(&self, position: usize) -> PyResult<Variable> {
        let found = self.variables.get(position).copied();
        found.ok_or_else(|| bad_model("a variable is from another model"))
    }

    pub fn row(&self, position: usize) -> PyResult<Row> {
        self.model.row_at(position).ok_or_else(|| bad_model("a row is from another model"))
    }

    pub fn sum(
        &self,
        terms: impl Iterator<Item = (usize, f64)>,
        constant: f64,
    ) -> PyResult<Expression> {
        let terms = terms.map(|(column, coefficient)| Ok((self.variable(column)?, coefficient)));
        Ok(Expression::from_terms(terms.collect::<PyResult<_>>()?, constant))
    }

    pub fn expression(&self, terms: &Terms, row: usize) -> PyResult<Expression> {
        self.sum(terms.row(row), terms.constants[row])
    }
}

impl From<breakline::Model> for Model {
    fn from(model: breakline::Model) -> Model {
        let variables = model.variables().map(|(_, variable)| variable).collect();
        Model { inner: Arc::new(model), variables }
    }
}

impl Model {
    /// The model as it is now, for work that runs without the GIL.
    pub fn snapshot(model: &Bound<'_, Model>) -> Arc<breakline::Model> {
        Arc::clone(&model.borrow().inner)
    }

    /// Runs a change, and takes back whatever it has added if it fails.
    pub fn edit<T>(&mut self, change: impl FnOnce(&mut Edit<'_>) -> PyResult<T>) -> PyResult<T> {
        let before = sizes(self.inner.as_plain());
        let model = Arc::make_mut(&mut self.inner);
        let result = change(&mut Edit { model, variables: &self.variables });
        if result.is_err() && sizes(model.as_plain()) != before {
            *self = Model::from(truncated(model.as_plain(), before));
        } else {
            let added = (self.variables.len()..).map_while(|position| model.variable_at(position));
            self.variables.extend(added);
        }
        result
    }
}

fn sizes(model: &plain::Model) -> [usize; 4] {
    [model.variables.len(), model.rows.len(), model.sets.len(), model.functions.len()]
}

fn truncated(
    model: &plain::Model,
    [variables, rows, sets, functions]: [usize; 4],
) -> breakline::Model {
    let mut model = model.clone();
    model.variables.truncate(variables);
    model.rows.truncate(rows);
    model.sets.truncate(sets);
    model.functions.truncate(functions);
    breakline::Model::from_plain(model)
}

pub fn is_interval(lower: f64, upper: f64) -> bool {
    widen(lower) < f64::INFINITY && widen(upper) > f64::NEG_INFINITY
}

fn no_interval(name: &str, lower: f64, upper: f64) -> PyErr {
    bad_model(format_args!("variable '{name}': [{lower}, {upper}] is no interval"))
}

fn add_variable(
    model: &mut breakline::Model,
    name: String,
    [lower, upper]: [f64; 2],
    integer: bool,
) -> PyResult<Variable> {
    if !is_interval(lower, upper) {
        return Err(no_interval(&name, lower, upper));
    }
    let add = if integer { breakline::Model::integer } else { breakline::Model::variable };
    Ok(add(model, name, lower..=upper))
}

#[pymethods]
impl Model {
    #[new]
    fn new() -> Model {
        Model::from(breakline::Model::new())
    }

    fn copy(&self) -> Model {
        Model { inner: Arc::clone(&self.inner), variables: self.variables.clone() }
    }

    /// The numbers of variables, rows, sets and functions.
    fn sizes(&self) -> (usize, usize, usize, usize) {
        sizes(self.inner.as_plain()).into()
    }

    fn is_linear(&self) -> bool {
        self.inner.as_plain().is_linear()
    }

    fn is_maximized(&self) -> bool {
        self.inner.as_plain().objective.sense == plain::Sense::Maximize
    }

    fn variable_names(&self, start: usize, stop: usize) -> Vec<&str> {
        let variables = self.inner.as_plain().variables.get(start..stop).unwrap_or_default();
        variables.iter().map(|variable| variable.name.as_str()).collect()
    }

    fn find_variable(&self, name: &str) -> Option<usize> {
        self.inner.variable_position(self.inner.find_variable(name)?)
    }

    fn find_row(&self, name: &str) -> Option<usize> {
        self.inner.row_position(self.inner.find_row(name)?)
    }

    fn add_variable(
        &mut self,
        name: String,
        lower: f64,
        upper: f64,
        integer: bool,
    ) -> PyResult<usize> {
        self.edit(|edit| add_variable(edit.model, name, [lower, upper], integer))?;
        Ok(self.variables.len() - 1)
    }

    /// Returns the position of the first.
    fn add_variables(
        &mut self,
        labels: Labels,
        #[pyo3(from_py_with = floats)] lower: Vec<f64>,
        #[pyo3(from_py_with = floats)] upper: Vec<f64>,
        #[pyo3(from_py_with = positions)] integer: Vec<usize>,
    ) -> PyResult<usize> {
        self.edit(|edit| {
            for (k, &integer) in integer.iter().enumerate() {
                let name = labels.at(k).unwrap_or_default();
                add_variable(edit.model, name, [lower[k], upper[k]], integer != 0)?;
            }
            Ok(edit.variables.len())
        })
    }

    fn set_bounds(
        &mut self,
        #[pyo3(from_py_with = positions)] columns: Vec<usize>,
        #[pyo3(from_py_with = floats)] lower: Vec<f64>,
        #[pyo3(from_py_with = floats)] upper: Vec<f64>,
    ) -> PyResult<()> {
        self.edit(|edit| {
            if let Some(k) = (0..columns.len()).find(|&k| !is_interval(lower[k], upper[k])) {
                let name = &edit.model.as_plain().variables[columns[k]].name;
                return Err(no_interval(name, lower[k], upper[k]));
            }
            columns.iter().enumerate().try_for_each(|(k, &column)| {
                edit.model.set_bounds(edit.variable(column)?, lower[k]..=upper[k]).map_err(raise)
            })
        })
    }

    fn allow_zero(
        &mut self,
        #[pyo3(from_py_with = positions)] columns: Vec<usize>,
    ) -> PyResult<()> {
        self.edit(|edit| {
            let mut columns = columns.into_iter();
            columns.try_for_each(|k| edit.model.allow_zero(edit.variable(k)?).map_err(raise))
        })
    }

    /// Adds a set of this order for each run of `length` members.
    fn add_sets(
        &mut self,
        order: u8,
        #[pyo3(from_py_with = positions)] members: Vec<usize>,
        length: usize,
    ) -> PyResult<()> {
        self.edit(|edit| {
            members.chunks(length.max(1)).try_for_each(|set| {
                let set = set.iter().map(|&k| edit.variable(k)).collect::<PyResult<Vec<_>>>()?;
                if order == 1 { edit.model.sos1(set) } else { edit.model.sos2(set) }.map_err(raise)
            })
        })
    }

    fn set_objective(&mut self, objective: Terms, maximize: bool) -> PyResult<()> {
        self.edit(|edit| {
            let objective = edit.expression(&objective, 0)?;
            let set =
                if maximize { breakline::Model::maximize } else { breakline::Model::minimize };
            set(edit.model, objective).map_err(raise)
        })
    }
}
