//! Binaries of which one is set, each with continuous columns of its own that lie in a simplex times
//! the binary: multiple choice and the disaggregated convex combination. A binary may also switch
//! weights with selectors of their own, and the binaries may sum to a switch.

use breakline_model::Var;

use super::polytope::Polytope;
use super::{Prover, unit};
use crate::detect::index::{is_equation, is_homogeneous, terms};
use crate::detect::structure::{Kind, Piece, Structure};

impl Prover<'_> {
    pub(super) fn prove_choice(&mut self, row: usize, switch: Option<Var>) -> Option<Structure> {
        let mut structure = Structure { switch, ..Structure::new(Kind::MultipleChoice) };
        let (mut options, mut with_columns) = (0, 0);
        for (binary, _) in terms(self.index.row(row)).filter(|term| Some(term.0) != switch) {
            self.index.attempt(binary).then_some(())?;
            options += 1;
            structure.columns.push(binary);
            if let Some(hull) = self.hull_of(binary) {
                structure.kind = Kind::Hull;
                self.add_polytope(binary, hull, &mut structure)?;
            } else if self.add_selected(binary, &mut structure).is_some()
                || self.add_weights(binary, &mut structure).is_some()
            {
                structure.kind = Kind::Disaggregated;
            } else if let Some(polytope) = self.polytope_of(binary) {
                self.add_polytope(binary, polytope, &mut structure)?;
            } else {
                let vertex = structure.vertices.push([(binary, 1.0)]);
                structure.pieces.push(Piece::new([vertex])?);
                continue;
            }
            with_columns += 1;
        }
        structure.rows.push(row);
        // Mostly bare binaries are an ordinary choice, which is better left to the search.
        (with_columns >= 2 && 4 * with_columns >= options).then_some(structure)
    }

    /// Weights that sum to `binary` and have selectors of their own. Changes nothing but the
    /// attempts unless it succeeds.
    fn add_selected(&mut self, binary: Var, structure: &mut Structure) -> Option<()> {
        let has_selectors = |row: usize| {
            let weights = terms(self.index.row(row)).filter(|term| term.0 != binary);
            let mut others = weights.take(2).flat_map(|term| self.index.entries(term.0));
            others.any(|other| other.0 != row && self.index.census(other.0).integer > 0)
        };
        let (row, _) = self.own_rows(binary).find(|&(row, coefficient)| {
            let data = self.index.row(row);
            is_equation(data)
                && has_selectors(row)
                && self.weights_in(row, binary, -coefficient).is_some()
        })?;
        // That proof has its own use for the marks.
        std::mem::swap(&mut self.columns, &mut self.spare_columns);
        self.rows.clear();
        self.columns.clear();
        let inner = self.prove_weights(row, Some(binary));
        std::mem::swap(&mut self.columns, &mut self.spare_columns);
        let is_unowned = |var: &Var| self.columns.get(var.index()).is_none();
        let inner = inner.filter(|inner| {
            inner.code_when_off.is_empty() && inner.columns.iter().all(is_unowned)
        })?;

        let first = structure.vertices.len();
        for vertex in inner.vertices.iter() {
            structure.vertices.push([(binary, 1.0)].into_iter().chain(vertex.iter().copied()));
        }
        while structure.codes.len() < structure.pieces.len() {
            structure.codes.push([]);
        }
        inner.codes.iter().for_each(|code| _ = structure.codes.push(code.iter().copied()));
        let shifted = |piece: &Piece| Piece::new(piece.corners().iter().map(|&v| first + v));
        structure.pieces.extend(inner.pieces.iter().filter_map(shifted));
        inner.columns.iter().for_each(|&var| self.own(var, structure));
        structure.rows.extend(inner.rows);
        structure.sets.extend(inner.sets);
        Some(())
    }

    /// The rows with zero sides in which `binary` is the only integer, with its coefficient.
    pub(super) fn own_rows(&self, binary: Var) -> impl Iterator<Item = (usize, f64)> {
        self.index.entries(binary).iter().copied().filter(|&(row, _)| {
            let census = self.index.census(row);
            census.integer == 1 && census.continuous > 0 && is_homogeneous(self.index.row(row))
        })
    }

    /// Whether a column can still become some binary's own.
    pub(super) fn is_unowned(&self, var: Var) -> bool {
        self.index.is_available(var) && self.columns.get(var.index()).is_none()
    }

    pub(super) fn own(&mut self, var: Var, structure: &mut Structure) {
        self.columns.set(var.index(), structure.columns.len());
        structure.columns.push(var);
    }

    /// Weights that sum to `binary`: up to three, or any number that make up one SOS2 set. Changes
    /// nothing unless it succeeds.
    fn add_weights(&mut self, binary: Var, structure: &mut Structure) -> Option<()> {
        let (row, set, weights) = self.own_rows(binary).find_map(|(row, coefficient)| {
            let weights = self.weights_in(row, binary, -coefficient)?;
            let set = self.index.set(weights[0].0);
            let size = set.map(|set| self.index.model.sets[set].members.len());
            let fits = size.map_or(weights.len() <= 3, |size| size == weights.len());
            let together = weights.iter().all(|weight| self.index.set(weight.0) == set);
            (fits && together).then_some((row, set, weights))
        })?;
        let (first_column, first_vertex) = (structure.columns.len(), structure.vertices.len());
        for &weight in &weights {
            self.own(weight.0, structure);
            structure.vertices.push([(binary, 1.0), weight]);
        }
        match set.filter(|_| weights.len() > 2) {
            None => structure.pieces.extend(Piece::new(first_vertex..structure.vertices.len())),
            Some(set) => {
                let vertex =
                    |var: &Var| Some(self.columns.get(var.index())? - first_column + first_vertex);
                let pairs = self.index.model.sets[set].members.windows(2);
                structure
                    .pieces
                    .extend(pairs.filter_map(|pair| Piece::new(pair.iter().filter_map(vertex))));
            }
        }
        structure.rows.push(row);
        structure.sets.extend(set);
        Some(())
    }

    /// The row's continuous columns, each with the value at which it alone equals `total`.
    fn weights_in(&self, row: usize, binary: Var, total: f64) -> Option<Vec<(Var, f64)>> {
        let row = Some(self.index.row(row)).filter(|row| is_equation(row))?;
        let weight = |term: (Var, f64)| {
            let usable = self.is_unowned(term.0) && self.index.variable(term.0).upper > 0.0;
            Some((term.0, unit(self.index.model, term, total).filter(|_| usable)?))
        };
        terms(row).filter(|term| term.0 != binary).map(weight).collect()
    }

    fn add_polytope(
        &mut self,
        binary: Var,
        polytope: Polytope,
        structure: &mut Structure,
    ) -> Option<()> {
        let first = structure.vertices.len();
        for corner in &polytope.corners {
            let own = polytope.columns.iter().copied().zip(corner.iter().copied());
            structure.vertices.push([(binary, 1.0)].into_iter().chain(own));
        }
        structure.pieces.push(Piece::new(first..structure.vertices.len())?);
        structure.rows.extend(polytope.rows);
        for var in polytope.columns {
            self.index.attempt(var);
            self.own(var, structure);
        }
        Some(())
    }
}
