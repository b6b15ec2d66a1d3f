//! Proofs that some columns form a [`Structure`], each starting from a row or set that every
//! formulation of its family must have.

mod chain;
mod choice;
mod faces;
mod polytope;
mod weights;

use breakline_model::{Model, Row, SetKind, Var};

use super::index::{Index, is_binary, is_equation, nearly_equal, spans, terms};
use super::storage::Marks;
use super::structure::Structure;
use chain::{Chains, Order};
use faces::{Faces, System};

/// Where a proof starts.
#[derive(Clone, Copy)]
pub(super) enum Seed {
    /// A row that sums nonnegative columns to a constant.
    Weights(usize),
    /// A row that sums binaries to one.
    Choice(usize),
    /// An SOS2 set, whose members may sum to a binary.
    Switched(usize),
    /// A binary that lies between two continuous columns.
    Chain(Var),
}

/// All seeds, found without indexing the model.
pub(super) struct Seeds {
    list: Vec<Seed>,
    /// The rows that order a binary and a continuous column.
    orders: Vec<Order>,
}

impl Seeds {
    /// `None` if the model has no seed.
    pub fn collect(model: &Model) -> Option<Seeds> {
        let sos2 = (0..model.sets.len()).filter(|&set| model.sets[set].kind == SetKind::Sos2);
        let integers = model.variables.iter().filter(|variable| variable.integer).count();
        if integers == model.variables.len() || (integers == 0 && model.sets.is_empty()) {
            return None;
        }
        let (mut list, mut choices, mut orders) = (Vec::new(), Vec::new(), Vec::new());
        for (position, row) in model.rows.iter().enumerate() {
            if !is_equation(row) {
                orders.extend(Order::of(row).filter(|order| order.is_mixed(model)));
            } else if row.terms.len() > 2
                && terms(row).all(|term| unit(model, term, row.upper).is_some())
            {
                list.push(Seed::Weights(position));
            } else if is_choice(model, row) {
                choices.push(Seed::Choice(position));
            }
        }
        // Weights go first, because the binaries of a convex combination also form a choice.
        list.extend(choices);
        list.extend(sos2.map(Seed::Switched));
        list.extend(chain::inner_binaries(model, &orders).map(Seed::Chain));
        (!list.is_empty()).then_some(Seeds { list, orders })
    }

    pub fn list(&self) -> &[Seed] {
        &self.list
    }
}

pub(super) struct Prover<'a> {
    pub index: Index<'a>,
    /// Scratch space by row and by column.
    pub rows: Marks,
    columns: Marks,
    chains: Chains,
    /// The latest enumeration: a model's functions tend to share their selecting rows.
    enumerated: Option<(System, Option<Faces>)>,
}

impl<'a> Prover<'a> {
    pub fn new(index: Index<'a>, seeds: &Seeds) -> Prover<'a> {
        Prover {
            rows: Marks::new(index.model.rows.len()),
            columns: Marks::new(index.model.variables.len()),
            chains: Chains::new(&index, &seeds.orders),
            enumerated: None,
            index,
        }
    }

    pub fn prove(&mut self, seed: Seed) -> Option<Structure> {
        self.rows.clear();
        self.columns.clear();
        match seed {
            Seed::Weights(row) => self.prove_weights(row),
            Seed::Choice(row) => self.prove_choice(row),
            Seed::Switched(set) => self.prove_switched(set),
            Seed::Chain(binary) => self.prove_chain(binary),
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

/// Whether the row says that exactly one of several binaries is set.
fn is_choice(model: &Model, row: &Row) -> bool {
    let is_option = |(var, a)| is_binary(model.variable(var)) && nearly_equal(a, row.upper);
    is_equation(row) && terms(row).all(is_option) && terms(row).count() > 1
}

/// The items, if there are just `N`.
fn exactly<T: Copy, const N: usize>(mut items: impl Iterator<Item = T>) -> Option<[T; N]> {
    let mut array = [items.next()?; N];
    for slot in &mut array[1..] {
        *slot = items.next()?;
    }
    items.next().is_none().then_some(array)
}
