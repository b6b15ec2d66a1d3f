//! Why a command ended in failure. A wrong call, status 2, is clap's to report.

use std::fmt::{self, Display};
use std::path::Path;
use std::process::ExitCode;

/// A message for standard error. Any error converts into one with `?`.
#[derive(Debug)]
pub struct Failure {
    message: String,
    pub status: ExitCode,
}

impl Failure {
    pub fn new(message: impl Display) -> Failure {
        Failure { message: message.to_string(), status: ExitCode::FAILURE }
    }

    /// A panic that was contained. It keeps the exit status of one that was not.
    pub fn bug(message: impl Display) -> Failure {
        Failure { status: ExitCode::from(101), ..Failure::new(message) }
    }

    /// A failure whose cause does not name its file.
    pub fn in_file(path: &Path, cause: impl Display) -> Failure {
        Failure::new(format_args!("{}: {cause}", path.display()))
    }
}

impl Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl<E: std::error::Error> From<E> for Failure {
    fn from(error: E) -> Failure {
        Failure::new(error)
    }
}
