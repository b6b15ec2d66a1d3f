//! Each formulation, solved as the MIP that it is, reaches the native optimum.

use breakline_model::{Curve, Formulation, Model, Row, Sense, Var};
use breakline_solver::{Settings, Status};

use crate::sample::{is_small, seeds};
use crate::solving::*;
use crate::support::*;

#[test]
fn every_formulation_reaches_the_native_optimum() {
    let mut optimal = 0;
    for seed in seeds(60) {
        let inputs = 1 + seed as usize / 2 % 2;
        let model = random_model(seed, inputs);
        let native = solve(&model, &as_written());
        optimal += usize::from(native.status == Status::Optimal);
        let plain_zzi = (Formulation::Zzi, false);
        for (formulation, zigzag_branching) in
            formulations(inputs).map(|f| (f, true)).chain([plain_zzi])
        {
            let settings = Settings { formulation, zigzag_branching, detect: true, ..as_written() };
            let outcome = solve(&model, &settings);
            assert_same_optimum(&outcome, &native, &format!("{formulation}, seed {seed}"));
            assert_eq!(outcome.functions, 0);
        }
    }
    assert!(is_small() || optimal >= 40);
}

#[track_caller]
fn assert_optimum_at(model: &Model, formulation: Formulation, expected: [f64; 2]) {
    let values = solve(model, &Settings { formulation, ..as_written() }).values.unwrap();
    let near = values.iter().zip(expected).all(|(value, expected)| (value - expected).abs() < 1e-5);
    assert!(near, "{formulation}: {values:?}");
}

/// The values are those of the paper's own package, PiecewiseLinearOpt.
#[test]
fn the_sampled_sine_peaks_where_it_is_known_to() {
    let xs: Vec<f64> =
        (0..8).map(|k| 1.0 + (std::f64::consts::TAU - 1.0) * f64::from(k) / 7.0).collect();
    let mut free =
        curve_model(Curve::new(xs.clone(), xs.iter().map(|x| x.sin()).collect()).unwrap());
    let [x, z] = [0, 1].map(Var::new);
    (free.objective.sense, free.objective.terms) = (Sense::Maximize, vec![(z, 1.0)]);
    let mut limited = free.clone();
    limited.rows.push(Row::new("limit", vec![(x, 1.0), (z, -1.5)], f64::NEG_INFINITY, 0.0));
    for &formulation in Formulation::ALL {
        assert_optimum_at(&free, formulation, [1.75474, 0.98313]);
        assert_optimum_at(&limited, formulation, [1.36495, 0.90997]);
    }
}

#[test]
fn an_optimum_on_a_ray_is_reached() {
    let curve = Curve::with_rays(vec![0.0, 1.0], vec![1.0, 3.0], Some(-1.0), Some(-0.5)).unwrap();
    let mut model = curve_model(curve);
    let [x, z] = [0, 1].map(Var::new);
    model.objective.terms = vec![(z, 1.0)];
    (model.variables[0].lower, model.variables[0].upper) = (-3.0, 9.0);
    formulations(1).for_each(|formulation| assert_optimum_at(&model, formulation, [9.0, -1.0]));
    (model.variables[0].lower, model.variables[0].upper) = (f64::NEG_INFINITY, f64::INFINITY);
    model.rows.push(Row::new("limit", vec![(x, 1.0)], -3.0, 9.0));
    assert_optimum_at(&model, Formulation::Sos2, [9.0, -1.0]);
}
