//! Trees as JSON Lines, in and out.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::record::{FunctionRecord, Record, VERSION};
use super::{Builder, Decision, Header, Node, Tree};
use crate::StudyError;

/// Room for a function of several million points.
const MAX_LINE_BYTES: u64 = 256 << 20;

impl Tree {
    /// Reads a file of JSON Lines.
    pub fn open(path: &Path) -> Result<Tree, StudyError> {
        let file = path.display().to_string();
        match File::open(path) {
            Ok(source) => Tree::read(BufReader::new(source), &file),
            Err(cause) => Err(StudyError::Read { file, cause }),
        }
    }

    /// Reads JSON Lines; `file` names the source in errors. The file of a solve that was killed is
    /// a tree without an end, and a last line that was cut short is left out.
    pub fn read(mut source: impl BufRead, file: &str) -> Result<Tree, StudyError> {
        let fault = |line, cause| StudyError::BadTree { file: file.to_owned(), line, cause };
        let mut next_line = |number: usize, line: &mut Vec<u8>| {
            line.clear();
            match source.by_ref().take(MAX_LINE_BYTES).read_until(b'\n', line) {
                Err(cause) => Err(StudyError::Read { file: file.into(), cause }),
                Ok(bytes) if bytes as u64 == MAX_LINE_BYTES => {
                    Err(fault(number, format!("it is longer than {MAX_LINE_BYTES} bytes")))
                }
                Ok(bytes) => Ok(bytes > 0),
            }
        };
        let (mut number, mut line) = (1, Vec::new());
        next_line(number, &mut line)?;
        let header = parse_header(&line).map_err(|cause| fault(number, cause))?;
        let mut builder = Builder::new(header, usize::MAX);
        while next_line(number + 1, &mut line)? {
            number += 1;
            match Record::parse(&line) {
                Ok(record) => builder.push(record).map_err(|cause| fault(number, cause))?,
                Err(_) if line.trim_ascii().is_empty() => {}
                Err(error) if is_cut_short(&line, &error) => {}
                Err(error) => return Err(fault(number, without_position(&error))),
            }
        }
        Ok(builder.tree)
    }
}

fn parse_header(line: &[u8]) -> Result<Header, String> {
    #[derive(Deserialize)]
    struct Opening {
        r#type: String,
        version: u64,
    }
    let line = line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(line);
    match serde_json::from_slice::<Opening>(line).ok().filter(|first| first.r#type == "tree") {
        None => Err("this is not a tree in JSON Lines, as `solve --tree` writes it".to_owned()),
        Some(Opening { version: VERSION, .. }) => {
            serde_json::from_slice(line).map_err(|error| without_position(&error))
        }
        Some(Opening { version, .. }) => {
            Err(format!("the tree has version {version}; this program reads version {VERSION}"))
        }
    }
}

/// A line that breaks off within a number is a syntax error to the parser, at its last byte.
fn is_cut_short(line: &[u8], error: &serde_json::Error) -> bool {
    !line.ends_with(b"\n") && !error.is_data() && error.column() >= line.len()
}

/// The parser sees one line at a time, so its own line number would mislead.
fn without_position(error: &serde_json::Error) -> String {
    let message = error.to_string();
    message.rsplit_once(" at line ").map_or(message.as_str(), |(cause, _)| cause).to_owned()
}

pub(super) fn write(tree: &Tree, out: &mut dyn Write) -> io::Result<()> {
    let function = |(&id, subject)| Record::Function(FunctionRecord::new(id, subject));
    let records = std::iter::once(Record::Tree(tree.header.clone()))
        .chain(tree.functions.iter().map(function))
        .chain(tree.nodes.iter().cloned().map(Record::Node))
        .chain(tree.incumbents.iter().copied().map(Record::Incumbent))
        .chain(tree.progress.iter().copied().map(Record::Progress))
        .chain(tree.end.clone().map(Record::End));
    let mut line = Vec::new();
    for record in records {
        line.clear();
        append(&mut line, &record);
        out.write_all(&line)?;
    }
    Ok(())
}

/// Appends a record's line.
pub(super) fn append(line: &mut Vec<u8>, record: &Record) {
    match record {
        Record::Node(node) if node.metrics.is_none() => append_node(line, node),
        _ => append_value(line, "", record),
    }
    line.push(b'\n');
}

/// Gives the same text as the derived serialiser, which would scan every key for characters to
/// escape and so cost a fast search more than the numbers do.
fn append_node(line: &mut Vec<u8>, node: &Node) {
    append_value(line, r#"{"type":"node","id":"#, &node.id);
    append_value(line, r#","parent":"#, &node.parent);
    append_value(line, r#","depth":"#, &node.depth);
    if let Some(Decision::Interval { function, x: [lower, upper] }) = &node.branch {
        append_value(line, r#","branch":{"kind":"interval","function":"#, function);
        append_value(line, r#","x":["#, lower);
        append_value(line, ",", upper);
        line.extend_from_slice(b"]}");
    } else {
        append_value(line, r#","branch":"#, &node.branch);
    }
    append_value(line, r#","bound":"#, &node.bound);
    line.extend_from_slice(br#","outcome":""#);
    line.extend_from_slice(node.outcome.name().as_bytes());
    append_value(line, r#"","pivots":"#, &node.pivots);
    append_value(line, r#","seconds":"#, &node.seconds);
    if let Some(objective) = &node.incumbent {
        append_value(line, r#","incumbent":"#, objective);
    }
    line.push(b'}');
}

#[inline]
fn append_value(line: &mut Vec<u8>, prefix: &str, value: &impl Serialize) {
    line.extend_from_slice(prefix.as_bytes());
    serde_json::to_writer(line, value).expect("plain data serialises into memory");
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tree::Fate;

    #[test]
    fn a_node_written_by_hand_reads_like_the_derived_text() {
        let interval = Decision::Interval { function: 3, x: [None, Some(2.5)] };
        for (branch, incumbent) in [(Some(interval), None), (Some(Decision::Auxiliary), Some(1.0))]
        {
            let record = Record::Node(Node {
                id: 7,
                parent: Some(2),
                depth: 1,
                branch,
                bound: None,
                outcome: Fate::Unfinished,
                pivots: 4,
                seconds: 0.25,
                incumbent,
                metrics: None,
            });
            let mut line = Vec::new();
            append(&mut line, &record);
            assert_eq!(line.trim_ascii_end(), serde_json::to_vec(&record).unwrap());
        }
    }
}
