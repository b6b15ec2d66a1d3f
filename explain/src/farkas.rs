//! The members in the simplex's proof that a relaxation is infeasible.
//!
//! The relaxation has the unconditional rows, the bounds, and the hull of each function's graph.

use breakline_lp::{Limits, Program, Row, Simplex, Status};
use breakline_model::{Function, Model, Shape, Var};

use crate::member::{Member, Side};

/// A sum that is this small a share of its terms has cancelled.
const CANCELLED: f64 = 1e-9;

pub enum Relaxed {
    /// These members conflict, if the arithmetic is to be believed.
    Infeasible(Vec<Member>),
    /// A solution of the relaxation.
    Feasible(Vec<f64>),
    Unknown,
}

pub fn solve(model: &Model, should_stop: &dyn Fn() -> bool) -> Relaxed {
    let relaxation = Relaxation::new(model);
    let mut simplex = Simplex::new(&relaxation.program);
    match simplex.solve(Limits { should_stop, ..Limits::NONE }) {
        Status::Infeasible => {
            Relaxed::Infeasible(relaxation.support(model, &simplex.multipliers_of_infeasibility()))
        }
        Status::Optimal => {
            let mut values = Vec::new();
            simplex.write_values(&mut values);
            values.truncate(model.variables.len());
            Relaxed::Feasible(values)
        }
        _ => Relaxed::Unknown,
    }
}

struct Relaxation {
    program: Program,
    /// Per row, the member that it stands for.
    sources: Vec<Member>,
}

impl Relaxation {
    fn new(model: &Model) -> Relaxation {
        let mut relaxation = Relaxation { program: Program::default(), sources: Vec::new() };
        for [lower, upper] in model.variables.iter().map(|variable| variable.reach()) {
            relaxation.program.add_column(0.0, lower, upper);
        }
        for (k, row) in model.rows.iter().enumerate().filter(|(_, row)| row.condition.is_none()) {
            let terms = row.terms.iter().map(|&(var, coefficient)| (var.index(), coefficient));
            relaxation.add_row(Member::Row(k), terms, [row.lower, row.upper]);
        }
        for (k, function) in model.functions.iter().enumerate() {
            relaxation.add_hull(Member::Function(k), function);
        }
        relaxation
    }

    fn add_row(
        &mut self,
        source: Member,
        terms: impl Iterator<Item = (usize, f64)>,
        sides: [f64; 2],
    ) {
        let terms = terms.filter(|term| term.1 != 0.0).collect();
        self.program.rows.push(Row::new(terms, sides[0], sides[1]));
        self.sources.push(source);
    }

    fn add_hull(&mut self, source: Member, function: &Function) {
        let generators = generators(&function.shape);
        let first = self.program.cost.len();
        for _ in &generators {
            self.program.add_column(0.0, 0.0, f64::INFINITY);
        }
        let inputs = function.inputs().iter().enumerate().map(|(axis, &var)| (2 + axis, Some(var)));
        for (coordinate, total) in
            [(0, function.when), (1, Some(function.output))].into_iter().chain(inputs)
        {
            let terms = generators.iter().enumerate().map(|(k, at)| (first + k, at[coordinate]));
            let side = if total.is_some() { 0.0 } else { 1.0 };
            self.add_row(source, terms.chain(total.map(|var| (var.index(), -1.0))), [side; 2]);
        }
    }

    fn support(&self, model: &Model, multipliers: &[(usize, f64)]) -> Vec<Member> {
        let mut sums = vec![(0.0, 0.0); self.program.cost.len()];
        let mut members = Vec::new();
        for &(row, multiplier) in multipliers.iter().filter(|entry| entry.1 != 0.0) {
            members.push(self.sources[row]);
            for &(column, coefficient) in &self.program.rows[row].terms {
                sums[column].0 += multiplier * coefficient;
                sums[column].1 += (multiplier * coefficient).abs();
            }
        }
        for (k, &(sum, size)) in sums[..model.variables.len()].iter().enumerate() {
            if f64::abs(sum) > CANCELLED * size {
                members.push(Member::Bound(
                    Var::new(k),
                    if sum > 0.0 { Side::Upper } else { Side::Lower },
                ));
            }
        }
        members
    }
}

/// The points and rays of a graph, each as 1 or 0 to tell which, its output, and its inputs.
fn generators(shape: &Shape) -> Vec<[f64; 4]> {
    match shape {
        Shape::Curve(_, curve) => {
            let points = curve.breakpoints().iter().zip(curve.values());
            let before = curve.slope_before().map(|slope| [0.0, -slope, -1.0, 0.0]);
            let after = curve.slope_after().map(|slope| [0.0, slope, 1.0, 0.0]);
            points.map(|(&x, &z)| [1.0, z, x, 0.0]).chain(before).chain(after).collect()
        }
        Shape::Surface(_, surface) => {
            let (xs, ys) = (surface.axis(0), surface.axis(1));
            let point = |(k, &z): (usize, &f64)| [1.0, z, xs[k / ys.len()], ys[k % ys.len()]];
            surface.values().iter().enumerate().map(point).collect()
        }
    }
}
