//! What can be wrong with a model.

/// A fault in a model's data. Positions count from 1.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)] // each message documents its variant and fields
pub enum ModelError {
    #[error("{place} is {value}; it must be a finite number below 1e20 in magnitude")]
    NotFinite { place: String, value: f64 },
    #[error("{place} is {value}, which is no bound on that side")]
    BadBound { place: String, value: f64 },
    #[error("{found} breakpoints are too few; at least {needed} are needed")]
    TooFewBreakpoints { found: usize, needed: usize },
    #[error(
        "breakpoint {position} is {value} and follows {previous}; breakpoints must be in increasing order"
    )]
    Unsorted { position: usize, value: f64, previous: f64 },
    #[error("there are {found} {what}, but the breakpoints call for {expected}")]
    WrongShape { what: &'static str, found: usize, expected: usize },
    #[error("{place} uses a variable that is not in this model")]
    UnknownVariable { place: String },
    #[error("{place} lists variable '{name}' twice")]
    RepeatedVariable { place: String, name: String },
    #[error("indicator constraint '{row}' is switched by '{name}', which is not binary")]
    NotBinary { row: String, name: String },
    #[error("function '{function}' is switched by '{name}', which is not binary")]
    SwitchNotBinary { function: String, name: String },
}

pub(crate) fn require_finite(value: f64, place: impl FnOnce() -> String) -> Result<(), ModelError> {
    if value.abs() < crate::INFINITE {
        Ok(())
    } else {
        Err(ModelError::NotFinite { place: place(), value })
    }
}

pub(crate) fn require_all_finite(values: &[f64], what: &str) -> Result<(), ModelError> {
    values
        .iter()
        .enumerate()
        .try_for_each(|(k, &value)| require_finite(value, || format!("{what} {}", k + 1)))
}

pub(crate) fn require_count(
    what: &'static str,
    found: usize,
    expected: usize,
) -> Result<(), ModelError> {
    if found == expected { Ok(()) } else { Err(ModelError::WrongShape { what, found, expected }) }
}

pub(crate) fn require_breakpoints(
    points: &[f64],
    needed: usize,
    allow_repeats: bool,
) -> Result<(), ModelError> {
    if points.len() < needed {
        return Err(ModelError::TooFewBreakpoints { found: points.len(), needed });
    }
    require_all_finite(points, "breakpoint")?;
    match points
        .windows(2)
        .position(|pair| pair[1] < pair[0] || (pair[1] == pair[0] && !allow_repeats))
    {
        Some(k) => {
            Err(ModelError::Unsorted { position: k + 2, value: points[k + 1], previous: points[k] })
        }
        None => Ok(()),
    }
}
