//! The formulations that Huchette and Vielma write out, coefficient for coefficient.

use breakline_formulations::formulate;
use breakline_model::{Curve, Formulation, Model, Row};

use crate::support::curve_model;

fn written(formulation: Formulation, values: &[f64]) -> Model {
    let curve = Curve::new((0..values.len()).map(|k| k as f64).collect(), values.to_vec()).unwrap();
    formulate(&curve_model(curve), formulation).unwrap().model
}

/// A row as `weights = y`, `weights <= y` or `weights >= y`, with its side moved into the weights by
/// the convexity row; each sum is written as the digits of its coefficients.
fn spelled(model: &Model, row: &Row) -> String {
    let mut dense = vec![0.0; model.variables.len()];
    row.terms.iter().for_each(|&(var, a)| dense[var.index()] = a);
    let first_integer = model.variables.iter().position(|variable| variable.integer).unwrap();
    let (weights, integers) = (&dense[2..first_integer], &dense[first_integer..]);
    let sign = -integers.iter().sum::<f64>().signum();
    let side = if row.upper.is_finite() { row.upper } else { row.lower };
    let relation = if row.upper.is_finite() == (sign > 0.0) { "<=" } else { ">=" };
    let digits = |values: &[f64], shift: f64, sign: f64| -> String {
        values.iter().map(|a| (sign * (a - shift) + 0.0).to_string()).collect()
    };
    format!("{} {relation} {}", digits(weights, side, sign), digits(integers, 0.0, -sign))
}

fn assert_rows(formulation: Formulation, segments: usize, expected: &[&str]) {
    let model = written(formulation, &vec![1.0; segments + 1]);
    let rows: Vec<String> = model.rows[3..].iter().map(|row| spelled(&model, row)).collect();
    assert_eq!(rows, expected, "{formulation} with {segments} segments");
}

#[test]
fn log_and_logib_coincide_at_powers_of_two() {
    for formulation in [Formulation::Log, Formulation::LogIb] {
        assert_rows(formulation, 4, &["00100 <= 10", "01110 >= 10", "00011 <= 01", "00111 >= 01"]);
        let rows = [
            ["001000100 <= 100", "011101110 >= 100"],
            ["000111000 <= 010", "001111100 >= 010"],
            ["000001111 <= 001", "000011111 >= 001"],
        ];
        assert_rows(formulation, 8, rows.as_flattened());
    }
}

#[test]
fn log_and_logib_differ_at_three_segments() {
    assert_rows(Formulation::Log, 3, &["0011 <= 10", "0111 >= 10", "0001 <= 01", "0011 >= 01"]);
    assert_rows(Formulation::LogIb, 3, &["0010 <= 10", "0111 >= 10", "0001 <= 01", "0011 >= 01"]);
}

#[test]
fn zzi_at_four_and_eight_segments() {
    assert_rows(Formulation::Zzi, 4, &["00112 <= 10", "01122 >= 10", "00011 <= 01", "00111 >= 01"]);
    let rows = [
        ["001122334 <= 100", "011223344 >= 100"],
        ["000111122 <= 010", "001111222 >= 010"],
        ["000001111 <= 001", "000011111 >= 001"],
    ];
    assert_rows(Formulation::Zzi, 8, rows.as_flattened());
}

#[test]
fn zzb_weighs_each_later_binary_by_a_power_of_two() {
    let rows = [
        ["001122334 <= 112", "011223344 >= 112"],
        ["000111122 <= 011", "001111222 >= 011"],
        ["000001111 <= 001", "000011111 >= 001"],
    ];
    assert_rows(Formulation::Zzb, 8, rows.as_flattened());
}

#[test]
fn input_and_output_rows_at_eight_segments() {
    let values = [0.0, 8.0, 15.0, 21.0, 26.0, 30.0, 33.0, 35.0, 36.0];
    let model = written(Formulation::Zzi, &values);
    let coefficients =
        |row: usize| model.rows[row].terms.iter().map(|term| term.1).collect::<Vec<_>>();
    assert_eq!(coefficients(0), [1.0; 9]);
    assert_eq!(coefficients(1), [1.0, -1.0, -2.0, -3.0, -4.0, -5.0, -6.0, -7.0, -8.0]);
    assert_eq!(coefficients(2), [1.0, -8.0, -15.0, -21.0, -26.0, -30.0, -33.0, -35.0, -36.0]);
}
