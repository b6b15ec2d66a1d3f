//! What must hold for any function under any branches.

use breakline_model::Formulation::{Inc, Native, Sos2};
use breakline_model::{Model, Shape};
use breakline_study::{Branch, Side, Target};
use rand::Rng;

use crate::sample::seeds;
use crate::{assert_near, formulations_of, random_curve, random_dive, random_surface, rng, study};

fn random_function(seed: u64) -> Model {
    let rng = &mut rng(seed);
    let (segments, cells) = (rng.random_range(1..=13), [0; 2].map(|_| rng.random_range(1..=3)));
    if seed % 4 == 3 { random_surface(rng, cells) } else { random_curve(rng, segments) }
}

#[test]
fn a_child_never_outgrows_its_parent() {
    for seed in seeds(32) {
        let model = random_function(seed);
        let hull = study(&model, Native).relax(&[]).unwrap().volume();
        for formulation in formulations_of(&model) {
            let mut study = study(&model, formulation);
            let dive = random_dive(&mut rng(seed), &mut study, 3);
            let root = study.relax(&[]).unwrap();
            // Every one of these formulations is sharp.
            assert_near(root.volume(), hull, 1e-8, (seed, formulation));
            for depth in 1..=dive.len() {
                let [parent, child] = [depth - 1, depth].map(|k| study.relax(&dive[..k]).unwrap());
                let context = format!("seed {seed}, {formulation}, {:?}", &dive[..depth]);
                assert!(child.volume() <= parent.volume() + 1e-9, "{context}");
                assert!(
                    child.strengthened(&root) >= parent.strengthened(&root) - 1e-9,
                    "{context}"
                );
                assert!((0.0..=1.0).contains(&child.strengthened(&parent)), "{context}");
                assert_eq!(child.strengthened(&child), 0.0, "{context}");
            }
        }
    }
}

/// The area between the highest and the lowest chord, by trapezoids between the breakpoints.
fn hull_area(xs: &[f64], zs: &[f64]) -> f64 {
    let thickness = |k: usize| {
        let chord =
            |i: usize, j: usize| zs[i] + (zs[j] - zs[i]) * (xs[k] - xs[i]) / (xs[j] - xs[i]);
        let chords = || (0..k).flat_map(|i| (k + 1..xs.len()).map(move |j| chord(i, j)));
        chords().fold(zs[k], f64::max) - chords().fold(zs[k], f64::min)
    };
    (1..xs.len()).map(|k| (xs[k] - xs[k - 1]) * (thickness(k) + thickness(k - 1)) / 2.0).sum()
}

#[test]
fn inc_sos2_and_native_leave_the_hull_of_the_remaining_pieces() {
    for seed in 0..60 {
        let model = random_curve(&mut rng(seed), 2 + seed as usize % 16);
        let Shape::Curve(_, curve) = &model.functions[0].shape else { unreachable!() };
        let (xs, zs) = (curve.breakpoints(), curve.values());
        for formulation in [Inc, Sos2, Native] {
            let mut study = study(&model, formulation);
            let dive = random_dive(&mut rng(seed), &mut study, 2);
            let (mut first, mut last) = (0, xs.len() - 1);
            for branch in &dive {
                let point = match branch.target {
                    Target::Integer(position) => position,
                    _ => xs.iter().position(|&x| x == branch.bound).unwrap(),
                };
                match branch.side {
                    Side::Down => last = last.min(point),
                    Side::Up => first = first.max(point),
                }
            }
            if first > last {
                continue;
            }
            let relaxation = study.relax(&dive).unwrap();
            if first < last {
                let expected = hull_area(&xs[first..=last], &zs[first..=last]);
                assert_near(relaxation.volume(), expected, 1e-9, (seed, formulation, &dive));
            }
            for vertex in relaxation.points() {
                let is_vertex =
                    |k: usize| (xs[k] - vertex[0]).abs() + (zs[k] - vertex[1]).abs() < 1e-9;
                assert!((first..=last).any(is_vertex), "seed {seed}, {formulation}: {vertex:?}");
            }
        }
    }
}

/// Sums a prism under each triple of points that has all the others on one side. No four points
/// may share a plane that is not upright.
fn hull_volume(points: &[[f64; 3]]) -> f64 {
    let mut volume = 0.0;
    for (i, a) in points.iter().enumerate() {
        for (j, b) in points[..i].iter().enumerate() {
            for c in &points[..j] {
                let [u, v] = [b, c].map(|p| [p[0] - a[0], p[1] - a[1], p[2] - a[2]]);
                let n = [
                    u[1] * v[2] - u[2] * v[1],
                    u[2] * v[0] - u[0] * v[2],
                    u[0] * v[1] - u[1] * v[0],
                ];
                let side = |p: &[f64; 3]| (0..3).map(|k| n[k] * (p[k] - a[k])).sum::<f64>();
                for outward in [1.0, -1.0] {
                    if points.iter().all(|p| outward * side(p) < 1e-10) {
                        volume += outward * n[2] / 2.0 * (a[2] + b[2] + c[2]) / 3.0;
                    }
                }
            }
        }
    }
    volume
}

#[test]
fn on_a_grid_sos2_and_native_leave_the_hull_of_the_remaining_cells() {
    let mut checked = 0;
    for seed in 0..24 {
        let model = random_surface(&mut rng(seed), [4, 3]);
        let Shape::Surface(_, grid) = &model.functions[0].shape else { unreachable!() };
        let (xs, ys) = (grid.axis(0), grid.axis(1));
        let dive = [Branch::up(Target::Input(1), xs[1]), Branch::down(Target::Input(2), ys[2])];
        let [native, sos2] = [Native, Sos2].map(|formulation| {
            let mut study = study(&model, formulation);
            let [root, child] = [&[], &dive[..]].map(|branches| study.relax(branches).unwrap());
            (child.volume(), child.strengthened(&root))
        });
        assert_near(sos2.0, native.0, 1e-8, seed);
        assert_near(sos2.1, native.1, 1e-8, seed);
        if grid.values().iter().all(|value| value.fract() != 0.0) {
            let corners = (1..=4).flat_map(|i| (0..=2).map(move |j| (i, j)));
            let points: Vec<_> = corners.map(|(i, j)| [xs[i], ys[j], grid.value(i, j)]).collect();
            assert_near(native.0, hull_volume(&points), 1e-8, seed);
            checked += 1;
        }
    }
    assert!(checked > 5);
}

#[test]
fn a_native_branch_between_breakpoints_keeps_the_cut_pieces() {
    let model = random_surface(&mut rng(3), [2, 2]);
    let Shape::Surface(_, grid) = &model.functions[0].shape else { unreachable!() };
    let cut = 0.3 * grid.axis(0)[1] + 0.7 * grid.axis(0)[2];
    let points =
        study(&model, Native).relax(&[Branch::down(Target::Input(1), cut)]).unwrap().points();
    let along_cut = (0..=400).map(|k| {
        let y = grid.axis(1)[0] + (grid.axis(1)[2] - grid.axis(1)[0]) * f64::from(k) / 400.0;
        grid.evaluate(cut, y)
    });
    let on_cut = points.iter().filter(|point| (point[0] - cut).abs() < 1e-9).map(|point| point[2]);
    assert_near(on_cut.fold(f64::MIN, f64::max), along_cut.fold(f64::MIN, f64::max), 0.05, "top");
    assert!(points.iter().all(|point| point[0] <= cut + 1e-9));
}
