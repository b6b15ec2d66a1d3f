//! Time per nonzero of writing each formulation, and of finding the function in it again.

use breakline_formulations::{detect, formulate};
use breakline_model::{Curve, Formulation, Function, Model, Surface, Triangulation, Var, Variable};
use criterion::{BenchmarkId, Criterion, Throughput};

fn axis(segments: usize) -> Vec<f64> {
    (0..=segments).map(|k| k as f64).collect()
}

fn waves(count: usize) -> Vec<f64> {
    (0..count).map(|k| (k as f64).sin()).collect()
}

/// One function over free variables, by the name of its size.
fn models() -> impl Iterator<Item = (String, Model)> {
    let [x, y, z] = [0, 1, 2].map(Var::new);
    let curves = [1_000, 10_000].map(|segments| {
        let curve = Curve::new(axis(segments), waves(segments + 1)).unwrap();
        (segments.to_string(), Function::curve("f", x, z, curve))
    });
    let grids = [32, 100].map(|cells| {
        let values = waves((cells + 1) * (cells + 1));
        let surface = Surface::new([axis(cells), axis(cells)], values, Triangulation::Random(0));
        (format!("{cells}x{cells}"), Function::surface("f", [x, y], z, surface.unwrap()))
    });
    curves.into_iter().chain(grids).map(|(size, function)| {
        let variables = ["x", "y", "z"].map(Variable::free).to_vec();
        (size, Model { variables, functions: vec![function], ..Model::default() })
    })
}

fn write_and_detect(criterion: &mut Criterion) {
    for &formulation in Formulation::ALL.iter().filter(|&&form| form != Formulation::Native) {
        let mut group = criterion.benchmark_group(formulation.name());
        for (size, model) in models() {
            // There is no incremental formulation of a grid.
            let Ok(written) = formulate(&model, formulation) else { continue };
            let nonzeros: usize = written.model.rows.iter().map(|row| row.terms.len()).sum();
            group.throughput(Throughput::Elements(nonzeros as u64));
            group.bench_function(BenchmarkId::new("formulate", &size), |bencher| {
                bencher.iter(|| formulate(&model, formulation))
            });
            group.bench_function(BenchmarkId::new("detect", &size), |bencher| {
                bencher.iter(|| detect(&written.model).expect("the function is found"))
            });
        }
    }
}

fn main() {
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    write_and_detect(&mut criterion);
    criterion.final_summary();
}
