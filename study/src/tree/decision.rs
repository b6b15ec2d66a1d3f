//! The branch that made a node, in terms that need no model beside the tree's own functions.

use serde::{Deserialize, Serialize};

use crate::Side;
use crate::relaxation::{Quantity, Subproblem};
use crate::subject::Subject;
use crate::text::digits;

/// What sets a node apart from its parent. `function` is the id of a function record; other
/// positions count from 1, and ranges give what is left, both ends included.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub(crate) enum Decision {
    /// A bound on an integer variable of a function's formulation.
    Integer { function: usize, variable: usize, side: Side, bound: f64 },
    /// The members left in the SOS2 set on one of a function's axes.
    Members { function: usize, axis: usize, keep: [usize; 2] },
    /// The segments left on a zig-zag axis.
    Segments { function: usize, axis: usize, keep: [usize; 2] },
    /// The interval left of a native curve; a missing end is that of a ray.
    Interval { function: usize, x: [Option<f64>; 2] },
    /// The box left of a native surface, perhaps less one corner.
    Box { function: usize, x: [f64; 2], y: [f64; 2], without: Option<[f64; 2]> },
    /// A bound on one of the model's own variables.
    Variable { name: String, side: Side, bound: f64 },
    /// The members left in one of the model's own sets.
    Set { name: String, keep: [usize; 2] },
    /// A branch on an indicator, a semi-continuous variable or a ray.
    Auxiliary,
}

impl Decision {
    pub fn function(&self) -> Option<usize> {
        match *self {
            Decision::Integer { function, .. }
            | Decision::Members { function, .. }
            | Decision::Segments { function, .. }
            | Decision::Interval { function, .. }
            | Decision::Box { function, .. } => Some(function),
            Decision::Variable { .. } | Decision::Set { .. } | Decision::Auxiliary => None,
        }
    }

    /// Narrows the subproblem of this decision's function.
    pub fn apply(&self, subproblem: &mut Subproblem) {
        let positions = |keep: [usize; 2]| keep.map(|position| position as f64);
        match *self {
            Decision::Integer { variable, side, bound, .. } => {
                subproblem.bound(Quantity::Integer(variable), side, bound);
            }
            Decision::Members { axis, keep, .. } => {
                subproblem.confine(Quantity::Member(axis), positions(keep));
            }
            Decision::Segments { axis, keep, .. } => {
                subproblem.confine(Quantity::Segment(axis), positions(keep));
            }
            Decision::Interval { x, .. } => subproblem.confine(Quantity::Input(1), unbounded(x)),
            Decision::Box { x, y, without, .. } => {
                subproblem.confine(Quantity::Input(1), x);
                subproblem.confine(Quantity::Input(2), y);
                without.into_iter().for_each(|corner| subproblem.exclude(corner));
            }
            Decision::Variable { .. } | Decision::Set { .. } | Decision::Auxiliary => {}
        }
    }

    /// The decision in a few words; `subject` is its function, if it has one.
    pub fn describe(&self, subject: Option<&Subject>) -> String {
        let input = |axis: usize| subject.and_then(|s| s.inputs.get(axis)).map_or("x", |name| name);
        let pair =
            |[first, second]: [f64; 2]| format!("{}, {}", digits(first, 6), digits(second, 6));
        let words = match self {
            Decision::Integer { variable, side, bound, .. } => {
                format!("y{variable} {} {bound}", side.symbol())
            }
            Decision::Members { axis, keep: [first, last], .. } => {
                format!("{} within points {first} to {last}", input(axis.saturating_sub(1)))
            }
            Decision::Segments { axis, keep: [first, last], .. } => {
                format!("{} within segments {first} to {last}", input(axis.saturating_sub(1)))
            }
            Decision::Interval { x, .. } => format!("{} in [{}]", input(0), pair(unbounded(*x))),
            Decision::Box { x, y, without, .. } => {
                let corner = without.map_or(String::new(), |at| format!(" without ({})", pair(at)));
                format!("[{}] x [{}]{corner}", pair(*x), pair(*y))
            }
            Decision::Variable { name, side, bound } => format!("{name} {} {bound}", side.symbol()),
            Decision::Set { name, keep: [first, last] } => {
                format!("{name}: members {first} to {last}")
            }
            Decision::Auxiliary => "auxiliary variable".to_owned(),
        };
        subject.map_or_else(|| words.clone(), |subject| format!("{}: {words}", subject.name))
    }
}

fn unbounded([lower, upper]: [Option<f64>; 2]) -> [f64; 2] {
    [lower.unwrap_or(f64::NEG_INFINITY), upper.unwrap_or(f64::INFINITY)]
}
