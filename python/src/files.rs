//! Models and values to and from files and pickles. Values are one per variable, NaN for none.

use std::path::PathBuf;

use breakline::{Reader, Variable, Vendor};
use breakline_formats::{AtomicFile, Format, save_solution, write_model_to};
use pyo3::prelude::*;

use crate::arrays::floats;
use crate::errors::{bad_file, bad_model, raise};
use crate::model::Model;

#[pyfunction]
pub fn read(py: Python<'_>, path: PathBuf) -> PyResult<(Model, Vec<String>)> {
    let (model, warnings) = py.detach(|| Reader::new().read(path)).map_err(raise)?;
    Ok((Model::from(model), warnings))
}

#[pyfunction]
pub fn write(model: &Bound<'_, Model>, path: PathBuf, formulation: &str) -> PyResult<()> {
    let (formulation, snapshot) = (formulation.parse().map_err(bad_model)?, Model::snapshot(model));
    model.py().detach(|| snapshot.write(path, formulation)).map_err(raise)
}

#[pyfunction]
pub fn write_for(model: &Bound<'_, Model>, path: PathBuf, vendor: &str) -> PyResult<()> {
    let vendor = match vendor {
        "gurobi" => Vendor::Gurobi,
        "cplex" => Vendor::Cplex,
        "xpress" => Vendor::Xpress,
        _ => return Err(bad_model(format_args!("'{vendor}' is not gurobi, cplex or xpress"))),
    };
    let snapshot = Model::snapshot(model);
    model.py().detach(|| snapshot.write_for(path, vendor)).map_err(raise)
}

/// The model in the JSON format.
#[pyfunction]
pub fn dumps(model: &Model) -> PyResult<Vec<u8>> {
    let mut text = Vec::new();
    write_model_to(model.inner.as_plain(), Format::Json, &mut text, "a pickle")
        .map_err(bad_model)?;
    Ok(text)
}

/// The reverse of `dumps`. A model that fitted in memory is not held to the limits on files.
#[pyfunction]
pub fn loads(py: Python<'_>, text: &[u8]) -> PyResult<Model> {
    let most = usize::MAX / 2;
    let reader = Reader::new().max_file_size(most).max_variables(most);
    let reader = reader.max_constraints(most).max_nonzeros(most);
    Ok(Model::from(py.detach(|| reader.parse(text)).map_err(raise)?.0))
}

#[pyfunction]
pub fn read_solution(model: &Model, path: PathBuf) -> PyResult<Vec<f64>> {
    breakline_formats::read_solution(model.inner.as_plain(), &path).map_err(bad_file)
}

#[pyfunction]
pub fn write_solution(
    model: &Model,
    path: PathBuf,
    #[pyo3(from_py_with = floats)] values: Vec<f64>,
) -> PyResult<()> {
    let file = AtomicFile::create(&path).map_err(bad_file)?;
    save_solution(model.inner.as_plain(), &values, file).map_err(bad_file)
}

#[pyfunction]
pub fn check(
    model: &Model,
    #[pyo3(from_py_with = floats)] values: Vec<f64>,
) -> PyResult<Vec<String>> {
    let violations = model.inner.check(given(&model.inner, values)).map_err(raise)?;
    Ok(violations.iter().map(ToString::to_string).collect())
}

/// The variables that have a value.
pub fn given(model: &breakline::Model, values: Vec<f64>) -> impl Iterator<Item = (Variable, f64)> {
    let variables = model.variables().map(|(_, variable)| variable);
    variables.zip(values).filter(|(_, value)| !value.is_nan())
}
