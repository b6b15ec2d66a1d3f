//! Adding and replacing constraints. Adding returns the position of the first new row.

use std::ops::RangeInclusive;

use breakline::Constraint;
use pyo3::prelude::*;
use sprs::CsMat;

use crate::arrays::{Terms, floats, positions};
use crate::errors::{internal, raise};
use crate::labels::Labels;
use crate::model::{Edit, Model};

/// The constraints `lower <= terms <= upper`.
#[derive(FromPyObject)]
pub struct Ranges(
    Terms,
    #[pyo3(from_py_with = floats)] Vec<f64>,
    #[pyo3(from_py_with = floats)] Vec<f64>,
);

/// Per row, a binary and the value at which the row binds.
#[derive(FromPyObject)]
pub struct Switches(
    #[pyo3(from_py_with = positions)] Vec<usize>,
    #[pyo3(from_py_with = positions)] Vec<usize>,
);

impl Ranges {
    fn count(&self) -> usize {
        self.0.count()
    }

    /// The range of a row without its constant. An infinite constant may loosen a side.
    fn range(&self, row: usize) -> RangeInclusive<f64> {
        let Ranges(terms, lower, upper) = self;
        let constant = terms.constants[row];
        let is_open = |side: f64| side.is_infinite() && !constant.is_nan();
        let shift = |side: f64| if is_open(side) { side } else { side - constant };
        shift(lower[row])..=shift(upper[row])
    }

    fn constraint(
        &self,
        edit: &Edit<'_>,
        row: usize,
        switches: Option<&Switches>,
    ) -> PyResult<Constraint> {
        let constraint = edit.sum(self.0.row(row), 0.0)?.within(self.range(row));
        let Some(Switches(binaries, values)) = switches else { return Ok(constraint) };
        Ok(constraint.when(edit.variable(binaries[row])?, values[row] != 0))
    }

    /// `sprs` wants each row's columns in order, and once each.
    fn matrix(&self, width: usize) -> PyResult<CsMat<f64>> {
        let (mut starts, mut columns, mut values) = (vec![0], Vec::new(), Vec::<f64>::new());
        let mut entries = Vec::new();
        for row in 0..self.count() {
            entries.clear();
            entries.extend(self.0.row(row));
            entries.sort_by_key(|&(column, _)| column);
            for run in entries.chunk_by(|a, b| a.0 == b.0) {
                columns.push(run[0].0);
                values.push(run.iter().map(|entry| entry.1).sum());
            }
            starts.push(columns.len());
        }
        CsMat::try_new((self.count(), width), starts, columns, values)
            .map_err(|(.., cause)| internal(format_args!("the rows make no matrix: {cause}")))
    }
}

fn next_row(edit: &Edit<'_>) -> usize {
    edit.model.as_plain().rows.len()
}

fn add(edit: &mut Edit<'_>, constraint: Constraint, name: Option<String>) -> PyResult<()> {
    let named = name.into_iter().fold(constraint, Constraint::named);
    edit.model.constrain(named).map(drop).map_err(raise)
}

/// One row from lists, which spares a loop in Python the cost of making arrays.
#[pyfunction]
pub fn add_row(
    model: &mut Model,
    name: Option<String>,
    terms: Vec<(usize, f64)>,
    constant: f64,
    lower: f64,
    upper: f64,
) -> PyResult<usize> {
    model.edit(|edit| {
        let position = next_row(edit);
        let sum = edit.sum(terms.into_iter(), constant)?;
        add(edit, sum.within(lower..=upper), name).map(|()| position)
    })
}

#[pyfunction]
pub fn add_rows(model: &mut Model, labels: Labels, ranges: Ranges) -> PyResult<usize> {
    model.edit(|edit| {
        let first = next_row(edit);
        let matrix = ranges.matrix(edit.variables.len())?;
        let rows = (0..ranges.count()).map(|k| (labels.at(k).unwrap_or_default(), ranges.range(k)));
        edit.model.constrain_rows(matrix.view(), edit.variables, rows).map_err(raise)?;
        Ok(first)
    })
}

#[pyfunction]
pub fn add_indicators(
    model: &mut Model,
    labels: Labels,
    ranges: Ranges,
    switches: Switches,
) -> PyResult<usize> {
    model.edit(|edit| {
        let first = next_row(edit);
        for row in 0..ranges.count() {
            add(edit, ranges.constraint(edit, row, Some(&switches))?, labels.at(row))?;
        }
        Ok(first)
    })
}

/// Replaces all of these rows, or none.
#[pyfunction]
pub fn set_rows(
    model: &mut Model,
    #[pyo3(from_py_with = positions)] rows: Vec<usize>,
    ranges: Ranges,
    switches: Option<Switches>,
) -> PyResult<()> {
    model.edit(|edit| {
        let mut replaced = Vec::with_capacity(rows.len());
        let result = rows.iter().enumerate().try_for_each(|(k, &position)| {
            let (row, old) = (edit.row(position)?, stated(edit, position)?);
            let new = ranges.constraint(edit, k, switches.as_ref())?;
            edit.model.set_constraint(row, new).map_err(raise)?;
            replaced.push((row, old));
            Ok(())
        });
        if result.is_err() {
            for (row, old) in replaced.into_iter().rev() {
                edit.model.set_constraint(row, old).map_err(raise)?;
            }
        }
        result
    })
}

/// The constraint that a row holds now.
fn stated(edit: &Edit<'_>, position: usize) -> PyResult<Constraint> {
    let row = &edit.model.as_plain().rows[position];
    let terms = row.terms.iter().map(|&(var, coefficient)| (var.index(), coefficient));
    let constraint = edit.sum(terms, 0.0)?.within(row.lower..=row.upper);
    let Some(condition) = row.condition else { return Ok(constraint) };
    Ok(constraint.when(edit.variable(condition.binary.index())?, condition.value))
}
