//! Each function of a solved model, with the solution's point on it.

use breakline_formulations::detect;
use breakline_model::{Function, Model, Var};

use super::page::Page;
use crate::draw::{escape, portrait};
use crate::text::digits;

/// More figures would make a page that a browser is slow to open.
const MOST_DRAWN: usize = 1000;

const CAPTION: &str = "The functions, with the solution's point on each. A function of two \
    inputs is seen from above, and is darker where it is higher.";

/// A model and the best solution of a search on it.
#[derive(Clone, Copy)]
pub struct Solved<'a> {
    /// The user's model.
    pub model: &'a Model,
    /// One value per variable.
    pub values: &'a [f64],
    /// Whether to show the functions behind its rows too.
    pub detect: bool,
}

pub(super) fn show_functions(page: &mut Page, solved: Solved<'_>) {
    let detected = solved.detect.then(|| detect(solved.model)).flatten();
    let mapped = detected.as_ref().map(|detected| detected.map_start(solved.values));
    let model = detected.as_ref().map_or(solved.model, |detected| &detected.model);
    let values = mapped.as_deref().unwrap_or(solved.values);
    let count = model.functions.len();
    if count == 0 {
        return;
    }
    let panels = model.functions.iter().take(MOST_DRAWN).map(|it| panel(model, it, values));
    let rest = match count > MOST_DRAWN {
        true => format!(" These are the first {MOST_DRAWN} of {count}."),
        false => String::new(),
    };
    let content = format!("<div class=\"portraits\">{}</div>", panels.collect::<String>());
    page.figure(&format!("{CAPTION}{rest}"), &content);
}

fn panel(model: &Model, function: &Function, values: &[f64]) -> String {
    let places: Vec<Var> = function.inputs().iter().copied().chain([function.output]).collect();
    let names: Vec<&str> = places.iter().map(|&var| model.variable(var).name.as_str()).collect();
    let point: Vec<f64> = places.iter().map(|var| values[var.index()]).collect();
    let known = names.iter().zip(&point).filter(|(_, value)| value.is_finite());
    let is_off = function.when.is_some_and(|switch| values[switch.index()] <= 0.5);
    let note: Vec<_> =
        known.map(|(name, &value)| format!("{name} = {}", digits(value, 6))).collect();
    format!(
        "<div><h3>{}</h3><p>{}</p>{}</div>\n",
        escape(&function.name),
        if is_off { "switched off".to_owned() } else { escape(&note.join(", ")) },
        portrait(&function.shape, &names, &point)
    )
}
