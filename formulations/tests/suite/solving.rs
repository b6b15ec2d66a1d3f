//! Small seeded models, and a comparison of their optima.

use breakline_model::{Function, Model, Row, Sense, Shape, Var, Variable};
use breakline_solver::{Event, Outcome, Settings};
use rand::Rng;
use rand::seq::IndexedRandom;

use crate::support::*;

/// Two or three functions of up to `inputs` variables, which may be integer or shared, under a few
/// rows. Most are feasible.
pub fn random_model(seed: u64, inputs: usize) -> Model {
    let rng = &mut rng(seed);
    let mut model = Model::default();
    let mut point = Vec::new();
    for k in 0..3 {
        let upper = f64::from(rng.random_range(3..12));
        let variable = Variable::continuous(format!("x{k}"), -2.0, upper);
        model.add_variable(Variable { integer: rng.random_bool(0.25), ..variable });
        point.push(f64::from(rng.random_range(0..2)));
    }
    for k in 0..rng.random_range(2..=3) {
        let (name, segments) = (format!("f{k}"), rng.random_range(2..10));
        let [x, y] = [k, k + 1].map(|k| Var::new(k % 3));
        let z = model.add_variable(Variable::free(format!("z{k}")));
        let function = match rng.random_range(0..2 * inputs + 1) {
            0 => Function::curve(name, x, z, random_jumps(rng, segments)),
            1 => Function::curve(name, x, z, random_curve(rng, segments)),
            2 => Function::curve(name, y, z, random_curve(rng, segments)),
            _ => Function::surface(name, [x, y], z, random_surface(rng, [segments / 2, 3])),
        };
        point.push(match &function.shape {
            Shape::Curve(x, curve) => curve.evaluate(point[x.index()]),
            Shape::Surface(_, surface) => surface.evaluate(point[x.index()], point[y.index()]),
        });
        model.functions.push(function);
    }
    let vars: Vec<Var> = (0..point.len()).map(Var::new).collect();
    let mut random_terms = |count: usize| -> Vec<(Var, f64)> {
        let chosen: Vec<Var> = vars.choose_multiple(rng, count).copied().collect();
        chosen
            .into_iter()
            .map(|var| (var, f64::from(rng.random_range(-30..30)) / 10.0 + 0.05))
            .collect()
    };
    for (k, room) in [0.5, 3.0].into_iter().enumerate() {
        let terms = random_terms(3);
        let activity: f64 = terms.iter().map(|&(var, a)| a * point[var.index()]).sum();
        model.rows.push(Row::new(format!("r{k}"), terms, activity - room, activity + room));
    }
    model.objective.terms = random_terms(vars.len());
    model.objective.sense = [Sense::Minimize, Sense::Maximize][seed as usize % 2];
    model
}

/// One thread, no gap, no detection.
pub fn as_written() -> Settings {
    Settings { gap: 0.0, threads: Some(1), detect: false, ..Settings::default() }
}

pub fn solve(model: &Model, settings: &Settings) -> Outcome {
    let mut ignore = |_: &Event| std::ops::ControlFlow::Continue(());
    breakline_solver::solve(model, settings, &mut ignore).unwrap()
}

#[track_caller]
pub fn assert_same_optimum(found: &Outcome, expected: &Outcome, context: &str) {
    assert_eq!(found.status, expected.status, "{context}");
    if found.status == breakline_solver::Status::Optimal {
        let (found, expected) = (found.objective.unwrap(), expected.objective.unwrap());
        let tolerance = 1e-5 * expected.abs().max(1.0);
        assert!((found - expected).abs() <= tolerance, "{context}: {found} for {expected}");
    }
}
