//! The problem with each grid's cells twisted instead of folded: interpolated along both axes. That has
//! slopes everywhere in a cell, is exact for products, and agrees with the triangles on every grid line.

use std::sync::Arc;

use crate::index::{Col, Id, Per, RowId, VariableId};
use crate::problem::{Block, Problem};

/// A value per variable.
pub type Point = Per<VariableId, f64>;
pub type Bounds = Per<VariableId, [f64; 2]>;

#[derive(Clone, Copy)]
enum Role {
    /// A variable, or a copy of one.
    Variable(VariableId),
    /// A function of these. A curve names its input twice.
    Output([VariableId; 2]),
}

/// Its *variables* are the columns that nothing else determines.
pub struct Smooth {
    pub problem: Arc<Problem>,
    pub columns: Per<VariableId, Col>,
    pub is_input: Per<VariableId, bool>,
    /// Each one's own, within those of its copies.
    pub bounds: Bounds,
    roles: Per<Col, Role>,
}

/// The columns at a point, with each output's slope along both its inputs.
#[derive(Clone)]
pub struct Expansion {
    pub values: Vec<f64>,
    slopes: Vec<[f64; 2]>,
}

impl Smooth {
    pub fn new(problem: Arc<Problem>) -> Smooth {
        let is_output = |column: Col| {
            problem.block_of[column].map(|id| &problem.blocks[id]).is_some_and(|block| {
                block.columns().skip(block.inputs()).any(|output| output == column)
            })
        };
        let (mut columns, mut roles) = (Per::default(), Per::<Col, Role>::default());
        for column in problem.cost.ids() {
            let source = problem.variable_of(column);
            roles.push(if is_output(column) {
                Role::Output([VariableId::new(0); 2])
            } else if source != column && !is_output(source) {
                roles[source]
            } else {
                Role::Variable(columns.push(column))
            });
        }
        let is_input = Per::filled(columns.len(), false);
        let mut bounds = Bounds::filled(columns.len(), [f64::NEG_INFINITY, f64::INFINITY]);
        for (column, role) in roles.entries() {
            if let Role::Variable(variable) = *role {
                let [low, high] = bounds[variable];
                bounds[variable] =
                    [low.max(problem.lower[column]), high.min(problem.upper[column])];
            }
        }
        let mut smooth = Smooth { problem: problem.clone(), columns, is_input, bounds, roles };
        for block in problem.blocks.iter() {
            let inputs = smooth.inputs(block);
            inputs.into_iter().for_each(|input| smooth.is_input[input] = true);
            for output in block.columns().skip(block.inputs()) {
                smooth.roles[output] = Role::Output(inputs);
            }
        }
        smooth
    }

    pub fn inputs(&self, block: &Block) -> [VariableId; 2] {
        [0, block.inputs() - 1].map(|which| self.causes(block.column(which))[0])
    }

    /// The variables that determine a column.
    pub fn causes(&self, column: Col) -> [VariableId; 2] {
        match self.roles[column] {
            Role::Variable(variable) => [variable; 2],
            Role::Output(inputs) => inputs,
        }
    }

    pub fn is_output(&self, column: Col) -> bool {
        matches!(self.roles[column], Role::Output(_))
    }

    /// Whether a row only ties a copy to its variable.
    pub fn is_tie(&self, row: RowId) -> bool {
        let is_copy =
            |column| !self.is_output(column) && self.columns[self.causes(column)[0]] != column;
        self.problem
            .row(row)
            .any(|(column, _)| is_copy(column) && self.problem.column(column).len() == 1)
    }

    pub fn point(&self, values: &[f64]) -> Point {
        self.columns.iter().map(|&column| values[column]).collect()
    }

    pub fn expand(&self, point: &Point) -> Expansion {
        let value =
            |role: &Role| if let Role::Variable(variable) = role { point[*variable] } else { 0.0 };
        let mut values: Vec<f64> = self.roles.iter().map(value).collect();
        let mut slopes = vec![[0.0; 2]; values.len()];
        for block in self.problem.blocks.iter() {
            if block.is_curve() {
                expand_curve(block, &mut values, &mut slopes)
            } else {
                expand_grid(block, &mut values, &mut slopes)
            }
        }
        Expansion { values, slopes }
    }

    /// Visits the slopes of a sum of columns. A variable may come several times.
    #[inline]
    pub fn for_each_slope(
        &self,
        terms: impl Iterator<Item = (Col, f64)>,
        at: &Expansion,
        mut visit: impl FnMut(VariableId, f64),
    ) {
        for (column, entry) in terms {
            match self.roles[column] {
                Role::Variable(variable) => visit(variable, entry),
                Role::Output(inputs) => {
                    let slopes = inputs.into_iter().zip(at.slopes[column.index()]);
                    slopes
                        .filter(|term| term.1 != 0.0)
                        .for_each(|(input, slope)| visit(input, entry * slope));
                }
            }
        }
    }
}

/// The piece of an axis that holds a value, the share of it below that, and its length.
#[inline]
fn piece(xs: &[f64], x: f64) -> (usize, f64, f64) {
    let left = xs[1..xs.len() - 1].partition_point(|&other| other <= x);
    let length = xs[left + 1] - xs[left];
    (left, (x - xs[left]) / length, length)
}

fn expand_curve(block: &Block, values: &mut [f64], slopes: &mut [[f64; 2]]) {
    let (xs, spot) = (block.axis(0), block.locate(block.points.whole(), values));
    let [from, to] = [0, 1].map(|corner| spot.0[corner].0);
    for (which, column) in block.columns().enumerate().skip(1) {
        let (ys, run) = (block.points.coordinate(which), xs[to] - xs[from]);
        values[column] = spot.interpolate(|point| ys[point]);
        slopes[column.index()][0] = if run == 0.0 { 0.0 } else { (ys[to] - ys[from]) / run };
    }
}

#[inline]
fn expand_grid(block: &Block, values: &mut [f64], slopes: &mut [[f64; 2]]) {
    let [(i, s, width), (j, t, height)] =
        [0, 1].map(|axis| piece(block.axis(axis), values[block.column(axis)]));
    let (near, far) = (i * block.points.width() + j, (i + 1) * block.points.width() + j);
    for (which, column) in block.columns().enumerate().skip(2) {
        let zs = block.points.coordinate(which);
        let rises = [near, far].map(|corner| zs[corner + 1] - zs[corner]);
        let (from, to) = (zs[near] + t * rises[0], zs[far] + t * rises[1]);
        values[column] = from + s * (to - from);
        slopes[column.index()] =
            [(to - from) / width, (rises[0] + s * (rises[1] - rises[0])) / height];
    }
}
