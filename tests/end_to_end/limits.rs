//! Limits stop the search with an honest answer.

use serde_json::Value;

use crate::support::{Folder, assert_optimal, endless, wavy};

fn stopped(folder: &Folder, arguments: &str, status: &str) -> Value {
    let answer = folder.solve(&format!("model.json --solution best.sol {arguments}"));
    assert_eq!(answer["status"], status);
    assert!(answer["bound"].as_f64().unwrap() < answer["objective"].as_f64().unwrap());
    folder.run("check model.json best.sol").succeeded();
    answer
}

#[test]
fn the_node_limit_holds_on_any_number_of_threads() {
    let folder = Folder::with(&endless());
    for threads in [1, 2] {
        let answer =
            stopped(&folder, &format!("--node-limit 500 --threads {threads}"), "node_limit");
        assert!(answer["nodes"].as_u64().unwrap() <= 500);
    }
}

#[test]
fn the_time_limit_stops_the_search() {
    let answer = stopped(&Folder::with(&endless()), "--time-limit 1 --threads 1", "time_limit");
    assert!(answer["seconds"].as_f64().unwrap() >= 1.0);
}

#[test]
fn the_memory_limit_stops_the_search() {
    let answer = Folder::with(&endless()).solve("model.json --memory-limit 1K --time-limit 60");
    assert_eq!(answer["status"], "memory_limit");
}

#[test]
fn limits_of_zero_and_without_end_are_accepted() {
    let folder = Folder::with(&endless());
    assert_eq!(folder.solve("model.json --time-limit 0")["status"], "time_limit");
    assert_eq!(folder.solve("model.json --node-limit 0")["status"], "node_limit");
    assert_optimal(&folder.solve("purchasing.mps --time-limit inf --gap 0"), 570.0);
}

#[test]
fn a_wide_gap_stops_early_with_a_valid_bound() {
    let folder = Folder::with(&wavy(30));
    let [exact, rough] = ["0", "0.1"].map(|gap| folder.solve(&format!("model.json --gap {gap}")));
    assert_eq!(rough["status"], "optimal");
    assert!(rough["nodes"].as_u64() < exact["nodes"].as_u64());
    assert!(rough["gap"].as_f64().unwrap() <= 0.1);
    assert!(rough["bound"].as_f64().unwrap() <= exact["objective"].as_f64().unwrap() + 1e-6);
}
