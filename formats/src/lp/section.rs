//! The keywords that open the sections of an LP file.

use breakline_model::Sense;

use crate::text::after_prefix;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Section {
    Objective(Sense),
    Constraints,
    UserCuts,
    Bounds,
    Types(Type),
    Sets,
    CplexCurves,
    CostCurves,
    GeneralConstraints,
    Scenario,
    End,
}

/// What a list of variables says of them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Type {
    General,
    /// `Integers`, which is `Ints` to CPLEX and Xpress and `Generals` to the others.
    Integer,
    /// `Ints`: integers whose upper bound is 1 unless one is stated.
    Small,
    Binary,
    Semicontinuous,
    SemiInteger,
    PartialInteger,
}

const GENERALS: Section = Section::Types(Type::General);
const INTEGERS: Section = Section::Types(Type::Integer);
const BINARIES: Section = Section::Types(Type::Binary);
const SEMIS: Section = Section::Types(Type::Semicontinuous);
const SEMI_INTEGERS: Section = Section::Types(Type::SemiInteger);
const PARTIALS: Section = Section::Types(Type::PartialInteger);

/// Keywords to only some solvers, so that other files use them as names.
const RARE_KEYWORDS: [(&str, Section); 14] = [
    ("gens", GENERALS),
    ("bins", BINARIES),
    ("ints", Section::Types(Type::Small)),
    ("int", INTEGERS),
    ("s.c.", SEMIS),
    ("s.i.", SEMI_INTEGERS),
    ("p.i.", PARTIALS),
    ("partial integers", PARTIALS),
    ("partial integer", PARTIALS),
    ("g.c.", Section::GeneralConstraints),
    ("delayed rows", Section::Constraints),
    ("model cuts", Section::Constraints),
    ("scenario", Section::Scenario),
    ("semicontinuous", SEMIS),
];

/// The keywords with this first letter. One that starts with another comes before it.
fn keywords(initial: u8) -> &'static [(&'static str, Section)] {
    use Section::*;
    const MIN: Section = Objective(Sense::Minimize);
    const MAX: Section = Objective(Sense::Maximize);
    match initial.to_ascii_lowercase() {
        b'b' => &[
            ("bounds", Bounds),
            ("bound", Bounds),
            ("binaries", BINARIES),
            ("binary", BINARIES),
            ("bin", BINARIES),
        ],
        b'e' => &[("end", End)],
        b'g' => &[
            ("general constraints", GeneralConstraints),
            ("general constraint", GeneralConstraints),
            ("gencons", GeneralConstraints),
            ("generals", GENERALS),
            ("general", GENERALS),
            ("gen", GENERALS),
        ],
        b'i' => &[("integers", INTEGERS), ("integer", INTEGERS)],
        b'l' => &[("lazy constraints", Constraints)],
        b'm' => &[
            ("minimize", MIN),
            ("minimise", MIN),
            ("minimum", MIN),
            ("min", MIN),
            ("maximize", MAX),
            ("maximise", MAX),
            ("maximum", MAX),
            ("max", MAX),
        ],
        b'p' => &[("pwlobj", CostCurves), ("pwl", CplexCurves)],
        b's' => &[
            ("subject to:", Constraints),
            ("subject to", Constraints),
            ("such that", Constraints),
            ("s.t.", Constraints),
            ("st.", Constraints),
            ("st", Constraints),
            ("semi-continuous", SEMIS),
            ("semi continuous", SEMIS),
            ("semi-integers", SEMI_INTEGERS),
            ("semi integers", SEMI_INTEGERS),
            ("semi integer", SEMI_INTEGERS),
            ("semis", SEMIS),
            ("semi", SEMIS),
            ("sos", Sets),
        ],
        b'u' => &[("user cuts", UserCuts)],
        _ => &[],
    }
}

pub(super) fn skip_blanks(text: &str) -> &str {
    text.trim_start_matches([' ', '\t'])
}

/// The section that a line opens, and the length of its keyword. A word that a colon or a
/// comparison follows is a name.
#[inline]
pub(super) fn section_at(line: &str) -> Option<(Section, usize)> {
    first_match(line, keywords(*line.as_bytes().first()?))
}

/// As [`section_at`], with the keywords that may also be names.
pub(super) fn any_section_at(line: &str) -> Option<(Section, usize)> {
    section_at(line).or_else(|| first_match(line, &RARE_KEYWORDS))
}

#[inline]
fn first_match(line: &str, keywords: &[(&str, Section)]) -> Option<(Section, usize)> {
    keywords.iter().find_map(|&(keyword, section)| {
        let mut rest = match keyword.split_once(' ') {
            Some((first, second)) => after_prefix(skip_blanks(after_prefix(line, first)?), second)?,
            None => after_prefix(line, keyword)?,
        };
        if keyword.starts_with("lazy") {
            rest = after_level(rest).unwrap_or(rest);
        }
        let whole_word = rest.bytes().next().is_none_or(|byte| byte <= b' ' || byte == b'\\');
        (whole_word && !skip_blanks(rest).starts_with([':', '<', '>', '=']))
            .then_some((section, line.len() - rest.len()))
    })
}

/// Passes the digit with which Gurobi ends a header to say how lazy its rows are.
fn after_level(text: &str) -> Option<&str> {
    let rest = skip_blanks(text).strip_prefix(['1', '2', '3'])?;
    skip_blanks(rest).starts_with(['\n', '\\']).then_some(rest)
}

pub(crate) fn is_header(line: &str) -> bool {
    matches!(section_at(line), Some((Section::Objective(_) | Section::Constraints, _)))
}
