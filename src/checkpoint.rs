//! Searches that are paused, saved and resumed.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use breakline_formats::AtomicFile;
use breakline_solver::{self as solver, Interval, Outcome, Pausing, Sharing};

use crate::solve::refusal;
use crate::{Error, Model};

/// A paused search: its best solution, its bound, its cuts and pseudocosts, and its open nodes.
///
/// It is tied to its model by a fingerprint, and resumes with any number of threads. Another release,
/// or other settings of presolve, detection or formulation, may keep only the solution and the bound.
///
/// ```
/// use std::ops::ControlFlow;
/// use breakline::study::{Family, generate};
/// use breakline::{Checkpoint, Settings, Status};
///
/// let model = generate(Family::Transport { sources: 6, sinks: 6, segments: 4 }, 1)?;
/// let silent = |_: breakline::Event<'_>| ControlFlow::Continue(());
/// let (first, paused) = model.solve_pausable(&Settings::new().node_limit(3), silent)?;
/// assert_eq!(first.status(), Status::NodeLimit);
///
/// let paused = Checkpoint::from_bytes(&paused.to_bytes())?;
/// assert_eq!(model.solve_with(&Settings::new().resume(paused))?.status(), Status::Optimal);
/// # Ok::<(), breakline::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Checkpoint(pub(crate) Arc<solver::Checkpoint>);

impl Checkpoint {
    /// Reads a file that a solve or [`Checkpoint::write`] has written.
    pub fn read(path: impl AsRef<Path>) -> Result<Checkpoint, Error> {
        let read = std::fs::File::open(&path).and_then(solver::Checkpoint::content_of);
        let checkpoint = read.map_err(Error::read).and_then(|bytes| Checkpoint::from_bytes(&bytes));
        checkpoint.map_err(|error| error.at(path.as_ref().display()))
    }

    /// Writes a file, whole or not at all.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        write(&self.0, path.as_ref())
    }

    /// Reads the content of such a file.
    pub fn from_bytes(bytes: &[u8]) -> Result<Checkpoint, Error> {
        Ok(Checkpoint(Arc::new(solver::Checkpoint::from_bytes(bytes).map_err(Error::read)?)))
    }

    /// The content of its file.
    pub fn to_bytes(&self) -> Vec<u8> {
        self.0.to_bytes()
    }

    /// The best solution's objective.
    pub fn objective(&self) -> Option<f64> {
        self.0.objective()
    }

    /// No solution is better than this.
    pub fn bound(&self) -> Option<f64> {
        self.0.bound()
    }

    /// The open nodes. There are none before the root is finished, and none at the end.
    pub fn open(&self) -> u64 {
        self.0.open()
    }

    /// The work of the solve that returned it, in the unit of a subproblem's budget. It is not saved.
    pub fn work(&self) -> u64 {
        self.0.work()
    }
}

fn write(checkpoint: &solver::Checkpoint, path: &Path) -> Result<(), Error> {
    let file = AtomicFile::create(path).map_err(Error::write)?;
    file.save(|out| out.write_all(&checkpoint.to_bytes())).map_err(Error::write)
}

/// The settings about checkpoints.
#[derive(Clone, Debug, Default)]
pub(crate) struct Plan {
    pub path: Option<PathBuf>,
    pub interval: Option<Duration>,
    pub resume: Option<Checkpoint>,
    pub sharing: Option<Sharing>,
}

impl Plan {
    pub fn is_empty(&self) -> bool {
        self.path.is_none() && self.resume.is_none() && self.sharing.is_none()
    }

    /// Solves by this plan. The error beside the outcome is that of writing the last checkpoint.
    pub fn solve(
        &self,
        model: &Model,
        settings: &solver::Settings,
        observer: &mut dyn solver::Observer,
    ) -> Result<(Outcome, Checkpoint, Option<Error>), Error> {
        let path = self.path.as_deref();
        path.map(AtomicFile::create).transpose().map_err(Error::write)?;
        let save = |checkpoint: &_| path.map_or(Ok(()), |path| write(checkpoint, path));
        let mut saver = |checkpoint: &_| save(checkpoint).map_err(|error| error.to_string());
        let interval = self.interval.map_or(Interval::Growing, Interval::Fixed);
        let pausing = Pausing {
            resume: self.resume.as_ref().map(|checkpoint| solver::Checkpoint::clone(&checkpoint.0)),
            saver: path.map(|_| (interval, &mut saver as _)),
            sharing: self.sharing,
        };
        let (outcome, checkpoint) =
            solver::solve_pausable(&model.inner, settings, pausing, observer).map_err(refusal)?;
        let failure = save(&checkpoint).err();
        Ok((outcome, Checkpoint(Arc::new(checkpoint)), failure))
    }
}
