//! Switched curves and grids in every export and study tool.

use breakline::{Curve, Expression, Formulation, Model, Surface, linspace};
use serde_json::Value;

use crate::support::{Folder, assert_optimal};

/// Engines that cannot idle, of which some must be off, and with `has_grid` a plant of two fuels.
fn engines(has_grid: bool) -> Model {
    let mut model = Model::new();
    let (mut cost, mut power) = (Expression::default(), Expression::default());
    for k in 0..4 {
        let (x, on) = (model.variable(format!("x{k}"), 0..), model.binary(format!("on{k}")));
        let fuel = |x: f64| 2.0 + x + (x * (1.5 + f64::from(k))).sin();
        let engine = Curve::sample(linspace(2.0, 6.0, 6), fuel).named(format!("engine{k}"));
        cost += model.curve(x, engine.when(on)).unwrap();
        power += x;
    }
    if has_grid {
        let ([gas, oil], lit) =
            (["gas", "oil"].map(|it| model.variable(it, 0..)), model.binary("lit"));
        let fuel = |x: f64, y: f64| 0.8 * (x + y) + (x * y).sin();
        let plant = Surface::sample(linspace(1.0, 3.0, 4), linspace(0.5, 2.0, 3), fuel);
        cost += model.surface(gas, oil, plant.named("plant").when(lit)).unwrap();
        power += gas + oil;
    }
    model.constrain(power.equals(8.3)).unwrap();
    model.minimize(cost).unwrap();
    model
}

fn formulations(has_grid: bool) -> impl Iterator<Item = Formulation> {
    Formulation::ALL.iter().copied().filter(move |&it| !has_grid || it != Formulation::Inc)
}

#[test]
fn every_export_has_the_same_optimum() {
    for has_grid in [false, true] {
        let folder = Folder::with(&engines(has_grid));
        let answer = folder.solve("model.json --gap 0 --solution best.sol");
        assert!((0..4).any(|k| answer["values"][format!("on{k}")] == 0.0));
        folder.run("check model.json best.sol").succeeded();
        let named = formulations(has_grid).filter(|&it| !has_grid || it != Formulation::Native);
        let vendors = ["gurobi", "cplex", "xpress"];
        let flags = named.map(|it| format!("--formulation {it}"));
        let flags = flags.chain(vendors.map(|it| format!("--vendor {it}")));
        for flag in flags {
            for file in ["out.mps", "out.lp"] {
                folder.run(&format!("convert model.json {file} {flag}")).succeeded();
                let again = folder.solve(&format!("{file} --gap 0"));
                assert_optimal(&again, answer["objective"].as_f64().unwrap());
            }
        }
    }
}

#[test]
fn a_study_measures_the_function_while_it_is_on() {
    let folder = Folder::with(&engines(true));
    let mut plain: Value = serde_json::from_str(&folder.read("model.json")).unwrap();
    for function in plain["functions"].as_array_mut().unwrap() {
        function.as_object_mut().unwrap().remove("when").unwrap();
    }
    folder.write("plain.json", plain.to_string());
    for (function, switch, has_grid) in [("engine1", "on1", false), ("plant", "lit", true)] {
        for formulation in formulations(has_grid) {
            let flags = format!("--function {function} --formulation {formulation} --json");
            let [switched, plain] = ["model.json", "plain.json"]
                .map(|file| folder.run(&format!("study branching {file} {flags}")).answer());
            assert_eq!((&switched["when"], plain.get("when")), (&switch.into(), None));
            assert_eq!(switched["branches"], plain["branches"], "{flags}");
        }
    }
    let table = folder.run("study branching model.json --formulation log").succeeded().stdout;
    assert!(table.starts_with("engine0 while on0 = 1 as log"), "{table}");
}

#[test]
fn searches_are_recorded_measured_and_compared() {
    let folder = Folder::with(&engines(true));
    let optimum = folder.solve("model.json --gap 0")["objective"].as_f64().unwrap();
    let compared = folder.run("study compare model.json --gap 0 --cuts off --json").answer();
    let runs = compared["runs"].as_array().unwrap();
    assert!(runs.len() >= formulations(true).count());
    runs.iter().for_each(|run| assert_optimal(run, optimum));

    let record = "--tree t.jsonl --tree-metrics --report page.html";
    folder.solve(&format!("model.json --formulation log --no-cuts --no-presolve {record}"));
    let tree = folder.read("t.jsonl");
    assert!(tree.contains("\"when\":\"") && tree.contains("\"root_volume\""), "{tree}");
    assert!(folder.read("page.html").contains("switched off"));
    folder.run("study tree t.jsonl --report again.html").succeeded();
}
