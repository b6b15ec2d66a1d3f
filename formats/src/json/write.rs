//! Writes the JSON model.

use std::io::{self, Write};

pub(crate) fn write_string(out: &mut impl Write, text: &str) -> io::Result<()> {
    Ok(serde_json::to_writer(out, text)?)
}
