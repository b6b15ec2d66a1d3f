//! Traces the solver's branches, which refer to the formulated model, back to the functions.

use std::ops::RangeInclusive;

use breakline_formulations::formulate;
use breakline_model::{Formulation, Model, Var};
use breakline_solver::Branch;

use super::Decision;
use crate::subject::{Subject, costs, ordered_axis};
use crate::{Side, StudyError};

/// Where a variable or a set of the searched model comes from.
enum Origin {
    /// The model has it under this name.
    Own(String),
    /// A function's formulation added it. The position, from 1, is that among the function's
    /// integer variables, or that of the set's axis.
    Added { function: usize, position: usize },
}

#[derive(Default)]
pub(super) struct Origins {
    /// The id of the first function. A second search does not reuse the ids of the first.
    first_id: usize,
    /// By function, until it has been introduced.
    subjects: Vec<Option<Subject>>,
    /// By function of the searched model, its id.
    native: Vec<usize>,
    /// Present for the integer variables.
    variables: Vec<Option<Origin>>,
    sets: Vec<Origin>,
    /// By zig-zag code, its function and its axis from 1.
    zigzags: Vec<(usize, usize)>,
}

impl Origins {
    /// The origins in a search that follows this one.
    pub fn next(
        &self,
        functional: &Model,
        searched: &Model,
        default: Formulation,
    ) -> Result<Origins, StudyError> {
        let costs = costs(functional);
        let first_id = self.first_id + self.subjects.len();
        let mut origins = Origins { first_id, ..Origins::default() };
        for (id, function) in functional.functions.iter().enumerate() {
            let formulation = function.formulation.unwrap_or(default);
            let cost = costs[function.output.index()];
            origins.subjects.push(Some(Subject::new(functional, function, formulation, cost)));
            origins.native.extend((formulation == Formulation::Native).then_some(first_id + id));
        }
        let variables = functional.variables.iter();
        origins.variables.extend(variables.map(|v| v.integer.then(|| Origin::Own(v.name.clone()))));
        origins.variables.resize_with(searched.variables.len(), || None);
        origins.sets.extend(functional.sets.iter().map(|set| Origin::Own(set.name.clone())));
        if origins.native.len() < functional.functions.len() {
            origins.add_formulated(functional, default)?;
        }
        for codes in searched.zigzags.chunk_by(|a, b| a.function == b.function) {
            let id = codes[0].function;
            let axis =
                |ordinal| (first_id + id, 1 + ordered_axis(&functional.functions[id], ordinal));
            origins.zigzags.extend((0..codes.len()).map(axis));
        }
        Ok(origins)
    }

    /// The events do not say what each function added, so this repeats the formulation.
    fn add_formulated(
        &mut self,
        functional: &Model,
        default: Formulation,
    ) -> Result<(), StudyError> {
        for (index, part) in formulate(functional, default)?.parts.iter().enumerate() {
            let function = self.first_id + index;
            for (position, var) in (1..).zip(&part.integers) {
                self.variables[var.index()] = Some(Origin::Added { function, position });
            }
            let axis = |ordinal| 1 + ordered_axis(&functional.functions[index], ordinal);
            let added = |ordinal| Origin::Added { function, position: axis(ordinal) };
            self.sets.extend((0..part.sets.len()).map(added));
        }
        Ok(())
    }

    /// The function, the first time that it is asked for.
    pub fn introduce(&mut self, function: usize) -> Option<Subject> {
        self.subjects[function - self.first_id].take()
    }

    pub fn decision(&self, branch: &Branch) -> Decision {
        self.trace(branch).unwrap_or(Decision::Auxiliary)
    }

    fn trace(&self, branch: &Branch) -> Option<Decision> {
        let ends = |range: &RangeInclusive<f64>| [*range.start(), *range.end()];
        let from_one = |range: &RangeInclusive<usize>| [range.start() + 1, range.end() + 1];
        Some(match branch {
            Branch::Down { var, bound } => self.bound(*var, Side::Down, *bound)?,
            Branch::Up { var, bound } => self.bound(*var, Side::Up, *bound)?,
            Branch::Set { set, members } => match self.sets.get(*set)? {
                Origin::Own(name) => Decision::Set { name: name.clone(), keep: from_one(members) },
                &Origin::Added { function, position } => {
                    Decision::Members { function, axis: position, keep: from_one(members) }
                }
            },
            Branch::ZigZag { axis, segments } => {
                let &(function, axis) = self.zigzags.get(*axis)?;
                Decision::Segments { function, axis, keep: from_one(segments) }
            }
            Branch::Curve { function, input } => Decision::Interval {
                function: *self.native.get(*function)?,
                x: ends(input).map(|end| end.is_finite().then_some(end)),
            },
            Branch::Surface { function, inputs: [x, y], without } => Decision::Box {
                function: *self.native.get(*function)?,
                x: ends(x),
                y: ends(y),
                without: *without,
            },
            Branch::Auxiliary => return None,
        })
    }

    fn bound(&self, var: Var, side: Side, bound: f64) -> Option<Decision> {
        let bound = bound + 0.0; // never -0
        Some(match self.variables.get(var.index())?.as_ref()? {
            Origin::Own(name) => Decision::Variable { name: name.clone(), side, bound },
            &Origin::Added { function, position } => {
                Decision::Integer { function, variable: position, side, bound }
            }
        })
    }
}
