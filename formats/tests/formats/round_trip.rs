//! What is written reads back as a model with the same solutions, as judged by the checker.

use breakline_formats::{Format, ReadOptions, WriteError, read_model, write_model};
use breakline_model::{
    Condition, Curve, FEASIBILITY, Function, Model, Row, Sense, Set, SetKind, Var, Variable, check,
};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::sample::{is_small, seeds};
use crate::support::*;

const FORMATS: [Format; 3] = [Format::Json, Format::Mps, Format::Lp];
const VARIABLES: usize = 4;

fn sides(rng: &mut ChaCha8Rng) -> (f64, f64) {
    let lower = *[-INF, -INF, -2.0, 0.0, 0.0, 1.0].choose(rng).unwrap();
    (lower, *[-1.0, 0.0, 1.0, 2.5, INF, INF, INF].choose(rng).unwrap())
}

fn terms(rng: &mut ChaCha8Rng) -> Vec<(Var, f64)> {
    let all = (0..VARIABLES).map(|k| (Var::new(k), f64::from(rng.random_range(-2..=2))));
    all.filter(|term| term.1 != 0.0).collect()
}

fn random_model(rng: &mut ChaCha8Rng) -> Model {
    let mut model = Model::default();
    model.add_variable(Variable::integer("v0", 0.0, 1.0));
    for k in 1..VARIABLES {
        let (lower, upper) = sides(rng);
        let (integer, semicontinuous) = (rng.random_bool(0.3), k > 1 && rng.random_bool(0.3));
        model.add_variable(Variable {
            name: format!("v{k}"),
            lower,
            upper,
            integer,
            semicontinuous,
        });
    }
    for _ in 0..rng.random_range(0..3) {
        let (lower, upper) = sides(rng);
        let condition =
            rng.random_bool(0.4).then(|| Condition { binary: Var::new(0), value: rng.random() });
        model.rows.push(Row { condition, ..Row::new("same", terms(rng), lower, upper) });
    }
    if rng.random() {
        let kind = *[SetKind::Sos1, SetKind::Sos2].choose(rng).unwrap();
        model.sets.push(Set { name: String::new(), kind, members: [2, 0, 3].map(Var::new).into() });
    }
    if rng.random() {
        let breakpoints =
            [[-1.0, 0.0, 1.0], [0.0, 0.0, 1.0], [-1.0, 1.0, 1.0]].choose(rng).unwrap();
        let slopes = [(); 2].map(|()| *[None, Some(1.0), Some(-1.0)].choose(rng).unwrap());
        let curve = Curve::with_rays(breakpoints.into(), vec![1.0, 0.0, 1.0], slopes[0], slopes[1]);
        model.functions.push(Function::curve("same", Var::new(1), Var::new(2), curve.unwrap()));
    }
    model.objective.terms = terms(rng);
    model.objective.constant = rng.random_range(-1..=1).into();
    model.objective.sense = if rng.random() { Sense::Minimize } else { Sense::Maximize };
    model
}

/// Per point of a grid, the objective if the point is feasible.
fn landscape(model: &Model) -> Vec<Option<f64>> {
    const LEVELS: [f64; 6] = [-2.0, -1.0, 0.0, 1.0, 1.5, 3.0];
    let digit = |variable: &Variable| variable.name[1..].parse::<u32>().unwrap();
    let points = (0..LEVELS.len().pow(VARIABLES as u32)).map(|point| {
        let level = |variable| LEVELS[point / LEVELS.len().pow(digit(variable)) % LEVELS.len()];
        model.variables.iter().map(level).collect::<Vec<_>>()
    });
    let sign = model.objective.sense.sign();
    points
        .map(|x| check(model, &x, FEASIBILITY).is_empty().then(|| sign * model.objective.value(&x)))
        .collect()
}

#[test]
fn random_models_keep_their_solutions() {
    let mut feasible = 0;
    for seed in seeds(150) {
        let original = random_model(&mut ChaCha8Rng::seed_from_u64(seed));
        let expected = landscape(&original);
        feasible += usize::from(expected.iter().any(Option::is_some));
        for format in FORMATS {
            let text = written(&original, format);
            assert!(landscape(&model(&text)) == expected, "seed {seed}:\n{text}");
        }
    }
    assert!(is_small() || feasible > 50, "only {feasible} models have a solution on the grid");
}

#[test]
fn numbers_are_kept_to_the_last_bit() {
    let mut rng = ChaCha8Rng::seed_from_u64(0);
    let mut original = Model::default();
    for k in 0..500 {
        let var = original.add_variable(Variable::free(format!("x{k}")));
        let cost = rng.random_range(-1.0..1.0) * 10_f64.powi(rng.random_range(-30..20));
        original.objective.terms.push((var, cost));
    }
    for format in FORMATS {
        assert_eq!(model(&written(&original, format)), original, "{format}");
    }
}

#[test]
fn legal_names_are_kept_and_the_others_never_clash() {
    let long = "n".repeat(400);
    let kept = ["a_b", "x(1,2)", "obj", "BND", "débit", "x4", "_end", "east"];
    let awkward = ["a b", "a:b", "x[1,2]", "", "end", "RHS", "1st", "inf", "$", "f(", "a\n", "e1"];
    let mut original = Model::default();
    for name in awkward.into_iter().chain([&*long, &*long]).chain(kept) {
        let var = original.add_variable(Variable::integer(name, 1.0, 2.0));
        original.objective.terms.push((var, 1.0));
        original.rows.push(Row::new(name, vec![(var, 1.0)], 0.0, INF));
    }
    for format in FORMATS {
        let again = model(&written(&original, format));
        assert_eq!(again.objective, original.objective, "{format}");
        for (k, name) in (again.variables.len() - kept.len()..).zip(kept) {
            assert_eq!([&again.variables[k].name, &again.rows[k].name], [name; 2], "{format}");
        }
    }
}

#[test]
fn files_are_written_by_extension_or_not_at_all() {
    let folder = tempfile::tempdir().unwrap();
    let (original, path) = (model(MODEL_V1), folder.path().join("a.JSON.gz"));
    write_model(&original, &path).unwrap();
    assert!(std::fs::read(&path).unwrap().starts_with(b"\x1f\x8b"));
    assert_eq!(read_model(&path, &ReadOptions::default()).unwrap().model, original);

    let refusal = |name| write_model(&original, &folder.path().join(name)).unwrap_err();
    assert!(matches!(refusal("a.txt"), WriteError::UnknownFormat { .. }));
    for name in ["a.mps", "a.lp.gz"] {
        assert!(refusal(name).to_string().contains("'loss' has two inputs"));
    }
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}
