//! The linear program that is left when a solution's integers, sets and pieces are fixed.

use breakline_model::{
    FEASIBILITY, Function, Model, Row, Set, SetKind, Shape, Var, Variable, widen,
};

use super::piece;
use crate::Duals;

/// How far the edge of a piece gives way, as a share of the piece's width.
const GIVE: f64 = 1e-5;

pub(super) struct Fixed<'a> {
    user: &'a Model,
    program: Model,
    /// Per variable and side, how far its bound gives way. Only one that comes from a piece does.
    gives: Vec<[Option<f64>; 2]>,
    /// The rows that cut a cell in half.
    diagonals: Vec<usize>,
}

impl<'a> Fixed<'a> {
    pub(super) fn new(user: &'a Model, values: &[f64]) -> Fixed<'a> {
        let variables = user.variables.iter().zip(values).map(|(variable, &value)| {
            let is_off = variable.semicontinuous
                && value.abs() <= FEASIBILITY
                && !(variable.lower..=variable.upper).contains(&0.0);
            match variable.integer || is_off {
                true => Variable::continuous("", value.round(), value.round()),
                false => Variable::continuous("", widen(variable.lower), widen(variable.upper)),
            }
        });
        let rows = user.rows.iter().map(|row| {
            match row.condition.is_none_or(|on| (values[on.binary.index()] > 0.5) == on.value) {
                true => Row::new("", row.terms.clone(), widen(row.lower), widen(row.upper)),
                false => Row::new("", Vec::new(), f64::NEG_INFINITY, f64::INFINITY),
            }
        });
        let (variables, rows) = (variables.collect(), rows.collect());
        let objective = user.objective.clone();
        let program = Model { variables, rows, objective, ..Model::default() };
        let gives = vec![[None; 2]; user.variables.len()];
        let mut fixed = Fixed { user, program, gives, diagonals: Vec::new() };
        user.sets.iter().for_each(|set| fixed.fix_set(set, values));
        user.functions.iter().for_each(|function| fixed.fix_function(function, values));
        fixed
    }

    pub(super) fn program(&self) -> &Model {
        &self.program
    }

    /// The program with room for `values`, which hold only to a tolerance, and with pieces that are
    /// a little too wide. Where a row holds an input on a breakpoint, the price then goes to that
    /// row and not to the end of the piece.
    pub(super) fn eased(&self, values: &[f64]) -> Model {
        let mut eased = self.program.clone();
        for ((variable, give), &value) in eased.variables.iter_mut().zip(&self.gives).zip(values) {
            variable.lower = (variable.lower - give[0].unwrap_or(0.0)).min(value);
            variable.upper = (variable.upper + give[1].unwrap_or(0.0)).max(value);
        }
        self.diagonals.iter().for_each(|&row| eased.rows[row].upper += GIVE);
        for row in &mut eased.rows {
            let activity = activity(row, values);
            (row.lower, row.upper) = (row.lower.min(activity), row.upper.max(activity));
        }
        eased
    }

    /// By how much `values` miss the program's optimum, according to its duals.
    pub(super) fn shortfall(&self, values: &[f64], duals: &Duals) -> f64 {
        let loss = |price: f64, value: f64, sides: [f64; 2]| {
            let side = sides[self.binding_side(price)];
            if side.is_finite() { (price * (value - side)).abs() } else { 0.0 }
        };
        let rows = self.program.rows.iter().zip(&duals.rows);
        let rows = rows.map(|(row, &y)| loss(y, activity(row, values), [row.lower, row.upper]));
        let columns = self.program.variables.iter().zip(&duals.reduced_costs).zip(values);
        rows.chain(columns.map(|((v, &price), &x)| loss(price, x, [v.lower, v.upper]))).sum()
    }

    /// A variable that stands at the end of a piece gains nothing from its own bounds.
    pub(super) fn keep_own_bounds(&self, duals: &mut Duals) {
        for (price, give) in duals.reduced_costs.iter_mut().zip(&self.gives) {
            if give[self.binding_side(*price)].is_some() {
                *price = 0.0;
            }
        }
    }

    /// 0 if this price belongs to a lower bound, 1 if to an upper.
    fn binding_side(&self, price: f64) -> usize {
        usize::from(price * self.user.objective.sense.sign() < 0.0)
    }

    fn fix_set(&mut self, set: &Set, values: &[f64]) {
        let size = |k: usize| set.members.get(k).map_or(0.0, |var| values[var.index()].abs());
        let positions = 0..set.members.len();
        let Some(peak) = positions.max_by(|&a, &b| size(a).total_cmp(&size(b))) else { return };
        let free = match set.kind {
            _ if size(peak) == 0.0 => 0..0,
            SetKind::Sos1 => peak..peak + 1,
            SetKind::Sos2 if peak + 1 == set.members.len() => peak.saturating_sub(1)..peak + 1,
            SetKind::Sos2 if peak > 0 && size(peak - 1) > size(peak + 1) => peak - 1..peak + 1,
            SetKind::Sos2 => peak..peak + 2,
        };
        for (_, member) in set.members.iter().enumerate().filter(|(k, _)| !free.contains(k)) {
            self.program.variables[member.index()] = Variable::continuous("", 0.0, 0.0);
        }
    }

    fn fix_function(&mut self, function: &Function, values: &[f64]) {
        let (inputs, output) = (function.inputs(), function.output);
        if function.when.is_some_and(|switch| values[switch.index()] <= 0.5) {
            inputs.iter().chain([&output]).for_each(|&var| self.confine(var, [0.0; 2]));
            return;
        }
        let at = |var: Var| values[var.index()];
        let bounds = |var: Var| self.user.variable(var).reach();
        let piece = match &function.shape {
            Shape::Curve(x, curve) => piece::of_curve(curve, [*x, output].map(at), bounds(*x)),
            Shape::Surface(xy, surface) => piece::of_surface(surface, xy.map(at), xy.map(bounds)),
        };
        inputs.iter().zip(piece.ranges).for_each(|(&input, range)| self.confine(input, range));
        let plane = inputs.iter().zip(piece.slopes).map(|(&input, slope)| (input, -slope));
        self.add_row(plane.chain([(output, 1.0)]), piece.intercept, piece.intercept);
        if let Some((coefficients, most)) = piece.diagonal {
            self.diagonals.push(self.program.rows.len());
            self.add_row(inputs.iter().copied().zip(coefficients), f64::NEG_INFINITY, most);
        }
    }

    fn confine(&mut self, var: Var, [from, to]: [f64; 2]) {
        let width = if (to - from).is_finite() { to - from } else { 1.0 };
        let (variable, give) =
            (&mut self.program.variables[var.index()], &mut self.gives[var.index()]);
        if from > variable.lower {
            give[0] = Some((GIVE * width).min(from - variable.lower));
            variable.lower = from.min(variable.upper);
        }
        if to < variable.upper {
            give[1] = Some((GIVE * width).min(variable.upper - to));
            variable.upper = to.max(variable.lower);
        }
    }

    /// One variable may fill several places of a function.
    fn add_row(&mut self, terms: impl Iterator<Item = (Var, f64)>, lower: f64, upper: f64) {
        let mut merged: Vec<(Var, f64)> = Vec::with_capacity(3);
        for (var, coefficient) in terms {
            match merged.iter_mut().find(|term| term.0 == var) {
                Some(term) => term.1 += coefficient,
                None => merged.push((var, coefficient)),
            }
        }
        merged.retain(|term| term.1 != 0.0);
        self.program.rows.push(Row::new("", merged, lower, upper));
    }
}

fn activity(row: &Row, values: &[f64]) -> f64 {
    row.terms.iter().map(|&(var, coefficient)| coefficient * values[var.index()]).sum()
}
