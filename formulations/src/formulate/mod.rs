//! Replaces functions by the variables, rows and sets of a formulation.
//!
//! Each formulation has a function that writes it and one that gives the values of its variables,
//! in the same order, at a point of the graph.
//!
//! A switched function gets the perspective form: every constant is multiplied by the switch, so
//! that the weights sum to it, and the variables that are added are zero while it is off.

mod incremental;
mod mesh;
mod ordered;
mod piecewise;
mod size;
mod writer;

use std::ops::Range;

use breakline_model::{Formulation, Function, MOST_NONZEROS, Model, Shape, Var};

use mesh::{Location, Mesh};
use writer::Writer;

/// Why a function has no such formulation.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)] // each message documents its variant and fields
pub enum FormulationError {
    #[error(
        "function '{function}' has two inputs, and inc fills pieces in an order that a grid does \
         not have; choose another formulation"
    )]
    IncrementalGrid { function: String },
    #[error(
        "function '{function}' continues without end, which {formulation} cannot express; give \
         '{input}' a finite {side} bound, or choose native or sos2"
    )]
    Ray { function: String, formulation: Formulation, input: String, side: &'static str },
    #[error("function '{function}' needs a coefficient of 1e20 or more under {formulation}")]
    Overflow { function: String, formulation: Formulation },
    #[error(
        "the formulation would have about {nonzeros} nonzeros, and the limit is {MOST_NONZEROS}; \
         keep the functions native, or give them fewer points"
    )]
    TooLarge { nonzeros: usize },
}

/// A model with its functions formulated.
#[derive(Clone, Debug)]
pub struct Formulated {
    /// The original variables, rows and sets in their places, then the added ones. Only native
    /// functions remain.
    pub model: Model,
    /// What was added for each function of the original model, in its order.
    pub parts: Vec<Part>,
}

/// What one function added to a model; nothing if it stayed native.
#[derive(Clone, Debug)]
pub struct Part {
    /// The formulation that was used.
    pub formulation: Formulation,
    /// Positions of the added variables.
    pub variables: Range<usize>,
    /// The integer ones among them in the paper's order: fastest digit or first piece first; on a
    /// grid the first axis, the second, then the triangle selection.
    pub integers: Vec<Var>,
    /// Positions of the added rows.
    pub rows: Range<usize>,
    /// Positions of the added sets.
    pub sets: Range<usize>,
    function: Function,
}

/// Writes each function of a valid model in its own formulation, or else in `default`.
///
/// Time and memory are in proportion to the nonzeros written, which [`MOST_NONZEROS`] limits.
pub fn formulate(model: &Model, default: Formulation) -> Result<Formulated, FormulationError> {
    let size = |f: &Function| size::nonzeros(&f.shape, f.formulation.unwrap_or(default));
    let nonzeros = model.functions.iter().map(size).fold(0, usize::saturating_add);
    if nonzeros > MOST_NONZEROS {
        return Err(FormulationError::TooLarge { nonzeros });
    }
    let mut writer = Writer::new(model);
    let mut parts = Vec::with_capacity(model.functions.len());
    for (index, function) in model.functions.iter().enumerate() {
        let formulation = function.formulation.unwrap_or(default);
        let [variables, rows, sets] = writer.begin(index, function.when);
        write(&mut writer, function, formulation)?;
        let model = &writer.model;
        let variables = variables..model.variables.len();
        let integers = variables.clone().map(Var::new).filter(|&var| model.variable(var).integer);
        parts.push(Part {
            formulation,
            integers: integers.collect(),
            variables,
            rows: rows..model.rows.len(),
            sets: sets..model.sets.len(),
            function: function.clone(),
        });
    }
    Ok(Formulated { model: writer.model, parts })
}

fn write(
    writer: &mut Writer,
    function: &Function,
    formulation: Formulation,
) -> Result<(), FormulationError> {
    if formulation == Formulation::Native {
        writer.model.functions.push(function.clone());
        return Ok(());
    }
    let name = || function.name.clone();
    let mesh = Mesh::new(&writer.model, function, formulation)?;
    match (formulation, &function.shape) {
        (Formulation::Inc, Shape::Surface(..)) => {
            return Err(FormulationError::IncrementalGrid { function: name() });
        }
        (Formulation::Inc, _) => incremental::write(writer, &mesh),
        (Formulation::Mc, _) => piecewise::write_mc(writer, &mesh),
        (Formulation::Cc, _) => piecewise::write_cc(writer, &mesh),
        (Formulation::DLog, _) => piecewise::write_dlog(writer, &mesh),
        _ => ordered::write(writer, &mesh, formulation),
    }
    if writer.overflowed {
        return Err(FormulationError::Overflow { function: name(), formulation });
    }
    Ok(())
}

fn values_at(mesh: &Mesh, at: &Location, formulation: Formulation) -> Vec<f64> {
    match formulation {
        Formulation::Inc => incremental::values(mesh, at),
        Formulation::Mc => piecewise::mc_values(mesh, at),
        Formulation::Cc => piecewise::cc_values(mesh, at),
        Formulation::DLog => piecewise::dlog_values(mesh, at),
        formulation => ordered::values(mesh, at, formulation),
    }
}

impl Formulated {
    /// Extends one value per variable of the original model to the added variables.
    ///
    /// A function with an input or a switch that is NaN leaves its variables NaN; an output that is
    /// NaN is filled in where they are known.
    pub fn extend_start(&self, start: &[f64]) -> Vec<f64> {
        let mut values = start.to_vec();
        values.resize(self.model.variables.len(), f64::NAN);
        for part in self.parts.iter().filter(|part| part.formulation != Formulation::Native) {
            let Ok(mesh) = Mesh::new(&self.model, &part.function, part.formulation) else {
                continue;
            };
            let (added, height) = match part.function.when.map_or(1.0, |on| values[on.index()]) {
                on if on > 0.5 => {
                    let Some(at) = mesh.locate(&values) else { continue };
                    (values_at(&mesh, &at, part.formulation), mesh.position(&at)[mesh::OUTPUT])
                }
                off if off <= 0.5 => (ordered::values_while_off(&mesh, part.variables.len()), 0.0),
                _ => continue,
            };
            values[part.variables.clone()].copy_from_slice(&added);
            let output = &mut values[part.function.output.index()];
            if output.is_nan() {
                *output = height;
            }
        }
        values
    }
}
