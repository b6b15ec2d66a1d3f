//! The first basis from the facets of products.

use std::sync::Arc;

use breakline_lp::{Limits, Points, Program, Row, Simplex, Status};
use rand::Rng;

use crate::programs::{assert_like_weights, regions};
use crate::random::Dice;

/// Products of each of some shares with each of some flows, beside a curve. `bend` makes the first no product.
fn products(seed: u64, bend: f64) -> Program {
    let (mut program, mut dice) = (Program::default(), Dice::new(seed));
    let shares: Vec<usize> = (0..8).map(|_| program.add_column(0.0, 0.0, 1.0)).collect();
    let flows: Vec<usize> = (0..8).map(|_| program.add_column(0.5, 0.0, 8.0)).collect();
    let mut sums: Vec<_> = flows.iter().map(|&flow| vec![(flow, -1.0)]).collect();
    let mut quality = Vec::new();
    for (&share, (index, &flow)) in
        shares.iter().flat_map(|share| flows.iter().enumerate().map(move |flow| (share, flow)))
    {
        let [x, y, z] = [0.0, 0.0, dice.0.random_range(-3.0..1.0)]
            .map(|cost| program.add_column(cost, 0.0, 0.0));
        let (xs, ys) = ([0.0, 0.0, 0.0, 0.5, 0.5, 0.5, 1.0, 1.0, 1.0], [0.0, 4.0, 8.0].repeat(3));
        let mut zs: Vec<f64> = xs.iter().zip(&ys).map(|(x, y)| x * y).collect();
        zs[4] += if program.blocks.is_empty() { bend } else { 0.0 };
        program.blocks.push(Arc::new(Points::new(&[(x, &xs), (y, &ys), (z, &zs)], 3)));
        program.rows.extend(
            [(share, x), (flow, y)]
                .map(|(own, copy)| Row::new(vec![(own, 1.0), (copy, -1.0)], 0.0, 0.0)),
        );
        sums[index].push((z, 1.0));
        quality.push((z, dice.0.random_range(-1.0..2.0)));
    }
    let [total, cost] = [0.0, 1.0].map(|cost| program.add_column(cost, 0.0, 0.0));
    program
        .blocks
        .push(Arc::new(Points::new(&[(total, &[0.0, 20.0, 64.0]), (cost, &[0.0, 2.0, 40.0])], 1)));
    sums.push(flows.iter().map(|&flow| (flow, 1.0)).chain([(total, -1.0)]).collect());
    program.rows.extend(sums.into_iter().map(|terms| Row::new(terms, 0.0, 0.0)));
    program.rows.push(Row::new(shares.iter().map(|&share| (share, 1.0)).collect(), 1.0, 1.0));
    program.rows.push(Row::new(quality, f64::NEG_INFINITY, 0.0));
    program
}

#[test]
fn the_basis_of_the_facets_is_optimal_for_the_blocks() {
    for seed in 0..6 {
        let program = products(seed, if seed % 2 == 0 { 0.0 } else { 5.0 });
        let mut simplex = Simplex::new(&program);
        assert!(simplex.start_from_facets(&program, Limits::NONE));
        let before = simplex.pivots();
        assert_eq!(
            assert_like_weights(&program, &regions(&program), &mut simplex, seed),
            Status::Optimal
        );
        assert!(
            simplex.pivots() <= before + 3,
            "seed {seed}: {} more pivots",
            simplex.pivots() - before
        );
    }
}
