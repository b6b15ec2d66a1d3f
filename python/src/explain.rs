//! An explanation as plain Python data.

use breakline::Side;
use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyDict};

use crate::errors::raise;
use crate::model::Model;
use crate::settings::settings;
use crate::supervise::interruptible;

#[pyfunction]
pub fn explain<'py>(
    model: &Bound<'py, Model>,
    keywords: &Bound<'py, PyDict>,
) -> PyResult<Bound<'py, PyDict>> {
    let (py, model) = (model.py(), Model::snapshot(model));
    let settings = settings(&model, keywords)?;
    let why = interruptible(py, settings, move |settings| model.explain_with(settings))?;
    let why = why.map_err(raise)?;
    let side_name = |side| if side == Side::Lower { "lower" } else { "upper" };
    let bounds = why.bounds().map(|(name, _, side)| (name, side_name(side)));
    let answer = PyDict::new(py);
    answer.set_item("status", why.verdict().name())?;
    answer.set_item("irreducible", why.is_irreducible())?;
    answer.set_item("constraints", why.constraints().map(|(name, _)| name).collect::<Vec<_>>())?;
    answer.set_item("functions", why.functions().collect::<Vec<_>>())?;
    answer.set_item("sets", why.sets().collect::<Vec<_>>())?;
    answer.set_item("bounds", bounds.collect::<Vec<_>>())?;
    answer.set_item("ray", why.ray().map(|(name, _, step)| (name, step)).into_py_dict(py)?)?;
    answer.set_item("model", why.model().map(Model::from))?;
    answer.set_item("text", why.to_string())?;
    Ok(answer)
}
