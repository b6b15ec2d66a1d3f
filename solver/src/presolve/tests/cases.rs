//! What presolve promises about structure, on models small enough to read.

use breakline_model::{Curve, Function, Model, Row, Set, SetKind, Var, Variable, ZigZag};

use crate::presolve::{Presolved, Reduction, presolve};

const INF: f64 = f64::INFINITY;

/// A model from bounds, the number of leading integers, dense costs and dense rows.
fn model(
    bounds: &[(f64, f64)],
    integers: usize,
    costs: &[f64],
    rows: &[(f64, &[f64], f64)],
) -> Model {
    let sparse = |dense: &[f64]| {
        let nonzero = dense.iter().enumerate().filter(|term| *term.1 != 0.0);
        nonzero.map(|(index, &value)| (Var::new(index), value)).collect()
    };
    let mut model = Model::default();
    for (index, &(lower, upper)) in bounds.iter().enumerate() {
        model.add_variable(Variable {
            integer: index < integers,
            ..Variable::continuous("", lower, upper)
        });
    }
    model.objective.terms = sparse(costs);
    model.rows = rows
        .iter()
        .map(|&(lower, terms, upper)| Row::new("", sparse(terms), lower, upper))
        .collect();
    model
}

fn add_curve(model: &mut Model, input: usize, output: usize, xs: &[f64], zs: &[f64]) {
    let curve = Curve::new(xs.to_vec(), zs.to_vec()).unwrap();
    model.functions.push(Function::curve("", Var::new(input), Var::new(output), curve));
}

fn reduced(model: &Model) -> Reduction {
    match presolve(model, &|| false) {
        Presolved::Reduced(reduction) => *reduction,
        other => panic!("{other:?}"),
    }
}

fn bounds(model: &Model) -> Vec<(f64, f64)> {
    model.variables.iter().map(|variable| (variable.lower, variable.upper)).collect()
}

#[test]
fn a_tight_model_of_functions_is_unchanged() {
    let columns = [(0.0, 4.0), (0.0, INF), (-INF, INF), (-INF, INF)];
    let rows = [(4.0, &[1.0, 1.0][..], 4.0), (-INF, &[0.0, 0.0, 1.0, 1.0], 11.0)];
    let mut model = model(&columns, 0, &[0.0, 0.0, 1.0, 1.0], &rows);
    add_curve(&mut model, 0, 2, &[0.0, 1.0, 4.0], &[0.0, 5.0, 8.0]);
    add_curve(&mut model, 1, 3, &[0.0, 2.0, 4.0], &[0.0, 6.0, 7.0]);
    assert!(matches!(presolve(&model, &|| false), Presolved::Unchanged));
}

#[test]
fn copies_fold_into_a_function_whose_output_stays_free() {
    let columns = [(-INF, INF), (-INF, INF), (2.0, 6.0), (0.0, 100.0)];
    let rows = [(0.0, &[2.0, 0.0, -1.0][..], 0.0), (0.0, &[0.0, 1.0, 0.0, -1.0], 0.0)];
    let mut model = model(&columns, 0, &[0.0, 0.0, -1.0, 1.0], &rows);
    add_curve(&mut model, 0, 1, &[0.0, 2.0, 4.0], &[0.0, 6.0, 7.0]);
    let reduction = reduced(&model);
    assert_eq!(bounds(&reduction.model), [(1.0, 3.0), (-INF, INF)]);
    assert!(reduction.model.rows.is_empty());
    assert_eq!(reduction.postsolve(&[2.0, 6.0]), [2.0, 6.0, 4.0, 6.0]);
    let carried = reduction.reduce(&[2.0, f64::NAN, 4.0, 6.0]);
    assert!(carried[0] == 2.0 && carried[1].is_nan());
}

#[test]
fn a_bound_on_an_output_moves_to_the_input() {
    let mut model = model(&[(0.0, 4.0), (-INF, 3.0)], 0, &[-1.0, 0.1], &[]);
    add_curve(&mut model, 0, 1, &[0.0, 2.0, 4.0], &[0.0, 6.0, 7.0]);
    let found = bounds(&reduced(&model).model);
    assert!((found[0].1 - 1.0).abs() < 1e-12 && found[1] == (-INF, INF), "{found:?}");
}

#[test]
fn an_input_fixed_on_a_jump_keeps_both_values() {
    // In floating point, 0.3 / 0.1 falls just short of the jump.
    let mut model = model(&[(0.0, 4.0), (-INF, INF)], 0, &[0.0, -1.0], &[(0.3, &[0.1], 0.3)]);
    add_curve(&mut model, 0, 1, &[0.0, 3.0, 3.0, 4.0], &[0.0, 1.0, 5.0, 6.0]);
    let reduction = reduced(&model);
    assert_eq!(reduction.function_origins, [0]);
    assert_eq!(bounds(&reduction.model), [(3.0, 3.0), (-INF, INF)]);
}

#[test]
fn unused_and_decided_functions_are_dropped() {
    let mut model =
        model(&[(0.0, 9.0), (-INF, INF), (1.0, 1.0), (-INF, INF)], 0, &[-1.0, 0.0, 0.0, 2.0], &[]);
    add_curve(&mut model, 0, 1, &[0.0, 2.0, 4.0], &[0.0, 6.0, 7.0]);
    add_curve(&mut model, 2, 3, &[0.0, 2.0, 4.0], &[0.0, 6.0, 7.0]);
    let reduction = reduced(&model);
    assert_eq!(reduction.model.objective.constant, 2.0);
    assert_eq!(reduction.postsolve(&[]), [4.0, 7.0, 1.0, 3.0]);
}

#[test]
fn a_set_keeps_its_fixed_members_in_place_or_goes_whole() {
    let mut model = model(&[(0.0, 1.0), (0.0, 0.0), (0.0, 1.0)], 0, &[-1.0, -1.0, -1.0], &[]);
    let set = |kind, count| Set {
        name: String::new(),
        kind,
        members: (0..count).map(Var::new).collect(),
    };
    model.sets = vec![set(SetKind::Sos1, 2), set(SetKind::Sos2, 3)];
    let reduction = reduced(&model);
    assert_eq!(reduction.set_origins, [1]);
    assert_eq!(reduction.model.sets, model.sets[1..]);
}

#[test]
fn a_zigzag_keeps_its_variables() {
    let columns = [(5.0, 5.0), (0.0, 1.0), (0.0, 1.0), (0.0, 1.0), (0.0, 0.0)];
    let rows = [
        (1.0, &[0.0, 0.0, 1.0, 1.0, 1.0][..], 1.0),
        (0.0, &[0.0, 1.0, 0.0, 0.0, -1.0], INF),
        (-INF, &[0.0, 1.0, 0.0, -1.0, -1.0], 0.0),
    ];
    let mut model = model(&columns, 2, &[0.0, 0.0, 1.0], &rows);
    let zigzag = |code: usize| ZigZag {
        function: 0,
        code: vec![Var::new(code)],
        weights: (1..=3).map(|k| vec![Var::new(code + k)]).collect(),
        positions: vec![0.0, 1.0, 2.0],
        heights: vec![0.0, 3.0, 4.0],
    };
    model.zigzags.push(zigzag(1));
    let reduction = reduced(&model);
    assert_eq!(reduction.model.zigzags, [zigzag(0)]);
    assert_eq!(bounds(&reduction.model), columns[1..]);
}

#[test]
fn a_big_coefficient_shrinks_to_an_implied_bound_that_is_not_stated() {
    let rows = [
        (-INF, &[-1e6, 1.0][..], 0.0),
        (-INF, &[0.0, 1.0, 1.0], 7.0),
        (-INF, &[0.0, -1.0, 2.0], 5.0),
    ];
    let model = model(&[(0.0, 1.0), (0.0, INF), (0.0, INF)], 1, &[3.0, -1.0, -2.0], &rows);
    let reduced = reduced(&model).model;
    assert!((reduced.rows[0].terms[0].1 + 7.0).abs() < 1e-6, "{:?}", reduced.rows[0]);
    assert_eq!(bounds(&reduced), bounds(&model));
}

#[test]
fn an_unbounded_column_is_left_to_the_search() {
    let model = model(&[(0.0, INF), (1.0, 1.0)], 0, &[-1.0], &[]);
    assert_eq!(bounds(&reduced(&model).model), [(0.0, INF)]);
}

#[test]
fn even_coefficients_cannot_meet_an_odd_side() {
    let model = model(&[(-INF, INF); 3], 3, &[], &[(7.0, &[2.0, -4.0, 6.0], 7.0)]);
    assert!(matches!(presolve(&model, &|| false), Presolved::Infeasible));
}

#[test]
fn bounds_that_climb_without_end_do_not_hang() {
    let rows = [
        (1.0, &[1.0, -1.0, 0.0][..], INF),
        (1.0, &[0.0, 1.0, -1.0], INF),
        (1.0, &[-1.0, 0.0, 1.0], INF),
    ];
    let model = model(&[(0.0, INF); 3], 3, &[1.0; 3], &rows);
    assert!(!matches!(presolve(&model, &|| false), Presolved::Unchanged));
}

#[test]
fn a_stop_is_obeyed() {
    let model = model(&[(0.0, 1.0)], 0, &[1.0], &[]);
    assert!(matches!(presolve(&model, &|| true), Presolved::Unchanged));
}
