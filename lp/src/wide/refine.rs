//! Solving with a basis to about 30 digits, by iterative refinement (Wilkinson 1963): the residual
//! is computed in wide arithmetic, and the correction by factors in doubles.

use twofloat::TwoFloat;

use super::{WIDE_NOISE, price};
use crate::factor::{Factor, Method, Purpose};
use crate::magnitude::{exponent, power_of_two};
use crate::tolerance::MARKOWITZ_CAREFUL;
use crate::{Lines, SparseVector};

/// The binary orders of the matrix and of a residual as the factors get them. They are so large that
/// the factors' absolute thresholds drop nothing.
const MATRIX_ORDER: i32 = 50;
const RESIDUAL_ORDER: i32 = 120;
const MOST_CORRECTIONS: usize = 12;
/// The error, beside the solution, at which to stop, and the greatest that is still a success.
const CONVERGED: f64 = 1e-31;
const ACCEPTED: f64 = 1e-20;

#[derive(Default)]
pub struct Refiner {
    basis: Lines,
    /// The powers of two on its rows and on its columns.
    scales: [Vec<f64>; 2],
    factor: Factor,
    pub work: u64,
}

fn reciprocal_order(size: f64) -> f64 {
    if size > 0.0 { power_of_two(-exponent(size)) } else { 1.0 }
}

impl Refiner {
    /// Factorises these columns, unless they are singular.
    pub fn factorize(&mut self, columns: &Lines, basis: &[usize]) -> Option<()> {
        self.basis.clear();
        basis.iter().for_each(|&variable| self.basis.push_line(columns.line(variable)));
        let largest = |position: usize| {
            self.basis.line(position).fold(0.0, |most, entry| entry.1.abs().max(most))
        };
        let column_scales: Vec<f64> = (0..basis.len()).map(largest).map(reciprocal_order).collect();
        let mut largest_in_row = vec![0.0_f64; basis.len()];
        for (position, scale) in column_scales.iter().enumerate() {
            for (row, entry) in self.basis.line(position) {
                largest_in_row[row] = largest_in_row[row].max((entry * scale).abs());
            }
        }
        let lifted = |size: f64| reciprocal_order(size) * power_of_two(MATRIX_ORDER);
        let row_scales: Vec<f64> = largest_in_row.into_iter().map(lifted).collect();
        let mut scaled = Lines::default();
        for (position, scale) in column_scales.iter().enumerate() {
            scaled.push_line(
                self.basis
                    .line(position)
                    .map(|(row, entry)| (row, entry * scale * row_scales[row])),
            );
        }
        self.scales = [row_scales, column_scales];
        self.work += 100 * scaled.nonzeros() as u64;
        self.factor.factorize(&scaled, Method::Sparse(MARKOWITZ_CAREFUL)).ok()
    }

    /// The solution of `B x = sides`, or of `x B = sides`, unless the corrections do not converge.
    pub fn solve(&mut self, sides: &[TwoFloat], is_transposed: bool) -> Option<Vec<TwoFloat>> {
        let (given, sought) =
            (&self.scales[usize::from(is_transposed)], &self.scales[usize::from(!is_transposed)]);
        let (mut solution, mut residual) = (vec![TwoFloat::from(0.0); sides.len()], sides.to_vec());
        let (mut vector, mut size, mut error) =
            (SparseVector::new(sides.len()), 0.0_f64, f64::INFINITY);
        for _ in 0..MOST_CORRECTIONS {
            let scaled = || residual.iter().zip(given).map(|(value, scale)| value.hi() * scale);
            let largest = scaled().fold(0.0, |most, value| value.abs().max(most));
            let lift = reciprocal_order(largest) * power_of_two(RESIDUAL_ORDER);
            vector.clear();
            scaled()
                .enumerate()
                .filter(|entry| entry.1 != 0.0)
                .for_each(|(index, value)| vector.push(index, value * lift));
            match is_transposed {
                true => self.factor.solve_transposed(&mut vector),
                false => self.factor.solve(&mut vector, Purpose::Other),
            }
            let correction =
                vector.entries().fold(0.0, |most, entry| (entry.1 / lift).abs().max(most));
            vector
                .entries()
                .for_each(|(index, value)| solution[index] += value / lift * sought[index]);
            size = size.max(correction);
            self.work += 25 * (self.basis.nonzeros() + sides.len()) as u64;
            if std::mem::replace(&mut error, correction) < 2.0 * correction
                || correction <= CONVERGED * size
            {
                break;
            }
            residual.copy_from_slice(sides);
            for position in 0..sides.len() {
                if is_transposed {
                    residual[position] -= price(&self.basis, position, &solution).0;
                } else if solution[position].hi() != 0.0 {
                    self.basis
                        .line(position)
                        .for_each(|(row, entry)| residual[row] -= solution[position] * entry);
                }
            }
        }
        let noise = (0.01 * WIDE_NOISE * size).max(4.0 * error);
        for (value, _) in solution
            .iter_mut()
            .zip(sought)
            .filter(|(value, scale)| value.hi().abs() <= noise * *scale)
        {
            *value = 0.0.into();
        }
        (error <= ACCEPTED * size).then_some(solution)
    }
}
