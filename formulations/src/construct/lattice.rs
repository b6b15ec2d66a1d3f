//! Exact linear algebra on integer vectors. Overflow and excessive work are errors, never wrong
//! answers.

use super::ConstructionError;

pub(super) type Vector = Vec<i128>;
pub(super) type Exact<T> = Result<T, ConstructionError>;

/// The multiplications left to spend on one encoding.
pub(super) struct Budget(usize);

impl Budget {
    /// A few seconds' worth.
    pub fn new() -> Budget {
        Budget(200_000_000)
    }

    pub fn spend(&mut self, work: usize) -> Exact<()> {
        self.0 = self.0.checked_sub(work).ok_or(ConstructionError::TooLarge)?;
        Ok(())
    }

    /// Clears `row[column]` with `pivot`, keeping the sign of `row` if `pivot[column]` is positive.
    pub fn eliminate(&mut self, row: &mut [i128], pivot: &[i128], column: usize) -> Exact<()> {
        let factor = row[column];
        if factor == 0 {
            return Ok(());
        }
        self.spend(row.len())?;
        for (entry, &other) in row.iter_mut().zip(pivot) {
            let products = entry.checked_mul(pivot[column]).zip(other.checked_mul(factor));
            let difference = products.and_then(|(a, b)| a.checked_sub(b));
            *entry = difference.filter(|&d| d != i128::MIN).ok_or(ConstructionError::TooLarge)?;
        }
        reduce(row);
        Ok(())
    }

    /// A basis of the vectors of length `width` that are orthogonal to every row.
    pub fn kernel(&mut self, rows: &[&Vector], width: usize) -> Exact<Vec<Vector>> {
        // Each entry of the transpose carries a unit vector that records the eliminations.
        let count = rows.len();
        self.spend(width.saturating_mul(count + width))?;
        let mut basis: Vec<Vector> = (0..width)
            .map(|k| {
                let unit = (0..width).map(|l| i128::from(k == l));
                rows.iter().map(|row| row[k]).chain(unit).collect()
            })
            .collect();
        for column in 0..count {
            if let Some(position) = basis.iter().position(|vector| vector[column] != 0) {
                let pivot = basis.remove(position);
                for vector in &mut basis {
                    self.eliminate(vector, &pivot, column)?;
                }
            }
        }
        Ok(basis.into_iter().map(|vector| direction(vector[count..].to_vec())).collect())
    }
}

/// The shortest integer multiple of `vector` whose first nonzero entry is positive.
pub(super) fn direction(mut vector: Vector) -> Vector {
    reduce(&mut vector);
    if vector.iter().find(|&&entry| entry != 0).is_some_and(|&first| first < 0) {
        vector.iter_mut().for_each(|entry| *entry = -*entry);
    }
    vector
}

fn reduce(vector: &mut [i128]) {
    let mut divisor = 0;
    for entry in vector.iter() {
        let mut rest = entry.abs();
        while rest != 0 {
            (divisor, rest) = (rest, divisor % rest);
        }
        if divisor == 1 {
            return;
        }
    }
    if divisor > 1 {
        vector.iter_mut().for_each(|entry| *entry /= divisor);
    }
}
