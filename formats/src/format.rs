//! The model formats, and how a file's name or content tells them apart.

use std::ffi::OsStr;
use std::fmt;
use std::path::Path;

use crate::text::keyword;
use crate::{lp, mps};

/// A format of model files.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Fixed or free MPS.
    Mps,
    /// The LP format of CPLEX, with Gurobi's additions.
    Lp,
    /// breakline's JSON model.
    Json,
}

impl Format {
    /// The format that a path's extension names, in any case and before an optional `.gz`.
    pub fn from_path(path: &Path) -> Option<Format> {
        let plain = if is_gzip(path) { Path::new(path.file_stem()?) } else { path };
        let known = [("mps", Format::Mps), ("lp", Format::Lp), ("json", Format::Json)];
        keyword(plain.extension().and_then(OsStr::to_str)?, &known)
    }

    /// The format that the first line other than a comment belongs to.
    pub(crate) fn sniff(text: &str) -> Option<Format> {
        let text = text.trim_start();
        if text.starts_with('{') {
            return Some(Format::Json);
        }
        let mut lines = text.lines().map(str::trim_start);
        let line = lines.find(|line| !line.is_empty() && !line.starts_with(['*', '\\']))?;
        if lp::is_header(line) {
            Some(Format::Lp)
        } else {
            mps::is_header(line).then_some(Format::Mps)
        }
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Format::Mps => "MPS",
            Format::Lp => "LP",
            Format::Json => "JSON",
        })
    }
}

pub(crate) fn is_gzip(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz"))
}
