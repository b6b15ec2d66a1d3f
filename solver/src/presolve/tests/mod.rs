//! Presolve against exact enumeration.

mod cases;
pub(crate) mod exact;
pub(crate) mod random;
mod simplex;

use breakline_model::{FEASIBILITY, Model, Var, check};
use rand::Rng;

use super::{Presolved, Reduction, presolve};
use crate::sample::{is_small, seeds};
use exact::{Answer, solve};
use random::Generator;

type Verdict = Result<(), String>;

fn require_feasible(model: &Model, values: &[f64], what: &str) -> Verdict {
    match check(model, values, FEASIBILITY).first() {
        Some(violation) => Err(format!("{what} {values:?}: {violation}")),
        None => Ok(()),
    }
}

fn require_no_worse(new: (&Model, &[f64]), old: (&Model, &[f64]), what: &str) -> Verdict {
    require_feasible(new.0, new.1, what)?;
    let (after, before) = (new.0.objective.value(new.1), old.0.objective.value(old.1));
    match old.0.objective.sense.sign() * (after - before) <= FEASIBILITY * before.abs().max(1.0) {
        true => Ok(()),
        false => Err(format!("{what} {:?} takes the objective from {before} to {after}", new.1)),
    }
}

/// The model with its sides eased by the rounding that presolve may have put in them.
fn eased(model: &Model) -> Model {
    let mut model = model.clone();
    let margin = |side: f64| 1e-11 + 1e-13 * side.abs();
    for row in &mut model.rows {
        (row.lower, row.upper) = (row.lower - margin(row.lower), row.upper + margin(row.upper));
    }
    model
}

/// A point that is best for some other objective, and so merely feasible.
fn some_point(model: &Model, rng: &mut impl Rng) -> Option<Vec<f64>> {
    let mut model = model.clone();
    let cost = |index| (Var::new(index), f64::from(rng.random_range(-3..=3)));
    model.objective.terms = (0..model.variables.len()).map(cost).collect();
    solve(&model).into_point()
}

/// Solutions must carry over in both directions and get no worse: so the optima are equal.
fn verify(model: &Model, reduction: &Reduction, rng: &mut impl Rng) -> Verdict {
    let reduced = &reduction.model;
    reduced.validate().map_err(|error| error.to_string())?;
    let answers = (solve(model), solve(&eased(reduced)));
    // Rounding can tilt a ray, but only so little that the optimum is then very far away.
    let near = |point: &[f64]| point.iter().all(|value| value.abs() < 1e9);
    let (forward, backward) = match answers {
        (Answer::Unbounded(_), Answer::Optimal(point)) if near(&point) => {
            return Err("the model is no longer unbounded".to_owned());
        }
        (Answer::Optimal(_), Answer::Unbounded(_)) => {
            return Err("the model has become unbounded".to_owned());
        }
        (original, reduced) => (original.into_point(), reduced.into_point()),
    };
    for point in forward.into_iter().chain(some_point(model, rng)) {
        require_no_worse((reduced, &reduction.reduce(&point)), (model, &point), "carrying forward")
            .map_err(|cause| format!("{cause}, from {point:?}"))?;
    }
    for point in backward.into_iter().chain(some_point(reduced, rng)).filter(|point| near(point)) {
        require_no_worse((model, &reduction.postsolve(&point)), (reduced, &point), "postsolving")?;
    }
    Ok(())
}

#[test]
fn random_models_keep_their_optima() {
    let (mut reduced, mut refuted, mut failures) = (0, 0, Vec::new());
    for seed in seeds(300) {
        let Generator { model, mut rng, .. } = Generator::for_presolve(seed);
        let verdict = match presolve(&model, &|| false) {
            Presolved::Unchanged => Ok(()),
            Presolved::Infeasible => {
                refuted += 1;
                solve(&model).into_point().map_or(Ok(()), |point| Err(format!("lost {point:?}")))
            }
            Presolved::Reduced(reduction) => {
                reduced += 1;
                verify(&model, &reduction, &mut rng)
                    .map_err(|cause| format!("{cause}\nreduced to {reduction:?}"))
            }
        };
        failures.extend(verdict.err().map(|cause| format!("seed {seed}: {cause}\nof {model:?}")));
    }
    assert!(failures.is_empty(), "{} failures:\n{}", failures.len(), failures.join("\n\n"));
    assert!(
        is_small() || (reduced > refuted && refuted > 0),
        "{reduced} reduced and {refuted} refuted"
    );
}
