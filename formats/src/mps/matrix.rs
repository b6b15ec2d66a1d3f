//! The sections that speak of rows: ROWS, COLUMNS, RHS, RANGES and INDICATORS.

use std::collections::hash_map;

use breakline_model::{Condition, Row, Var, widen};
use rustc_hash::FxHashMap;

use super::bounds::FirstSet;
use super::sets::Sets;
use crate::builder::{Builder, INDICATOR};
use crate::fault::{Parsed, Place, bail, unsupported};
use crate::general::General;
use crate::number::{finite, finite_number, number, require_sides, try_number};
use crate::text::keyword;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Free,
    Less,
    Greater,
    Equal,
}

/// A coefficient, in the order of the file.
struct Entry {
    row: u32,
    column: Var,
    value: f64,
}

struct Declared<'t> {
    name: &'t str,
    kind: Kind,
    kept: bool,
    rhs: Option<f64>,
    range: Option<f64>,
    /// The last record that moved a side.
    place: Place,
    condition: Option<Condition>,
    /// Whether the row must be broken when its condition does not hold.
    has_converse: bool,
}

#[derive(Default)]
pub(super) struct Matrix<'t> {
    by_name: FxHashMap<&'t str, usize>,
    rows: Vec<Declared<'t>>,
    entries: Vec<Entry>,
    /// Per row, the last column to mention it: small enough to stay in the cache.
    last_columns: Vec<Option<Var>>,
    /// One N row is the objective, and does not count as a constraint.
    has_free_row: bool,
    objective_name: Option<&'t str>,
    reference_name: Option<&'t str>,
    /// Whether the two rows below have been chosen.
    settled: bool,
    objective: Option<usize>,
    /// The row whose coefficients order the sets declared by markers.
    reference: Option<usize>,
    column: Option<(&'t str, Var)>,
    integer: bool,
    rhs_set: FirstSet<'t>,
    range_set: FirstSet<'t>,
}

impl<'t> Matrix<'t> {
    pub fn has_row(&self, name: &str) -> bool {
        self.by_name.contains_key(name)
    }

    #[inline]
    fn known(&self, name: &str) -> Parsed<usize> {
        match self.by_name.get(name) {
            Some(&row) => Ok(row),
            None => bail!(name, "unknown row '{name}'; it is not declared in ROWS"),
        }
    }

    pub fn name_objective(&mut self, name: &'t str) -> Parsed<()> {
        if self.settled || self.objective_name.replace(name).is_some() {
            bail!(name, "OBJNAME may come only once, and before COLUMNS");
        }
        Ok(())
    }

    pub fn name_reference(&mut self, name: &'t str) -> Parsed<()> {
        if self.settled || self.reference_name.replace(name).is_some() {
            bail!(name, "REFROW may come only once, and before COLUMNS");
        }
        Ok(())
    }

    /// Chooses the objective and the reference row among the rows declared so far.
    pub fn settle_roles(&mut self) -> Parsed<()> {
        if std::mem::replace(&mut self.settled, true) {
            return Ok(());
        }
        self.reference = self.reference_name.map(|name| self.known(name)).transpose()?;
        self.objective = match self.objective_name {
            Some(name) if self.rows[self.known(name)?].kind != Kind::Free => {
                bail!(name, "OBJNAME picks '{name}', which is not an N row")
            }
            Some(name) => Some(self.known(name)?),
            None => self.rows.iter().position(|row| row.kind == Kind::Free),
        };
        Ok(())
    }

    pub fn row(&mut self, fields: &[&'t str], builder: &mut Builder, kept: bool) -> Parsed<()> {
        let kind = match fields[0] {
            "N" | "n" => Kind::Free,
            "L" | "l" => Kind::Less,
            "G" | "g" => Kind::Greater,
            "E" | "e" => Kind::Equal,
            other => bail!(other, "unknown row type '{other}'; it must be N, L, G or E"),
        };
        let name = match *fields {
            [_, name] => name,
            [_, _, priority, weight, ..]
                if kind == Kind::Free && try_number(priority).and(try_number(weight)).is_some() =>
            {
                let feature = "a multi-objective model (an N row with a priority and a weight)";
                return Err(unsupported(priority, feature));
            }
            _ => bail!(fields[0], "a row is declared by its type and its name"),
        };
        if kind == Kind::Free && self.settled && self.objective.is_none() {
            bail!(name, "the objective row must be declared before COLUMNS");
        }
        let hash_map::Entry::Vacant(entry) = self.by_name.entry(name) else {
            bail!(name, "duplicate row name '{name}'");
        };
        entry.insert(self.rows.len());
        let (kept, place) = (kept && kind != Kind::Free, name.into());
        self.rows.push(Declared {
            name,
            kind,
            kept,
            rhs: None,
            range: None,
            place,
            condition: None,
            has_converse: false,
        });
        self.last_columns.push(None);
        let is_first_free = kind == Kind::Free && !std::mem::replace(&mut self.has_free_row, true);
        if is_first_free { Ok(()) } else { builder.count_constraint(name) }
    }

    #[inline]
    pub fn column(
        &mut self,
        fields: &[&'t str],
        builder: &mut Builder<'t>,
        sets: &mut Sets<'t>,
    ) -> Parsed<()> {
        let (name, pairs) = match *fields {
            [.., "'MARKER'", marker] => return self.marker(marker, fields, builder, sets),
            [name, _, _] | [name, _, _, _, _] => (name, &fields[1..]),
            _ => bail!(fields[0], "expected a column and one or two pairs of a row and a number"),
        };
        let var = match self.column {
            Some((current, var)) if current == name => var,
            _ => self.open_column(name, builder, sets)?,
        };
        for pair in pairs.chunks_exact(2) {
            let (row, value) = (self.known(pair[0])?, finite_number(pair[1])?);
            if self.last_columns[row].replace(var) == Some(var) {
                bail!(
                    pair[0],
                    "duplicate entry: column '{name}' appears twice in row '{}'",
                    pair[0]
                );
            }
            if value != 0.0 {
                self.entries.push(Entry { row: row as u32, column: var, value });
            }
            if self.reference == Some(row) {
                sets.weigh_marked_column(value);
            }
        }
        builder.count_nonzeros(pairs.len() / 2, name)
    }

    fn open_column(
        &mut self,
        name: &'t str,
        builder: &mut Builder<'t>,
        sets: &mut Sets<'t>,
    ) -> Parsed<Var> {
        let Some(var) = builder.declare(name.into(), name)? else {
            bail!(name, "duplicate column '{name}'; the records of a column must be contiguous");
        };
        if self.integer {
            let variable = builder.variable(var);
            (variable.integer, variable.upper) = (true, 1.0);
        }
        sets.add_marked_column(name, self.reference.map(|_| 0.0));
        self.column = Some((name, var));
        Ok(var)
    }

    fn marker(
        &mut self,
        marker: &'t str,
        fields: &[&'t str],
        builder: &mut Builder<'t>,
        sets: &mut Sets<'t>,
    ) -> Parsed<()> {
        self.column = None;
        match marker {
            "'INTORG'" => self.integer = true,
            "'INTEND'" => self.integer = false,
            "'SOSORG'" => sets.open_marked(&fields[..fields.len() - 2], marker, builder)?,
            "'SOSEND'" => sets.close_marked(marker, builder)?,
            _ => bail!(marker, "unknown marker {marker}"),
        }
        Ok(())
    }

    pub fn right_hand_side(&mut self, fields: &[&'t str], builder: &mut Builder<'t>) -> Parsed<()> {
        let (set, pairs) = split_set(fields)?;
        let used = self.rhs_set.admits(set, builder);
        for pair in pairs.chunks_exact(2) {
            let (index, value) = (self.known(pair[0])?, number(pair[1])?);
            let row = &mut self.rows[index];
            if !used {
                continue;
            }
            if row.rhs.replace(widen(value)).is_some() {
                bail!(pair[0], "duplicate right-hand side for row '{}'", row.name);
            }
            row.place = pair[1].into();
            if self.objective == Some(index) {
                builder.model.objective.constant = 0.0 - finite(value, pair[1])?;
            }
        }
        Ok(())
    }

    pub fn range(&mut self, fields: &[&'t str], builder: &mut Builder<'t>) -> Parsed<()> {
        let (set, pairs) = split_set(fields)?;
        let used = self.range_set.admits(set, builder);
        for pair in pairs.chunks_exact(2) {
            let (index, value) = (self.known(pair[0])?, number(pair[1])?);
            let row = &mut self.rows[index];
            if row.kind == Kind::Free {
                builder.warnings.add(pair[0], "is an N row, so its range is ignored");
            } else if used && row.range.replace(widen(value)).is_some() {
                bail!(pair[0], "duplicate range for row '{}'", row.name);
            }
        }
        Ok(())
    }

    pub fn indicator(&mut self, fields: &[&'t str], builder: &mut Builder) -> Parsed<()> {
        // CPLEX writes OI for `<-` and FF for `<->`.
        let ways = [("IF", [true, false]), ("OI", [false, true]), ("FF", [true, true])];
        let (Some([forwards, backwards]), &[_, name, switch, value]) =
            (keyword(fields[0], &ways), fields)
        else {
            bail!(fields[0], "an indicator is written as IF, the row, the binary, and 0 or 1");
        };
        let index = self.known(name)?;
        let binary = builder.known(switch, switch)?;
        let value = match number(value)? {
            0.0 => false,
            1.0 => true,
            _ => bail!(value, "an indicator's value must be 0 or 1, not {value}"),
        };
        let row = &mut self.rows[index];
        if row.kind == Kind::Free {
            bail!(name, "'{name}' is an N row and cannot have an indicator");
        }
        if row.condition.replace(Condition { binary, value }).is_some() {
            bail!(name, "row '{name}' has two indicators");
        }
        row.has_converse = backwards && row.kept;
        row.kept &= forwards;
        builder.require_binary(binary, INDICATOR, switch);
        Ok(())
    }

    pub fn finish(mut self, builder: &mut Builder<'t>) -> Parsed<()> {
        self.settle_roles()?;
        drop(self.by_name);
        let lists = by_row(self.entries, self.rows.len());
        builder.model.rows.reserve_exact(self.rows.len());
        for (index, (row, terms)) in self.rows.iter().zip(lists).enumerate() {
            if self.objective == Some(index) {
                builder.model.objective.terms = terms;
            } else if row.kept || row.has_converse {
                let (lower, upper) = row.sides();
                require_sides(lower, upper, row.place)?;
                let (name, condition) = (row.name.to_owned(), row.condition);
                let built = Row { name, terms, lower, upper, condition };
                if let Some(condition) = condition.filter(|_| row.has_converse) {
                    let (name, row) = (row.name, built.clone());
                    builder.general.push(General::Converse { name, row, condition });
                }
                builder.model.rows.extend(row.kept.then_some(built));
            }
        }
        Ok(())
    }
}

impl Declared<'_> {
    fn sides(&self) -> (f64, f64) {
        let rhs = self.rhs.unwrap_or(0.0);
        let (lower, upper) = match (self.kind, self.range) {
            (Kind::Less, None) => (f64::NEG_INFINITY, rhs),
            (Kind::Greater, None) => (rhs, f64::INFINITY),
            (_, None) => (rhs, rhs),
            (Kind::Less, Some(range)) => (rhs - range.abs(), rhs),
            (Kind::Greater, Some(range)) => (rhs, rhs + range.abs()),
            (_, Some(range)) => (rhs + range.min(0.0), rhs + range.max(0.0)),
        };
        (widen(lower), widen(upper))
    }
}

fn by_row(entries: Vec<Entry>, rows: usize) -> Vec<Vec<(Var, f64)>> {
    let mut lengths = vec![0_u32; rows];
    for entry in &entries {
        lengths[entry.row as usize] += 1;
    }
    let mut lists: Vec<_> = lengths.iter().map(|&n| Vec::with_capacity(n as usize)).collect();
    for Entry { row, column, value } in entries {
        lists[row as usize].push((column, value));
    }
    lists
}

/// The set name of an RHS or RANGES record, empty when it is left out, and the pairs after it.
fn split_set<'f, 't>(fields: &'f [&'t str]) -> Parsed<(&'t str, &'f [&'t str])> {
    match fields.len() {
        2 | 4 => Ok((&fields[0][..0], fields)),
        3 | 5 => Ok((fields[0], &fields[1..])),
        _ => bail!(fields[0], "expected a set name and one or two pairs of a row and a number"),
    }
}
