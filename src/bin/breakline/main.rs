//! The `breakline` command: it wires the libraries together and turns failures into exit statuses.

mod answer;
mod check;
mod checkpoint;
mod command;
mod convert;
mod explain;
mod failure;
mod generate;
mod input;
mod log;
mod output;
mod parsers;
mod ranges;
mod record;
mod search;
mod solve;
mod study;
mod study_compare;
mod wording;

use std::process::ExitCode;
use std::time::Instant;

use breakline_process::{fail_when_memory_runs_out, own_up_to_panics};
use clap::Parser;

use command::Command;
use failure::Failure;

fn main() -> ExitCode {
    let started = Instant::now();
    fail_when_memory_runs_out();
    own_up_to_panics();
    let Err(failure) = run(started) else { return ExitCode::SUCCESS };
    output::tell(&format!("error: {failure}\n"));
    failure.status
}

fn run(started: Instant) -> Result<(), Failure> {
    match Command::parse() {
        Command::Solve(args) => solve::run(&args, started),
        Command::Explain(args) => explain::run(&args, started),
        Command::Convert(args) => convert::run(&args),
        Command::Check(args) => check::run(&args),
        Command::Generate(args) => generate::run(&args),
        Command::Study(command) => study::run(&command),
        Command::Completions { shell } => command::print_completions(shell),
    }
}
