//! Special ordered sets, from the SOS section in each of its dialects and from markers in COLUMNS.

use crate::builder::{Builder, ListedSet};
use crate::fault::{Parsed, bail};
use crate::number::{number, try_number};

#[derive(Default)]
pub(super) struct Sets<'t> {
    /// The set that a marker has opened, and that marker.
    marked: Option<(ListedSet<'t>, &'t str)>,
    /// The set that the SOS section is listing.
    listed: Option<ListedSet<'t>>,
    header_indent: usize,
    /// Whether the file indents members further than headers.
    indents_members: bool,
}

impl<'t> Sets<'t> {
    /// Opens a set at a marker, which the set's type and name precede.
    pub fn open_marked(
        &mut self,
        before: &[&'t str],
        marker: &'t str,
        builder: &mut Builder,
    ) -> Parsed<()> {
        let set = match *before {
            [kind, name] => ListedSet::new(kind, name, builder)?,
            [kind] if is_type(kind) => ListedSet::new(kind, "", builder)?,
            [name] => ListedSet::new("S1", name, builder)?,
            _ => bail!(marker, "expected a type and a name before this marker"),
        };
        match self.marked.replace((set, marker)) {
            Some(_) => bail!(marker, "the set before this one was not closed by 'SOSEND'"),
            None => Ok(()),
        }
    }

    #[inline]
    pub fn add_marked_column(&mut self, name: &'t str, weight: Option<f64>) {
        if let Some((set, _)) = &mut self.marked {
            set.members.push((name, weight));
        }
    }

    pub fn weigh_marked_column(&mut self, weight: f64) {
        if let Some(member) = self.marked.as_mut().and_then(|(set, _)| set.members.last_mut()) {
            member.1 = Some(weight);
        }
    }

    pub fn close_marked(&mut self, marker: &str, builder: &mut Builder<'t>) -> Parsed<()> {
        match self.marked.take() {
            Some((set, _)) => builder.add_listed_set(set),
            None => bail!(marker, "'SOSEND' closes no set"),
        }
    }

    pub fn record(
        &mut self,
        fields: &[&'t str],
        indent: usize,
        builder: &mut Builder<'t>,
    ) -> Parsed<()> {
        if self.is_header(fields, indent, builder) {
            self.close(builder)?;
            let name = match fields[1..] {
                [] => "",
                ["SOS", name] | [name] => name,
                ["SOS", name, priority] | [name, priority] => number(priority).map(|_| name)?,
                _ => bail!(fields[0], "a set's header holds its type, its name and a priority"),
            };
            self.listed = Some(ListedSet::new(fields[0], name, builder)?);
            self.header_indent = indent;
            return Ok(());
        }
        let Some(set) = &mut self.listed else {
            bail!(fields[0], "expected a set's type, S1 or S2, before its members");
        };
        let (name, weight) = match *fields {
            [name] => (name, None),
            [owner, name] if owner == set.name && try_number(name).is_none() => (name, None),
            [name, weight] => (name, Some(number(weight)?)),
            [owner, name, weight] if owner == set.name => (name, Some(number(weight)?)),
            [owner, _, _] => {
                bail!(owner, "this member names the set '{owner}', not '{}'", set.name)
            }
            _ => bail!(fields[0], "a set's member is a column and its weight"),
        };
        self.indents_members = indent > self.header_indent;
        set.push(name, weight, builder)
    }

    /// A column or a set may itself be called S1 or S2.
    fn is_header(&self, fields: &[&str], indent: usize, builder: &Builder) -> bool {
        if !is_type(fields[0]) {
            return false;
        }
        let Some(set) = &self.listed else { return true };
        if self.indents_members && indent <= self.header_indent {
            return true;
        }
        let is_column = |name| builder.find(name).is_some();
        match *fields {
            [name, weight] if is_column(name) && try_number(weight).is_some() => false,
            [owner, name, ..] => owner != set.name || !is_column(name),
            _ => !is_column(fields[0]) || indent <= self.header_indent,
        }
    }

    /// Ends the set being listed, at the next header or the end of a section.
    pub fn close(&mut self, builder: &mut Builder<'t>) -> Parsed<()> {
        if let Some((_, marker)) = self.marked {
            bail!(marker, "this set is not closed by 'SOSEND'");
        }
        self.listed.take().map_or(Ok(()), |set| builder.add_listed_set(set))
    }
}

fn is_type(field: &str) -> bool {
    matches!(field.as_bytes(), [b'S' | b's', b'0'..=b'9'])
}
