//! The subcommands. Each one's own arguments sit beside the code that runs it.

use breakline_model::Formulation;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{CommandFactory, Parser};
use clap_complete::Shell;

use crate::failure::Failure;
use crate::{check, convert, generate, output, solve, study};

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

/// Parses a formulation's name, and lists the names in help and completions.
pub fn formulation_parser() -> impl TypedValueParser<Value = Formulation> {
    PossibleValuesParser::new(Formulation::ALL.iter().map(|formulation| formulation.name()))
        .try_map(|name| name.parse::<Formulation>())
}

/// Parses a finite number that is zero or more.
pub fn nonnegative(text: &str) -> Result<f64, &'static str> {
    let number = text.parse().ok().filter(|number| (0.0..f64::INFINITY).contains(number));
    number.ok_or("expected a number that is zero or more")
}

/// Parses a number of bytes, such as `500M` or `1.5GB`.
pub fn size(text: &str) -> Result<usize, &'static str> {
    let digits = text.trim_end_matches(char::is_alphabetic);
    let shift = match text[digits.len()..].to_ascii_uppercase().as_str() {
        "" | "B" => Some(0),
        "K" | "KB" | "KIB" => Some(10),
        "M" | "MB" | "MIB" => Some(20),
        "G" | "GB" | "GIB" => Some(30),
        "T" | "TB" | "TIB" => Some(40),
        _ => None,
    };
    let bytes = shift.zip(nonnegative(digits.trim_end()).ok());
    let bytes = bytes.map(|(shift, count)| (count * (1u64 << shift) as f64) as usize);
    bytes.filter(|&bytes| bytes > 0).ok_or("expected a size such as 800M or 4G")
}

pub fn print_completions(shell: Shell) -> Result<(), Failure> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Command::command(), "breakline", &mut script);
    output::print(&script)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_take_binary_suffixes() {
        assert_eq!(["7", "2k", "1.5 MB"].map(size), [Ok(7), Ok(2048), Ok(3 << 19)]);
        assert!(["", "0", "-1G", "G", "3X", "inf", "1é"].iter().all(|text| size(text).is_err()));
    }
}
