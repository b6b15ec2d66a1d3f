//! The piecewise-linear sections: Gurobi's PWLOBJ and GENCONS, and CPLEX's PWLNAM and PWLCON.

use rustc_hash::FxHashMap;

use crate::builder::Builder;
use crate::fault::{Parsed, bail, unsupported};
use crate::number::finite_number;
use crate::vendor::{Dialect, ListedCurve, add_functions};

/// What the GENCONS section expects next.
#[derive(Clone, Copy, Default)]
enum Expected<'t> {
    #[default]
    Header,
    /// The columns of the constraint with this name.
    Columns(&'t str),
    PointOrHeader,
}

#[derive(Default)]
pub(super) struct Curves<'t> {
    curves: Vec<ListedCurve<'t>>,
    by_column: FxHashMap<&'t str, usize>,
    by_name: FxHashMap<&'t str, usize>,
    expected: Expected<'t>,
}

impl<'t> Curves<'t> {
    fn open(&mut self, curve: ListedCurve<'t>, builder: &mut Builder) -> Parsed<usize> {
        builder.count_constraint(curve.name)?;
        self.curves.push(curve);
        Ok(self.curves.len() - 1)
    }

    fn push(&mut self, curve: usize, x: &str, y: &str, builder: &mut Builder) -> Parsed<()> {
        self.curves[curve].push([finite_number(x)?, finite_number(y)?], x, builder)
    }

    pub fn cost_point(&mut self, fields: &[&'t str], builder: &mut Builder) -> Parsed<()> {
        let [column, x, y] = *fields else {
            bail!(fields[0], "a PWLOBJ record is a column and the two coordinates of a point");
        };
        if !self.by_column.contains_key(column) {
            let input = builder.known(column, column)?;
            let curve =
                self.open(ListedCurve::new(column, input, None, Dialect::Gurobi), builder)?;
            self.by_column.insert(column, curve);
        }
        self.push(self.by_column[column], x, y, builder)
    }

    pub fn general_constraint(&mut self, fields: &[&'t str], builder: &mut Builder) -> Parsed<()> {
        let is_word = fields[0].starts_with(|c: char| c.is_ascii_alphabetic());
        match (self.expected, fields) {
            (Expected::Columns(name), &[x, y]) => {
                let (input, output) = (builder.known(x, x)?, builder.known(y, y)?);
                self.open(ListedCurve::new(name, input, Some(output), Dialect::Gurobi), builder)?;
                self.expected = Expected::PointOrHeader;
            }
            (Expected::Columns(_), _) => bail!(fields[0], "expected the input and output columns"),
            (_, &[kind, ..]) if is_word && !kind.eq_ignore_ascii_case("PWL") => {
                return Err(unsupported(kind, &format!("the general constraint {kind}")));
            }
            (_, &[kind]) if is_word => self.expected = Expected::Columns(&kind[..0]),
            (_, &[_, name]) if is_word => self.expected = Expected::Columns(name),
            (Expected::PointOrHeader, &[x, y]) => {
                self.push(self.curves.len() - 1, x, y, builder)?
            }
            _ => bail!(fields[0], "expected PWL and a name, or the two coordinates of a point"),
        }
        Ok(())
    }

    pub fn declaration(&mut self, fields: &[&'t str], builder: &mut Builder) -> Parsed<()> {
        let [name, y, x, before, after] = *fields else {
            bail!(fields[0], "a PWLNAM record is a name, the output, the input and two slopes");
        };
        let (output, input) = (builder.known(y, y)?, builder.known(x, x)?);
        let dialect = Dialect::Cplex([finite_number(before)?, finite_number(after)?]);
        let curve = self.open(ListedCurve::new(name, input, Some(output), dialect), builder)?;
        if self.by_name.insert(name, curve).is_some() {
            bail!(name, "duplicate function name '{name}'");
        }
        Ok(())
    }

    pub fn point(&mut self, fields: &[&'t str], builder: &mut Builder) -> Parsed<()> {
        let [name, x, y] = *fields else {
            bail!(fields[0], "a PWLCON record is a name and the two coordinates of a point");
        };
        match self.by_name.get(name) {
            Some(&curve) => self.push(curve, x, y, builder),
            None => bail!(name, "unknown function '{name}'; it is not declared in PWLNAM"),
        }
    }

    /// Ends a section.
    pub fn close(&mut self) -> Parsed<()> {
        match std::mem::take(&mut self.expected) {
            Expected::Columns(name) => bail!(name, "this PWL constraint has no columns or points"),
            _ => Ok(()),
        }
    }

    pub fn finish(self, builder: &mut Builder) -> Parsed<()> {
        add_functions(builder, self.curves)
    }
}
