//! What `breakline solve` reports.

use serde_json::{Value, json};

use crate::support::{EXAMPLES, Folder, assert_close, assert_optimal, wavy};

#[test]
fn the_examples_are_solved_under_every_switch() {
    let folder = Folder::new();
    let switches = ["", "--no-detect", "--no-cuts", "--no-presolve", "--threads 2 --seed 7"];
    for (file, optimum) in EXAMPLES {
        for switch in switches {
            assert_optimal(&folder.solve(&format!("{file} {switch}")), optimum);
        }
    }
}

#[test]
fn the_json_answer_keeps_the_keys_of_version_1() {
    let folder = Folder::new();
    let answer = folder.solve("advertising.lp --no-detect");
    let fixture: Value = serde_json::from_str(include_str!("answer_v1.json")).unwrap();
    for (key, expected) in fixture.as_object().unwrap() {
        match key.as_str() {
            "nodes" | "iterations" => assert!(answer[key].is_u64(), "{key}"),
            "seconds" | "gap" => assert!(answer[key].as_f64().unwrap() >= 0.0, "{key}"),
            "objective" | "bound" => assert!((answer[key].as_f64().unwrap() - 66.0).abs() < 0.01),
            "values" => {
                let names = |values: &Value| values.as_object().unwrap().keys().cloned().collect();
                let names: [Vec<String>; 2] = [names(&answer[key]), names(expected)];
                assert_eq!(names[0], names[1]);
            }
            _ => assert_eq!(&answer[key], expected),
        }
    }
    folder.write("answer.json", fixture.to_string());
    folder.run("check advertising.lp answer.json").succeeded();
}

#[test]
fn detected_functions_are_counted_and_their_columns_restored() {
    let folder = Folder::new();
    let answer = folder.solve("purchasing.mps --solution best.sol");
    assert_eq!(answer["functions"], 2);
    assert_eq!(answer["values"].as_object().unwrap().len(), 12);
    assert!(folder.run("check purchasing.mps best.sol").succeeded().stderr.is_empty());
    assert_eq!(folder.solve("purchasing.mps --no-detect")["functions"], 0);
}

#[test]
fn a_named_formulation_is_solved_as_a_mip_and_adds_no_values() {
    let folder = Folder::new();
    for options in ["zzi", "zzi --branching plain", "LOG", "mc", "sos2"] {
        let answer = folder.solve(&format!("shipping.json --formulation {options}"));
        assert_optimal(&answer, EXAMPLES[0].1);
        assert_eq!(answer["functions"], 0);
        assert_eq!(answer["values"].as_object().unwrap().len(), 10);
    }
    assert_eq!(folder.solve("purchasing.mps --formulation zzi")["functions"], 0);
}

#[test]
fn the_relaxation_is_that_of_the_hulls() {
    // The concave envelopes rise by 44/30 and 35/25 a unit, and the budget is 30 + 20.
    let answer = Folder::new().solve("advertising.lp --relax");
    assert_optimal(&answer, 72.0);
    assert_close(answer["bound"].as_f64().unwrap(), 72.0);
}

#[test]
fn a_flag_overrides_the_sense() {
    let folder = Folder::new();
    assert_optimal(&folder.solve("advertising.lp --minimize"), 0.0);
    assert_optimal(&folder.solve("purchasing.mps --maximize"), 620.0);
}

#[test]
fn infeasible_and_unbounded_are_answers() {
    let folder = Folder::new();
    folder.write("none.lp", "min\n x\nst\n c: x <= -1\nend\n");
    folder.write("ray.lp", "max\n x\nst\n c: x >= 1\nend\n");
    let answer = folder.solve("none.lp");
    let head = ["status", "objective", "gap", "values"].map(|key| answer[key].clone());
    assert_eq!(head, [json!("infeasible"), Value::Null, Value::Null, json!({})]);
    let answer = folder.solve("ray.lp");
    assert_eq!((&answer["status"], &answer["bound"]), (&json!("unbounded"), &Value::Null));
}

#[test]
fn the_answer_and_the_log_use_separate_streams() {
    let folder = Folder::new();
    let run = folder.run("solve purchasing.mps").succeeded();
    assert!(run.stdout.starts_with("status      optimal\nobjective   570\n"), "{}", run.stdout);
    assert!(run.stdout.contains("\nBUYB        50\n"), "{}", run.stdout);
    assert!(run.stderr.starts_with("purchasing.mps: 12 variables, 4 integers"), "{}", run.stderr);
    assert!(run.stderr.contains("\n* "), "{}", run.stderr);
    assert_eq!(folder.run("solve purchasing.mps --quiet").succeeded().stderr, "");
}

#[test]
fn quiet_keeps_the_warnings() {
    let folder = Folder::new();
    folder.write("open.lp", "min\n x\nst\n c: x >= 1\n");
    assert!(folder.run("solve open.lp --quiet").succeeded().stderr.starts_with("warning: open.lp"));
}

#[test]
fn names_are_escaped_in_json() {
    let folder = Folder::new();
    let name = "a \"b\" \\ é";
    let model = json!({"version": 1, "variables": [{"name": name, "lower": 2, "upper": 2}]});
    folder.write("model.json", model.to_string());
    assert_eq!(folder.solve("model.json")["values"][name], 2.0);
}

#[test]
fn the_same_input_gives_the_same_answer() {
    let folder = Folder::with(&wavy(30));
    for options in ["--threads 1", "--threads 2", "--threads 3 --seed 5 --formulation zzi"] {
        let [first, second] = [(); 2].map(|()| {
            let mut answer = folder.solve(&format!("model.json --node-limit 5000 {options}"));
            answer["seconds"].take();
            answer
        });
        assert!(first["nodes"].as_u64().unwrap() > 1);
        assert_eq!(first, second);
    }
}

#[test]
fn help_has_examples_and_completions_know_the_flags() {
    let folder = Folder::new();
    for (command, verb) in
        [("", "Solves"), ("solve", "Solve"), ("convert", "Write"), ("check", "Judge")]
    {
        let help = folder.run(&format!("{command} --help")).succeeded().stdout;
        assert!(help.starts_with(verb) && help.contains("Example"), "{help}");
    }
    for shell in ["bash", "zsh", "fish"] {
        let script = folder.run(&format!("completions {shell}")).succeeded().stdout;
        assert!(script.contains("time-limit") && script.contains("logib"), "{shell}");
    }
}
