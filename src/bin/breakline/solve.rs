//! `breakline solve`.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Instant;

use breakline_formats::{AtomicFile, read_solution, save_solution};
use breakline_model::{Formulation, Model};
use breakline_process::Signals;
use breakline_solver::{Outcome, Settings, SolveError};
use breakline_study::Solved;

use crate::answer;
use crate::checkpoint::Checkpoints;
use crate::explain::hint;
use crate::failure::Failure;
use crate::input::Input;
use crate::log::Log;
use crate::output::{print, tell, warn};
use crate::parsers::formulation_parser;
use crate::record::{self, Recorded};
use crate::search::{Branching, Limits};

const EXAMPLES: &str = "\
Examples:
  breakline solve model.mps
  breakline solve model.json --json --gap 1e-6 --time-limit 60
  breakline solve model.lp.gz --start old.sol --solution new.sol
  breakline solve model.mps --resume search.ckpt --checkpoint search.ckpt
  breakline solve model.json --formulation zzi --branching plain

The answer goes to standard output and the log to standard error. Ctrl-C stops the search and
reports the best solution found.";

/// Solve a model, and report its status, objective, bound and values
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The model: .mps, .lp or .json, optionally .gz, or - for standard input
    file: PathBuf,
    /// Print the answer as JSON, with every variable's value
    #[arg(long)]
    json: bool,
    /// Add duals and reduced costs, with the solution's integers, sets and pieces fixed
    #[arg(long)]
    duals: bool,
    /// List up to this many of the best distinct solutions found
    #[arg(long, value_name = "N")]
    solutions: Option<NonZeroUsize>,
    /// Write the best solution to this file
    #[arg(long, value_name = "OUT")]
    solution: Option<PathBuf>,
    /// Start from this solution, which may be partial
    #[arg(long, value_name = "SOLUTION")]
    start: Option<PathBuf>,
    /// Print no log, only warnings and errors
    #[arg(long, short)]
    quiet: bool,
    #[command(flatten)]
    limits: Limits,
    #[command(flatten)]
    method: Method,
    #[command(flatten)]
    checkpoints: Checkpoints,
    #[command(flatten)]
    record: record::Flags,
    #[command(flatten)]
    input: Input,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Method")]
struct Method {
    /// How functions are handed to the search
    #[arg(long, value_name = "NAME", default_value = "native")]
    #[arg(value_parser = formulation_parser(), ignore_case = true)]
    formulation: Formulation,
    /// How to branch on the integers of zzi
    #[arg(long, value_name = "RULE", default_value = "tailored")]
    branching: Branching,
    /// Solve the rows as written, without looking for functions behind them
    #[arg(long)]
    no_detect: bool,
    /// Add no cuts
    #[arg(long)]
    no_cuts: bool,
    /// Do not presolve
    #[arg(long)]
    no_presolve: bool,
    /// Solve only the linear relaxation
    #[arg(long)]
    relax: bool,
    /// Seed of every random choice
    #[arg(long, value_name = "N", default_value = "0")]
    seed: u64,
}

pub fn run(args: &Args, started: Instant) -> Result<(), Failure> {
    let solution_file = args.solution.as_deref().map(AtomicFile::create).transpose()?;
    let mut tree_files = args.record.open()?;
    args.checkpoints.check()?;
    let model = args.input.read(&args.file)?;
    let resume = args.checkpoints.read(&model)?;
    let mut settings = args.settings(&model)?;
    settings.time_limit = settings.time_limit.map(|limit| limit.saturating_sub(started.elapsed()));
    let mut recorder = tree_files.recorder(&args.file, &model, &mut settings)?;
    let mut log = Log::new(started, args.quiet);
    log.describe(args.file.display(), &model);
    log.ranges(&model);

    let signals = Signals::catch()?;
    settings.interrupt = Some(signals.flag());
    let observer = &mut Recorded(&mut log, recorder.as_mut());
    let solved = args.checkpoints.solve(&model, &settings, resume, observer);
    log.flush();
    let (mut outcome, ended) = match solved {
        Err(SolveError::Bug(bug)) => (bug.outcome(&model), Err(Failure::bug(bug))),
        solved => solved.map_err(|cause| Failure::in_file(&args.file, cause))?,
    };
    let tree = recorder.map(|recorder| recorder.finish(&outcome));
    outcome.seconds = started.elapsed().as_secs_f64();
    if args.duals && outcome.values.is_some() && outcome.duals.is_none() {
        warn("there are no duals: their linear program was stopped, or could not be solved");
    }
    let saved = solution_file.map_or(Ok(()), |file| save(&model, &outcome, file));
    // Standard output may block for ever, so from here on a signal ends the process.
    drop(signals);

    // The answer is worth having even when the solution file could not be written.
    let printed = match args.json {
        true => print(&answer::json(&model, &outcome, &settings)?),
        false => print(answer::text(&model, &outcome)?.as_bytes()),
    };
    let why = || hint(&model, &outcome, &args.file).unwrap_or_default();
    if args.json && !args.quiet {
        tell(&why());
    }
    let printed = printed.and_then(|()| if args.json { Ok(()) } else { print(why().as_bytes()) });
    let detect = settings.detect && !settings.relax;
    let solved = outcome.values.as_deref().map(|values| Solved { model: &model, values, detect });
    let recorded = tree.map_or(Ok(()), |tree| tree_files.write(&mut [tree?], solved));
    saved.and(printed).and(ended).and(recorded)
}

impl Args {
    fn settings(&self, model: &Model) -> Result<Settings, Failure> {
        let method = &self.method;
        Ok(Settings {
            formulation: method.formulation,
            zigzag_branching: method.branching == Branching::Tailored,
            detect: !method.no_detect,
            cuts: !method.no_cuts,
            presolve: !method.no_presolve,
            relax: method.relax,
            seed: method.seed,
            duals: self.duals,
            solutions: self.solutions.map_or(0, usize::from),
            start: self.start.as_deref().map(|path| read_solution(model, path)).transpose()?,
            ..self.limits.settings()
        })
    }
}

fn save(model: &Model, outcome: &Outcome, file: AtomicFile) -> Result<(), Failure> {
    let Some(values) = &outcome.values else {
        warn(format_args!("there is no solution, so {} was not written", file.path().display()));
        return Ok(());
    };
    Ok(save_solution(model, values, file)?)
}
