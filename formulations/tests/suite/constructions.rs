//! The two general constructions on codes and covers of the caller's own.

use std::collections::BTreeSet;

use breakline_formulations::ConstructionError::*;
use breakline_formulations::{BicliqueCover, Encoding, Selector};
use breakline_model::{Model, Row, Var, Variable};
use rand::Rng;
use rand::seq::SliceRandom;

use crate::exact::Cone;
use crate::support::rng;

/// The vertices of a selector's relaxation, as weights and then integers; none may be fractional.
fn vertices(selector: &Selector) -> BTreeSet<Vec<i64>> {
    let mut model = Model::default();
    let mut weight = |_| (model.add_variable(Variable::continuous("", 0.0, f64::INFINITY)), 1.0);
    let sum = Row::new("", (0..selector.weights).map(&mut weight).collect(), 1.0, 1.0);
    model.rows.push(sum);
    model.variables.extend(selector.integers.iter().map(|_| Variable::free("")));
    for row in &selector.rows {
        let integers = row.integers.iter().map(|&(k, a)| (selector.weights + k, a));
        let terms = row.weights.iter().copied().chain(integers).map(|(k, a)| (Var::new(k), a));
        model.rows.push(Row::new("", terms.collect(), row.lower, row.upper));
    }
    let whole = |vertex: &Vec<i64>| {
        assert_eq!(vertex[vertex.len() - 1], 1);
        vertex[..vertex.len() - 1].to_vec()
    };
    Cone::of(&model).vertices().map(whole).collect()
}

#[test]
fn the_embedding_of_any_valid_encoding_is_the_hull_of_its_segments() {
    for seed in 0..60 {
        // Some vertices of a cube in any order, under a shear that keeps the lattice.
        let rng = &mut rng(seed);
        let digits = rng.random_range(1..=4);
        let mut corners: Vec<i32> = (0..1 << digits).collect();
        corners.shuffle(rng);
        corners.truncate(rng.random_range(1..=9));
        let shear = rng.random_range(-2..=2);
        let code = |&bits: &i32| {
            let digit = |k| (bits >> k & 1) + if k == 0 { shear * (bits >> 1 & 1) - 3 } else { 0 };
            (0..digits).map(digit).collect()
        };
        let codes: Vec<Vec<i32>> = corners.iter().map(code).collect();
        let embedded = |(segment, code): (usize, &Vec<i32>)| {
            [segment, segment + 1].map(|point| {
                let weights = (0..=codes.len()).map(|v| i64::from(v == point));
                weights.chain(code.iter().map(|&digit| digit.into())).collect()
            })
        };
        let expected = codes.iter().enumerate().flat_map(embedded).collect();
        assert_eq!(vertices(&Encoding::new(&codes).unwrap().selector()), expected, "{codes:?}");
    }
}

#[test]
fn the_built_in_covers_pass_the_checks_they_skip() {
    for segments in (1..=17).chain([64]) {
        let cover = BicliqueCover::gray(segments).unwrap();
        let pieces: Vec<[usize; 2]> = (0..segments).map(|s| [s, s + 1]).collect();
        assert_eq!(BicliqueCover::new(segments + 1, &pieces, cover.levels().to_vec()), Ok(cover));
    }
}

#[test]
fn a_bad_encoding_is_refused_with_its_fault() {
    let fault = |codes: &[&[i32]]| Encoding::new(codes).unwrap_err();
    assert_eq!(fault(&[]), NoPieces);
    assert_eq!(fault(&[&[0, 1], &[1]]), UnevenCodes { code: 1, found: 1, expected: 2 });
    assert_eq!(fault(&[&[0], &[1], &[0]]), RepeatedCode { first: 0, second: 2 });
    assert_eq!(fault(&[&[0], &[1], &[2]]), NotInConvexPosition { code: 1 });
    assert_eq!(fault(&[&[0, 0], &[2, 2]]), Hole { point: vec![1, 1] });
    // The hole is strictly inside, and on no line between two codes.
    assert_eq!(fault(&[&[0, 0], &[2, 1], &[1, 2]]), Hole { point: vec![1, 1] });
    assert_eq!(fault(&[&[0, 0], &[2, 1], &[1, 1], &[1, 2]]), NotInConvexPosition { code: 2 });
}

#[test]
fn a_bad_cover_is_refused_with_its_fault() {
    let path = [[0, 1], [1, 2], [2, 3]];
    let fault = |levels| BicliqueCover::new(4, &path, levels).unwrap_err();
    assert_eq!(fault(vec![[vec![0], vec![4]]]), UnknownPoint { point: 4, points: 4 });
    assert_eq!(fault(vec![[vec![0], vec![2, 3]]]), UncoveredConflict { first: 1, second: 3 });
    let too_much = vec![[vec![0, 1], vec![2, 3]]];
    assert_eq!(fault(too_much), NotABiclique { level: 0, first: 1, second: 2 });
    assert_eq!(BicliqueCover::new(usize::MAX, &path, vec![]), Err(UnusedPoint { point: 4 }));
    let hollow = BicliqueCover::new(3, &[[0, 1], [1, 2], [2, 0]], vec![]);
    assert_eq!(hollow, Err(NotPairwise { points: vec![0, 1, 2] }));
}
