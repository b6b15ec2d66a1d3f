//! NumPy's arrays, copied in through the buffer protocol and out as bytes.

use pyo3::buffer::{Element, PyBuffer};
use pyo3::prelude::*;
use pyo3::types::PyBytes;

/// An array that came through a pickle may lie unaligned in the pickle's own memory.
fn entries<T: Element>(array: &Bound<'_, PyAny>) -> PyResult<Vec<T>> {
    let buffer = PyBuffer::get(array).or_else(|_| PyBuffer::get(&array.call_method0("copy")?))?;
    buffer.to_vec(array.py())
}

pub fn floats(array: &Bound<'_, PyAny>) -> PyResult<Vec<f64>> {
    entries(array)
}

pub fn positions(array: &Bound<'_, PyAny>) -> PyResult<Vec<usize>> {
    Ok(entries::<i64>(array)?.into_iter().map(|position| position as usize).collect())
}

pub fn to_bytes<'py>(py: Python<'py>, values: &[f64]) -> Bound<'py, PyBytes> {
    let bytes: Vec<u8> = values.iter().flat_map(|value| value.to_ne_bytes()).collect();
    PyBytes::new(py, &bytes)
}

/// Linear expressions as compressed rows. A row may repeat a column.
#[derive(FromPyObject)]
pub struct Terms {
    #[pyo3(from_py_with = positions)]
    starts: Vec<usize>,
    #[pyo3(from_py_with = positions)]
    columns: Vec<usize>,
    #[pyo3(from_py_with = floats)]
    coefficients: Vec<f64>,
    #[pyo3(from_py_with = floats)]
    pub constants: Vec<f64>,
}

impl Terms {
    pub fn count(&self) -> usize {
        self.constants.len()
    }

    pub fn row(&self, row: usize) -> impl Iterator<Item = (usize, f64)> {
        let range = self.starts[row]..self.starts[row + 1];
        range.map(|k| (self.columns[k], self.coefficients[k]))
    }
}
