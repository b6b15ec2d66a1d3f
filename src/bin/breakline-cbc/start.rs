//! The start of `-mipstart`, with the lines of the log that Pyomo's users look for.

use std::path::Path;

use breakline_formats::read_solution;
use breakline_model::{FEASIBILITY, Model, check};

use crate::log::{Log, tell};

/// A start cannot change the answer, so as in CBC a useless one does not stop the solve.
pub fn read(model: &Model, path: &Path, log: &Log<'_>) -> Option<Vec<f64>> {
    log.line(format_args!("opening mipstart file {}.", path.display()));
    let given = read_solution(model, path)
        .inspect_err(|cause| tell("warning", format_args!("the start is not used: {cause}")))
        .ok()?;
    let count = given.iter().filter(|value| !value.is_nan()).count();
    log.line(format_args!("MIPStart values read for {count} variables."));

    // CBC's files leave zeros out. If that is not why values are missing, the search supplies them.
    let filled = model.variables.iter().zip(&given).map(|(variable, &value)| {
        let [lower, upper] = variable.reach();
        if value.is_nan() { 0f64.max(lower).min(upper) } else { value }
    });
    let filled: Vec<f64> = filled.collect();
    if !check(model, &filled, FEASIBILITY).is_empty() {
        return Some(given);
    }
    let cost = model.objective.value(&filled);
    log.line(format_args!("Cbc0045I MIPStart provided solution with cost {cost}"));
    Some(filled)
}
