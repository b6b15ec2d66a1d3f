//! The two tables of Huchette and Vielma, and other values known by hand.

use breakline_model::Formulation::{self, Inc, Log, Native, Sos2, Zzi};
use breakline_model::{Curve, Model, Sense, Surface, Triangulation};
use breakline_study::Target::{Input, Integer};
use breakline_study::{Branch, FunctionStudy, StudyError};

use crate::{assert_near, curve_model, formulations_of, study, surface_model};

const FOUR: [f64; 5] = [0.0, 4.0, 7.0, 9.0, 10.0];
const EIGHT: [f64; 9] = [0.0, 8.0, 15.0, 21.0, 26.0, 30.0, 33.0, 35.0, 36.0];

fn at_whole_points(values: &[f64]) -> Model {
    let breakpoints = (0..values.len()).map(|k| k as f64).collect();
    curve_model(Curve::new(breakpoints, values.to_vec()).unwrap())
}

/// `expected` lists y1 <= 0, y1 >= 1, y1 <= 1 and so on, as (volume, strengthened).
#[track_caller]
fn assert_y1(model: &Model, formulation: Formulation, root: f64, expected: &[(f64, f64)]) {
    let found = study(model, formulation).first_branches(&[], Some(Integer(1))).unwrap();
    assert_near(found.volume(), root, 1e-9, formulation);
    assert_eq!(found.branches().len(), expected.len());
    for (k, (found, &(volume, strengthened))) in found.branches().iter().zip(expected).enumerate() {
        let side = if k % 2 == 0 { Branch::down } else { Branch::up };
        assert_eq!(found.branch, side(Integer(1), k.div_ceil(2) as f64));
        assert_near(found.volume, volume, 1e-9, found);
        assert_near(found.strengthened, strengthened, 1e-9, found);
    }
}

/// The paper prints 6 for the root and 5.5 for Log's down branch. The area under the function is
/// 25 and that under its chord 20.
#[test]
fn four_segments() {
    let model = at_whole_points(&FOUR);
    assert_y1(&model, Log, 5.0, &[(4.5, 0.0), (0.5, 1.0)]);
    assert_y1(&model, Inc, 5.0, &[(0.0, 1.0), (2.0, 1.0)]);
    assert_y1(&model, Zzi, 5.0, &[(0.0, 1.0), (3.5, 0.5), (3.5, 0.5), (0.0, 1.0)]);
}

#[test]
fn eight_segments() {
    let model = at_whole_points(&EIGHT);
    assert_y1(&model, Log, 42.0, &[(41.0, 0.0), (17.0, 1.0)]);
    assert_y1(&model, Inc, 42.0, &[(0.0, 1.0), (28.0, 1.0)]);
    let half = [(0.0, 1.0), (38.5, 0.25), (11.5, 0.75), (27.0, 0.5)];
    let both: Vec<_> = half.into_iter().chain(half.into_iter().rev()).collect();
    assert_y1(&model, Zzi, 42.0, &both);
}

#[test]
fn maximising_judges_the_upper_side() {
    let mut mirrored = at_whole_points(&FOUR.map(|value| -value));
    mirrored.objective.sense = Sense::Maximize;
    assert_y1(&mirrored, Log, 5.0, &[(4.5, 0.0), (0.5, 1.0)]);

    // Above a concave function, only a lost breakpoint or a lost interval tightens anything.
    let mut negated_cost = at_whole_points(&FOUR);
    negated_cost.objective.terms[0].1 = -1.0;
    assert_y1(&negated_cost, Log, 5.0, &[(4.5, 0.5), (0.5, 0.5)]);
    assert_y1(&negated_cost, Inc, 5.0, &[(0.0, 0.75), (2.0, 0.25)]);
}

#[test]
fn units_and_offsets_change_only_the_scale() {
    let breakpoints = (0..5).map(|k| 1e6 + 1e3 * f64::from(k)).collect();
    let model =
        curve_model(Curve::new(breakpoints, FOUR.map(|z| 1e-3 * z - 7.0).to_vec()).unwrap());
    assert_y1(&model, Zzi, 5.0, &[(0.0, 1.0), (3.5, 0.5), (3.5, 0.5), (0.0, 1.0)]);
}

#[test]
fn a_jump_keeps_both_of_its_values() {
    let fixed_charge = Curve::new(vec![0.0, 1.0, 1.0, 3.0], vec![0.0, 0.0, 2.0, 2.0]).unwrap();
    let model = curve_model(fixed_charge);
    for formulation in formulations_of(&model) {
        assert_near(
            study(&model, formulation).relax(&[]).unwrap().volume(),
            3.0,
            1e-9,
            formulation,
        );
    }
    for formulation in [Native, Sos2] {
        let found = study(&model, formulation).first_branches(&[], None).unwrap();
        let volumes: Vec<f64> = found.branches().iter().map(|branch| branch.volume).collect();
        assert_eq!(volumes, [1.0, 2.0], "{formulation}");
    }
}

/// Over one cell, xy has a tetrahedron for its hull, and each triangle of K1 is a top facet.
#[test]
fn one_cell_of_a_grid() {
    let axes = [vec![0.0, 1.0], vec![0.0, 1.0]];
    let mut model =
        surface_model(Surface::new(axes, vec![0.0, 0.0, 0.0, 1.0], Triangulation::K1).unwrap());
    for (sense, strengthened) in [(Sense::Minimize, 1.0), (Sense::Maximize, 0.5)] {
        model.objective.sense = sense;
        for formulation in formulations_of(&model) {
            let found = study(&model, formulation).first_branches(&[], None).unwrap();
            assert_near(found.volume(), 1.0 / 6.0, 1e-9, formulation);
            assert_eq!(found.branches().is_empty(), formulation == Native);
            for branch in found.branches() {
                assert_near(branch.volume, 0.0, 1e-9, (formulation, branch));
                assert_near(branch.strengthened, strengthened, 1e-9, (formulation, branch));
            }
        }
    }
}

#[test]
fn contradictory_branches_leave_nothing() {
    let mut study = study(&at_whole_points(&FOUR), Zzi);
    let root = study.relax(&[]).unwrap();
    for other in
        [Branch::up(Integer(1), 1.0), Branch::up(Integer(2), 1.0), Branch::up(Input(1), 2.0)]
    {
        let empty = study.relax(&[Branch::down(Integer(1), 0.0), other]).unwrap();
        assert_eq!(
            (empty.points().len(), empty.volume(), empty.strengthened(&root)),
            (0, 0.0, 1.0)
        );
    }
    assert_eq!(study.relax(&[]).unwrap().volume(), 5.0);
}

#[test]
fn a_ray_has_a_volume_only_up_to_a_bound() {
    let curve = Curve::with_rays(vec![0.0, 1.0], vec![0.0, 1.0], None, Some(0.0)).unwrap();
    let mut model = curve_model(curve);
    let refusal = FunctionStudy::new(&model, None, Native, None).unwrap_err();
    assert!(matches!(refusal, StudyError::Unbounded { .. }));
    model.variables[0].upper = 3.0;
    assert_y1(&model, Inc, 1.0, &[(0.0, 1.0), (0.0, 1.0)]);
}

#[test]
fn a_branch_on_a_missing_variable_is_refused() {
    let mut study = study(&at_whole_points(&FOUR), Log);
    let refusal = study.relax(&[Branch::down(Integer(3), 0.0)]).unwrap_err();
    assert_eq!(refusal.to_string(), "function 'f' has no integer variable 3 as log; it has 2");
    for (target, bound) in [(Integer(0), 0.0), (Input(2), 0.0), (Integer(1), f64::NAN)] {
        assert!(study.relax(&[Branch::up(target, bound)]).is_err());
    }
}

/// A slope of 4e11 in the unit box once gave `mc` twice the true volume.
#[test]
fn nearly_equal_breakpoints_give_the_right_volume_or_none() {
    let breakpoints = vec![0.0, 1.0, 1.0 + 1e-8, 2.0, 2.0 + 1e-6, 3.0, 1e4];
    let values = vec![0.0, 5.0, 9.0, 3.0, 1.0, 4.0, 8.0];
    let model = curve_model(Curve::new(breakpoints, values).unwrap());
    for formulation in formulations_of(&model) {
        match FunctionStudy::new(&model, None, formulation, None) {
            Ok(mut study) => {
                assert_near(study.relax(&[]).unwrap().volume(), 44996.0, 1e-2, formulation)
            }
            Err(refusal) => assert_eq!(formulation, Formulation::Mc, "{refusal}"),
        }
    }
}
