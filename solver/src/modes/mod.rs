//! Rewrites for a unit that runs in at most one of several *modes*, each with a binary. They come
//! before presolve, which would hide the rows that they are read from.

mod links;
mod routes;

use std::borrow::Cow;

use breakline_model::{Model, Row, Var, Variable};

use links::{LONGEST_ROW, Links};

pub fn rewrite_modes(model: &mut Cow<'_, Model>) {
    let is_choice =
        |&row: &usize| !model.functions.is_empty() && is_choice(model, &model.rows[row]);
    let mut choices: Vec<usize> = (0..model.rows.len()).filter(is_choice).collect();
    if choices.is_empty() {
        return;
    }
    let links = Links::of(model);
    let modes = |row: usize| model.rows[row].terms.iter().map(|term| term.0).collect::<Vec<Var>>();
    let routed = routes::find(model, &links, choices.iter().map(|&row| modes(row)));
    let mut is_input = vec![false; model.variables.len()];
    for function in &model.functions {
        if let [input] = function.inputs() {
            is_input[input.index()] = true;
        }
    }
    choices.retain(|&row| {
        let Row { lower, upper, .. } = model.rows[row];
        lower != upper && pins_an_input_together(&modes(row), &links, &is_input)
    });
    routed.into_iter().for_each(|routed| routed.apply(model.to_mut()));
    choices.into_iter().for_each(|row| add_switch(model.to_mut(), row));
}

/// Whether a row says just that at most one, or exactly one, of some binaries is one.
fn is_choice(model: &Model, row: &Row) -> bool {
    let [(_, entry), _, ..] = row.terms[..] else { return false };
    let [least, most] = if entry > 0.0 { [row.lower, row.upper] } else { [row.upper, row.lower] };
    let is_mode = |&(var, other): &(Var, f64)| {
        let Variable { lower, upper, integer, .. } = *model.variable(var);
        other == entry && integer && [lower, upper] == [0.0, 1.0]
    };
    let is_limit = most == entry && (least == most || least / entry <= 0.0);
    row.terms.len() <= LONGEST_ROW && is_limit && row.terms.iter().all(is_mode)
}

/// Whether a curve's input is zero in none of the modes, and no single binary says so.
fn pins_an_input_together(modes: &[Var], links: &Links<'_>, is_input: &[bool]) -> bool {
    let mut inputs = links.zeros(modes);
    inputs.retain(|var| is_input[var.index()]);
    for mode in modes.chunks(1).take(if inputs.is_empty() { 0 } else { modes.len() }) {
        let own = links.zeros(mode);
        inputs.retain(|input| !own.contains(input));
    }
    !inputs.is_empty()
}

/// Being in no mode has no binary of its own, so one is added. Probing then finds what it switches.
fn add_switch(model: &mut Model, choice: usize) {
    let is_on = model.add_variable(Variable::integer("", 0.0, 1.0));
    let row = &mut model.rows[choice];
    row.terms.push((is_on, -row.terms[0].1));
    (row.lower, row.upper) = (0.0, 0.0);
}
