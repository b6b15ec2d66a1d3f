//! Detection in extreme units, on long rows, and when it is told to stop.

use std::cell::Cell;

use breakline_formulations::{detect, detect_until, formulate};
use breakline_model::{Curve, FEASIBILITY, Formulation, Model, Shape, Var, Variable, check};

use crate::foreign::*;
use crate::support::*;

fn model_of(breakpoints: &[f64], values: &[f64]) -> Model {
    let mut model = curve_model(Curve::new(breakpoints.to_vec(), values.to_vec()).unwrap());
    model.variables[0].upper = 1e19;
    model.objective.terms.push((Var::new(1), 1.0));
    model
}

/// Checks that the same points are found, and that each segment's midpoint is restored.
#[track_caller]
fn assert_found(file: &Model, xs: &[f64], zs: &[f64], context: &str) {
    let detected = detect(file).expect(context);
    let [function] = &detected.model.functions[..] else { panic!("{context}: not one function") };
    let Shape::Curve(_, curve) = &function.shape else { panic!("{context}: not a curve") };
    let are_close = |found: &[f64], given: &[f64]| {
        let is_close = |(a, b): (&f64, &f64)| (a - b).abs() <= 1e-9 * b.abs().max(given[1].abs());
        found.len() == given.len() && found.iter().zip(given).all(is_close)
    };
    assert!(
        are_close(curve.breakpoints(), xs) && are_close(curve.values(), zs),
        "{context}: {curve:?}"
    );
    for pair in xs.windows(2) {
        let x = pair[0].midpoint(pair[1]).min(pair[0] + xs[1]);
        let restored = detected.restore(&[x, curve.evaluate(x)]);
        assert_eq!(check(file, &restored, FEASIBILITY), [], "{context}");
    }
}

#[test]
fn the_same_function_is_found_in_any_units() {
    for (quantity, money) in [(1e-4, 1e-8), (1e-4, 1e10), (1e10, 1e-8), (3.7e9, 2.9e9)] {
        let xs = [0.0, 2.0, 3.0, 7.0, 10.0].map(|x| x * quantity);
        let zs = [0.0, 9.0, 10.0, 23.0, 25.0].map(|z| z * money);
        let model = model_of(&xs, &zs);
        let context = |form: String| format!("{form} in {quantity:e} and {money:e}");
        for formulation in formulations(1) {
            let file = formulate(&model, formulation).unwrap().model;
            assert_found(&file, &xs, &zs, &context(formulation.to_string()));
        }
        for style in DISJUNCTIONS {
            assert_found(&written_as(&model, style), &xs, &zs, &context(format!("{style:?}")));
        }
    }
}

#[test]
fn a_far_last_breakpoint_does_not_blur_the_near_ones() {
    for unit in [1.0, 1e-4] {
        let (xs, zs) = ([0.0, 2.0 * unit, 6.0 * unit, 1e12], [0.0, 30.0 * unit, 50.0 * unit, 2e12]);
        for formulation in formulations(1) {
            let file = formulate(&model_of(&xs, &zs), formulation).unwrap().model;
            assert_found(&file, &xs, &zs, &format!("{formulation} in {unit}"));
        }
    }
}

/// Three weights and a row that ties them to very many binaries, each of which it then fixes.
#[test]
#[ignore = "slow unless optimised"]
fn a_long_row_of_selectors_takes_linear_time() {
    let mut file = Model::default();
    let weights =
        ["a", "b", "c"].map(|name| file.add_variable(Variable::continuous(name, 0.0, 1.0)));
    constrain(&mut file, weights.map(|weight| (weight, 1.0)).to_vec(), 1.0, 1.0);
    let selectors: Vec<_> = (0..300_000).map(|_| (binary(&mut file), 2.0)).collect();
    constrain(&mut file, [selectors, vec![(weights[0], 1.0)]].concat(), f64::NEG_INFINITY, 0.5);
    let polls = Cell::new(0);
    let count = || {
        polls.set(polls.get() + 1);
        false
    };
    assert!(detect_until(&file, &count).is_none());
    // A poll stands for a fixed amount of work, of which the square would be 300,000 polls.
    assert!((10..1000).contains(&polls.get()), "{}", polls.get());
}

#[test]
fn detection_gives_up_when_told_to() {
    let long = curve_model(random_curve(&mut rng(0), 3000));
    let file = formulate(&long, Formulation::Zzi).unwrap().model;
    for allowed in 0..4 {
        let polls = Cell::new(0);
        assert!(detect_until(&file, &|| polls.replace(polls.get() + 1) >= allowed).is_none());
        assert!(polls.get() <= allowed + 2);
    }
}
