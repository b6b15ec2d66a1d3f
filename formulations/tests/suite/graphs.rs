//! In exact arithmetic: a formulation's integer points are the function's graph, and the ideal
//! formulations have no fractional vertex.

use std::collections::BTreeSet;

use breakline_formulations::formulate;
use breakline_model::{Formulation, Model, Shape};

use crate::exact::Cone;
use crate::support::*;
use crate::writing::surface_model;

/// A piece by its corners, each as inputs and output.
type Piece = BTreeSet<Vec<i64>>;

fn pieces(model: &Model) -> Vec<Piece> {
    let whole = |point: &[f64]| point.iter().map(|&value| value as i64).collect::<Vec<_>>();
    match &model.functions[0].shape {
        Shape::Curve(_, curve) => {
            let (xs, zs) = (curve.breakpoints(), curve.values());
            let end = |k: usize| if xs.get(k + 1) > Some(&xs[k]) { k + 1 } else { k };
            (0..xs.len()).map(|k| [k, end(k)].map(|k| whole(&[xs[k], zs[k]])).into()).collect()
        }
        Shape::Surface(_, surface) => {
            let (xs, ys) = (surface.axis(0), surface.axis(1));
            let corner =
                |([i, j], _): ([usize; 2], f64)| whole(&[xs[i], ys[j], surface.value(i, j)]);
            let cells = xs.windows(2).flat_map(|x| ys.windows(2).map(move |y| (x, y)));
            let triangles = |(x, y): (&[f64], &[f64])| {
                [y[0] + 0.1, y[1] - 0.1]
                    .map(|y| surface.locate(x[0].midpoint(x[1]), y).map(corner).into())
            };
            cells.flat_map(triangles).collect()
        }
    }
}

fn is_ideal(relaxation: &Cone, model: &Model) -> bool {
    relaxation.vertices().all(|vertex| {
        let mut entries = vertex.iter().zip(&model.variables);
        entries.all(|(entry, variable)| !variable.integer || entry % vertex[vertex.len() - 1] == 0)
    })
}

fn assert_exact(model: &Model, formulation: Formulation) {
    let context = format!("{formulation} of {:?}", model.functions[0].shape);
    let written = formulate(model, formulation).unwrap().model;
    written.validate().unwrap();
    let relaxation = Cone::of(&written);
    assert!(formulation == Formulation::Cc || is_ideal(&relaxation, &written), "{context}");
    let project = |vertex: &Vec<i64>| {
        let (own, denominator) = (&vertex[..model.variables.len()], vertex[vertex.len() - 1]);
        assert!(own.iter().all(|entry| entry % denominator == 0), "{context}");
        own.iter().map(|entry| entry / denominator).collect()
    };
    let found: Vec<Piece> = relaxation
        .integer_points(&written)
        .iter()
        .map(|cone| cone.vertices().map(project).collect())
        .collect();
    let expected = pieces(model);
    let within = |all: &[Piece], piece: &Piece| all.iter().any(|other| piece.is_subset(other));
    assert!(found.iter().all(|piece| within(&expected, piece)), "too much: {context}");
    assert!(expected.iter().all(|piece| within(&found, piece)), "too little: {context}");
}

#[test]
#[ignore = "slow unless optimised"]
fn curves_of_one_to_seventeen_segments() {
    for segments in 1..=17 {
        let model = curve_model(random_curve(&mut rng(segments as u64), segments));
        formulations(1).for_each(|formulation| assert_exact(&model, formulation));
    }
}

#[test]
fn curves_with_jumps_allow_both_ends_and_nothing_between() {
    for seed in 0..18 {
        let model = curve_model(random_jumps(&mut rng(seed), seed as usize % 6 + 1));
        formulations(1).for_each(|formulation| assert_exact(&model, formulation));
    }
}

#[test]
#[ignore = "slow unless optimised"]
fn random_small_grids() {
    let sizes = [[1, 1], [1, 2], [3, 1], [2, 2], [2, 3], [3, 3], [5, 2]];
    for (seed, cells) in (0..21).zip(sizes.into_iter().cycle()) {
        let model = surface_model(random_surface(&mut rng(seed), cells));
        // The relaxation of cc, which is not ideal, has too many vertices on the larger grids.
        let fits = |&form: &Formulation| form != Formulation::Cc || cells[0] * cells[1] <= 4;
        formulations(2).filter(fits).for_each(|formulation| assert_exact(&model, formulation));
    }
}

#[test]
fn cc_is_not_ideal() {
    let model = curve_model(random_curve(&mut rng(1), 3));
    let written = formulate(&model, Formulation::Cc).unwrap().model;
    assert!(!is_ideal(&Cone::of(&written), &written));
}
