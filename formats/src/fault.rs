//! Faults and warnings as the parsers raise them.
//!
//! Every token is a slice of the file's text, so its address says where it stands. Parsers count
//! no lines; [`Source`] works out the line and column of the few places that are reported.

use crate::ReadError;

/// A message that quotes a longer token than this is cut in the middle.
const LONGEST_MESSAGE: usize = 400;

/// The address of a token in the text being parsed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Place(usize);

impl From<&str> for Place {
    fn from(token: &str) -> Place {
        Place(token.as_ptr().addr())
    }
}

impl Place {
    pub fn end_of(text: &str) -> Place {
        text[text.trim_end().len()..].into()
    }

    pub fn offset_in(self, text: &str) -> usize {
        self.0.wrapping_sub(text.as_ptr().addr())
    }
}

/// The reason why parsing stopped.
#[derive(Debug)]
pub(crate) struct Fault {
    pub place: Place,
    pub cause: String,
    /// The text was understood and is refused, so no other way of reading it need be tried.
    pub conclusive: bool,
}

/// Boxed, so that results stay small on the paths that succeed.
pub(crate) type Parsed<T> = Result<T, Box<Fault>>;

#[cold]
pub(crate) fn fault(place: impl Into<Place>, cause: impl Into<String>) -> Box<Fault> {
    Box::new(Fault { place: place.into(), cause: cause.into(), conclusive: false })
}

#[cold]
pub(crate) fn refusal(place: impl Into<Place>, cause: String) -> Box<Fault> {
    Box::new(Fault { place: place.into(), cause, conclusive: true })
}

/// Refuses by name a feature that other solvers have.
#[cold]
pub(crate) fn unsupported(place: impl Into<Place>, feature: &str) -> Box<Fault> {
    refusal(place, format!("{feature} is not supported"))
}

/// Returns from a parser with a fault at a token or place.
macro_rules! bail {
    ($place:expr, $($cause:tt)+) => {
        return Err($crate::fault::fault($place, format!($($cause)+)))
    };
}
pub(crate) use bail;

/// The first warning of each kind, and how many more there were.
#[derive(Default)]
pub(crate) struct Warnings<'t>(Vec<(&'t str, &'static str, usize)>);

impl<'t> Warnings<'t> {
    /// Notes a remark, which reads on from the quoted token or stands alone after an empty one.
    pub fn add(&mut self, token: &'t str, remark: &'static str) {
        match self.0.iter_mut().find(|known| known.1 == remark) {
            Some((_, _, more)) => *more += 1,
            None => self.0.push((token, remark, 0)),
        }
    }
}

/// A text and the name it goes by in messages.
#[derive(Clone, Copy)]
pub(crate) struct Source<'t> {
    pub name: &'t str,
    pub text: &'t str,
}

impl Source<'_> {
    pub fn error(self, fault: &Fault) -> ReadError {
        ReadError {
            file: self.name.to_owned(),
            position: position(self.text, fault.place),
            cause: printable(&fault.cause),
        }
    }

    pub fn warnings(self, warnings: Warnings<'_>) -> impl Iterator<Item = String> {
        warnings.0.into_iter().map(move |(token, remark, more)| {
            let subject = if token.is_empty() { String::new() } else { format!("'{token}' ") };
            let others =
                if more == 0 { String::new() } else { format!(" (and {more} more like it)") };
            self.error(&fault(token, format!("{subject}{remark}{others}"))).to_string()
        })
    }
}

/// The line and column of a place, from 1.
pub(crate) fn position(text: &str, place: Place) -> Option<(usize, usize)> {
    let before = text.get(..place.offset_in(text))?;
    let line = memchr::memchr_iter(b'\n', before.as_bytes()).count() + 1;
    let line_start = memchr::memrchr(b'\n', before.as_bytes()).map_or(0, |at| at + 1);
    Some((line, before[line_start..].chars().count() + 1))
}

/// Keeps what a file holds from flooding or steering the terminal.
fn printable(message: &str) -> String {
    let message = if message.len() > LONGEST_MESSAGE {
        let head = message.floor_char_boundary(LONGEST_MESSAGE / 2);
        let tail = message.ceil_char_boundary(message.len() - LONGEST_MESSAGE / 2);
        &format!("{}...{}", &message[..head], &message[tail..])
    } else {
        message
    };
    message.chars().map(|c| if c.is_control() { char::REPLACEMENT_CHARACTER } else { c }).collect()
}
