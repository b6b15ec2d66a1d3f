//! The flags that save a search, and go on from a saved one.

use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Duration;

use breakline_formats::{AtomicFile, WriteError};
use breakline_model::Model;
use breakline_solver::{
    Checkpoint, Interval, Observer, Outcome, Pausing, Settings, SolveError, solve, solve_pausable,
};

use crate::failure::Failure;
use crate::output::warn;
use crate::parsers::seconds;

/// Where a search is saved, and where it starts.
#[derive(clap::Args)]
#[command(next_help_heading = "Checkpoints")]
pub struct Checkpoints {
    /// Save the search now and then, and when it ends or is stopped
    #[arg(long, value_name = "OUT", conflicts_with = "relax")]
    checkpoint: Option<PathBuf>,
    /// The time between those saves [default: growing from a second to a minute]
    #[arg(long, value_name = "SECONDS", value_parser = seconds, requires = "checkpoint")]
    #[arg(allow_negative_numbers = true)]
    checkpoint_interval: Option<Duration>,
    /// Go on with a saved search of the same model
    #[arg(long, value_name = "CHECKPOINT", conflicts_with_all = ["relax", "tree", "report"])]
    resume: Option<PathBuf>,
}

impl Checkpoints {
    /// Checks that the checkpoint can be written, before any long work.
    pub fn check(&self) -> Result<(), Failure> {
        Ok(self.checkpoint.as_deref().map(AtomicFile::create).transpose().map(drop)?)
    }

    /// The search to go on with, which must be of this model.
    pub fn read(&self, model: &Model) -> Result<Option<Checkpoint>, Failure> {
        let Some(path) = &self.resume else { return Ok(None) };
        let bytes = File::open(path).and_then(Checkpoint::content_of);
        let bytes = bytes.map_err(|cause| Failure::in_file(path, cause))?;
        let checkpoint =
            Checkpoint::from_bytes(&bytes).and_then(|it| it.verify(model).map(|()| it));
        checkpoint.map(Some).map_err(|cause| Failure::in_file(path, cause))
    }

    /// Solves, and also returns whether the last checkpoint could be written.
    pub fn solve(
        &self,
        model: &Model,
        settings: &Settings,
        resume: Option<Checkpoint>,
        observer: &mut dyn Observer,
    ) -> Result<(Outcome, Result<(), Failure>), SolveError> {
        let path = self.checkpoint.as_deref();
        if path.is_none() && resume.is_none() {
            return Ok((solve(model, settings, observer)?, Ok(())));
        }
        let save = |checkpoint: &_| path.map_or(Ok(()), |path| write(checkpoint, path));
        let mut saver = |checkpoint: &_| {
            save(checkpoint).unwrap_or_else(warn);
            Ok(())
        };
        let interval = self.checkpoint_interval.map_or(Interval::Growing, Interval::Fixed);
        let saver = path.map(|_| (interval, &mut saver as _));
        let pausing = Pausing { resume, saver, sharing: None };
        let (outcome, checkpoint) = solve_pausable(model, settings, pausing, observer)?;
        Ok((outcome, save(&checkpoint).map_err(Failure::from)))
    }
}

fn write(checkpoint: &Checkpoint, path: &Path) -> Result<(), WriteError> {
    AtomicFile::create(path)?.save(|out| out.write_all(&checkpoint.to_bytes()))
}
