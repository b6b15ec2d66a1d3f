//! Splits a line of an MPS file into fields.
//!
//! Both layouts give only the fields that are not blank, so one reader serves both and tells a
//! missing set name by the count.

use crate::fault::{Parsed, bail};

const MAX_FIELDS: usize = 6;

/// Where each fixed field starts and where the blanks after it start, from 0. Numbers may run on
/// into the gap.
const FIXED_FIELDS: [(usize, usize); MAX_FIELDS] =
    [(1, 3), (4, 12), (14, 22), (24, 38), (39, 47), (49, usize::MAX)];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Layout {
    /// Blanks and tabs separate the fields.
    Free,
    /// Fields have their own columns, and names may hold blanks.
    Fixed,
}

#[derive(Default)]
pub(super) struct Record<'t> {
    fields: [&'t str; MAX_FIELDS],
    count: usize,
}

impl<'t> Record<'t> {
    #[inline]
    pub fn fields(&self) -> &[&'t str] {
        &self.fields[..self.count]
    }

    /// A field that starts with `$` or `*` opens a comment, unless `is_name(its position, it)`.
    #[inline]
    pub fn split(
        &mut self,
        line: &'t str,
        layout: Layout,
        is_name: impl Fn(usize, &str) -> bool,
    ) -> Parsed<()> {
        self.count = 0;
        match layout {
            Layout::Free => self.split_free(line, is_name),
            Layout::Fixed => self.split_fixed(line, is_name),
        }
    }

    #[inline]
    fn split_free(&mut self, line: &'t str, is_name: impl Fn(usize, &str) -> bool) -> Parsed<()> {
        let bytes = line.as_bytes();
        let mut at = 0;
        loop {
            while at < bytes.len() && bytes[at] <= b' ' {
                at += 1;
            }
            if at == bytes.len() {
                return Ok(());
            }
            let start = at;
            while at < bytes.len() && bytes[at] > b' ' {
                at += 1;
            }
            let field = &line[start..at];
            if matches!(bytes[start], b'$' | b'*') && !is_name(self.count, field) {
                return Ok(());
            }
            let Some(slot) = self.fields.get_mut(self.count) else {
                bail!(field, "this line has too many fields");
            };
            *slot = field;
            self.count += 1;
        }
    }

    fn split_fixed(&mut self, line: &'t str, is_name: impl Fn(usize, &str) -> bool) -> Parsed<()> {
        let offset = |column| line.char_indices().nth(column).map_or(line.len(), |(at, _)| at);
        let mut gap_start = 0;
        for (start, end) in FIXED_FIELDS {
            let (start, end) = (offset(start), offset(end));
            let (gap, field) = (line[gap_start..start].trim(), line[start..end].trim());
            if !gap.is_empty() {
                bail!(gap, "this line does not keep to the columns of fixed MPS");
            }
            if field.starts_with(['$', '*']) && !is_name(self.count, field) {
                break;
            }
            if !field.is_empty() {
                self.fields[self.count] = field;
                self.count += 1;
            }
            gap_start = end;
        }
        Ok(())
    }
}
