//! The keywords of `Model.solve` as the library's settings.

use std::path::PathBuf;
use std::time::Duration;

use breakline::{Branching, Settings};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::arrays::floats;
use crate::errors::{bad_setting, raise};
use crate::files::given;
use crate::pause::Checkpoint;

/// A keyword whose value is `None` keeps its default.
pub fn settings(model: &breakline::Model, keywords: &Bound<'_, PyDict>) -> PyResult<Settings> {
    let memory = breakline_process::default_memory_limit();
    let mut settings = memory.into_iter().fold(Settings::new(), Settings::memory_limit);
    for (key, value) in keywords.iter().filter(|(_, value)| !value.is_none()) {
        let key = key.to_string();
        let refusal = |cause: PyErr| {
            bad_setting(format_args!("{key}={value:?}: {}", cause.value(keywords.py())))
        };
        if key == "resume" {
            let checkpoint = match value.cast::<Checkpoint>() {
                Ok(checkpoint) => checkpoint.get().0.clone(),
                Err(_) => {
                    let path: PathBuf = value.extract().map_err(refusal)?;
                    keywords.py().detach(|| breakline::Checkpoint::read(path)).map_err(raise)?
                }
            };
            settings = settings.resume(checkpoint);
            continue;
        }
        settings = apply(settings, model, &key, &value)
            .map_err(refusal)?
            .ok_or_else(|| PyTypeError::new_err(format!("there is no setting '{key}'")))?;
    }
    Ok(settings)
}

fn apply(
    settings: Settings,
    model: &breakline::Model,
    key: &str,
    value: &Bound<'_, PyAny>,
) -> PyResult<Option<Settings>> {
    Ok(Some(match key {
        "gap" => settings.gap(value.extract()?),
        "time_limit" => {
            duration(value.extract()?)?.into_iter().fold(settings, Settings::time_limit)
        }
        "node_limit" => settings.node_limit(value.extract()?),
        "memory_limit" => settings.memory_limit(value.extract()?),
        "threads" => settings.threads(value.extract()?),
        "seed" => settings.seed(value.extract()?),
        "formulation" => {
            settings.formulation(value.extract::<&str>()?.parse().map_err(bad_setting)?)
        }
        "branching" => settings.branching(match value.extract()? {
            "tailored" => Branching::Tailored,
            "plain" => Branching::Plain,
            _ => return Err(PyValueError::new_err("choose tailored or plain")),
        }),
        "detect" => settings.detect(value.extract()?),
        "cuts" => settings.cuts(value.extract()?),
        "presolve" => settings.presolve(value.extract()?),
        "relax" => settings.relax(value.extract()?),
        "duals" => settings.duals(value.extract()?),
        "solutions" => settings.solutions(value.extract()?),
        "checkpoint" => settings.checkpoint(value.extract::<PathBuf>()?),
        "checkpoint_interval" => {
            settings.checkpoint_interval(duration(value.extract()?)?.unwrap_or(Duration::MAX))
        }
        "start" => settings.start(given(model, floats(value)?)),
        _ => return Ok(None),
    }))
}

/// `None` for a time too long to matter, such as infinity.
fn duration(seconds: f64) -> PyResult<Option<Duration>> {
    if seconds >= 0.0 {
        return Ok(Duration::try_from_secs_f64(seconds).ok());
    }
    Err(PyValueError::new_err("it must be a number of seconds, and not negative"))
}
