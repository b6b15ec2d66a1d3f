//! Signals, pipes and full disks.

use std::fs::File;
use std::io::{BufRead, BufReader, Write};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Stdio};
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process};

use crate::support::{Folder, Run, assert_optimal, endless};

fn send(child: &Child, signal: Signal) {
    kill_process(Pid::from_child(child), signal).unwrap();
}

/// Starts an endless search, and returns once it has a solution. The log's pipe is then closed.
fn searching(folder: &Folder) -> Child {
    let arguments = "solve model.json --json --solution best.sol --time-limit 60";
    let mut child = folder.command(arguments).spawn().unwrap();
    let mut log = BufReader::new(child.stderr.take().unwrap()).lines();
    assert!(log.any(|line| line.unwrap().starts_with('*')));
    child
}

/// Returns once the process has read most of a comment that is far larger than a pipe.
fn reading(folder: &Folder, arguments: &str) -> Child {
    let mut child = folder.command(arguments).stdin(Stdio::piped()).spawn().unwrap();
    child.stdin.as_mut().unwrap().write_all("* comment\n".repeat(100_000).as_bytes()).unwrap();
    child
}

#[test]
fn a_signal_stops_the_search_with_its_best_solution() {
    // `timeout` sends its signal twice.
    for (signal, times) in [(Signal::INT, 1), (Signal::TERM, 1), (Signal::TERM, 2)] {
        let folder = Folder::with(&endless());
        let child = searching(&folder);
        (0..times).for_each(|_| send(&child, signal));
        let answer = Run::from(child.wait_with_output().unwrap()).answer();
        assert_eq!(answer["status"], "interrupted");
        assert!(answer["objective"].is_f64());
        folder.run("check model.json best.sol").succeeded();
    }
}

#[test]
fn a_killed_search_leaves_the_folder_as_it_was() {
    let folder = Folder::with(&endless());
    folder.write("best.sol", "older");
    let files = folder.file_count();
    let mut child = searching(&folder);
    child.kill().unwrap();
    child.wait().unwrap();
    assert_eq!((folder.read("best.sol").as_str(), folder.file_count()), ("older", files));
}

#[test]
fn a_signal_during_reading_ends_the_process() {
    let folder = Folder::new();
    let files = folder.file_count();
    let mut child = reading(&folder, "solve - --solution best.sol");
    send(&child, Signal::TERM);
    assert_eq!(child.wait().unwrap().signal(), Some(Signal::TERM.as_raw()));
    assert_eq!(folder.file_count(), files);
}

#[test]
fn a_signal_ends_a_process_whose_answer_nobody_reads() {
    let mut model = breakline::Model::new();
    (0..20_000).for_each(|_| _ = model.variable("wide", 0..=1));
    let folder = Folder::with(&model);
    let mut child = folder.command("solve model.json --json").spawn().unwrap();
    let mut answer = BufReader::new(child.stdout.take().unwrap());
    assert!(answer.fill_buf().unwrap().starts_with(b"{"));
    send(&child, Signal::TERM);
    assert_eq!(child.wait().unwrap().signal(), Some(Signal::TERM.as_raw()));
}

#[test]
fn the_time_limit_includes_reading() {
    let folder = Folder::new();
    endless().write(folder.path("model.mps"), breakline::Formulation::Native).unwrap();
    let mut child = reading(&folder, "solve - --json --time-limit 0.2");
    std::thread::sleep(Duration::from_millis(200));
    child.stdin.take().unwrap().write_all(folder.read("model.mps").as_bytes()).unwrap();
    let answer = Run::from(child.wait_with_output().unwrap()).answer();
    assert_eq!(answer["status"], "time_limit");
    assert!(answer["nodes"].as_u64().unwrap() <= 1);
}

#[test]
fn closed_pipes_end_quietly() {
    let folder = Folder::new();
    for arguments in ["solve shipping.json --quiet --solution best.sol", "completions bash"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let run = Run::from(folder.command(arguments).stdout(writer).output().unwrap());
        assert_eq!(run.succeeded().stderr, "");
    }
    folder.run("check shipping.json best.sol").succeeded();
}

#[test]
fn a_full_standard_output_is_an_error_and_a_full_log_is_not() {
    let folder = Folder::new();
    let full = || File::options().write(true).open("/dev/full").unwrap();
    let run = folder.command("solve purchasing.mps").stdout(full()).output().unwrap();
    Run::from(run).refused(1, &["standard output", "No space"]);
    let run = folder.command("solve purchasing.mps --json").stderr(full()).output().unwrap();
    assert_optimal(&Run::from(run).answer(), 570.0);
}

#[test]
fn a_full_disk_spares_the_older_file_and_the_answer() {
    let folder = Folder::new();
    folder.write("best.sol", "older");
    folder.write("out.mps", "older");
    let files = folder.file_count();
    let without_space =
        |arguments| folder.shell(&format!("trap '' XFSZ; ulimit -f 0; breakline {arguments}"));
    let run = without_space("solve purchasing.mps --solution best.sol");
    assert_eq!(run.code, Some(1));
    assert!(run.stdout.contains("optimal") && run.stderr.contains("cannot write best.sol"));
    without_space("convert shipping.json out.mps").refused(1, &["cannot write out.mps"]);
    assert_eq!([folder.read("best.sol"), folder.read("out.mps")], ["older", "older"]);
    assert_eq!(folder.file_count(), files);
}

#[test]
fn an_endless_input_is_refused_within_two_gigabytes() {
    Folder::new().shell("ulimit -v 2000000; breakline solve /dev/zero").refused(1, &["limit"]);
}

#[test]
#[ignore = "slow unless optimised"]
fn a_long_line_of_a_tree_is_read_without_a_copy_of_its_values() {
    let folder = Folder::new();
    let header = r#"{"type":"tree","version":1,"model":"m","sense":"min","label":"l"}"#;
    let zeros = "0,".repeat(10_000_000);
    folder.write("t.jsonl", format!("{header}\n{{\"type\":\"node\",\"x\":[{zeros}0]}}\n"));
    folder
        .shell("ulimit -v 300000; breakline study tree t.jsonl")
        .refused(1, &["line 2", "missing"]);
}

#[test]
fn running_out_of_memory_is_an_error_and_not_an_abort() {
    let folder = Folder::new();
    let files = folder.file_count();
    for (call, message) in [
        ("breakline generate transport --size 1000 out.json", "memory allocation of"),
        ("breakline-cbc /dev/zero -solve >/dev/null", "error: /dev/zero: out of memory"),
    ] {
        folder.shell(&format!("ulimit -v 150000; {call}")).refused(1, &[message]);
    }
    assert_eq!(folder.file_count(), files);
}
