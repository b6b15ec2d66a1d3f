//! The keywords that open the sections of an LP file.

use breakline_model::Sense;

use crate::text::after_prefix;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Section {
    Objective(Sense),
    Constraints,
    UserCuts,
    Bounds,
    Integers,
    Binaries,
    Semicontinuous,
    Sets,
    CplexCurves,
    CostCurves,
    GeneralConstraints,
    End,
}

/// The keywords with this first letter. One that starts with another comes before it.
fn keywords(initial: u8) -> &'static [(&'static str, Section)] {
    use Section::*;
    const MIN: Section = Objective(Sense::Minimize);
    const MAX: Section = Objective(Sense::Maximize);
    match initial.to_ascii_lowercase() {
        b'b' => &[
            ("bounds", Bounds),
            ("bound", Bounds),
            ("binaries", Binaries),
            ("binary", Binaries),
            ("bin", Binaries),
        ],
        b'e' => &[("end", End)],
        b'g' => &[
            ("general constraints", GeneralConstraints),
            ("general constraint", GeneralConstraints),
            ("gencons", GeneralConstraints),
            ("generals", Integers),
            ("general", Integers),
            ("gen", Integers),
        ],
        b'i' => &[("integers", Integers), ("integer", Integers)],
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
            ("subject to", Constraints),
            ("such that", Constraints),
            ("s.t.", Constraints),
            ("st.", Constraints),
            ("st", Constraints),
            ("semi-continuous", Semicontinuous),
            ("semis", Semicontinuous),
            ("semi", Semicontinuous),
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
    keywords(*line.as_bytes().first()?).iter().find_map(|&(keyword, section)| {
        let rest = match keyword.split_once(' ') {
            Some((first, second)) => after_prefix(skip_blanks(after_prefix(line, first)?), second)?,
            None => after_prefix(line, keyword)?,
        };
        let whole_word = rest.bytes().next().is_none_or(|byte| byte <= b' ' || byte == b'\\');
        (whole_word && !skip_blanks(rest).starts_with([':', '<', '>', '=']))
            .then_some((section, line.len() - rest.len()))
    })
}

pub(crate) fn is_header(line: &str) -> bool {
    matches!(section_at(line), Some((Section::Objective(_) | Section::Constraints, _)))
}
