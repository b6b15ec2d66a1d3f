//! The function under study, cut loose from its model.

use std::sync::Arc;

use breakline_model::{Curve, Formulation, Function, INFINITE, Model, Shape, Surface, Variable};
use serde::{Deserialize, Serialize};

/// The envelope of a relaxation that bounds the objective.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Envelope {
    /// The least output at each input, which counts when the function is minimised.
    Lower,
    /// The greatest output at each input, which counts when the function is maximised.
    Upper,
}

impl Envelope {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Envelope::Lower => "lower",
            Envelope::Upper => "upper",
        }
    }
}

/// A function's graph without its variables.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Graph {
    Curve(Arc<Curve>),
    Surface(Arc<Surface>),
}

impl Graph {
    /// The breakpoints of each input.
    pub fn axes(&self) -> Vec<&[f64]> {
        match self {
            Graph::Curve(curve) => vec![curve.breakpoints()],
            Graph::Surface(surface) => vec![surface.axis(0), surface.axis(1)],
        }
    }

    pub fn values(&self) -> &[f64] {
        match self {
            Graph::Curve(curve) => curve.values(),
            Graph::Surface(surface) => surface.values(),
        }
    }

    pub fn has_ray(&self) -> bool {
        matches!(self, Graph::Curve(curve) if curve.has_ray())
    }
}

/// All that the metrics and drawings need to know of one function.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Subject {
    pub name: String,
    /// One name per axis of the graph.
    pub inputs: Vec<String>,
    pub output: String,
    /// The switch. The graph is that of the function while it is on.
    pub when: Option<String>,
    pub graph: Graph,
    pub formulation: Formulation,
    pub envelope: Envelope,
}

impl Subject {
    /// `cost` is the output's coefficient in the objective. It decides the envelope together with
    /// the model's sense; an output without one is taken to move with the objective.
    pub fn new(model: &Model, function: &Function, formulation: Formulation, cost: f64) -> Subject {
        let pushed_up = (cost < 0.0) == (model.objective.sense.sign() > 0.0);
        Subject {
            name: function.name.clone(),
            inputs: function.inputs().iter().map(|&var| model.variable(var).name.clone()).collect(),
            output: model.variable(function.output).name.clone(),
            when: function.when.map(|switch| model.variable(switch).name.clone()),
            graph: match &function.shape {
                Shape::Curve(input, curve) => {
                    let bounded = cut_rays(curve, model.variable(*input));
                    Graph::Curve(bounded.map_or_else(|| curve.clone(), Arc::new))
                }
                Shape::Surface(_, surface) => Graph::Surface(surface.clone()),
            },
            formulation,
            envelope: if pushed_up { Envelope::Upper } else { Envelope::Lower },
        }
    }
}

/// The curve with its rays ended at the input's bounds, as the formulations end them; `None` when
/// it has no ray, or one that no bound cuts off.
fn cut_rays(curve: &Curve, input: &Variable) -> Option<Curve> {
    let [least, greatest] = input.reach();
    let (first, last) = curve.has_ray().then(|| curve.domain())?;
    let (lower, upper) = (least.max(first), greatest.min(last));
    if lower <= -INFINITE || upper >= INFINITE {
        return None;
    }
    let (xs, zs) = (curve.breakpoints(), curve.values());
    let end = |x: f64, beyond: bool| beyond.then(|| (x, curve.evaluate(x)));
    let inner = xs.iter().copied().zip(zs.iter().copied());
    let points = end(lower, lower < xs[0]).into_iter().chain(inner);
    let (xs, zs) = points.chain(end(upper, upper > xs[xs.len() - 1])).unzip();
    Curve::new(xs, zs).ok()
}

/// The axis, from 0, of a function's first or second SOS2 set or zig-zag code. A grid has neither
/// on an axis of one cell.
pub(crate) fn ordered_axis(function: &Function, ordinal: usize) -> usize {
    match &function.shape {
        Shape::Surface(_, surface) if surface.cells()[0] == 1 => 1,
        _ => ordinal,
    }
}

/// Every variable's coefficient in the objective.
pub(crate) fn costs(model: &Model) -> Vec<f64> {
    let mut costs = vec![0.0; model.variables.len()];
    model.objective.terms.iter().for_each(|&(var, cost)| costs[var.index()] = cost);
    costs
}
