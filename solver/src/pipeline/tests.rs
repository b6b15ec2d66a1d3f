//! What the pipeline does when a search's solution fails the final check. A correct search hardly
//! ever gives one, so these tests spoil its model or its values.

use std::ops::ControlFlow;

use breakline_formulations::{detect, formulate};
use breakline_model::{Curve, Function, Row, Variable};

use super::*;
use crate::search::tests::spike;

/// Minimises a concave f(x) over x >= 1.5, which gives 5500.
pub(super) fn concave() -> Model {
    let mut model = Model::default();
    let [x, z] = ["x", "z"].map(|name| model.add_variable(Variable::free(name)));
    let curve = Curve::new(vec![0.0, 1.0, 2.0, 3.0], vec![0.0, 4e3, 7e3, 9e3]).unwrap();
    model.functions.push(Function::curve("f", x, z, curve));
    model.rows.push(Row::new("need", vec![(x, 1.0)], 1.5, f64::INFINITY));
    model.objective.terms.push((z, 1.0));
    model
}

/// The conclusion from a search of the `log` formulation that claims this point and bound.
fn conclusion(x: f64, z: f64) -> Outcome {
    let (model, mut observer) = (concave(), |_: &Event<'_>| ControlFlow::Continue(()));
    let settings = Settings { formulation: Formulation::Log, ..Settings::default() };
    let route = Route::new(&model, None, &settings).unwrap();
    let claim = Outcome {
        values: Some(route.forward(&[x, z])),
        objective: Some(z),
        bound: Some(z),
        ..Outcome::empty(Status::Optimal)
    };
    let mut shortlist = Shortlist::new(0);
    let net = Net::default();
    let mut run = Run {
        model: &model,
        clock: Instant::now(),
        keeper: None,
        relay: Relay::new(&net, &mut observer, &mut shortlist),
    };
    run.conclude(&route, claim, &settings)
}

#[test]
fn a_near_miss_is_moved_onto_the_graph() {
    for (z, status) in [(5499.9, Status::Optimal), (5490.0, Status::NumericalTrouble)] {
        let outcome = conclusion(1.5, z);
        assert_eq!((outcome.status, outcome.bound), (status, Some(z)));
        assert!((outcome.values.unwrap()[1] - 5500.0).abs() < 1e-6);
    }
}

#[test]
fn a_solution_that_cannot_be_mended_is_not_reported() {
    let outcome = conclusion(1.0, 4000.0);
    assert_eq!(outcome.status, Status::NumericalTrouble);
    assert_eq!((outcome.values, outcome.objective), (None, None));
}

#[test]
fn a_faulty_detection_is_answered_by_solving_as_written() {
    let model = formulate(&concave(), Formulation::Inc).unwrap().model;
    let mut detected = detect(&model).unwrap();
    detected.model.rows.clear();
    detected.model.variables[0].lower = 0.0;
    let mut ids = Vec::new();
    let mut observer = |event: &Event<'_>| {
        match event {
            Event::Node(node) => ids.push(node.id),
            Event::Incumbent { values, .. } => assert!(values[0] > 1.49),
            _ => {}
        }
        ControlFlow::Continue(())
    };
    let mut shortlist = Shortlist::new(0);
    let net = Net::default();
    let run = Run {
        model: &model,
        clock: Instant::now(),
        keeper: None,
        relay: Relay::new(&net, &mut observer, &mut shortlist),
    };
    let settings = Settings { record_nodes: true, ..Settings::default() };
    let outcome = run.solve(Some(&detected), &settings).unwrap();
    assert_eq!((outcome.status, outcome.functions), (Status::Optimal, 0));
    assert!((outcome.objective.unwrap() - 5500.0).abs() < 1e-6);
    ids.sort_unstable();
    ids.dedup();
    assert_eq!(ids.len() as u64, outcome.nodes);
}

#[test]
fn a_formulation_that_leaks_within_its_tolerance_is_answered_natively() {
    let mut notes = String::new();
    let mut observer = |event: &Event<'_>| {
        if let Event::Note(note) = event {
            notes += note;
        }
        ControlFlow::Continue(())
    };
    let settings = Settings { formulation: Formulation::Cc, ..Settings::default() };
    let outcome = solve(&spike(), &settings, &mut observer).unwrap();
    assert_eq!((outcome.status, outcome.objective), (Status::Optimal, Some(-1.0)));
    assert!(notes.contains("with the functions whole"), "{notes}");
}
