//! Hashes that tie saved data to what they are about.

use breakline_model::{Diagonal, Model, SetKind, Shape, Var, widen};
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::{Xxh3, xxh3_128};

use crate::index::Id;
use crate::problem::Problem;

#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
pub struct Fingerprint([u8; 16]);

#[derive(Default)]
struct Hasher(Xxh3);

impl Hasher {
    fn index(&mut self, index: usize) {
        self.0.update(&(index as u64).to_le_bytes());
    }

    fn indices(&mut self, indices: impl ExactSizeIterator<Item = usize>) {
        self.index(indices.len());
        indices.for_each(|index| self.index(index));
    }

    /// The two zeros are one number.
    fn numbers(&mut self, numbers: &[f64]) {
        self.index(numbers.len());
        numbers.iter().for_each(|number| self.0.update(&(number + 0.0).to_le_bytes()));
    }

    /// Neither their order nor zeros matter, since file formats do not keep them.
    fn terms(&mut self, terms: impl Iterator<Item = (usize, f64)>) {
        let hash = |(index, entry): (usize, f64)| {
            xxh3_128(&((index as u128) << 64 | u128::from(entry.to_bits())).to_le_bytes())
        };
        let sum = terms.filter(|term| term.1 != 0.0).map(hash).fold(0, u128::wrapping_add);
        self.0.update(&sum.to_le_bytes());
    }

    fn finish(self) -> Fingerprint {
        Fingerprint(self.0.digest128().to_le_bytes())
    }
}

impl Fingerprint {
    pub fn of_bytes(bytes: &[u8]) -> Fingerprint {
        Fingerprint(xxh3_128(bytes).to_le_bytes())
    }

    /// Of all that decides which values are solutions and what they cost: not of names, and not of
    /// formulations. Checkpoints of every release hold it, so it must never change.
    pub fn of_model(model: &Model) -> Fingerprint {
        let mut hasher = Hasher::default();
        let term = |&(var, entry): &(Var, f64)| (var.index(), entry);
        let Model { variables, rows, sets, functions, objective, .. } = model;
        hasher.indices([variables.len(), rows.len(), sets.len(), functions.len()].into_iter());
        for variable in variables {
            hasher.numbers(&[variable.lower, variable.upper].map(widen));
            hasher.index(usize::from(variable.integer) + 2 * usize::from(variable.semicontinuous));
        }
        for row in rows {
            hasher.terms(row.terms.iter().map(term));
            hasher.numbers(&[row.lower, row.upper].map(widen));
            let conditions = row.condition.iter();
            hasher
                .indices(conditions.map(|when| 2 * when.binary.index() + usize::from(when.value)));
        }
        for set in sets {
            hasher.index(usize::from(set.kind == SetKind::Sos2));
            hasher.indices(set.members.iter().map(|member| member.index()));
        }
        for function in functions {
            hasher.indices(function.inputs().iter().map(|input| input.index()));
            hasher.indices(function.when.iter().map(|when| when.index()));
            hasher.index(function.output.index());
            hasher.shape(&function.shape);
        }
        hasher.terms(objective.terms.iter().map(term));
        hasher.numbers(&[objective.sense.sign(), objective.constant]);
        hasher.finish()
    }

    /// Of a problem whose objective is in this unit, with the numbering that nodes refer to.
    pub fn of_problem(problem: &Problem, unit: f64) -> Fingerprint {
        let mut hasher = Hasher::default();
        hasher.numbers(&[unit, problem.offset]);
        [&problem.cost, &problem.lower, &problem.upper].iter().for_each(|per| hasher.numbers(per));
        hasher.indices(problem.is_integer.iter().map(|&is_integer| usize::from(is_integer)));
        let Problem { variables, sides, blocks, sets, axes, .. } = problem;
        hasher.indices([*variables, sides.len(), blocks.len(), sets.len(), axes.len()].into_iter());
        for (row, sides) in sides.entries() {
            hasher.terms(problem.row(row).map(|(column, entry)| (column.index(), entry)));
            hasher.numbers(sides);
        }
        for block in blocks.iter() {
            hasher.indices(block.columns().map(Id::index));
            (0..block.columns().len()).for_each(|k| hasher.numbers(block.points.coordinate(k)));
            let last = block.points.whole().last;
            for i in 0..last[0] {
                hasher.index(usize::from(block.has_gap_after(i as usize)));
                let corners = (0..last[1]).filter_map(|j| block.parted_corners([i, j]));
                corners.for_each(|corners| hasher.index(corners[0].index()));
            }
        }
        for set in sets.iter() {
            hasher.index(set.reach);
            hasher.indices(set.members.iter().map(|member| member.index()));
        }
        for axis in axes.iter() {
            let lists = std::iter::once(&axis.code).chain(&axis.weights);
            lists.for_each(|list| hasher.indices(list.iter().map(|var| var.index())));
        }
        hasher.finish()
    }
}

impl Hasher {
    fn shape(&mut self, shape: &Shape) {
        match shape {
            Shape::Curve(_, curve) => {
                self.numbers(curve.breakpoints());
                self.numbers(curve.values());
                self.numbers(curve.slope_before().as_slice());
                self.numbers(curve.slope_after().as_slice());
            }
            Shape::Surface(_, surface) => {
                self.numbers(surface.axis(0));
                self.numbers(surface.axis(1));
                self.numbers(surface.values());
                let diagonals = surface.diagonals().iter();
                self.indices(diagonals.map(|&diagonal| usize::from(diagonal == Diagonal::Falling)));
            }
        }
    }
}
