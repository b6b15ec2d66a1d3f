//! A scratch folder to run the binary in, and models that several tests use.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use breakline::{Curve, Expression, Formulation, Model, linspace};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::Value;
use tempfile::TempDir;

pub const BINARY: &str = env!("CARGO_BIN_EXE_breakline");
pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// The example models and their optima, as SCIP finds them.
pub const EXAMPLES: [(&str, f64); 3] =
    [("shipping.json", 740.0 / 3.0), ("advertising.lp", 66.0), ("purchasing.mps", 570.0)];

/// A temporary folder that starts with the example models in it.
pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Folder {
        let folder = Folder(TempDir::new().unwrap());
        copy_tree(&Path::new(ROOT).join("examples/models"), folder.0.path());
        folder
    }

    /// The same, with this model as `model.json`.
    pub fn with(model: &Model) -> Folder {
        let folder = Folder::new();
        model.write(folder.path("model.json"), Formulation::Native).unwrap();
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn file_count(&self) -> usize {
        fs::read_dir(self.0.path()).unwrap().count()
    }

    /// The binary with these arguments, which are split at blanks.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(BINARY);
        command.args(arguments.split_whitespace()).current_dir(self.0.path());
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn run(&self, arguments: &str) -> Run {
        self.command(arguments).output().unwrap().into()
    }

    /// A bash script that stops at its first failure, with the binaries on its path.
    pub fn shell(&self, script: &str) -> Run {
        let binaries = Path::new(BINARY).parent().unwrap().display();
        let mut command = Command::new("bash");
        command.args(["-e", "-o", "pipefail", "-c", script]).current_dir(self.0.path());
        command.env("PATH", format!("{binaries}:{}", std::env::var("PATH").unwrap()));
        command.stdin(Stdio::null()).output().unwrap().into()
    }

    /// The JSON answer of `solve` with these arguments.
    pub fn solve(&self, arguments: &str) -> Value {
        self.run(&format!("solve --json {arguments}")).answer()
    }
}

pub fn copy_tree(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        if entry.path().is_dir() {
            copy_tree(&entry.path(), &to.join(entry.file_name()));
        } else {
            fs::copy(entry.path(), to.join(entry.file_name())).unwrap();
        }
    }
}

/// What a finished process left.
#[derive(Debug)]
pub struct Run {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Run {
    fn from(output: Output) -> Run {
        let [stdout, stderr] = [output.stdout, output.stderr]
            .map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        Run { code: output.status.code(), stdout, stderr }
    }
}

impl Run {
    #[track_caller]
    pub fn succeeded(self) -> Run {
        assert_eq!(self.code, Some(0), "{}{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub fn answer(self) -> Value {
        serde_json::from_str(&self.succeeded().stdout).unwrap()
    }

    /// Asserts this exit status, no answer, and a message with all these words.
    #[track_caller]
    pub fn refused(self, code: i32, words: &[&str]) {
        assert_eq!((self.code, self.stdout.as_str()), (Some(code), ""), "{}", self.stderr);
        for word in words {
            assert!(self.stderr.contains(word), "no {word:?} in {:?}", self.stderr);
        }
    }
}

#[track_caller]
pub fn assert_close(found: f64, expected: f64) {
    let allowed = 1e-5 * expected.abs().max(1.0);
    assert!((found - expected).abs() <= allowed, "{found}, expected {expected}");
}

#[track_caller]
pub fn assert_optimal(answer: &Value, expected: f64) {
    assert_eq!(answer["status"], "optimal", "{answer}");
    assert_close(answer["objective"].as_f64().unwrap(), expected);
}

/// A market split problem (Cornuejols and Dawande). Solutions are easy to find, and no branch and
/// bound proves one optimal in the lifetime of a test.
pub fn endless() -> Model {
    let (mut rng, mut model) = (ChaCha8Rng::seed_from_u64(1), Model::new());
    let picks = [(); 60].map(|()| model.binary("pick"));
    let mut misses = Expression::default();
    for _ in 0..8 {
        let sizes = picks.map(|_| f64::from(rng.random_range(0..100)));
        let (over, under) = (model.variable("over", 0..), model.variable("under", 0..));
        let taken: Expression = picks.iter().zip(sizes).map(|(pick, size)| size * pick).sum();
        let half = (sizes.iter().sum::<f64>() / 2.0).floor();
        model.constrain((taken - over + under).equals(half)).unwrap();
        misses += over + under;
    }
    model.minimize(misses).unwrap();
    model
}

/// Wavy costs under three equations: a search of moderate size.
pub fn wavy(items: usize) -> Model {
    let (mut rng, mut model) = (ChaCha8Rng::seed_from_u64(2), Model::new());
    let amounts: Vec<_> = (0..items).map(|_| model.variable("amount", 0..=10)).collect();
    let mut cost = Expression::default();
    for amount in &amounts {
        let pitch = rng.random_range(0.5..2.0);
        let f = |x: f64| 10.0 * x.sqrt() + 3.0 * (pitch * x).sin();
        cost += model.curve(amount, Curve::sample(linspace(0.0, 10.0, 9), f)).unwrap();
    }
    for _ in 0..3 {
        let used: Expression = amounts.iter().map(|x| rng.random_range(0.5..2.0) * x).sum();
        model.constrain(used.equals(5.0 * items as f64)).unwrap();
    }
    model.minimize(cost).unwrap();
    model
}
