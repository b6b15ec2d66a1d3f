//! Where proofs start, found without indexing the model.

use breakline_model::{Model, Row, SetKind, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use super::chain::{self, Order};
use super::{exactly, strip, unit};
use crate::detect::index::{is_binary, is_equation, nearly_equal, terms};

#[derive(Clone, Copy)]
pub(in crate::detect) enum Seed {
    /// A row that sums nonnegative columns to a constant, or to a switch.
    Weights(usize, Option<Var>),
    /// A row that sums binaries to one, or to a switch.
    Choice(usize, Option<Var>),
    /// A row that limits the two shares of a first triangle.
    Strip(usize),
    /// A binary that lies between two continuous columns.
    Chain(Var),
    /// A row that sums binaries, or the members of an SOS1 set, to one.
    BigM(usize, Option<usize>),
}

pub(in crate::detect) struct Seeds {
    list: Vec<Seed>,
    /// The rows that order a binary and a continuous column.
    pub(super) orders: Vec<Order>,
}

impl Seeds {
    /// `None` if the model has no seed.
    pub fn collect(model: &Model) -> Option<Seeds> {
        let integers = model.variables.iter().filter(|variable| variable.integer).count();
        if integers == model.variables.len() || (integers == 0 && model.sets.is_empty()) {
            return None;
        }
        let (mut sums, mut choices) = (Vec::new(), Vec::new());
        let (mut orders, mut pairs) = (Vec::new(), Vec::new());
        for (position, row) in model.rows.iter().enumerate() {
            if !is_equation(row) {
                orders.extend(Order::of(row).filter(|order| order.is_mixed(model)));
                pairs.extend(strip::shares_in(row, None).map(|_| position));
            } else if let Some(switch) = sum_of_weights(model, row) {
                sums.push((position, switch));
            } else if let Some(switch) = sum_of_binaries(model, row) {
                choices.push((position, switch));
            }
        }
        let big_m = big_m_seeds(model, &sums, &choices);

        // Weights go first, because the binaries of a convex combination also form a choice. Those
        // that sum to an option of a choice are first tried as a part of it.
        let mut switches: FxHashSet<Var> = sums.iter().filter_map(|sum| sum.1).collect();
        for &(row, switch) in &choices {
            let options = terms(&model.rows[row]).filter(|term| Some(term.0) != switch);
            options.for_each(|term| _ = switches.remove(&term.0));
        }
        sums.retain(|&(row, _)| model.rows[row].terms.len() > 2);
        sums.sort_by_key(|sum| sum.1.is_some());
        let (early, late): (Vec<_>, Vec<_>) =
            sums.into_iter().partition(|sum| sum.1.is_none_or(|switch| switches.contains(&switch)));
        choices.sort_by_key(|choice| choice.1.is_some());
        let (binaries, strips) = chain::starts(model, &orders, &pairs);

        let weights = |(row, switch)| Seed::Weights(row, switch);
        let mut list: Vec<Seed> = early.into_iter().map(weights).collect();
        list.extend(choices.into_iter().map(|(row, switch)| Seed::Choice(row, switch)));
        list.extend(late.into_iter().map(weights));
        list.extend(strips.into_iter().map(Seed::Strip));
        list.extend(binaries.into_iter().map(Seed::Chain));
        list.extend(big_m);
        (!list.is_empty()).then_some(Seeds { list, orders })
    }

    pub fn list(&self) -> &[Seed] {
        &self.list
    }
}

/// An equation that sums columns, and the switch if it sums them to one.
type Sum = (usize, Option<Var>);

/// `Some` if the equation sums weights, with the switch if it has one.
fn sum_of_weights(model: &Model, row: &Row) -> Option<Option<Var>> {
    let (switch, total) = if row.upper == 0.0 {
        let [(switch, a)] = exactly(terms(row).filter(|term| model.variable(term.0).integer))?;
        // Two weights and a switch are a single segment.
        (is_binary(model.variable(switch)) && row.terms.len() > 3).then_some((Some(switch), -a))?
    } else {
        (None, row.upper)
    };
    let mut weights = terms(row).filter(|term| Some(term.0) != switch);
    weights.all(|term| unit(model, term, total).is_some()).then_some(switch)
}

/// `Some` if the equation sums several binaries to one, with the switch if it has one.
fn sum_of_binaries(model: &Model, row: &Row) -> Option<Option<Var>> {
    terms(row).all(|term| is_binary(model.variable(term.0))).then_some(())?;
    let (switch, total) = if row.upper == 0.0 {
        let alone = |sign: f64| exactly(terms(row).filter(|term| sign * term.1 > 0.0));
        let [(switch, a)] = alone(1.0).or_else(|| alone(-1.0))?;
        (Some(switch), -a)
    } else {
        (None, row.upper)
    };
    let options = || terms(row).filter(|term| Some(term.0) != switch);
    (options().count() > 1 && options().all(|term| nearly_equal(term.1, total))).then_some(switch)
}

fn big_m_seeds(model: &Model, sums: &[Sum], choices: &[Sum]) -> Vec<Seed> {
    let sos1 = model.sets.iter().enumerate().filter(|entry| entry.1.kind == SetKind::Sos1);
    let by_first: FxHashMap<Var, usize> =
        sos1.filter_map(|(position, set)| Some((*set.members.first()?, position))).collect();
    let of_set = |&(position, switch): &Sum| {
        let row =
            Some(&model.rows[position]).filter(|_| switch.is_none() && !by_first.is_empty())?;
        let set = *terms(row).find_map(|term| by_first.get(&term.0))?;
        let is_pick = |(var, _)| model.variable(var).upper > 0.0;
        let is_whole = terms(row).count() == model.sets[set].members.len();
        (is_whole && terms(row).all(is_pick)).then_some(Seed::BigM(position, Some(set)))
    };
    let plain = choices.iter().filter(|choice| choice.1.is_none());
    plain.map(|choice| Seed::BigM(choice.0, None)).chain(sums.iter().filter_map(of_set)).collect()
}
