//! Detection never changes an answer, and finds whatever was written.

use breakline_formats::{ReadOptions, read_model, write_model};
use breakline_formulations::{detect, formulate};
use breakline_model::{FEASIBILITY, Model, Var, check};
use breakline_solver::{Settings, Status};
use rand::Rng;

use crate::sample::{is_small, seeds};
use crate::solving::*;
use crate::support::*;

#[test]
fn every_written_file_is_found_again_in_disguise() {
    let folder = tempfile::tempdir().unwrap();
    for seed in 0..24 {
        let inputs = 1 + seed as usize / 2 % 2;
        let model = random_model(seed, inputs);
        let native = solve(&model, &as_written());
        for formulation in formulations(inputs) {
            let path =
                folder.path().join(["model.mps", "model.lp", "model.json"][seed as usize % 3]);
            let written = formulate(&model, formulation).unwrap().model;
            write_model(&disguised(&written, model.variables.len(), &mut rng(seed)), &path)
                .unwrap();
            let file = read_model(&path, &ReadOptions::default()).unwrap().model;
            let outcome = solve(&file, &Settings { detect: true, ..as_written() });
            let context = format!("{formulation}, seed {seed}");
            assert_same_optimum(&outcome, &native, &context);
            assert_eq!(outcome.functions, model.functions.len(), "{context}");
        }
    }
}

/// Changes one coefficient, side, bound, cost or integrality mark among those that were added to
/// `original`.
pub fn mutate(file: &mut Model, original: &Model, rng: &mut impl Rng) {
    let row = rng.random_range(original.rows.len()..file.rows.len());
    let var = Var::new(rng.random_range(original.variables.len()..file.variables.len()));
    let step = [-2.0, -1.0, -0.5, -0.01, 0.01, 0.5, 1.0, 2.0][rng.random_range(0..8)];
    let add = |terms: &mut Vec<(Var, f64)>| match terms.iter_mut().find(|term| term.0 == var) {
        Some(term) => term.1 += step,
        None => terms.push((var, step)),
    };
    let term = rng.random_range(0..file.rows[row].terms.len());
    let variable = &mut file.variables[var.index()];
    match rng.random_range(0..12) {
        0 | 1 => file.rows[row].terms[term].1 += step,
        2 => _ = file.rows[row].terms.remove(term),
        3 => add(&mut file.rows[row].terms),
        4 => add(&mut file.rows[row % original.rows.len().max(1)].terms),
        5 => add(&mut file.objective.terms),
        6 => file.rows[row].lower -= step.abs(),
        7 => file.rows[row].upper += step,
        8 => variable.lower = variable.lower.max(0.0) + step,
        9 => variable.upper = variable.upper.min(1.0) + step,
        10 => variable.upper = 0.0,
        _ => variable.integer = !variable.integer,
    }
}

/// Solves the detected model directly, since a solve would fall back on the rows as written if the
/// restored values failed.
#[test]
fn a_near_miss_keeps_its_answer() {
    let (mut tried, mut partly_replaced, mut all_replaced) = (0, 0, 0);
    for seed in seeds(80) {
        let inputs = 1 + seed as usize / 2 % 2;
        let (model, rng) = (random_model(seed, inputs), &mut rng(!seed));
        for formulation in formulations(inputs) {
            let mut file =
                Model { zigzags: Vec::new(), ..formulate(&model, formulation).unwrap().model };
            mutate(&mut file, &model, rng);
            let Some(detected) = detect(&file) else { continue };
            let context = format!("{formulation}, seed {seed}");
            let outcome = solve(&detected.model, &as_written());
            assert_same_optimum(&outcome, &solve(&file, &as_written()), &context);
            if outcome.status == Status::Optimal {
                let restored = detected.restore(&outcome.values.unwrap());
                assert_eq!(check(&file, &restored, FEASIBILITY), [], "{context}");
                assert!(
                    (file.objective.value(&restored) - outcome.objective.unwrap()).abs() < 1e-6
                );
            }
            tried += 1;
            partly_replaced += usize::from(outcome.functions < model.functions.len());
            all_replaced += usize::from(outcome.functions >= model.functions.len());
        }
    }
    assert!(is_small() || (partly_replaced > tried / 10 && all_replaced > tried / 10));
}
