//! Which solver wrote a file, where its comments say so and the solvers disagree on its meaning.

use breakline_model::Model;
use rustc_hash::FxHashSet;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Origin {
    #[default]
    Unknown,
    Gurobi,
    Cplex,
    Xpress,
}

/// How Gurobi's LP files begin, after the comment mark.
pub(crate) const GUROBI_BANNER: &str = "LP format - for model browsing";

/// The comments before the first line of data, without their marks.
fn opening_comments(text: &str) -> impl Iterator<Item = &str> {
    let lines = text.lines().map(str::trim).filter(|line| !line.is_empty());
    lines.map_while(|line| line.strip_prefix(['\\', '*'])).map(str::trim_start)
}

impl Origin {
    pub fn of(text: &str) -> Origin {
        opening_comments(text).find_map(Origin::signed_by).unwrap_or_default()
    }

    /// The writer of a comment. Gurobi's MPS files have only the one in BOUNDS.
    pub fn signed_by(comment: &str) -> Option<Origin> {
        let signatures = [
            (GUROBI_BANNER, Origin::Gurobi),
            ("Note: variable lower bounds are 0", Origin::Gurobi),
            ("ENCODING=", Origin::Cplex),
            ("FICO Xpress", Origin::Xpress),
        ];
        signatures.into_iter().find(|known| comment.starts_with(known.0)).map(|known| known.1)
    }
}

/// Restores the names in a file that says Xpress escaped them: `@2D` is `-`, and `@_` is nothing.
pub(crate) fn unescape_names(text: &str, model: &mut Model) {
    if opening_comments(text).any(|comment| comment == "Names escaped using: @") {
        unescape_list(model.variables.iter_mut().map(|variable| &mut variable.name));
        unescape_list(model.rows.iter_mut().map(|row| &mut row.name));
        unescape_list(model.sets.iter_mut().map(|set| &mut set.name));
        unescape_list(model.functions.iter_mut().map(|function| &mut function.name));
    }
}

/// A name stays as it is written if another one already reads like it.
fn unescape_list<'m>(names: impl Iterator<Item = &'m mut String>) {
    let names: Vec<&mut String> = names.collect();
    let mut taken: FxHashSet<String> = names.iter().map(|name| name.to_string()).collect();
    for name in names.into_iter().filter(|name| name.contains('@')) {
        if let Some(plain) = unescaped(name).filter(|plain| taken.insert(plain.clone())) {
            *name = plain;
        }
    }
}

fn unescaped(name: &str) -> Option<String> {
    let mut parts = name.split('@');
    let mut bytes = parts.next()?.as_bytes().to_vec();
    for part in parts {
        let rest = match part.strip_prefix('_') {
            Some(rest) => rest,
            None => {
                let (code, rest) = part.split_at_checked(2)?;
                bytes.push(u8::from_str_radix(code, 16).ok()?);
                rest
            }
        };
        bytes.extend(rest.bytes());
    }
    String::from_utf8(bytes).ok().filter(|plain| !plain.is_empty())
}
