use std::path::{Path, PathBuf};

use breakline_formats::{Format, Loaded, ReadError, ReadOptions, parse_model, write_model_to};
use breakline_model::{Curve, Model, Shape, Var, Variable};

pub const INF: f64 = f64::INFINITY;
pub const MODEL_V1: &str = include_str!("../fixtures/model_v1.json");

pub fn folder(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests").join(name)
}

pub fn parse(text: impl AsRef<[u8]>) -> Result<Loaded, ReadError> {
    parse_model(text.as_ref(), "test", None, &ReadOptions::default())
}

#[track_caller]
pub fn model(text: &str) -> Model {
    let Loaded { model, warnings } = parse(text).unwrap();
    assert!(warnings.is_empty(), "{warnings:?}");
    model
}

#[track_caller]
pub fn warned(text: &str, words: &str) -> Model {
    let Loaded { model, warnings } = parse(text).unwrap();
    assert!(warnings.len() == 1 && warnings[0].contains(words), "{warnings:?}");
    model
}

#[track_caller]
pub fn assert_refused(text: &str, line: usize, words: &str) {
    let Err(error) = parse(text) else { panic!("accepted:\n{text}") };
    let message = error.to_string();
    assert!(message.starts_with(&format!("test, line {line},")), "{message}\n{text}");
    assert!(message.contains(words), "{message}\n{text}");
}

pub fn written(model: &Model, format: Format) -> String {
    let mut bytes = Vec::new();
    write_model_to(model, format, &mut bytes, "test").unwrap();
    String::from_utf8(bytes).unwrap()
}

pub fn variable<'m>(model: &'m Model, name: &str) -> &'m Variable {
    model.variables.iter().find(|variable| variable.name == name).unwrap()
}

pub fn bounds(model: &Model, name: &str) -> (f64, f64) {
    (variable(model, name).lower, variable(model, name).upper)
}

pub fn sides(model: &Model) -> Vec<(f64, f64)> {
    model.rows.iter().map(|row| (row.lower, row.upper)).collect()
}

pub fn named<'m>(model: &'m Model, terms: &[(Var, f64)]) -> Vec<(&'m str, f64)> {
    terms.iter().map(|&(var, value)| (model.variable(var).name.as_str(), value)).collect()
}

pub fn members(model: &Model) -> Vec<Vec<&str>> {
    let name = |&var: &Var| model.variable(var).name.as_str();
    model.sets.iter().map(|set| set.members.iter().map(name).collect()).collect()
}

pub fn curve(model: &Model, function: usize) -> &Curve {
    let Shape::Curve(_, curve) = &model.functions[function].shape else { panic!("not a curve") };
    curve
}
