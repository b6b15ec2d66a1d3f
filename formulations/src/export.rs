//! A model as a file can hold it.

use std::borrow::Cow;

use breakline_model::{Formulation, INFINITE, Model, Shape};

use crate::{FormulationError, end_rays, formulate, unswitch};

/// Formulates the functions of a valid model for an MPS or LP file, and rewrites the switches of those
/// that stay native.
///
/// Those without a formulation of their own get the `chosen` one. Without that they get `zzi`,
/// which any MIP solver reads, or `sos2` if they have a ray that nothing limits.
pub fn export(
    model: &Model,
    chosen: Option<Formulation>,
) -> Result<Cow<'_, Model>, FormulationError> {
    if model.functions.is_empty() {
        return Ok(Cow::Borrowed(model));
    }
    let mut ended = ready_for(model, chosen);
    for (index, function) in model.functions.iter().enumerate() {
        let (Shape::Curve(input, curve), None) = (&function.shape, function.formulation.or(chosen))
        else {
            continue;
        };
        let ([least, most], (first, last)) = (ended.variable(*input).reach(), curve.domain());
        if least.max(first) <= -INFINITE || most.min(last) >= INFINITE {
            ended.to_mut().functions[index].formulation = Some(Formulation::Sos2);
        }
    }
    let written = formulate(&ended, chosen.unwrap_or(Formulation::Zzi))?.model;
    Ok(Cow::Owned(unswitch(&written).map_or(written, |plain| plain.model)))
}

/// [`export`] for a solver's own sections, in which curves stay whole. Their rays are ended where
/// the model limits them, since Xpress calls such a model unbounded otherwise. No solver has a
/// section for surfaces, so they get `zzi`.
pub fn export_whole(model: &Model) -> Result<Model, FormulationError> {
    let mut ready = ready_for(model, None).into_owned();
    for function in ready.functions.iter_mut().filter(|f| matches!(f.shape, Shape::Surface(..))) {
        let own = function.formulation.filter(|&own| own != Formulation::Native);
        function.formulation = own.or(Some(Formulation::Zzi));
    }
    Ok(export(&ready, Some(Formulation::Native))?.into_owned())
}

/// Formulates the functions of a valid model for a JSON file, in which native ones stay as they are.
pub fn export_with_switches(model: &Model, chosen: Formulation) -> Result<Model, FormulationError> {
    Ok(formulate(&ready_for(model, Some(chosen)), chosen)?.model)
}

/// The model with its rays ended, unless it is to stay native.
fn ready_for(model: &Model, chosen: Option<Formulation>) -> Cow<'_, Model> {
    let ended = (chosen != Some(Formulation::Native)).then(|| end_rays(model)).flatten();
    ended.map_or(Cow::Borrowed(model), Cow::Owned)
}
