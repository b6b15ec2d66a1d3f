//! Arrays of curves and surfaces. Their data are tables, and each function picks one.

use breakline::{Curve, Diagonal, Formulation, Surface, Triangulation, Variable};
use breakline_model::Shape;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};

use crate::arrays::{Terms, floats, positions, to_bytes};
use crate::errors::{bad_model, raise};
use crate::labels::Labels;
use crate::model::{Edit, Model};

/// What curves and surfaces have in common.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Batch {
    labels: Labels,
    inputs: Vec<Terms>,
    #[pyo3(from_py_with = positions)]
    tables: Vec<usize>,
    when: Option<Binaries>,
    formulation: Option<String>,
}

#[derive(FromPyObject)]
#[pyo3(transparent)]
struct Binaries(#[pyo3(from_py_with = positions)] Vec<usize>);

/// Rows of equal length, end to end.
#[derive(FromPyObject)]
pub struct Table(#[pyo3(from_py_with = floats)] Vec<f64>, usize);

impl Table {
    fn row(&self, row: usize) -> &[f64] {
        &self.0[row * self.1..][..self.1]
    }

    fn numbers(&self, row: usize) -> impl Iterator<Item = f64> {
        self.row(row).iter().copied()
    }
}

/// What one function of a batch is given beside its graph.
struct Options {
    name: Option<String>,
    formulation: Option<Formulation>,
    when: Option<Variable>,
}

impl Batch {
    /// Calls `add` with each function's position and table, and returns the outputs' positions.
    fn add(
        &self,
        model: &mut Model,
        add: impl Fn(&mut Edit<'_>, usize, usize, Options) -> PyResult<Variable>,
    ) -> PyResult<Vec<Option<usize>>> {
        let formulation = self.formulation.as_deref().map(str::parse).transpose();
        let formulation = formulation.map_err(bad_model)?;
        model.edit(|edit| {
            let outputs = self.tables.iter().enumerate().map(|(k, &table)| {
                let when = self.when.as_ref().map(|when| edit.variable(when.0[k])).transpose()?;
                let options = Options { name: self.labels.at(k), formulation, when };
                let output = add(edit, k, table, options)?;
                Ok(edit.model.variable_position(output))
            });
            outputs.collect()
        })
    }
}

#[pyfunction]
pub fn add_curves(
    model: &mut Model,
    batch: Batch,
    breakpoints: Table,
    values: Table,
    slopes_before: Option<Table>,
    slopes_after: Option<Table>,
) -> PyResult<Vec<Option<usize>>> {
    batch.add(model, |edit, k, table, options| {
        let slope = |slopes: &Option<Table>| slopes.as_ref().map(|slopes| slopes.row(table)[0]);
        let mut curve = Curve::new(breakpoints.numbers(table), values.numbers(table));
        curve = slope(&slopes_before).into_iter().fold(curve, Curve::slope_before);
        curve = slope(&slopes_after).into_iter().fold(curve, Curve::slope_after);
        curve = options.name.into_iter().fold(curve, Curve::named);
        curve = options.formulation.into_iter().fold(curve, Curve::formulation);
        curve = options.when.into_iter().fold(curve, Curve::when);
        edit.model.curve(edit.expression(&batch.inputs[0], k)?, curve).map_err(raise)
    })
}

/// A rule's name, or per cell a number that says how it is cut.
#[derive(FromPyObject)]
pub enum Cuts {
    Named(String),
    Centres {
        #[pyo3(item)]
        centres: Table,
    },
    Explicit {
        #[pyo3(item)]
        diagonals: Table,
    },
}

impl Cuts {
    fn triangulation(&self, table: usize) -> PyResult<Triangulation> {
        let diagonal = |falls| if falls == 0.0 { Diagonal::Rising } else { Diagonal::Falling };
        Ok(match self {
            Cuts::Centres { centres } => Triangulation::BestFit(centres.row(table).to_vec()),
            Cuts::Explicit { diagonals } => {
                Triangulation::Explicit(diagonals.numbers(table).map(diagonal).collect())
            }
            Cuts::Named(name) => match name.as_str() {
                "k1" => Triangulation::K1,
                "union_jack" => Triangulation::UnionJack,
                "upper" => Triangulation::Upper,
                "lower" => Triangulation::Lower,
                _ => {
                    return Err(bad_model(format_args!(
                        "'{name}' is not a triangulation; choose k1, union_jack, upper or lower"
                    )));
                }
            },
        })
    }
}

#[pyfunction]
pub fn add_surfaces(
    model: &mut Model,
    batch: Batch,
    xs: Table,
    ys: Table,
    values: Table,
    cuts: Cuts,
) -> PyResult<Vec<Option<usize>>> {
    batch.add(model, |edit, k, table, options| {
        let lines = values.row(table).chunks(ys.1.max(1)).map(|line| line.iter().copied());
        let mut surface = Surface::new(xs.numbers(table), ys.numbers(table), lines);
        surface = surface.triangulation(cuts.triangulation(table)?);
        surface = options.name.into_iter().fold(surface, Surface::named);
        surface = options.formulation.into_iter().fold(surface, Surface::formulation);
        surface = options.when.into_iter().fold(surface, Surface::when);
        let (x, y) = (edit.expression(&batch.inputs[0], k)?, edit.expression(&batch.inputs[1], k)?);
        edit.model.surface(x, y, surface).map_err(raise)
    })
}

/// The breakpoints and values of a curve within `tolerance` of `f`.
#[pyfunction]
pub fn approximate(
    f: &Bound<'_, PyAny>,
    lower: f64,
    upper: f64,
    tolerance: f64,
) -> PyResult<(Vec<f64>, Vec<f64>)> {
    let mut failure = None;
    // A NaN ends the sampling.
    let curve = Curve::approximate(lower..=upper, tolerance, |x| {
        let value = f.call1((x,)).and_then(|value| value.extract());
        value.map_err(|error| failure.get_or_insert(error)).unwrap_or(f64::NAN)
    });
    failure.map_or(Ok(()), Err)?;
    let mut model = breakline::Model::new();
    model.curve(0, curve.named("approximation")).map_err(raise)?;
    let shape = &model.as_plain().functions[0].shape;
    Ok((shape.breakpoints(0).to_vec(), heights(shape).to_vec()))
}

fn heights(shape: &Shape) -> &[f64] {
    match shape {
        Shape::Curve(_, curve) => curve.values(),
        Shape::Surface(_, surface) => surface.values(),
    }
}

/// A function's name, or the position of its output.
#[derive(FromPyObject)]
pub enum Key {
    Output(usize),
    Name(String),
}

/// The data of a function, if there is one with this key.
#[pyfunction]
pub fn function<'py>(
    py: Python<'py>,
    model: &Model,
    key: Key,
) -> PyResult<Option<Bound<'py, PyDict>>> {
    let found = model.inner.as_plain().functions.iter().find(|function| match &key {
        Key::Output(position) => function.output.index() == *position,
        Key::Name(name) => function.name == *name,
    });
    let Some(function) = found else { return Ok(None) };
    let inputs: Vec<usize> = function.inputs().iter().map(|input| input.index()).collect();
    let axes = (0..inputs.len()).map(|axis| to_bytes(py, function.shape.breakpoints(axis)));
    let data = PyDict::new(py);
    data.set_item("name", &function.name)?;
    data.set_item("axes", axes.collect::<Vec<Bound<'_, PyBytes>>>())?;
    data.set_item("inputs", inputs)?;
    data.set_item("output", function.output.index())?;
    data.set_item("values", to_bytes(py, heights(&function.shape)))?;
    data.set_item("switched", function.when.is_some())?;
    match &function.shape {
        Shape::Curve(_, curve) => {
            data.set_item("slopes", (curve.slope_before(), curve.slope_after()))?;
        }
        Shape::Surface(_, surface) => {
            let falling = surface.diagonals().iter().map(|&cut| cut == Diagonal::Falling);
            data.set_item("falling", falling.collect::<Vec<_>>())?;
        }
    }
    Ok(Some(data))
}
