//! The tree formats, on a file of version 1 that holds every kind of record and branch.

use breakline_study::{Tree, TreeFormat, report};
use rand::Rng;
use serde_json::{Value, json};

use crate::rng;
use crate::sample::{is_small, seeds};

const FIXTURE: &str = include_str!("../fixtures/tree-v1.jsonl");

fn read(text: &str) -> Result<Tree, String> {
    Tree::read(text.as_bytes(), "t.jsonl").map_err(|error| error.to_string())
}

pub fn written(tree: &Tree, format: TreeFormat) -> String {
    let mut bytes = Vec::new();
    tree.write(format, &mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

pub fn nodes(tree: &Tree) -> Vec<Value> {
    let lines = written(tree, TreeFormat::JsonLines);
    let records = lines.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    records.filter(|record| record["type"] == "node").collect()
}

#[test]
fn version_1_is_read_and_written_unchanged() {
    let tree = read(FIXTURE).unwrap();
    let summary = tree.summary();
    assert_eq!((summary.nodes, summary.depth, summary.bound), (10, 4, Some(13.0)));
    // The pairs of subtrees below nodes 7, 4, 3, 1 and 0.
    assert_eq!(summary.balance, Some(f64::from(1 + 1 + 1 + 3 + 1) / f64::from(1 + 3 + 1 + 5 + 9)));
    let sorted = |text: &str| {
        let mut lines: Vec<String> = text.lines().map(str::to_owned).collect();
        lines.sort();
        lines
    };
    assert_eq!(sorted(&written(&tree, TreeFormat::JsonLines)), sorted(FIXTURE));
}

#[test]
fn metrics_follow_each_function_down_the_tree() {
    let mut tree = read(FIXTURE).unwrap();
    tree.measure().unwrap();
    let nodes = nodes(&tree);
    let metrics = |id: u64| &nodes.iter().find(|node| node["id"] == id).unwrap()["metrics"];
    let expected = |volumes: [f64; 3], shares: [f64; 2]| {
        json!({"volume": volumes[0], "parent_volume": volumes[1], "root_volume": volumes[2],
               "strengthened": shares[0], "root_strengthened": shares[1]})
    };
    assert_eq!(*metrics(1), expected([3.5, 5.0, 5.0], [0.5, 0.5]));
    assert_eq!(*metrics(5), expected([0.5, 3.5, 5.0], [1.0, 1.0]));
    assert_eq!((&metrics(3)["volume"], &metrics(4)["volume"]), (&json!(0.0), &json!(2.0)));
    assert!([0, 6, 7, 8, 9].into_iter().all(|id| metrics(id).is_null()));
    assert_eq!(read(&written(&tree, TreeFormat::JsonLines)).unwrap(), tree);
}

#[test]
fn a_file_cut_off_anywhere_after_its_first_line_is_readable() {
    for length in FIXTURE.find('\n').unwrap()..FIXTURE.len() - 1 {
        let text = &FIXTURE[..length];
        let summary = read(text).unwrap_or_else(|error| panic!("{length}: {error}")).summary();
        let is_whole = |line: &&str| FIXTURE.lines().any(|whole| whole == *line);
        let nodes = text.lines().filter(is_whole).filter(|line| line.contains("\"node\"")).count();
        assert_eq!((summary.status.as_str(), summary.nodes), ("unfinished", nodes as u64));
    }
    let without_end = read(&FIXTURE[..FIXTURE.find("{\"type\":\"end").unwrap()]).unwrap().summary();
    assert_eq!((without_end.objective, without_end.bound), (Some(14.0), Some(13.0)));
}

#[test]
fn faults_name_their_line_and_cause() {
    for (from, to, message) in [
        ("\"version\":1", "\"version\":2", "line 1: the tree has version 2"),
        ("\"type\":\"tree\",", "", "line 1: this is not a tree"),
        ("\"parent\":3", "\"parent\":33", "line 9: node 5 comes before its parent 33"),
        ("\"id\":2,\"parent\"", "\"id\":1,\"parent\"", "line 10: node 1 appears twice"),
        ("\"function\":4", "\"function\":5", "line 7: node 3 comes before its function 5"),
        ("[[0.0,1.0,2.0,3.0]]", "[[0.0,2.0,1.0,3.0]]", "line 11: function 1: breakpoint 3"),
        ("\"pivots\":6,", "", "line 2: missing field `pivots`"),
        ("\"seconds\":0.02}", "\"seconds\":0.02", "line 5: EOF while parsing"),
    ] {
        let error = read(&FIXTURE.replacen(from, to, 1)).unwrap_err();
        assert!(error.starts_with(&format!("t.jsonl, {message}")), "{error}");
    }
    assert!(read(&FIXTURE.repeat(2)).unwrap_err().contains("line 19: a record follows the end"));
}

/// Whatever the reader accepts can be summarised, measured, converted and reported without a panic.
#[test]
fn wrong_numbers_never_panic() {
    let digits: Vec<usize> =
        FIXTURE.match_indices(|c: char| c.is_ascii_digit()).map(|m| m.0).collect();
    let numbers = ["0", "1", "2", "7", "-1", "1e308", "-1e308", "1e-320", "18446744073709551615"];
    let (rng, mut accepted) = (&mut rng(0), 0);
    for _ in seeds(3000) {
        let start = digits[rng.random_range(0..digits.len())];
        let end = start + FIXTURE[start..].find(|c: char| !c.is_ascii_digit() && c != '.').unwrap();
        let mut text = FIXTURE.to_owned();
        text.replace_range(start..end, numbers[rng.random_range(0..numbers.len())]);
        let Ok(mut tree) = read(&text) else { continue };
        let measured = tree.measure();
        assert!(report(&[&tree]).is_ok() || measured.is_err());
        assert!(written(&tree, TreeFormat::Dot).ends_with("}\n"));
        assert!(written(&tree, TreeFormat::Vbc).starts_with("#TYPE"));
        accepted += 1;
    }
    assert!(is_small() || accepted > 1000);
}

#[test]
fn vbc_has_each_node_below_its_parent_and_the_bounds_in_time() {
    let vbc = written(&read(FIXTURE).unwrap(), TreeFormat::Vbc);
    let commands = |letter: &str| -> Vec<String> {
        vbc.lines().filter(|line| line.split(' ').nth(1) == Some(letter)).map(Into::into).collect()
    };
    let added = commands("N");
    assert_eq!((added.len(), commands("I").len()), (10, 10));
    assert_eq!(
        added[..4],
        [
            "00:00:00.01 N 0 1 2",
            "00:00:00.02 N 1 2 2",
            "00:00:00.03 N 2 3 2",
            "00:00:00.04 N 3 4 14"
        ]
    );
    assert_eq!(commands("U"), ["00:00:00.04 U 14"]);
    let bounds: Vec<String> = commands("L").iter().map(|line| line[14..].to_owned()).collect();
    assert_eq!(bounds, ["10", "11", "12", "12.5", "13"]);
}

#[test]
fn names_stay_text() {
    let tree = read(FIXTURE).unwrap();
    let dot = written(&tree, TreeFormat::Dot);
    assert!(dot.contains(r#"[label="<script>alert(\"cost\\N\")</script>&amp;amp;: y1 >= 1"]"#));
    let html = report(&[&tree]).unwrap();
    assert_eq!((html.matches("<script").count(), html.matches("</script").count()), (2, 2));
}
