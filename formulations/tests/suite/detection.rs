//! What detection finds, compared with the functions that were written.

use breakline_formulations::{Detected, detect, formulate};
use breakline_model::{Curve, Formulation, Model, Row, Shape, Var, Variable, check};

use crate::sample::seeds;
use crate::support::*;
use crate::writing::{on_graph, samples, surface_model};

const X: usize = 0;
const Z: usize = 1;

fn written(model: &Model, formulation: Formulation) -> Model {
    formulate(model, formulation).unwrap().model
}

/// Checks that `point`, on the variables of `original`, is feasible in the detected model, that it
/// restores to a solution of `file`, and that the same inputs with another output are not feasible.
pub fn assert_allows(original: &Model, point: &[f64], file: &Model, detected: &Detected) {
    let place =
        |variable: &Variable| original.variables.iter().position(|own| own.name == variable.name);
    let values = |point: &[f64]| -> Vec<f64> {
        detected.model.variables.iter().map(|variable| point[place(variable).unwrap()]).collect()
    };
    assert_eq!(check(&detected.model, &values(point), 1e-9), []);
    assert_eq!(check(file, &detected.restore(&values(point)), 1e-8), []);
    let mut off = point.to_vec();
    off[point.len() - 1] += 0.3;
    assert_ne!(check(&detected.model, &values(&off), 1e-9), []);
}

#[test]
fn every_formulation_is_found_again_also_in_disguise() {
    for (seed, model) in seeds(90).zip(samples(90)) {
        for formulation in formulations(model.functions[0].inputs().len()) {
            let plain = written(&model, formulation);
            for file in [disguised(&plain, model.variables.len(), &mut rng(seed)), plain] {
                let context = format!("{formulation} of {:?}", model.functions[0].shape);
                let detected = detect(&file).expect(&context);
                let lean = &detected.model;
                let sizes =
                    [lean.variables.len(), lean.rows.len(), lean.sets.len(), lean.functions.len()];
                assert_eq!(sizes, [model.variables.len(), 0, 0, 1], "{context}");
                assert_eq!(lean.variable(lean.functions[0].output).name, "z", "{context}");
                on_graph(&model)
                    .iter()
                    .for_each(|point| assert_allows(&model, point, &file, &detected));
            }
        }
    }
}

#[test]
#[ignore = "slow unless optimised"]
fn large_functions_are_found_within_the_linear_budget() {
    let curve = curve_model(random_curve(&mut rng(0), 3000));
    let grid = surface_model(random_surface(&mut rng(3), [40, 33]));
    for model in [curve, grid] {
        for formulation in formulations(model.functions[0].inputs().len()) {
            let file = disguised(&written(&model, formulation), 3, &mut rng(0));
            assert_eq!(
                detect(&file).map(|found| found.model.variables.len()),
                Some(model.variables.len()),
                "{formulation}"
            );
        }
    }
}

fn concave() -> Model {
    curve_model(Curve::new(vec![0.0, 1.0, 2.0, 3.0, 4.0], vec![0.0, 4.0, 7.0, 9.0, 10.0]).unwrap())
}

/// The position of the row that defines a variable, and that row's other terms negated.
fn definition(file: &Model, var: usize) -> (usize, Vec<(Var, f64)>) {
    let row = file.rows.iter().position(|row| row.terms[0].0 == Var::new(var)).unwrap();
    (row, file.rows[row].terms[1..].iter().map(|&(var, a)| (var, -a)).collect())
}

fn outputs_at(model: &Model, x: f64) -> Vec<f64> {
    let value = |function: &breakline_model::Function| match &function.shape {
        Shape::Curve(input, curve) if input.index() == X => curve.evaluate(x),
        shape => panic!("{shape:?} is no curve over x"),
    };
    model.functions.iter().map(value).collect()
}

#[test]
fn an_output_may_be_folded_bounded_on_one_side_or_one_of_several() {
    for formulation in formulations(1) {
        let mut file = written(&concave(), formulation);
        let (row, terms) = definition(&file, Z);
        file.rows[row].upper = f64::INFINITY;
        file.objective.terms = terms.iter().map(|&(var, a)| (var, 2.0 * a)).collect();
        file.rows.push(Row::new("cap", terms, f64::NEG_INFINITY, 8.0));
        let detected = detect(&file).unwrap();
        assert_eq!(outputs_at(&detected.model, 1.5), [5.5, 5.5, 11.0], "{formulation}");
        let values = [1.5, 6.0, 5.5, 5.5, 11.0];
        assert_eq!(check(&detected.model, &values, 0.0), []);
        assert_eq!(check(&detected.model, &[1.5, 5.0, 5.5, 5.5, 11.0], 0.0).len(), 1);
        assert_eq!(check(&detected.model, &[3.0, 9.0, 9.0, 9.0, 18.0], 0.0).len(), 1);
        let restored = detected.restore(&values);
        assert_eq!(check(&file, &restored, 1e-12), []);
        assert_eq!(file.objective.value(&restored), detected.model.objective.value(&values));
        assert_eq!(detected.map_start(&restored), values);
    }
}

#[test]
fn an_input_substituted_into_several_rows_is_one_variable() {
    for formulation in formulations(1) {
        let mut file = written(&concave(), formulation);
        let (row, terms) = definition(&file, X);
        file.rows[row] = Row::new("least", terms.clone(), 1.0, f64::INFINITY);
        file.rows.push(Row::new(
            "most",
            terms.iter().map(|&(var, a)| (var, 3.0 * a)).collect(),
            0.0,
            9.0,
        ));
        // Make the output rise and fall, so that it cannot serve as the input.
        let (output, _) = definition(&file, Z);
        let mix =
            |var: Var| terms.iter().find(|term| term.0 == var).map_or(0.0, |term| 2.5 * term.1);
        file.rows[output].terms.iter_mut().for_each(|term| term.1 += mix(term.0));
        let model = detect(&file).unwrap().model;
        assert_eq!(
            (model.functions.len(), model.variables.len(), model.rows.len()),
            (1, 3, 2),
            "{formulation}"
        );
    }
}

#[test]
fn a_closed_loop_gets_a_parameter_as_its_input() {
    let mut file = written(&concave(), Formulation::Zzi);
    for (var, values) in [(X, [1.0, 0.0, -1.0, 0.0, 1.0]), (Z, [0.0, 1.0, 0.0, -1.0, 0.0])] {
        let (row, _) = definition(&file, var);
        file.rows[row].terms.truncate(1);
        file.rows[row].terms.extend((2..).map(Var::new).zip(values.map(|value| -value)));
    }
    let detected = detect(&file).unwrap();
    assert_eq!(
        detected.summary(),
        "detected 2 functions in place of 7 columns and 5 rows (1 logarithmic or zig-zag)"
    );
    assert!(detected.model.functions.iter().all(|function| function.inputs() == [Var::new(2)]));
    assert_eq!(check(&file, &detected.restore(&[-0.5, -0.5, 2.5]), 1e-12), []);
}

#[test]
fn a_code_that_is_used_elsewhere_or_not_integer_is_left_alone() {
    for formulation in [Formulation::Log, Formulation::Zzi, Formulation::Zzb, Formulation::DLog] {
        let formulated = formulate(&concave(), formulation).unwrap();
        let digit = formulated.parts[0].integers[0];
        let changes: [fn(&mut Model, Var); 3] = [
            |file, digit| file.objective.terms.push((digit, 1.0)),
            |file, digit| file.variables[digit.index()].integer = false,
            |file, digit| {
                file.rows.push(Row::new("", vec![(digit, 1.0), (Var::new(X), 1.0)], 0.0, 3.0))
            },
        ];
        for change in changes {
            let mut file = formulated.model.clone();
            change(&mut file, digit);
            assert!(detect(&file).is_none(), "{formulation}");
        }
    }
}

#[test]
fn a_missing_segment_becomes_a_gap_in_the_domain() {
    let mut file = written(&concave(), Formulation::Mc);
    // The second segment shrinks to its left end.
    let row = file.rows.iter_mut().find(|row| row.terms.contains(&(Var::new(3), -2.0))).unwrap();
    row.terms[1].1 = -1.0;
    let model = detect(&file).unwrap().model;
    let allowed =
        |x, z| (0..=12).any(|t| check(&model, &[x, z, f64::from(t) / 4.0], 1e-9).is_empty());
    assert!(allowed(0.5, 2.0) && allowed(1.0, 4.0) && allowed(2.0, 7.0) && allowed(3.5, 9.5));
    assert!(!allowed(1.5, 5.5));
}

#[test]
fn two_outputs_that_jump_together_are_left_alone() {
    let curve = Curve::new(vec![0.0, 1.0, 1.0, 2.0], vec![0.0, 2.0, 1.0, 3.5]).unwrap();
    for formulation in formulations(1) {
        let mut file = written(&curve_model(curve.clone()), formulation);
        let (row, _) = definition(&file, Z);
        let mut second = file.rows[row].clone();
        second.terms[0].0 = file.add_variable(Variable::free("other"));
        file.rows.push(second);
        assert!(detect(&file).is_none(), "{formulation}");
    }
}

#[test]
fn fixed_charges_and_plain_choices_are_not_functions() {
    let mut model = Model::default();
    let binaries = [0; 3].map(|_| model.add_variable(Variable::integer("", 0.0, 1.0)));
    let flows = [0; 3].map(|_| model.add_variable(Variable::continuous("", 0.0, f64::INFINITY)));
    model.rows.push(Row::new("", binaries.map(|binary| (binary, 1.0)).to_vec(), 1.0, 1.0));
    model.rows.push(Row::new("", flows.map(|flow| (flow, 1.0)).to_vec(), 4.0, 4.0));
    for (k, (binary, flow)) in (1..).map(f64::from).zip(binaries.into_iter().zip(flows)) {
        model.rows.push(Row::new("", vec![(flow, 1.0), (binary, -5.0)], f64::NEG_INFINITY, 0.0));
        model.objective.terms.extend([(binary, 10.0 * k), (flow, 1.0 / k)]);
    }
    assert!(detect(&model).is_none());
}

/// The concave function as `dlog` writes it, without the code: two weights per segment.
fn disaggregated() -> (Model, Vec<Vec<(Var, f64)>>) {
    let mut file = written(&concave(), Formulation::DLog);
    file.variables.retain(|variable| !variable.integer);
    file.rows.truncate(3);
    let pairs = file.rows[0].terms.chunks(2).map(<[_]>::to_vec).collect();
    (file, pairs)
}

/// Adds a binary that equals `terms`.
fn equate_to_binary(file: &mut Model, mut terms: Vec<(Var, f64)>) -> Var {
    let binary = file.add_variable(Variable::integer("y", 0.0, 1.0));
    terms.push((binary, -1.0));
    file.rows.push(Row::new("", terms, 0.0, 0.0));
    binary
}

#[track_caller]
fn assert_is_concave(file: &Model, kind: &str) {
    let detected = detect(file).unwrap();
    assert!(detected.summary().contains(kind), "{}", detected.summary());
    on_graph(&concave()).iter().for_each(|point| assert_allows(&concave(), point, file, &detected));
}

#[test]
fn weights_that_sum_to_their_segments_binary_are_found() {
    let (mut file, pairs) = disaggregated();
    let binaries = pairs.into_iter().map(|pair| (equate_to_binary(&mut file, pair), 1.0)).collect();
    file.rows.push(Row::new("", binaries, 1.0, 1.0));
    file.rows.remove(0);
    assert_is_concave(&disguised(&file, 2, &mut rng(0)), "disaggregated");
}

#[test]
fn a_code_written_as_equations_is_found() {
    let (mut file, pairs) = disaggregated();
    for segments in [[1, 3], [2, 3]] {
        equate_to_binary(&mut file, segments.map(|segment| pairs[segment].clone()).concat());
    }
    assert_is_concave(&disguised(&file, 2, &mut rng(0)), "logarithmic");
}

#[test]
fn weights_that_sum_to_a_switch_are_found() {
    let mut file = written(&concave(), Formulation::Sos2);
    let weights = file.rows.remove(0).terms;
    let switch = equate_to_binary(&mut file, weights);
    file.objective.terms.push((switch, 3.0));
    let detected = detect(&file).unwrap();
    for (values, on) in [([0.0, 0.0, 0.0], 0.0), ([0.0, 0.0, 1.0], 1.0), ([2.5, 8.0, 1.0], 1.0)] {
        assert_eq!(check(&detected.model, &values, 0.0), []);
        let restored = detected.restore(&values);
        assert_eq!((check(&file, &restored, 0.0), restored[switch.index()]), (vec![], on));
    }
    assert_ne!(check(&detected.model, &[2.5, 8.0, 0.0], 1e-6), []);
}

#[test]
fn a_cost_on_a_segments_binary_becomes_a_jump() {
    for (formulation, position) in [(Formulation::Mc, 3), (Formulation::Inc, 2)] {
        let formulated = formulate(&concave(), formulation).unwrap();
        let (mut file, last) = (formulated.model, formulated.parts[0].integers[position]);
        file.objective.terms.push((last, 5.0));
        let detected = detect(&file).unwrap();
        assert_eq!(outputs_at(&detected.model, 2.5), [8.0, 0.0]);
        assert_eq!(outputs_at(&detected.model, 3.5), [9.5, 5.0]);
        for cost in [0.0, 5.0] {
            let restored = detected.restore(&[3.0, 9.0, cost]);
            assert_eq!(
                (check(&file, &restored, 0.0), file.objective.value(&restored)),
                (vec![], cost)
            );
        }
    }
}

#[test]
fn rounded_intercepts_leave_no_jumps() {
    let values = vec![0.1, 1.0 / 3.0, 5.0 / 7.0, -2.0 / 9.0];
    let model = curve_model(Curve::new(vec![0.3, 1.0, 1.9, 3.2], values).unwrap());
    let mut file = written(&model, Formulation::Mc);
    let (row, _) = definition(&file, Z);
    file.rows[row].terms.iter_mut().for_each(|term| term.1 = (term.1 * 1e10).round() / 1e10);
    let detected = detect(&file).unwrap();
    let Shape::Curve(_, curve) = &detected.model.functions[0].shape else { panic!("not a curve") };
    assert_eq!(curve.breakpoints(), [0.3, 1.0, 1.9, 3.2]);
}

#[test]
fn a_small_jump_between_large_values_is_kept() {
    let curve = Curve::new(vec![0.0, 1.0, 1.0, 2.0], vec![0.0, 1e6, 1e6 + 1e-4, 0.0]).unwrap();
    let detected = detect(&written(&curve_model(curve.clone()), Formulation::DLog)).unwrap();
    assert_eq!(detected.model.functions[0].shape, Shape::Curve(Var::new(X), curve.into()));
}
