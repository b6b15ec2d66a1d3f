//! What a caller is told when a file cannot be read or written.

use std::{fmt, io};

/// Why a file was refused, and where.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub struct ReadError {
    /// The file's path, or the name given for its bytes.
    pub file: String,
    /// The line and column of the fault, from 1; `None` when it concerns the file as a whole.
    pub position: Option<(usize, usize)>,
    /// What is wrong.
    pub cause: String,
}

impl ReadError {
    pub(crate) fn whole(file: &str, cause: impl Into<String>) -> ReadError {
        ReadError { file: file.to_owned(), position: None, cause: cause.into() }
    }
}

impl fmt::Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let ReadError { file, position, cause } = self;
        match position {
            Some((line, column)) => write!(f, "{file}, line {line}, column {column}: {cause}"),
            None => write!(f, "{file}: {cause}"),
        }
    }
}

/// Why a file was not written. An older file of that name is left as it was.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)] // each message documents its variant and fields
pub enum WriteError {
    #[error("cannot write {file}: {cause}")]
    Io { file: String, cause: io::Error },
    #[error("cannot write {file}: its name must end in .mps, .lp or .json, optionally with .gz")]
    UnknownFormat { file: String },
    #[error("cannot write {file}: {cause}")]
    Inexpressible { file: String, cause: String },
}
