//! The ray of a model that has a solution.
//!
//! A direction must keep the rows and bounds, which is a linear program. With sets, indicators or
//! endless curves it also depends on where it starts, so start and direction are sought together.

use breakline_formats::user_variables;
use breakline_model::{
    Condition, Curve, Function, INFINITE, Model, Objective, Row, Set, Shape, Var, Variable,
};
use breakline_solver::{Outcome, Status};

use crate::explanation::Explanation;
use crate::judge::Judge;

const INF: f64 = f64::INFINITY;

/// A step below this share of the largest is rounding error.
const NOISE: f64 = 1e-12;

pub fn find(model: &Model, judge: &Judge) -> Explanation {
    let mut outcome = judge.search(&Cone::new(model, false).sought, None);
    let has_choices = !model.sets.is_empty()
        || model.rows.iter().any(|row| row.condition.is_some())
        || model.functions.iter().any(|function| endless(function).is_some());
    let mut first_step = 0;
    if has_choices && outcome.as_ref().is_ok_and(|outcome| outcome.values.is_some()) {
        outcome = judge.search(&Cone::new(model, true).sought, None);
        first_step = model.variables.len();
    }
    match outcome {
        Ok(Outcome { values: Some(values), .. }) => {
            let steps =
                user_variables(model).map(|(var, _)| (var, values[first_step + var.index()]));
            let steps: Vec<_> = steps.collect();
            let largest = steps.iter().fold(0.0, |largest, step| step.1.abs().max(largest));
            let moving = steps.into_iter().filter(|step| step.1.abs() > NOISE * largest);
            Explanation::Unbounded(moving.map(|(var, step)| (var, step / largest)).collect())
        }
        Ok(Outcome { status: Status::Infeasible, .. }) => Explanation::Feasible,
        Ok(Outcome { status, .. }) => Explanation::Undecided(status),
        Err(_) => Explanation::Undecided(Status::NumericalTrouble),
    }
}

fn endless(function: &Function) -> Option<(Var, &Curve)> {
    match &function.shape {
        Shape::Curve(input, curve) if curve.has_ray() => Some((*input, curve)),
        _ => None,
    }
}

/// The directions that improve the objective, as a model whose optimum moves few variables.
struct Cone {
    sought: Model,
    /// Whether the model's own variables come first, as the start. Without, choices are left out.
    has_start: bool,
    /// Per variable of the model, its step.
    steps: Vec<Var>,
}

impl Cone {
    fn new(model: &Model, has_start: bool) -> Cone {
        let mut sought = if has_start { model.clone() } else { Model::default() };
        sought.objective = Objective::default();
        let steps = model.variables.iter().map(|variable| {
            let [lower, upper] = recession([variable.lower, variable.upper]);
            sought.add_variable(Variable::continuous("", lower, upper))
        });
        let mut cone = Cone { steps: steps.collect(), sought, has_start };
        for row in model.rows.iter().filter(|row| has_start || row.condition.is_none()) {
            cone.add_row(cone.moved(&row.terms), recession([row.lower, row.upper]), row.condition);
        }
        model.functions.iter().for_each(|function| cone.add_function(function));
        model.sets.iter().filter(|_| has_start).for_each(|set| cone.add_set(set));
        cone.require_gain(&model.objective);
        cone.charge_steps();
        cone
    }

    fn moved(&self, terms: &[(Var, f64)]) -> Vec<(Var, f64)> {
        terms.iter().map(|&(var, coefficient)| (self.steps[var.index()], coefficient)).collect()
    }

    fn add_row(&mut self, terms: Vec<(Var, f64)>, sides: [f64; 2], condition: Option<Condition>) {
        self.sought.rows.push(Row { condition, ..Row::new("", terms, sides[0], sides[1]) });
    }

    fn add_function(&mut self, function: &Function) {
        let Some((input, curve)) = endless(function) else {
            for var in function.inputs().iter().chain([&function.output]) {
                self.sought.variables[self.steps[var.index()].index()] =
                    Variable::continuous("", 0.0, 0.0);
            }
            return;
        };
        let (mut along, mut up) =
            (self.moved(&[(input, -1.0)]), self.moved(&[(function.output, -1.0)]));
        let last = curve.values().len() - 1;
        for (slope, end, sign) in
            [(curve.slope_before(), 0, -1.0), (curve.slope_after(), last, 1.0)]
        {
            let Some(slope) = slope else { continue };
            let pace = self.sought.add_variable(Variable::continuous("", 0.0, INF));
            along.push((pace, sign));
            up.push((pace, sign * slope));
            if self.has_start {
                // A unit beyond the last point, the start is on the ray even where that is a jump.
                let binary = self.sought.add_variable(Variable::integer("", 0.0, 1.0));
                let when = |value: bool| Some(Condition { binary, value });
                self.add_row(vec![(pace, 1.0)], [-INF, 0.0], when(false));
                self.add_row(
                    vec![(input, sign)],
                    [sign * curve.breakpoints()[end] + 1.0, INF],
                    when(true),
                );
                if let Some(switch) = function.when {
                    self.add_row(vec![(switch, 1.0)], [1.0, INF], when(true));
                }
            }
        }
        self.add_row(along, [0.0; 2], None);
        self.add_row(up, [0.0; 2], None);
    }

    /// A member counts as nonzero if it starts so or moves.
    fn add_set(&mut self, set: &Set) {
        let members = set.members.iter().map(|&var| {
            let size = self.magnitude(var);
            self.cover(size, self.steps[var.index()]);
            size
        });
        let members = members.collect();
        self.sought.sets.push(Set { name: String::new(), kind: set.kind, members });
    }

    fn magnitude(&mut self, var: Var) -> Var {
        let size = self.sought.add_variable(Variable::continuous("", 0.0, INF));
        self.cover(size, var);
        size
    }

    fn cover(&mut self, size: Var, var: Var) {
        for sign in [-1.0, 1.0] {
            self.add_row(vec![(size, 1.0), (var, sign)], [0.0, INF], None);
        }
    }

    /// The gain is the largest cost of a variable that can move, so that no step is tiny.
    fn require_gain(&mut self, objective: &Objective) {
        let mut terms = self.moved(&objective.terms);
        terms.retain(|&(step, _)| self.sought.variable(step).reach() != [0.0; 2]);
        let largest =
            terms.iter().fold(f64::MIN_POSITIVE, |largest, term| term.1.abs().max(largest));
        terms.iter_mut().for_each(|term| term.1 *= objective.sense.sign() / largest);
        self.add_row(terms, [-INF, -1.0], None);
    }

    fn charge_steps(&mut self) {
        for step in self.steps.clone() {
            let charge = match self.sought.variable(step).reach() {
                [0.0, _] => (step, 1.0),
                [_, 0.0] => (step, -1.0),
                _ => (self.magnitude(step), 1.0),
            };
            self.sought.objective.terms.push(charge);
        }
    }
}

/// The steps that a range allows for ever.
fn recession([lower, upper]: [f64; 2]) -> [f64; 2] {
    [if lower > -INFINITE { 0.0 } else { -INF }, if upper < INFINITE { 0.0 } else { INF }]
}
