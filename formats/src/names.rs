//! Names that a format allows and that never clash.

use std::borrow::Cow;

use rustc_hash::FxHashSet;

/// `wanted`, or the first of `wanted_2`, `wanted_3`, ... that is not taken.
pub(crate) fn fresh_name(wanted: String, taken: impl Fn(&str) -> bool) -> String {
    let mut name = wanted.clone();
    let mut attempt = 1;
    while taken(&name) {
        attempt += 1;
        name = format!("{wanted}_{attempt}");
    }
    name
}

/// What a format asks of a name.
#[derive(Clone, Copy)]
pub(crate) struct NameRules {
    /// The most bytes that the common readers take.
    pub longest: usize,
    pub allows: fn(char) -> bool,
    /// Whether a lone parenthesis could be taken for one around a point.
    pub pairs_parentheses: bool,
    /// Whether a name of allowed characters would still be misread. A leading `_` must cure that.
    pub is_reserved: fn(&str) -> bool,
}

impl NameRules {
    pub const ANY: NameRules = NameRules {
        longest: usize::MAX,
        allows: |_| true,
        pairs_parentheses: false,
        is_reserved: |_| false,
    };

    /// Room for the numbers that tell mended names apart.
    const SUFFIX_BYTES: usize = 16;

    fn accepts(self, name: &str) -> bool {
        (1..=self.longest).contains(&name.len())
            && name.chars().all(self.allows)
            && !(self.is_reserved)(name)
            && (!self.pairs_parentheses || parentheses_pair(name))
    }

    fn mend(self, name: &str) -> String {
        let short = &name[..name.floor_char_boundary(self.longest - Self::SUFFIX_BYTES)];
        let mended = short.chars().map(|c| match c {
            c if (self.allows)(c) => c,
            '[' => '(',
            ']' => ')',
            _ => '_',
        });
        let mut mended: String = mended.collect();
        if self.pairs_parentheses && !parentheses_pair(&mended) {
            mended = mended.replace(['(', ')'], "_");
        }
        if (self.is_reserved)(&mended) { format!("_{mended}") } else { mended }
    }
}

fn parentheses_pair(name: &str) -> bool {
    let depth = name.bytes().try_fold(0_usize, |depth, byte| match byte {
        b'(' => Some(depth + 1),
        b')' => depth.checked_sub(1),
        _ => Some(depth),
    });
    depth == Some(0)
}

/// One list of names in which no two are equal.
pub(crate) struct Namespace<'m> {
    rules: NameRules,
    taken: FxHashSet<Cow<'m, str>>,
}

impl<'m> Namespace<'m> {
    pub fn new(rules: NameRules) -> Namespace<'m> {
        Namespace { rules, taken: FxHashSet::default() }
    }

    /// Keeps every name that can be kept, and only then finds names for the others. An empty name
    /// becomes `prefix` and its position.
    pub fn assign(
        &mut self,
        prefix: &str,
        wanted: impl Iterator<Item = &'m String> + Clone,
    ) -> Vec<Cow<'m, str>> {
        let kept: Vec<bool> = wanted
            .clone()
            .map(|name| self.rules.accepts(name) && self.taken.insert(name.into()))
            .collect();
        let named = wanted.zip(kept).zip(1..).map(|((name, kept), position)| match name.as_str() {
            name if kept => name.into(),
            "" => self.add(&format!("{prefix}{position}"), position).into(),
            name => self.add(name, position).into(),
        });
        named.collect()
    }

    /// A new name like `wanted`. Trying `position` first spares many equal names a long search.
    pub fn add(&mut self, wanted: &str, position: usize) -> String {
        let mut name = self.rules.mend(wanted);
        if self.taken.contains(name.as_str()) {
            name = fresh_name(format!("{name}_{position}"), |name| self.taken.contains(name));
        }
        self.taken.insert(name.clone().into());
        name
    }
}
