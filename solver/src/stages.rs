//! The models that presolve and restarts derive from the one being solved, and the way back.

use std::borrow::Cow;

use breakline_model::{FEASIBILITY, Model, Var, check};

use crate::index::{Col, Id, SetId};
use crate::numerics::Units;
use crate::numerics::tolerance::{CLEAN, ON_BOUND};
use crate::presolve::{Presolved, Reduction, presolve};
use crate::stop::Stop;

pub struct Stages<'a> {
    /// The model that solutions are checked against, and the units of the first stage.
    pub original: &'a Model,
    pub units: &'a Units,
    first: &'a Model,
    current: Cow<'a, Model>,
    reductions: Vec<Reduction>,
}

impl<'a> Stages<'a> {
    /// `first` has the original's variables in `units`, and perhaps more after them.
    pub fn new(original: &'a Model, units: &'a Units, first: &'a Model) -> Stages<'a> {
        Stages { original, units, first, current: Cow::Borrowed(first), reductions: Vec::new() }
    }

    /// The first stage again, if there are later ones.
    pub fn unreduced(&self) -> Option<Stages<'a>> {
        (!self.reductions.is_empty()).then(|| Stages::new(self.original, self.units, self.first))
    }

    pub fn model(&self) -> &Model {
        &self.current
    }

    /// The current model, for tighter bounds and further rows.
    pub fn model_mut(&mut self) -> &mut Model {
        self.current.to_mut()
    }

    /// Presolves the current model, and carries `known` values along. Returns whether the model
    /// changed, or nothing if it is infeasible.
    pub fn presolve(&mut self, stop: &Stop, known: Option<&mut Vec<f64>>) -> Option<bool> {
        match presolve(&self.current, &|| stop.is_due()) {
            Presolved::Infeasible => None,
            Presolved::Unchanged => Some(false),
            Presolved::Reduced(mut reduction) => {
                if let Some(values) = known {
                    *values = reduction.reduce(&values[..self.current.variables.len()]);
                }
                self.current = Cow::Owned(std::mem::take(&mut reduction.model));
                self.reductions.push(*reduction);
                Some(true)
            }
        }
    }

    /// The original's values for values of the current model's variables. Those within `margin` of
    /// a bound are put on it, as are those beyond it: a tolerance times a huge cost would pass for a
    /// better solution.
    pub fn postsolve(&self, values: &[f64], margin: f64) -> Vec<f64> {
        let values = Cow::Borrowed(&values[..self.current.variables.len()]);
        let mut values = self
            .reductions
            .iter()
            .rev()
            .fold(values, |values, reduction| Cow::Owned(reduction.postsolve(&values)))
            .into_owned();
        for (value, variable) in values.iter_mut().zip(&self.first.variables) {
            if *value <= variable.lower + margin {
                *value = variable.lower;
            } else if *value >= variable.upper - margin {
                *value = variable.upper;
            } else if value.abs() <= margin {
                *value = 0.0;
            }
        }
        values.truncate(self.original.variables.len());
        self.units.to_user(&mut values);
        values
    }

    /// The same, if they pass the checker. In large units, even presolve's rounding must be off a zero.
    pub fn checked(&self, values: &[f64]) -> Option<Vec<f64>> {
        let mut candidates =
            [ON_BOUND, 0.0, CLEAN].into_iter().map(|margin| self.postsolve(values, margin));
        candidates.find(|values| check(self.original, values, FEASIBILITY).is_empty())
    }

    /// The original's variable behind a column, if there is one.
    pub fn variable_origin(&self, column: Col) -> Option<Var> {
        let origin =
            self.reductions.iter().rev().fold(Var::new(column.index()), |var, reduction| {
                reduction.variable_origins[var.index()]
            });
        (origin.index() < self.original.variables.len()).then_some(origin)
    }

    /// The first stage's row behind one of a model to which none has been added.
    pub fn row_origin(&self, row: usize) -> usize {
        self.reductions.iter().rev().fold(row, |row, reduction| reduction.row_origins[row])
    }

    pub fn set_origin(&self, set: SetId) -> Option<usize> {
        Some(
            self.reductions
                .iter()
                .rev()
                .fold(set.index(), |set, reduction| reduction.set_origins[set]),
        )
        .filter(|&set| set < self.original.sets.len())
    }

    /// Whether a function of the first stage stands for the original's at the same position.
    pub fn is_original_function(&self, function: usize) -> bool {
        let output = self.first.functions[function].output;
        let own = self.original.functions.get(function);
        own.is_some_and(|own| {
            own.output == output || output.index() >= self.original.variables.len()
        })
    }

    pub fn function_origin(&self, function: usize) -> usize {
        self.reductions
            .iter()
            .rev()
            .fold(function, |function, reduction| reduction.function_origins[function])
    }
}
