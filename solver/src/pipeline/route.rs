//! The models between the user's and the search's, and the maps of values along them.

use std::borrow::Cow;

use breakline_formulations::{
    Detected, Formulated, FormulationError, Unswitched, end_rays, formulate, unswitch,
};
use breakline_model::{FEASIBILITY, Formulation, Function, Model, Objective, Violation, check};

use crate::Settings;

pub(super) struct Route<'a> {
    user: &'a Model,
    /// What a solution must satisfy: the user's model, or its relaxation.
    judged: Cow<'a, Model>,
    detected: Option<&'a Detected>,
    /// The model with its functions, if that gains bounds where they have rays.
    bounded: Option<Model>,
    formulated: Option<Formulated>,
    unswitched: Option<Unswitched>,
}

impl<'a> Route<'a> {
    pub(super) fn new(
        user: &'a Model,
        detected: Option<&'a Detected>,
        settings: &Settings,
    ) -> Result<Route<'a>, FormulationError> {
        let relaxed = settings.relax && !user.is_linear();
        let judged = if relaxed { Cow::Owned(relaxation(user)) } else { Cow::Borrowed(user) };
        let mut route =
            Route { user, judged, detected, bounded: None, formulated: None, unswitched: None };
        route.bounded = (!settings.relax).then(|| end_rays(route.functional())).flatten();
        let functional = match settings.relax {
            true => with_perspective_hulls(route.functional(), settings),
            false => Cow::Borrowed(route.functional()),
        };
        if has_named_formulation(&functional, settings) {
            route.formulated = Some(formulate(&functional, settings.formulation)?);
        }
        route.unswitched = unswitch(route.searched());
        Ok(route)
    }

    /// The user's objective.
    pub(super) fn objective(&self) -> &Objective {
        &self.user.objective
    }

    /// The model with its functions, declared or detected.
    pub(super) fn functional(&self) -> &Model {
        let found = self.detected.map_or(self.user, |detected| &detected.model);
        self.bounded.as_ref().unwrap_or(found)
    }

    /// The model that the search gets.
    pub(super) fn searched(&self) -> &Model {
        match (&self.unswitched, &self.formulated) {
            (Some(unswitched), _) => &unswitched.model,
            (None, Some(formulated)) => &formulated.model,
            (None, None) => self.functional(),
        }
    }

    /// Whether any rows have become functions.
    pub(super) fn is_detected(&self) -> bool {
        self.detected.is_some()
    }

    /// Whether any function has become rows.
    pub(super) fn is_formulated(&self) -> bool {
        self.formulated.is_some()
    }

    /// Whether the search works on the user's own model.
    pub(super) fn is_direct(&self) -> bool {
        self.detected.is_none()
            && self.bounded.is_none()
            && self.formulated.is_none()
            && self.unswitched.is_none()
    }

    /// The user's starting values as the search's; NaN stays unknown.
    pub(super) fn forward(&self, start: &[f64]) -> Vec<f64> {
        let start = self.detected.map_or_else(|| start.to_vec(), |d| d.map_start(start));
        let start = match &self.formulated {
            Some(formulated) => formulated.extend_start(&start),
            None => start,
        };
        match &self.unswitched {
            Some(unswitched) => unswitched.extend_start(&start),
            None => start,
        }
    }

    /// The search's values as the user's, or the first thing they break.
    pub(super) fn back(&self, values: &[f64]) -> Result<Vec<f64>, Violation> {
        let values = &values[..self.functional().variables.len()];
        let values = self.detected.map_or_else(|| values.to_vec(), |d| d.restore(values));
        check(&self.judged, &values, FEASIBILITY).into_iter().next().map_or(Ok(values), Err)
    }
}

/// Whether any function is to become rows.
pub(super) fn has_named_formulation(model: &Model, settings: &Settings) -> bool {
    let chosen = |function: &Function| function.formulation.unwrap_or(settings.formulation);
    model.functions.iter().any(|function| chosen(function) != Formulation::Native)
}

/// The model with weights for its native switched functions, which relax to the hull of the graph
/// and the origin. The rows of [`unswitch`] would allow more.
fn with_perspective_hulls<'m>(model: &'m Model, settings: &Settings) -> Cow<'m, Model> {
    let mut weighted = Cow::Borrowed(model);
    for (index, function) in model.functions.iter().enumerate() {
        let is_native = function.formulation.unwrap_or(settings.formulation) == Formulation::Native;
        if is_native && function.when.is_some() {
            weighted.to_mut().functions[index].formulation = Some(Formulation::Sos2);
        }
    }
    weighted
}

/// The linear rows and bounds that every relaxation of the model keeps. Of a function it keeps the
/// domain: whether a point is in the hull of the graph is a linear program of its own.
fn relaxation(model: &Model) -> Model {
    let mut variables = model.variables.clone();
    for variable in &mut variables {
        [variable.lower, variable.upper] = variable.reach();
        (variable.integer, variable.semicontinuous) = (false, false);
    }
    for function in &model.functions {
        for (axis, input) in function.inputs().iter().enumerate() {
            let (mut first, mut last) = function.shape.domain(axis);
            if function.when.is_some() {
                (first, last) = (first.min(0.0), last.max(0.0));
            }
            let variable = &mut variables[input.index()];
            (variable.lower, variable.upper) =
                (variable.lower.max(first), variable.upper.min(last));
        }
    }
    let rows = model.rows.iter().filter(|row| row.condition.is_none()).cloned().collect();
    Model { variables, rows, ..Model::default() }
}
