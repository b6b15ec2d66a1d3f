//! `breakline convert`.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use breakline_formats::{Format, Vendor, write_model, write_model_for};
use breakline_formulations::{export, export_whole, export_with_switches};
use breakline_model::{Formulation, Model};

use crate::failure::Failure;
use crate::input::Input;
use crate::parsers::formulation_parser;

const EXAMPLES: &str = "\
Examples:
  breakline convert model.json model.mps
  breakline convert model.json model.lp --formulation sos2
  breakline convert model.json model.lp --vendor cplex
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
    /// Keep curves whole, in the MPS or LP sections of this solver
    #[arg(long, value_name = "SOLVER", ignore_case = true, conflicts_with = "formulation")]
    vendor: Option<Sections>,
    #[command(flatten)]
    input: Input,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Sections {
    Gurobi,
    Cplex,
    Xpress,
}

pub fn run(args: &Args) -> Result<(), Failure> {
    let model = args.input.read(&args.from)?;
    let Some(sections) = args.vendor else {
        return write(&model, &args.to, args.formulation, &args.from);
    };
    if Format::from_path(&args.to) == Some(Format::Json) {
        return Err(Failure::in_file(&args.to, "--vendor is for .mps and .lp files"));
    }
    let vendor = match sections {
        Sections::Gurobi => Vendor::Gurobi,
        Sections::Cplex => Vendor::Cplex,
        Sections::Xpress => Vendor::Xpress,
    };
    let exported = export_whole(&model).map_err(|cause| Failure::in_file(&args.from, cause))?;
    Ok(write_model_for(&exported, &args.to, Some(vendor))?)
}

/// Writes a model in the chosen formulation, or else in the usual one for the format of `to`.
/// A function that cannot be formulated is reported as a fault of `source`.
pub fn write(
    model: &Model,
    to: &Path,
    chosen: Option<Formulation>,
    source: &Path,
) -> Result<(), Failure> {
    let written = match (Format::from_path(to), chosen) {
        (Some(Format::Mps | Format::Lp), _) => export(model, chosen),
        (_, Some(chosen)) => export_with_switches(model, chosen).map(Cow::Owned),
        (_, None) => Ok(Cow::Borrowed(model)),
    };
    Ok(write_model(&*written.map_err(|cause| Failure::in_file(source, cause))?, to)?)
}
