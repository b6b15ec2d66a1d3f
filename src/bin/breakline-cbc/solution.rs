//! CBC's solution file: a status line, then `index name value dual` for rows and for columns.

use std::io::{self, Write};

use breakline_formats::{is_auxiliary, user_variables};
use breakline_model::Model;
use breakline_solver::Outcome;

use crate::call::Listing;
use crate::ending::Ending;

pub fn write(
    out: &mut impl Write,
    model: &Model,
    outcome: &Outcome,
    ending: Ending,
    listing: Listing,
) -> io::Result<()> {
    match ending {
        Ending::Optimal => write!(out, "Optimal"),
        Ending::WithinGap => write!(out, "Optimal (within gap tolerance)"),
        Ending::Infeasible => write!(out, "Infeasible"),
        Ending::Unbounded => write!(out, "Unbounded"),
        Ending::Stopped(cause, _) if outcome.values.is_some() => write!(out, "Stopped on {cause}"),
        // By these very words callers know that the values are no solution.
        Ending::Stopped(cause, _) => {
            write!(out, "Stopped on {cause} (no integer solution - continuous used)")
        }
    }?;
    let objective = outcome.objective.or(outcome.bound).unwrap_or(0.0);
    writeln!(out, " - objective value {}", decimal(objective))?;

    let value = |k: usize| outcome.values.as_ref().map_or(0.0, |values| values[k]);
    // A zero in place of a missing dual would be taken for a price.
    let unpriced = if outcome.values.is_some() { f64::NAN } else { 0.0 };
    let mut entry = |index: usize, name: &str, value: f64, dual: Option<f64>| {
        if listing != Listing::All && value == 0.0 {
            return Ok(());
        }
        let (name, dual) = (name.replace(char::is_whitespace, "_"), dual.unwrap_or(unpriced));
        writeln!(out, "{index:7} {name:<23} {:>23} {:>23}", exact(value), exact(dual))
    };
    let duals = outcome.duals.as_ref();
    if matches!(listing, Listing::All | Listing::NonzeroRowsAndColumns) {
        for (k, row) in model.rows.iter().enumerate().filter(|(_, row)| !is_auxiliary(&row.name)) {
            let activity = row.terms.iter().map(|&(var, a)| a * value(var.index())).sum();
            entry(k, &row.name, activity, duals.map(|duals| duals.rows[k]))?;
        }
    }
    for (var, variable) in user_variables(model) {
        let k = var.index();
        if variable.integer || listing != Listing::NonzeroIntegers {
            entry(k, &variable.name, value(k), duals.map(|duals| duals.reduced_costs[k]))?;
        }
    }
    Ok(())
}

/// Eight decimals as in CBC, or all that a small number needs. linopy reads no exponent here.
pub fn decimal(value: f64) -> String {
    let (value, usual) = (value + 0.0, format!("{:.8}", value + 0.0));
    if value.abs() >= 1.0 || usual.parse() == Ok(value) { usual } else { value.to_string() }
}

/// The shortest text that reads back as the same number.
fn exact(value: f64) -> String {
    if value == 0.0 || (1e-5..1e15).contains(&value.abs()) {
        (value + 0.0).to_string()
    } else {
        format!("{value:e}")
    }
}
