//! From a path or bytes to a validated model.

use std::borrow::Cow;
use std::path::Path;

use breakline_model::Model;

use crate::builder::Builder;
use crate::fault::{Parsed, Source};
use crate::options::require_within;
use crate::origin::unescape_names;
use crate::standins::remove_standins;
use crate::{Format, ReadError, ReadOptions, input, json, lp, mps, text};

/// A model that was read. It is valid, and its variables and rows have distinct names.
#[derive(Clone, Debug)]
pub struct Loaded {
    /// The model.
    pub model: Model,
    /// What the file left open and how it was taken, each with the file's name and the line.
    pub warnings: Vec<String>,
}

/// Reads a model file, or standard input for `-`. Without a known extension the content decides
/// the format.
pub fn read_model(path: &Path, options: &ReadOptions) -> Result<Loaded, ReadError> {
    let (name, bytes) = input::read_file(path, options.max_bytes)?;
    parse_model(&bytes, &name, Format::from_path(path), options)
}

/// Reads a model from the bytes of a file, which messages call `source_name`.
pub fn parse_model(
    bytes: &[u8],
    source_name: &str,
    format: Option<Format>,
    options: &ReadOptions,
) -> Result<Loaded, ReadError> {
    let refuse = |cause: String| ReadError::whole(source_name, cause);
    let bytes = input::decompress(bytes, options.max_bytes).map_err(refuse)?;
    let decoded = text::decode(&bytes, options.max_bytes).map_err(refuse)?;
    if decoded.text.trim_start().is_empty() {
        return Err(refuse("the file is empty".to_owned()));
    }
    let format = format.or_else(|| Format::sniff(&decoded.text)).ok_or_else(|| {
        refuse("the file does not start like an MPS, LP or JSON model".to_owned())
    })?;
    let text = match format {
        Format::Json => Cow::Borrowed(&*decoded.text),
        Format::Mps | Format::Lp => text::plain_typography(&decoded.text),
    };
    let source = Source { name: source_name, text: &text };
    let (mut model, remarks) =
        parse(&text, format, options).and_then(Builder::finish).map_err(|mut fault| {
            if let Some(other) = Format::sniff(&text).filter(|&other| other != format) {
                fault.cause += &format!(" (the file was read as {format}, but looks like {other})");
            }
            source.error(&fault)
        })?;
    if format != Format::Json {
        unescape_names(&text, &mut model);
        remove_standins(&mut model);
    }
    model.validate().map_err(|error| refuse(error.to_string()))?;

    let guess = decoded
        .guessed
        .then(|| format!("{source_name}: the file is not UTF-8 and was read as Windows-1252"));
    Ok(Loaded { model, warnings: guess.into_iter().chain(source.warnings(remarks)).collect() })
}

fn parse<'t>(text: &'t str, format: Format, options: &'t ReadOptions) -> Parsed<Builder<'t>> {
    if format != Format::Json && text.len() > options.max_line_bytes {
        for line in text.lines() {
            require_within(line.len(), options.max_line_bytes, "bytes in this line", line)?;
        }
    }
    match format {
        Format::Mps => mps::read(text, options),
        Format::Lp => lp::read(text, options),
        Format::Json => json::read(text, options),
    }
}
