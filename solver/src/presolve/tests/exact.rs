//! Solves tiny models exactly, by enumerating pieces, windows of sets and integers.

use breakline_model::{Curve, Diagonal, Function, Model, Set, SetKind, Shape, Surface, Var};
use num_traits::{ToPrimitive, Zero};

use super::simplex::{Number, Tableau, exact, whole};

/// Unbounded integers can keep the enumeration from ending.
const NODE_LIMIT: usize = 2_000;

#[derive(Debug)]
pub enum Answer {
    Infeasible,
    /// With a feasible point.
    Unbounded(Vec<f64>),
    Optimal(Vec<f64>),
    Unknown,
}

impl Answer {
    pub fn into_point(self) -> Option<Vec<f64>> {
        match self {
            Answer::Optimal(point) | Answer::Unbounded(point) => Some(point),
            Answer::Infeasible | Answer::Unknown => None,
        }
    }
}

type Terms = Vec<(usize, Number)>;

/// Rows, each with its lower and upper side.
type Piece = Vec<(Terms, Option<Number>, Option<Number>)>;

fn finite(value: f64) -> Number {
    exact(value).expect("a finite number")
}

fn terms(terms: &[(Var, f64)], factor: f64) -> Terms {
    terms.iter().map(|&(var, value)| (var.index(), finite(factor * value))).collect()
}

pub fn solve(model: &Model) -> Answer {
    let mut tableau = Tableau::new(model.variables.len());
    for (index, variable) in model.variables.iter().enumerate() {
        tableau.restrict(index, exact(variable.lower), exact(variable.upper));
    }
    for row in &model.rows {
        let slack = tableau.add_row(&terms(&row.terms, 1.0));
        tableau.restrict(slack, exact(row.lower), exact(row.upper));
    }
    let objective = tableau.add_row(&terms(&model.objective.terms, model.objective.sense.sign()));
    let choices: Vec<Vec<Piece>> =
        model.functions.iter().map(pieces).chain(model.sets.iter().map(windows)).collect();
    let mut search = Search { model, objective, best: None, answer: Answer::Infeasible, nodes: 0 };
    search.visit(tableau, &choices);
    if search.nodes > NODE_LIMIT { Answer::Unknown } else { search.answer }
}

struct Search<'a> {
    model: &'a Model,
    objective: usize,
    best: Option<Number>,
    answer: Answer,
    nodes: usize,
}

impl Search<'_> {
    fn visit(&mut self, mut tableau: Tableau, choices: &[Vec<Piece>]) {
        self.nodes += 1;
        if self.nodes > NODE_LIMIT
            || matches!(self.answer, Answer::Unbounded(_))
            || !tableau.repair()
        {
            return;
        }
        let bounded = tableau.minimise(self.objective);
        if bounded && self.best.as_ref().is_some_and(|best| tableau.values[self.objective] >= *best)
        {
            return;
        }
        if let Some((pieces, rest)) = choices.split_first() {
            for piece in pieces {
                let mut child = tableau.clone();
                for (terms, lower, upper) in piece {
                    let variable = child.add_row(terms);
                    child.restrict(variable, lower.clone(), upper.clone());
                }
                self.visit(child, rest);
            }
            return;
        }
        let mut variables = self.model.variables.iter().zip(&tableau.values);
        if let Some(column) = variables.position(|(v, value)| v.integer && !value.is_integer()) {
            let (value, mut down) = (tableau.values[column].clone(), tableau.clone());
            down.restrict(column, None, Some(value.floor()));
            tableau.restrict(column, Some(value.ceil()), None);
            self.nodes += 4;
            return [down, tableau].into_iter().for_each(|child| self.visit(child, choices));
        }
        let values = tableau.values[..self.model.variables.len()].iter();
        let point = values.filter_map(ToPrimitive::to_f64).collect();
        self.answer = if bounded { Answer::Optimal(point) } else { Answer::Unbounded(point) };
        self.best = Some(tableau.values[self.objective].clone());
    }
}

fn between(var: Var, lower: f64, upper: f64) -> (Terms, Option<Number>, Option<Number>) {
    (vec![(var.index(), whole(1))], exact(lower), exact(upper))
}

fn windows(set: &Set) -> Vec<Piece> {
    let width = if set.kind == SetKind::Sos1 { 1 } else { 2 };
    let window = |start: usize| {
        let outside =
            set.members.iter().enumerate().filter(|(k, _)| !(start..start + width).contains(k));
        outside.map(|(_, &member)| between(member, 0.0, 0.0)).collect()
    };
    (0..=set.members.len().saturating_sub(width)).map(window).collect()
}

fn pieces(function: &Function) -> Vec<Piece> {
    match &function.shape {
        Shape::Curve(input, curve) => segments(*input, function.output, curve),
        Shape::Surface(inputs, surface) => triangles(*inputs, function.output, surface),
    }
}

fn segments(x: Var, z: Var, curve: &Curve) -> Vec<Piece> {
    let (xs, zs) = (curve.breakpoints(), curve.values());
    let line = |from: f64, to: f64, anchor: usize, slope: Number| {
        let side = Some(finite(zs[anchor]) - &slope * finite(xs[anchor]));
        let equation = (vec![(z.index(), whole(1)), (x.index(), -slope)], side.clone(), side);
        vec![between(x, from, to), equation]
    };
    let last = xs.len() - 1;
    let mut pieces: Vec<Piece> = (0..=last)
        .map(|k| match k < last && xs[k] < xs[k + 1] {
            true => {
                let slope =
                    (finite(zs[k + 1]) - finite(zs[k])) / (finite(xs[k + 1]) - finite(xs[k]));
                line(xs[k], xs[k + 1], k, slope)
            }
            false => line(xs[k], xs[k], k, Number::zero()),
        })
        .collect();
    pieces.extend(curve.slope_before().map(|s| line(f64::NEG_INFINITY, xs[0], 0, finite(s))));
    pieces.extend(curve.slope_after().map(|s| line(xs[last], f64::INFINITY, last, finite(s))));
    pieces
}

/// Each triangle is described from its right angle, along its two legs.
fn triangles(inputs: [Var; 2], z: Var, surface: &Surface) -> Vec<Piece> {
    let triangle = |corner: [usize; 2], far: [usize; 2]| {
        let height = |[i, j]: [usize; 2]| finite(surface.value(i, j));
        let (mut plane, mut level) = (vec![(z.index(), whole(1))], height(corner));
        let (mut legs, mut reach, mut piece) = (Vec::new(), whole(1), Piece::new());
        for (axis, end) in [[far[0], corner[1]], [corner[0], far[1]]].into_iter().enumerate() {
            let [from, to] = [corner, far].map(|at| surface.axis(axis)[at[axis]]);
            let per_unit = (finite(to) - finite(from)).recip();
            let slope = (height(end) - height(corner)) * &per_unit;
            level -= &slope * finite(from);
            reach += &per_unit * finite(from);
            plane.push((inputs[axis].index(), -slope));
            legs.push((inputs[axis].index(), per_unit));
            piece.push(between(inputs[axis], from.min(to), from.max(to)));
        }
        piece.extend([(legs, None, Some(reach)), (plane, Some(level.clone()), Some(level))]);
        piece
    };
    let [rows, columns] = surface.cells();
    let cells = (0..rows).flat_map(|i| (0..columns).map(move |j| (i, j)));
    cells
        .map(|(i, j)| match surface.diagonal(i, j) {
            Diagonal::Rising => ([i + 1, j], [i, j + 1]),
            Diagonal::Falling => ([i, j], [i + 1, j + 1]),
        })
        .flat_map(|(a, b)| [triangle(a, b), triangle(b, a)])
        .collect()
}
