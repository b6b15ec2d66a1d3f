//! Reading the model, and the flags that every command with a model shares.

use std::mem::ManuallyDrop;
use std::path::Path;

use breakline_formats::{Loaded, ReadOptions, read_model};
use breakline_model::{Model, Sense};

use crate::failure::Failure;
use crate::output::warn;
use crate::parsers::size;

/// How a model file is read.
#[derive(clap::Args)]
#[command(next_help_heading = "Input")]
pub struct Input {
    /// Minimise, whatever the file says
    #[arg(long, conflicts_with = "maximize")]
    minimize: bool,
    /// Maximise, whatever the file says
    #[arg(long)]
    maximize: bool,
    /// Refuse a file that is larger after decompression [default: 512M]
    #[arg(long, value_name = "SIZE", value_parser = size, hide_short_help = true)]
    max_file_size: Option<usize>,
    /// Refuse an MPS or LP file with a longer line [default: 64M]
    #[arg(long, value_name = "SIZE", value_parser = size, hide_short_help = true)]
    max_line_size: Option<usize>,
    /// Refuse more variables [default: 5000000]
    #[arg(long, value_name = "N", hide_short_help = true)]
    max_variables: Option<usize>,
    /// Refuse more rows, sets and functions [default: 5000000]
    #[arg(long, value_name = "N", hide_short_help = true)]
    max_constraints: Option<usize>,
    /// Refuse more coefficients, set members and points in all [default: 40000000]
    #[arg(long, value_name = "N", hide_short_help = true)]
    max_nonzeros: Option<usize>,
    /// Refuse a function with more points [default: 10000000]
    #[arg(long, value_name = "N", hide_short_help = true)]
    max_points: Option<usize>,
}

impl Input {
    /// Reads a model and prints its warnings.
    ///
    /// The model is never freed: the process ends soon after its last use, and freeing a large one
    /// takes a noticeable share of a short run.
    pub fn read(&self, path: &Path) -> Result<ManuallyDrop<Model>, Failure> {
        let Loaded { mut model, warnings } = read_model(path, &self.options())?;
        warnings.iter().for_each(warn);
        if self.minimize || self.maximize {
            model.objective.sense = if self.minimize { Sense::Minimize } else { Sense::Maximize };
        }
        Ok(ManuallyDrop::new(model))
    }

    fn options(&self) -> ReadOptions {
        let mut options = ReadOptions::default();
        for (limit, given) in [
            (&mut options.max_bytes, self.max_file_size),
            (&mut options.max_line_bytes, self.max_line_size),
            (&mut options.max_variables, self.max_variables),
            (&mut options.max_constraints, self.max_constraints),
            (&mut options.max_nonzeros, self.max_nonzeros),
            (&mut options.max_points, self.max_points),
        ] {
            *limit = given.unwrap_or(*limit);
        }
        options
    }
}
