//! Tests of the study bench through its public interface.

#[path = "../../../tests/sample/mod.rs"]
mod sample;

mod generators;
mod paper;
mod properties;
mod sampling;
mod searches;
mod tree_file;

use breakline_model::{
    Curve, Formulation, Function, Model, Sense, Shape, Surface, Triangulation, Variable,
};
use breakline_study::{Branch, FunctionStudy};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

fn rng(seed: u64) -> ChaCha8Rng {
    ChaCha8Rng::seed_from_u64(seed)
}

/// Minimises z = f(x).
fn curve_model(curve: Curve) -> Model {
    let mut model = Model::default();
    let [x, z] = ["x", "z"].map(|name| model.add_variable(Variable::free(name)));
    model.functions.push(Function::curve("f", x, z, curve));
    model.objective.terms.push((z, 1.0));
    model
}

/// Minimises z = f(x, y).
fn surface_model(surface: Surface) -> Model {
    let mut model = Model::default();
    let [x, y, z] = ["x", "y", "z"].map(|name| model.add_variable(Variable::free(name)));
    model.functions.push(Function::surface("f", [x, y], z, surface));
    model.objective.terms.push((z, 1.0));
    model
}

fn random_axis(rng: &mut ChaCha8Rng, segments: usize) -> Vec<f64> {
    let mut at = rng.random_range(-5.0..5.0);
    let next = |_| {
        at += rng.random_range(0.5..2.0);
        at
    };
    (0..=segments).map(next).collect()
}

/// Half of the time whole numbers, which put many points on one line or plane.
fn random_values(rng: &mut ChaCha8Rng, count: usize) -> Vec<f64> {
    let whole: bool = rng.random();
    let values = (0..count).map(|_| rng.random_range(-3.0..3.0));
    values.map(|value: f64| if whole { value.round() } else { value }).collect()
}

fn with_random_sense(rng: &mut ChaCha8Rng, mut model: Model) -> Model {
    model.objective.sense = if rng.random() { Sense::Minimize } else { Sense::Maximize };
    model
}

fn random_curve(rng: &mut ChaCha8Rng, segments: usize) -> Model {
    let curve = Curve::new(random_axis(rng, segments), random_values(rng, segments + 1));
    with_random_sense(rng, curve_model(curve.unwrap()))
}

fn random_surface(rng: &mut ChaCha8Rng, cells: [usize; 2]) -> Model {
    let axes = cells.map(|cells| random_axis(rng, cells));
    let values = random_values(rng, axes[0].len() * axes[1].len());
    let surface = Surface::new(axes, values, Triangulation::Random(rng.random()));
    with_random_sense(rng, surface_model(surface.unwrap()))
}

/// The formulations that can express the model's function.
fn formulations_of(model: &Model) -> impl Iterator<Item = Formulation> + use<> {
    let grid = matches!(model.functions[0].shape, Shape::Surface(..));
    Formulation::ALL.iter().copied().filter(move |&known| !(grid && known == Formulation::Inc))
}

fn study(model: &Model, formulation: Formulation) -> FunctionStudy {
    FunctionStudy::new(model, None, formulation, None).unwrap()
}

/// Up to `depth` branches, each one of those open after the ones before.
fn random_dive(rng: &mut ChaCha8Rng, study: &mut FunctionStudy, depth: usize) -> Vec<Branch> {
    let mut dive = Vec::new();
    for _ in 0..depth {
        let open = study.first_branches(&dive, None).unwrap();
        if !open.branches().is_empty() {
            dive.push(open.branches()[rng.random_range(0..open.branches().len())].branch);
        }
    }
    dive
}

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64, context: impl std::fmt::Debug) {
    assert!((found - expected).abs() <= tolerance, "{found} is not {expected}: {context:?}");
}
