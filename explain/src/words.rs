//! An explanation in plain words and the user's names.

use breakline_formats::stated_name;
use breakline_model::{Function, Model, Row, Sense, Set, SetKind, Shape, Var, widen};

use crate::explanation::{Conflict, Explanation};
use crate::member::{Member, Side};
use crate::part::Part;

/// The most terms of a row, or variables of a list, that are spelled out.
const MOST_TERMS: usize = 8;

/// One long name should not push every other line off the screen.
const WIDEST_LABEL: usize = 40;

/// Lines of text, of which at most `most_lines` list members or steps.
pub fn describe(model: &Model, explanation: &Explanation, most_lines: usize) -> String {
    let words = Words { model, most_lines };
    match explanation {
        Explanation::Infeasible(conflict) => words.conflict(conflict),
        Explanation::Unbounded(ray) => words.ray(ray),
        Explanation::Feasible => "The model is feasible and has a finite optimum.\n".to_owned(),
        Explanation::Undecided(status) => {
            format!("It is still open whether the model has an optimum: the status is {status}.\n")
        }
    }
}

struct Words<'a> {
    model: &'a Model,
    most_lines: usize,
}

impl Words<'_> {
    fn name(&self, var: Var) -> &str {
        &self.model.variable(var).name
    }

    fn conflict(&self, conflict: &Conflict) -> String {
        let mut text = match (conflict.members.len(), conflict.is_irreducible) {
            (1, _) => "The model is infeasible. This cannot hold:\n".to_owned(),
            (count, true) => format!(
                "The model is infeasible. These {count} cannot all hold; without any one, the rest can:\n"
            ),
            (count, false) => format!(
                "The model is infeasible. These {count} cannot all hold. They are the fewest found so \
                 far, and some may not be needed:\n"
            ),
        };
        text += &self.table(conflict.members.iter().map(|&member| self.member(member)));
        if conflict.needs_integers {
            let mut integers = Part::new(self.model, &conflict.members).variables;
            integers.retain(|&var| self.model.variable(var).integer);
            text += &format!(
                "\nThey could hold with fractions, but these must be whole: {}.\n",
                self.list(&integers)
            );
        }
        text
    }

    fn ray(&self, ray: &[(Var, f64)]) -> String {
        let way = if self.model.objective.sense == Sense::Minimize { "falls" } else { "rises" };
        let step = |&(var, step): &(Var, f64)| {
            let way = if step > 0.0 { "up" } else { "down" };
            (self.name(var).to_owned(), format!("{way} by {}", number(step.abs())))
        };
        format!(
            "The model is unbounded. Nothing stops this step from being repeated, and each time the \
             objective {way}:\n{}",
            self.table(ray.iter().map(step))
        )
    }

    fn table(&self, lines: impl ExactSizeIterator<Item = (String, String)>) -> String {
        let more = lines.len().saturating_sub(self.most_lines);
        let lines: Vec<_> = lines.take(self.most_lines).collect();
        let width =
            lines.iter().map(|line| line.0.chars().count()).max().unwrap_or(0).min(WIDEST_LABEL);
        let lines = lines.iter().map(|(label, what)| format!("  {label:width$}  {what}\n"));
        let more = (more > 0).then(|| format!("  and {more} more\n"));
        std::iter::once("\n".to_owned()).chain(lines).chain(more).collect()
    }

    fn member(&self, member: Member) -> (String, String) {
        let Model { rows, functions, sets, .. } = self.model;
        match member {
            Member::Row(k) => (label("constraint", &rows[k].name), self.row(&rows[k])),
            Member::Function(k) => {
                (label("function", &functions[k].name), self.function(&functions[k]))
            }
            Member::Set(k) => (format!("set {}", sets[k].name), self.set(&sets[k])),
            Member::Bound(var, side) => (format!("{} bound", side.name()), self.bound(var, side)),
        }
    }

    fn bound(&self, var: Var, side: Side) -> String {
        let variable = self.model.variable(var);
        let end = number(side.of([variable.lower, variable.upper]));
        let or_zero = if variable.semicontinuous { ", or it is 0" } else { "" };
        format!("{} {} {end}{or_zero}", variable.name, side.of([">=", "<="]))
    }

    fn row(&self, row: &Row) -> String {
        let mut sum = String::new();
        for &(var, coefficient) in row.terms.iter().take(MOST_TERMS) {
            sum += match (sum.is_empty(), coefficient < 0.0) {
                (true, false) => "",
                (true, true) => "-",
                (false, false) => " + ",
                (false, true) => " - ",
            };
            if coefficient.abs() != 1.0 {
                sum += &(number(coefficient.abs()) + " ");
            }
            sum += self.name(var);
        }
        match row.terms.len() {
            0 => sum += "0",
            1..=MOST_TERMS => {}
            count => sum += &format!(" + ({} more terms)", count - MOST_TERMS),
        }
        let when = row
            .condition
            .map(|on| format!(", when {} = {}", self.name(on.binary), u8::from(on.value)));
        within(&sum, [row.lower, row.upper]) + &when.unwrap_or_default()
    }

    fn function(&self, function: &Function) -> String {
        let (inputs, output) = (function.inputs(), self.name(function.output));
        let domains = inputs
            .iter()
            .enumerate()
            .map(|(axis, &input)| (input, function.shape.domain(axis).into()));
        let ranges = domains.chain([(function.output, heights(&function.shape))]);
        let ranges =
            ranges.filter(|(_, range): &(Var, [f64; 2])| range.iter().any(|end| end.is_finite()));
        let ranges: Vec<_> = ranges.map(|(var, range)| within(self.name(var), range)).collect();
        let mut text = format!("{output} = f({})", self.list(inputs));
        if !ranges.is_empty() {
            text += &format!(", so {}", ranges.join(" and "));
        }
        let when =
            function.when.map(|switch| format!("; or all are 0, when {} = 0", self.name(switch)));
        text + &when.unwrap_or_default()
    }

    fn set(&self, set: &Set) -> String {
        let members = self.list(&set.members);
        match set.kind {
            SetKind::Sos1 => format!("at most one of {members} is nonzero"),
            SetKind::Sos2 => format!("at most two neighbours of {members} are nonzero"),
        }
    }

    fn list(&self, variables: &[Var]) -> String {
        let names: Vec<_> = variables.iter().take(MOST_TERMS).map(|&var| self.name(var)).collect();
        match variables.len() - names.len() {
            0 => names.join(", "),
            more => format!("{} and {more} more", names.join(", ")),
        }
    }
}

fn label(kind: &str, name: &str) -> String {
    match stated_name(name) {
        whole if whole != name => format!("part of {whole}"),
        _ => format!("{kind} {name}"),
    }
}

/// The least and greatest value of a function.
fn heights(shape: &Shape) -> [f64; 2] {
    let (values, rises) = match shape {
        Shape::Curve(_, curve) => {
            (curve.values(), [curve.slope_before().map(|slope| -slope), curve.slope_after()])
        }
        Shape::Surface(_, surface) => (surface.values(), [None; 2]),
    };
    let far =
        rises.into_iter().flatten().filter(|&rise| rise != 0.0).map(|rise| rise * f64::INFINITY);
    let all = values.iter().copied().chain(far);
    all.fold([f64::INFINITY, f64::NEG_INFINITY], |[least, most], z| [least.min(z), most.max(z)])
}

fn within(what: &str, range: [f64; 2]) -> String {
    match range.map(widen) {
        [lower, upper] if lower == upper => format!("{what} = {}", number(lower)),
        [f64::NEG_INFINITY, upper] => format!("{what} <= {}", number(upper)),
        [lower, f64::INFINITY] => format!("{what} >= {}", number(lower)),
        [lower, upper] => format!("{} <= {what} <= {}", number(lower), number(upper)),
    }
}

/// Twelve digits, since a conflict may lie in the late ones.
fn number(value: f64) -> String {
    let short: f64 = format!("{:.11e}", value + 0.0).parse().unwrap_or(value);
    let is_plain = short == 0.0 || (1e-4..1e12).contains(&short.abs());
    if is_plain { short.to_string() } else { format!("{short:e}") }
}
