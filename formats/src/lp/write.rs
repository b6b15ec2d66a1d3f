//! Writes the part of the LP format that the common solvers all read. None of them reads a row
//! with two sides, so a range becomes two rows.

use std::io::{self, Write};

use breakline_model::{Model, Sense, SetKind, Var};

use super::section::any_section_at;
use crate::Vendor;
use crate::auxiliary::COST_PREFIX;
use crate::names::NameRules;
use crate::number::Number;
use crate::portable::{NO_LIMIT, Portable};
use crate::text::after_prefix;

/// Keeps lines within the 510 characters that CPLEX reads, at the longest names.
const ITEMS_PER_LINE: usize = 3;

/// Words that some reader takes for a keyword or a part of one, beyond our own keywords.
const RESERVED: [&str; 7] = ["free", "subject", "such", "lazy", "user", "s.t", "ends"];

const NAME_RULES: NameRules = NameRules {
    longest: 100,
    allows: |c| c.is_alphanumeric() || "_(),.#!$%&?@{}~".contains(c),
    pairs_parentheses: true,
    is_reserved: |name| {
        !name.starts_with(|c: char| c.is_alphabetic() || c == '_')
            || name.starts_with(COST_PREFIX)
            || any_section_at(name).is_some()
            || RESERVED.iter().any(|word| word.eq_ignore_ascii_case(name))
            // CPLEX joins these to the coefficient before them, as its exponent.
            || matches!(name.as_bytes(), [b'e' | b'E'] | [b'e' | b'E', b'0'..=b'9' | b'e' | b'E' | b'.', ..])
            // HiGHS reads as much of a word as makes a number.
            || ["inf", "nan"].iter().any(|number| after_prefix(name, number).is_some())
    },
};

pub(crate) fn portable(model: &Model, vendor: Option<Vendor>) -> Result<Portable<'_>, String> {
    Portable::new(model, vendor, NAME_RULES, |_| false)
}

pub(crate) fn write(portable: &Portable, out: &mut impl Write) -> io::Result<()> {
    let mut writer = Writer { portable, out };
    writer.objective()?;
    writer.constraints()?;
    writer.types()?;
    writer.sets()?;
    writer.curves()?;
    writeln!(out, "End")
}

struct Writer<'a, W> {
    portable: &'a Portable<'a>,
    out: &'a mut W,
}

impl<W: Write> Writer<'_, W> {
    fn wrapped<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut write: impl FnMut(&mut W, T) -> io::Result<()>,
    ) -> io::Result<()> {
        for (k, item) in items.into_iter().enumerate() {
            if k > 0 && k % ITEMS_PER_LINE == 0 {
                self.out.write_all(b"\n  ")?;
            }
            write(self.out, item)?;
        }
        Ok(())
    }

    /// Some readers need a term, so an empty list is written as zero times the first variable.
    fn terms(&mut self, terms: &[(Var, f64)]) -> io::Result<()> {
        let portable = self.portable;
        let filler = (terms.is_empty() && !portable.columns.is_empty()).then(|| (Var::new(0), 0.0));
        self.wrapped(terms.iter().copied().chain(filler), |out, (var, coefficient)| {
            write!(
                out,
                " {} {} {}",
                sign(coefficient),
                Number(coefficient.abs()),
                portable.column(var)
            )
        })
    }

    /// A variable that no row uses is declared here with a cost of zero.
    fn objective(&mut self) -> io::Result<()> {
        let model = self.portable.model;
        if !model.name.is_empty() {
            writeln!(self.out, "\\ Model {}", model.name.replace(char::is_control, " "))?;
        }
        let sense = if model.objective.sense == Sense::Minimize { "Minimize" } else { "Maximize" };
        write!(self.out, "{sense}\n {}:", self.portable.objective)?;
        let mut terms = model.objective.terms.clone();
        let mut used = vec![false; model.variables.len()];
        for (var, _) in model.rows.iter().flat_map(|row| &row.terms).chain(&terms) {
            used[var.index()] = true;
        }
        terms.extend((0..used.len()).filter(|&k| !used[k]).map(|k| (Var::new(k), 0.0)));
        self.terms(&terms)?;
        writeln!(self.out)
    }

    fn constraints(&mut self) -> io::Result<()> {
        let portable = self.portable;
        writeln!(self.out, "Subject To")?;
        for line in &portable.lines {
            write!(self.out, " {}:", line.name)?;
            if let Some(condition) = line.row.condition {
                let switch = portable.column(condition.binary);
                write!(self.out, " {switch} = {} ->", u8::from(condition.value))?;
            }
            self.terms(&line.row.terms)?;
            let (sense, rhs) = line.sense();
            let comparison = match sense {
                'E' => "=",
                'G' => ">=",
                _ => "<=",
            };
            writeln!(self.out, " {comparison} {}", Number(rhs))?;
        }
        Ok(())
    }

    /// Bounds, and the lists of integer, binary and semi-continuous variables.
    fn types(&mut self) -> io::Result<()> {
        let portable = self.portable;
        let variables = &portable.model.variables;
        // CBC forgets a binary's bounds, and SCIP wants every switch declared binary.
        let mut binary: Vec<bool> = (variables.iter().zip(&portable.bounds))
            .map(|(v, bounds)| v.integer && *bounds == [0.0, 1.0])
            .collect();
        for condition in portable.model.rows.iter().filter_map(|row| row.condition) {
            binary[condition.binary.index()] = true;
        }
        writeln!(self.out, "Bounds")?;
        for (k, name) in portable.columns.iter().enumerate() {
            match portable.bounds[k] {
                [0.0, 1.0] if binary[k] => {}
                [0.0, f64::INFINITY] => {}
                [f64::NEG_INFINITY, f64::INFINITY] => writeln!(self.out, " {name} free")?,
                [f64::NEG_INFINITY, upper] => {
                    writeln!(self.out, " -inf <= {name} <= {}", Number(upper))?;
                }
                [lower, upper] if lower == upper => {
                    writeln!(self.out, " {name} = {}", Number(lower))?;
                }
                [lower, f64::INFINITY] if !variables[k].semicontinuous => {
                    writeln!(self.out, " {name} >= {}", Number(lower))?;
                }
                [lower, upper] => {
                    let (lower, upper) = (Number(lower), Number(upper.min(NO_LIMIT)));
                    writeln!(self.out, " {lower} <= {name} <= {upper}")?;
                }
            }
        }
        self.list("Generals", |k| variables[k].integer && !binary[k])?;
        self.list("Binaries", |k| binary[k])?;
        self.list("Semi-Continuous", |k| variables[k].semicontinuous)
    }

    fn list(&mut self, header: &str, belongs: impl Fn(usize) -> bool) -> io::Result<()> {
        let columns = &self.portable.columns;
        let mut members = (0..columns.len()).filter(|&k| belongs(k)).peekable();
        if members.peek().is_none() {
            return Ok(());
        }
        writeln!(self.out, "{header}")?;
        self.wrapped(members, |out, k| write!(out, " {}", columns[k]))?;
        writeln!(self.out)
    }

    fn sets(&mut self) -> io::Result<()> {
        let portable = self.portable;
        if !portable.sets.is_empty() {
            writeln!(self.out, "SOS")?;
        }
        for (set, name) in portable.model.sets.iter().zip(&portable.sets) {
            write!(self.out, " {name}: {}::", if set.kind == SetKind::Sos1 { "S1" } else { "S2" })?;
            self.wrapped(set.members.iter().zip(1..), |out, (&member, weight)| {
                write!(out, " {}:{weight}", portable.column(member))
            })?;
            writeln!(self.out)?;
        }
        Ok(())
    }

    fn curves(&mut self) -> io::Result<()> {
        let portable = self.portable;
        if !portable.curves.is_empty() {
            let header = if portable.needs_slopes { "Pwl" } else { "General Constraints" };
            writeln!(self.out, "{header}")?;
        }
        for curve in &portable.curves {
            let (input, output) = (portable.column(curve.input), portable.column(curve.output));
            let slopes = portable.needs_slopes.then(|| curve.slopes().map(Number));
            match slopes {
                Some([before, _]) => {
                    write!(self.out, " {}: {output} = {input} {before}", curve.name)
                }
                None => write!(self.out, " {}: {output} = PWL ( {input} ) :", curve.name),
            }?;
            self.wrapped(curve.points(), |out, (x, y)| {
                write!(out, " ({}, {})", Number(x), Number(y))
            })?;
            match slopes {
                Some([_, after]) => writeln!(self.out, " {after}"),
                None => writeln!(self.out),
            }?;
        }
        Ok(())
    }
}

fn sign(value: f64) -> char {
    if value < 0.0 { '-' } else { '+' }
}
