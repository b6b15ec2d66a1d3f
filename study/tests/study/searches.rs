//! Records and comparisons of real searches.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use breakline_model::Formulation::{self, Inc, Log, Native, Zzi};
use breakline_model::{Function, Model, Surface, Triangulation, Variable};
use breakline_solver::{Event, Observer, Outcome, Settings, solve};
use breakline_study::{Comparison, Family, Recorder, Tree, generate};

use crate::tree_file::nodes;
use crate::{assert_near, formulations_of};

/// Without cuts, even these small models need a tree.
fn settings(formulation: Formulation) -> Settings {
    Settings {
        formulation,
        cuts: false,
        threads: Some(1),
        node_limit: Some(300),
        ..Settings::default()
    }
}

fn models() -> [Model; 3] {
    [
        Family::Transport { sources: 5, sinks: 5, segments: 6 },
        Family::Bivariate { sources: 3, sinks: 3, cells: 3 },
        Family::Share { attributes: 6, customers: 6, scenarios: 2, segments: 7 },
    ]
    .map(|family| generate(family, 2).unwrap())
}

fn record(model: &Model, settings: &Settings) -> (Outcome, Tree) {
    let file = tempfile::NamedTempFile::new().unwrap();
    let settings = Settings { record_nodes: true, ..settings.clone() };
    let mut recorder = Recorder::new("model", model, &settings);
    recorder.stream_to(file.path()).unwrap();
    recorder.keep(usize::MAX);
    let outcome = solve(model, &settings, &mut recorder).unwrap();
    let tree = recorder.finish(&outcome).unwrap();
    assert_eq!(Tree::open(file.path()).unwrap(), tree);
    (outcome, tree)
}

#[test]
#[ignore = "slow unless optimised"]
fn a_saved_tree_is_the_search_that_runs_unrecorded() {
    for model in models() {
        for (formulation, threads) in formulations_of(&model).map(|f| (f, 1)).chain([(Native, 2)]) {
            let settings = Settings { threads: Some(threads), ..settings(formulation) };
            let (outcome, tree) = record(&model, &settings);
            let plain =
                solve(&model, &settings, &mut |_: &Event| ControlFlow::Continue(())).unwrap();
            let key = |of: &Outcome| (of.nodes, of.iterations, of.objective, of.bound);
            assert_eq!(key(&outcome), key(&plain), "{} as {formulation}", model.name);
            assert_eq!(nodes(&tree).len() as u64, outcome.nodes, "{} as {formulation}", model.name);
            assert_eq!(tree.summary().bound, outcome.bound);
        }
    }
}

#[test]
#[ignore = "slow unless optimised"]
fn every_branch_of_a_real_search_is_traced_to_its_function_and_shrinks_it() {
    let mut kinds = BTreeSet::new();
    for model in models() {
        for (formulation, tailored) in
            formulations_of(&model).map(|f| (f, true)).chain([(Zzi, false)])
        {
            let settings = Settings { zigzag_branching: tailored, ..settings(formulation) };
            let (_, mut tree) = record(&model, &settings);
            tree.measure().unwrap();
            let children: Vec<_> = nodes(&tree).into_iter().filter(|n| n["depth"] != 0).collect();
            for node in children {
                let metric = |name: &str| node["metrics"][name].as_f64().expect("a measured node");
                let slack = 1e-9 * metric("root_volume");
                assert!(metric("volume") <= metric("parent_volume") + slack, "{node}");
                assert!(metric("parent_volume") <= metric("root_volume") + slack, "{node}");
                kinds.insert(node["branch"]["kind"].as_str().unwrap().to_owned());
            }
        }
    }
    assert_eq!(Vec::from_iter(kinds), ["box", "integer", "interval", "members", "segments"]);
}

#[test]
#[ignore = "slow unless optimised"]
fn a_search_that_is_repeated_natively_is_recorded_with_both_its_trees() {
    // A spike 2e-8 wide beside a whole number is within the tolerance of a formulation's rows.
    let mut model = generate(Family::Transport { sources: 4, sinks: 4, segments: 4 }, 2).unwrap();
    let [x, z] = ["x", "z"].map(|name| model.add_variable(Variable::free(name)));
    let n = model.add_variable(Variable::integer("n", 0.0, 8.0));
    let axes = [vec![0.0, 1.0], vec![0.0, 7.0, 7.0 + 1e-8, 7.0 + 2e-8, 8.0]];
    let surface = Surface::new(axes, [0.0, 1.0, 9.0, 0.0, 0.0].repeat(2), Triangulation::K1);
    model.functions.push(Function::surface("spike", [x, n], z, surface.unwrap()));
    model.objective.terms.push((z, -100.0));
    let (outcome, mut tree) =
        record(&model, &Settings { node_limit: None, ..settings(Formulation::Cc) });
    tree.measure().unwrap();
    assert_eq!(outcome.values.unwrap()[z.index()], 1.0);
    let ids = nodes(&tree).into_iter().filter_map(|node| node["branch"]["function"].as_u64());
    let searches = BTreeSet::from_iter(ids.map(|id| id as usize / model.functions.len()));
    assert_eq!(Vec::from_iter(searches), [0, 1]);
}

#[test]
fn the_nodes_alone_prove_the_final_bound() {
    for model in models() {
        let file = tempfile::NamedTempFile::new().unwrap();
        let settings = Settings { record_nodes: true, node_limit: Some(8), ..settings(Native) };
        let mut recorder = Recorder::new("model", &model, &settings);
        recorder.stream_to(file.path()).unwrap();
        let mut nodes_only = |event: &Event| match event {
            Event::Progress(_) => ControlFlow::Continue(()),
            _ => recorder.on_event(event),
        };
        let outcome = solve(&model, &settings, &mut nodes_only).unwrap();
        recorder.finish(&outcome).unwrap();
        let text = std::fs::read_to_string(file.path()).unwrap();
        let killed = &text[..text.rfind("{\"type\":\"end\"").unwrap()];
        let derived = Tree::read(killed.as_bytes(), "killed").unwrap().summary().bound.unwrap();
        let bound = outcome.bound.unwrap();
        assert_near(derived, bound, 2e-4 * bound.abs(), &model.name);
    }
}

#[test]
fn standings_count_wins_failures_and_refusals() {
    let mut comparison = Comparison::default();
    for model in &models()[..2] {
        for (formulation, node_limit) in [(Native, None), (Inc, None), (Log, Some(1))] {
            let settings = Settings { node_limit, ..settings(formulation) };
            comparison.run(&model.name, model, &settings).unwrap();
        }
    }
    let [native, inc, log] = &comparison.standings()[..] else { panic!("three settings ran") };
    assert_eq!((native.failures, inc.failures, log.failures), (0, 1, 2));
    assert_eq!((native.wins + inc.wins, log.wins), (2, 0));
    let runs = comparison.runs();
    let (first, second) = (runs[0].seconds, runs[3].seconds);
    assert_near(native.mean.unwrap(), (first + second) / 2.0, 1e-12, "mean");
    assert_near(
        native.deviation.unwrap(),
        (first - second).abs() / 2f64.sqrt(),
        1e-12,
        "deviation",
    );
    assert_eq!((inc.mean, inc.deviation), (Some(runs[1].seconds), None));
    assert!(
        comparison.to_string().contains("inc, no cuts was not run on bivariate: function 'f0_0'")
    );
}
