//! Cuts with a coefficient per point of a block.
//!
//! A row, or a sum of rows, is an equation `sum_j t_j + columns + slacks = b`, where `t_j` is what
//! block `j` contributes. Take a reference `r_j` per block and a period `d`, and let `f` be the
//! fractional part of `(b - sum r_j) / d`. The sawtooth `phi(t) = min(frac(t/d) / f,
//! (1 - frac(t/d)) / (1 - f))` is subadditive, so every real solution satisfies
//! `sum_j phi(t_j - r_j) + (Gomory's terms for the columns) >= 1`. The LP does not, when it mixes
//! far-apart points at which `phi` is small.

mod equation;
mod lattice;
mod sawtooth;
mod tuning;

pub use lattice::{lattice_step, refined};

use breakline_lp::Row;

use crate::index::{Id, Per, RowId};
use crate::parallel;
use crate::relaxation::Relaxation;
use equation::Equation;

/// The most rows that an equation adds up; with more, the cuts cost more than they gain.
const MOST_ROWS: usize = 2;
/// A thread gets at least so many rows.
const LEAST_SHARE: usize = 16;
/// A row whose cut is violated by this much is not added to another.
const STRONG_VIOLATION: f64 = 0.2;

/// Violated cuts with their violations. `step` is the problem's [`lattice_step`].
pub fn separate(
    relaxation: &mut Relaxation<'_>,
    step: Option<f64>,
    round: usize,
    threads: usize,
) -> Vec<(f64, Row)> {
    let problem = relaxation.problem.clone();
    let mut is_mixed = Per::filled(problem.blocks.len(), false);
    for id in relaxation.mixed_blocks() {
        is_mixed[id] = relaxation.weights(id).filter(|weight| weight.1 > 1e-4).count() > 1;
    }
    let has_mixed = |&row: &RowId| {
        problem
            .row(row)
            .any(|(column, _)| problem.block_of[column].is_some_and(|block| is_mixed[block]))
    };
    let rows: Vec<RowId> = problem.sides.ids().filter(has_mixed).collect();
    let shares = rows.chunks(rows.len().div_ceil(threads).max(LEAST_SHARE)).collect();
    let found = parallel::map(shares, threads, |rows| separate_from(rows, relaxation, step, round));
    relaxation.other_work += found.iter().map(|found| found.1).sum::<u64>();
    found.into_iter().flat_map(|found| found.0).collect()
}

/// The cuts from sums that begin with these rows, and the effort.
fn separate_from(
    firsts: &[RowId],
    relaxation: &Relaxation<'_>,
    step: Option<f64>,
    round: usize,
) -> (Vec<(f64, Row)>, u64) {
    let (mut cuts, mut equation, mut tuner) =
        (Vec::new(), Equation::new(&relaxation.problem), tuning::Tuner::new(step, round));
    let mut tried = rustc_hash::FxHashSet::default();
    for &row in firsts {
        if relaxation.stop.is_due() {
            break;
        }
        let mut multipliers = vec![(row, 1.0)];
        loop {
            let mut rows: Vec<RowId> = multipliers.iter().map(|term| term.0).collect();
            rows.sort_unstable();
            let is_usable = equation.load(relaxation, &multipliers);
            let cut = (is_usable && tried.insert(rows))
                .then(|| tuner.best_cut(&equation, relaxation))
                .flatten();
            let is_strong = cut.as_ref().is_some_and(|cut| cut.0 > STRONG_VIOLATION);
            cuts.extend(cut);
            match equation.next_row(relaxation, &multipliers, round + row.index()) {
                Some(next) if multipliers.len() < MOST_ROWS && !is_strong => multipliers.push(next),
                _ => break,
            }
        }
    }
    (cuts, tuner.work)
}
