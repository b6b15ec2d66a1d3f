//! The interior point and its crossover, and the simplex's choice to hand over to them.

use std::cell::Cell;
use std::sync::Arc;

use breakline_lp::{Limits, Points, Program, Row, Simplex, Status};
use rand::Rng;

use crate::oracle;
use crate::programs::{assert_like_weights, close, regions};
use crate::random::Dice;
use crate::sample::{is_small, seeds};

/// A limit on the pivots keeps the simplex from handing over.
const SIMPLEX_ALONE: Limits<'static> = Limits { pivots: 1 << 40, ..Limits::NONE };

/// Sizes two plants and a store, each at a concave cost, for a cycle of hours with a demand.
fn plant(hours: usize, demand: f64) -> Program {
    let (mut program, mut dice) = (Program::default(), Dice::new(0));
    let sizes = [3.0, 1.0, 0.2].map(|price: f64| {
        let xs = [0.0, 10.0, 40.0, 90.0];
        let zs = xs.map(|x: f64| price * hours as f64 * x.powf(0.8));
        let [x, z] = [0.0, 1.0].map(|cost| program.add_column(cost, 0.0, 0.0));
        program.blocks.push(Arc::new(Points::new(&[(x, &xs), (z, &zs)], 1)));
        x
    });
    let prices = [2.0, 5.0, 0.0];
    let mut draw =
        |price: f64| program.add_column(price * dice.0.random_range(0.5..1.5), 0.0, 90.0);
    let used: Vec<[usize; 3]> = (0..hours).map(|_| prices.map(&mut draw)).collect();
    for (hour, &[first, second, stored]) in used.iter().enumerate() {
        for (column, size) in used[hour].into_iter().zip(sizes) {
            program.rows.push(Row::new(vec![(column, 1.0), (size, -1.0)], f64::NEG_INFINITY, 0.0));
        }
        let before = used[(hour + hours - 1) % hours][2];
        let need = demand * (1.5 + (hour as f64 / 4.0).sin() + dice.0.random_range(0.0..0.5));
        let terms = vec![(first, 1.0), (second, 1.0), (before, 0.99), (stored, -1.0)];
        program.rows.push(Row::new(terms, need, need));
    }
    program
}

#[test]
fn the_crossover_leaves_the_simplex_next_to_nothing() {
    let (mut optima, mut with_pivots) = (0, 0);
    for seed in seeds(400) {
        let mut dice = Dice::new(seed);
        let size = if seed % 10 < 2 { 90 } else { 8 };
        let (mut program, inside) = dice.program(size, (seed % 5) as usize);
        for _ in 0..seed % 3 {
            let row = dice.row(&program, &inside, true);
            program.rows.push(row);
        }
        let (mut simplex, mut regions) = (Simplex::new(&program), regions(&program));
        if seed % 7 < 2 && !regions.is_empty() {
            simplex.solve(Limits::NONE);
            regions[0] = dice.region(&program.blocks[0]);
            simplex.set_region(0, regions[0]);
        }
        let before = simplex.pivots();
        let status = simplex.solve_from_interior(Limits::NONE);
        optima += usize::from(status == Status::Optimal);
        with_pivots += usize::from(status == Status::Optimal && simplex.pivots() > before);
        assert_eq!(assert_like_weights(&program, &regions, &mut simplex, seed), status);
    }
    assert!(is_small() || (optima > 100 && with_pivots < optima / 20), "{with_pivots} of {optima}");
}

#[test]
fn dense_columns_and_their_blocks_reach_the_optimum_of_clarabel() {
    let program = plant(100, 10.0);
    let mut simplex = Simplex::new(&program);
    assert_eq!(simplex.solve_from_interior(Limits::NONE), Status::Optimal);
    let expected = oracle::solve(&oracle::with_weights(&program, &regions(&program))).unwrap();
    assert!(close(expected.1, simplex.bound()));
    assert!(simplex.interior_iterations() < 40 && simplex.pivots() < 5);
}

#[test]
#[ignore = "slow unless optimised"]
fn only_a_slow_solve_is_handed_over_and_always_in_the_same_way() {
    let solved = |program: &Program, limits: Limits<'_>| {
        let mut simplex = Simplex::new(program);
        assert_eq!(simplex.solve(limits), Status::Optimal);
        simplex
    };
    assert_eq!(solved(&plant(100, 10.0), Limits::NONE).interior_iterations(), 0);
    let long = plant(2500, 10.0);
    let [first, again, alone] =
        [Limits::NONE, Limits::NONE, SIMPLEX_ALONE].map(|it| solved(&long, it));
    assert!(first.interior_iterations() > 0 && alone.interior_iterations() == 0);
    assert!(first.work() < alone.work() && close(first.bound(), alone.bound()));
    assert_eq!((first.work(), first.bound()), (again.work(), again.bound()));
}

#[test]
fn the_simplex_goes_on_where_the_interior_point_finds_no_optimum() {
    let mut simplex = Simplex::new(&plant(300, 200.0));
    assert_eq!(simplex.solve_from_interior(Limits::NONE), Status::Infeasible);
    assert!(simplex.interior_iterations() > 0);
}

#[test]
#[ignore = "slow unless optimised"]
fn a_stop_at_any_time_leaves_a_true_bound_and_a_solve_that_can_go_on() {
    let program = plant(600, 10.0);
    let (mut optimum, mut best_early_bound) = (Simplex::new(&program), f64::NEG_INFINITY);
    optimum.solve(SIMPLEX_ALONE);
    for allowed in (0..).step_by(4) {
        let (mut simplex, polls) = (Simplex::new(&program), Cell::new(0));
        let should_stop = &|| polls.replace(polls.get() + 1) >= allowed;
        if simplex.solve_from_interior(Limits { should_stop, ..Limits::NONE }) != Status::Stopped {
            break;
        }
        assert!(polls.get() <= allowed + 3 && simplex.bound() <= optimum.objective());
        best_early_bound = best_early_bound.max(simplex.bound());
        assert_eq!(simplex.solve(SIMPLEX_ALONE), Status::Optimal);
        assert!(close(simplex.bound(), optimum.bound()));
    }
    assert!(best_early_bound > 0.99 * optimum.objective());
}
