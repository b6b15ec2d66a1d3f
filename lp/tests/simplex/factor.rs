//! The factors, judged by the residuals of their solves.

use breakline_lp::factor::{Factor, Method, Purpose};
use breakline_lp::{Lines, SparseVector};
use rand::Rng;

use crate::random::Dice;
use crate::sample::seeds;

type Column = Vec<(usize, f64)>;

fn random_column(dice: &mut Dice, size: usize, density: f64) -> Column {
    (0..size)
        .map(|row| (row, if dice.0.random_bool(density) { dice.number() } else { 0.0 }))
        .filter(|entry| entry.1 != 0.0)
        .collect()
}

fn vector(column: &Column, size: usize) -> SparseVector {
    let mut vector = SparseVector::new(size);
    column.iter().for_each(|&(row, entry)| vector.add(row, entry));
    vector
}

fn dense(vector: &SparseVector, size: usize) -> Vec<f64> {
    let mut values = vec![0.0; size];
    vector.entries().for_each(|(index, value)| values[index] += value);
    values
}

fn lines(columns: &[Column]) -> Lines {
    let mut lines = Lines::default();
    columns.iter().for_each(|column| lines.push_line(column.iter().copied()));
    lines
}

/// Lets a column enter where its pivot is largest.
fn enter(factor: &mut Factor, columns: &mut [Column], entering: Column) {
    let (mut column, mut row) =
        (vector(&entering, columns.len()), SparseVector::new(columns.len()));
    factor.solve(&mut column, Purpose::Pivot);
    if let Some((position, _)) = column.entries().max_by(|a, b| a.1.abs().total_cmp(&b.1.abs())) {
        factor.inverse_row(position, &mut row);
        factor.update(position, &column, &row, None);
        columns[position] = entering;
    }
}

/// `largest` is the largest solution so far: updates inherit the errors of a worse basis before them.
fn assert_solves(
    factor: &mut Factor,
    columns: &[Column],
    side: &Column,
    largest: &mut f64,
    seed: u64,
) {
    let size = columns.len();
    let (mut x, mut y) = (vector(side, size), vector(side, size));
    factor.solve(&mut x, Purpose::Other);
    factor.solve_transposed(&mut y);
    let (x, y) = (dense(&x, size), dense(&y, size));
    let (mut by_row, mut by_column) =
        (dense(&vector(side, size), size), dense(&vector(side, size), size));
    for (position, column) in columns.iter().enumerate() {
        for &(row, entry) in column {
            by_row[row] -= entry * x[position];
            by_column[position] -= entry * y[row];
        }
    }
    *largest = x.iter().chain(&y).fold(*largest, |most, value| value.abs().max(most));
    let worst =
        by_row.iter().chain(&by_column).fold(0.0, |most, residual| residual.abs().max(most));
    assert!(worst < 1e-7 * *largest, "seed {seed}: residual {worst} beside {largest}");
}

#[test]
fn solves_stay_accurate_through_repairs_and_updates() {
    for seed in seeds(120) {
        let mut dice = Dice::new(seed);
        let size = dice.0.random_range(1..150);
        let density = ([1.5, 3.0, 12.0][seed as usize % 3] / size as f64).min(1.0);
        let method = if seed % 5 == 0 { Method::Dense } else { Method::Sparse(0.1) };
        let mut columns: Vec<Column> =
            (0..size).map(|_| random_column(&mut dice, size, density)).collect();
        let mut factor = Factor::default();
        if let Err(repairs) = factor.factorize(&lines(&columns), method) {
            repairs.into_iter().for_each(|(position, row)| columns[position] = vec![(row, 1.0)]);
            assert_eq!(factor.factorize(&lines(&columns), method), Ok(()), "seed {seed}");
        }
        let mut largest = 1.0;
        for _ in 0..30 {
            let entering = random_column(&mut dice, size, density);
            assert_solves(&mut factor, &columns, &entering, &mut largest, seed);
            enter(&mut factor, &mut columns, entering);
        }
    }
}

#[test]
fn a_large_staircase_stays_accurate_through_hundreds_of_updates() {
    const SIZE: usize = 2000;
    for seed in seeds(3) {
        let (mut dice, mut factor, mut largest) = (Dice::new(seed), Factor::default(), 1.0);
        let mut columns: Vec<Column> = (0..SIZE).map(|row| vec![(row, 1.0)]).collect();
        for step in 0..1200 {
            if step % 400 == 0 {
                assert_eq!(factor.factorize(&lines(&columns), Method::Sparse(0.1)), Ok(()));
            }
            // Most steps fall into a few periods, so that updates build on each other.
            let first = dice.0.random_range(0..if step % 4 == 0 { SIZE - 3 } else { 150 });
            let entering: Column = (first..first + 3)
                .map(|row| (row, dice.number()))
                .filter(|entry| entry.1 != 0.0)
                .collect();
            if step % 10 == 0 {
                let side = if step % 50 == 0 {
                    random_column(&mut dice, SIZE, 0.5)
                } else {
                    entering.clone()
                };
                assert_solves(&mut factor, &columns, &side, &mut largest, seed);
            }
            enter(&mut factor, &mut columns, entering);
        }
    }
}
