//! Words such as `ship_A-B`, which are one name to Gurobi and a difference to everyone else.
//!
//! In a file that does not say who wrote it they are differences, unless the file gives reason to
//! doubt that: it sets its other signs apart, and the word's parts occur in no other way.

use rustc_hash::{FxHashMap, FxHashSet};

use super::lexer::name_length;
use crate::fault::{Fault, Parsed, Warnings, refusal};
use crate::origin::GUROBI_BANNER;

fn advice(word: &str) -> String {
    format!(
        "'{word}' is one name to Gurobi and several terms to other solvers; put blanks around its \
         signs, or start the file with Gurobi's comment '\\ {GUROBI_BANNER}'"
    )
}

/// Whether a word starts like a name, and a sign or an arrow joins more to that.
fn is_glued(word: &str) -> bool {
    let rest = &word[name_length(word.as_bytes(), false)..];
    word.starts_with(|c: char| c.is_alphabetic() || c == '_')
        && rest.len() > 1
        && rest.starts_with(['+', '-'])
        && !rest.replace("->", "").contains(['<', '>', '=', ':'])
}

/// The names that a word would hold as an expression.
fn parts(word: &str) -> impl Iterator<Item = &str> {
    let parts = word.split(['+', '-', '<', '>', '=', ':']);
    let names = parts.map(|part| part.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.'));
    names.filter(|name| !name.is_empty())
}

/// Refuses a doubtful word that is repeated, as a variable's name would be, and warns of another.
pub(super) fn judge<'t>(text: &'t str, warnings: &mut Warnings<'t>) -> Parsed<()> {
    let lines = text.lines().map(|line| line.split('\\').next().unwrap_or(line));
    let words = lines.flat_map(str::split_ascii_whitespace).filter(|word| !word.ends_with(':'));
    if !words.clone().any(|word| matches!(word, "+" | "-")) {
        return Ok(());
    }
    let (mut counts, mut elsewhere) = (FxHashMap::<&str, usize>::default(), FxHashSet::default());
    for word in words.clone() {
        match is_glued(word) {
            true => *counts.entry(word).or_default() += 1,
            false => elsewhere.extend(parts(word)),
        }
    }
    for word in words.filter(|word| is_glued(word) && parts(word).all(|p| !elsewhere.contains(p))) {
        if counts[word] > 1 {
            return Err(refusal(word, advice(word)));
        }
        warnings.add(word, "is read as several terms; to Gurobi it would be one name");
    }
    Ok(())
}

/// Adds the likely cause to a fault that lies within such a word.
pub(super) fn explain(text: &str, mut fault: Box<Fault>) -> Box<Fault> {
    if let Some((before, after)) = text.split_at_checked(fault.place.offset_in(text)) {
        let is_inside = |c: char| !c.is_ascii_whitespace() && c != ':';
        let start = before.trim_end_matches(is_inside).len();
        let word = &text[start..text.len() - after.trim_start_matches(is_inside).len()];
        if is_glued(word) {
            fault.cause += &format!(" ({})", advice(word));
        }
    }
    fault
}
