//! breakline behind CBC's command line and solution file, for programs that call CBC.

mod call;
mod ending;
mod keywords;
mod log;
mod solution;
mod start;

use std::error::Error;
use std::path::Path;
use std::process::ExitCode;
use std::time::Instant;

use breakline_formats::{AtomicFile, Loaded, ReadOptions, read_model};
use breakline_model::Model;
use breakline_process::{
    Signals, default_memory_limit, fail_when_memory_runs_out, own_up_to_panics,
};
use breakline_solver::{Settings, SolveError, solve};

use call::Call;
use log::{Log, say, tell};

/// Callers take the first version number for CBC's. Pyomo negates a maximum below 2.10.2, and its
/// `appsi_cbc` wants nothing else on the second line.
const BANNER: &str = concat!(
    "breakline with the command line of CBC\nVersion: 2.10.8\nBuild: breakline ",
    env!("CARGO_PKG_VERSION"),
    "\n"
);

const USAGE: &str = "\
Usage: breakline-cbc MODEL [OPTIONS] -solve [-solution FILE]

  -max, -min             the sense, whatever the file says
  -sec SECONDS           time limit
  -ratio GAP             relative gap [default: 1e-9]
  -allow GAP             absolute gap
  -cutoff VALUE          accept only better solutions
  -maxNodes N            node limit
  -maxSolutions N        stop after this many improving solutions
  -threads N             threads [default: every core]
  -mipstart FILE         a starting solution
  -initialSolve          in place of -solve: only the linear relaxation
  -printingOptions all   list every row and column in the solution file
  -detect off            solve the rows as written, without looking for functions

CBC's tuning options are ignored with a note. Any other option is an error.
";

const WRONG_CALL: u8 = 2;

fn main() -> ExitCode {
    let started = Instant::now();
    fail_when_memory_runs_out();
    own_up_to_panics();
    say(BANNER);
    let words: Vec<_> = std::env::args_os().map(|word| word.display().to_string()).collect();
    say(&format!("command line - {}\n", words.join(" ")));
    let call = match Call::parse(std::env::args_os().skip(1)) {
        Ok(call) => call,
        Err(cause) => {
            tell("error", cause);
            return ExitCode::from(WRONG_CALL);
        }
    };
    let Some(path) = &call.model else {
        say(if call.wants_help { USAGE } else { "" });
        return ExitCode::SUCCESS;
    };
    match run(&call, path, started) {
        Ok(()) => ExitCode::SUCCESS,
        Err(cause) => {
            tell("error", cause);
            ExitCode::FAILURE
        }
    }
}

fn run(call: &Call, path: &Path, started: Instant) -> Result<(), Box<dyn Error>> {
    for option in &call.ignored {
        tell("note", format_args!("-{option} tunes CBC and is ignored"));
    }
    let file = call.solution.as_deref().map(AtomicFile::create).transpose()?;
    let model = load(call, path)?;
    let mut log = Log::new(call, &model);
    let signals = Signals::catch()?;
    let settings = Settings {
        time_limit: call.settings.time_limit.map(|limit| limit.saturating_sub(started.elapsed())),
        memory_limit: default_memory_limit(),
        duals: file.is_some(),
        start: call.start.as_deref().and_then(|path| start::read(&model, path, &log)),
        interrupt: Some(signals.flag()),
        ..call.settings.clone()
    };
    let mut outcome = match solve(&model, &settings, &mut log) {
        // Callers read no solution after a nonzero exit status.
        Err(SolveError::Bug(bug)) => {
            tell("error", &bug);
            bug.outcome(&model)
        }
        solved => solved?,
    };
    let ending = log.limits.conclude(&mut outcome);
    if settings.duals && outcome.values.is_some() && outcome.duals.is_none() {
        tell(
            "warning",
            "the duals are NaN: their linear program was stopped, or could not be solved",
        );
    }
    if let Some(file) = file {
        file.save(|out| solution::write(out, &model, &outcome, ending, call.listing))?;
    }
    drop(signals);
    log.conclude(&outcome, ending, started.elapsed());
    Ok(())
}

fn load(call: &Call, path: &Path) -> Result<Model, Box<dyn Error>> {
    let Loaded { mut model, warnings } = read_model(path, &ReadOptions::default())?;
    for warning in warnings {
        // PuLP's comment on the sense is moot once the call gives one.
        if call.sense.is_none() || !warning.contains("'*SENSE:") {
            tell("warning", warning);
        }
    }
    model.objective.sense = call.sense.unwrap_or(model.objective.sense);
    if call.settings.relax && model.rows.iter().all(|row| row.condition.is_none()) {
        // Stated outright, the relaxation of a plain MIP gets its duals without a second solve.
        model.variables.iter_mut().for_each(|variable| variable.integer = false);
    }
    Ok(model)
}
