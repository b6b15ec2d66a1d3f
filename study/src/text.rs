//! Numbers and tables for people to read.

use std::fmt;
use std::ops::Range;

/// Numbers within these magnitudes are written without an exponent.
const PLAIN: Range<f64> = 1e-5..1e10;

/// A number with this many significant digits, or all of its whole ones, and no trailing zeros.
pub(crate) fn digits(value: f64, significant: usize) -> String {
    if (10f64.powi(significant as i32)..PLAIN.end).contains(&value.abs()) {
        return format!("{value:.0}");
    }
    let scientific = format!("{:.*e}", significant - 1, value + 0.0);
    let rounded: f64 = scientific.parse().unwrap_or(value);
    let is_plain = rounded == 0.0 || PLAIN.contains(&rounded.abs());
    if is_plain { rounded.to_string() } else { format!("{rounded:e}") }
}

/// Numbers with their decimal points in line: the largest gets this many significant digits, less
/// the zeros that all of them would end in.
pub(crate) fn column(values: &[Option<f64>], significant: usize) -> Vec<String> {
    let known = || values.iter().flatten();
    let largest = known().fold(0.0, |largest, value| value.abs().max(largest));
    if !PLAIN.contains(&largest) {
        return values.iter().map(|&value| optional(value, significant)).collect();
    }
    let most = (significant as f64 - 1.0 - largest.log10().floor()).max(0.0) as usize;
    let needed = |value: &f64| {
        let text = format!("{value:.most$}");
        text.split_once('.').map_or(0, |(_, decimals)| decimals.trim_end_matches('0').len())
    };
    let decimals = known().map(needed).max().unwrap_or(0);
    let cell = |value: f64| format!("{:.decimals$}", value + 0.0);
    values.iter().map(|value| value.map_or_else(|| "-".to_owned(), cell)).collect()
}

/// The same for a number that may be missing.
pub(crate) fn optional(value: Option<f64>, significant: usize) -> String {
    value.map_or_else(|| "-".to_owned(), |value| digits(value, significant))
}

/// A share from 0 to 1 that may be missing, with fixed decimals so that a column lines up.
pub(crate) fn share(value: Option<f64>) -> String {
    value.map_or_else(|| "-".to_owned(), |value| format!("{value:.3}"))
}

/// Cells under headings, for the terminal or a report. Columns of words come before the numbers.
pub(crate) struct Table {
    pub headings: Vec<&'static str>,
    pub word_columns: usize,
    pub rows: Vec<Vec<String>>,
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let headings: Vec<String> = self.headings.iter().map(|&text| text.to_owned()).collect();
        let lines = || std::iter::once(&headings).chain(&self.rows);
        let width = |k: usize| lines().map(|line| line[k].chars().count()).max().unwrap_or(0);
        let widths: Vec<usize> = (0..headings.len()).map(width).collect();
        for line in lines() {
            for (k, (cell, width)) in line.iter().zip(&widths).enumerate() {
                let gap = if k == 0 { "" } else { "  " };
                let padding = " ".repeat(width - cell.chars().count());
                if k < self.word_columns {
                    write!(f, "{gap}{cell}{padding}")?;
                } else {
                    write!(f, "{gap}{padding}{cell}")?;
                }
            }
            writeln!(f)?;
        }
        Ok(())
    }
}
