//! A function whose input and output are both split among *routes*, of which at most one is open.
//!
//! The LP could send the input one way and the output another. But each route's parts are either both
//! zero or the whole, so they lie on the graph themselves if that starts at zero. The function is
//! replaced by one per route. A grid's other input may equal a variable of the route while that is
//! open, as a well's pressure does its manifold's; the route's function then takes that variable.

use std::sync::Arc;

use breakline_model::{Function, Model, Row, Shape, Var};

use super::links::Links;

/// A variable that another is this multiple of.
type Part = (Var, f64);

/// A choice by its number, and one of its modes.
type Route = (usize, Var);

pub struct Routed {
    function: usize,
    copies: Vec<Function>,
}

impl Routed {
    /// The first copy takes the function's place, so that the others keep theirs.
    pub fn apply(mut self, model: &mut Model) {
        let whole = std::mem::replace(&mut model.functions[self.function], self.copies.remove(0));
        for (axis, input) in whole.inputs().iter().enumerate() {
            let ((first, last), variable) =
                (whole.shape.domain(axis), &mut model.variables[input.index()]);
            (variable.lower, variable.upper) =
                (variable.lower.max(first), variable.upper.min(last));
        }
        model.functions.append(&mut self.copies);
    }
}

struct Finder<'f, 'm> {
    model: &'m Model,
    links: &'f Links<'m>,
    /// Per variable, a route without which it is zero.
    routes: Vec<Option<Route>>,
    is_output: Vec<bool>,
}

pub fn find(
    model: &Model,
    links: &Links<'_>,
    choices: impl Iterator<Item = Vec<Var>>,
) -> Vec<Routed> {
    let (mut routes, mut is_output) =
        (vec![None; model.variables.len()], vec![false; model.variables.len()]);
    for (choice, modes) in choices.enumerate() {
        for mode in modes {
            links
                .zeros(&[mode])
                .into_iter()
                .for_each(|var| _ = routes[var.index()].get_or_insert((choice, mode)));
        }
    }
    model.functions.iter().for_each(|function| is_output[function.output.index()] = true);
    let mut finder = Finder { model, links, routes, is_output };
    let routed = |(function, whole): (usize, &Function)| {
        let copies = (0..whole.inputs().len()).find_map(|axis| finder.copies(whole, axis))?;
        copies.iter().for_each(|copy| finder.is_output[copy.output.index()] = true);
        Some(Routed { function, copies })
    };
    model.functions.iter().enumerate().filter_map(routed).collect()
}

impl Finder<'_, '_> {
    /// A function per route, if the input on this axis and the output are split among the same routes.
    fn copies(&self, whole: &Function, axis: usize) -> Option<Vec<Function>> {
        starts_at_zero(&whole.shape, axis).then_some(())?;
        let (inputs, outputs) = (self.split(whole.inputs()[axis])?, self.split(whole.output)?);
        inputs.iter().map(|part| part.0).eq(outputs.iter().map(|part| part.0)).then_some(())?;
        let copy = |(&((_, mode), input), &(_, output)): (&(Route, Part), &(Route, Part))| {
            let shape = match &whole.shape {
                Shape::Curve(_, curve) => {
                    Shape::Curve(input.0, Arc::new(curve.stretched(1.0 / input.1, 1.0 / output.1)))
                }
                Shape::Surface(own, surface) => {
                    let (mut parts, other) = ([input; 2], own[1 - axis]);
                    parts[1 - axis] = self
                        .equal_in(mode, other, whole.shape.domain(1 - axis))
                        .unwrap_or((other, 1.0));
                    let stretched =
                        surface.stretched(parts.map(|part| 1.0 / part.1), 1.0 / output.1);
                    (parts[0].0 != parts[1].0)
                        .then_some(Shape::Surface(parts.map(|part| part.0), Arc::new(stretched)))?
                }
            };
            let copy = Function { name: String::new(), shape, output: output.0, ..*whole };
            (!self.is_output[output.0.index()] && !copy.inputs().contains(&output.0))
                .then_some(copy)
        };
        inputs.iter().zip(&outputs).map(copy).collect()
    }

    /// The parts that a variable is the sum of, one for each of some routes of a choice, in order.
    fn split(&self, whole: Var) -> Option<Vec<(Route, Part)>> {
        let parts = |row: &Row| {
            (row.lower == 0.0 && row.upper == 0.0 && row.terms.len() > 2).then_some(())?;
            let own = entry(row, whole)?;
            let part = |&(var, entry): &(Var, f64)| {
                Some((self.routes[var.index()]?, (var, exact_factor(-entry / own)?)))
            };
            let others = row.terms.iter().filter(|term| term.0 != whole);
            let mut parts: Vec<(Route, Part)> = others.map(part).collect::<Option<_>>()?;
            parts.sort_by_key(|part| part.0);
            parts.is_sorted_by(|(a, _), (b, _)| a.0 == b.0 && a.1 < b.1).then_some(parts)
        };
        self.links.rows(whole).find_map(parts)
    }

    /// What a variable equals while a mode is on, by two rows, if that never leaves a range.
    fn equal_in(&self, mode: Var, var: Var, (first, last): (f64, f64)) -> Option<Part> {
        // Per row, the part that it compares the variable with, and whether that is a lower and an upper limit.
        let limits = |row: &Row| {
            let &(other, weight) = row.terms.iter().find(|term| term.0 != mode && term.0 != var)?;
            let (own, on) = (entry(row, var).filter(|_| row.terms.len() == 3)?, entry(row, mode)?);
            let sides = if own > 0.0 { [row.lower, row.upper] } else { [row.upper, row.lower] };
            Some(((other, exact_factor(-weight / own)?), sides.map(|side| side == on)))
        };
        let all: Vec<(Part, [bool; 2])> = self.links.rows(mode).filter_map(limits).collect();
        let is_equal =
            |&part: &Part| (0..2).all(|side| all.iter().any(|row| row.0 == part && row.1[side]));
        let is_inside = |&(other, factor): &Part| {
            let other = self.model.variable(other);
            first <= factor * other.lower && factor * other.upper <= last
        };
        all.iter().map(|row| row.0).find(|part| is_equal(part) && is_inside(part))
    }
}

fn entry(row: &Row, var: Var) -> Option<f64> {
    row.terms.iter().find(|term| term.0 == var && term.1 != 0.0).map(|term| term.1)
}

/// A factor by which a function is stretched without rounding: a power of two, as between our units.
fn exact_factor(factor: f64) -> Option<f64> {
    (factor > 0.0 && factor.is_normal() && factor.to_bits() << 12 == 0).then_some(factor)
}

/// Whether an input begins at zero, and the output is zero there and nothing else.
fn starts_at_zero(shape: &Shape, axis: usize) -> bool {
    let is_zero = match shape {
        Shape::Curve(_, curve) => curve.values()[0] == 0.0 && !curve.has_ray(),
        Shape::Surface(_, surface) => (0..surface.axis(1 - axis).len())
            .all(|other| if axis == 0 { surface.value(0, other) } else { surface.value(other, 0) } == 0.0),
    };
    is_zero && shape.breakpoints(axis)[0] == 0.0 && shape.breakpoints(axis).get(1) > Some(&0.0)
}
