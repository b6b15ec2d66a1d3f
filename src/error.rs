//! The one error type of the library.

use std::fmt;

/// Why a call was refused. Its message names the place and the cause.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    message: String,
}

/// What an [`Error`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The data make no model: a NaN, unsorted breakpoints, a grid of the wrong shape.
    Model,
    /// A [`Variable`](crate::Variable) or [`Row`](crate::Row) belongs to another model, or was
    /// added after the solve.
    Handle,
    /// A setting is out of range.
    Settings,
    /// A formulation cannot express a function, or an encoding or a cover is not valid.
    Formulation,
    /// A file or a checkpoint cannot be read or understood, or is of another model.
    Read,
    /// A file cannot be written.
    Write,
    /// The solve ended without the values or the duals that were asked for.
    NoSolution,
    /// A study names a function, branch or size that cannot be studied.
    Study,
    /// A bug in breakline cut a solve short. The model is not at fault, and is left as it was.
    Internal,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl fmt::Display) -> Error {
        Error { kind, message: message.to_string() }
    }

    /// A fault in the model's data.
    pub(crate) fn model(message: impl fmt::Display) -> Error {
        Error::new(ErrorKind::Model, message)
    }

    /// A file that was refused.
    pub(crate) fn read(message: impl fmt::Display) -> Error {
        Error::new(ErrorKind::Read, message)
    }

    /// A file that was not written.
    pub(crate) fn write(message: impl fmt::Display) -> Error {
        Error::new(ErrorKind::Write, message)
    }

    /// The same error, with the place where it happened in front.
    pub(crate) fn at(self, place: impl fmt::Display) -> Error {
        Error::new(self.kind, format_args!("{place}: {}", self.message))
    }

    /// What it is about.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}
