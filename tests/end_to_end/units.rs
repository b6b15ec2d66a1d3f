//! Models in planners' units: large volumes, huge penalties, far breakpoints and zero optima.

use std::path::Path;

use crate::support::Folder;

#[test]
fn every_stored_case_has_its_known_answer_with_and_without_presolve() {
    let cases = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/end_to_end/units");
    let folder = Folder::new();
    for line in std::fs::read_to_string(cases.join("optima.tsv")).unwrap().lines() {
        let [name, status, optimum] = line.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{line}")
        };
        folder.write(name, std::fs::read(cases.join(name)).unwrap());
        for flags in ["", "--no-presolve", "--no-detect --gap 0"] {
            let answer = folder.solve(format!("{name} --node-limit 2000 {flags}").trim_end());
            assert_eq!(answer["status"], status, "{name} {flags}");
            if let Ok(optimum) = optimum.parse::<f64>() {
                let gap = if flags.contains("gap") { 1e-7 } else { 1.001e-4 };
                for found in [&answer["objective"], &answer["bound"]] {
                    let error = (found.as_f64().unwrap() - optimum).abs();
                    assert!(error <= (gap * optimum.abs()).max(1e-9), "{name} {flags}: {answer}");
                }
            }
        }
    }
}

#[test]
fn rows_rounded_to_seven_digits_are_feasible_and_a_real_conflict_is_not() {
    let folder = Folder::new();
    for (third, status) in [("0.3333333", "optimal"), ("0.3333", "infeasible")] {
        let rows = format!("a: x = {third}\nb: y = {third}\nc: z = {third}\nall: x + y + z = 1");
        folder.write("shares.lp", format!("Minimize\ncost: x\nSubject To\n{rows}\nEnd\n"));
        for flags in ["", " --no-presolve"] {
            assert_eq!(
                folder.solve(&format!("shares.lp{flags}"))["status"],
                status,
                "{third}{flags}"
            );
        }
    }
}

#[test]
fn the_stated_objective_is_that_of_the_values_after_detection() {
    let (text, folder) = (include_str!("units/detected_flow_of_a_rounding.json"), Folder::new());
    folder.write("model.json", text);
    let answer = folder.solve("model.json --no-presolve --gap 1e-6 --threads 1");
    let objective = &serde_json::from_str::<serde_json::Value>(text).unwrap()["objective"];
    let term = |(name, cost): (&String, &serde_json::Value)| {
        cost.as_f64().unwrap() * answer["values"][name].as_f64().unwrap()
    };
    let sum = objective["constant"].as_f64().unwrap()
        + objective["terms"].as_object().unwrap().iter().map(term).sum::<f64>();
    assert!((answer["objective"].as_f64().unwrap() - sum).abs() < 1e-10, "{sum} in {answer}");
}
