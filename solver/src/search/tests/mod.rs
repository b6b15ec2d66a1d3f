//! The search against exact enumeration, with an optimal solution followed through every step.

mod cases;
mod horizons;
mod logic;
mod models;
mod pausing;
mod pooling;
mod structures;
mod units;
pub mod witness;

pub use models::spike;

use std::ops::ControlFlow;
use std::time::Instant;

use breakline_model::{FEASIBILITY, Model, check, slack};

use crate::numerics::Units;
use crate::presolve::tests::exact::{self, Answer};
use crate::presolve::tests::random::Generator;
use crate::sample::{is_small, seeds};
use crate::{Event, Outcome, Settings, Status};
use witness::{Checked, STATE, State};

fn search(model: &Model, settings: &Settings) -> Outcome {
    super::solve_model(model, settings, Instant::now(), &mut |_: &Event<'_>| {
        ControlFlow::Continue(())
    })
}

fn settings(seed: u64) -> Settings {
    let (presolve, cuts) = (seed % 5 < 3, seed % 7 < 6);
    Settings {
        gap: 1e-9,
        presolve,
        cuts,
        seed,
        threads: Some(1),
        node_limit: Some(20_000),
        ..Settings::default()
    }
}

/// Asserts that an outcome agrees with exact arithmetic. The data are rounded decimals, so where the
/// outcome is better, it must agree with the model whose rows give way by the checker's tolerance.
fn assert_agrees(model: &Model, exact: &Answer, outcome: &Outcome) {
    let sign = model.objective.sense.sign();
    if let Some(values) = &outcome.values {
        assert_eq!(check(model, values, FEASIBILITY), []);
    }
    let loosened = || {
        let mut model = model.clone();
        for row in &mut model.rows {
            (row.lower, row.upper) = (row.lower - slack(row.lower), row.upper + slack(row.upper));
        }
        exact::solve(&model)
    };
    let assert_possible = |found: f64| match loosened() {
        Answer::Optimal(point) => {
            let best = sign * model.objective.value(&point);
            assert!(found >= best - 1e-8 * best.abs() - 1e-9, "found {found}, beyond {best}");
        }
        Answer::Infeasible => panic!("{outcome:?} for an infeasible model"),
        Answer::Unbounded(_) | Answer::Unknown => {}
    };
    match (exact, outcome.status) {
        (Answer::Optimal(point), status) => {
            let optimum = sign * model.objective.value(point);
            assert_eq!(status, Status::Optimal, "the optimum is at {point:?}");
            let (found, bound) = (sign * outcome.objective.unwrap(), sign * outcome.bound.unwrap());
            let terms =
                model.objective.terms.iter().map(|&(var, cost)| (cost * point[var.index()]).abs());
            let gap = (1.001e-9 * found.abs()).max(1e-9);
            let margin = gap + 1e-12 * terms.sum::<f64>();
            assert!(found <= optimum + margin, "found {found}, but {optimum} is at {point:?}");
            assert!(bound <= found && found - bound <= gap, "bound {bound} for {found}");
            if found < optimum - margin {
                assert_possible(found);
            }
        }
        (Answer::Infeasible, Status::Optimal) => assert_possible(sign * outcome.objective.unwrap()),
        (Answer::Infeasible, Status::Unbounded) => {
            assert!(matches!(loosened(), Answer::Unbounded(_)))
        }
        (Answer::Infeasible, status) => assert_eq!(status, Status::Infeasible),
        (Answer::Unbounded(_), status) => assert_eq!(status, Status::Unbounded),
        (Answer::Unknown, _) => {}
    }
}

/// Searches each model, and returns what was checked against the witness.
fn follow_optimum(usual: u64, model_of: impl Fn(u64) -> Model) -> Checked {
    STATE.set(State::default());
    let failed = |&seed: &u64| {
        let model = model_of(seed);
        let exact = exact::solve(&model);
        let optimum = if let Answer::Optimal(point) = &exact {
            Some(
                model.objective.sense.sign() * model.objective.value(point)
                    / Units::of(&model).objective,
            )
        } else {
            None
        };
        STATE.with_borrow_mut(|state| {
            state.withholds_patches = seed % 7 < 5;
            (state.optimum, state.haste) = (optimum, if seed % 4 == 0 { 0 } else { 24 })
        });
        let is_known = !matches!(exact, Answer::Unknown);
        is_known
            && std::panic::catch_unwind(|| {
                assert_agrees(&model, &exact, &search(&model, &settings(seed)))
            })
            .inspect_err(|_| eprintln!("seed {seed}: {model:?}"))
            .is_err()
    };
    assert_eq!(seeds(usual).filter(failed).collect::<Vec<_>>(), [0; 0], "these seeds fail");
    STATE.with_borrow(|state| state.checked)
}

#[test]
fn functions_keep_their_optimum_through_cuts_on_the_points() {
    let checked = follow_optimum(60, models::with_functions);
    assert!(
        is_small() || (checked.domains > 50 && checked.point_cuts > 5 && checked.tightenings > 0),
        "{checked:?}"
    );
}

#[test]
fn sets_rays_and_integers_keep_their_optimum() {
    let Checked { domains, .. } = follow_optimum(400, |seed| Generator::for_presolve(seed).model);
    assert!(is_small() || domains > 100, "{domains} domains");
}

#[test]
fn flows_and_knapsacks_keep_their_optimum() {
    let with_costs = |seed: u64| {
        let mut model = Generator::for_cuts(seed).model;
        let cost = |index: usize| {
            (
                breakline_model::Var::new(index),
                ((seed as usize + 7 * index * index) % 11) as f64 - 4.0,
            )
        };
        model.objective.terms = (0..model.variables.len()).map(cost).collect();
        model
    };
    assert!(follow_optimum(300, with_costs).domains > 50 || is_small());
}

#[test]
fn switches_and_sums_keep_their_optimum() {
    let checked = follow_optimum(30, models::with_switches_and_sums);
    assert!(is_small() || (checked.domains > 50 && checked.switches > 20), "{checked:?}");
}

#[test]
fn windows_and_chains_keep_the_optimum() {
    let checked = follow_optimum(48, models::with_periods);
    assert!(is_small() || (checked.domains > 100 && checked.side_bounds > 3), "{checked:?}");
}

#[test]
fn halving_drivers_keeps_the_optimum() {
    let checked = follow_optimum(6, models::with_drivers);
    assert!(is_small() || checked.domains > 10, "{checked:?}");
}

#[test]
fn a_function_per_route_keeps_the_optimum() {
    let has_copies = |&seed: &u64| {
        let mut model = std::borrow::Cow::Owned(models::with_routes(seed));
        crate::modes::rewrite_modes(&mut model);
        model.functions.len() == 4
    };
    assert!((4..20).contains(&(0..20).filter(has_copies).count()), "some are to be left alone");
    assert!(follow_optimum(20, models::with_routes).domains > 20 || is_small());
}

#[test]
fn a_choice_of_modes_keeps_the_optimum() {
    let checked = follow_optimum(20, models::with_modes);
    assert!(is_small() || checked.switches > 10, "{checked:?}");
}

#[test]
fn switched_grids_keep_their_optimum() {
    let checked = follow_optimum(40, models::with_switched_grids);
    assert!(is_small() || checked.switches > 20, "{checked:?}");
}

#[test]
fn learning_and_cuts_in_the_tree_keep_the_optimum() {
    let checked = follow_optimum(60, models::with_a_tree);
    assert!(
        is_small() || (checked.nogoods > 20 && checked.learnt_rows > 1 && checked.tree_cuts > 5),
        "{checked:?}"
    );
}

#[test]
fn threads_give_the_same_optimum_and_repeat_their_tree() {
    STATE.set(State::default());
    STATE.with_borrow_mut(|state| state.haste = 24);
    let mut nodes = 0;
    for seed in seeds(60) {
        let model = models::with_functions(seed);
        let run = |threads| {
            search(&model, &Settings { threads: Some(threads), cuts: false, ..settings(seed) })
        };
        let (alone, together, again) = (run(1), run(3), run(3));
        assert_eq!(
            (together.nodes, together.iterations, &together.values),
            (again.nodes, again.iterations, &again.values),
            "seed {seed}"
        );
        assert_eq!(alone.status, together.status, "seed {seed}");
        assert!(
            alone
                .objective
                .zip(together.objective)
                .is_none_or(|(a, b)| (a - b).abs() < 1e-5 * a.abs().max(1.0)),
            "seed {seed}"
        );
        nodes += together.nodes;
    }
    assert!(is_small() || nodes > 80, "{nodes} nodes");
}
