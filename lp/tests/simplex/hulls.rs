//! Long planar chains, whose hulls, long steps and cheap points are found by bisection.

use std::sync::Arc;

use breakline_lp::{Limits, Points, Program, Region, Row, Simplex, Status};
use rand::Rng;

use crate::programs::{assert_like_weights, regions};
use crate::random::Dice;
use crate::sample::{is_small, seeds};

/// Wavy curves, some rough and some with jumps, in three rows that their middles satisfy.
fn knapsack(dice: &mut Dice, outputs_in_rows: bool) -> Program {
    let mut program =
        Program { rows: vec![Row::new(Vec::new(), 0.0, 0.0); 3], ..Program::default() };
    for _ in 0..8 {
        let (count, pitch) = (dice.0.random_range(60..250), dice.0.random_range(0.2..2.0));
        let (noise, jump) =
            ([0.0, 0.0, 1e-3][dice.0.random_range(0..3)], dice.0.random_range(1..500));
        let xs: Vec<f64> = (0..count).map(|k| f64::from(k - i32::from(k >= jump)) / 20.0).collect();
        let height = |(k, x): (i32, &f64)| {
            0.1 * x * x + (pitch * x).sin() + noise * dice.number() + f64::from(k >= jump)
        };
        let zs: Vec<f64> = (0..).zip(&xs).map(height).collect();
        let [x, z] = [(); 2].map(|()| program.add_column(dice.number(), 0.0, 0.0));
        for row in &mut program.rows {
            for (column, values) in
                [(x, &xs), (z, &zs)].into_iter().take(1 + usize::from(outputs_in_rows))
            {
                let entry = dice.0.random_range(0.5..2.0);
                row.terms.push((column, entry));
                row.lower += entry * values[values.len() / 2];
            }
            row.upper = row.lower;
        }
        program.blocks.push(Arc::new(Points::new(&[(x, &xs), (z, &zs)], 1)));
    }
    program
}

fn assert_cheap_points_are_boxed(
    simplex: &mut Simplex,
    regions: &[Region],
    allowance: f64,
    seed: u64,
) {
    let mut boxes = Vec::new();
    let visit = |costly| {
        if let breakline_lp::Costly::Block { block, cheap } = costly {
            boxes.push((block, cheap));
        }
    };
    simplex.for_each_costly(simplex.bound() + allowance, true, visit);
    for (block, found) in boxes {
        let is_cheap =
            |&point: &u32| simplex.reduced_point_cost(block, point as usize) <= allowance;
        let points = regions[block].first[0]..=regions[block].last[0];
        let cheap: Vec<u32> = points.filter(is_cheap).collect();
        assert_eq!(
            [found.first[0], found.last[0]],
            [cheap[0], cheap[cheap.len() - 1]],
            "seed {seed}"
        );
    }
}

#[test]
fn long_chains_agree_with_explicit_weights_in_any_regions() {
    let mut solved = 0;
    for seed in seeds(40) {
        let mut dice = Dice::new(seed);
        let program = knapsack(&mut dice, seed % 3 == 0);
        let (mut simplex, mut within) = (Simplex::new(&program), regions(&program));
        for _ in seeds(6) {
            if assert_like_weights(&program, &within, &mut simplex, seed) == Status::Optimal {
                assert_cheap_points_are_boxed(
                    &mut simplex,
                    &within,
                    dice.0.random_range(0.01..3.0),
                    seed,
                );
                solved += 1;
            } else {
                within = regions(&program);
            }
            let block = dice.0.random_range(0..within.len());
            within[block] = dice.region(&program.blocks[block]);
            within
                .iter()
                .enumerate()
                .for_each(|(block, &region)| simplex.set_region(block, region));
        }
    }
    assert!(is_small() || solved > 150, "{solved}");
}

#[test]
fn a_long_step_does_not_visit_every_vertex() {
    let work = |count: u32| {
        let mut program = Program::default();
        let xs: Vec<f64> = (0..=count).map(|k| f64::from(k) / f64::from(count)).collect();
        let zs: Vec<f64> = xs.iter().map(|x| x * x).collect();
        program.rows.push(Row::new(Vec::new(), 7.3, 7.3));
        for block in 0..20 {
            let [x, z] =
                [0.0, 1.0 + f64::from(block)].map(|cost| program.add_column(cost, 0.0, 0.0));
            program.rows[0].terms.push((x, 1.0));
            program.blocks.push(Arc::new(Points::new(&[(x, &xs), (z, &zs)], 1)));
        }
        let mut simplex = Simplex::new(&program);
        assert_eq!((simplex.solve(Limits::NONE), simplex.pivots()), (Status::Optimal, 1));
        simplex.work()
    };
    assert!(work(20_000) < 4 * work(200));
}

#[test]
fn a_key_between_two_level_edges_can_cross_the_hull() {
    let mut program = Program::default();
    let [x, z] = [0.0, 1.0].map(|cost| program.add_column(cost, 0.0, 0.0));
    let points = Points::new(&[(x, &[0.0, 1.0, 1.5, 2.0]), (z, &[0.0, -1e-15, 5.0, 0.0])], 1);
    program.blocks.push(Arc::new(points));
    program.rows.push(Row::new(vec![(z, 1.0)], 3.0, 4.0));
    let mut simplex = Simplex::new(&program);
    assert_eq!(simplex.solve(Limits::NONE), Status::Optimal);
    assert!((simplex.objective() - 3.0).abs() < 1e-9);
}
