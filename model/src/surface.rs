//! Piecewise-linear functions of two variables on a triangulated grid.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::ModelError;
use crate::error::{require_all_finite, require_breakpoints, require_count};

/// The edge that cuts cell (i, j) into two triangles.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Diagonal {
    /// `/`: from corner (i, j) to (i + 1, j + 1).
    Rising,
    /// `\`: from corner (i + 1, j) to (i, j + 1).
    Falling,
}

/// A rule that gives every cell of a grid its diagonal.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Triangulation {
    /// Every diagonal rises.
    #[default]
    K1,
    /// Diagonals alternate like a chessboard; that of cell (0, 0) rises.
    UnionJack,
    /// The diagonal that is higher at the cell's centre.
    Upper,
    /// The diagonal that is lower at the cell's centre.
    Lower,
    /// A fair coin per cell, from this seed.
    Random(u64),
    /// The diagonal nearer to these true values at the cell centres, listed like the cells.
    BestFit(Vec<f64>),
    /// One diagonal per cell, the second axis running fastest.
    Explicit(Vec<Diagonal>),
}

/// The graph of a continuous function of two variables, linear on each triangle of a grid.
#[derive(Clone, Debug, PartialEq)]
pub struct Surface {
    axes: [Vec<f64>; 2],
    values: Vec<f64>,
    diagonals: Vec<Diagonal>,
}

impl Surface {
    /// A surface over two increasing axes. In `values` the second axis runs fastest.
    pub fn new(
        axes: [Vec<f64>; 2],
        values: Vec<f64>,
        triangulation: Triangulation,
    ) -> Result<Surface, ModelError> {
        require_breakpoints(&axes[0], 2, false)?;
        require_breakpoints(&axes[1], 2, false)?;
        require_count("values", values.len(), axes[0].len().saturating_mul(axes[1].len()))?;
        require_all_finite(&values, "value")?;
        let mut surface = Surface { axes, values, diagonals: Vec::new() };
        surface.diagonals = surface.triangulate(triangulation)?;
        Ok(surface)
    }

    fn triangulate(&self, rule: Triangulation) -> Result<Vec<Diagonal>, ModelError> {
        let [rows, columns] = self.cells();
        let rising_where = |rises: &mut dyn FnMut(usize, usize) -> bool| {
            let cells = (0..rows).flat_map(|i| (0..columns).map(move |j| (i, j)));
            cells
                .map(|(i, j)| if rises(i, j) { Diagonal::Rising } else { Diagonal::Falling })
                .collect()
        };
        let rising_centre = |i, j| (self.value(i, j) + self.value(i + 1, j + 1)) / 2.0;
        let falling_centre = |i, j| (self.value(i + 1, j) + self.value(i, j + 1)) / 2.0;
        Ok(match rule {
            Triangulation::K1 => rising_where(&mut |_, _| true),
            Triangulation::UnionJack => rising_where(&mut |i, j| (i + j) % 2 == 0),
            Triangulation::Upper => {
                rising_where(&mut |i, j| rising_centre(i, j) >= falling_centre(i, j))
            }
            Triangulation::Lower => {
                rising_where(&mut |i, j| rising_centre(i, j) <= falling_centre(i, j))
            }
            Triangulation::Random(seed) => {
                let mut rng = ChaCha8Rng::seed_from_u64(seed);
                rising_where(&mut |_, _| rng.random())
            }
            Triangulation::BestFit(centres) => {
                require_count("centre values", centres.len(), rows * columns)?;
                require_all_finite(&centres, "centre value")?;
                rising_where(&mut |i, j| {
                    let truth = centres[i * columns + j];
                    (rising_centre(i, j) - truth).abs() <= (falling_centre(i, j) - truth).abs()
                })
            }
            Triangulation::Explicit(diagonals) => {
                require_count("diagonals", diagonals.len(), rows * columns)?;
                diagonals
            }
        })
    }

    /// The same surface with its inputs and its values multiplied by powers of two.
    pub fn stretched(&self, along: [f64; 2], up: f64) -> Surface {
        let times = |numbers: &[f64], factor: f64| numbers.iter().map(|n| n * factor).collect();
        Surface {
            axes: [0, 1].map(|axis| times(&self.axes[axis], along[axis])),
            values: times(&self.values, up),
            diagonals: self.diagonals.clone(),
        }
    }

    /// The breakpoints of the first (0) or second (1) input.
    pub fn axis(&self, axis: usize) -> &[f64] {
        &self.axes[axis]
    }

    /// The number of cells along each axis.
    pub fn cells(&self) -> [usize; 2] {
        [self.axes[0].len() - 1, self.axes[1].len() - 1]
    }

    /// All values, the second axis running fastest.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The value at grid point (i, j).
    pub fn value(&self, i: usize, j: usize) -> f64 {
        self.values[i * self.axes[1].len() + j]
    }

    /// All diagonals, the second axis running fastest.
    pub fn diagonals(&self) -> &[Diagonal] {
        &self.diagonals
    }

    /// The diagonal of cell (i, j).
    pub fn diagonal(&self, i: usize, j: usize) -> Diagonal {
        self.diagonals[i * self.cells()[1] + j]
    }

    /// The corners of the triangle that holds (x, y), each with its weight. A point outside the
    /// grid counts as the nearest one inside.
    pub fn locate(&self, x: f64, y: f64) -> [([usize; 2], f64); 3] {
        let along = |axis: &[f64], at: f64| {
            let cell = axis.partition_point(|&point| point <= at).clamp(1, axis.len() - 1) - 1;
            (cell, ((at - axis[cell]) / (axis[cell + 1] - axis[cell])).clamp(0.0, 1.0))
        };
        let ((i, s), (j, t)) = (along(&self.axes[0], x), along(&self.axes[1], y));
        match self.diagonal(i, j) {
            Diagonal::Rising if s >= t => {
                [([i, j], 1.0 - s), ([i + 1, j], s - t), ([i + 1, j + 1], t)]
            }
            Diagonal::Rising => [([i, j], 1.0 - t), ([i, j + 1], t - s), ([i + 1, j + 1], s)],
            Diagonal::Falling if s + t <= 1.0 => {
                [([i, j], 1.0 - (s + t)), ([i + 1, j], s), ([i, j + 1], t)]
            }
            Diagonal::Falling => {
                [([i + 1, j + 1], s + t - 1.0), ([i + 1, j], 1.0 - t), ([i, j + 1], 1.0 - s)]
            }
        }
    }

    /// The value at (x, y); outside the grid, that of the nearest point inside.
    pub fn evaluate(&self, x: f64, y: f64) -> f64 {
        self.locate(x, y).iter().map(|&([i, j], weight)| weight * self.value(i, j)).sum()
    }
}
