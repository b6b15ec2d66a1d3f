//! Indicators and semi-continuous variables, against a model for each way to switch them.

use breakline_model::{Condition, Model, Var, Variable};
use rand::Rng;

use super::witness::{STATE, State};
use super::{assert_agrees, search, settings};
use crate::presolve::tests::exact::{self, Answer};
use crate::presolve::tests::random::Generator;
use crate::sample::seeds;

/// The best answer of the plain models that `model` is the union of.
fn enumerate(model: &Model) -> Answer {
    let (mut off, mut on) = (model.clone(), model.clone());
    if let Some(index) = model.variables.iter().position(|variable| variable.semicontinuous) {
        off.variables[index] = Variable::continuous("", 0.0, 0.0);
        on.variables[index].semicontinuous = false;
    } else if let Some((index, condition)) =
        model.rows.iter().enumerate().find_map(|(index, row)| Some((index, row.condition?)))
    {
        off.rows.remove(index);
        on.rows[index].condition = None;
        for (case, value) in [(&mut off, !condition.value), (&mut on, condition.value)] {
            let (switch, value) =
                (&mut case.variables[condition.binary.index()], f64::from(u8::from(value)));
            (switch.lower, switch.upper) = (switch.lower.max(value), switch.upper.min(value));
        }
    } else {
        return exact::solve(model);
    }
    let value = |point: &[f64]| model.objective.sense.sign() * model.objective.value(point);
    match (enumerate(&off), enumerate(&on)) {
        (Answer::Optimal(a), Answer::Optimal(b)) => {
            Answer::Optimal(if value(&a) < value(&b) { a } else { b })
        }
        (Answer::Unknown, _) | (_, Answer::Unknown) => Answer::Unknown,
        (found @ Answer::Unbounded(_), _)
        | (_, found @ Answer::Unbounded(_))
        | (Answer::Infeasible, found)
        | (found, Answer::Infeasible) => found,
    }
}

#[test]
fn switches_are_solved_exactly_with_and_without_bounds() {
    STATE.set(State::default());
    for seed in seeds(200) {
        let Generator { mut model, mut rng, .. } = Generator::for_presolve(seed);
        let count = model.variables.len();
        model.variables[rng.random_range(0..count)].semicontinuous = true;
        let binary: Var = model.add_variable(Variable::integer("", 0.0, 1.0));
        model.objective.terms.push((binary, rng.random_range(-3.0..3.0)));
        for _ in 0..2 {
            let row = rng.random_range(0..model.rows.len());
            model.rows[row].condition = Some(Condition { binary, value: rng.random() });
        }
        println!("seed {seed}");
        assert_agrees(&model, &enumerate(&model), &search(&model, &settings(seed)));
    }
}
