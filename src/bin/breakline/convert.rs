//! `breakline convert`.

use std::path::{Path, PathBuf};

use breakline_formats::{Format, write_model};
use breakline_formulations::{formulate, unswitch};
use breakline_model::{Formulation, Model};

use crate::failure::Failure;
use crate::input::Input;
use crate::parsers::formulation_parser;

const EXAMPLES: &str = "\
Examples:
  breakline convert model.json model.mps
  breakline convert model.json model.lp --formulation sos2
  breakline convert model.mps.gz model.json";

/// Write a model in another format, with its functions whole or as a MIP formulation
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The model: .mps, .lp or .json, optionally .gz, or - for standard input
    #[arg(value_name = "IN")]
    from: PathBuf,
    /// The file to write; its extension gives the format
    #[arg(value_name = "OUT")]
    to: PathBuf,
    /// How to write the functions [default: native in JSON; otherwise zzi, which any MIP solver reads]
    #[arg(long, value_name = "NAME", value_parser = formulation_parser(), ignore_case = true)]
    formulation: Option<Formulation>,
    #[command(flatten)]
    input: Input,
}

pub fn run(args: &Args) -> Result<(), Failure> {
    let model = args.input.read(&args.from)?;
    write(&model, &args.to, args.formulation, &args.from)
}

/// Writes a model in the chosen formulation, or else in the usual one for the format of `to`.
/// A function that cannot be formulated is reported as a fault of `source`.
pub fn write(
    model: &Model,
    to: &Path,
    chosen: Option<Formulation>,
    source: &Path,
) -> Result<(), Failure> {
    let for_other_solvers = matches!(Format::from_path(to), Some(Format::Mps | Format::Lp));
    let formulation = chosen.or(for_other_solvers.then_some(Formulation::Zzi));
    let formulated = (formulation.filter(|_| !model.functions.is_empty()))
        .map(|formulation| formulate(model, formulation))
        .transpose()
        .map_err(|cause| Failure::in_file(source, cause))?;
    let model = formulated.as_ref().map_or(model, |formulated| &formulated.model);
    let plain = for_other_solvers.then(|| unswitch(model)).flatten();
    Ok(write_model(plain.as_ref().map_or(model, |plain| &plain.model), to)?)
}
