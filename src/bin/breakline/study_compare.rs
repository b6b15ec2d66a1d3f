//! `breakline study compare`.

use std::path::PathBuf;
use std::sync::atomic::Ordering;
use std::time::Duration;

use breakline_formats::AtomicFile;
use breakline_model::Formulation;
use breakline_process::Signals;
use breakline_solver::Settings;
use breakline_study::Comparison;

use crate::failure::Failure;
use crate::input::Input;
use crate::output::{print, tell, warn};
use crate::parsers::formulation_parser;
use crate::record::save_text;
use crate::search::{Branching, Limits};

/// The weakest formulations would otherwise hold up a comparison for hours.
const DEFAULT_TIME_LIMIT: Duration = Duration::from_secs(60);

const EXAMPLES: &str = "\
Examples:
  breakline study compare model.json --report compare.html
  breakline study compare model.json --formulations log,zzi --branching plain --cuts on,off
  breakline study compare instances/*.json --formulations inc,log,zzb,zzi --time-limit 10

The limits apply to each run. Unless they say otherwise, a run has 60 seconds and one thread.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The models. For several, the table gives mean time, deviation, wins and failures
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// The formulations to run [default: all]
    #[arg(long, value_name = "A,B,...", value_delimiter = ',')]
    #[arg(value_parser = formulation_parser(), ignore_case = true)]
    formulations: Vec<Formulation>,
    /// The branching rules to run zzi with
    #[arg(long, value_name = "RULES", value_delimiter = ',', default_value = "tailored,plain")]
    branching: Vec<Branching>,
    /// Run with cuts, without, or both
    #[arg(long, value_name = "on,off", value_delimiter = ',', default_value = "on")]
    cuts: Vec<Switch>,
    /// Run with presolve, without, or both
    #[arg(long, value_name = "on,off", value_delimiter = ',', default_value = "on")]
    presolve: Vec<Switch>,
    /// Seed of every random choice
    #[arg(long, value_name = "N", default_value = "0")]
    seed: u64,
    /// Print every run and the standings as JSON
    #[arg(long)]
    json: bool,
    /// Write an HTML page with the tables, and the first model's trees side by side
    #[arg(long, value_name = "OUT.html")]
    report: Option<PathBuf>,
    /// Print no line as each run ends
    #[arg(long, short)]
    quiet: bool,
    #[command(flatten)]
    limits: Limits,
    #[command(flatten)]
    input: Input,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Switch {
    On,
    Off,
}

pub fn run(args: &Args) -> Result<(), Failure> {
    let report = args.report.as_deref().map(AtomicFile::create).transpose()?;
    let comparison = compare(args)?;
    let text = if args.json { comparison.to_json() + "\n" } else { comparison.to_string() };
    let printed = print(text.as_bytes());
    save_text(report, || Ok(comparison.to_html()?)).and(printed)
}

/// A signal ends the comparison with the runs made so far.
fn compare(args: &Args) -> Result<Comparison, Failure> {
    // Reading every file first finds a bad one before hours are spent on the others.
    let files = distinct(&args.files);
    let models = files.iter().map(|file| args.input.read(file)).collect::<Result<Vec<_>, _>>()?;
    let signals = Signals::catch()?;
    let variants = args.variants(&signals);
    let mut comparison = Comparison::default();
    for (file, model) in files.iter().zip(&models) {
        let name = file.display().to_string();
        for settings in &variants {
            let run = comparison.run(&name, model, settings);
            let run = run.map_err(|cause| Failure::in_file(file, cause))?;
            if let Some(run) = run.filter(|_| !args.quiet) {
                tell(&format!("{name}, {}: {} in {:.3} s\n", run.label, run.status, run.seconds));
            }
            if signals.flag().load(Ordering::Relaxed) {
                warn("interrupted; the remaining runs were not made");
                return Ok(comparison);
            }
        }
    }
    Ok(comparison)
}

impl Args {
    /// Every combination of the choices; the branching rule matters to `zzi` alone.
    fn variants(&self, signals: &Signals) -> Vec<Settings> {
        let mut base = self.limits.settings();
        base.time_limit.get_or_insert(DEFAULT_TIME_LIMIT);
        base.threads.get_or_insert(1);
        (base.seed, base.interrupt) = (self.seed, Some(signals.flag()));
        let all = self.formulations.is_empty();
        let mut variants = Vec::new();
        for formulation in distinct(if all { Formulation::ALL } else { &self.formulations }) {
            let is_zzi = formulation == Formulation::Zzi;
            for rule in distinct(if is_zzi { &self.branching } else { &[Branching::Tailored] }) {
                for cuts in distinct(&self.cuts) {
                    variants.extend(distinct(&self.presolve).into_iter().map(|presolve| {
                        Settings {
                            formulation,
                            zigzag_branching: rule == Branching::Tailored,
                            cuts: cuts == Switch::On,
                            presolve: presolve == Switch::On,
                            ..base.clone()
                        }
                    }));
                }
            }
        }
        variants
    }
}

/// The items without repeats, in order.
fn distinct<T: Clone + PartialEq>(items: &[T]) -> Vec<T> {
    let firsts = items.iter().enumerate().filter(|(k, item)| !items[..*k].contains(item));
    firsts.map(|(_, item)| item.clone()).collect()
}
