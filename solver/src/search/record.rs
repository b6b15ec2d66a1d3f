//! Solved nodes, and how they are reported in terms of the user's model.

use breakline_model::Shape;

use super::run::Run;
use crate::constraints::Restriction;
use crate::index::Id;
use crate::numerics::interval::Side;
use crate::problem::Problem;
use crate::stages::Stages;
use crate::{Branch, NodeOutcome, NodeRecord};

/// A solved node, in the problem's own terms.
#[derive(Clone, Copy, Debug)]
pub struct Solved {
    pub id: u64,
    pub parent: Option<(u64, Restriction)>,
    pub depth: u32,
    pub bound: f64,
    pub outcome: NodeOutcome,
    pub pivots: u64,
    pub seconds: f64,
    pub incumbent: Option<f64>,
}

impl Solved {
    pub fn record(&self, run: &Run<'_>, problem: &Problem, stages: &Stages<'_>) -> NodeRecord {
        NodeRecord {
            id: self.id,
            parent: self.parent.map(|parent| parent.0),
            depth: self.depth,
            branch: self
                .parent
                .map(|parent| describe(parent.1, problem, stages).unwrap_or(Branch::Auxiliary)),
            bound: run.in_model(self.bound),
            outcome: self.outcome,
            pivots: self.pivots,
            seconds: self.seconds,
            incumbent: self.incumbent.and_then(|objective| run.in_model(objective)),
        }
    }
}

/// A branch in terms of the original model, if it is on something of the original's.
fn describe(restriction: Restriction, problem: &Problem, stages: &Stages<'_>) -> Option<Branch> {
    Some(match restriction {
        Restriction::Bound { column, side, value: bound } => {
            let var = stages.variable_origin(column)?;
            if side == Side::Upper {
                Branch::Down { var, bound }
            } else {
                Branch::Up { var, bound }
            }
        }
        Restriction::Members { set, first, last } => {
            Branch::Set { set: stages.set_origin(set)?, members: first as usize..=last as usize }
        }
        Restriction::Segments { axis, first, last } => {
            Branch::ZigZag { axis: axis.index(), segments: first as usize..=last as usize }
        }
        Restriction::Region { block, region } => {
            let block = &problem.blocks[block];
            let function = stages.function_origin(block.function);
            stages.is_original_function(function).then_some(())?;
            let unit = |axis: usize| {
                stages.units.variables[stages.original.functions[function].inputs()[axis].index()]
            };
            let interval = |axis: usize| {
                unit(axis) * block.axis(axis)[region.first[axis] as usize]
                    ..=unit(axis) * block.axis(axis)[region.last[axis] as usize]
            };
            let corner = |axis: usize| {
                block.points.coordinate(axis).get(region.without as usize).map(|at| unit(axis) * at)
            };
            match stages.original.functions[function].shape {
                Shape::Curve(..) => Branch::Curve { function, input: interval(0) },
                Shape::Surface(..) => Branch::Surface {
                    function,
                    inputs: [interval(0), interval(1)],
                    without: corner(0).zip(corner(1)).map(Into::into),
                },
            }
        }
    })
}
