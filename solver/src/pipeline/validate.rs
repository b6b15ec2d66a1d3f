//! The ranges of the settings.

use breakline_model::{INFINITE, Model};

use crate::Settings;

/// The most threads of a search; far more would exhaust the system's.
pub const MOST_THREADS: usize = 1024;

pub(super) fn settings(settings: &Settings, model: &Model) -> Result<(), String> {
    if !(0.0..f64::INFINITY).contains(&settings.gap) {
        return Err(format!(
            "the gap is {}; it must be a number that is zero or more",
            settings.gap
        ));
    }
    if let Some(threads) = settings.threads.filter(|count| !(1..=MOST_THREADS).contains(count)) {
        return Err(format!("{threads} threads were asked for; choose 1 to {MOST_THREADS}"));
    }
    let Some(start) = &settings.start else { return Ok(()) };
    if start.len() != model.variables.len() {
        let (values, variables) = (start.len(), model.variables.len());
        return Err(format!("the start has {values} values for {variables} variables"));
    }
    match model.variables.iter().zip(start).find(|(_, value)| value.abs() >= INFINITE) {
        Some((variable, value)) => Err(format!(
            "the start gives '{}' the value {value:e}; it must be below 1e20 in magnitude",
            variable.name
        )),
        None => Ok(()),
    }
}
