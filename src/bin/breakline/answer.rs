//! The answer of `solve`, for programs and for people.

use std::fmt::{self, Write};

use breakline_formats::{is_auxiliary, user_variables};
use breakline_model::Model;
use breakline_solver::{Outcome, Settings, relative_gap};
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
    #[serde(skip_serializing_if = "Option::is_none")]
    duals: Option<RowValues<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reduced_costs: Option<Values<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    solutions: Option<Vec<Listed<'a>>>,
}

#[derive(Serialize)]
struct Listed<'a> {
    objective: f64,
    values: Values<'a>,
}

/// One number per variable, or none at all.
struct Values<'a>(&'a Model, Option<&'a [f64]>);

impl<'a> Values<'a> {
    fn reduced_costs(model: &'a Model, outcome: &'a Outcome) -> Values<'a> {
        Values(model, outcome.duals.as_ref().map(|duals| duals.reduced_costs.as_slice()))
    }

    fn named(&self) -> impl Iterator<Item = (&'a str, f64)> + use<'a> {
        let values = self.1;
        user_variables(self.0).map_while(move |(var, variable)| {
            Some((variable.name.as_str(), unsigned_zero(values?[var.index()])))
        })
    }
}

/// The dual of each row, or none at all.
struct RowValues<'a>(&'a Model, &'a Outcome);

impl<'a> RowValues<'a> {
    fn named(&self) -> impl Iterator<Item = (&'a str, f64)> + use<'a> {
        let duals = self.1.duals.iter().flat_map(|duals| &duals.rows);
        let own = self.0.rows.iter().zip(duals).filter(|(row, _)| !is_auxiliary(&row.name));
        own.map(|(row, &dual)| (row.name.as_str(), unsigned_zero(dual)))
    }
}

impl Serialize for RowValues<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.named())
    }
}

impl Serialize for Values<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.named())
    }
}

/// One line of JSON, with every digit of every number.
pub fn json(model: &Model, outcome: &Outcome, asked: &Settings) -> serde_json::Result<Vec<u8>> {
    let solutions = outcome.solutions.iter().map(|found| Listed {
        objective: unsigned_zero(found.objective),
        values: Values(model, Some(&found.values)),
    });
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
        values: Values(model, outcome.values.as_deref()),
        duals: asked.duals.then_some(RowValues(model, outcome)),
        reduced_costs: asked.duals.then(|| Values::reduced_costs(model, outcome)),
        solutions: (asked.solutions > 0).then(|| solutions.collect()),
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

    if !outcome.solutions.is_empty() {
        let objectives = outcome.solutions.iter().take(MOST_LISTED).map(|it| rounded(it.objective));
        let more = if outcome.solutions.len() > MOST_LISTED { ", ..." } else { "" };
        writeln!(text, "solutions   {}{more}", objectives.collect::<Vec<_>>().join(", "))?;
    }

    let values = Values(model, outcome.values.as_deref()).named();
    list(&mut text, "", values, "values are nonzero; --solution or --json gives them")?;
    let duals = RowValues(model, outcome).named();
    list(&mut text, "duals\n", duals, "duals are nonzero; --json gives them")?;
    let costs = Values::reduced_costs(model, outcome).named();
    list(&mut text, "reduced costs\n", costs, "reduced costs are nonzero; --json gives them")?;
    Ok(text)
}

/// The nonzero numbers under a heading, or their count and `if_many`.
fn list<'a>(
    text: &mut String,
    heading: &str,
    named: impl Iterator<Item = (&'a str, f64)>,
    if_many: &str,
) -> fmt::Result {
    let nonzero: Vec<_> = named.filter(|&(_, value)| value != 0.0).collect();
    match nonzero.len() {
        0 => {}
        1..=MOST_LISTED => {
            let width = nonzero.iter().map(|(name, _)| name.chars().count()).fold(10, usize::max);
            write!(text, "\n{heading}")?;
            for (name, value) in nonzero {
                writeln!(text, "{name:0$}  {1}", width.min(WIDEST_NAME), rounded(value))?;
            }
        }
        count => writeln!(text, "\n{count} {if_many}.")?,
    }
    Ok(())
}
