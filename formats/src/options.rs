//! The limits on what is read.

use breakline_model::{MOST_NONZEROS, MOST_POINTS};

use crate::fault::{Parsed, Place, refusal};

/// Limits far above real use; a file past one of them is refused as soon as that shows.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Bytes in a file, after decompression. The default is 512 MiB.
    pub max_bytes: usize,
    /// Bytes in one line of an MPS or LP file. The default is 64 MiB.
    pub max_line_bytes: usize,
    /// Variables. The default is 5 million.
    pub max_variables: usize,
    /// Constraints of all kinds: rows, sets and functions. The default is 5 million.
    pub max_constraints: usize,
    /// Coefficients, set members and function points in all. The default is 40 million.
    pub max_nonzeros: usize,
    /// Points of one function. The default is 10 million.
    pub max_points: usize,
}

impl Default for ReadOptions {
    fn default() -> ReadOptions {
        ReadOptions {
            max_bytes: 512 << 20,
            max_line_bytes: 64 << 20,
            max_variables: 5_000_000,
            max_constraints: 5_000_000,
            max_nonzeros: MOST_NONZEROS,
            max_points: MOST_POINTS,
        }
    }
}

#[inline]
pub(crate) fn require_within(
    count: usize,
    limit: usize,
    what: &str,
    place: impl Into<Place>,
) -> Parsed<()> {
    if count > limit { Err(refusal(place, past_limit(limit, what))) } else { Ok(()) }
}

#[cold]
pub(crate) fn past_limit(limit: usize, what: &str) -> String {
    format!("there are more {what} than the limit of {limit}")
}
