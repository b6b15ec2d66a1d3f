//! What `formulate` promises besides the graph: names, parts, rays, zig-zag declarations, starts.

use std::collections::BTreeSet;

use breakline_formulations::{FormulationError, formulate};
use breakline_model::{
    Curve, Formulation, Function, Model, Row, Shape, Surface, Variable, check, zigzag_code,
};
use rand::Rng;

use crate::support::*;

/// The model `z = f(x, y)`, with `x` and `y` within bounds that do not bind.
pub fn surface_model(surface: Surface) -> Model {
    let mut model = Model::default();
    let inputs = ["x", "y"].map(|name| model.add_variable(Variable::continuous(name, -1e6, 1e6)));
    let z = model.add_variable(Variable::free("z"));
    model.functions.push(Function::surface("f", inputs, z, surface));
    model
}

/// Seeded curves, curves with jumps and grids.
pub fn samples(count: u64) -> impl Iterator<Item = Model> {
    (0..count).map(|seed| {
        let rng = &mut rng(seed);
        let (segments, cells) = (rng.random_range(2..20), [0; 2].map(|_| rng.random_range(1..7)));
        match seed % 3 {
            0 => curve_model(random_curve(rng, segments)),
            1 => curve_model(random_jumps(rng, segments)),
            _ => surface_model(random_surface(rng, cells)),
        }
    })
}

/// Values for a model of one function: every vertex of its graph, and some places between.
pub fn on_graph(model: &Model) -> Vec<Vec<f64>> {
    let between = |axis: &[f64]| -> Vec<f64> {
        axis.windows(2).flat_map(|p| [0.25, 0.625].map(|t| p[0] + t * (p[1] - p[0]))).collect()
    };
    match &model.functions[0].shape {
        Shape::Curve(_, curve) => {
            let vertices =
                curve.breakpoints().iter().zip(curve.values()).map(|(&x, &z)| vec![x, z]);
            let inner =
                between(curve.breakpoints()).into_iter().map(|x| vec![x, curve.evaluate(x)]);
            vertices.chain(inner).collect()
        }
        Shape::Surface(_, surface) => {
            let [xs, ys] = [0, 1].map(|k| [surface.axis(k), &between(surface.axis(k))].concat());
            xs.iter()
                .flat_map(|&x| ys.iter().map(move |&y| vec![x, y, surface.evaluate(x, y)]))
                .collect()
        }
    }
}

#[test]
fn a_start_on_the_graph_extends_to_a_solution() {
    for model in samples(24) {
        for formulation in formulations(model.functions[0].inputs().len()) {
            let written = formulate(&model, formulation).unwrap();
            for start in on_graph(&model) {
                let values = written.extend_start(&start);
                assert_eq!(check(&written.model, &values, 1e-9), [], "{formulation} at {start:?}");
            }
        }
    }
}

#[test]
fn a_start_may_lack_the_output_or_the_input() {
    let model = curve_model(Curve::new(vec![0.0, 1.0, 3.0], vec![0.0, 4.0, 2.0]).unwrap());
    let written = formulate(&model, Formulation::Zzi).unwrap();
    assert_eq!(written.extend_start(&[2.0, f64::NAN]), [2.0, 3.0, 0.0, 0.5, 0.5, 1.0]);
    assert!(written.extend_start(&[f64::NAN, 3.0])[2..].iter().all(|value| value.is_nan()));
}

#[test]
fn a_declared_zigzag_names_the_segment_that_holds_the_weight() {
    for model in samples(12) {
        let written = formulate(&model, Formulation::Zzi).unwrap();
        let axes = &written.model.zigzags;
        let declared: Vec<_> = axes.iter().flat_map(|axis| axis.code.clone()).collect();
        assert!(written.parts[0].integers.starts_with(&declared));
        for start in on_graph(&model) {
            let values = written.extend_start(&start);
            for axis in axes {
                let weight =
                    |v: usize| axis.weights[v].iter().map(|w| values[w.index()]).sum::<f64>();
                let fits = |s: usize| {
                    let mut digits = axis.code.iter().enumerate();
                    let at = weight(s) * axis.positions[s] + weight(s + 1) * axis.positions[s + 1];
                    digits.all(|(k, y)| values[y.index()] == zigzag_code(s, k) as f64)
                        && weight(s) + weight(s + 1) == 1.0
                        && start.contains(&at)
                };
                assert!((0..axis.weights.len() - 1).any(fits));
            }
        }
    }
    let grid = surface_model(random_surface(&mut rng(0), [3, 4]));
    assert_eq!(formulate(&grid, Formulation::Zzi).unwrap().model.zigzags.len(), 2);
    assert_eq!(formulate(&grid, Formulation::Zzb).unwrap().model.zigzags.len(), 0);
}

#[test]
fn added_names_avoid_even_the_names_that_were_added_before() {
    let model = curve_model(random_curve(&mut rng(0), 5));
    let mut once = formulate(&model, Formulation::Sos2).unwrap().model;
    once.functions = model.functions;
    let twice = formulate(&once, Formulation::Sos2).unwrap().model;
    let names: Vec<&String> = (twice.variables.iter().map(|variable| &variable.name))
        .chain(twice.rows.iter().map(|row| &row.name))
        .chain(twice.sets.iter().map(|set| &set.name))
        .collect();
    assert_eq!(names.iter().collect::<BTreeSet<_>>().len(), names.len());
}

#[test]
fn a_function_keeps_its_own_formulation_and_the_model_its_places() {
    let mut model = curve_model(random_curve(&mut rng(0), 4));
    model.rows.push(Row::new("own", vec![(model.functions[0].output, 1.0)], 0.0, 1.0));
    for formulation in [Formulation::Native, Formulation::Inc] {
        let mut function = model.functions[0].clone();
        function.formulation = Some(formulation);
        model.functions.push(function);
    }
    let written = formulate(&model, Formulation::Log).unwrap();
    let sizes: Vec<_> = (written.parts.iter())
        .map(|part| {
            (
                part.formulation.name(),
                part.variables.clone(),
                part.integers.len(),
                part.rows.clone(),
            )
        })
        .collect();
    assert_eq!(
        sizes,
        [("log", 2..9, 2, 1..8), ("native", 9..9, 0, 8..8), ("inc", 9..16, 3, 8..16)]
    );
    assert_eq!(written.model.functions, model.functions[1..2]);
    assert_eq!(
        (&written.model.variables[..2], &written.model.rows[..1]),
        (&model.variables[..], &model.rows[..])
    );
}

fn with_rays(lower: f64, upper: f64) -> Model {
    let curve = Curve::with_rays(vec![0.0, 1.0], vec![1.0, 3.0], Some(-1.0), Some(0.5)).unwrap();
    let mut model = curve_model(curve);
    (model.variables[0].lower, model.variables[0].upper) = (lower, upper);
    model
}

#[test]
fn a_ray_is_clipped_to_the_bounds_of_its_input() {
    let clipped = Curve::new(vec![-2.0, 0.0, 1.0, 5.0], vec![3.0, 1.0, 3.0, 5.0]).unwrap();
    for formulation in formulations(1) {
        let rows = |model: &Model| formulate(model, formulation).unwrap().model.rows;
        assert_eq!(rows(&with_rays(-2.0, 5.0)), rows(&curve_model(clipped.clone())));
    }
}

#[test]
fn only_sos2_expresses_an_endless_ray() {
    let model = with_rays(0.0, f64::INFINITY);
    for formulation in formulations(1).filter(|&form| form != Formulation::Sos2) {
        let message = formulate(&model, formulation).unwrap_err().to_string();
        assert!(
            message.contains(formulation.name()) && message.contains("'x' a finite upper bound")
        );
    }
    let written =
        formulate(&with_rays(f64::NEG_INFINITY, f64::INFINITY), Formulation::Sos2).unwrap();
    for (x, z) in [(-100.0, 101.0), (0.5, 2.0), (101.0, 53.0)] {
        let values = written.extend_start(&[x, f64::NAN]);
        assert_eq!((values[1], check(&written.model, &values, 1e-9)), (z, vec![]));
    }
}

#[test]
fn what_cannot_be_written_is_refused_with_the_reason() {
    let grid = surface_model(random_surface(&mut rng(0), [2, 2]));
    let fault = formulate(&grid, Formulation::Inc).unwrap_err();
    assert_eq!(fault, FormulationError::IncrementalGrid { function: "f".to_owned() });
    let steep = curve_model(Curve::new(vec![0.0, 1e-15, 1.0], vec![0.0, 1e9, 0.0]).unwrap());
    assert!(matches!(formulate(&steep, Formulation::Mc), Err(FormulationError::Overflow { .. })));
}

#[test]
#[ignore = "slow unless optimised"]
fn an_enormous_formulation_is_refused_before_it_is_built() {
    let mut model = curve_model(random_curve(&mut rng(0), 10_000));
    model.functions = vec![model.functions[0].clone(); 2_000];
    for formulation in formulations(1) {
        assert!(matches!(formulate(&model, formulation), Err(FormulationError::TooLarge { .. })));
    }
    assert_eq!(formulate(&model, Formulation::Native).unwrap().model, model);
}
