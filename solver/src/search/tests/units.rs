//! The same models in other units.

use std::sync::Arc;

use breakline_model::{Model, Shape};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::witness::{STATE, State};
use super::{models, search};
use crate::Settings;
use crate::sample::{is_small, seeds};

/// The model with each continuous variable, each row and the objective in a unit of its own, and
/// the factor on its objective.
fn in_other_units(model: &Model, mut factor: impl FnMut() -> f64) -> (Model, f64) {
    let mut model = model.clone();
    let factors: Vec<f64> =
        model.variables.iter().map(|v| if v.integer { 1.0 } else { factor() }).collect();
    for (variable, factor) in model.variables.iter_mut().zip(&factors) {
        (variable.lower, variable.upper) = (variable.lower * factor, variable.upper * factor);
    }
    for row in &mut model.rows {
        let own = factor();
        row.terms.iter_mut().for_each(|(var, entry)| *entry *= own / factors[var.index()]);
        (row.lower, row.upper) = (row.lower * own, row.upper * own);
    }
    for function in &mut model.functions {
        let up = factors[function.output.index()];
        match &mut function.shape {
            Shape::Curve(x, curve) => *curve = Arc::new(curve.stretched(factors[x.index()], up)),
            Shape::Surface(inputs, surface) => {
                *surface = Arc::new(surface.stretched(inputs.map(|x| factors[x.index()]), up))
            }
        }
    }
    let money = factor();
    model.objective.terms.iter_mut().for_each(|(var, cost)| *cost *= money / factors[var.index()]);
    (model, money)
}

#[test]
fn powers_of_two_give_the_same_search_and_powers_of_ten_the_same_answer() {
    STATE.set(State::default());
    let (settings, mut nodes) =
        (Settings { threads: Some(1), gap: 1e-7, ..Settings::default() }, 0);
    for seed in seeds(150) {
        let (model, mut random) = (models::with_functions(seed), ChaCha8Rng::seed_from_u64(seed));
        let plain = search(&model, &settings);
        let (binary, money) = in_other_units(&model, || 2f64.powi(random.random_range(-8..12)));
        let same = search(&binary, &settings);
        assert_eq!(
            (same.status, same.nodes, same.iterations, same.objective.map(|found| found / money)),
            (plain.status, plain.nodes, plain.iterations, plain.objective),
            "seed {seed}"
        );
        let (decimal, money) = in_other_units(&model, || 10f64.powi(random.random_range(-3..9)));
        let other = search(&decimal, &settings);
        assert_eq!(other.status, plain.status, "seed {seed}");
        if let Some((a, b)) = plain.objective.zip(other.objective) {
            assert!(
                (a - b / money).abs() <= 3e-7 * a.abs() + 1e-9,
                "seed {seed}: {a} and {}",
                b / money
            );
        }
        nodes += plain.nodes;
    }
    assert!(is_small() || nodes > 200, "{nodes}");
}
