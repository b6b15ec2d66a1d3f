use breakline_formats::{parse_solution, write_solution};

use crate::support::*;

const SOLUTION_V1: &str = include_str!("../fixtures/solution_v1.json");

/// The values that a text gives to x and n.
fn read(text: &str) -> Result<[Option<f64>; 2], String> {
    let values = parse_solution(&model(MODEL_V1), text.as_bytes(), "test");
    let values = values.map_err(|error| error.to_string())?;
    Ok([values[0], values[1]].map(|value| Some(value).filter(|value| !value.is_nan())))
}

#[test]
fn version_1_is_read_and_written() {
    let (model, values) = (model(MODEL_V1), [2.5, 0.0, 8.5, 2.625, 1.0, 1e-7]);
    assert_eq!(parse_solution(&model, SOLUTION_V1.as_bytes(), "test").unwrap(), values);
    let mut bytes = Vec::new();
    write_solution(&model, &values, &mut bytes).unwrap();
    assert_eq!(String::from_utf8(bytes).unwrap(), SOLUTION_V1);
    assert!(write_solution(&model, &[f64::NAN; 6], &mut Vec::new()).is_err());
}

#[test]
fn answers_and_other_solvers_files_are_read() {
    for text in [
        r#"{"status": "optimal", "bound": null, "values": {"x": 2.5}, "later": [{"a": true}]}"#,
        "\u{feff}# Objective value = 3\r\nx\t2.5\r\n\r\n",
        "=obj= 3\nx 2.5",
        "solution status: optimal solution found\nobjective value: 3\nx   2.5 \t(obj:0)",
        "Optimal - objective value 3\n 0 need 2.5 1\n** 0 x 2.5 0",
        "0 x 2.5",
        include_str!("../fixtures/solution_cbc.txt"),
        include_str!("../fixtures/solution_plain.txt"),
    ] {
        assert_eq!(read(text), Ok([Some(2.5), None]), "{text}");
    }
}

#[test]
fn faults_name_their_line_and_cause() {
    for (text, words) in [
        ("x 1\nq 2", "line 2, column 1: unknown variable 'q'"),
        ("x 1\nx 2", "line 2, column 1: variable 'x' has two values"),
        ("x 2,5", "decimal comma"),
        ("x inf", "not finite"),
        ("x", "name and its value"),
        (r#"{"version": 2, "values": {}}"#, "not version 2"),
        (r#"{"status": "infeasible", "values": null}"#, "no solution"),
        (r#"{"values": {"x": 1"#, "truncated"),
    ] {
        let message = read(text).unwrap_err();
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn a_piecewise_cost_is_left_out_and_worked_out_again() {
    let model = model(include_str!("../files/gurobi_pwlobj_jump.lp"));
    for values in [[4.0, 2.0, 4.0], [6.0, 0.0, 13.0]] {
        let mut bytes = Vec::new();
        write_solution(&model, &values, &mut bytes).unwrap();
        assert!(!String::from_utf8_lossy(&bytes).contains("__pwl"));
        assert_eq!(parse_solution(&model, &bytes, "test").unwrap(), values);
    }
}
