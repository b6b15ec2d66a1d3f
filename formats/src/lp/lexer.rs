//! Splits an LP file into tokens, one ahead of the parser.

use super::section::{Section, any_section_at, section_at, skip_blanks};
use crate::decimal::leading_number;
use crate::fault::{Fault, Parsed, Place, bail, fault, unsupported};
use crate::number::{DECIMAL_COMMA, finite};
use crate::origin::Origin;
use crate::text::keyword;

/// How far a bracket in a name is followed to see whether it closes.
const LONGEST_INDEX: usize = 255;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Comparison {
    AtMost,
    AtLeast,
    Equal,
}

impl Comparison {
    /// The comparison with its two sides swapped.
    pub fn reversed(self) -> Comparison {
        match self {
            Comparison::AtMost => Comparison::AtLeast,
            Comparison::AtLeast => Comparison::AtMost,
            Comparison::Equal => Comparison::Equal,
        }
    }

    /// Sets the sides that `something (self) value` speaks of.
    pub fn apply(self, value: f64, lower: &mut f64, upper: &mut f64) {
        if self != Comparison::AtMost {
            *lower = value;
        }
        if self != Comparison::AtLeast {
            *upper = value;
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    Section(Section),
    Name,
    /// A name and the colon after it; the token's text is the name.
    Label,
    Number(f64),
    /// Plus or minus, as a factor.
    Sign(f64),
    Compare(Comparison),
    Arrow,
    /// `<->`.
    BothWays,
    /// A colon, or among points a parenthesis or comma.
    Mark(u8),
    EndOfFile,
}

#[derive(Clone, Copy)]
pub(super) struct Token<'t> {
    pub kind: Kind,
    pub text: &'t str,
    pub starts_line: bool,
}

#[derive(Clone)]
pub(super) struct Lexer<'t> {
    text: &'t str,
    /// Where the text after `token` starts.
    at: usize,
    /// Whether the section lists points, so that parentheses and commas stand alone.
    among_points: bool,
    /// Whether only a blank or a colon ends a name, as in Gurobi's files.
    is_gurobi: bool,
    /// Whether the writer indents everything but its headers.
    indents_names: bool,
    in_objective: bool,
    /// Whether a sign has directly followed a name.
    pub has_glued_sign: bool,
    /// The next token.
    pub token: Token<'t>,
}

impl<'t> Lexer<'t> {
    pub fn new(text: &'t str, origin: Origin) -> Parsed<Lexer<'t>> {
        let token = Token { kind: Kind::EndOfFile, text, starts_line: true };
        let mut lexer = Lexer {
            text,
            at: 0,
            among_points: false,
            is_gurobi: origin == Origin::Gurobi,
            indents_names: false,
            in_objective: false,
            has_glued_sign: false,
            token,
        };
        lexer.advance()?;
        lexer.indents_names = matches!(origin, Origin::Gurobi | Origin::Cplex | Origin::OrTools);
        Ok(lexer)
    }

    /// The text after the next token.
    pub fn rest(&self) -> &'t str {
        &self.text[self.at..]
    }

    /// Takes only the first `length` bytes of the next token.
    pub fn advance_by(&mut self, length: usize) -> Parsed<()> {
        self.at = Place::from(self.token.text).offset_in(self.text) + length;
        self.advance().map(drop)
    }

    /// Takes the next token and returns its text.
    #[inline]
    pub fn advance(&mut self) -> Parsed<&'t str> {
        let taken = self.token.text;
        let starts_line = self.skip_space();
        let rest = self.rest();
        let (kind, length) = self.scan(rest, starts_line)?;
        self.token = Token { kind, text: &rest[..length], starts_line };
        self.at += length;
        match kind {
            Kind::Label => self.at = self.text.len() - skip_blanks(self.rest()).len() + 1,
            Kind::EndOfFile => self.token.text = &self.text[self.text.trim_end().len()..][..0],
            Kind::Section(section) => self.enter(section),
            Kind::Name => self.has_glued_sign |= self.rest().starts_with(['+', '-']),
            _ => {}
        }
        Ok(taken)
    }

    fn enter(&mut self, section: Section) {
        use Section::{CostCurves, CplexCurves, GeneralConstraints, Objective};
        self.among_points = matches!(section, CplexCurves | CostCurves | GeneralConstraints);
        self.in_objective = matches!(section, Objective(_));
    }

    /// The text from the next token on.
    fn ahead(&self) -> &'t str {
        &self.text[Place::from(self.token.text).offset_in(self.text)..]
    }

    /// Takes the next token for a keyword if it is a name that can be one, and `agrees` when it is
    /// shown the text after the keyword.
    pub fn promote(&mut self, agrees: impl FnOnce(&str) -> bool) {
        let ahead = self.ahead();
        let found = (self.token.kind == Kind::Name).then(|| any_section_at(ahead)).flatten();
        if let Some((section, length)) = found.filter(|found| agrees(&ahead[found.1..])) {
            (self.token.kind, self.token.text) = (Kind::Section(section), &ahead[..length]);
            self.at = self.text.len() - ahead.len() + length;
            self.enter(section);
        }
    }

    /// The whole word that starts with the next token.
    pub fn word(&self) -> &'t str {
        let ahead = self.ahead();
        &ahead[..word_length(ahead.as_bytes())]
    }

    /// Passes blanks and comments; true when that leads to the first token of a line.
    #[inline]
    fn skip_space(&mut self) -> bool {
        let bytes = self.text.as_bytes();
        let mut starts_line = self.at == 0;
        loop {
            match bytes.get(self.at) {
                Some(&byte) if byte <= b' ' => {
                    starts_line |= byte == b'\n';
                    self.at += 1;
                }
                Some(b'\\') => {
                    let comment = &bytes[self.at..];
                    self.at += memchr::memchr(b'\n', comment).unwrap_or(comment.len());
                }
                _ => return starts_line,
            }
        }
    }

    #[inline]
    fn scan(&self, rest: &'t str, starts_line: bool) -> Parsed<(Kind, usize)> {
        use Comparison::{AtLeast, AtMost, Equal};
        Ok(match rest.as_bytes() {
            [] => (Kind::EndOfFile, 0),
            [b'-', b'>', ..] => (Kind::Arrow, 2),
            [b'+', ..] => (Kind::Sign(1.0), 1),
            [b'-', ..] => (Kind::Sign(-1.0), 1),
            [b'<', b'-', b'>', ..] => (Kind::BothWays, 3),
            [b'<', b'=', ..] | [b'=', b'<', ..] => (Kind::Compare(AtMost), 2),
            [b'>', b'=', ..] | [b'=', b'>', ..] => (Kind::Compare(AtLeast), 2),
            [b'=', b'=', ..] => (Kind::Compare(Equal), 2),
            [b'<', ..] => (Kind::Compare(AtMost), 1),
            [b'>', ..] => (Kind::Compare(AtLeast), 1),
            [b'=', ..] => (Kind::Compare(Equal), 1),
            [b':', ..] => (Kind::Mark(b':'), 1),
            [b'(', ..] if starts_line && let label @ (Kind::Label, _) = self.scan_name(rest) => {
                label
            }
            &[mark @ (b'(' | b')' | b','), ..] if self.among_points => (Kind::Mark(mark), 1),
            [b'[', ..] => return Err(unsupported(rest, "a quadratic term in [ ]")),
            [b'^', ..] => return Err(unsupported(rest, "a quadratic term with ^")),
            [b'{', ..=b' ', ..] => return Err(unsupported(rest, "a nonlinear formula in { }")),
            [b'*' | b']' | b',' | b'/' | b';', b'!'..=0xff, ..] | [0xe2, ..] if self.is_gurobi => {
                self.scan_name(rest)
            }
            [b'*', ..] => return Err(unsupported(rest, "a product or quadratic term with *")),
            [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => self.scan_number(rest, starts_line)?,
            // The last pattern covers dashes, curly quotes and signs such as U+2264.
            [b']' | b',' | b'/' | b';', ..] | [0xe2, 0x80 | 0x89, ..] => {
                bail!(rest, "unexpected '{}'", &rest[..rest.ceil_char_boundary(1)])
            }
            _ if starts_line => match section_at(rest) {
                Some((section, length)) if !self.may_be_name(&rest[..length]) => {
                    (Kind::Section(section), length)
                }
                _ => self.scan_first_name(rest),
            },
            // Two words in a row are no term, even after a number.
            [b's' | b'S', ..] if self.in_objective => match section_at(rest) {
                Some((Section::Constraints, length)) if rest[..length].contains(' ') => {
                    (Kind::Section(Section::Constraints), length)
                }
                _ => self.scan_name(rest),
            },
            _ => self.scan_name(rest),
        })
    }

    /// Whether the keyword that starts this line counts only as one in mid-line would.
    fn may_be_name(&self, keyword: &str) -> bool {
        self.indents_names && self.text[..self.at].ends_with(' ') && !keyword.contains([' ', '-'])
    }

    /// A label that starts a line may hold signs, since nothing else could be meant.
    #[inline]
    fn scan_first_name(&self, rest: &str) -> (Kind, usize) {
        let (kind, length) = self.scan_name(rest);
        if kind == Kind::Name && rest[length..].starts_with(['+', '-']) {
            let whole = word_length(rest.as_bytes());
            if rest[whole..].starts_with(':') && !rest[..whole].contains(['<', '=']) {
                return (Kind::Label, whole);
            }
        }
        (kind, length)
    }

    #[inline]
    fn scan_number(&self, rest: &'t str, starts_line: bool) -> Parsed<(Kind, usize)> {
        if starts_line && let label @ (Kind::Label, _) = self.scan_first_name(rest) {
            return Ok(label);
        }
        let Some((value, length)) = leading_number(rest.as_bytes()) else {
            bail!(rest, "expected a number");
        };
        match rest.as_bytes()[length..] {
            [b',' | b')', ..] if self.among_points => {}
            [b'!'..=0xff, ..] if self.is_gurobi && word_length(rest.as_bytes()) > length => {
                return Ok(self.scan_name(rest));
            }
            [b',' | b'.' | b'\'', b'0'..=b'9', ..] => {
                let written = &rest[..name_length(rest.as_bytes(), false)];
                bail!(rest, "'{written}' is not a number; {DECIMAL_COMMA}")
            }
            _ => {}
        }
        Ok((Kind::Number(value), length))
    }

    #[inline]
    fn scan_name(&self, rest: &str) -> (Kind, usize) {
        let length = match self.is_gurobi {
            true => word_length(rest.as_bytes()),
            false => name_length(rest.as_bytes(), self.among_points),
        };
        let is_label = skip_blanks(&rest[length..]).starts_with(':');
        (if is_label { Kind::Label } else { Kind::Name }, length)
    }

    /// Whether the section's content is over.
    #[inline]
    pub fn at_section_end(&self) -> bool {
        matches!(self.token.kind, Kind::Section(_) | Kind::EndOfFile)
    }

    /// Takes the next token if it is of this kind.
    #[inline]
    pub fn eat(&mut self, kind: Kind) -> Parsed<Option<&'t str>> {
        if self.token.kind == kind { self.advance().map(Some) } else { Ok(None) }
    }

    pub fn expect(&mut self, kind: Kind, what: &str) -> Parsed<&'t str> {
        self.eat(kind)?.ok_or_else(|| self.expected(what))
    }

    #[cold]
    pub fn expected(&self, what: &str) -> Box<Fault> {
        let Token { kind, text, .. } = self.token;
        let found = match kind {
            Kind::EndOfFile => "the end of the file, which seems to be truncated".to_owned(),
            Kind::Section(_) => format!("the keyword '{text}'"),
            Kind::Label => format!("'{text}:'"),
            _ => format!("'{text}'"),
        };
        fault(text, format!("expected {what}, found {found}"))
    }

    /// The product of the signs that are next, if any.
    #[inline]
    pub fn signs(&mut self) -> Parsed<Option<f64>> {
        let mut product = None;
        while let Kind::Sign(factor) = self.token.kind {
            product = Some(product.unwrap_or(1.0) * factor);
            self.advance()?;
        }
        Ok(product)
    }

    /// The value of the next token, if that is a number or a word for infinity.
    #[inline]
    pub fn magnitude(&self) -> Option<f64> {
        match self.token.kind {
            Kind::Number(value) => Some(value),
            Kind::Name => {
                keyword(self.token.text, &[("inf", f64::INFINITY), ("infinity", f64::INFINITY)])
            }
            _ => None,
        }
    }

    /// Takes a number with its sign; it may be infinite.
    pub fn number(&mut self) -> Parsed<f64> {
        let sign = self.signs()?.unwrap_or(1.0);
        let magnitude = self.magnitude().ok_or_else(|| self.expected("a number"))?;
        self.advance()?;
        Ok(sign * magnitude)
    }

    pub fn finite(&mut self) -> Parsed<f64> {
        let place = self.token.text;
        finite(self.number()?, place)
    }

    pub fn comparison(&mut self) -> Parsed<Option<Comparison>> {
        let Kind::Compare(comparison) = self.token.kind else { return Ok(None) };
        self.advance().map(|_| Some(comparison))
    }
}

/// The length of what `bytes` start with, up to a blank, a colon or a comment.
#[inline]
fn word_length(bytes: &[u8]) -> usize {
    bytes.iter().position(|byte| matches!(byte, 0..=b' ' | b':' | b'\\')).unwrap_or(bytes.len())
}

/// The length of the name that `bytes` start with. An index such as `[a->b]` is part of it.
#[inline]
pub(super) fn name_length(bytes: &[u8], among_points: bool) -> usize {
    let mut at = 0;
    while let Some(&byte) = bytes.get(at) {
        match byte {
            ..=b' ' | b'+' | b'-' | b'*' | b'^' | b'<' | b'>' | b'=' | b':' | b'\\' => break,
            b')' if among_points => break,
            b'(' | b'[' => at += index_length(&bytes[at..]).unwrap_or(1),
            _ => at += 1,
        }
    }
    at
}

/// The length of the bracketed index that `bytes` start with, if it closes within the word.
fn index_length(bytes: &[u8]) -> Option<usize> {
    let mut depth = 0;
    for (at, byte) in bytes.iter().take(LONGEST_INDEX).enumerate() {
        match byte {
            b'(' | b'[' => depth += 1,
            b')' | b']' if depth == 1 => return Some(at + 1),
            b')' | b']' => depth -= 1,
            b'>' if at > 0 && bytes[at - 1] == b'-' => {}
            ..=b' ' | b'<' | b'>' | b'=' | b'\\' => break,
            _ => {}
        }
    }
    None
}
