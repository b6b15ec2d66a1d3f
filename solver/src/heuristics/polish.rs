//! The LP that is left when a solution's choices are fixed: its integers, sets and pieces.

use breakline_lp::{Region, Status};

use crate::constraints::{Restriction, restrict};
use crate::domain::Narrowing;
use crate::relaxation::Relaxation;

/// That LP, solved in doubles.
pub fn on_pieces<'a>(relaxation: &Relaxation<'a>, values: &[f64]) -> Option<Relaxation<'a>> {
    if values.iter().any(|value| value.is_nan()) {
        return None;
    }
    let mut plain = relaxation.plain();
    let pieces = pieces_at(&plain, values);
    (fix_discrete(&mut plain, values).is_ok() && solve_within(&mut plain, &pieces)).then_some(plain)
}

/// Its solution in wide arithmetic: what rounding within the tolerances has broken, this mends if it
/// can be mended.
pub fn precisely(solved: &mut Relaxation<'_>) -> Option<Vec<f64>> {
    let is_solved =
        solved.lp.is_precise() || solved.solve_precisely(f64::INFINITY) == Status::Optimal;
    is_solved.then(|| rounded(solved))
}

pub fn polish(relaxation: &Relaxation<'_>, values: &[f64]) -> Option<Vec<f64>> {
    precisely(&mut on_pieces(relaxation, values)?)
}

/// Solves the LP with each block in a region. Nothing is propagated, so the domain is not told.
pub fn solve_within(relaxation: &mut Relaxation<'_>, regions: &[Region]) -> bool {
    regions.iter().enumerate().for_each(|(block, &region)| relaxation.lp.set_region(block, region));
    relaxation.other_work += 4 * regions.len() as u64;
    relaxation.solve(f64::INFINITY, u64::MAX) == Status::Optimal
}

pub fn rounded(relaxation: &Relaxation<'_>) -> Vec<f64> {
    let values = relaxation.values().iter().zip(&*relaxation.problem.is_integer);
    values
        .map(|(&value, &is_integer)| if is_integer { value.round() + 0.0 } else { value })
        .collect()
}

pub fn pieces_at(relaxation: &Relaxation<'_>, values: &[f64]) -> Vec<Region> {
    let blocks = relaxation.problem.blocks.iter();
    blocks.map(|block| block.piece(block.locate(block.points.whole(), values))).collect()
}

/// Fixes the integers at their nearest values, and each set to its heaviest window.
pub fn fix_discrete(relaxation: &mut Relaxation<'_>, values: &[f64]) -> Narrowing {
    let (problem, domain) = (&relaxation.problem, &mut relaxation.domain);
    for column in problem.all_integers() {
        domain.fix(column, domain.interval(column).nearest(values[column].round()))?;
    }
    for (id, set) in problem.sets.entries() {
        let first = set.heaviest_window(values) as u32;
        restrict(domain, Restriction::Members { set: id, first, last: first + set.reach as u32 })?;
    }
    Ok(())
}
