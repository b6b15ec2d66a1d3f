//! Seeded random programs.

use std::sync::Arc;

use breakline_lp::{Points, Program, Region, Row};
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

const INF: f64 = f64::INFINITY;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Fractional,
    /// Small whole numbers, so that ties are everywhere.
    Degenerate,
}

pub struct Dice(pub ChaCha8Rng, Kind);

impl Dice {
    pub fn new(seed: u64) -> Dice {
        Dice(
            ChaCha8Rng::seed_from_u64(seed),
            if seed.is_multiple_of(2) { Kind::Fractional } else { Kind::Degenerate },
        )
    }

    pub fn number(&mut self) -> f64 {
        match self.1 {
            Kind::Fractional => self.0.random_range(-5.0..5.0),
            Kind::Degenerate => f64::from(self.0.random_range(-2..=2)),
        }
    }

    pub fn bounds(&mut self, around: f64) -> (f64, f64) {
        let (below, above) = (around - self.number().abs(), around + self.number().abs());
        [
            (below, above),
            (below, above),
            (below, above),
            (below, INF),
            (below, INF),
            (-INF, above),
            (around, around),
            (-INF, INF),
        ][self.0.random_range(0..8)]
    }

    fn axis(&mut self, count: usize, least_step: f64) -> Vec<f64> {
        let mut at = self.number();
        (0..count)
            .map(|_| {
                at += least_step + self.number().abs();
                at
            })
            .collect()
    }

    pub fn block(&mut self, program: &mut Program) -> Points {
        let (length, width) =
            (self.0.random_range(1..20), [1, 1, 1, 3, 5][self.0.random_range(0..5)]);
        let (xs, ys) =
            (self.axis(length, if width == 1 { 0.0 } else { 1.0 }), self.axis(width, 1.0));
        let mut coordinates =
            vec![(0..length * width).map(|k| xs[k / width]).collect::<Vec<f64>>()];
        if width > 1 {
            coordinates.push((0..length * width).map(|k| ys[k % width]).collect());
        }
        let curvature = self.number() / 10.0;
        for _ in 0..[1, 1, 1, 2][self.0.random_range(0..4)] {
            coordinates.push(
                (0..length * width)
                    .map(|k| self.number() + curvature * xs[k / width].powi(2))
                    .collect(),
            );
        }
        let named: Vec<_> = coordinates
            .iter()
            .map(|values| (program.add_column(self.number(), 0.0, 0.0), &values[..]))
            .collect();
        Points::new(&named, width)
    }

    pub fn region(&mut self, points: &Points) -> Region {
        let mut region = points.whole();
        for axis in 0..2 {
            let ends = [0, 1].map(|_| self.0.random_range(0..=region.last[axis]));
            (region.first[axis], region.last[axis]) = (ends[0].min(ends[1]), ends[0].max(ends[1]));
        }
        if region.first[1] < region.last[1] && self.0.random_bool(0.3) {
            region.without = points.at(region.first) as u32;
        }
        region
    }

    /// A row that `inside` (the columns' values, and a point per block) usually satisfies.
    pub fn row(
        &mut self,
        program: &Program,
        inside: &(Vec<f64>, Vec<usize>),
        on_points: bool,
    ) -> Row {
        let mut columns: Vec<usize> = (0..program.cost.len()).collect();
        columns.shuffle(&mut self.0);
        columns.truncate(self.0.random_range(1..7));
        let mut row =
            Row::new(columns.into_iter().map(|column| (column, self.number())).collect(), 0.0, 0.0);
        let mut activity: f64 =
            row.terms.iter().map(|&(column, entry)| entry * inside.0[column]).sum();
        for (block, points) in program.blocks.iter().enumerate() {
            if on_points && self.0.random_bool(0.5) {
                let values: Vec<f32> = (0..points.count()).map(|_| self.number() as f32).collect();
                activity += f64::from(values[inside.1[block]]);
                row.point_terms.push((block, values));
            }
        }
        let miss = if self.0.random_bool(0.03) { 10.0 } else { 0.0 };
        (row.lower, row.upper) = self.bounds(activity + miss);
        row
    }

    pub fn program(&mut self, size: usize, blocks: usize) -> (Program, (Vec<f64>, Vec<usize>)) {
        let (mut program, mut inside) = (Program::default(), (Vec::new(), Vec::new()));
        for _ in 0..self.0.random_range(usize::from(blocks == 0)..=size) {
            let value = self.number();
            let (lower, upper) = self.bounds(value);
            program.add_column(self.number(), lower, upper);
            inside.0.push(value);
        }
        for _ in 0..blocks {
            let points = self.block(&mut program);
            let point = self.0.random_range(0..points.count());
            inside
                .0
                .extend((0..points.columns().len()).map(|which| points.coordinate(which)[point]));
            inside.1.push(point);
            program.blocks.push(Arc::new(points));
        }
        for _ in 0..self.0.random_range(size / 2..=size * 3 / 2) {
            let row = self.row(&program, &inside, false);
            program.rows.push(row);
        }
        (program, inside)
    }
}
