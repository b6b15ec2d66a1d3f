//! How fast each format is read: functions in JSON, and one sparse MIP in all three formats.

use std::hint::black_box;

use breakline_formats::{Format, ReadOptions, parse_model, write_model_to};
use breakline_model::{Curve, Function, Model, Row, Var, Variable};
use criterion::{Criterion, Throughput};
use rand::seq::index::sample;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

fn functions(count: usize, points: usize, rng: &mut ChaCha8Rng) -> Model {
    let mut model = Model::default();
    for k in 0..count {
        let input = model.add_variable(Variable::free(format!("x{k}")));
        let output = model.add_variable(Variable::free(format!("z{k}")));
        let breakpoints = (0..points).map(|point| point as f64 + rng.random::<f64>()).collect();
        let values = (0..points).map(|_| rng.random_range(0.0..1e3)).collect();
        let curve = Curve::new(breakpoints, values).expect("the breakpoints increase");
        model.functions.push(Function::curve(format!("f{k}"), input, output, curve));
    }
    model
}

fn sparse(columns: usize, row_length: usize, rng: &mut ChaCha8Rng) -> Model {
    let mut model = Model::default();
    for k in 0..columns {
        let var = model.add_variable(Variable::integer(format!("flow_{k}"), 0.0, 10.0));
        model.objective.terms.push((var, rng.random()));
    }
    for k in 0..columns / 2 {
        let chosen = sample(rng, columns, row_length).into_iter();
        let terms = chosen.map(|column| (Var::new(column), rng.random_range(-9.0..9.0))).collect();
        model.rows.push(Row::new(format!("balance_{k}"), terms, f64::NEG_INFINITY, 100.0));
    }
    model
}

fn main() {
    let rng = &mut ChaCha8Rng::seed_from_u64(0);
    let mip = sparse(20_000, 10, rng);
    let mut criterion = Criterion::default().configure_from_args();
    let mut group = criterion.benchmark_group("parse");
    for (name, model, format) in [
        ("100 functions of 5 points", &functions(100, 5, rng), Format::Json),
        ("100 functions of 1000 points", &functions(100, 1000, rng), Format::Json),
        ("sparse MIP", &mip, Format::Json),
        ("sparse MIP", &mip, Format::Mps),
        ("sparse MIP", &mip, Format::Lp),
    ] {
        let mut bytes = Vec::new();
        write_model_to(model, format, &mut bytes, name).expect("the format holds the model");
        let options = ReadOptions::default();
        group.throughput(Throughput::Bytes(bytes.len() as u64));
        group.bench_function(format!("{format}, {name}"), |bencher| {
            bencher.iter(|| parse_model(black_box(&bytes), name, Some(format), &options).unwrap());
        });
    }
    group.finish();
    criterion.final_summary();
}
