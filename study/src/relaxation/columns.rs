//! How branches translate into bounds on the columns of one formulated function.

use breakline_formulations::Formulated;
use breakline_model::{Function, Var, zigzag_code};

use super::{Frame, Quantity, Subproblem};
use crate::subject::ordered_axis;

/// The places along one axis that an SOS2 set or a zig-zag code orders.
#[derive(Default)]
struct Axis {
    /// Per place, the weights that are zero when it is ruled out.
    weights: Vec<Vec<Var>>,
    /// Per place of a set, its input.
    positions: Vec<f64>,
    code: Vec<Var>,
}

/// The columns of a function formulated alone, of which x, y and z are the first three.
pub(super) struct Columns {
    pub root: Vec<[f64; 2]>,
    pub integers: Vec<Var>,
    axes: [Axis; 2],
    frame: Frame,
}

impl Columns {
    pub fn new(function: &Function, formulated: &Formulated, frame: Frame) -> Columns {
        let model = &formulated.model;
        let mut axes = <[Axis; 2]>::default();
        for (ordinal, set) in model.sets.iter().enumerate() {
            let axis = ordered_axis(function, ordinal);
            axes[axis].weights = set.members.iter().map(|&member| vec![member]).collect();
            axes[axis].positions = member_positions(function, axis);
        }
        for (ordinal, zigzag) in model.zigzags.iter().enumerate() {
            let axis = &mut axes[ordered_axis(function, ordinal)];
            (axis.weights, axis.code) = (zigzag.weights.clone(), zigzag.code.clone());
        }
        let root =
            model.variables.iter().map(|variable| [variable.lower, variable.upper]).collect();
        Columns { root, integers: formulated.parts[0].integers.clone(), axes, frame }
    }

    /// Every column's bounds, which may cross. The subproblem's positions must exist.
    pub fn bounds(&self, subproblem: &Subproblem) -> Vec<[f64; 2]> {
        let mut bounds = Bounds(self.root.clone());
        for (quantity, range) in subproblem.ranges() {
            match quantity {
                Quantity::Integer(position) => bounds.confine(self.integers[position - 1], range),
                Quantity::Member(axis) => bounds.keep_places(&self.axes[axis - 1], range),
                Quantity::Segment(axis) => bounds.keep_segments(&self.axes[axis - 1], range),
                Quantity::Input(input) => {
                    let range = range.map(|end| self.frame.to_unit(input - 1, end));
                    bounds.confine(Var::new(input - 1), range);
                    bounds.keep_around(&self.axes[input - 1], range);
                }
            }
        }
        bounds.0
    }
}

/// At a jump, the set has an empty place between the two points.
fn member_positions(function: &Function, axis: usize) -> Vec<f64> {
    let same = function.shape.breakpoints(axis).chunk_by(|a, b| a == b);
    same.flat_map(|run| std::iter::repeat_n(run[0], 2 * run.len() - 1)).collect()
}

struct Bounds(Vec<[f64; 2]>);

impl Bounds {
    fn confine(&mut self, var: Var, [lower, upper]: [f64; 2]) {
        let bounds = &mut self.0[var.index()];
        *bounds = [bounds[0].max(lower), bounds[1].min(upper)];
    }

    /// Places and segments count from 1.
    fn keep_places(&mut self, axis: &Axis, [first, last]: [f64; 2]) {
        for (place, weights) in (1..).map(f64::from).zip(&axis.weights) {
            if place < first || place > last {
                weights.iter().for_each(|&weight| self.confine(weight, [0.0, 0.0]));
            }
        }
    }

    fn keep_segments(&mut self, axis: &Axis, [first, last]: [f64; 2]) {
        self.keep_places(axis, [first, last + 1.0]);
        let segments = [first, last].map(|end| (end as usize).min(axis.weights.len()).max(1) - 1);
        for (digit, &var) in axis.code.iter().enumerate() {
            self.confine(var, segments.map(|segment| zigzag_code(segment, digit) as f64));
        }
    }

    /// Keeps the members of a set that are needed to reach over this range of the input.
    fn keep_around(&mut self, axis: &Axis, [lower, upper]: [f64; 2]) {
        let positions = &axis.positions;
        if positions.is_empty() {
            return;
        }
        let before = positions.partition_point(|&at| at < lower);
        let through = positions.partition_point(|&at| at <= upper);
        let first = before + usize::from(positions.get(before) == Some(&lower));
        let last = through + usize::from(positions[..through].last() != Some(&upper));
        self.keep_places(axis, [first as f64, last as f64]);
    }
}
