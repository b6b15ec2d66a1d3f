//! The study tools. Their tables reach Python as the JSON that the commands print.

use std::path::PathBuf;
use std::sync::Arc;

use breakline::study::{self, Branch, Envelope, Family, FunctionStudy, Target};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::errors::{bad_model, internal, raise};
use crate::model::Model;
use crate::settings::settings;
use crate::solve::answer;
use crate::supervise::interruptible;

/// Whether it is an input rather than an integer, and its position from 1.
type Named = (bool, usize);

fn target((is_input, position): Named) -> Target {
    if is_input { Target::Input(position) } else { Target::Integer(position) }
}

/// The first branches as JSON, as a table, as a picture and as a page.
#[pyfunction]
pub fn branching(
    model: &Bound<'_, Model>,
    function: Option<&str>,
    formulation: &str,
    after: Vec<(Named, bool, f64)>,
    on: Option<Named>,
    upper: Option<bool>,
) -> PyResult<(String, String, String, String)> {
    let (snapshot, formulation) = (Model::snapshot(model), formulation.parse().map_err(bad_model)?);
    let envelope = upper.map(|upper| if upper { Envelope::Upper } else { Envelope::Lower });
    let branch = |(on, up, bound)| if up { Branch::up } else { Branch::down }(target(on), bound);
    let after: Vec<Branch> = after.into_iter().map(branch).collect();
    let found = model.py().detach(|| {
        let mut study = FunctionStudy::new(&snapshot, function, formulation, envelope)?;
        study.first_branches(&after, on.map(target))
    });
    let found = found.map_err(raise)?;
    Ok((found.to_json(), found.to_string(), found.to_svg(), found.to_html()))
}

#[pyclass(frozen, module = "breakline._core")]
pub struct Tree(study::Tree);

#[pymethods]
impl Tree {
    #[staticmethod]
    fn read(py: Python<'_>, path: PathBuf) -> PyResult<Tree> {
        py.detach(|| study::Tree::read(path)).map(Tree).map_err(raise)
    }

    fn write(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        py.detach(|| self.0.write(path)).map_err(raise)
    }

    fn measured(&self, py: Python<'_>) -> PyResult<Tree> {
        let mut tree = self.0.clone();
        py.detach(|| tree.measure()).map_err(raise)?;
        Ok(Tree(tree))
    }

    fn summary(&self) -> PyResult<String> {
        serde_json::to_string(&self.0.summary()).map_err(internal)
    }
}

#[pyfunction]
pub fn record<'py>(
    model: &Bound<'py, Model>,
    keywords: &Bound<'py, PyDict>,
) -> PyResult<(Bound<'py, PyDict>, Tree)> {
    let (py, model) = (model.py(), Model::snapshot(model));
    let shared = Arc::clone(&model);
    let work = move |settings: &_| study::record(&shared, settings, None);
    let (solution, tree) = interruptible(py, settings(&model, keywords)?, work)?.map_err(raise)?;
    Ok((answer(py, &model, &solution)?, Tree(tree)))
}

#[pyfunction]
pub fn report(py: Python<'_>, trees: Vec<Py<Tree>>) -> PyResult<String> {
    py.detach(|| study::report(trees.iter().map(|tree| &tree.get().0))).map_err(raise)
}

#[pyclass(module = "breakline._core")]
pub struct Comparison(study::Comparison);

#[pymethods]
impl Comparison {
    #[new]
    fn new() -> Comparison {
        Comparison(study::Comparison::new())
    }

    /// Adds a run, and returns whether it was interrupted.
    fn run(
        &mut self,
        name: String,
        model: &Bound<'_, Model>,
        keywords: &Bound<'_, PyDict>,
    ) -> PyResult<bool> {
        let (py, model) = (model.py(), Model::snapshot(model));
        let settings = settings(&model, keywords)?;
        let mut runs = std::mem::take(&mut self.0);
        let interrupted;
        (interrupted, self.0) = interruptible(py, settings, move |settings| {
            let run = runs.run(&name, &model, settings);
            (run.map(|run| run.is_some_and(|run| run.status == "interrupted")), runs)
        })?;
        interrupted.map_err(raise)
    }

    /// The runs as JSON, as a table and as a page.
    fn results(&self, py: Python<'_>) -> PyResult<(String, String, String)> {
        let page = py.detach(|| self.0.to_html()).map_err(raise)?;
        Ok((self.0.to_json(), self.0.to_string(), page))
    }
}

#[pyfunction]
pub fn generate(family: &str, sizes: Vec<usize>, seed: u64) -> PyResult<Model> {
    let family = match (family, sizes.as_slice()) {
        ("transport", &[sources, sinks, segments]) => {
            Family::Transport { sources, sinks, segments }
        }
        ("bivariate", &[sources, sinks, cells]) => Family::Bivariate { sources, sinks, cells },
        ("share", &[attributes, customers, scenarios, segments]) => {
            Family::Share { attributes, customers, scenarios, segments }
        }
        _ => return Err(internal(format_args!("no family {family} of sizes {sizes:?}"))),
    };
    study::generate(family, seed).map(Model::from).map_err(raise)
}
