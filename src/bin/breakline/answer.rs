//! The answer of `solve`, for programs and for people.

use std::fmt::{self, Write};

use breakline_formats::user_variables;
use breakline_model::Model;
use breakline_solver::{Outcome, relative_gap};
use serde::{Serialize, Serializer};

use crate::wording::{percent, rounded, unsigned_zero};

/// Changes only if a key is removed or changes its meaning.
const VERSION: u32 = 1;

/// The most values in the text answer; more would scroll its head off the screen.
const MOST_LISTED: usize = 40;

/// One long name should not push every value off the screen.
const WIDEST_NAME: usize = 60;

/// Room for a typical name and value in JSON.
const BYTES_PER_VALUE: usize = 32;

#[derive(Serialize)]
struct Answer<'a> {
    version: u32,
    status: &'static str,
    objective: Option<f64>,
    bound: Option<f64>,
    gap: Option<f64>,
    nodes: u64,
    iterations: u64,
    seconds: f64,
    functions: usize,
    values: Values<'a>,
}

struct Values<'a>(&'a Model, &'a Outcome);

impl<'a> Values<'a> {
    fn named(&self) -> impl Iterator<Item = (&'a str, f64)> {
        let values = self.1.values.as_deref();
        user_variables(self.0).map_while(move |(var, variable)| {
            Some((variable.name.as_str(), unsigned_zero(values?[var.index()])))
        })
    }
}

impl Serialize for Values<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.named())
    }
}

/// One line of JSON, with every digit of every number.
pub fn json(model: &Model, outcome: &Outcome) -> serde_json::Result<Vec<u8>> {
    let answer = Answer {
        version: VERSION,
        status: outcome.status.name(),
        objective: outcome.objective.map(unsigned_zero),
        bound: outcome.bound.map(unsigned_zero),
        gap: relative_gap(outcome.objective, outcome.bound),
        nodes: outcome.nodes,
        iterations: outcome.iterations,
        seconds: outcome.seconds,
        functions: outcome.functions,
        values: Values(model, outcome),
    };
    let mut line = Vec::with_capacity(256 + BYTES_PER_VALUE * model.variables.len());
    serde_json::to_writer(&mut line, &answer)?;
    line.push(b'\n');
    Ok(line)
}

/// A summary, then the nonzero values if they are few.
pub fn text(model: &Model, outcome: &Outcome) -> Result<String, fmt::Error> {
    let mut text = String::new();
    writeln!(text, "status      {}", outcome.status)?;
    for (label, number) in [("objective", outcome.objective), ("bound", outcome.bound)] {
        if let Some(number) = number {
            writeln!(text, "{label:12}{}", rounded(number))?;
        }
    }
    if let Some(gap) = relative_gap(outcome.objective, outcome.bound) {
        writeln!(text, "gap         {}", percent(gap))?;
    }
    writeln!(text, "nodes       {}", outcome.nodes)?;
    writeln!(text, "iterations  {}", outcome.iterations)?;
    writeln!(text, "seconds     {:.3}", outcome.seconds)?;

    let values = Values(model, outcome);
    let nonzero: Vec<_> = values.named().filter(|&(_, value)| value != 0.0).collect();
    match nonzero.len() {
        0 => {}
        1..=MOST_LISTED => {
            let width = nonzero.iter().map(|(name, _)| name.chars().count()).fold(10, usize::max);
            writeln!(text)?;
            for (name, value) in nonzero {
                writeln!(text, "{name:0$}  {1}", width.min(WIDEST_NAME), rounded(value))?;
            }
        }
        count => writeln!(text, "\n{count} values are nonzero; --solution or --json gives them.")?,
    }
    Ok(text)
}
