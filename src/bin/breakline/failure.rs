//! Why a command ended with exit status 1. A wrong call, status 2, is clap's to report.

use std::fmt::{self, Display};
use std::path::Path;

/// A message for standard error. Any error converts into one with `?`.
#[derive(Debug)]
pub struct Failure(String);

impl Failure {
    pub fn new(message: impl Display) -> Failure {
        Failure(message.to_string())
    }

    /// A failure whose cause does not name its file.
    pub fn in_file(path: &Path, cause: impl Display) -> Failure {
        Failure(format!("{}: {cause}", path.display()))
    }
}

impl Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl<E: std::error::Error> From<E> for Failure {
    fn from(error: E) -> Failure {
        Failure::new(error)
    }
}
