//! Walks the sections of an LP file, and reads those that only list variables.

use std::collections::BTreeSet;

use breakline_model::Var;
use rustc_hash::FxHashSet;

use super::lexer::{Kind, Lexer};
use super::section::Section;
use crate::ReadOptions;
use crate::builder::{Builder, ListedSet};
use crate::fault::{Parsed, bail};
use crate::terms::Terms;
use crate::vendor::ListedCurve;

pub(super) struct Reader<'t> {
    pub lexer: Lexer<'t>,
    pub builder: Builder<'t>,
    pub terms: Terms,
    pub row_names: FxHashSet<&'t str>,
    pub curves: Vec<ListedCurve<'t>>,
    /// The variables that the objective shows as `__pwl(x)`.
    pub placeholders: BTreeSet<&'t str>,
    /// Binaries and sets wait for the end, since bounds may follow them.
    binaries: FxHashSet<Var>,
    sets: Vec<ListedSet<'t>>,
}

pub(crate) fn read<'t>(text: &'t str, options: &'t ReadOptions) -> Parsed<Builder<'t>> {
    let mut reader = Reader {
        lexer: Lexer::new(text)?,
        builder: Builder::new(options),
        terms: Terms::default(),
        row_names: FxHashSet::default(),
        curves: Vec::new(),
        placeholders: BTreeSet::new(),
        binaries: FxHashSet::default(),
        sets: Vec::new(),
    };
    reader.sections()?;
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
        }
        while !self.lexer.at_section_end() {
            match section {
                Section::Objective(_) => self.objective()?,
                Section::Constraints => self.constraint(true)?,
                Section::UserCuts => self.constraint(false)?,
                Section::Bounds => self.bound()?,
                Section::Sets => self.set_entry()?,
                Section::CplexCurves => self.cplex_curve()?,
                Section::CostCurves => self.cost_curve()?,
                Section::GeneralConstraints => self.general_constraint()?,
                _ => self.typed_variable(section)?,
            }
        }
        Ok(())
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

    fn typed_variable(&mut self, section: Section) -> Parsed<()> {
        let name = self.lexer.expect(Kind::Name, "a variable")?;
        if self.builder.find(name).is_none() {
            self.builder.warnings.add(name, "is given a type before anything else mentions it");
        }
        let var = self.variable(name)?;
        match section {
            Section::Semicontinuous => self.builder.variable(var).semicontinuous = true,
            Section::Binaries => _ = self.binaries.insert(var),
            _ => self.builder.variable(var).integer = true,
        }
        Ok(())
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
        for &var in &self.binaries {
            let variable = self.builder.variable(var);
            variable.integer = true;
            variable.lower = variable.lower.max(0.0);
            variable.upper = variable.upper.min(1.0);
        }
        for set in std::mem::take(&mut self.sets) {
            self.builder.add_listed_set(set)?;
        }
        self.add_curves()?;
        Ok(self.builder)
    }
}
