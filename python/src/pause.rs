//! Checkpoints, and the pieces of a shared search. Whatever travels between processes is bytes.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use breakline::share::{self, Remainder, SharedCutoff, Subproblem, Ticket};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};

use crate::arrays::floats;
use crate::errors::{bad_setting, raise};
use crate::files::given;
use crate::model::Model;
use crate::settings::settings;
use crate::solve::{answer, watched};

#[pyclass(frozen, module = "breakline._core")]
pub struct Checkpoint(pub breakline::Checkpoint);

#[pymethods]
impl Checkpoint {
    #[new]
    fn new(py: Python<'_>, content: &[u8]) -> PyResult<Checkpoint> {
        py.detach(|| breakline::Checkpoint::from_bytes(content)).map(Checkpoint).map_err(raise)
    }

    fn __getnewargs__(&self, py: Python<'_>) -> (Vec<u8>,) {
        (py.detach(|| self.0.to_bytes()),)
    }

    #[getter]
    fn work(&self) -> u64 {
        self.0.work()
    }

    fn write(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        py.detach(|| self.0.write(path)).map_err(raise)
    }
}

/// Lets another thread stop a solve, or pass a better objective to that of a subproblem.
#[pyclass(frozen, module = "breakline._core")]
#[derive(Default)]
pub struct Control {
    stop: Arc<AtomicBool>,
    cutoff: SharedCutoff,
}

#[pymethods]
impl Control {
    #[new]
    fn new() -> Control {
        Control::default()
    }

    fn stop(&self) {
        self.stop.store(true, Ordering::Relaxed);
    }

    fn set_cutoff(&self, objective: f64) {
        self.cutoff.set(objective);
    }
}

/// Solves until the tree is worth sharing: after so many seconds, and with so many open nodes.
#[pyfunction]
pub fn solve_until_shareable<'py>(
    model: &Bound<'py, Model>,
    keywords: &Bound<'py, PyDict>,
    watcher: &Bound<'py, PyAny>,
    control: &Control,
    after: f64,
    open: usize,
) -> PyResult<(Bound<'py, PyDict>, Checkpoint)> {
    let (py, model) = (model.py(), Model::snapshot(model));
    let after = Duration::try_from_secs_f64(after).map_err(bad_setting)?;
    let settings = settings(&model, keywords)?.pause_for_sharing(after, open);
    let stop = Arc::clone(&control.stop);
    let (solution, checkpoint) =
        watched(&model, settings, watcher, true, stop, |model, settings, observer| {
            model.solve_pausable(settings, observer)
        })?;
    Ok((answer(py, &model, &solution)?, Checkpoint(checkpoint)))
}

/// Returns the answer, the remainder, the work that went into the nodes, and the seconds before them.
#[pyfunction]
pub fn solve_subproblem<'py>(
    model: &Bound<'py, Model>,
    keywords: &Bound<'py, PyDict>,
    watcher: &Bound<'py, PyAny>,
    control: &Control,
    subproblem: &[u8],
    work: u64,
) -> PyResult<(Bound<'py, PyDict>, Vec<u8>, u64, f64)> {
    let (py, model) = (model.py(), Model::snapshot(model));
    let subproblem = py.detach(|| Subproblem::from_bytes(subproblem)).map_err(raise)?;
    let (settings, cutoff) = (settings(&model, keywords)?, control.cutoff.clone());
    let stop = Arc::clone(&control.stop);
    let (solution, left) =
        watched(&model, settings, watcher, true, stop, move |model, settings, observer| {
            subproblem.solve(model, settings, work, &cutoff, observer)
        })?;
    let bytes = py.detach(|| left.to_bytes());
    Ok((answer(py, &model, &solution)?, bytes, left.work(), left.setup_seconds()))
}

/// The library's ledger, with loans known by the caller's numbers.
#[pyclass(module = "breakline._core")]
pub struct Ledger {
    model: Arc<breakline::Model>,
    inner: share::Ledger,
    tickets: HashMap<u64, Ticket>,
}

#[pymethods]
impl Ledger {
    #[new]
    fn new(model: &Bound<'_, Model>, checkpoint: &Checkpoint) -> PyResult<Ledger> {
        let model = Model::snapshot(model);
        let inner = share::Ledger::new(Arc::clone(&model), checkpoint.0.clone()).map_err(raise)?;
        Ok(Ledger { model, inner, tickets: HashMap::new() })
    }

    fn merge(&mut self, rival: &Checkpoint) -> PyResult<bool> {
        self.inner.merge(rival.0.clone()).map_err(raise)
    }

    fn offer(&mut self, #[pyo3(from_py_with = floats)] values: Vec<f64>) -> PyResult<bool> {
        self.inner.offer(given(&self.model, values)).map_err(raise)
    }

    fn lend<'py>(&mut self, py: Python<'py>, loan: u64, nodes: u64) -> Option<Bound<'py, PyBytes>> {
        let subproblem = py.detach(|| self.inner.lend(nodes))?;
        self.tickets.insert(loan, subproblem.ticket());
        Some(PyBytes::new(py, &subproblem.to_bytes()))
    }

    fn take_back(&mut self, loan: u64) {
        self.tickets.remove(&loan).into_iter().for_each(|ticket| self.inner.take_back(ticket));
    }

    fn settle(&mut self, py: Python<'_>, loan: u64, remainder: &[u8]) -> PyResult<()> {
        py.detach(|| self.inner.settle(Remainder::from_bytes(remainder)?)).map_err(raise)?;
        self.take_back(loan);
        Ok(())
    }

    fn checkpoint(&self, py: Python<'_>) -> Checkpoint {
        Checkpoint(py.detach(|| self.inner.checkpoint()))
    }

    #[getter]
    fn has_tree(&self) -> bool {
        self.inner.has_tree()
    }

    #[getter]
    fn objective(&self) -> Option<f64> {
        self.inner.objective()
    }

    #[getter]
    fn bound(&self) -> Option<f64> {
        self.inner.bound()
    }

    #[getter]
    fn waiting(&self) -> u64 {
        self.inner.waiting()
    }

    #[getter]
    fn open(&self) -> u64 {
        self.inner.open()
    }

    #[getter]
    fn memory(&self) -> usize {
        self.inner.bytes()
    }
}

/// The memory that a search may hold unless it is told otherwise.
#[pyfunction]
pub fn default_memory_limit() -> Option<usize> {
    breakline_process::default_memory_limit()
}
