//! The best distinct solutions of a solve.

use breakline::{Error, Formulation, Model, Settings};

use crate::support::{Folder, assert_close, endless, wavy};

#[test]
fn solutions_are_feasible_distinct_and_best_first() -> Result<(), Error> {
    let folder = Folder::new();
    wavy(12).write(folder.path("rows.mps"), Formulation::Zzi)?;
    for model in [endless(), Model::read(folder.path("rows.mps"))?] {
        let settings = Settings::new().node_limit(2000).threads(1);
        assert_eq!(model.solve_with(&settings)?.solutions().len(), 0);
        let solution = model.solve_with(&settings.solutions(3))?;
        let found: Vec<_> = solution.solutions().collect();
        assert!((2..=3).contains(&found.len()), "{}", found.len());
        assert!(found[0].values().eq(solution.values()));
        for (better, worse) in found.iter().zip(&found[1..]) {
            assert!(better.objective() <= worse.objective());
            assert!(better.values().zip(worse.values()).any(|(a, b)| (a.1 - b.1).abs() > 1e-6));
            assert!(model.check(worse.values())?.is_empty());
        }
    }
    Ok(())
}

#[test]
fn the_answer_lists_solutions() {
    let folder = Folder::with(&endless());
    let answer = folder.solve("model.json --node-limit 2000 --threads 1 --solutions 2");
    let listed = answer["solutions"].as_array().unwrap();
    assert_eq!((listed.len(), &listed[0]["values"]), (2, &answer["values"]));
    let values = listed[1]["values"].as_object().unwrap();
    let misses = values.iter().filter(|(name, _)| !name.starts_with("pick"));
    let total = misses.map(|(_, value)| value.as_f64().unwrap()).sum();
    assert_close(listed[1]["objective"].as_f64().unwrap(), total);

    folder.write("none.lp", "Minimize\n x\nSubject To\n x <= -1\nEnd\n");
    assert_eq!(folder.solve("none.lp --solutions 5")["solutions"], serde_json::json!([]));
    folder.run("solve none.lp --solutions 0").refused(2, &["--solutions"]);
}

#[test]
fn the_report_marks_the_solution_on_each_function() {
    let folder = Folder::new();
    for file in ["shipping.json", "purchasing.mps"] {
        let answer = folder.solve(&format!("{file} --report page.html"));
        let marks = folder.read("page.html").matches("<circle class=\"solution\"").count();
        assert_eq!(answer["functions"], marks, "{file}");
    }
    assert!(folder.read("page.html").contains("BUYB = 50"));
}
