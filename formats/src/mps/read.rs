//! Walks the sections of an MPS file and hands each record to the part that understands it.

use breakline_model::Sense;

use super::bounds::Bounds;
use super::curves::Curves;
use super::general::Expected;
use super::matrix::Matrix;
use super::record::{Layout, Record};
use super::sets::Sets;
use crate::ReadOptions;
use crate::builder::Builder;
use crate::fault::{Parsed, Place, bail, position, refusal, unsupported};
use crate::origin::Origin;
use crate::text::{after_prefix, keyword};

#[derive(Clone, Copy, PartialEq)]
enum Section {
    Name,
    Sense,
    ObjectiveName,
    ReferenceRow,
    Rows,
    LazyRows,
    UserCuts,
    Columns,
    Rhs,
    Ranges,
    Bounds,
    Sets,
    Indicators,
    CostCurves,
    GeneralConstraints,
    CurveNames,
    CurvePoints,
    Refused(&'static str),
    End,
}

const SECTIONS: [(&str, Section); 29] = [
    ("NAME", Section::Name),
    ("OBJSENSE", Section::Sense),
    ("OBJSEN", Section::Sense),
    ("OBJNAME", Section::ObjectiveName),
    ("REFROW", Section::ReferenceRow),
    ("ROWS", Section::Rows),
    ("LAZYCONS", Section::LazyRows),
    ("DELAYEDROWS", Section::LazyRows),
    ("MODELCUTS", Section::LazyRows),
    ("USERCUTS", Section::UserCuts),
    ("COLUMNS", Section::Columns),
    ("RHS", Section::Rhs),
    ("RANGES", Section::Ranges),
    ("BOUNDS", Section::Bounds),
    ("SOS", Section::Sets),
    ("SETS", Section::Sets),
    ("INDICATORS", Section::Indicators),
    ("PWLOBJ", Section::CostCurves),
    ("GENCONS", Section::GeneralConstraints),
    ("PWLNAM", Section::CurveNames),
    ("PWLCON", Section::CurvePoints),
    ("QUADOBJ", Section::Refused("a quadratic objective (QUADOBJ)")),
    ("QMATRIX", Section::Refused("a quadratic objective (QMATRIX)")),
    ("QSECTION", Section::Refused("a quadratic section (QSECTION)")),
    ("QCMATRIX", Section::Refused("a quadratic constraint (QCMATRIX)")),
    ("CSECTION", Section::Refused("a conic constraint (CSECTION)")),
    ("SCENARIOS", Section::Refused("a model of several scenarios (SCENARIOS)")),
    ("SLPDATA", Section::Refused("a nonlinear model (SLPDATA)")),
    ("ENDATA", Section::End),
];

const SENSES: [(&str, Sense); 6] = [
    ("MIN", Sense::Minimize),
    ("MINIMIZE", Sense::Minimize),
    ("MINIMISE", Sense::Minimize),
    ("MAX", Sense::Maximize),
    ("MAXIMIZE", Sense::Maximize),
    ("MAXIMISE", Sense::Maximize),
];

/// The first word of a line, and the rest.
fn split_header(line: &str) -> (&str, &str) {
    let (word, rest) = line.split_at(line.find(char::is_whitespace).unwrap_or(line.len()));
    (word, rest.trim())
}

pub(crate) fn is_header(line: &str) -> bool {
    keyword(split_header(line).0, &SECTIONS).is_some()
}

/// Reads the text as free MPS, or failing that as fixed MPS. When both fail, the layout that got
/// further is taken to be the one meant.
pub(crate) fn read<'t>(text: &'t str, options: &'t ReadOptions) -> Parsed<Builder<'t>> {
    let free = match Reader::new(Layout::Free, options).read(text) {
        Err(fault) if !fault.conclusive => fault,
        done => return done,
    };
    Reader::new(Layout::Fixed, options).read(text).map_err(|mut fixed| {
        let line = |place| position(text, place).map_or(0, |(line, _)| line);
        let free_line = line(free.place);
        if line(fixed.place) <= free_line {
            return free;
        }
        fixed.cause += &format!(" (read by fixed columns, as line {free_line} is not free MPS)");
        fixed
    })
}

struct Reader<'t> {
    layout: Layout,
    section: Section,
    /// The header of a one-value section whose value is still to come.
    awaited: Option<&'t str>,
    sense: Option<Sense>,
    /// PuLP's comment that the model is to be maximised.
    sense_comment: Option<&'t str>,
    builder: Builder<'t>,
    matrix: Matrix<'t>,
    bounds: Bounds<'t>,
    sets: Sets<'t>,
    curves: Curves<'t>,
    general: Expected<'t>,
}

impl<'t> Reader<'t> {
    fn new(layout: Layout, options: &'t ReadOptions) -> Reader<'t> {
        Reader {
            layout,
            section: Section::Name,
            awaited: None,
            sense: None,
            sense_comment: None,
            builder: Builder::new(options),
            matrix: Matrix::default(),
            bounds: Bounds::default(),
            sets: Sets::default(),
            curves: Curves::default(),
            general: Expected::Header,
        }
    }

    fn read(mut self, text: &'t str) -> Parsed<Builder<'t>> {
        let mut record = Record::default();
        let mut start = 0;
        for end in memchr::memchr_iter(b'\n', text.as_bytes()).chain([text.len()]) {
            let line = &text[start..end];
            start = end + 1;
            match line.as_bytes().first() {
                None => {}
                Some(b'*') => self.comment(line),
                Some(..=b' ') if self.awaited.is_some() => self.value(line.trim())?,
                Some(..=b' ') => {
                    record.split(line, self.layout, |k, field| self.is_name(k, field))?;
                    if !record.fields().is_empty() {
                        self.record(record.fields(), line)?;
                    }
                }
                Some(_) => {
                    self.header(line)?;
                    if self.section == Section::End {
                        return self.finish(&text[end..]);
                    }
                }
            }
        }
        let cause = "the file ends without ENDATA; it seems to be truncated";
        Err(refusal(Place::end_of(text), cause.to_owned()))
    }

    fn comment(&mut self, line: &'t str) {
        if after_prefix(line, "*SENSE:Max").is_some() {
            self.sense_comment = Some(line.trim_end());
        }
        if let Some(origin) = Origin::signed_by(line[1..].trim_start()) {
            self.builder.origin = origin;
        }
    }

    /// Whether a field that starts with `$` or `*` is a name rather than the start of a comment.
    fn is_name(&self, position: usize, field: &str) -> bool {
        let declares = match self.section {
            // The name of a set of any kind can stand in the first two fields.
            _ if position < 2 && field.starts_with('*') && field != "*" => true,
            Section::Rows | Section::LazyRows | Section::UserCuts => position == 1,
            Section::Columns => position == 0 && !matches!(field, "$" | "*"),
            _ => false,
        };
        declares || self.matrix.has_row(field) || self.builder.find(field).is_some()
    }

    fn header(&mut self, line: &'t str) -> Parsed<()> {
        let (word, rest) = split_header(line);
        let section = match (keyword(word, &SECTIONS), self.awaited) {
            (None, Some(_)) => return self.value(line.trim()),
            (Some(_), Some(header)) => bail!(header, "{header} is not followed by its value"),
            (Some(Section::Refused(feature)), _) => return Err(unsupported(word, feature)),
            (Some(section), None) => section,
            (None, None) => {
                bail!(word, "unknown section '{word}'; a line of data must start with a blank")
            }
        };
        self.sets.close(&mut self.builder)?;
        self.general.close(&mut self.builder)?;
        self.section = section;
        match section {
            Section::Name => self.builder.model.name = rest.to_owned(),
            Section::Sense | Section::ObjectiveName | Section::ReferenceRow => {
                self.awaited = Some(word);
                self.value(rest)?;
            }
            // Gurobi says how lazy the rows are.
            Section::LazyRows if matches!(rest, "1" | "2" | "3") => {}
            _ if !rest.is_empty() && !rest.starts_with(['$', '*']) => {
                bail!(rest, "unexpected text after the header {word}")
            }
            Section::Columns | Section::Rhs | Section::Ranges => self.matrix.settle_roles()?,
            _ => {}
        }
        Ok(())
    }

    /// Takes the value of a one-value section.
    fn value(&mut self, value: &'t str) -> Parsed<()> {
        if value.is_empty() {
            return Ok(());
        }
        self.awaited = None;
        match self.section {
            Section::ObjectiveName => self.matrix.name_objective(value),
            Section::ReferenceRow => self.matrix.name_reference(value),
            _ => {
                let word = value.split(['$', '*']).next().unwrap_or(value).trim_end();
                let Some(sense) = keyword(word, &SENSES) else {
                    bail!(value, "the sense is '{value}', but must be MIN or MAX");
                };
                if self.sense.replace(sense).is_some_and(|earlier| earlier != sense) {
                    bail!(value, "the file gives both senses");
                }
                Ok(())
            }
        }
    }

    #[inline]
    fn record(&mut self, fields: &[&'t str], line: &'t str) -> Parsed<()> {
        let Reader { builder, matrix, bounds, sets, curves, general, .. } = self;
        match self.section {
            Section::Columns => matrix.column(fields, builder, sets),
            Section::Rows => matrix.row(fields, builder, true),
            // Gurobi may add how lazy the row is.
            Section::LazyRows => match fields {
                [kind, name, "1" | "2" | "3"] => matrix.row(&[kind, name], builder, true),
                _ => matrix.row(fields, builder, true),
            },
            Section::UserCuts => matrix.row(fields, builder, false),
            Section::Rhs => matrix.right_hand_side(fields, builder),
            Section::Ranges => matrix.range(fields, builder),
            Section::Indicators => matrix.indicator(fields, builder),
            Section::Bounds => bounds.record(fields, builder),
            Section::Sets => sets.record(fields, Place::from(fields[0]).offset_in(line), builder),
            Section::CostCurves => curves.cost_point(fields, builder),
            Section::GeneralConstraints => general.record(fields, curves, builder),
            Section::CurveNames => curves.declaration(fields, builder),
            Section::CurvePoints => curves.point(fields, builder),
            _ if is_header(fields[0]) => {
                bail!(fields[0], "the header {} must start in column 1", fields[0])
            }
            _ => bail!(fields[0], "'{}' stands outside any section that holds data", fields[0]),
        }
    }

    fn finish(mut self, trailer: &'t str) -> Parsed<Builder<'t>> {
        for line in trailer.lines().filter(|line| !line.starts_with('*')) {
            if let Some(Section::Refused(feature)) = keyword(split_header(line).0, &SECTIONS) {
                return Err(unsupported(line, feature));
            }
        }
        let is_text = |line: &&str| !line.starts_with('*') && !line.trim().is_empty();
        if let Some(line) = trailer.lines().find(is_text) {
            self.builder.warnings.add(&line[..0], "the text after ENDATA is ignored");
        }
        if let (None, Some(comment)) = (self.sense, self.sense_comment) {
            self.builder.warnings.add(
                comment,
                "is only a comment, and the objective is minimised unless the sense is set",
            );
        }
        self.builder.model.objective.sense = self.sense.unwrap_or_default();
        self.matrix.finish(&mut self.builder)?;
        self.bounds.finish(&mut self.builder);
        self.curves.finish(&mut self.builder)?;
        Ok(self.builder)
    }
}
