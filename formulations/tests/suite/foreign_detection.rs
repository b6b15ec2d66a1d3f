//! Detection of what other tools write: hulls, big-M rows, strips of triangles and switches.

use breakline_formulations::detect;
use breakline_model::{FEASIBILITY, Formulation, Model, Sense, Var, check};
use breakline_solver::Status;
use rand::Rng;

use crate::detection::assert_allows;
use crate::foreign::*;
use crate::sample::seeds;
use crate::solved_detection::mutate;
use crate::solving::*;
use crate::support::*;
use crate::writing::{on_graph, surface_model};

fn curve(seed: u64) -> Model {
    curve_model(random_curve(&mut rng(seed), 5 + seed as usize % 5))
}

fn grid(seed: u64, width: usize) -> Model {
    surface_model(random_surface(&mut rng(seed), [2 + seed as usize % 2, width]))
}

/// Per style, a model of one function that it can write.
fn cases(seed: u64) -> Vec<(Model, Style)> {
    let both = |style| [(curve(seed), style), (grid(seed, 2), style)];
    DISJUNCTIONS.into_iter().flat_map(both).chain([(grid(seed, 1), Style::Strip)]).collect()
}

#[test]
fn every_disjunction_and_strip_is_found_also_in_disguise() {
    for (seed, (model, style)) in (0..20).flat_map(|s| cases(s).into_iter().map(move |c| (s, c))) {
        let plain = written_as(&model, style);
        for file in [disguised(&plain, model.variables.len(), &mut rng(seed)), plain] {
            let context = format!("{style:?} of {:?}", model.functions[0].shape);
            let detected = detect(&file).expect(&context);
            let sizes = [detected.model.variables.len(), detected.model.functions.len()];
            assert_eq!(sizes, [model.variables.len(), 1], "{context}");
            on_graph(&model).iter().for_each(|at| assert_allows(&model, at, &file, &detected));
        }
    }
}

/// Gives the model's own variables seeded costs, and a row that keeps them from its corners.
fn posed(mut file: Model, own: usize, rng: &mut impl Rng) -> Model {
    let mut terms = || -> Vec<(Var, f64)> {
        (0..own).map(|k| (Var::new(k), f64::from(rng.random_range(-20..20)) / 8.0 + 0.05)).collect()
    };
    file.objective.terms = terms();
    let row = terms();
    let slack = file.add_variable(breakline_model::Variable::continuous("slack", -1.0, 2.0));
    constrain(&mut file, [row, vec![(slack, 1.0)]].concat(), 0.0, 0.0);
    file.objective.sense = [Sense::Minimize, Sense::Maximize][rng.random_range(0..2)];
    file
}

/// Compares the optima with and without detection, and tells how many functions were found. The
/// detected model is solved directly, since a solve would fall back on the rows as written.
#[track_caller]
fn functions_with_the_same_optimum(file: &Model, context: &str) -> usize {
    let Some(detected) = detect(file) else { return 0 };
    let outcome = solve(&detected.model, &as_written());
    assert_same_optimum(&outcome, &solve(file, &as_written()), context);
    if outcome.status == Status::Optimal {
        let restored = detected.restore(&outcome.values.unwrap());
        assert_eq!(check(file, &restored, FEASIBILITY), [], "{context}");
        let error = file.objective.value(&restored) - outcome.objective.unwrap();
        assert!(error.abs() < 1e-6, "{context}");
    }
    detected.model.functions.len()
}

/// Lines in every variant, with the model that each was written from.
fn lines(seed: u64) -> Vec<(Model, Model, String)> {
    let variants = [false, true].into_iter().flat_map(|set| [-1, 0, 1].map(|side| (set, side)));
    let write = |(set, side)| {
        let style = Style::Lines { set, side };
        (curve(seed), written_as(&curve(seed), style), format!("{style:?}, seed {seed}"))
    };
    variants.map(write).collect()
}

#[test]
fn lines_without_domains_keep_the_meaning_of_their_rows() {
    for seed in 0..40 {
        for (_, file, context) in lines(seed) {
            let file = disguised(&posed(file, 2, &mut rng(seed)), 2, &mut rng(seed));
            assert!(functions_with_the_same_optimum(&file, &context) > 0, "{context}");
        }
    }
}

/// Switched forms, with the model that each was written from. The switch is its last variable.
fn switches(seed: u64) -> Vec<(Model, Model, String)> {
    let mut files = Vec::new();
    for mut model in [curve(seed), grid(seed, 2)] {
        let (switch, inputs) = (binary(&mut model), model.functions[0].inputs().len());
        let mut add =
            |file, form: &str| files.push((model.clone(), file, format!("{form}, {seed}")));
        for formulation in formulations(inputs) {
            add(switched(&model, formulation, switch), formulation.name());
        }
        if inputs == 1 {
            add(without_sets(switched(&model, Formulation::Sos2, switch)), "sets as binaries");
            add(in_two_parts(&model, Some(switch)), "parts");
            add(without_sets(in_two_parts(&model, Some(switch))), "parts as binaries");
        }
    }
    files
}

#[test]
fn a_switch_becomes_that_of_the_function() {
    for seed in 0..12 {
        for (model, file, context) in switches(seed) {
            let file = posed(file, model.variables.len(), &mut rng(seed));
            let file = disguised(&file, model.variables.len(), &mut rng(seed));
            let count = functions_with_the_same_optimum(&file, &context);
            assert_eq!(count, 1 + usize::from(context.starts_with("parts")), "{context}");
            let found = detect(&file).unwrap().model;
            let switch = &found.variable(found.functions[0].when.expect(&context)).name;
            assert_eq!(switch, &model.variables.last().unwrap().name, "{context}");
            assert_eq!(found.variables.iter().filter(|it| it.integer).count(), 1, "{context}");
        }
    }
}

#[test]
fn functions_may_share_a_switch() {
    for formulation in formulations(1) {
        let (mut model, other) = (curve(1), curve(2));
        let [x, z] = [0, 1].map(|k| {
            let name = format!("other{k}");
            model.add_variable(breakline_model::Variable { name, ..other.variables[k].clone() })
        });
        let mut second = other.functions[0].clone();
        (second.name, second.inputs_mut()[0], second.output) = ("g".to_owned(), x, z);
        model.functions.push(second);
        let switch = binary(&mut model);
        let file = posed(switched(&model, formulation, switch), 5, &mut rng(0));
        assert_eq!(functions_with_the_same_optimum(&file, formulation.name()), 2, "{formulation}");
    }
}

#[test]
fn parts_and_long_sets_written_with_binaries_are_found() {
    let file = posed(without_sets(in_two_parts(&curve(3), None)), 2, &mut rng(3));
    assert_eq!(functions_with_the_same_optimum(&file, "parts"), 2);
    let mut long = curve_model(random_curve(&mut rng(0), 3000));
    let switch = binary(&mut long);
    let file = without_sets(switched(&long, Formulation::Sos2, switch));
    assert_eq!(detect(&file).unwrap().model.variables.len(), 3);
}

#[test]
fn a_near_miss_of_a_foreign_form_keeps_its_answer() {
    let (mut tried, mut replaced) = (0, 0);
    for seed in seeds(12) {
        let rng = &mut rng(!seed);
        let write = |(model, style)| {
            let file = written_as(&model, style);
            (model, file, format!("{style:?}, seed {seed}"))
        };
        let files = cases(seed).into_iter().map(write).chain(lines(seed)).chain(switches(seed));
        for (model, mut file, context) in files {
            mutate(&mut file, &model, rng);
            let file = posed(file, model.variables.len(), rng);
            tried += 1;
            replaced += usize::from(functions_with_the_same_optimum(&file, &context) > 0);
        }
    }
    assert!(replaced > tried / 10 && replaced < tried * 9 / 10, "{replaced} of {tried}");
}
