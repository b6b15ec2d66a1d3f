//! Parsers for the values of flags.

use std::time::Duration;

use breakline_model::Formulation;
use clap::builder::{PossibleValuesParser, TypedValueParser};

/// Parses a formulation's name, and lists the names in help and completions.
pub fn formulation_parser() -> impl TypedValueParser<Value = Formulation> {
    PossibleValuesParser::new(Formulation::ALL.iter().map(|formulation| formulation.name()))
        .try_map(|name| name.parse::<Formulation>())
}

/// Parses a finite number that is zero or more.
pub fn nonnegative(text: &str) -> Result<f64, &'static str> {
    let number = text.parse().ok().filter(|number| (0.0..f64::INFINITY).contains(number));
    number.ok_or("expected a number that is zero or more")
}

/// Parses a number of bytes, such as `500M` or `1.5GB`.
pub fn size(text: &str) -> Result<usize, &'static str> {
    let digits = text.trim_end_matches(char::is_alphabetic);
    let shift = match text[digits.len()..].to_ascii_uppercase().as_str() {
        "" | "B" => Some(0),
        "K" | "KB" | "KIB" => Some(10),
        "M" | "MB" | "MIB" => Some(20),
        "G" | "GB" | "GIB" => Some(30),
        "T" | "TB" | "TIB" => Some(40),
        _ => None,
    };
    let bytes = shift.zip(nonnegative(digits.trim_end()).ok());
    let bytes = bytes.map(|(shift, count)| (count * (1u64 << shift) as f64) as usize);
    bytes.filter(|&bytes| bytes > 0).ok_or("expected a size such as 800M or 4G")
}

/// Parses seconds. A time too long to represent is as good as no limit.
pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse::<f64>().ok().filter(|seconds| *seconds >= 0.0);
    let seconds = seconds.ok_or("expected a number of seconds that is zero or more")?;
    Ok(Duration::from_secs_f64(seconds.min(f64::from(u32::MAX))))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_take_binary_suffixes() {
        assert_eq!(["7", "2k", "1.5 MB"].map(size), [Ok(7), Ok(2048), Ok(3 << 19)]);
        assert!(["", "0", "-1G", "G", "3X", "inf", "1é"].iter().all(|text| size(text).is_err()));
    }
}
