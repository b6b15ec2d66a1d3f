//! `breakline generate`.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use breakline_model::Formulation;
use breakline_study::{Family, generate};

use crate::convert;
use crate::failure::Failure;
use crate::parsers::formulation_parser;

const EXAMPLES: &str = "\
Examples:
  breakline generate transport --size 20 --segments 28 --seed 3 model.json
  breakline generate bivariate --cells 16 model.mps --formulation log
  breakline generate share --attributes 8 --segments 20 model.json";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES, subcommand_value_name = "FAMILY")]
#[command(subcommand_help_heading = "Families", disable_help_subcommand = true)]
pub struct Args {
    #[command(subcommand)]
    family: Choice,
}

#[derive(clap::Subcommand)]
enum Choice {
    /// Transportation of one commodity, with a concave cost on each arc
    Transport {
        /// Supply nodes, and demand nodes too unless --sinks is given
        #[arg(long, value_name = "N", default_value = "10")]
        size: NonZeroUsize,
        /// Demand nodes
        #[arg(long, value_name = "N")]
        sinks: Option<NonZeroUsize>,
        /// Segments of each cost
        #[arg(long, value_name = "N", default_value = "8")]
        segments: NonZeroUsize,
        #[command(flatten)]
        output: Output,
    },
    /// Transportation of two commodities, with a joint cost on a randomly triangulated grid
    Bivariate {
        /// Supply nodes, and demand nodes too unless --sinks is given
        #[arg(long, value_name = "N", default_value = "5")]
        size: NonZeroUsize,
        /// Demand nodes
        #[arg(long, value_name = "N")]
        sinks: Option<NonZeroUsize>,
        /// Cells along each side of each grid
        #[arg(long, value_name = "N", default_value = "8", visible_alias = "segments")]
        cells: NonZeroUsize,
        #[command(flatten)]
        output: Output,
    },
    /// Share-of-choice product design, with logistic curves in the objective and the rows
    Share {
        /// Dimensions of the design
        #[arg(long, value_name = "N", default_value = "15")]
        attributes: NonZeroUsize,
        /// Types of customer
        #[arg(long, value_name = "N", default_value = "20")]
        customers: NonZeroUsize,
        /// Scenarios of their preferences
        #[arg(long, value_name = "N", default_value = "12")]
        scenarios: NonZeroUsize,
        /// Segments of each curve
        #[arg(long, value_name = "N", default_value = "50")]
        segments: NonZeroUsize,
        #[command(flatten)]
        output: Output,
    },
}

#[derive(clap::Args)]
struct Output {
    /// The file to write; its extension gives the format
    #[arg(value_name = "OUT")]
    file: PathBuf,
    /// The same seed gives the same model
    #[arg(long, value_name = "N", default_value = "1")]
    seed: u64,
    /// How to write the functions [default: native in JSON, otherwise zzi]
    #[arg(long, value_name = "NAME", value_parser = formulation_parser(), ignore_case = true)]
    formulation: Option<Formulation>,
}

pub fn run(args: &Args) -> Result<(), Failure> {
    let (family, output) = match &args.family {
        Choice::Transport { size, sinks, segments, output } => {
            let (sources, sinks) = (size.get(), sinks.unwrap_or(*size).get());
            (Family::Transport { sources, sinks, segments: segments.get() }, output)
        }
        Choice::Bivariate { size, sinks, cells, output } => {
            let (sources, sinks) = (size.get(), sinks.unwrap_or(*size).get());
            (Family::Bivariate { sources, sinks, cells: cells.get() }, output)
        }
        Choice::Share { attributes, customers, scenarios, segments, output } => {
            let [attributes, customers, scenarios, segments] =
                [attributes, customers, scenarios, segments].map(|count| count.get());
            (Family::Share { attributes, customers, scenarios, segments }, output)
        }
    };
    let model = generate(family, output.seed)?;
    convert::write(&model, &output.file, output.formulation, &output.file)
}
