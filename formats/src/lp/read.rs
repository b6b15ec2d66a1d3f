//! Walks the sections of an LP file, and reads its sets.

use std::collections::BTreeSet;

use breakline_model::Var;
use rustc_hash::FxHashSet;

use super::glued;
use super::lexer::{Kind, Lexer};
use super::section::{Section, skip_blanks};
use super::types::Types;
use crate::ReadOptions;
use crate::builder::{Builder, ListedSet};
use crate::fault::{Parsed, bail, unsupported};
use crate::origin::Origin;
use crate::terms::Terms;
use crate::text::after_prefix;
use crate::vendor::ListedCurve;

pub(super) struct Reader<'t> {
    pub lexer: Lexer<'t>,
    pub builder: Builder<'t>,
    pub terms: Terms,
    pub row_names: FxHashSet<&'t str>,
    pub curves: Vec<ListedCurve<'t>>,
    /// The variables that the objective shows as `__pwl(x)`.
    pub placeholders: BTreeSet<&'t str>,
    pub types: Types,
    /// The `S1` and `S2` that end Xpress's sets.
    pub set_rows: Vec<&'t str>,
    /// Sets wait for the end, since their members may be declared after them.
    sets: Vec<ListedSet<'t>>,
}

pub(crate) fn read<'t>(text: &'t str, options: &'t ReadOptions) -> Parsed<Builder<'t>> {
    let origin = Origin::of(text);
    let mut reader = Reader {
        lexer: Lexer::new(text, origin)?,
        builder: Builder::new(options),
        terms: Terms::default(),
        row_names: FxHashSet::default(),
        curves: Vec::new(),
        placeholders: BTreeSet::new(),
        types: Types::default(),
        set_rows: Vec::new(),
        sets: Vec::new(),
    };
    reader.builder.origin = origin;
    if origin == Origin::Unknown {
        reader.sections().map_err(|fault| glued::explain(text, fault))?;
        if reader.lexer.has_glued_sign {
            glued::judge(text, &mut reader.builder.warnings)?;
        }
    } else {
        reader.sections()?;
    }
    reader.finish()
}

impl<'t> Reader<'t> {
    fn sections(&mut self) -> Parsed<()> {
        let first = self.lexer.token.kind;
        if !matches!(first, Kind::Section(Section::Objective(_) | Section::Constraints)) {
            return Err(self.lexer.expected("Minimize or Maximize at the start of an LP file"));
        }
        let mut has_objective = false;
        while let Kind::Section(section) = self.lexer.token.kind {
            if section == Section::End {
                return self.trailer();
            }
            if section == Section::Scenario {
                return Err(unsupported(self.lexer.token.text, "a model of several scenarios"));
            }
            let header = self.lexer.advance()?;
            if matches!(section, Section::Objective(_))
                && std::mem::replace(&mut has_objective, true)
            {
                bail!(header, "'{header}' opens a second objective; only one is supported");
            }
            self.section(section)?;
        }
        let end = self.lexer.token.text;
        self.builder.warnings.add(end, "there is no End; the file may be truncated");
        Ok(())
    }

    fn section(&mut self, section: Section) -> Parsed<()> {
        if let Section::Objective(sense) = section {
            self.builder.model.objective.sense = sense;
            return self.objective();
        }
        while !self.at_section_end() {
            match section {
                Section::Constraints => self.constraint(true)?,
                Section::UserCuts => self.constraint(false)?,
                Section::Bounds => self.bound()?,
                Section::Sets => self.set_entry()?,
                Section::CplexCurves => self.cplex_curve()?,
                Section::CostCurves => self.cost_curve()?,
                Section::GeneralConstraints => self.general_constraint()?,
                Section::Types(kind) => self.typed_variable(kind)?,
                Section::Objective(_) | Section::Scenario | Section::End => break,
            }
        }
        Ok(())
    }

    /// Whether the section's content is over; to be asked between two of its statements. There a
    /// rare keyword counts, and so does one in mid-line, unless it is used as a variable.
    pub fn at_section_end(&mut self) -> bool {
        // A second objective would be refused, so a variable called `max` is the better reading.
        if matches!(self.lexer.token.kind, Kind::Section(Section::Objective(_)))
            && self.builder.find(self.lexer.token.text).is_some()
        {
            self.lexer.token.kind = Kind::Name;
        }
        if self.lexer.token.kind == Kind::Name {
            let word = self.lexer.token.text;
            self.lexer.promote(|after| {
                let after = skip_blanks(after);
                let is_term = ["+ ", "- ", "free"].iter().any(|s| after_prefix(after, s).is_some());
                !is_term && self.builder.find(word).is_none()
            });
        }
        self.lexer.at_section_end()
    }

    fn trailer(&mut self) -> Parsed<()> {
        let is_text = |line: &&str| !line.is_empty() && !line.starts_with('\\');
        let mut lines = self.lexer.rest().lines().map(str::trim);
        if let Some(same_line) = lines.next().filter(is_text) {
            bail!(same_line, "unexpected text after End; a variable cannot be called 'end'");
        }
        if let Some(line) = lines.find(is_text) {
            self.builder.warnings.add(&line[..0], "the text after End is ignored");
        }
        Ok(())
    }

    /// The variable of this name; its first mention declares it.
    #[inline]
    pub fn variable(&mut self, name: &'t str) -> Parsed<Var> {
        match self.builder.find(name) {
            Some(var) => Ok(var),
            None => Ok(self.builder.declare(name.into(), name)?.expect("the name is new")),
        }
    }

    /// Reads `[name:] S2::` or `member:weight`.
    fn set_entry(&mut self) -> Parsed<()> {
        let first = self.lexer.expect(Kind::Label, "'S1::', 'S2::' or 'member:weight'")?;
        let (name, kind) = match self.lexer.token.kind {
            Kind::Mark(b':') => ("", first),
            Kind::Label => (first, self.lexer.advance()?),
            _ => {
                let Some(set) = self.sets.last_mut() else {
                    bail!(first, "expected 'S1::' or 'S2::' before the members of a set");
                };
                return set.push(first, Some(self.lexer.number()?), &mut self.builder);
            }
        };
        self.lexer.expect(Kind::Mark(b':'), "'::' after the set's type")?;
        self.sets.push(ListedSet::new(kind, name, &mut self.builder)?);
        Ok(())
    }

    fn finish(mut self) -> Parsed<Builder<'t>> {
        std::mem::take(&mut self.types).finish(&mut self.builder);
        let is_variable = |kind: &&&str| self.builder.find(kind).is_some();
        if let Some(&kind) =
            self.set_rows.iter().find(is_variable).filter(|_| self.builder.origin != Origin::Xpress)
        {
            bail!(kind, "'{kind}' is a variable, and on the right it would make this row a set");
        }
        for set in std::mem::take(&mut self.sets) {
            self.builder.add_listed_set(set)?;
        }
        self.add_curves()?;
        Ok(self.builder)
    }
}
