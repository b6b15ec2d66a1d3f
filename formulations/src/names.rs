//! Names that cannot clash with the user's.

use breakline_model::Model;

const STEM: &str = "pwl";

/// `pwl` and more underscores than follow it in any name of the model, so that none begins so.
pub(crate) fn fresh_stem(model: &Model) -> String {
    let names = (model.variables.iter().map(|variable| &variable.name))
        .chain(model.rows.iter().map(|row| &row.name))
        .chain(model.sets.iter().map(|set| &set.name))
        .chain(model.functions.iter().map(|function| &function.name));
    let underscores = names
        .filter_map(|name| name.strip_prefix(STEM))
        .map(|rest| rest.bytes().take_while(|&byte| byte == b'_').count())
        .fold(0, usize::max);
    STEM.to_owned() + &"_".repeat(underscores + 1)
}
