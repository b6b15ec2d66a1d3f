//! Proofs that some columns form a [`Structure`], each starting from a row or set that every
//! formulation of its family must have.

mod big_m;
mod chain;
mod choice;
mod copies;
mod envelope;
mod faces;
mod hull;
mod polytope;
mod region;
mod seeds;
mod strip;
mod weights;

use breakline_model::{Model, Var};

use super::index::{Index, spans};
use super::storage::Marks;
use super::structure::Structure;
use chain::Chains;
use faces::{Faces, System};
use seeds::Seed;
pub(super) use seeds::Seeds;

pub(super) struct Prover<'a> {
    pub index: Index<'a>,
    /// Scratch space by row and by column.
    pub rows: Marks,
    columns: Marks,
    /// Holds the marks of the columns during a proof within a proof.
    spare_columns: Marks,
    chains: Chains,
    /// The latest enumeration: a model's functions tend to share their selecting rows.
    enumerated: Option<(System, Option<Faces>)>,
    is_stopped: &'a dyn Fn() -> bool,
}

impl<'a> Prover<'a> {
    pub fn new(index: Index<'a>, seeds: &Seeds, is_stopped: &'a dyn Fn() -> bool) -> Prover<'a> {
        Prover {
            rows: Marks::new(index.model.rows.len()),
            columns: Marks::new(index.model.variables.len()),
            spare_columns: Marks::new(index.model.variables.len()),
            is_stopped,
            chains: Chains::new(&index, &seeds.orders),
            enumerated: None,
            index,
        }
    }

    pub fn prove(&mut self, seed: Seed) -> Option<Structure> {
        self.rows.clear();
        self.columns.clear();
        match seed {
            Seed::Weights(_, Some(switch)) | Seed::Choice(_, Some(switch))
                if !self.index.can_switch(switch) =>
            {
                None
            }
            Seed::Weights(row, switch) => self.prove_weights(row, switch),
            Seed::Choice(row, switch) => self.prove_choice(row, switch),
            Seed::Strip(row) => self.prove_strip(row),
            Seed::Chain(binary) => self.prove_chain(binary),
            Seed::BigM(row, set) => self.prove_big_m(row, set),
        }
    }
}

/// The value at which a term alone makes up `total`, if its column can serve as a weight: it is
/// continuous, starts at zero, and either reaches that value or is fixed.
fn unit(model: &Model, (var, coefficient): (Var, f64), total: f64) -> Option<f64> {
    let (variable, unit) = (model.variable(var), total / coefficient);
    let is_weight = !variable.integer && variable.lower == 0.0 && unit > 0.0;
    (is_weight && (variable.upper == 0.0 || spans(variable, unit))).then_some(unit)
}

/// The items, if there are just `N`.
fn exactly<T: Copy, const N: usize>(mut items: impl Iterator<Item = T>) -> Option<[T; N]> {
    let mut array = [items.next()?; N];
    for slot in &mut array[1..] {
        *slot = items.next()?;
    }
    items.next().is_none().then_some(array)
}
