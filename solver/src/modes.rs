//! A unit that runs in at most one of several *modes* is off when it is in none. That has no binary of
//! its own, so one is added: the sum of the modes'. Probing then finds the curves that it switches.

use std::borrow::Cow;

use breakline_model::{Model, Row, Var, Variable};

/// Longer rows are no choice of modes, and do not pass a zero on.
const LONGEST_ROW: usize = 32;
/// A zero is followed through so many rows in turn.
const DEPTH: usize = 2;

pub fn add_switches_of_modes(model: &mut Cow<'_, Model>) {
    let is_choice =
        |&row: &usize| !model.functions.is_empty() && is_choice(model, &model.rows[row]);
    let mut choices: Vec<usize> = (0..model.rows.len()).filter(is_choice).collect();
    if choices.is_empty() {
        return;
    }
    let links = Links::of(model);
    choices.retain(|&row| {
        let modes: Vec<Var> = model.rows[row].terms.iter().map(|term| term.0).collect();
        let mut inputs = links.inputs_at_zero(&modes);
        for mode in modes.chunks(1).take(if inputs.is_empty() { 0 } else { modes.len() }) {
            let own = links.inputs_at_zero(mode);
            inputs.retain(|input| !own.contains(input));
        }
        !inputs.is_empty()
    });
    for row in choices {
        let is_on = model.to_mut().add_variable(Variable::integer("", 0.0, 1.0));
        let row = &mut model.to_mut().rows[row];
        row.terms.push((is_on, -row.terms[0].1));
        (row.lower, row.upper) = (0.0, 0.0);
    }
}

/// Whether a row says just that at most one of some binaries is one.
fn is_choice(model: &Model, row: &Row) -> bool {
    let [(_, entry), _, ..] = row.terms[..] else { return false };
    let [least, most] = if entry > 0.0 { [row.lower, row.upper] } else { [row.upper, row.lower] };
    let is_mode = |&(var, other): &(Var, f64)| {
        let Variable { lower, upper, integer, .. } = *model.variable(var);
        other == entry && integer && [lower, upper] == [0.0, 1.0]
    };
    row.terms.len() <= LONGEST_ROW
        && most == entry
        && least / entry <= 0.0
        && row.terms.iter().all(is_mode)
}

struct Links<'m> {
    model: &'m Model,
    /// Per variable, its short rows with a side of zero.
    rows: Vec<Vec<&'m Row>>,
    is_input: Vec<bool>,
}

impl<'m> Links<'m> {
    fn of(model: &'m Model) -> Links<'m> {
        let count = model.variables.len();
        let mut links =
            Links { model, rows: vec![Vec::new(); count], is_input: vec![false; count] };
        let passes_zero =
            |row: &&Row| row.terms.len() <= LONGEST_ROW && (row.lower == 0.0 || row.upper == 0.0);
        for row in model.rows.iter().filter(passes_zero) {
            row.terms.iter().for_each(|term| links.rows[term.0.index()].push(row));
        }
        for function in &model.functions {
            if let [input] = function.inputs() {
                links.is_input[input.index()] = true;
            }
        }
        links
    }

    /// The curves' inputs that cannot be positive while these variables are zero.
    fn inputs_at_zero(&self, causes: &[Var]) -> Vec<Var> {
        let (mut zeros, mut followed) = (causes.to_vec(), 0);
        for _ in 0..DEPTH {
            let latest = std::mem::replace(&mut followed, zeros.len())..zeros.len();
            let rows = zeros[latest]
                .iter()
                .flat_map(|var| self.rows[var.index()].iter().take(LONGEST_ROW));
            for row in rows.take(LONGEST_ROW.pow(2)).collect::<Vec<_>>() {
                for (sign, side) in [(1.0, row.upper), (-1.0, row.lower)] {
                    let others = row.terms.iter().filter(|term| !zeros.contains(&term.0));
                    let only_adds = |&(var, entry): &(Var, f64)| {
                        sign * entry > 0.0 && self.model.variable(var).lower == 0.0
                    };
                    if side == 0.0 && zeros.len() < 4 * LONGEST_ROW && others.clone().all(only_adds)
                    {
                        zeros.extend(others.map(|term| term.0).collect::<Vec<_>>());
                    }
                }
            }
        }
        zeros.retain(|var| self.is_input[var.index()]);
        zeros
    }
}
