//! Factorisation, solves and the ratio test, on seeded data.

use std::hint::black_box;
use std::sync::Arc;

use breakline_lp::factor::{Factor, Method, Purpose};
use breakline_lp::{Limits, Lines, Points, Program, Row, Simplex, SparseVector};
use criterion::{BatchSize, Criterion};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// A strong diagonal with a few nearby entries per column, half of the columns being slacks.
fn basis(size: usize) -> Lines {
    let (mut random, mut columns) = (ChaCha8Rng::seed_from_u64(1), Lines::default());
    for column in 0..size {
        columns.push(column, 1.0);
        if random.random_bool(0.5) {
            for start in [1, 8, 15] {
                let row = (column + start + random.random_range(0..7)) % size;
                columns.push(row, random.random_range(-0.3..0.3));
            }
        }
        columns.finish_line();
    }
    columns
}

fn factors(criterion: &mut Criterion) {
    let sparse = Method::Sparse(0.1);
    for (name, size, method) in [
        ("dense 40", 40, Method::Dense),
        ("dense 200", 200, Method::Dense),
        ("sparse 200", 200, sparse),
        ("sparse 10000", 10_000, sparse),
    ] {
        let (columns, mut factor, mut vector) =
            (basis(size), Factor::default(), SparseVector::new(size));
        factor.factorize(&columns, method).expect("a regular basis");
        criterion.bench_function(&format!("factorise/{name}"), |bench| {
            bench.iter(|| factor.factorize(black_box(&columns), method))
        });
        let mut positions = (0..size).cycle();
        criterion.bench_function(&format!("solve/{name}"), |bench| {
            bench.iter(|| {
                vector.clear();
                vector.add(positions.next().unwrap_or(0), 1.0);
                factor.solve(&mut vector, Purpose::Pivot);
            });
        });
        criterion.bench_function(&format!("transposed solve/{name}"), |bench| {
            bench.iter(|| factor.inverse_row(positions.next().unwrap_or(0), &mut vector))
        });
    }
}

/// One row over 1,000 items, which one long step solves. An item is a boxed column, or a convex
/// curve with `outputs` values per point: one makes it walk its hull, and two make it scan.
fn one_row(outputs: usize) -> Program {
    let (mut random, mut program) = (ChaCha8Rng::seed_from_u64(2), Program::default());
    let mut row = Row::new(Vec::new(), 300.0, 300.0);
    let xs: Vec<f64> = (0..=32).map(|point| f64::from(point) / 32.0).collect();
    for _ in 0..1000 {
        let input = program.add_column(random.random_range(1.0..2.0), 0.0, 1.0);
        row.terms.push((input, random.random_range(0.5..1.5)));
        let zs: Vec<f64> = xs.iter().map(|x| x * x).collect();
        let mut coordinates = vec![(input, &xs[..])];
        coordinates.extend((0..outputs).map(|_| (program.add_column(0.1, 0.0, 0.0), &zs[..])));
        if outputs > 0 {
            program.blocks.push(Arc::new(Points::new(&coordinates, 1)));
        }
    }
    program.rows.push(row);
    program
}

fn ratio_test(criterion: &mut Criterion) {
    for (outputs, name) in ["columns", "hull walk", "scan"].into_iter().enumerate() {
        let mut ready = Simplex::new(&one_row(outputs));
        ready.solve(Limits { pivots: 0, ..Limits::NONE });
        criterion.bench_function(&format!("ratio test/{name}"), |bench| {
            bench.iter_batched_ref(
                || ready.clone(),
                |simplex| simplex.solve(Limits::NONE),
                BatchSize::LargeInput,
            );
        });
    }
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    factors(&mut criterion);
    ratio_test(&mut criterion);
    criterion.final_summary();
}
