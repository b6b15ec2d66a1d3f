//! Copies of weights, as the hull of a disjunction makes them: a weight is the sum of its copies,
//! and rows of their own hold all but one at zero. That one is the weight under another name.

use breakline_model::Var;

use super::Prover;
use super::weights::{Cast, DEAD};
use crate::detect::index::{is_equation, sides, spans, terms};
use crate::detect::structure::Structure;

impl Prover<'_> {
    /// Gives each copy the number of its weight, and those held at zero the number [`DEAD`].
    pub(super) fn cast_copies(&mut self, cast: &mut Cast, structure: &mut Structure) {
        for position in 0..self.rows.marked().len() {
            let row = self.rows.marked()[position];
            let (census, data) = (self.index.census(row), self.index.row(row));
            let splits_one = self.rows.get(row) == Some(1) && census.integer == 0;
            if splits_one && census.continuous > 1 && is_equation(data) && data.upper == 0.0 {
                self.cast_copy(row, cast, structure);
            }
        }
    }

    /// Changes nothing but the attempts unless it succeeds.
    fn cast_copy(&mut self, row: usize, cast: &mut Cast, structure: &mut Structure) -> Option<()> {
        let (mut weight, mut copy, mut dead) = (None, None, Vec::new());
        for (var, coefficient) in terms(self.index.row(row)) {
            if let Some(number) = self.columns.get(var.index()) {
                weight = Some((number, coefficient * cast.unit(var, number)?));
                continue;
            }
            (self.index.is_available(var) && self.index.set(var).is_none()).then_some(())?;
            match self.row_holding_at_zero(var) {
                Some(holding) => dead.push((var, holding)),
                None => copy.replace((var, coefficient)).is_none().then_some(())?,
            }
        }
        let ((number, full), (copy, coefficient)) = (weight?, copy?);
        // With no copy at zero it may be an input or an output, unless only a row of its own uses it.
        let is_alone = |entry: &(usize, f64)| self.index.census(entry.0).total() == 1;
        let is_idle = matches!(self.index.entries(copy), [a, b] if is_alone(a) || is_alone(b));
        (!dead.is_empty() || (is_idle && self.index.cost(copy) == 0.0)).then_some(())?;
        let unit = -full / coefficient;
        (spans(self.index.variable(copy), unit) && self.index.attempt(copy)).then_some(())?;
        cast.summed.push((number, (copy, unit)));
        cast.copies.insert(copy, unit);
        structure.rows.extend(dead.iter().map(|dead| dead.1).chain([row]));
        for (var, number) in dead.iter().map(|dead| (dead.0, DEAD)).chain([(copy, number)]) {
            self.columns.set(var.index(), number);
            self.count_in_rows(var);
            structure.columns.push(var);
        }
        Some(())
    }

    /// A row that says no more than that a nonnegative column is at most zero.
    fn row_holding_at_zero(&self, var: Var) -> Option<usize> {
        let variable = self.index.variable(var);
        (variable.lower == 0.0 && variable.upper >= 0.0).then_some(())?;
        let mut entries = self.index.entries(var).iter().take(super::polytope::MOST_ROWS);
        let holds = |&&(row, coefficient): &&(usize, f64)| {
            let limits = || sides(self.index.row(row));
            self.index.census(row).total() == 1
                && limits().all(|(_, limit)| limit >= 0.0)
                && limits().any(|(sign, limit)| limit == 0.0 && sign * coefficient > 0.0)
        };
        entries.find(holds).map(|entry| entry.0)
    }
}
