//! A function as part of a model: its shape tied to variables.

use std::sync::Arc;

use crate::{Curve, Formulation, Surface, Var};

/// A function's graph and the variables it reads. Graphs are shared, so models clone cheaply.
#[derive(Clone, Debug, PartialEq)]
pub enum Shape {
    /// A function of one variable.
    Curve(Var, Arc<Curve>),
    /// A function of two variables on a triangulated grid.
    Surface([Var; 2], Arc<Surface>),
}

impl Shape {
    /// The breakpoints of one of its inputs, counted from 0.
    #[inline]
    pub fn breakpoints(&self, axis: usize) -> &[f64] {
        match self {
            Shape::Curve(_, curve) => curve.breakpoints(),
            Shape::Surface(_, surface) => surface.axis(axis),
        }
    }

    /// The least and greatest value of one of its inputs, infinite where there is a ray.
    pub fn domain(&self, axis: usize) -> (f64, f64) {
        match self {
            Shape::Curve(_, curve) => curve.domain(),
            Shape::Surface(_, surface) => {
                (surface.axis(axis)[0], surface.axis(axis)[surface.cells()[axis]])
            }
        }
    }

    /// The number of points of the graph.
    #[inline]
    pub fn point_count(&self) -> usize {
        match self {
            Shape::Curve(_, curve) => curve.values().len(),
            Shape::Surface(_, surface) => surface.values().len(),
        }
    }
}

/// The equality `output = f(inputs)`, which also confines the inputs to the domain of `f`.
#[derive(Clone, Debug, PartialEq)]
pub struct Function {
    /// The user's name for it.
    pub name: String,
    /// The variable that takes the function's value.
    pub output: Var,
    /// The graph and its inputs.
    pub shape: Shape,
    /// A formulation for this function, in place of the solve's own.
    pub formulation: Option<Formulation>,
    /// A binary that switches the function. At 1 it holds; at 0 its inputs and output are all zero.
    pub when: Option<Var>,
}

impl Function {
    /// A function of one variable.
    pub fn curve(name: impl Into<String>, input: Var, output: Var, curve: Curve) -> Function {
        let shape = Shape::Curve(input, Arc::new(curve));
        Function { name: name.into(), output, shape, formulation: None, when: None }
    }

    /// A function of two variables.
    pub fn surface(
        name: impl Into<String>,
        inputs: [Var; 2],
        output: Var,
        surface: Surface,
    ) -> Function {
        let shape = Shape::Surface(inputs, Arc::new(surface));
        Function { name: name.into(), output, shape, formulation: None, when: None }
    }

    /// Its one or two inputs.
    pub fn inputs(&self) -> &[Var] {
        match &self.shape {
            Shape::Curve(input, _) => std::slice::from_ref(input),
            Shape::Surface(inputs, _) => inputs,
        }
    }

    /// Its inputs, its output and its switch.
    pub fn variables(&self) -> impl Iterator<Item = Var> {
        self.inputs().iter().copied().chain([self.output]).chain(self.when)
    }

    /// Its inputs, for renumbering.
    pub fn inputs_mut(&mut self) -> &mut [Var] {
        match &mut self.shape {
            Shape::Curve(input, _) => std::slice::from_mut(input),
            Shape::Surface(inputs, _) => inputs,
        }
    }
}
