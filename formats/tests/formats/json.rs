use breakline_formats::Format;
use breakline_model::{Diagonal, Formulation, SetKind, Shape};

use crate::support::*;

fn edited(from: &str, to: &str) -> String {
    assert!(MODEL_V1.contains(from), "{from}");
    MODEL_V1.replacen(from, to, 1)
}

#[test]
fn version_1_is_read_and_written() {
    let model = model(MODEL_V1);
    assert_eq!((bounds(&model, "z"), sides(&model)), ((-INF, INF), vec![(2.5, INF), (-INF, 0.0)]));
    assert!(variable(&model, "n").integer && variable(&model, "batch").semicontinuous);
    assert_eq!(model.rows[1].condition.map(|on| (on.binary.index(), on.value)), Some((4, false)));
    assert_eq!((model.sets[0].kind, members(&model)), (SetKind::Sos1, vec![vec!["n", "batch"]]));
    assert_eq!([-2.0, 0.5, 1.0, 6.0].map(|x| curve(&model, 0).evaluate(x)), [2.0, 2.0, 7.0, 11.0]);
    let Shape::Surface(_, loss) = &model.functions[1].shape else { panic!("not a surface") };
    assert_eq!((loss.value(1, 1), loss.diagonal(1, 0)), (7.0, Diagonal::Falling));
    assert_eq!(model.functions[1].formulation, Some(Formulation::Zzi));
    assert_eq!(written(&model, Format::Json), MODEL_V1);
}

#[test]
fn keys_may_come_in_any_order() {
    let tree: serde_json::Value = serde_json::from_str(MODEL_V1).unwrap();
    let (sorted, original) = (model(&format!("{tree:#}")), model(MODEL_V1));
    assert_eq!((sorted.variables, sorted.functions), (original.variables, original.functions));
}

#[test]
fn missing_keys_have_defaults() {
    let model = model(
        r#"{"version": 1, "variables": [{"name": "\u00e9"}, {"name": "y", "lower": -Infinity, "upper": 1e20}],
            "constraints": [{"terms": {"é": 2}}, {"name": "R1", "terms": {}}]}"#,
    );
    assert_eq!([bounds(&model, "é"), bounds(&model, "y")], [(0.0, INF), (-INF, INF)]);
    assert_eq!(sides(&model), [(-INF, INF); 2]);
    assert_eq!([&model.rows[0].name, &model.rows[1].name], ["R1_2", "R1"]);
}

#[test]
fn a_triangulation_is_a_name_or_rows_of_strings_or_lists() {
    use Diagonal::{Falling, Rising};
    for (written, expected) in [
        (r#""k1""#, [Rising, Rising]),
        ("null", [Rising, Rising]),
        (r#""union_jack""#, [Rising, Falling]),
        (r#""upper""#, [Rising, Falling]),
        (r#""lower""#, [Falling, Rising]),
        (r#"[["\\"], ["\/"]]"#, [Falling, Rising]),
    ] {
        let model = model(&edited(r#"["/", "\\"]"#, written));
        let Shape::Surface(_, surface) = &model.functions[1].shape else { panic!("not a surface") };
        assert_eq!(surface.diagonals(), expected, "{written}");
    }
}

#[test]
fn faults_name_their_line_and_cause() {
    for (from, to, line, words) in [
        (r#""version": 1"#, r#""version": 2"#, 1, "not version 2"),
        (r#""version": 1,"#, "", 1, "needs the key 'version'"),
        (r#""upper": 4"#, r#""uper": 4"#, 4, "unknown key 'uper'"),
        (r#""upper": 4"#, r#""lower": 4"#, 4, "'lower' appears twice"),
        (r#""upper": 4"#, r#""upper": 4,5"#, 4, "decimal comma"),
        (r#""upper": 4"#, r#""upper": 4,"#, 4, "trailing comma"),
        (r#""upper": 4"#, r#""upper": "4""#, 4, "expected a number"),
        (r#""upper": 4"#, r#""upper": -1e30"#, 4, "upper bound -infinity"),
        (r#""name": "n""#, r#""name": "x""#, 5, "two variables are called 'x'"),
        (r#""name": "n""#, r#""name": "n\q""#, 5, "bad escape"),
        (r#""x": 1, "n": 1"#, r#""x": 1, "m": 1"#, 11, "unknown variable 'm'"),
        (r#""x": 1, "n": 1"#, r#""x": 1, "x": 1"#, 11, "'x' appears twice"),
        (r#""x": 1, "n": 1"#, r#""x": 1e999"#, 11, "must be finite"),
        (r#""idle""#, r#""need""#, 12, "two constraints are called 'need'"),
        (r#""variable": "on""#, r#""variable": "n""#, 12, "not binary"),
        (r#"["n", "batch"]"#, r#"["n", "n"]"#, 14, "lists 'n' twice"),
        ("sos1", "sos3", 14, "one of sos1, sos2"),
        ("[0, 1, 1, 4]", "[0, 2,\n1,\n4]", 17, "function 'cost': breakpoint 3 is 1"),
        ("[[0, 1, 1, 4]]", "[0, 1, 1, 4]", 16, "a list for each input"),
        ("[0, 4, 7, 10]", "[0, NaN, 7, 10]", 16, "found 'NaN'"),
        ("[0, 4, 7, 10]", "\n[0, 4, 7]", 17, "there are 3 values"),
        (r#"["x"]"#, r#"["x", "n"]"#, 16, "one list of breakpoints for each input"),
        (r#"["x"]"#, r#"["x", "n", "w"]"#, 16, "one or two inputs"),
        (r#""output": "z", "#, "", 16, "needs the key 'output'"),
        ("[0, 3]]", "\n[3, 3]]", 18, "increasing"),
        ("[1, 7]", "\n[1]", 18, "wrong shape"),
        (
            "[[0, 5], [1, 7], [4, 8]]",
            "[[0, 5, 1], [7, 4, 8]]",
            17,
            "3 rows of 2 values, not 2 rows",
        ),
        (r#"["/", "\\"]"#, r#"["//"]"#, 17, "2 rows of 1 diagonals"),
        (r#"["/", "\\"]"#, r#"["/", "|"]"#, 17, "not '|'"),
        ("zzi", "zigzag", 17, "not a formulation"),
        ("1.5}}", "1.5", 18, "truncated"),
        ("1.5}}", "1.5}} {", 18, "the end of the file"),
    ] {
        assert_refused(&edited(from, to), line, words);
    }
}
