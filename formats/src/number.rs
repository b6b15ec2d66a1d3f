//! Numbers in files.

use std::fmt;

use breakline_model::INFINITE;

use crate::decimal::any_number;
use crate::fault::{Fault, Parsed, Place, bail, fault};

pub(crate) const DECIMAL_COMMA: &str =
    "write numbers with a decimal point, and with no decimal comma or thousands separator";

/// The value of a token that is a number from end to end, Fortran's `1.5D+01` included.
#[inline]
pub(crate) fn try_number(token: &str) -> Option<f64> {
    let (value, used) = any_number(token.as_bytes())?;
    match token.as_bytes().get(used) {
        None => Some(value).filter(|value| !value.is_nan()),
        Some(b'd' | b'D') => fast_float2::parse(token.replacen(['d', 'D'], "e", 1)).ok(),
        Some(_) => None,
    }
}

#[inline]
pub(crate) fn number(token: &str) -> Parsed<f64> {
    try_number(token).ok_or_else(|| not_a_number(token))
}

#[cold]
fn not_a_number(token: &str) -> Box<Fault> {
    let separated = try_number(&token.replace([',', '.', '\'', '_'], "")).is_some();
    let advice = if separated { format!("; {DECIMAL_COMMA}") } else { String::new() };
    fault(token, format!("'{token}' is not a number{advice}"))
}

/// The value of a token that must be a finite number.
#[inline]
pub(crate) fn finite_number(token: &str) -> Parsed<f64> {
    finite(number(token)?, token)
}

#[inline]
pub(crate) fn finite(value: f64, place: impl Into<Place>) -> Parsed<f64> {
    if value.abs() < INFINITE {
        return Ok(value);
    }
    bail!(
        place,
        "{value:e} is out of range; this number must be finite and below 1e20 in magnitude"
    )
}

/// Refuses the infinite bounds that no value can meet.
#[inline]
pub(crate) fn require_sides(lower: f64, upper: f64, place: impl Into<Place>) -> Parsed<()> {
    if lower < f64::INFINITY && upper > f64::NEG_INFINITY {
        return Ok(());
    }
    bail!(place, "a lower bound cannot be +infinity, nor an upper bound -infinity (1e20 or beyond)")
}

/// Shows a finite number in the fewest digits that read back as the same number.
#[derive(Clone, Copy)]
pub(crate) struct Number(pub f64);

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut buffer = zmij::Buffer::new();
        // Adding zero turns -0 into 0.
        let digits = buffer.format(self.0 + 0.0);
        f.pad(digits.strip_suffix(".0").unwrap_or(digits))
    }
}
