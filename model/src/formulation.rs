//! The names of the formulations, and the structure they declare to the search.

use std::fmt;
use std::str::FromStr;

use crate::Var;

/// How a function is handed to the search.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Formulation {
    /// The function stays whole inside the simplex and adds no rows.
    #[default]
    Native,
    /// Weights on the breakpoints, in an SOS2 set.
    Sos2,
    /// Multiple choice: a binary and a copy of the input per piece.
    Mc,
    /// Convex combination: weights on the breakpoints and a binary per piece.
    Cc,
    /// Incremental: the segments fill in order.
    Inc,
    /// Disaggregated logarithmic: weights per piece and a binary code.
    DLog,
    /// The embedding formulation of the reflected Gray code.
    Log,
    /// Logarithmic independent branching.
    LogIb,
    /// Binary zig-zag.
    Zzb,
    /// General-integer zig-zag.
    Zzi,
}

impl Formulation {
    /// Every formulation.
    pub const ALL: &'static [Formulation] = &[
        Self::Native,
        Self::Sos2,
        Self::Mc,
        Self::Cc,
        Self::Inc,
        Self::DLog,
        Self::Log,
        Self::LogIb,
        Self::Zzb,
        Self::Zzi,
    ];

    /// Its name on the command line and in files.
    pub fn name(self) -> &'static str {
        match self {
            Self::Native => "native",
            Self::Sos2 => "sos2",
            Self::Mc => "mc",
            Self::Cc => "cc",
            Self::Inc => "inc",
            Self::DLog => "dlog",
            Self::Log => "log",
            Self::LogIb => "logib",
            Self::Zzb => "zzb",
            Self::Zzi => "zzi",
        }
    }
}

impl fmt::Display for Formulation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// The error of parsing a name that is no [`Formulation`]'s. Its message lists the names.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "'{0}' is not a formulation; choose native, sos2, mc, cc, inc, dlog, log, logib, zzb or zzi"
)]
pub struct ParseFormulationError(String);

impl FromStr for Formulation {
    type Err = ParseFormulationError;

    fn from_str(name: &str) -> Result<Self, ParseFormulationError> {
        let found = Self::ALL.iter().find(|known| known.name().eq_ignore_ascii_case(name));
        found.copied().ok_or_else(|| ParseFormulationError(name.to_owned()))
    }
}

/// One axis of a function written with the general-integer zig-zag code.
///
/// In every feasible solution there is a segment `s` such that `code[k]` equals
/// [`zigzag_code`]`(s, k)` for all `k`, and only `weights[s]` and `weights[s + 1]` are nonzero.
/// The weights are nonnegative and sum to one.
#[derive(Clone, Debug, PartialEq)]
pub struct ZigZag {
    /// The function's position in the model before it was formulated.
    pub function: usize,
    /// The integer variables, fastest-changing first.
    pub code: Vec<Var>,
    /// Per breakpoint, its weight (on a curve) or the weights of its grid line.
    pub weights: Vec<Vec<Var>>,
    /// The breakpoints.
    pub positions: Vec<f64>,
    /// On a curve, the function's value at each breakpoint; empty on a grid.
    pub heights: Vec<f64>,
}

/// How often bit `digit` of the reflected Gray code has changed on reaching `segment` (both from 0).
#[inline]
pub fn zigzag_code(segment: usize, digit: usize) -> usize {
    (segment + (1 << digit)) >> (digit + 1)
}
