//! Names that identify one item each, so that files and look-ups are never ambiguous.

use std::collections::HashMap;

/// The position of each name in one list of a model.
#[derive(Clone, Debug, Default)]
pub(crate) struct Names(HashMap<String, usize>);

impl Names {
    /// Records the name of the item at `position`: `wanted`, with a suffix if that is taken.
    pub(crate) fn claim(&mut self, wanted: String, position: usize) -> String {
        let mut name = wanted;
        while name.is_empty() || self.0.contains_key(&name) {
            name = format!("{name}_{position}");
        }
        self.0.insert(name.clone(), position);
        name
    }

    pub(crate) fn position(&self, name: &str) -> Option<usize> {
        self.0.get(name).copied()
    }
}
