//! Refusals: exit status 1 for bad input and 2 for a wrong call, with the place and the cause.

use crate::support::Folder;

#[test]
fn a_faulty_model_is_refused_with_its_place_and_cause() {
    let folder = Folder::new();
    for (file, good, bad, cause) in [
        ("shipping.json", "[[0, 5, 15, 30]]", "[[0, 15, 5, 30]]", "increasing"),
        ("shipping.json", "[0, 40, 90, 120]", "[0, NaN, 90, 120]", "NaN"),
        ("shipping.json", "[55, 95]", "[55]", "shape"),
        ("shipping.json", "\"output\": \"rail\"", "\"output\": \"tram\"", "tram"),
        ("shipping.json", "\"upper\": 35", "\"uper\": 35", "uper"),
        ("advertising.lp", "r4:5", "r9:5", "r9"),
        ("purchasing.mps", "RHS       NEED", "RHS       WANT", "WANT"),
    ] {
        let faulty = format!("faulty-{file}");
        folder.write(&faulty, folder.read(file).replace(good, bad));
        for command in ["solve {}", "convert {} out.lp", "check {} none.sol"] {
            folder.run(&command.replace("{}", &faulty)).refused(1, &[&faulty, "line", cause]);
        }
    }
}

#[test]
fn a_truncated_empty_or_missing_file_is_refused() {
    let folder = Folder::new();
    for file in ["shipping.json", "purchasing.mps"] {
        let text = folder.read(file);
        for length in [0, text.len() / 3, text.len() - 10] {
            folder.write(file, &text[..length]);
            folder.run(&format!("solve {file}")).refused(1, &[file]);
        }
    }
    folder.run("solve absent.mps").refused(1, &["absent.mps"]);
    folder.run("solve .").refused(1, &["error: ."]);
}

#[test]
fn a_formulation_that_does_not_fit_is_refused_with_the_reason() {
    let folder = Folder::new();
    for command in ["solve shipping.json", "convert shipping.json out.mps"] {
        let run = folder.run(&format!("{command} --formulation inc"));
        run.refused(1, &["shipping.json", "shared_line", "grid"]);
    }
    assert!(!folder.path("out.mps").exists());
}

#[test]
fn input_limits_are_enforced() {
    let folder = Folder::new();
    for (file, flag) in [
        ("shipping.json", "--max-file-size 1K"),
        ("advertising.lp", "--max-line-size 40"),
        ("shipping.json", "--max-variables 9"),
        ("shipping.json", "--max-constraints 8"),
        ("purchasing.mps", "--max-nonzeros 10"),
        ("shipping.json", "--max-points 5"),
    ] {
        folder.run(&format!("solve {file} {flag}")).refused(1, &[file, "limit"]);
    }
}

#[test]
fn a_wrong_call_has_exit_status_2() {
    let folder = Folder::new();
    for call in ["", "resolve", "solve", "convert shipping.json", "check shipping.json"] {
        folder.run(call).refused(2, &["Usage"]);
    }
    for flags in [
        "--gap -1",
        "--gap nan",
        "--time-limit -1",
        "--time-limit soon",
        "--node-limit 1.5",
        "--threads 0",
        "--threads 1000000",
        "--memory-limit 4X",
        "--formulation best",
        "--branching clever",
        "--minimize --maximize",
        "--fast",
    ] {
        let flag = flags.split(' ').next().unwrap();
        folder.run(&format!("solve shipping.json {flags}")).refused(2, &[flag]);
    }
}
