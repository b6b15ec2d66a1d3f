//! What one round of separation knows about the point.
//!
//! The *variables* are the columns, then one slack per row: its activity, in units of the row's
//! step. A row of integers whose coefficients share a step has an integer slack.

use super::RowView;
use super::implications::{Implications, VariableBound};
use crate::numerics::interval::{Interval, Side};
use crate::numerics::lattice::common_step;
use crate::numerics::tolerance::{FEASIBILITY, LAST_DIGIT, whole_steps};

/// For the account of rounding errors, no variable strays further than this from the point.
const FARTHEST_MOVE: f64 = 1e6;

/// A row whose coefficients are more steps than this gains nothing from an integer slack.
const MOST_STEPS: f64 = 1e4;

pub(super) struct RoundColumn {
    pub value: f64,
    pub bounds: Interval,
    pub integer: bool,
    /// The largest magnitude that it plausibly takes.
    pub reach: f64,
    /// Per direction, the variable bound nearest to the point, unless the plain bound is nearer.
    pub links: [Option<VariableBound>; 2],
    /// Per direction, the distance to the nearest bound of either kind.
    pub distances: [f64; 2],
}

impl RoundColumn {
    fn new(value: f64, bounds: Interval, integer: bool) -> RoundColumn {
        let reach = bounds.magnitude().min(FARTHEST_MOVE).max(value.abs()).max(1.0);
        let distances = Side::BOTH.map(|way| (bounds.limit(way) - way.sign() * value).max(0.0));
        RoundColumn { value, bounds, integer, reach, links: [None; 2], distances }
    }

    /// The distance to its nearest bound.
    pub fn freedom(&self) -> f64 {
        self.distances[0].min(self.distances[1])
    }

    pub fn is_binary(&self) -> bool {
        self.integer && self.bounds.width() == 1.0
    }

    pub fn is_fractional(&self) -> bool {
        self.integer && is_fractional(self.value)
    }
}

pub(super) fn is_fractional(value: f64) -> bool {
    let fraction = (value - (value as i64) as f64).abs();
    fraction > FEASIBILITY && fraction < 1.0 - FEASIBILITY
}

pub(super) struct Round<'a> {
    pub rows: &'a [RowView<'a>],
    /// The number of columns.
    pub columns: usize,
    pub variables: Vec<RoundColumn>,
    /// Per row, the activity that one unit of its slack stands for.
    pub steps: Vec<f64>,
}

impl<'a> Round<'a> {
    pub fn new(
        point: &[f64],
        bounds: &[Interval],
        integer: &[bool],
        rows: &'a [RowView<'a>],
        implications: &Implications,
    ) -> Round<'a> {
        let mut variables = Vec::with_capacity(point.len() + rows.len());
        variables
            .extend((0..point.len()).map(|j| RoundColumn::new(point[j], bounds[j], integer[j])));
        let mut round = Round { rows, columns: point.len(), variables, steps: Vec::new() };
        for bound in implications.variable_bounds() {
            round.consider(bound);
        }
        for row in rows {
            round.add_slack(row);
        }
        round
    }

    pub fn slack(&self, row: usize) -> &RoundColumn {
        &self.variables[self.columns + row]
    }

    /// How far the point is inside a variable bound; negative when outside.
    pub fn distance_to(&self, bound: &VariableBound) -> f64 {
        bound.offset + bound.slope * self.variables[bound.switch].value
            - bound.direction.sign() * self.variables[bound.column].value
    }

    /// Among equally near bounds, one with a fractional switch is preferred, then the flatter.
    fn consider(&mut self, bound: &VariableBound) {
        let (variable, side) = (&self.variables[bound.column], bound.direction as usize);
        if variable.integer || self.variables[bound.switch].bounds.is_point() {
            return;
        }
        let distance = self.distance_to(bound).max(0.0);
        let appeal = |b: &VariableBound| (self.variables[b.switch].is_fractional(), -b.slope.abs());
        let better = distance < variable.distances[side] - FEASIBILITY
            || (distance <= variable.distances[side] + FEASIBILITY
                && variable.links[side].is_none_or(|old| appeal(bound) > appeal(&old)));
        if better {
            let variable = &mut self.variables[bound.column];
            (variable.links[side], variable.distances[side]) = (Some(*bound), distance);
        }
    }

    fn add_slack(&mut self, row: &RowView<'_>) {
        let (mut activity, mut largest, mut all_integer) = (0.0, 0.0_f64, true);
        for &(column, value) in row.terms {
            activity += value * self.variables[column].value;
            all_integer &= self.variables[column].integer;
            largest = largest.max(value.abs());
        }
        let step = all_integer.then(|| common_step(row.terms.iter().map(|term| term.1))).flatten();
        let step = step.filter(|step| largest <= MOST_STEPS * step);
        let mut bounds = row.sides();
        if let Some(step) = step {
            let noise = LAST_DIGIT * bounds.magnitude();
            for side in Side::BOTH {
                bounds = bounds.with_limit(side, whole_steps(bounds.limit(side) + noise, step));
            }
        }
        self.steps.push(step.unwrap_or(1.0));
        self.variables.push(RoundColumn::new(
            activity / step.unwrap_or(1.0),
            bounds,
            step.is_some(),
        ));
    }
}
