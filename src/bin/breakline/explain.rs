//! `breakline explain`, and what `solve` says of a model without an optimum.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use breakline_explain::{Conflict, Explanation, Member, describe, evident_conflict, explain};
use breakline_formats::{AtomicFile, Format, WriteError};
use breakline_model::{Model, Var};
use breakline_process::{Signals, default_memory_limit};
use breakline_solver::{Outcome, Settings, Status};
use serde::{Serialize, Serializer};

use crate::convert;
use crate::failure::Failure;
use crate::input::Input;
use crate::output::{print, warn};
use crate::parsers::seconds;

const EXAMPLES: &str = "\
Examples:
  breakline explain model.mps
  breakline explain model.json --json --time-limit 60 --model conflict.json

At the time limit or Ctrl-C the conflict is the smallest found so far.";

/// Changes only if a key is removed or changes its meaning.
const VERSION: u32 = 1;

/// The most members or steps in the text of `explain`, and of `solve`.
const MOST_LINES: usize = 60;
const MOST_LINES_AT_ONCE: usize = 12;

/// Say which constraints of an infeasible model conflict, or along which ray it is unbounded
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The model: .mps, .lp or .json, optionally .gz, or - for standard input
    file: PathBuf,
    /// Print the answer as JSON, with every member
    #[arg(long)]
    json: bool,
    /// Write the conflict as a model: .mps, .lp or .json, optionally .gz
    #[arg(long, value_name = "OUT")]
    model: Option<PathBuf>,
    /// Stop after this much wall time
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    time_limit: Option<Duration>,
    #[command(flatten)]
    input: Input,
}

pub fn run(args: &Args, started: Instant) -> Result<(), Failure> {
    args.model.as_deref().map(require_writable).transpose()?;
    let model = args.input.read(&args.file)?;
    let signals = Signals::catch()?;
    let settings = Settings {
        time_limit: args.time_limit.map(|limit| limit.saturating_sub(started.elapsed())),
        memory_limit: default_memory_limit(),
        interrupt: Some(signals.flag()),
        ..Settings::default()
    };
    let found = explain(&model, &settings).map_err(|cause| Failure::in_file(&args.file, cause))?;
    let saved = match (&args.model, found.conflict()) {
        (Some(out), Some(conflict)) => {
            convert::write(&conflict.to_model(&model), out, None, &args.file)
        }
        (Some(out), None) => {
            warn(format_args!("there is no conflict, so {} was not written", out.display()));
            Ok(())
        }
        (None, _) => Ok(()),
    };
    drop(signals);
    let text = match args.json {
        true => serde_json::to_string(&Answer::new(&model, &found))? + "\n",
        false => describe(&model, &found, MOST_LINES),
    };
    saved.and(print(text.as_bytes()))
}

/// For a solve with this outcome: the cause if it is evident, and where to learn more.
pub fn hint(model: &Model, outcome: &Outcome, file: &Path) -> Option<String> {
    let command = format!("`breakline explain {}`", file.display());
    match outcome.status {
        Status::Infeasible => Some(match evident_conflict(model, outcome.nodes <= 1) {
            Some(conflict) => {
                let cause = describe(model, &Explanation::Infeasible(conflict), MOST_LINES_AT_ONCE);
                format!("\n{cause}\n{command} can write the conflict as JSON or as a model.\n")
            }
            None => format!("\n{command} finds the constraints that conflict.\n"),
        }),
        Status::Unbounded => Some(format!("\n{command} finds the variables that run away.\n")),
        _ => None,
    }
}

/// Fails before any long work.
fn require_writable(path: &Path) -> Result<(), WriteError> {
    Format::from_path(path)
        .ok_or(WriteError::UnknownFormat { file: path.display().to_string() })?;
    AtomicFile::create(path).map(drop)
}

#[derive(Serialize)]
struct Answer<'a> {
    version: u32,
    status: &'static str,
    #[serde(flatten)]
    conflict: Option<Members<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    ray: Option<Ray<'a>>,
}

impl<'a> Answer<'a> {
    fn new(model: &'a Model, found: &'a Explanation) -> Answer<'a> {
        Answer {
            version: VERSION,
            status: found.status_name(),
            conflict: found.conflict().map(|conflict| Members::new(model, conflict)),
            ray: found.ray().map(|steps| Ray(model, steps)),
        }
    }
}

#[derive(Default, Serialize)]
struct Members<'a> {
    irreducible: bool,
    constraints: Vec<&'a str>,
    functions: Vec<&'a str>,
    sets: Vec<&'a str>,
    bounds: Vec<Bound<'a>>,
}

#[derive(Serialize)]
struct Bound<'a> {
    variable: &'a str,
    side: &'static str,
}

impl<'a> Members<'a> {
    fn new(model: &'a Model, conflict: &Conflict) -> Members<'a> {
        let mut all = Members {
            irreducible: conflict.is_irreducible,
            constraints: conflict.constraints(model).into_iter().map(|row| row.0).collect(),
            functions: conflict.functions(model),
            ..Members::default()
        };
        for &member in &conflict.members {
            match member {
                Member::Row(_) | Member::Function(_) => {}
                Member::Set(k) => all.sets.push(&model.sets[k].name),
                Member::Bound(var, side) => {
                    all.bounds
                        .push(Bound { variable: &model.variable(var).name, side: side.name() });
                }
            }
        }
        all
    }
}

struct Ray<'a>(&'a Model, &'a [(Var, f64)]);

impl Serialize for Ray<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.1.iter().map(|&(var, step)| (&self.0.variable(var).name, step)))
    }
}
