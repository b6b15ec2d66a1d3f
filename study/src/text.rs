//! Numbers and tables for people to read.

use std::fmt;

/// A number with about this many significant digits and no trailing zeros.
pub(crate) fn digits(value: f64, significant: usize) -> String {
    let scientific = format!("{:.*e}", significant - 1, value + 0.0);
    let rounded: f64 = scientific.parse().unwrap_or(value);
    match rounded.abs() {
        0.0 | 1e-5..1e10 => rounded.to_string(),
        _ => format!("{rounded:e}"),
    }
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
