//! Cuts against exact enumeration: the greatest activity of a cut over all solutions must not
//! exceed its side.

use breakline_lp::{Limits, Program, Simplex, Status};
use breakline_model::{Model, Objective, Sense, Var};
use rand::Rng;

use super::{Cut, Row, Separator};
use crate::presolve::tests::exact::{Answer, solve};
use crate::presolve::tests::random::{Generator, seeds};

const INF: f64 = f64::INFINITY;

fn views(rows: &[breakline_lp::Row]) -> Vec<Row<'_>> {
    rows.iter().map(|row| Row { terms: &row.terms, lower: row.lower, upper: row.upper }).collect()
}

fn activity(cut: &Cut, point: &[f64]) -> f64 {
    cut.terms.iter().map(|&(column, value)| value * point[column]).sum()
}

fn relaxation(model: &Model) -> Program {
    let mut program = Program::default();
    for variable in &model.variables {
        program.add_column(0.0, variable.lower, variable.upper);
    }
    for row in &model.rows {
        let terms = row.terms.iter().map(|&(var, value)| (var.index(), value)).collect();
        program.rows.push(breakline_lp::Row::new(terms, row.lower, row.upper));
    }
    program
}

/// Rounds of cuts, on top of each other, at the optima of changing objectives. Some multipliers
/// are spoiled, as an inaccurate LP would.
fn cut_rounds(model: &Model, rng: &mut impl Rng) -> Vec<Cut> {
    let mut program = relaxation(model);
    let integer: Vec<bool> = model.variables.iter().map(|variable| variable.integer).collect();
    let mut separator =
        Separator::new(&program.lower, &program.upper, &integer, &views(&program.rows));
    let (mut all, mut point) = (Vec::new(), Vec::new());
    for round in 0..12 {
        if round % 3 == 0 {
            program.cost.iter_mut().for_each(|cost| *cost = rng.random_range(-1.0..1.0));
        }
        let mut simplex = Simplex::new(&program);
        if simplex.solve(Limits::NONE) != Status::Optimal {
            continue;
        }
        simplex.write_values(&mut point);
        let mut multipliers: Vec<_> =
            (0..point.len()).filter_map(|j| simplex.tableau_multipliers(j)).collect();
        if rng.random_bool(0.3) {
            multipliers
                .iter_mut()
                .flatten()
                .for_each(|pair| pair.1 *= rng.random_range(0.999..1.001));
        }
        let rows = views(&program.rows);
        for cut in separator.separate(&point, &program.lower, &program.upper, &rows, &multipliers) {
            assert!(activity(&cut, &point) > cut.upper, "{cut:?} does not cut off {point:?}");
            program.rows.push(breakline_lp::Row::new(cut.terms.clone(), -INF, cut.upper));
            all.push(cut);
        }
    }
    all
}

/// A solution that the cut removes, beyond the rounding of the model's own decimals.
fn victim(model: &Model, cut: &Cut) -> Option<Vec<f64>> {
    let terms = cut.terms.iter().map(|&(column, value)| (Var::new(column), value)).collect();
    let objective = Objective { sense: Sense::Maximize, terms, constant: 0.0 };
    let mut model = Model { objective, ..model.clone() };
    for variable in &mut model.variables {
        (variable.lower, variable.upper) = (variable.lower.max(-1e5), variable.upper.min(1e5));
    }
    let Answer::Optimal(point) = solve(&model) else { return None };
    let size: f64 = cut.terms.iter().map(|&(column, value)| (value * point[column]).abs()).sum();
    (activity(cut, &point) > cut.upper + 1e-8 + 1e-12 * size).then_some(point)
}

#[test]
fn no_cut_removes_a_solution() {
    let (mut count, mut failures) = (0, Vec::new());
    for seed in seeds(50) {
        let Generator { model, mut rng, .. } = Generator::for_cuts(seed);
        let cuts = cut_rounds(&model, &mut rng);
        count += cuts.len();
        if let Some((cut, point)) = cuts.iter().find_map(|cut| Some((cut, victim(&model, cut)?))) {
            failures.push(format!("seed {seed}: {cut:?} removes {point:?}\nof {model:?}"));
        }
    }
    assert!(failures.is_empty(), "{} failures:\n{}", failures.len(), failures.join("\n\n"));
    assert!(count > seeds(50).count(), "only {count} cuts");
}
