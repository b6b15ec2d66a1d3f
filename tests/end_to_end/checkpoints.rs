//! `--checkpoint` and `--resume`, and the same in the library.

use std::fs;
use std::path::Path;

use breakline::{Checkpoint, ErrorKind, Event, Settings, Status};

use crate::support::{Folder, ROOT, assert_close, assert_optimal, copy_tree, wavy};

const BOTH: &str = "--resume saved --checkpoint saved";

fn optimum(folder: &Folder) -> f64 {
    folder.solve("model.json --gap 1e-6")["objective"].as_f64().unwrap()
}

#[test]
fn a_search_goes_on_from_its_limit_with_any_thread_count() {
    let folder = Folder::with(&wavy(24));
    let first = folder.solve("model.json --gap 1e-6 --node-limit 40 --checkpoint saved");
    assert_eq!(first["status"], "node_limit");
    let second = folder.run(&format!("solve model.json --json --gap 1e-6 --node-limit 5 {BOTH}"));
    assert!(second.stderr.contains("resuming with"), "{}", second.stderr);
    let second = second.answer();
    assert_eq!(second["nodes"], 5);
    assert!(second["bound"].as_f64() >= first["bound"].as_f64());
    let last = folder.solve(&format!("model.json --gap 1e-6 --threads 3 {BOTH}"));
    assert_optimal(&last, optimum(&folder));

    let again = folder.solve("model.json --gap 1e-6 --resume saved --duals");
    assert_optimal(&again, optimum(&folder));
    assert!(again["nodes"] == 0 && again["duals"].is_object(), "{again}");
}

#[test]
fn a_checkpoint_that_is_foreign_or_damaged_is_refused_with_the_cause() {
    let folder = Folder::with(&wavy(24));
    folder.solve("model.json --node-limit 40 --checkpoint saved");
    let bytes = fs::read(folder.path("saved")).unwrap();
    let changed = |place: usize| {
        let mut bytes = bytes.clone();
        bytes[place] += 1;
        bytes
    };
    folder.write("short", &bytes[..bytes.len() / 2]);
    folder.write("flipped", changed(bytes.iter().rposition(|&byte| byte == 0).unwrap()));
    folder.write("later", changed("breakline checkpoint\n".len()));
    for (arguments, code, cause) in [
        ("shipping.json --resume saved", 1, "saved: the checkpoint is of another model"),
        ("model.json --resume short", 1, "short: the checkpoint is damaged: it has"),
        ("model.json --resume flipped", 1, "flipped: the checkpoint is damaged: its checksum"),
        ("model.json --resume later", 1, "later: the checkpoint has version 2"),
        ("model.json --resume model.json", 1, "model.json: this is not a breakline checkpoint"),
        ("model.json --resume missing", 1, "missing: "),
        ("model.json --checkpoint nowhere/saved", 1, "nowhere/saved"),
        ("model.json --checkpoint saved --relax", 2, "--relax"),
        ("model.json --resume saved --tree out.jsonl", 2, "--tree"),
    ] {
        folder.run(&format!("solve {arguments}")).refused(code, &[cause]);
    }
    assert_eq!(fs::read(folder.path("saved")).unwrap(), bytes);
}

/// Whether or not today's presolve still arrives at the problem of its tree.
#[test]
fn a_checkpoint_of_version_1_resumes() {
    let folder = Folder::new();
    copy_tree(&Path::new(ROOT).join("tests/end_to_end/checkpoint"), &folder.path(""));
    let saved = Checkpoint::read(folder.path("v1.checkpoint")).unwrap();
    let at_once = folder.solve("model.json --resume v1.checkpoint --time-limit 0");
    assert_close(at_once["objective"].as_f64().unwrap(), saved.objective().unwrap());
    assert_close(at_once["bound"].as_f64().unwrap(), saved.bound().unwrap());
    assert_optimal(&folder.solve("model.json --resume v1.checkpoint --gap 1e-6"), optimum(&folder));
}

#[test]
fn the_library_saves_and_resumes() {
    let (model, folder) = (wavy(24), Folder::new());
    let settings = Settings::new().gap(1e-6).checkpoint(folder.path("saved"));
    let first = model.solve_with(&settings.clone().node_limit(40)).unwrap();
    let saved = Checkpoint::read(folder.path("saved")).unwrap();
    assert_eq!((saved.bound(), first.checkpoint_error()), (first.bound(), None));
    assert!(saved.open() > 0);
    let settings = settings.resume(saved);
    assert_eq!(model.solve_with(&settings).unwrap().status(), Status::Optimal);
    assert_eq!(wavy(23).solve_with(&settings).unwrap_err().kind(), ErrorKind::Read);
}

#[test]
fn stopping_once_costs_little_work() {
    let (model, settings) = (wavy(60), Settings::new().gap(1e-6).threads(1));
    let leg = |settings: Settings| {
        let silent = |_: Event<'_>| std::ops::ControlFlow::Continue(());
        model.solve_pausable(&settings, silent).unwrap()
    };
    let (whole, end) = leg(settings.clone());
    let (mut work, mut pivots) = (0, 0);
    for quarters in 1..=3 {
        let (first, saved) = leg(settings.clone().node_limit(quarters * whole.nodes() / 4));
        let resumed = settings.clone().resume(Checkpoint::from_bytes(&saved.to_bytes()).unwrap());
        let (second, end) = leg(resumed);
        work += saved.work() + end.work();
        pivots += first.iterations() + second.iterations();
    }
    let [work, pivots] = [(work, end.work()), (pivots, whole.iterations())]
        .map(|(stopped, whole)| stopped as f64 / (3 * whole) as f64);
    assert!((0.5..1.2).contains(&work) && pivots < 1.2, "work {work}, pivots {pivots}");
}

#[test]
fn a_save_that_fails_does_not_cost_the_solution() {
    let (model, folder) = (wavy(8), Folder::new());
    fs::create_dir(folder.path("gone")).unwrap();
    let settings = Settings::new().checkpoint(folder.path("gone/saved"));
    let solution = model.solve_observed(&settings, |_| {
        _ = fs::remove_dir_all(folder.path("gone"));
        std::ops::ControlFlow::Continue(())
    });
    let solution = solution.unwrap();
    assert_eq!(solution.status(), Status::Optimal);
    assert_eq!(solution.checkpoint_error().unwrap().kind(), ErrorKind::Write);
}

#[cfg(target_os = "linux")]
mod signals {
    use std::io::{BufRead, BufReader};
    use std::os::unix::fs::MetadataExt;
    use std::time::Duration;

    use rand::{Rng, SeedableRng};
    use rand_chacha::ChaCha8Rng;
    use rustix::process::{Pid, Signal, kill_process};

    use super::*;
    use crate::support::{Run, endless};

    #[test]
    fn sigterm_saves_the_search() {
        let folder = Folder::with(&endless());
        folder.solve("model.json --node-limit 10 --checkpoint first");
        let arguments = "--resume first --checkpoint saved --checkpoint-interval 600";
        let mut child = folder.command(&format!("solve model.json --json {arguments}"));
        let mut child = child.spawn().unwrap();
        let mut log = BufReader::new(child.stderr.take().unwrap()).lines();
        assert!(log.any(|line| line.unwrap().starts_with("resuming")));
        kill_process(Pid::from_child(&child), Signal::TERM).unwrap();
        let answer = Run::from(child.wait_with_output().unwrap()).answer();
        let saved = Checkpoint::read(folder.path("saved")).unwrap();
        assert_eq!(answer["status"], "interrupted");
        assert!(saved.open() > 0 && saved.objective() == answer["objective"].as_f64());
    }

    /// Resumes the search, and kills it soon after its first save. Returns whether it was still running.
    fn kill_after_a_save(folder: &Folder, arguments: &str, delay: Duration) -> bool {
        let version = || fs::metadata(folder.path("saved")).map(|it| (it.ino(), it.mtime_nsec()));
        let older = version().unwrap();
        let mut child = folder.command(&format!("solve {arguments} --checkpoint-interval 0"));
        let mut child = child.spawn().unwrap();
        // It then saves without a break, so the kill often comes in the middle of a write.
        while version().unwrap() == older && child.try_wait().unwrap().is_none() {
            std::thread::sleep(Duration::from_micros(500));
        }
        std::thread::sleep(delay);
        child.kill().unwrap();
        let run = Run::from(child.wait_with_output().unwrap());
        assert_eq!(run.stderr, "");
        run.code.is_none() && run.stdout.is_empty()
    }

    #[test]
    #[ignore = "slow unless optimised"]
    fn a_search_that_is_killed_50_times_on_its_way_ends_at_the_optimum() {
        let (folder, mut random) = (Folder::with(&wavy(60)), ChaCha8Rng::seed_from_u64(1));
        let whole = folder.solve("model.json --gap 1e-6 --threads 1");
        let arguments = format!("model.json --gap 1e-6 --quiet {BOTH}");
        // However late the kills come, all the legs together stay far from the end of the search.
        let most_nodes = whole["nodes"].as_u64().unwrap() / 150;
        let leg = format!("{arguments} --node-limit {most_nodes}");
        folder.solve("model.json --gap 1e-6 --node-limit 10 --checkpoint saved");
        let saved = || Checkpoint::read(folder.path("saved")).unwrap();
        let (first, mut kills) = (saved(), 0);
        let mut attempts = 0..5000;
        while kills < 50 {
            assert!(attempts.next().is_some(), "only {kills} kills came in time");
            let (before, delay) = (saved(), Duration::from_micros(random.random_range(0..5000)));
            if kill_after_a_save(&folder, &leg, delay) {
                assert!(saved().open() > 0 && saved().bound() >= before.bound(), "kill {kills}");
                kills += 1;
            } else {
                before.write(folder.path("saved")).unwrap();
            }
        }
        assert!(saved().bound() > first.bound());
        let last = folder.solve(&arguments);
        assert!(last["nodes"].as_u64().unwrap() > 0);
        assert_optimal(&last, whole["objective"].as_f64().unwrap());
    }
}
