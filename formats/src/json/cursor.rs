//! A pull parser for JSON. It builds no tree, borrows strings, and knows the place of every value,
//! which serde's parsers do not tell for a fault that shows only after the value was read.

use std::borrow::Cow;

use breakline_model::INFINITE;

use crate::decimal::leading_number;
use crate::fault::{Fault, Parsed, Place, bail, fault};
use crate::number::{DECIMAL_COMMA, finite};
use crate::options::require_within;

/// Our own files nest five deep.
const MAX_NESTING: usize = 64;

/// The version of the JSON model and of the solution file.
pub(crate) const VERSION: f64 = 1.0;

/// A string and where it stands.
pub(crate) struct Text<'t> {
    pub value: Cow<'t, str>,
    pub place: Place,
}

#[derive(Clone)]
pub(crate) struct Cursor<'t> {
    text: &'t str,
    at: usize,
}

impl<'t> Cursor<'t> {
    pub fn new(text: &'t str) -> Cursor<'t> {
        Cursor { text, at: 0 }
    }

    /// The first byte of the next token.
    #[inline]
    pub fn peek(&mut self) -> Option<u8> {
        loop {
            let byte = *self.text.as_bytes().get(self.at)?;
            if byte > b' ' || !byte.is_ascii_whitespace() {
                return Some(byte);
            }
            self.at += 1;
        }
    }

    /// The place of the next token.
    #[inline]
    pub fn place(&mut self) -> Place {
        self.peek();
        self.text[self.at..].into()
    }

    #[inline]
    fn eat(&mut self, byte: u8) -> bool {
        let found = self.peek() == Some(byte);
        self.at += usize::from(found);
        found
    }

    fn eat_word(&mut self, word: &str) -> bool {
        let found = self.peek() == word.bytes().next() && self.text[self.at..].starts_with(word);
        self.at += if found { word.len() } else { 0 };
        found
    }

    #[inline]
    fn expect(&mut self, byte: u8, what: &str) -> Parsed<()> {
        if self.eat(byte) { Ok(()) } else { Err(self.expected(what)) }
    }

    #[cold]
    fn expected(&mut self, what: &str) -> Box<Fault> {
        self.peek();
        let (before, rest) = self.text.split_at(self.at);
        let Some(first) = rest.chars().next() else { return self.truncated() };
        let word = rest.find(|c: char| !c.is_alphanumeric()).unwrap_or(rest.len());
        let found = &rest[..word.max(first.len_utf8())];
        let after_digit = |text: &str| text.ends_with(|c: char| c.is_ascii_digit());
        let advice = match first {
            '0'..='9' if before.strip_suffix(',').is_some_and(after_digit) => DECIMAL_COMMA,
            '}' | ']' if before.trim_end().ends_with(',') => "JSON allows no trailing comma",
            '/' | '#' => "JSON has no comments",
            '\'' | '\u{201c}' => "JSON strings take straight double quotes",
            _ => return fault(rest, format!("expected {what}, found '{found}'")),
        };
        fault(rest, format!("expected {what}, found '{found}'; {advice}"))
    }

    fn truncated(&self) -> Box<Fault> {
        fault(Place::end_of(self.text), "unexpected end of the file; it seems to be truncated")
    }

    pub fn end(&mut self) -> Parsed<()> {
        if self.peek().is_none() { Ok(()) } else { Err(self.expected("the end of the file")) }
    }

    /// Takes a `null` if that is next.
    #[inline]
    pub fn null(&mut self) -> bool {
        self.eat_word("null")
    }

    pub fn boolean(&mut self) -> Parsed<bool> {
        if self.eat_word("true") {
            Ok(true)
        } else if self.eat_word("false") {
            Ok(false)
        } else {
            Err(self.expected("true or false"))
        }
    }

    /// A number, or the `Infinity` that Python writes; never NaN.
    pub fn number(&mut self) -> Parsed<f64> {
        self.peek();
        match leading_number(&self.text.as_bytes()[self.at..]) {
            Some((value, used)) if !value.is_nan() => {
                self.at += used;
                Ok(value)
            }
            _ => Err(self.expected("a number")),
        }
    }

    /// The innermost loop of reading a function.
    #[inline(always)]
    pub fn finite(&mut self) -> Parsed<f64> {
        self.peek();
        match leading_number(&self.text.as_bytes()[self.at..]) {
            Some((value, used)) if value.abs() < INFINITE => {
                self.at += used;
                Ok(value)
            }
            _ => {
                let place = self.place();
                finite(self.number()?, place)
            }
        }
    }

    pub fn version(&mut self) -> Parsed<()> {
        let place = self.place();
        match self.number()? {
            VERSION => Ok(()),
            other => bail!(place, "this breakline reads version {VERSION}, not version {other}"),
        }
    }

    #[inline]
    pub fn string(&mut self) -> Parsed<Text<'t>> {
        self.expect(b'"', "a string in double quotes")?;
        let rest = &self.text[self.at..];
        match rest.bytes().position(|byte| matches!(byte, b'"' | b'\\' | ..b' ')) {
            Some(length) if rest.as_bytes()[length] == b'"' => {
                self.at += length + 1;
                Ok(Text { value: rest[..length].into(), place: rest.into() })
            }
            _ => self.escaped_string(),
        }
    }

    /// Takes a string that holds only `/` and `\`, and reports whether each is a backslash. On any
    /// other string it takes nothing and returns false.
    pub fn slashes(&mut self, mut each: impl FnMut(bool)) -> bool {
        self.peek();
        let [b'"', inside @ ..] = &self.text.as_bytes()[self.at..] else { return false };
        let mut rest = inside;
        loop {
            rest = match rest {
                [b'"', after @ ..] => {
                    self.at = self.text.len() - after.len();
                    return true;
                }
                [b'\\', slash @ (b'/' | b'\\'), after @ ..] | [slash @ b'/', after @ ..] => {
                    each(*slash == b'\\');
                    after
                }
                _ => return false,
            };
        }
    }

    fn escaped_string(&mut self) -> Parsed<Text<'t>> {
        let quoted = &self.text[self.at - 1..];
        let mut end = 1;
        loop {
            match quoted.as_bytes().get(end) {
                None => return Err(self.truncated()),
                Some(b'"') => break,
                Some(b'\n') => bail!(quoted, "this string is not closed on its line"),
                Some(b'\\') => end += 2,
                Some(_) => end += 1,
            }
        }
        self.at += end;
        match serde_json::from_str::<String>(&quoted[..=end]) {
            Ok(value) => Ok(Text { value: value.into(), place: quoted[1..].into() }),
            Err(_) => bail!(
                quoted,
                r"this string holds a control character or a bad escape; a backslash is written \\"
            ),
        }
    }

    pub fn opens_list_of_lists(&self) -> bool {
        let mut ahead = self.clone();
        ahead.eat(b'[') && ahead.eat(b'[')
    }

    /// Calls `element` at each element of an array.
    #[inline]
    pub fn array(&mut self, mut element: impl FnMut(&mut Self) -> Parsed<()>) -> Parsed<()> {
        self.expect(b'[', "a list in [ ]")?;
        if self.eat(b']') {
            return Ok(());
        }
        loop {
            element(self)?;
            if !self.eat(b',') {
                return self.expect(b']', "',' or ']'");
            }
        }
    }

    /// Calls `entry` with each key of an object, at its value.
    #[inline]
    pub fn object(
        &mut self,
        mut entry: impl FnMut(&mut Self, Text<'t>) -> Parsed<()>,
    ) -> Parsed<()> {
        self.expect(b'{', "an object in { }")?;
        if self.eat(b'}') {
            return Ok(());
        }
        loop {
            let key = self.string()?;
            self.expect(b':', "':'")?;
            entry(self, key)?;
            if !self.eat(b',') {
                return self.expect(b'}', "',' or '}'");
            }
        }
    }

    /// Reads an object whose keys are among `keys`, each at most once.
    #[inline]
    pub fn record<K: Copy>(
        &mut self,
        owner: &str,
        keys: &[(&str, K)],
        mut field: impl FnMut(&mut Self, K) -> Parsed<()>,
    ) -> Parsed<()> {
        let mut seen = 0_u32;
        self.object(|cursor, Text { value: key, place }| {
            let Some(k) = keys.iter().position(|known| known.0 == key) else {
                let known = keys.iter().map(|known| known.0).collect::<Vec<_>>().join(", ");
                bail!(place, "unknown key '{key}'; the keys of {owner} are {known}");
            };
            if seen & (1 << k) != 0 {
                bail!(place, "the key '{key}' appears twice in {owner}");
            }
            seen |= 1 << k;
            field(cursor, keys[k].1)
        })
    }

    /// Passes over any value.
    pub fn skip(&mut self) -> Parsed<()> {
        self.skip_nested(1)
    }

    fn skip_nested(&mut self, depth: usize) -> Parsed<()> {
        require_within(depth, MAX_NESTING, "levels of nesting", self.place())?;
        match self.peek() {
            Some(b'{') => self.object(|cursor, _| cursor.skip_nested(depth + 1)),
            Some(b'[') => self.array(|cursor| cursor.skip_nested(depth + 1)),
            Some(b'"') => self.string().map(drop),
            Some(b't' | b'f') => self.boolean().map(drop),
            _ if self.null() => Ok(()),
            _ => self.number().map(drop),
        }
    }

    /// The place of an element of the array that is next, or failing that of the array.
    pub fn place_of_element(mut self, index: usize) -> Place {
        let (mut place, mut count) = (self.place(), 0);
        let walked = self.array(|cursor| {
            if count == index {
                place = cursor.place();
            }
            count += 1;
            cursor.skip()
        });
        debug_assert!(walked.is_ok(), "the array was read before");
        place
    }
}

/// The value of a key that an object must have.
pub(crate) fn required<T>(value: Option<T>, key: &str, owner: &str, place: Place) -> Parsed<T> {
    value.ok_or_else(|| fault(place, format!("{owner} needs the key '{key}'")))
}
