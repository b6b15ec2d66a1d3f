//! `breakline-cbc`, called as CBC's callers call it.

use std::fmt::Write;
use std::fs::{self, File};
use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

/// A run that hangs is ended after this long, and fails its test.
const PATIENCE: Duration = Duration::from_secs(60);

/// x = 3 and y = 1, with a dual of 2 on the row.
const LINEAR: &str =
    "Maximize\n 3 x + 2 y + z\nSubject To\n c: x + y + z <= 4\nBounds\n x <= 3\nEnd";

/// 20 with integers and 21 without.
const INTEGER: &str =
    "Maximize\n 5 x + 4 y\nSubject To\n 6 x + 4 y <= 24\n x + 2 y <= 6\nGenerals\n x y\nEnd";

struct Run {
    code: i32,
    log: String,
    messages: String,
    /// The lines of the file `out`, with single blanks.
    solution: Vec<String>,
}

/// Runs in a new folder that holds these files.
fn run(files: &[(&str, &str)], arguments: &str) -> Run {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        fs::write(folder.path().join(name), text).unwrap();
    }
    let stream = |name| File::create(folder.path().join(name)).unwrap();
    let mut child = Command::new(env!("CARGO_BIN_EXE_breakline-cbc"))
        .current_dir(folder.path())
        .args(arguments.split_whitespace())
        .stdout(stream("stdout"))
        .stderr(stream("stderr"))
        .spawn()
        .unwrap();
    let started = Instant::now();
    while child.try_wait().unwrap().is_none() && started.elapsed() < PATIENCE {
        std::thread::sleep(Duration::from_millis(2));
    }
    child.kill().unwrap();
    let code = child.wait().unwrap().code();
    let read = |name| fs::read_to_string(folder.path().join(name)).unwrap_or_default();
    let squeeze = |line: &str| line.split_whitespace().collect::<Vec<_>>().join(" ");
    Run {
        code: code.unwrap_or_else(|| panic!("hung or crashed: {arguments}")),
        log: read("stdout"),
        messages: read("stderr"),
        solution: read("out").lines().map(squeeze).collect(),
    }
}

fn solve(model: &str, options: &str) -> Run {
    let run = run(&[("m.lp", model)], &format!("m.lp {options} -solution out"));
    assert_eq!(run.code, 0, "{}", run.messages);
    run
}

impl Run {
    fn status(&self) -> &str {
        self.solution[0].split_once(" - objective value ").unwrap().0
    }

    fn objective(&self) -> f64 {
        self.solution[0].rsplit_once(' ').unwrap().1.parse().unwrap()
    }
}

/// A market split problem, which no solver finishes quickly. All zeros is a solution.
fn hard() -> String {
    let (rows, columns) = (5, 40);
    let mut text = "Minimize\n".to_owned();
    (0..rows).for_each(|i| write!(text, " + s{i}").unwrap());
    text += "\nSubject To\n";
    let mut state = 1_u32;
    for i in 0..rows {
        for j in 0..columns {
            state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
            write!(text, " + {} x{j}", (state >> 16) % 100).unwrap();
        }
        writeln!(text, " + s{i} = 1000").unwrap();
    }
    text += "Binaries\n";
    (0..columns).for_each(|j| write!(text, " x{j}").unwrap());
    text + "\nEnd"
}

#[test]
fn a_linear_model_gets_the_file_that_cbc_writes() {
    let pyomo = "-printingOptions all -import m.lp -stat=1 -solve -solu out";
    assert_eq!(
        run(&[("m.lp", LINEAR)], pyomo).solution,
        ["Optimal - objective value 11.00000000", "0 c 4 2", "0 x 3 1", "1 y 1 0", "2 z 0 -1"]
    );
    assert_eq!(solve(LINEAR, "-solve").solution[1..], ["0 x 3 1", "1 y 1 0"]);
}

#[test]
fn every_form_of_file_gets_its_status_and_optimum() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("formats/tests/files");
    let table = fs::read_to_string(folder.join("optima.tsv")).unwrap();
    assert_eq!(table.lines().count(), 66);
    for line in table.lines() {
        let fields: Vec<&str> = line.split('\t').collect();
        let (name, status) = (fields[0], fields[1]);
        let text = fs::read_to_string(folder.join(name)).unwrap();
        let run = run(&[(name, &text)], &format!("{name} -solve -solu out"));
        if status == "error" {
            assert!(run.code == 1 && run.messages.contains(name) && run.solution.is_empty());
            continue;
        }
        assert_eq!((run.code, run.status().to_lowercase().as_str()), (0, status), "{name}");
        if status == "optimal" {
            let optimum: f64 = fields[2].parse().unwrap();
            assert!((run.objective() - optimum).abs() <= 1e-6 * optimum.abs(), "{name}");
        }
    }
}

#[test]
fn the_call_sets_the_sense() {
    let pulp = include_str!("../formats/tests/files/pulp_sense_only_in_comment.mps");
    let maximised = run(&[("m.mps", pulp)], "m.mps -max -solve -solution out");
    assert_eq!((maximised.objective(), maximised.messages.as_str()), (14.0, ""));
    assert_eq!(solve(LINEAR, "-direction min -solve").objective(), 0.0);
}

#[test]
fn only_solve_and_branch_respect_integrality() {
    for (action, objective) in
        [("-solve", 20.0), ("branch", 20.0), ("-initialSolve", 21.0), ("-dualS -solve", 20.0)]
    {
        assert_eq!(solve(INTEGER, action).objective(), objective, "{action}");
    }
}

#[test]
fn each_limit_has_its_status() {
    let model = hard();
    for (options, status, words) in [
        ("-sec 0.2 -threads 2", "Stopped on time", "time limit"),
        ("-maxNodes 20", "Stopped on iterations", "node limit"),
        ("-maxSolutions 1", "Stopped on iterations", "solution limit"),
        ("-maxIterations 1e2", "Stopped on iterations", "iterations limit"),
        ("-allow 5001", "Optimal (within gap tolerance)", "Optimal solution found"),
    ] {
        let run = solve(&model, &format!("{options} -solve"));
        assert!(run.status().starts_with(status), "{options}: {}", run.status());
        assert!(run.log.contains(words), "{options}: {}", run.log);
    }
    let unsolved = solve(&model, "-sec 0 -solve");
    assert_eq!(unsolved.status(), "Stopped on time (no integer solution - continuous used)");
}

#[test]
fn a_wide_gap_is_met_at_once() {
    let model = hard().replace("\nSubject To", " + 1e6\nSubject To");
    let run = solve(&model, "-ratio 0.01 -maxNodes 1000.0 -solve");
    assert_eq!(run.status(), "Optimal (within gap tolerance)");
}

#[test]
fn a_cutoff_leaves_only_better_solutions() {
    assert_eq!(solve(INTEGER, "-cutoff 19.5 -solve").objective(), 20.0);
    assert_eq!(solve(INTEGER, "-cutoff 20.5 -solve").status(), "Infeasible");
    assert_eq!(solve(&hard(), "-cutoff -1 -solve").status(), "Infeasible");
}

#[test]
fn a_mixed_integer_model_has_the_duals_of_its_fixed_program() {
    let model = LINEAR.replace("\nEnd", "\nGenerals\n z\nEnd");
    let run = solve(&model, "-printingOptions all -solve");
    assert_eq!(run.solution[1..], ["0 c 4 2", "0 x 3 1", "1 y 1 0", "2 z 0 -1"]);
}

#[test]
fn a_start_is_the_first_solution() {
    let start = "Stopped on time - objective value 0\n 0 x 1 0\n 1 y 2 0\n";
    let files = [("m.lp", INTEGER), ("start", start), ("other", "0 w 1")];
    let started = run(&files, "m.lp -mips start -presolve off -solve -solu out");
    let first = started.log.lines().find(|line| line.contains("Integer solution")).unwrap();
    assert!(first.contains("of 13 "), "{first}");
    assert_eq!(started.objective(), 20.0);

    let mismatched = run(&files, "m.lp -mipstart other -solve -solu out");
    assert!(mismatched.messages.contains("unknown variable 'w'"), "{}", mismatched.messages);
    assert_eq!(mismatched.objective(), 20.0);
}

#[test]
fn tuning_is_ignored_with_a_note() {
    let run = solve(INTEGER, "-gomory on knapsack on -STRONG 5 -timeMode elapsed -solve");
    assert_eq!(run.objective(), 20.0);
    assert_eq!(run.messages.matches("is ignored").count(), 3, "{}", run.messages);
}

#[test]
fn a_wrong_call_solves_nothing() {
    for (options, words) in [
        ("-frobnicate 1", "No match for frobnicate"),
        ("-reverse", "-reverse is not supported"),
        ("-maxNodes 1.5", "a whole number"),
        ("-sec soon", "must be a number"),
        ("-ratio -1", "must be a number"),
        ("-direction zero", "one of"),
        ("-import m.lp", "only once"),
        ("-threads", "needs a value"),
    ] {
        let run = run(&[("m.lp", LINEAR)], &format!("m.lp -solve -solu out {options}"));
        assert_eq!((run.code, run.solution.len()), (2, 0), "{options}");
        assert!(run.messages.contains(words), "{}", run.messages);
    }
}

#[test]
fn a_failure_leaves_the_older_solution() {
    let refused = run(&[("m.lp", "min\n x^2\nend"), ("out", "older")], "m.lp -solve -solu out");
    assert_eq!((refused.code, refused.solution), (1, vec!["older".to_owned()]));
    let unwritable = run(&[("m.lp", LINEAR)], "m.lp -solve -solu missing/out");
    assert!(unwritable.code == 1 && !unwritable.log.contains("Problem has"), "{}", unwritable.log);
}

#[test]
fn pyomos_probes_are_answered() {
    let version = run(&[], "-stop");
    let from_first_digit = version.log.trim_start_matches(|c: char| !c.is_ascii_digit());
    assert!(version.code == 0 && from_first_digit.starts_with("2.10.8"), "{}", version.log);
    assert_eq!(version.log.lines().nth(1), Some("Version: 2.10.8"));
    assert!(run(&[], "dummy -AMPL -stop").messages.contains("No match for AMPL"));
}
