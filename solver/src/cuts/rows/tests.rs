//! Cuts against exact enumeration: the greatest activity of a cut over all solutions must not
//! exceed its side.

use breakline_lp::{Limits, Program, Simplex, Status};
use breakline_model::{Model, Objective, Sense, Var};
use rand::Rng;

use super::{Inequality, RowSeparator, RowView};
use crate::constraints::propagate;
use crate::domain::Domain;
use crate::index::{Col, Id};
use crate::presolve::tests::exact::{Answer, solve};
use crate::presolve::tests::random::Generator;
use crate::problem::Problem;
use crate::sample::{is_small, seeds};

const INF: f64 = f64::INFINITY;

fn views(rows: &[breakline_lp::Row]) -> Vec<RowView<'_>> {
    rows.iter()
        .map(|row| RowView { terms: &row.terms, lower: row.lower, upper: row.upper })
        .collect()
}

fn domain(lower: &[f64], upper: &[f64], integer: &[bool], rows: &[RowView<'_>]) -> Option<Domain> {
    let mut problem = Problem::default();
    (0..integer.len()).for_each(|k| _ = problem.add_column(lower[k], upper[k], integer[k]));
    for row in rows {
        problem.add_row(
            row.terms.iter().map(|term| (Col::new(term.0), term.1)),
            row.lower,
            row.upper,
        );
    }
    problem.index_columns();
    let mut domain = Domain::new(problem.into());
    propagate(&mut domain).ok()?;
    domain.commit();
    Some(domain)
}

fn activity(cut: &Inequality, point: &[f64]) -> f64 {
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
fn cut_rounds(model: &Model, rng: &mut impl Rng) -> Vec<Inequality> {
    let mut program = relaxation(model);
    let integer: Vec<bool> = model.variables.iter().map(|variable| variable.integer).collect();
    let round = |bounds: &[f64], whole: fn(f64) -> f64| -> Vec<f64> {
        bounds
            .iter()
            .zip(&integer)
            .map(|(&bound, &integer)| if integer { whole(bound) } else { bound })
            .collect()
    };
    let (lower, upper) = (round(&program.lower, f64::ceil), round(&program.upper, f64::floor));
    let Some(mut domain) = domain(&lower, &upper, &integer, &views(&program.rows)) else {
        return Vec::new();
    };
    let mut separator = RowSeparator::new(&domain, &views(&program.rows));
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
        if separator.probe(&mut domain, &point).is_err() {
            break;
        }
        domain.commit();
        for cut in separator.separate(&domain, &point, &rows, &multipliers, 1).0 {
            assert!(activity(&cut, &point) > cut.upper, "{cut:?} does not cut off {point:?}");
            program.rows.push(breakline_lp::Row::new(cut.terms.clone(), -INF, cut.upper));
            all.push(cut);
        }
    }
    all
}

/// A solution that the cut removes, beyond the rounding of the model's own decimals.
fn victim(model: &Model, cut: &Inequality) -> Option<Vec<f64>> {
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

/// The cuts at a point of a model whose first `binaries` columns are binary and the rest
/// nonnegative, each scaled so that its first coefficient is one in size.
fn cuts_at(point: &[f64], binaries: usize, rows: &[RowView<'_>]) -> Vec<Inequality> {
    let integer: Vec<bool> = (0..point.len()).map(|column| column < binaries).collect();
    let upper: Vec<f64> = integer.iter().map(|&binary| if binary { 1.0 } else { INF }).collect();
    let lower = vec![0.0; point.len()];
    let mut domain = domain(&lower, &upper, &integer, rows).unwrap();
    let mut separator = RowSeparator::new(&domain, rows);
    separator.probe(&mut domain, point).unwrap();
    let cuts = separator.separate(&domain, point, rows, &[], 1).0;
    let rescaled = |cut: Inequality| {
        let tidy = |value: f64| (value / cut.terms[0].1.abs() * 1e6).round() / 1e6;
        Inequality {
            terms: cut.terms.iter().map(|term| (term.0, tidy(term.1))).collect(),
            upper: tidy(cut.upper),
        }
    };
    cuts.into_iter().map(rescaled).collect()
}

fn at_most(terms: &[(usize, f64)], upper: f64) -> RowView<'_> {
    RowView { terms, lower: -INF, upper }
}

fn assert_found(cuts: &[Inequality], terms: &[(usize, f64)], upper: f64) {
    assert!(cuts.contains(&Inequality { terms: terms.to_vec(), upper }), "only {cuts:?}");
}

#[test]
fn a_cover_is_lifted() {
    let row = at_most(&[(0, 5.0), (1, 5.0), (2, 5.0), (3, 11.0)], 12.0);
    let cuts = cuts_at(&[1.0, 1.0, 0.4, 0.0], 4, &[row]);
    assert_found(&cuts, &[(0, 1.0), (1, 1.0), (2, 1.0), (3, 2.0)], 2.0);
}

#[test]
fn pairwise_conflicts_give_a_clique_that_takes_in_a_column_at_zero() {
    let pairs: Vec<_> = (0..5).flat_map(|a| (0..a).map(move |b| [(a, 1.0), (b, 1.0)])).collect();
    let rows: Vec<_> = pairs.iter().map(|pair| at_most(pair, 1.0)).collect();
    let cuts = cuts_at(&[0.4, 0.4, 0.4, 0.4, 0.0], 5, &rows);
    assert_found(&cuts, &[0, 1, 2, 3, 4].map(|column| (column, 1.0)), 1.0);
}

#[test]
fn an_odd_cycle_gives_a_zero_half_cut() {
    let edges = [0, 1, 2, 3, 4].map(|k| [(k, 1.0), ((k + 1) % 5, 1.0)]);
    let rows = edges.each_ref().map(|edge| at_most(edge, 1.0));
    assert_found(&cuts_at(&[0.5; 5], 5, &rows), &[0, 1, 2, 3, 4].map(|column| (column, 1.0)), 2.0);
}

#[test]
fn switched_flows_give_a_flow_cover() {
    let rows = [
        at_most(&[(2, 1.0), (3, 1.0)], 9.0),
        at_most(&[(2, 1.0), (0, -6.0)], 0.0),
        at_most(&[(3, 1.0), (1, -5.0)], 0.0),
    ];
    let cuts = cuts_at(&[1.0, 0.6, 6.0, 3.0], 2, &rows);
    assert_found(&cuts, &[(0, -1.0), (1, -0.75), (2, 0.25), (3, 0.25)], 0.5);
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
    assert!(is_small() || count > seeds(50).count(), "only {count} cuts");
}
