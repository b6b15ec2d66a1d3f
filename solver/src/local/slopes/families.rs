//! The rows that depend on the same pins, such as the limits on one product's qualities, and what it costs to break them.

use rustc_hash::FxHashMap;

use super::pins::Pins;
use super::smooth::Smooth;
use crate::index::{Col, Per, RowId};
use crate::problem::Problem;

/// What breaking a row by the reach of a usual term costs, in usual terms of the objective: for a balance
/// of outputs, for another row with outputs, and for a row without. Steep charges keep the steps short, so a balance is soft.
const CHARGES: [f64; 3] = [6.0, 30.0, 1e3];
/// A row also costs so many times its dual in the LP.
const DUALS: f64 = 5.0;
/// A wider range says nothing of a term's size.
const WIDEST: f64 = 1e3;

pub struct Family {
    pub pins: Vec<usize>,
    /// Whether it balances the outputs of several bundles, which must then change together.
    pub is_blend: bool,
}

pub struct Families {
    pub all: Vec<Family>,
    pub of_row: Per<RowId, usize>,
    /// Per row, the charge for a unit by which it is broken, and whether it is soft.
    pub charges: Per<RowId, (f64, bool)>,
    /// The reach of a usual term of the objective.
    pub worth: f64,
}

impl Families {
    pub fn new(smooth: &Smooth, pins: &Pins, duals: &Per<RowId, f64>) -> Families {
        let (problem, mut numbers) = (&*smooth.problem, FxHashMap::default());
        let worth =
            mean_reach(problem, problem.cost.entries().map(|(column, &cost)| (column, cost)));
        let (mut all, mut of_row, mut charges) = (Vec::new(), Per::default(), Per::default());
        for row in problem.sides.ids() {
            let number = *numbers.entry(pins.of_row(row, smooth)).or_insert_with_key(|own| {
                all.push(Family { pins: own.clone(), is_blend: false });
                all.len() - 1
            });
            let has_outputs = problem.row(row).any(|term| smooth.is_output(term.0));
            let has_sign = |sign: f64| problem.row(row).any(|term| sign * term.1 > 0.0);
            let is_soft = has_outputs && has_sign(1.0) && has_sign(-1.0);
            let charge = CHARGES[usize::from(!is_soft) + usize::from(!has_outputs)];
            let charge = charge * worth / mean_reach(problem, problem.row(row));
            charges.push((charge + DUALS * duals[row].abs(), is_soft));
            of_row.push(number);
            let Family { pins: own, is_blend } = &mut all[number];
            *is_blend |=
                is_soft && own.iter().any(|&pin| pins.all[pin].bundle != pins.all[own[0]].bundle);
        }
        Families { all, of_row, charges, worth }
    }
}

/// The mean of how much each term can change.
fn mean_reach(problem: &Problem, terms: impl Iterator<Item = (Col, f64)>) -> f64 {
    let range = |column: Col| (problem.upper[column] - problem.lower[column]).min(WIDEST);
    let reaches =
        terms.map(|(column, entry)| entry.abs() * range(column)).filter(|&reach| reach > 0.0);
    let (sum, count) = reaches.fold((0.0, 0.0), |(sum, count), reach| (sum + reach, count + 1.0));
    if count > 0.0 { sum / count } else { 1.0 }
}
