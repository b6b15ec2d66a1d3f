//! Long chains of periods, against dynamic programming.

use std::ops::ControlFlow;
use std::time::Instant;

use breakline_model::{Curve, FEASIBILITY, Function, Model, Row, Variable, check};
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::witness::{STATE, State};
use crate::sample::seeds;
use crate::search::solve_model;
use crate::{Event, Outcome, Settings, Status};

const STORE: usize = 6;

/// A plant with an uneven cost and a small store, with its variables and rows in a random order; and its
/// optimum. Its breakpoints and needs are whole, so a whole plan is among the best.
fn plant(periods: usize, seed: u64) -> (Model, f64) {
    let (mut random, mut model) = (ChaCha8Rng::seed_from_u64(seed), Model::default());
    let mut vars: Vec<_> =
        (0..3 * periods).map(|_| model.add_variable(Variable::free(""))).collect();
    vars.shuffle(&mut random);
    let mut best = [f64::INFINITY; STORE + 1];
    best[0] = 0.0;
    for period in 0..periods {
        let [amount, cost, stock] = [0, 1, 2].map(|k| vars[3 * period + k]);
        let need = random.random_range(1..=5_usize);
        let costs: Vec<f64> = (0..=8)
            .map(|k| f64::from(10 * k + if k % 4 == 0 { 0 } else { random.random_range(3..15) }))
            .collect();
        let curve = Curve::new((0..=8).map(f64::from).collect(), costs.clone()).unwrap();
        model.functions.push(Function::curve("", amount, cost, curve));
        model.variables[stock.index()] = Variable::continuous("", 0.0, STORE as f64);
        model.objective.terms.extend([(cost, 1.0), (stock, 1.5)]);
        let mut terms = vec![(amount, 1.0), (stock, -1.0)];
        terms.extend((period > 0).then(|| (vars[3 * period - 1], 1.0)));
        model.rows.push(Row::new("", terms, need as f64, need as f64));
        best = std::array::from_fn(|after| {
            let from = |before: usize| {
                Some(best[before] + costs.get((after + need).checked_sub(before)?)?)
            };
            (0..=STORE).filter_map(from).fold(f64::INFINITY, f64::min) + 1.5 * after as f64
        });
    }
    model.rows.shuffle(&mut random);
    model.functions.shuffle(&mut random);
    (model, best.into_iter().fold(f64::INFINITY, f64::min))
}

fn solve(model: &Model, settings: &Settings) -> (Outcome, Vec<String>) {
    STATE.set(State::default());
    let mut notes = Vec::new();
    let mut observer = |event: &Event<'_>| {
        if let Event::Note(note) = event {
            notes.push(note.to_string());
        }
        ControlFlow::Continue(())
    };
    (solve_model(model, settings, Instant::now(), &mut observer), notes)
}

#[test]
#[ignore = "slow unless optimised"]
fn a_shuffled_horizon_is_closed_by_its_windows_on_any_number_of_threads() {
    let (model, optimum) = plant(1200, 1);
    let settings = |threads| Settings {
        gap: 0.02,
        threads: Some(threads),
        node_limit: Some(1),
        cuts: false,
        ..Settings::default()
    };
    let [(alone, notes), (together, _), (again, _)] =
        [1, 3, 3].map(|threads| solve(&model, &settings(threads)));
    assert!(notes.iter().any(|note| note.contains(" windows")), "{notes:?}");
    assert_eq!((together.objective, together.bound), (again.objective, again.bound));
    for outcome in [alone, together] {
        assert_eq!(outcome.status, Status::Optimal);
        assert!(outcome.root_bound.unwrap() < 0.96 * optimum, "the LP alone closes the gap");
        assert!(
            outcome.bound.unwrap() <= optimum + 1e-6
                && optimum <= outcome.objective.unwrap() + 1e-6
        );
        assert_eq!(check(&model, &outcome.values.unwrap(), FEASIBILITY), []);
    }
}

#[test]
fn windows_never_prove_more_than_dynamic_programming() {
    for seed in seeds(6) {
        let (model, optimum) = plant(24, seed);
        STATE.set(State::default());
        STATE.with_borrow_mut(|state| state.haste = 8);
        let settings =
            Settings { gap: 1e-7, threads: Some(1), cuts: seed % 2 == 0, ..Settings::default() };
        let outcome = super::search(&model, &settings);
        assert_eq!(outcome.status, Status::Optimal);
        assert!((outcome.objective.unwrap() - optimum).abs() < 1e-6 * optimum, "seed {seed}");
    }
}

#[test]
fn a_long_horizon_has_a_solution_before_its_first_pivot() {
    let mut first = None;
    let mut observer = |event: &Event<'_>| match event {
        Event::Incumbent { progress, .. } => {
            first = Some(progress.iterations);
            ControlFlow::Break(())
        }
        _ => ControlFlow::Continue(()),
    };
    STATE.set(State::default());
    solve_model(&plant(3500, 2).0, &Settings::default(), Instant::now(), &mut observer);
    assert_eq!(first, Some(0));
}

#[test]
#[ignore = "slow unless optimised"]
fn a_hard_window_on_several_threads_proves_the_same_each_time() {
    let (model, optimum) = plant(40, 7);
    let [first, second] = [(); 2].map(|()| {
        STATE.set(State::default());
        STATE.with_borrow_mut(|state| state.haste = 8);
        super::search(&model, &Settings { gap: 1e-7, threads: Some(3), ..Settings::default() })
    });
    assert_eq!(
        (first.status, first.nodes, first.iterations),
        (Status::Optimal, second.nodes, second.iterations)
    );
    assert!((first.objective.unwrap() - optimum).abs() < 1e-6 * optimum);
}
