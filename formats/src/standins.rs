//! Columns that stand in for what solvers read differently, and their removal on reading.
//!
//! Gurobi takes a constant in an LP objective for a variable, so it is the cost of a column fixed
//! at 1. No form of a semi-integer or of a negative semi-continuous variable is read alike by all,
//! so such a variable is tied to a positive semi-continuous twin.

use std::borrow::Cow;

use breakline_model::{Model, Row, Var, Variable};
use rustc_hash::FxHashSet;

use crate::Format;
use crate::auxiliary::{AUXILIARY_PREFIX, is_auxiliary};
use crate::names::fresh_name;

fn constant_name() -> String {
    format!("{AUXILIARY_PREFIX}constant)")
}

fn twin_prefix() -> String {
    format!("{AUXILIARY_PREFIX}semi,")
}

pub(crate) fn with_standins(model: &Model, format: Format) -> Cow<'_, Model> {
    let mut written = Cow::Borrowed(model);
    let names = model.variables.iter().map(|v| &*v.name).chain(model.rows.iter().map(|r| &*r.name));
    let taken: FxHashSet<&str> = names.filter(|name| is_auxiliary(name)).collect();
    let fresh = |name: String| fresh_name(name, |name| taken.contains(name));
    for (index, variable) in model.variables.iter().enumerate().filter(|v| v.1.semicontinuous) {
        let Variable { lower, upper, integer, .. } = *variable;
        if !integer && 0.0 < lower && lower <= upper {
            continue;
        }
        let written = written.to_mut();
        let plain = &mut written.variables[index];
        [plain.lower, plain.upper] = if lower > upper { [0.0, 0.0] } else { variable.reach() };
        plain.semicontinuous = false;
        // With zero among its values it is an ordinary variable, but to some readers not if marked.
        if lower > upper || (lower..=upper).contains(&0.0) {
            continue;
        }
        let (name, sign) = (fresh(format!("{}{})", twin_prefix(), index + 1)), lower.signum());
        let [near, far] = if sign > 0.0 { [lower, upper] } else { [-upper, -lower] };
        let twin = Variable { semicontinuous: true, ..Variable::continuous(&name, near, far) };
        let terms = vec![(Var::new(index), -sign), (written.add_variable(twin), 1.0)];
        written.rows.push(Row::new(name, terms, 0.0, 0.0));
    }
    if format == Format::Lp && model.objective.constant != 0.0 {
        let written = written.to_mut();
        let one = written.add_variable(Variable::continuous(fresh(constant_name()), 1.0, 1.0));
        let constant = std::mem::take(&mut written.objective.constant);
        written.objective.terms.push((one, constant));
    }
    written
}

/// Undoes [`with_standins`] wherever its columns are still as it wrote them.
pub(crate) fn remove_standins(model: &mut Model) {
    let (constant_name, twin_prefix) = (constant_name(), twin_prefix());
    let is_standin =
        |v: &Variable| v.name.starts_with(&constant_name) || v.name.starts_with(&twin_prefix);
    if !model.variables.iter().any(is_standin) {
        return;
    }
    let mut uses = vec![0_usize; model.variables.len()];
    for_each_use(model, |var| uses[var.index()] += 1);
    let mut gone = vec![false; model.variables.len()];
    let Model { variables, rows, objective, .. } = model;
    objective.terms.retain(|&(var, cost)| {
        let Variable { name, lower, upper, semicontinuous, .. } = &variables[var.index()];
        let constant = objective.constant + cost;
        let is_one = [*lower, *upper] == [1.0; 2] && !semicontinuous && uses[var.index()] == 1;
        if name.starts_with(&constant_name) && is_one && constant.abs() < breakline_model::INFINITE
        {
            (objective.constant, gone[var.index()]) = (constant, true);
        }
        !gone[var.index()]
    });
    rows.retain(|row| {
        let twin = row.name.starts_with(&twin_prefix).then(|| merge_twin(row, variables, &uses));
        twin.flatten().inspect(|twin| gone[twin.index()] = true).is_none()
    });

    let mut places = Vec::with_capacity(gone.len());
    let all = std::mem::take(&mut model.variables).into_iter().zip(gone);
    for (variable, is_gone) in all {
        places.push(Var::new(model.variables.len()));
        model.variables.extend((!is_gone).then_some(variable));
    }
    for_each_use(model, |var| *var = places[var.index()]);
}

/// Gives a variable the values of the twin that this row ties it to, and returns the twin.
fn merge_twin(row: &Row, variables: &mut [Variable], uses: &[usize]) -> Option<Var> {
    let ([(own, tie @ (1.0 | -1.0)), (twin, 1.0)], 0.0, 0.0, None) =
        (*row.terms.as_array()?, row.lower, row.upper, row.condition)
    else {
        return None;
    };
    let (plain, semi) = (&variables[own.index()], &variables[twin.index()]);
    let [lower, upper] =
        if tie < 0.0 { [semi.lower, semi.upper] } else { [-semi.upper, -semi.lower] };
    let merged = Variable { lower, upper, semicontinuous: true, ..plain.clone() };
    let is_twin = semi.name == row.name && semi.semicontinuous && !semi.integer;
    let is_as_written = !plain.semicontinuous && merged.reach() == [plain.lower, plain.upper];
    (is_twin && is_as_written && uses[twin.index()] == 1).then(|| {
        variables[own.index()] = merged;
        twin
    })
}

fn for_each_use(model: &mut Model, mut visit: impl FnMut(&mut Var)) {
    model.objective.terms.iter_mut().for_each(|term| visit(&mut term.0));
    for row in &mut model.rows {
        row.terms.iter_mut().for_each(|term| visit(&mut term.0));
        row.condition.iter_mut().for_each(|condition| visit(&mut condition.binary));
    }
    model.sets.iter_mut().flat_map(|set| &mut set.members).for_each(&mut visit);
    for function in &mut model.functions {
        function.inputs_mut().iter_mut().for_each(&mut visit);
        visit(&mut function.output);
        function.when.iter_mut().for_each(&mut visit);
    }
}
