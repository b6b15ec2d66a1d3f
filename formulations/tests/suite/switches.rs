//! Switched functions, against the best of the models in which every switch is decided.

use breakline_formulations::{formulate, unswitch};
use breakline_model::{
    Curve, FEASIBILITY, Formulation, Function, Model, Row, Sense, Var, Variable, check,
};
use breakline_solver::{Settings, Status};
use rand::Rng;

use crate::sample::{is_small, seeds};
use crate::solving::*;
use crate::support::*;

/// Three switched functions of their own inputs, two of which may share a switch. Their domains
/// lie on either side of zero or around it. With `rays`, only rows limit a curve's input.
fn switched_model(seed: u64, inputs: usize, rays: bool) -> Model {
    let rng = &mut rng(seed);
    let mut model = Model::default();
    let switches = ["a", "b", "c"].map(|name| model.add_variable(Variable::integer(name, 0., 1.)));
    let mut demand = Vec::new();
    for k in 0..3 {
        let [x, y, z] =
            ["x", "y", "z"].map(|name| model.add_variable(Variable::free(format!("{name}{k}"))));
        let (name, segments) = (format!("f{k}"), rng.random_range(1..6));
        let function = if inputs == 2 && k != 1 {
            Function::surface(name, [x, y], z, random_surface(rng, [segments, 2]))
        } else {
            let curve = random_jumps(rng, segments);
            let shift = f64::from(rng.random_range(-1..=1)) * 6.0;
            let xs = curve.breakpoints().iter().map(|x| x + shift).collect();
            let [before, after] = [(); 2]
                .map(|()| (rays && rng.random()).then(|| f64::from(rng.random_range(-2..=2))));
            let curve = Curve::with_rays(xs, curve.values().to_vec(), before, after);
            Function::curve(name, x, z, curve.unwrap())
        };
        model.rows.push(Row::new(format!("box{k}"), vec![(x, 1.0)], -30.0, 30.0));
        demand.extend(function.inputs().iter().map(|&input| (input, 1.0)));
        let when = Some(switches[if rng.random_bool(0.2) { 0 } else { k }]);
        let priced = function.variables().chain([switches[k]]);
        model.objective.terms.extend(priced.map(|var| (var, rng.random_range(-3.0..3.0))));
        model.functions.push(Function { when, ..function });
    }
    let least = f64::from(rng.random_range(-6..8));
    model.rows.push(Row::new("demand", demand, least, least + 2.0));
    model.objective.sense = [Sense::Minimize, Sense::Maximize][seed as usize % 2];
    model
}

/// The best optimum over the settings of the three switches, from models without any.
fn enumerated(model: &Model) -> Option<f64> {
    let optimum = |setting: usize| {
        let mut decided = Model { functions: Vec::new(), ..model.clone() };
        let mut fix = |var: Var, value: f64| {
            let variable = &mut decided.variables[var.index()];
            (variable.lower, variable.upper) = (value, value);
        };
        (0..3).for_each(|k| fix(Var::new(k), (setting >> k & 1) as f64));
        let is_on = |function: &&Function| setting >> function.when.unwrap().index() & 1 == 1;
        let (on, off): (Vec<_>, Vec<_>) = model.functions.iter().partition(is_on);
        off.iter().flat_map(|function| function.variables()).for_each(|var| fix(var, 0.0));
        decided.functions = on.iter().map(|&f| Function { when: None, ..f.clone() }).collect();
        solve(&decided, &as_written()).objective
    };
    let sign = model.objective.sense.sign();
    (0..8).filter_map(optimum).min_by(|a, b| (sign * a).total_cmp(&(sign * b)))
}

#[test]
fn every_formulation_agrees_with_enumeration_and_accepts_its_own_start() {
    let (mut off, mut on) = (0, 0);
    for seed in seeds(90) {
        let (inputs, rays) = [(1, false), (2, false), (1, true)][seed as usize / 2 % 3];
        let model = switched_model(seed, inputs, rays);
        let expected = enumerated(&model);
        let named = formulations(inputs).filter(|&named| !rays || named == Formulation::Sos2);
        for formulation in named.chain([Formulation::Native]) {
            let context = format!("{formulation}, seed {seed}");
            let outcome = solve(&model, &Settings { formulation, detect: true, ..as_written() });
            let Some(expected) = expected else {
                assert_eq!(outcome.status, Status::Infeasible, "{context}");
                continue;
            };
            assert_eq!(outcome.status, Status::Optimal, "{context}");
            assert!((outcome.objective.unwrap() - expected).abs() < 1e-4, "{context}");

            let values = outcome.values.unwrap();
            let formulated = formulate(&model, formulation).unwrap();
            let (written, start) = match unswitch(&formulated.model) {
                Some(plain) => (plain.model.clone(), plain.extend_start(&values)),
                None => (formulated.model.clone(), formulated.extend_start(&values)),
            };
            assert_eq!(check(&written, &start, 10.0 * FEASIBILITY), [], "{context}");
            *(if values[0] > 0.5 { &mut on } else { &mut off }) += 1;
        }
    }
    assert!(is_small() || (on > 100 && off > 100), "{on} on, {off} off");
}

/// The perspective form is the hull of the graph and the origin, so no objective finds a gap.
#[test]
fn the_relaxation_of_one_switched_function_is_exact() {
    for seed in 0..24 {
        let inputs = 1 + seed as usize / 2 % 2;
        let mut model = switched_model(seed, inputs, false);
        model.rows.clear();
        model.functions.truncate(1);
        let own: Vec<Var> = model.functions[0].variables().collect();
        model.objective.terms.retain(|term| own.contains(&term.0));
        let expected = enumerated(&model).unwrap();
        for formulation in formulations(inputs).chain([Formulation::Native]) {
            let relaxed = solve(&model, &Settings { formulation, relax: true, ..as_written() });
            let bound = relaxed.objective.unwrap();
            assert!((bound - expected).abs() < 1e-6, "{formulation}, seed {seed}: {bound}");
        }
    }
}

#[test]
fn a_switch_may_be_its_functions_own_input() {
    let mut model = curve_model(Curve::new(vec![0.5, 2.0], vec![4.0, 1.0]).unwrap());
    let [x, z] = [0, 1].map(Var::new);
    model.variables[0] = Variable::integer("x", 0.0, 1.0);
    model.functions[0].when = Some(x);
    for (cost, expected) in [(1.0, 0.0), (-1.0, -3.0)] {
        model.objective.terms = vec![(z, cost)];
        for &formulation in Formulation::ALL {
            let outcome = solve(&model, &Settings { formulation, ..as_written() });
            assert!((outcome.objective.unwrap() - expected).abs() < 1e-6, "{formulation}");
        }
    }
}
