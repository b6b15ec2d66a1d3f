#![no_main]

use std::sync::LazyLock;

use breakline_formats::{
    Loaded, ReadOptions, parse_model, parse_solution, user_variables, write_solution,
};

/// The second has a piecewise-linear cost, which the reader works out itself.
static MODELS: LazyLock<[Loaded; 2]> = LazyLock::new(|| {
    [
        include_str!("../../formats/tests/fixtures/model_v1.json"),
        include_str!("../../formats/tests/files/gurobi_pwlobj_jump.lp"),
    ]
    .map(|text| parse_model(text.as_bytes(), "model", None, &ReadOptions::default()).unwrap())
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for Loaded { model, .. } in &*MODELS {
        let Ok(values) = parse_solution(model, bytes, "input") else { continue };
        let mut written = Vec::new();
        if write_solution(model, &values, &mut written).is_ok() {
            let again = parse_solution(model, &written, "output").unwrap();
            for (var, _) in user_variables(model) {
                assert_eq!(again[var.index()], values[var.index()]);
            }
        }
    }
});
