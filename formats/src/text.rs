//! Turns bytes as people save them into text with `\n` or `\r\n` at the ends of lines.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::options::past_limit;

/// Old DOS programs end a file with it.
const END_OF_FILE: char = '\x1a';

const ESCAPE: u8 = 0x1b;

pub(crate) struct Decoded<'b> {
    pub text: Cow<'b, str>,
    /// The bytes were not Unicode, so the code page is a guess.
    pub guessed: bool,
}

pub(crate) fn decode(bytes: &[u8], limit: usize) -> Result<Decoded<'_>, String> {
    let (marked, body) = match (Encoding::for_bom(bytes), bytes) {
        (_, [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..]) => {
            return Err("the file is in UTF-32; save it as UTF-8".to_owned());
        }
        (Some((encoding, mark)), _) => (Some(encoding), &bytes[mark..]),
        // Every format opens with an ASCII character, which gives UTF-16 away.
        (None, [1..=0x7f, 0, ..]) => (Some(UTF_16LE), bytes),
        (None, [0, 1..=0x7f, ..]) => (Some(UTF_16BE), bytes),
        (None, _) => (None, bytes),
    };
    let encoding = marked.unwrap_or(UTF_8);
    if encoding == UTF_8 {
        require_text(body)?;
    }
    let (text, guessed) = match encoding.decode_without_bom_handling_and_without_replacement(body) {
        Some(text) => (text, false),
        None if marked.is_none() => (from_code_page(body, limit)?.into(), true),
        None => {
            return Err(format!("the file starts as {} but is not valid in it", encoding.name()));
        }
    };
    if encoding != UTF_8 {
        require_text(text.as_bytes())?;
    }
    Ok(Decoded { text: plain_line_ends(text), guessed })
}

/// Sizes the text by its accents, since room for the worst case is three times the file.
fn from_code_page(bytes: &[u8], limit: usize) -> Result<String, String> {
    let length = bytes.len() + 2 * bytes.iter().filter(|byte| !byte.is_ascii()).count();
    if length > limit {
        return Err(past_limit(limit, "bytes in the file, as UTF-8,"));
    }
    let mut text = String::with_capacity(length + char::MAX.len_utf8());
    let mut decoder = WINDOWS_1252.new_decoder_without_bom_handling();
    let (_, read, _) = decoder.decode_to_string(bytes, &mut text, true);
    assert_eq!(read, bytes.len(), "no character of the code page takes more than three bytes");
    Ok(text)
}

fn require_text(bytes: &[u8]) -> Result<(), String> {
    match memchr::memchr2(0, ESCAPE, bytes) {
        Some(at) => {
            let line = memchr::memchr_iter(b'\n', &bytes[..at]).count() + 1;
            let what = if bytes[at] == 0 { "a zero byte" } else { "a terminal's escape code" };
            Err(format!("line {line} holds {what}, so this is not a plain text file"))
        }
        None => Ok(()),
    }
}

fn plain_line_ends(text: Cow<'_, str>) -> Cow<'_, str> {
    let bytes = text.as_bytes();
    let lone_return = memchr::memchr_iter(b'\r', bytes).any(|at| bytes.get(at + 1) != Some(&b'\n'));
    if lone_return || text.ends_with(END_OF_FILE) {
        text.trim_end_matches(END_OF_FILE).replace("\r\n", "\n").replace('\r', "\n").into()
    } else {
        text
    }
}

/// Replaces the blanks and minus signs of word processors, which would otherwise join a name.
pub(crate) fn plain_typography(text: &str) -> Cow<'_, str> {
    if text.is_ascii() || text.chars().all(is_plain) {
        text.into()
    } else {
        text.chars().filter_map(plain).collect()
    }
}

pub(crate) fn is_plain(c: char) -> bool {
    plain(c) == Some(c)
}

fn plain(c: char) -> Option<char> {
    match c {
        '\u{feff}' | '\u{200b}' => None,
        '\u{2212}' => Some('-'),
        c if !c.is_ascii() && c.is_whitespace() => Some(' '),
        c => Some(c),
    }
}

/// The value that goes with a word in a table, whatever the word's case.
pub(crate) fn keyword<T: Copy>(word: &str, table: &[(&str, T)]) -> Option<T> {
    table.iter().find(|(known, _)| known.eq_ignore_ascii_case(word)).map(|&(_, value)| value)
}

/// What follows `prefix` in `text`, whatever its case.
pub(crate) fn after_prefix<'t>(text: &'t str, prefix: &str) -> Option<&'t str> {
    let (head, rest) = text.split_at_checked(prefix.len())?;
    head.eq_ignore_ascii_case(prefix).then_some(rest)
}
