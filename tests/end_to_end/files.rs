//! `convert`, `check`, and the solution files of `solve`.

use crate::support::{EXAMPLES, Folder, assert_close, assert_optimal, endless};

#[test]
fn a_ray_is_written_as_far_as_the_rows_let_its_input_go() {
    let folder = Folder::new();
    let rest = "Bounds\n n free\nGenerals\n n\nGeneral Constraints\n size: z = ABS ( n )\nEnd\n";
    folder.write("m.lp", format!("Maximize\n z\nSubject To\n -13 <= 2 n <= 8\n{rest}"));
    folder.run("convert m.lp out.lp --formulation inc").succeeded();
    assert!(folder.read("out.lp").contains(" -6 <= n <= 4\n"), "{}", folder.read("out.lp"));
    assert_optimal(&folder.solve("out.lp"), 6.0);

    let rest = rest.replace("n free", "-inf <= n <= 1");
    folder.write("m.lp", format!("Maximize\n z\nSubject To\n n >= 3\n{rest}"));
    folder.run("convert m.lp out.lp --vendor xpress").succeeded();
    assert!(folder.read("out.lp").contains(" n = 1\n"), "{}", folder.read("out.lp"));
    assert_eq!(folder.solve("out.lp")["status"], "infeasible");
}

#[test]
fn converting_keeps_the_optimum() {
    let folder = Folder::new();
    for (file, optimum) in EXAMPLES {
        for out in ["out.mps", "out.lp", "out.json", "out.mps.gz"] {
            folder.run(&format!("convert {file} {out}")).succeeded();
            assert_optimal(&folder.solve(out), optimum);
            assert_optimal(&folder.solve(&format!("{out} --no-detect")), optimum);
        }
    }
}

#[test]
fn by_default_mps_is_a_plain_mip_and_json_keeps_its_functions() {
    let folder = Folder::new();
    for (out, functions) in [("out.mps", 0), ("out.lp", 0), ("out.json", 4)] {
        folder.run(&format!("convert shipping.json {out}")).succeeded();
        assert_eq!(folder.solve(&format!("{out} --no-detect"))["functions"], functions);
        assert!(!folder.read(out).contains("SOS"));
    }
    folder.run("convert shipping.json sets.mps --formulation sos2").succeeded();
    assert!(folder.read("sets.mps").contains("SOS"));
    folder.run("convert shipping.json out.txt").refused(1, &["out.txt", ".mps"]);
}

#[test]
fn check_accepts_a_solution_and_names_what_a_wrong_one_breaks() {
    let folder = Folder::new();
    let lines = "radio 40\nradio_reach 50\nr4 1\nw0 1\n";
    folder.write("sparse.sol", lines);
    let run = folder.run("check advertising.lp sparse.sol").succeeded();
    assert_eq!(run.stdout, "feasible, with objective 50\n");
    assert!(run.stderr.contains("0 is assumed for 9 variables"), "{}", run.stderr);

    folder.write("hull.sol", "radio 20\nradio_reach 25\nr0 0.5\nr4 0.5\nw0 1\n");
    folder.run("check advertising.lp hull.sol").refused(1, &["hull.sol", "set 'radio_set'"]);
    folder.write("near.sol", lines.replace("50", "50.001"));
    folder.run("check advertising.lp near.sol").refused(1, &["constraint 'radio_out'"]);
    folder.run("check advertising.lp near.sol --tolerance 0.01").succeeded();
    folder.write("other.sol", "television 3\n");
    folder.run("check advertising.lp other.sol").refused(1, &["line 1", "television"]);
}

#[test]
fn a_start_is_the_first_incumbent() {
    let folder = Folder::with(&endless());
    let first = folder.solve("model.json --node-limit 3000 --threads 1 --solution best.sol");
    let second = folder.solve("model.json --node-limit 1 --start best.sol");
    assert!(second["objective"].as_f64().unwrap() <= first["objective"].as_f64().unwrap() + 1e-6);
}

#[test]
fn a_start_follows_detection_and_formulation() {
    let folder = Folder::new();
    // Each start is feasible and far from optimal, so only it can give the log's first solution.
    folder.write(
        "shipping.sol",
        "north_city 5\nsouth_city 20\nnorth_port 15\nnorth_mine 15\n\
        south_port 10\nsouth_mine 0\nrail 40\nroad 76\nbarge 60\nshared 55\n",
    );
    folder.solve("purchasing.mps --maximize --solution purchasing.sol");
    for (arguments, objective) in [
        ("shipping.json --start shipping.sol --formulation zzi", 321.0),
        ("purchasing.mps --start purchasing.sol", 620.0),
    ] {
        let log = folder.run(&format!("solve {arguments}")).succeeded().stderr;
        let row = log.lines().find(|line| line.starts_with('*')).unwrap();
        assert_close(row.split_whitespace().nth(5).unwrap().parse().unwrap(), objective);
    }
}

#[test]
fn a_poor_start_does_no_harm_and_a_foreign_one_is_refused() {
    let folder = Folder::new();
    folder.write("start.sol", "north_city 1000\n");
    assert_optimal(&folder.solve("shipping.json --start start.sol"), EXAMPLES[0].1);
    folder.run("solve advertising.lp --start start.sol").refused(1, &["start.sol", "north_city"]);
}

#[test]
fn an_older_solution_survives_a_solve_that_finds_none() {
    let folder = Folder::new();
    folder.write("none.lp", "min\n x\nst\n c: x <= -1\nend\n");
    folder.write("best.sol", "older");
    assert!(
        folder.run("solve none.lp --solution best.sol").succeeded().stderr.contains("best.sol")
    );
    assert_eq!(folder.read("best.sol"), "older");
}

#[test]
fn an_unwritable_path_is_noticed_before_the_solve() {
    let folder = Folder::with(&endless());
    for path in ["absent/best.sol", "."] {
        let run = folder.run(&format!("solve model.json --time-limit 20 --solution {path}"));
        run.refused(1, &["cannot write", path]);
    }
}

#[test]
fn a_solution_named_gz_is_compressed() {
    let folder = Folder::new();
    folder.solve("purchasing.mps --solution best.json.gz");
    assert!(std::fs::read(folder.path("best.json.gz")).unwrap().starts_with(b"\x1f\x8b"));
    folder.run("check purchasing.mps best.json.gz").succeeded();
}
