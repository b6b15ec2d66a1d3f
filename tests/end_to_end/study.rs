//! The study commands, `generate`, and the same through the library.

use std::time::Duration;

use breakline::study::{self, Comparison, Family, FunctionStudy, Tree};
use breakline::{ErrorKind, Formulation, Model, Settings};
use serde_json::{Value, json};

use crate::support::{Folder, assert_close, endless};

fn transport() -> Model {
    study::generate(Family::Transport { sources: 5, sinks: 5, segments: 6 }, 1).unwrap()
}

fn records(folder: &Folder, name: &str, kind: &str) -> Vec<Value> {
    let text = folder.read(name);
    let all = text.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    all.filter(|record| record["type"] == kind).collect()
}

#[test]
fn branching_answers_in_json() {
    let folder = Folder::new();
    let answer = folder.run("study branching concave.json --formulation log --json").answer();
    assert_eq!((&answer["function"], &answer["formulation"]), (&json!("f"), &json!("log")));
    assert_eq!((&answer["volume"], answer["branches"].as_array().unwrap().len()), (&json!(5.0), 4));
    let down = json!({"on": "integer", "variable": 1, "side": "down", "bound": 0,
                      "volume": 4.5, "strengthened": 0.0});
    assert_eq!(answer["branches"][0], down);

    let deeper = "study branching concave.json --formulation native --after x>=1,x<=3 --json";
    let answer = folder.run(deeper).answer();
    assert_eq!((&answer["volume"], &answer["branches"][1]["bound"]), (&json!(0.5), &json!(2.0)));
}

#[test]
fn every_json_answer_has_a_version() {
    let folder = Folder::new();
    folder.solve("concave.json --tree t.jsonl");
    for call in ["branching concave.json --formulation log", "compare concave.json", "tree t.jsonl"]
    {
        assert_eq!(folder.run(&format!("study {call} --json")).answer()["version"], 1, "{call}");
    }
}

#[test]
fn branching_finds_a_function_behind_rows() {
    let folder = Folder::new();
    folder.run("convert concave.json rows.mps --formulation sos2").succeeded();
    let answer = folder.run("study branching rows.mps --formulation zzi --json").answer();
    assert_eq!(answer["volume"], 5.0);
}

#[test]
fn branching_refuses_what_it_cannot_study() {
    let folder = Folder::with(&endless());
    let run = |arguments: &str| folder.run(&format!("study branching {arguments}"));
    run("model.json --formulation zzi").refused(1, &["model.json", "no piecewise-linear function"]);
    run("concave.json --formulation zzi --function g").refused(1, &["no function named 'g'"]);
    run("concave.json --formulation zzi --after y9<=0").refused(1, &["no integer variable 9"]);
    run("concave.json --formulation zzi --after y1=0").refused(2, &["such as y1<=0"]);
    run("concave.json --formulation zzi --svg missing/f.svg").refused(1, &["missing/f.svg"]);
}

#[test]
fn a_table_that_would_take_hours_is_refused() {
    let folder = Folder::new();
    folder.run("generate transport --size 1 --segments 50000 long.json").succeeded();
    let call = "study branching long.json --formulation native";
    folder.run(call).refused(1, &["50001 points", "too many to measure"]);
    folder.run(&format!("{call} --after x<=0.0002")).succeeded();
}

#[test]
fn solve_writes_its_tree_in_every_format_and_searches_as_without() {
    let folder = Folder::with(&transport());
    let plain = folder.solve("model.json --no-cuts");
    let outputs = "--tree t.jsonl --tree t.dot --tree t.vbc --tree-metrics --report t.html";
    let answer = folder.solve(&format!("model.json --no-cuts {outputs}"));
    for key in ["nodes", "iterations", "bound", "values"] {
        assert_eq!(answer[key], plain[key]);
    }
    let nodes = records(&folder, "t.jsonl", "node");
    assert_eq!(answer["nodes"], nodes.len());
    assert!(nodes[1]["metrics"]["volume"].is_number());
    assert_eq!(records(&folder, "t.jsonl", "end")[0]["bound"], answer["bound"]);
    assert_eq!(folder.read("t.dot").matches("fillcolor").count(), nodes.len());
    assert_eq!(folder.read("t.vbc").matches(" N ").count(), nodes.len());

    let later =
        folder.run("study tree t.jsonl --json --report later.html --tree later.dot").answer();
    let summary = &later["trees"][0];
    assert_eq!((&summary["nodes"], &summary["bound"]), (&answer["nodes"], &answer["bound"]));
    // Only the solve has a solution to draw.
    let later = folder.read("later.html");
    assert!(folder.read("t.html").starts_with(later.split_once("<footer>").unwrap().0));
    assert!(folder.read("later.dot") == folder.read("t.dot"));
}

#[test]
fn a_killed_solve_leaves_a_readable_tree() {
    let folder = Folder::with(&endless());
    let mut child = folder.command("solve model.json --quiet --tree t.jsonl").spawn().unwrap();
    while folder.path("t.jsonl").metadata().map_or(0, |file| file.len()) < 10_000 {
        assert!(child.try_wait().unwrap().is_none(), "the solve ended early");
        std::thread::sleep(Duration::from_millis(5));
    }
    child.kill().unwrap();
    child.wait().unwrap();
    let summary = &folder.run("study tree t.jsonl --json --report t.html").answer()["trees"][0];
    assert_eq!(summary["status"], "unfinished");
    assert!(summary["nodes"].as_u64().unwrap() > 10);
}

#[test]
fn tree_files_that_cannot_be_used_are_refused() {
    let folder = Folder::with(&endless());
    folder.run("solve model.json --tree missing/t.jsonl").refused(1, &["missing/t.jsonl"]);
    folder.run("solve model.json --report missing/t.html").refused(1, &["missing/t.html"]);
    folder.run("study tree model.json").refused(1, &["model.json, line 1", "not a tree"]);
}

#[test]
#[ignore = "slow unless optimised"]
fn compare_runs_every_combination_and_ranks_them_over_files() {
    let folder = Folder::with(&transport());
    let choices = "--formulations native,inc,zzi --cuts on,off --gap 1e-7 --json";
    let answer = folder.run(&format!("study compare model.json shipping.json {choices}")).answer();
    let standings = answer["standings"].as_array().unwrap();
    assert_eq!(standings.len(), 8);
    assert_eq!(standings[7]["label"], "zzi, plain, no cuts");
    assert_eq!(standings.iter().map(|s| s["wins"].as_u64().unwrap()).sum::<u64>(), 2);
    assert_eq!(
        (&standings[2]["failures"], &answer["refused"][0]["label"]),
        (&json!(1), &json!("inc"))
    );
    let runs = answer["runs"].as_array().unwrap();
    for run in &runs[..8] {
        assert_close(run["objective"].as_f64().unwrap(), runs[0]["objective"].as_f64().unwrap());
    }
}

#[test]
fn generate_writes_each_family_as_the_library_draws_it() {
    let folder = Folder::with(&transport());
    folder.run("generate transport --size 5 --segments 6 drawn.json").succeeded();
    assert!(folder.read("drawn.json") == folder.read("model.json"));
    for family in
        ["bivariate --size 2 --cells 3", "share --attributes 3 --customers 2 --scenarios 2"]
    {
        let optimum = |file: &str| {
            folder.run(&format!("generate {family} --seed 4 {file}")).succeeded();
            folder.solve(&format!("{file} --gap 1e-7 --no-detect"))["objective"].as_f64().unwrap()
        };
        assert_close(optimum("drawn.mps"), optimum("drawn.json"));
    }
    folder.run("generate transport --segments 0 none.json").refused(2, &["--segments"]);
    folder.run("generate bivariate --cells 1000000 none.json").refused(1, &["smaller sizes"]);
}

#[test]
fn the_library_records_compares_and_reports() {
    let (folder, model, settings) = (Folder::new(), transport(), Settings::new().cuts(false));
    let (solution, mut tree) =
        study::record(&model, &settings, Some(&folder.path("t.jsonl"))).unwrap();
    assert_eq!(Tree::read(folder.path("t.jsonl")).unwrap(), tree);
    tree.measure().unwrap();
    assert_eq!(tree.summary().nodes, solution.nodes());
    tree.write(folder.path("t.gv")).unwrap();
    assert!(folder.read("t.gv").contains("strengthened"));
    assert!(study::report([&tree]).unwrap().starts_with("<!doctype html>"));

    let mut comparison = Comparison::new();
    let run = comparison.run("five", &model, &settings).unwrap().unwrap();
    assert_eq!((run.nodes, run.strengthened), (solution.nodes(), tree.summary().strengthened));

    assert_eq!(Tree::read(folder.path("absent")).unwrap_err().kind(), ErrorKind::Read);
    let unknown = FunctionStudy::new(&model, Some("absent"), Formulation::Log, None);
    assert_eq!(unknown.unwrap_err().kind(), ErrorKind::Study);
}
