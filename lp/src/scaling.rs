//! Geometric scaling by powers of two, which changes no digit of the data.

use crate::Lines;
use crate::magnitude::{self, exponent};

const PASSES: usize = 4;
/// A matrix whose entries all lie within this factor of one is left alone.
const WELL_SCALED: f64 = 8.0;
const LARGEST_FACTOR: f64 = (1u64 << 24) as f64;

pub fn factor_for(magnitude: f64) -> f64 {
    if magnitude > 0.0 {
        let wanted = (1.0 / magnitude).clamp(1.0 / LARGEST_FACTOR, LARGEST_FACTOR);
        magnitude::power_of_two(exponent(wanted * std::f64::consts::SQRT_2))
    } else {
        1.0
    }
}

/// Factors for the rows and the columns that bring each column's largest entry near one.
pub fn equilibrate(rows: &Lines, columns: &Lines) -> (Vec<f64>, Vec<f64>) {
    let (mut row_scale, mut column_scale) = (vec![1.0; rows.count()], vec![1.0; columns.count()]);
    let is_tame = |row| {
        rows.line(row).all(|(_, value)| (1.0 / WELL_SCALED..=WELL_SCALED).contains(&value.abs()))
    };
    if (0..rows.count()).all(is_tame) {
        return (row_scale, column_scale);
    }
    let geometric = |(least, most): (f64, f64)| {
        if most > 0.0 { (least.max(most / LARGEST_FACTOR) * most).sqrt() } else { 0.0 }
    };
    for _ in 0..PASSES {
        rescale(rows, &column_scale, &mut row_scale, geometric);
        rescale(columns, &row_scale, &mut column_scale, geometric);
    }
    rescale(rows, &column_scale, &mut row_scale, |(_, most)| most);
    rescale(columns, &row_scale, &mut column_scale, |(_, most)| most);
    (row_scale, column_scale)
}

fn rescale(
    lines: &Lines,
    across: &[f64],
    scale: &mut [f64],
    magnitude: impl Fn((f64, f64)) -> f64,
) {
    for (line, scale) in scale.iter_mut().enumerate() {
        let sizes = lines.line(line).map(|(index, value)| (value * across[index]).abs());
        *scale =
            factor_for(magnitude(sizes.fold((f64::INFINITY, 0.0), |(least, most), size| {
                (size.min(least), size.max(most))
            })));
    }
}
