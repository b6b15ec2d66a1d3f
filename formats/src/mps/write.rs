//! Writes free MPS, padded to the fixed columns wherever the names are short enough.

use std::io::{self, Write};

use breakline_model::{INFINITE, Model, Sense, SetKind, Var};

use super::read::is_header;
use crate::Vendor;
use crate::names::{NameRules, fresh_name};
use crate::number::Number;
use crate::portable::{NO_LIMIT, Portable};
use crate::text::is_plain;

const NAME_RULES: NameRules = NameRules {
    longest: 150,
    allows: |c| c != ' ' && !c.is_control() && is_plain(c),
    pairs_parentheses: false,
    // HiGHS takes a section's name for its header even when it is indented.
    is_reserved: |name| {
        name.starts_with(['$', '*', '\''])
            || matches!(name, "S1" | "S2" | "+" | "-")
            || is_header(name)
    },
};

pub(crate) fn portable(model: &Model, vendor: Option<Vendor>) -> Result<Portable<'_>, String> {
    Portable::new(model, vendor, NAME_RULES, |row| {
        row.condition.is_none() && (0.0..INFINITE).contains(&(row.upper - row.lower))
    })
}

pub(crate) fn write(portable: &Portable, out: &mut impl Write) -> io::Result<()> {
    // The one large allocation comes first, so that running out of memory leaves no partial file.
    let (starts, entries) = by_column(portable);
    let model = portable.model;
    let name: String = model.name.chars().map(|c| if c.is_control() { '_' } else { c }).collect();
    writeln!(out, "{}", format!("NAME          {name}").trim_end())?;
    if model.objective.sense == Sense::Maximize {
        writeln!(out, "OBJSENSE\n    MAX")?;
    }
    let mut writer = Writer { portable, out, header: None };
    writer.rows()?;
    writer.columns(&starts, &entries)?;
    writer.sides()?;
    writer.bounds()?;
    writer.sets()?;
    writer.indicators()?;
    if portable.needs_slopes { writer.cplex_curves() } else { writer.gurobi_curves() }?;
    writeln!(out, "ENDATA")
}

struct Writer<'a, W> {
    portable: &'a Portable<'a>,
    out: &'a mut W,
    /// A header that is written once its section turns out to have a record.
    header: Option<&'static str>,
}

impl<W: Write> Writer<'_, W> {
    fn record(&mut self, kind: &str, names: &[&str], numbers: &[f64]) -> io::Result<()> {
        const BLANKS: &[u8] = b"          ";
        if let Some(header) = self.header.take() {
            writeln!(self.out, "{header}")?;
        }
        self.out.write_all(b" ")?;
        self.out.write_all(kind.as_bytes())?;
        let mut gap = 3_usize.saturating_sub(kind.len()).max(1);
        for name in names {
            self.out.write_all(&BLANKS[..gap])?;
            self.out.write_all(name.as_bytes())?;
            gap = BLANKS.len().saturating_sub(name.len()).max(2);
        }
        for &number in numbers {
            self.out.write_all(&BLANKS[..gap])?;
            write!(self.out, "{}", Number(number))?;
            gap = 2;
        }
        self.out.write_all(b"\n")
    }

    fn rows(&mut self) -> io::Result<()> {
        self.header = Some("ROWS");
        self.record("N", &[&self.portable.objective], &[])?;
        for line in &self.portable.lines {
            self.record(line.sense().0.encode_utf8(&mut [0]), &[&line.name], &[])?;
        }
        Ok(())
    }

    fn columns(&mut self, starts: &[usize], entries: &[(usize, f64)]) -> io::Result<()> {
        let portable = self.portable;
        writeln!(self.out, "COLUMNS")?;
        let mut integer = false;
        for (k, (variable, name)) in
            portable.model.variables.iter().zip(&portable.columns).enumerate()
        {
            self.mark(&mut integer, variable.integer)?;
            let entries = &entries[starts[k]..starts[k + 1]];
            if entries.is_empty() {
                self.record("", &[name, &portable.objective], &[0.0])?;
            }
            for &(row, value) in entries {
                let row = portable.lines.get(row).map_or(&*portable.objective, |line| &line.name);
                self.record("", &[name, row], &[value])?;
            }
        }
        self.mark(&mut integer, false)
    }

    fn mark(&mut self, integer: &mut bool, wanted: bool) -> io::Result<()> {
        if std::mem::replace(integer, wanted) == wanted {
            return Ok(());
        }
        let marker = if wanted { "INTORG" } else { "INTEND" };
        writeln!(self.out, "    MARKER    'MARKER'                 '{marker}'")
    }

    fn sides(&mut self) -> io::Result<()> {
        let portable = self.portable;
        writeln!(self.out, "RHS")?;
        let constant = (&*portable.objective, -portable.model.objective.constant);
        let sides = portable.lines.iter().map(|line| (&*line.name, line.sense().1));
        for (row, value) in [constant].into_iter().chain(sides).filter(|side| side.1 != 0.0) {
            self.record("", &["RHS", row], &[value])?;
        }
        self.header = Some("RANGES");
        for line in &portable.lines {
            let range = line.upper - line.lower;
            if range.is_finite() && range != 0.0 {
                self.record("", &["RANGES", &line.name], &[range])?;
            }
        }
        Ok(())
    }

    /// An integer column gets both of its bounds, since readers differ on the defaults.
    fn bounds(&mut self) -> io::Result<()> {
        let portable = self.portable;
        self.header = Some("BOUNDS");
        let set = fresh_name("BND".to_owned(), |set| portable.columns.iter().any(|c| c == set));
        for (k, variable) in portable.model.variables.iter().enumerate() {
            let mut bound = |kind, value: &[f64]| {
                self.record(kind, &[&set, portable.column(Var::new(k))], value)
            };
            let (integer, semi) = (variable.integer, variable.semicontinuous);
            match portable.bounds[k] {
                [0.0, 1.0] if integer => bound("BV", &[])?,
                [f64::NEG_INFINITY, f64::INFINITY] => bound("FR", &[])?,
                [lower, upper] if lower == upper && !semi => bound("FX", &[lower])?,
                [lower, upper] => {
                    if lower == f64::NEG_INFINITY {
                        bound("MI", &[])?;
                    } else if lower != 0.0 || upper < 0.0 || integer {
                        bound("LO", &[lower])?;
                    }
                    if semi {
                        bound("SC", &[upper.min(NO_LIMIT)])?;
                    } else if upper.is_finite() {
                        bound("UP", &[upper])?;
                    } else if integer {
                        bound("PL", &[])?;
                    }
                }
            }
        }
        Ok(())
    }

    fn sets(&mut self) -> io::Result<()> {
        let portable = self.portable;
        self.header = Some("SOS");
        for (set, name) in portable.model.sets.iter().zip(&portable.sets) {
            self.record(if set.kind == SetKind::Sos1 { "S1" } else { "S2" }, &[name], &[])?;
            for (&member, weight) in set.members.iter().zip(1_u32..) {
                self.record("", &[portable.column(member)], &[weight.into()])?;
            }
        }
        Ok(())
    }

    fn indicators(&mut self) -> io::Result<()> {
        let portable = self.portable;
        self.header = Some("INDICATORS");
        for line in &portable.lines {
            if let Some(condition) = line.row.condition {
                let names = [&*line.name, portable.column(condition.binary)];
                self.record("IF", &names, &[u8::from(condition.value).into()])?;
            }
        }
        Ok(())
    }

    fn gurobi_curves(&mut self) -> io::Result<()> {
        let portable = self.portable;
        self.header = Some("GENCONS");
        for curve in &portable.curves {
            self.record("PWL", &[&curve.name], &[])?;
            self.record("", &[portable.column(curve.input), portable.column(curve.output)], &[])?;
            curve.points().try_for_each(|(x, y)| self.record("", &[], &[x, y]))?;
        }
        Ok(())
    }

    fn cplex_curves(&mut self) -> io::Result<()> {
        let portable = self.portable;
        self.header = Some("PWLNAM");
        for curve in &portable.curves {
            let names = [&*curve.name, portable.column(curve.output), portable.column(curve.input)];
            self.record("", &names, &curve.slopes())?;
        }
        self.header = Some("PWLCON");
        for curve in &portable.curves {
            curve.points().try_for_each(|(x, y)| self.record("", &[&curve.name], &[x, y]))?;
        }
        Ok(())
    }
}

/// The transpose: where each column's entries start, and the entries as line and coefficient. The
/// objective counts as the line after the last.
fn by_column(portable: &Portable) -> (Vec<usize>, Vec<(usize, f64)>) {
    let rows = portable.lines.iter().map(|line| &line.row.terms).enumerate();
    let objective = (portable.lines.len(), &portable.model.objective.terms);
    let lists = [objective].into_iter().chain(rows);
    let mut starts = vec![0; portable.columns.len() + 1];
    for (var, _) in lists.clone().flat_map(|(_, terms)| terms) {
        starts[var.index() + 1] += 1;
    }
    for k in 1..starts.len() {
        starts[k] += starts[k - 1];
    }
    let mut next = starts.clone();
    let mut entries = vec![(0, 0.0); starts[portable.columns.len()]];
    for (line, terms) in lists {
        for &(var, value) in terms {
            entries[next[var.index()]] = (line, value);
            next[var.index()] += 1;
        }
    }
    (starts, entries)
}
