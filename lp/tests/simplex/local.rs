//! Large programs in which each change stays local, so that restores, proofs and values are updated
//! and not recomputed.

use std::sync::Arc;

use breakline_lp::{Limits, Moved, Program, Row, Simplex, Snapshot, Status};
use rand::Rng;

use crate::programs::{close, regions};
use crate::random::Dice;
use crate::sample::seeds;

/// A chain of rows, each on its neighbours' columns, with a block in every tenth.
fn chain(dice: &mut Dice, length: usize) -> Program {
    let mut program = Program::default();
    for _ in 0..2 * length + 2 {
        program.add_column(1.0 + dice.number().abs(), 0.0, 5.0);
    }
    for row in 0..length {
        let mut terms: Vec<_> =
            (2 * row..2 * row + 4).map(|k| (k, 1.0 + dice.number().abs())).collect();
        if row % 10 == 0 {
            let points = dice.block(&mut program);
            terms.extend(points.columns().iter().map(|&column| (column, 0.1 * dice.number())));
            program.blocks.push(Arc::new(points));
        }
        terms.push((program.add_column(50.0, 0.0, f64::INFINITY), 1.0));
        program.rows.push(Row::new(terms, 3.0 + dice.number().abs(), f64::INFINITY));
    }
    program
}

#[test]
fn local_changes_agree_with_fresh_solves_and_cost_little() {
    for seed in seeds(6) {
        let mut dice = Dice::new(seed);
        let mut program = chain(&mut dice, 700);
        let (mut simplex, mut within) = (Simplex::new(&program), regions(&program));
        let (mut saved, mut values, mut moved) =
            (Vec::<Snapshot>::new(), Vec::new(), Moved::default());
        let mut local_steps = 0;
        for _ in 0..60 {
            assert_eq!(simplex.solve(Limits::NONE), Status::Optimal);
            let mut fresh = Simplex::new(&program);
            within.iter().enumerate().for_each(|(block, &region)| fresh.set_region(block, region));
            fresh.solve(Limits::NONE);
            simplex.update_values(&mut values, &mut moved);
            let mut written = Vec::new();
            simplex.write_values(&mut written);
            let cost = program.cost.iter().zip(&values).map(|(cost, value)| cost * value).sum();
            assert!(values.iter().zip(&written).all(|(a, b)| (a - b).abs() < 1e-9), "seed {seed}");
            assert!(
                close(fresh.bound(), simplex.bound()) && close(fresh.bound(), cost),
                "seed {seed}"
            );
            local_steps += usize::from(!moved.is_everything && moved.columns.len() < 200);

            saved.push(Snapshot::default());
            simplex.save(saved.last_mut().unwrap());
            simplex.restore(&saved[dice.0.random_range(0..saved.len())]);
            let (column, block) = (dice.0.random_range(0..60), dice.0.random_range(0..3));
            program.upper[column] = f64::from(dice.0.random_range(0..3));
            simplex.set_bounds(column, 0.0, program.upper[column]);
            within[block] = dice.region(&program.blocks[block]);
            simplex.set_region(block, within[block]);
        }
        assert!(local_steps > 30, "seed {seed}: {local_steps}");
    }
}
