//! `breakline check`.

use std::path::PathBuf;

use breakline_formats::{complete_values, read_solution, user_variables};
use breakline_model::{FEASIBILITY, Model, check};

use crate::failure::Failure;
use crate::input::Input;
use crate::output::{print, warn};
use crate::parsers::nonnegative;
use crate::wording::{counted, rounded};

const EXAMPLES: &str = "\
Example:
  breakline solve model.mps --solution best.sol
  breakline check model.mps best.sol";

/// The most violations that are spelled out.
const MOST_LISTED: usize = 20;

/// Judge a solution against a model, with code that the search does not use
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The model: .mps, .lp or .json, optionally .gz, or - for standard input
    file: PathBuf,
    /// A solution file, a JSON answer, or lines of a name and a value
    solution: PathBuf,
    /// The violation that is allowed
    #[arg(long, default_value_t = FEASIBILITY, value_parser = nonnegative)]
    tolerance: f64,
    #[command(flatten)]
    input: Input,
}

pub fn run(args: &Args) -> Result<(), Failure> {
    let model = args.input.read(&args.file)?;
    let mut values = read_solution(&model, &args.solution)?;
    zero_the_missing(&model, &mut values);
    let violations = check(&model, &values, args.tolerance);
    if violations.is_empty() {
        let objective = rounded(model.objective.value(&values));
        return print(format!("feasible, with objective {objective}\n").as_bytes());
    }
    let mut message = format!("the solution has {}", counted(violations.len(), "violation"));
    message.extend(violations.iter().take(MOST_LISTED).map(|violation| format!("\n  {violation}")));
    if violations.len() > MOST_LISTED {
        message += &format!("\n  and {} more", violations.len() - MOST_LISTED);
    }
    Err(Failure::in_file(&args.solution, message))
}

/// Most solvers leave zeros out of their solution files.
fn zero_the_missing(model: &Model, values: &mut [f64]) {
    let missing: Vec<_> = user_variables(model).filter(|v| values[v.0.index()].is_nan()).collect();
    let Some((_, first)) = missing.first() else { return };
    missing.iter().for_each(|(var, _)| values[var.index()] = 0.0);
    complete_values(model, values);
    let (count, first) = (counted(missing.len(), "variable"), &first.name);
    warn(format_args!("0 is assumed for {count} without a value, the first of them '{first}'"));
}
