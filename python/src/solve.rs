//! A solve, with its events and its answer as plain Python data.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use breakline::{Error, Event, Progress, Settings, Solution};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::arrays::to_bytes;
use crate::errors::raise;
use crate::model::Model;
use crate::settings::settings;
use crate::supervise::{Reporter, supervise};

enum Report {
    Note(String),
    Progress(Progress),
    /// With its values, if they are wanted.
    Incumbent(Progress, Vec<f64>),
}

/// Solves, and tells `watcher.note` and `watcher.progress`, which may return true to stop.
#[pyfunction]
pub fn solve<'py>(
    model: &Bound<'py, Model>,
    keywords: &Bound<'py, PyDict>,
    watcher: &Bound<'py, PyAny>,
    wants_values: bool,
) -> PyResult<Bound<'py, PyDict>> {
    let (py, model) = (model.py(), Model::snapshot(model));
    let (settings, stop) = (settings(&model, keywords)?, Arc::default());
    let solution =
        watched(&model, settings, watcher, wants_values, stop, |model, settings, observer| {
            model.solve_observed(settings, observer)
        })?;
    answer(py, &model, &solution)
}

type Observer<'o> = &'o mut dyn FnMut(Event<'_>) -> ControlFlow<()>;

/// Runs any kind of solve under supervision, with its events passed to `watcher`.
pub fn watched<T: Send + 'static>(
    model: &Arc<breakline::Model>,
    settings: Settings,
    watcher: &Bound<'_, PyAny>,
    wants_values: bool,
    stop: Arc<AtomicBool>,
    solve: impl FnOnce(&breakline::Model, &Settings, Observer<'_>) -> Result<T, Error> + Send + 'static,
) -> PyResult<T> {
    let model = Arc::clone(model);
    let work = move |settings: &_, reporter: &Reporter<_, _>| {
        solve(&model, settings, &mut |event| {
            let goes_on = report_of(event, &model, wants_values).is_none_or(|r| reporter.report(r));
            if goes_on { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        })
    };
    supervise(watcher.py(), settings, stop, work, |report| tell(watcher, report))?.map_err(raise)
}

fn report_of(event: Event<'_>, model: &breakline::Model, wants_values: bool) -> Option<Report> {
    Some(match event {
        Event::Note(note) => Report::Note(note.to_owned()),
        Event::Progress(progress) => Report::Progress(progress),
        Event::Incumbent(found) => {
            let variables = model.variables().take_while(|_| wants_values);
            let values = variables.map(|(_, variable)| found.value(variable).unwrap_or(f64::NAN));
            Report::Incumbent(found.progress(), values.collect())
        }
        _ => return None,
    })
}

fn tell(watcher: &Bound<'_, PyAny>, report: Report) -> PyResult<bool> {
    let (progress, values) = match report {
        Report::Note(note) => return watcher.call_method1("note", (note,)).map(|_| false),
        Report::Progress(progress) => (progress, None),
        Report::Incumbent(progress, values) => (progress, Some(to_bytes(watcher.py(), &values))),
    };
    let Progress { seconds, nodes, open, iterations, objective, bound, .. } = progress;
    let state = (seconds, nodes, open, iterations, objective, bound);
    watcher.call_method1("progress", (state, values))?.is_truthy()
}

pub fn answer<'py>(
    py: Python<'py>,
    model: &breakline::Model,
    solution: &Solution,
) -> PyResult<Bound<'py, PyDict>> {
    if let Some(error) = solution.checkpoint_error() {
        py.import("warnings")?.call_method1("warn", (error.to_string(), py.None(), 2))?;
    }
    let packed = |values: Result<Vec<f64>, _>| values.ok().map(|values| to_bytes(py, &values));
    let rows = (0..).map_while(|position| model.row_at(position));
    let costs = model.variables().map(|(_, variable)| solution.reduced_cost(variable));
    let values: Vec<f64> = solution.values().map(|(_, value)| value).collect();
    let answer = PyDict::new(py);
    answer.set_item("status", solution.status().name())?;
    answer.set_item("objective", solution.objective().ok())?;
    answer.set_item("bound", solution.bound())?;
    answer.set_item("nodes", solution.nodes())?;
    answer.set_item("iterations", solution.iterations())?;
    answer.set_item("seconds", solution.seconds())?;
    answer.set_item("functions", solution.functions())?;
    answer.set_item("values", packed(solution.objective().map(|_| values)))?;
    answer.set_item("duals", packed(rows.map(|row| solution.dual(row)).collect()))?;
    answer.set_item("reduced_costs", packed(costs.collect()))?;
    let alternatives = solution.solutions().map(|found| {
        let values: Vec<f64> = found.values().map(|(_, value)| value).collect();
        (found.objective(), to_bytes(py, &values))
    });
    answer.set_item("solutions", alternatives.collect::<Vec<_>>())?;
    Ok(answer)
}
