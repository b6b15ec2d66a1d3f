//! The generated families have the sizes and shapes that they promise.

use breakline_model::{Diagonal, Model, Sense, Shape};
use breakline_study::{Family, StudyError, generate};

fn total(model: &Model, kind: &str) -> f64 {
    model.rows.iter().filter(|row| row.name.starts_with(kind)).map(|row| row.upper).sum()
}

#[test]
fn transport_is_balanced_with_concave_costs_of_any_segment_count() {
    for (seed, segments) in (0..).zip([1, 2, 3, 4, 6, 13, 59, 1000]) {
        let model = generate(Family::Transport { sources: 3, sinks: 7, segments }, seed).unwrap();
        model.validate().unwrap();
        assert_eq!((model.functions.len(), model.rows.len()), (21, 10));
        assert_eq!(total(&model, "supply"), total(&model, "demand"));
        for function in &model.functions {
            let Shape::Curve(flow, curve) = &function.shape else { panic!("not a curve") };
            let (xs, zs) = (curve.breakpoints(), curve.values());
            assert_eq!(
                (xs.len(), curve.domain()),
                (segments + 1, (0.0, model.variable(*flow).upper))
            );
            let slope = |k: usize| (zs[k] - zs[k - 1]) / (xs[k] - xs[k - 1]);
            assert!(slope(segments) > 0.0 && (1..segments).all(|k| slope(k + 1) < slope(k) + 1e-6));
        }
    }
}

#[test]
fn bivariate_costs_rise_over_random_triangulations() {
    let model = generate(Family::Bivariate { sources: 2, sinks: 3, cells: 7 }, 5).unwrap();
    model.validate().unwrap();
    assert_eq!((model.functions.len(), model.rows.len()), (6, 10));
    for function in &model.functions {
        let Shape::Surface(_, grid) = &function.shape else { panic!("not a surface") };
        assert_eq!(grid.cells(), [7, 7]);
        assert!([Diagonal::Rising, Diagonal::Falling].iter().all(|d| grid.diagonals().contains(d)));
        assert!((0..7).all(|i| (0..8).all(|j| grid.value(i + 1, j) > grid.value(i, j))));
    }
}

#[test]
fn share_has_a_logistic_curve_for_each_customer_in_each_scenario_and_on_average() {
    let family = Family::Share { attributes: 4, customers: 3, scenarios: 2, segments: 9 };
    let model = generate(family, 1).unwrap();
    model.validate().unwrap();
    assert_eq!((model.functions.len(), model.rows.len()), (9, 9 + 2));
    assert_eq!(model.objective.sense, Sense::Maximize);
    assert!((model.objective.terms.iter().map(|term| term.1).sum::<f64>() - 1.0).abs() < 1e-9);
    for function in &model.functions {
        let Shape::Curve(_, curve) = &function.shape else { panic!("not a curve") };
        assert_eq!(curve.values().len(), 10);
        assert!(
            curve.values().is_sorted() && curve.values().iter().all(|p| (0.0..=1.0).contains(p))
        );
    }
}

#[test]
fn the_seed_decides_the_model() {
    let draw = |seed| generate(Family::Bivariate { sources: 2, sinks: 2, cells: 2 }, seed).unwrap();
    assert_eq!(draw(1), draw(1));
    assert_ne!(draw(1), draw(2));
}

#[test]
fn empty_and_huge_sizes_are_refused() {
    let draw = |segments| generate(Family::Transport { sources: 9, sinks: 9, segments }, 0);
    assert!(matches!(draw(0), Err(StudyError::ZeroCount { what: "segments" })));
    assert!(matches!(draw(usize::MAX), Err(StudyError::TooLarge { .. })));
}

#[test]
fn many_small_functions_and_one_huge_one_are_refused() {
    for (family, cause) in [
        (Family::Transport { sources: 5000, sinks: 5000, segments: 1 }, "1000000 functions"),
        (Family::Bivariate { sources: 1, sinks: 1, cells: 4500 }, "points in one function"),
        (
            Family::Share { attributes: 1 << 30, customers: 1, scenarios: 1, segments: 1 },
            "coefficients",
        ),
    ] {
        let message = generate(family, 0).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}
