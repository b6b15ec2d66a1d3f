//! The piecewise-linear sections: Gurobi's PWLOBJ, and CPLEX's PWLNAM and PWLCON.

use rustc_hash::FxHashMap;

use crate::builder::Builder;
use crate::fault::{Parsed, bail};
use crate::number::finite_number;
use crate::vendor::{Dialect, ListedCurve, add_functions};

#[derive(Default)]
pub(super) struct Curves<'t> {
    curves: Vec<ListedCurve<'t>>,
    by_column: FxHashMap<&'t str, usize>,
    by_name: FxHashMap<&'t str, usize>,
}

impl<'t> Curves<'t> {
    pub fn open(&mut self, curve: ListedCurve<'t>, builder: &mut Builder) -> Parsed<usize> {
        builder.count_constraint(curve.name)?;
        self.curves.push(curve);
        Ok(self.curves.len() - 1)
    }

    pub fn push(&mut self, curve: usize, x: &str, y: &str, builder: &mut Builder) -> Parsed<()> {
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

    pub fn finish(self, builder: &mut Builder<'t>) -> Parsed<()> {
        add_functions(builder, self.curves)
    }
}
