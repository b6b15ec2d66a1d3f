//! Local search on the pieces. With its integers fixed, its sets narrowed and every function on one
//! piece, the model is an LP. A function that ends up at a corner of its piece moves on to the
//! neighbouring piece that the duals favour, and the LP is solved again.

use breakline_lp::Region;

use super::Environment;
use super::polish::{fix_discrete, pieces_at, rounded, solve_within};
use crate::numerics::tolerance::{INTEGRALITY, PROGRESS, ZERO};
use crate::problem::{Block, Spot, Switch};
use crate::relaxation::Relaxation;

/// Searches from the LP's solution, and from the incumbent if it is better than `searched_from`.
pub fn search<'a>(
    environment: &mut Environment<'_, 'a>,
    plain: &mut Option<Relaxation<'a>>,
    searched_from: &mut f64,
    budget: u64,
) {
    if let Some(best) =
        environment.incumbent.best.clone().filter(|best| best.objective < *searched_from)
    {
        search_from(environment, plain, &best.columns, budget);
    }
    let mut start = environment.relaxation.values().to_vec();
    search_from(environment, plain, &start, budget);
    if environment.incumbent.best.is_none() && switch_on(environment.relaxation, &mut start) {
        search_from(environment, plain, &start, budget);
    }
    *searched_from = environment.incumbent.objective();
}

/// Turns on every curve that the LP has a little on. Returns whether there was any.
fn switch_on(relaxation: &Relaxation<'_>, values: &mut [f64]) -> bool {
    let mut has_changed = false;
    for Switch { binary, off_value } in
        relaxation.problem.blocks.iter().filter_map(|block| block.switch)
    {
        let step = values[binary] - off_value;
        if (INTEGRALITY..0.5).contains(&step.abs()) {
            (values[binary], has_changed) = (off_value + step.signum(), true);
        }
    }
    has_changed
}

pub fn search_from<'a>(
    environment: &mut Environment<'_, 'a>,
    plain: &mut Option<Relaxation<'a>>,
    start: &[f64],
    budget: u64,
) {
    if start.iter().any(|value| value.is_nan()) {
        return;
    }
    let relaxation = plain.get_or_insert_with(|| environment.relaxation.plain());
    let work = relaxation.work();
    descend_from(relaxation, start, budget).inspect(|values| _ = environment.offer(values));
    relaxation.domain.undo(0);
    for (index, block) in relaxation.problem.blocks.iter().enumerate() {
        relaxation.lp.set_region(index, block.points.whole());
    }
    environment.relaxation.other_work += relaxation.work() - work;
}

/// The best solution that is found from a start, in a relaxation that is left narrowed to it.
pub fn descend_from(
    relaxation: &mut Relaxation<'_>,
    start: &[f64],
    budget: u64,
) -> Option<Vec<f64>> {
    let work_limit = relaxation.work() + budget;
    fix_discrete(relaxation, start).ok()?;
    descend(relaxation, pieces_at(relaxation, start), work_limit).or_else(|| {
        let pieces = (budget > 0).then(|| home_in(relaxation, start, work_limit))??;
        descend(relaxation, pieces, work_limit)
    })
}

/// The best solution on these pieces and on those that the moves lead to.
fn descend(
    relaxation: &mut Relaxation<'_>,
    mut pieces: Vec<Region>,
    work_limit: u64,
) -> Option<Vec<f64>> {
    const PATIENCE: u32 = 2;
    let (mut best, mut failures) = (None::<(f64, Vec<f64>)>, 0);
    while failures < PATIENCE && solve_within(relaxation, &pieces) {
        let objective = relaxation.objective();
        if best.as_ref().is_none_or(|best| objective < best.0 - PROGRESS * objective.abs()) {
            (best, failures) = (Some((objective, rounded(relaxation))), 0);
        } else {
            failures += 1;
        }
        if relaxation.work() > work_limit || !move_on(relaxation, &mut pieces) {
            break;
        }
    }
    best.map(|best| best.1)
}

/// Pieces that the rows may allow, for a start whose own they do not, as when functions stand in
/// equations: the LP is solved in ever narrower windows around its last solution.
fn home_in(relaxation: &mut Relaxation<'_>, start: &[f64], work_limit: u64) -> Option<Vec<Region>> {
    const STEPS: usize = 16;
    let widest = relaxation.problem.blocks.iter().map(|block| block.axis(0).len()).max()? as u32;
    let (mut pieces, mut radius) = (pieces_at(relaxation, start), (widest / 8).max(1));
    for _ in 0..STEPS {
        let widen = |(block, piece): (&Block, &Region)| Region {
            first: piece.first.map(|index| index.saturating_sub(radius)),
            last: [0, 1]
                .map(|axis| (piece.last[axis] + radius).min(block.points.whole().last[axis])),
            ..block.points.whole()
        };
        let windows: Vec<Region> =
            relaxation.problem.blocks.iter().zip(&pieces).map(widen).collect();
        if solve_within(relaxation, &windows) {
            pieces = pieces_at(relaxation, relaxation.values());
            if radius == 1 && solve_within(relaxation, &pieces) {
                return Some(pieces);
            }
            radius = (radius / 2).max(1);
        } else if radius < widest {
            radius = 2 * radius + 1;
        } else {
            return None;
        }
        if relaxation.work() > work_limit {
            break;
        }
    }
    None
}

/// Moves each block that stands on a point to the adjoining piece along which its reduced cost
/// falls fastest. Returns whether any moved.
fn move_on(relaxation: &mut Relaxation<'_>, pieces: &mut [Region]) -> bool {
    let mut has_moved = false;
    let least_gain = ZERO * (1.0 + relaxation.objective().abs());
    for ((id, block), piece) in relaxation.problem.blocks.entries().zip(pieces.iter_mut()) {
        let Some((point, _)) = relaxation.weights(id).find(|weight| weight.1 > 1.0 - ZERO) else {
            continue;
        };
        let around = block
            .around(block.enclosing([point].into_iter()).expect("one point"), block.points.whole());
        let mut best = (-least_gain, None);
        block.for_each_edge(around, |a, b| {
            let other = if a == point { b } else { a };
            if (a == point || b == point) && relaxation.reduced_point_cost(id, other) < best.0 {
                best = (relaxation.reduced_point_cost(id, other), Some(other));
            }
        });
        if let Some(other) = best.1 {
            *piece = block.piece(Spot::between(point, other, 0.5));
            has_moved = true;
        }
    }
    relaxation.other_work += 40 * pieces.len() as u64;
    has_moved
}
