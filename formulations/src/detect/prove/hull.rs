//! One alternative of a disjunction's hull: copies of the inputs and outputs, perhaps weights too,
//! in a simplex times a binary.
//!
//! The rows have zero sides and the simplex is bounded, so the columns vanish with the binary.

use breakline_model::{Var, Variable};

use super::Prover;
use super::polytope::{MOST_ROWS, Polytope};
use super::region::{Extent, HalfSpace, MOST_COLUMNS, Rough, corners};
use crate::detect::index::{is_equation, is_homogeneous, sides, spans, terms};

impl Prover<'_> {
    pub(super) fn hull_of(&self, binary: Var) -> Option<Polytope> {
        let own = || self.own_rows(binary).map(|own| self.index.row(own.0));
        let is_candidate =
            self.index.entries(binary).len() <= 2 * MOST_ROWS && own().nth(1).is_some();
        is_candidate.then_some(())?;
        let mut polytope = Polytope::default();
        for (var, _) in own().flat_map(terms).filter(|term| term.0 != binary) {
            if !polytope.columns.contains(&var) {
                (self.is_usable(var) && polytope.columns.len() < MOST_COLUMNS).then_some(())?;
                polytope.columns.push(var);
            }
        }
        (polytope.columns.len() > 1).then_some(())?;

        let mut spaces = Vec::new();
        for &(row, _) in polytope.columns.iter().flat_map(|&var| self.index.entries(var)) {
            if !polytope.rows.contains(&row)
                && let Some(space) = self.scaled_by(binary, row, &polytope.columns)
            {
                polytope.rows.push(row);
                spaces.extend(sides(self.index.row(row)).map(|(sign, _)| space.times(sign)));
            }
        }
        // Without an equation a simpler proof applies.
        polytope.rows.iter().any(|&row| is_equation(self.index.row(row))).then_some(())?;
        // Only a bound of zero scales with the binary. Any other must be loose.
        let variables = polytope.columns.iter().map(|&var| self.index.variable(var));
        let cone = |variable: &Variable| {
            let end = |bound: f64, sign: f64| if bound == 0.0 { 0.0 } else { sign * f64::INFINITY };
            let (lower, upper) = (end(variable.lower, -1.0), end(variable.upper, 1.0));
            Extent { lower, upper, ..Extent::of(variable) }
        };
        let found = corners(&variables.clone().map(cone).collect::<Vec<_>>(), &spaces, &[])?;
        for corner in &found {
            let fit = |(variable, at): (&Variable, &Rough)| {
                spans(variable, at.value).then(|| at.value.clamp(variable.lower, variable.upper))
            };
            polytope.corners.push(variables.clone().zip(corner).map(fit).collect::<Option<_>>()?);
        }
        (!found.is_empty()).then_some(polytope)
    }

    /// A row's activity with the binary at one, if its sides are zero and it holds no other column.
    fn scaled_by(&self, binary: Var, row: usize, columns: &[Var]) -> Option<HalfSpace> {
        let is_short = self.index.census(row).total() <= columns.len() + 1;
        (is_short && is_homogeneous(self.index.row(row))).then_some(())?;
        let mut space = HalfSpace::default();
        for (var, coefficient) in terms(self.index.row(row)) {
            match var == binary {
                true => space.constant = Rough::exact(coefficient),
                false => space.normal[columns.iter().position(|&own| own == var)?] = coefficient,
            }
        }
        Some(space)
    }
}
