//! The subcommands. Each one's own arguments sit beside the code that runs it.

use clap::{CommandFactory, Parser};
use clap_complete::Shell;

use crate::failure::Failure;
use crate::{check, convert, explain, generate, output, solve, study};

const EXAMPLES: &str = "\
Examples:
  breakline solve model.mps
  breakline solve model.json --json --time-limit 60
  breakline convert model.json model.mps --formulation zzi

Exit status: 0 when a status was reported, 1 for refused input, a rejected solution or a failed
write, 2 for a wrong call.";

/// Solves mixed-integer models with nonconvex piecewise-linear functions
#[derive(Parser)]
#[command(name = "breakline", version, after_help = EXAMPLES)]
#[command(defer = true)] // building every subcommand would be a tenth of a short run
pub enum Command {
    /// Solve a model
    Solve(solve::Args),
    /// Say why a model is infeasible or unbounded
    Explain(explain::Args),
    /// Write a model in another format or formulation
    Convert(convert::Args),
    /// Judge a solution against a model
    Check(check::Args),
    /// Draw an instance of one of the benchmark families
    Generate(generate::Args),
    /// See why one formulation branches better than another
    #[command(subcommand)]
    Study(study::Command),
    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  source <(breakline completions bash)")]
    Completions {
        /// The shell that will load the script
        shell: Shell,
    },
}

pub fn print_completions(shell: Shell) -> Result<(), Failure> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Command::command(), "breakline", &mut script);
    output::print(&script)
}
