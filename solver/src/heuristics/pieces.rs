//! Local search on the pieces. With its integers fixed, its sets narrowed and every function on one
//! piece, the model is an LP. A function that ends up at a corner of its piece moves on to the
//! neighbouring piece that the duals favour, and the LP is solved again.

use breakline_lp::{Region, Status};

use super::Scene;
use crate::domain::{Narrowing, Restriction};
use crate::numerics::tolerance::{PROGRESS, ZERO};
use crate::problem::{Graph, Spot};
use crate::relaxation::Relaxation;

/// Searches from the LP's solution, and from the incumbent if it is better than `searched_from`.
pub fn search<'a>(
    scene: &mut Scene<'_, 'a>,
    plain: &mut Option<Relaxation<'a>>,
    searched_from: &mut f64,
    budget: u64,
) {
    if let Some(best) = scene.incumbent.best.clone().filter(|best| best.objective < *searched_from)
    {
        search_from(scene, plain, &best.columns, budget);
    }
    search_from(scene, plain, &scene.relaxation.values.clone(), budget);
    *searched_from = scene.incumbent.objective();
}

pub fn search_from<'a>(
    scene: &mut Scene<'_, 'a>,
    plain: &mut Option<Relaxation<'a>>,
    start: &[f64],
    budget: u64,
) {
    if start.iter().any(|value| value.is_nan()) {
        return;
    }
    let relaxation = plain.get_or_insert_with(|| scene.relaxation.plain());
    let work = relaxation.work();
    if fix_discrete(relaxation, start).is_ok() {
        let mut best = descend(relaxation, pieces_at(relaxation, start), work + budget);
        if best.is_none() && budget > 0 {
            best = home_in(relaxation, start, work + budget)
                .and_then(|pieces| descend(relaxation, pieces, work + budget));
        }
        best.inspect(|values| _ = scene.offer(values));
    }
    relaxation.domain.undo(0);
    for (index, graph) in relaxation.problem.graphs.iter().enumerate() {
        relaxation.lp.set_region(index, graph.points.whole());
    }
    scene.relaxation.other_work += relaxation.work() - work;
}

/// Solves the LP with each graph in a region. Nothing is propagated, so the domain is not told.
fn solve_within(relaxation: &mut Relaxation<'_>, regions: &[Region]) -> bool {
    regions.iter().enumerate().for_each(|(graph, &region)| relaxation.lp.set_region(graph, region));
    relaxation.other_work += 4 * regions.len() as u64;
    relaxation.solve(f64::INFINITY, u64::MAX) == Status::Optimal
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
    let widest = relaxation.problem.graphs.iter().map(|graph| graph.axis(0).len()).max()? as u32;
    let (mut pieces, mut radius) = (pieces_at(relaxation, start), (widest / 8).max(1));
    for _ in 0..STEPS {
        let widen = |(graph, piece): (&Graph, &Region)| Region {
            first: piece.first.map(|index| index.saturating_sub(radius)),
            last: [0, 1]
                .map(|axis| (piece.last[axis] + radius).min(graph.points.whole().last[axis])),
            ..graph.points.whole()
        };
        let windows: Vec<Region> =
            relaxation.problem.graphs.iter().zip(&pieces).map(widen).collect();
        if solve_within(relaxation, &windows) {
            pieces = pieces_at(relaxation, &relaxation.values);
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

/// The solution of a fresh LP with everything discrete fixed as it is in `values`: what rounding
/// within the tolerances has broken, this mends if it can be mended.
pub fn polish(relaxation: &Relaxation<'_>, values: &[f64]) -> Option<Vec<f64>> {
    if values.iter().any(|value| value.is_nan()) {
        return None;
    }
    let mut plain = relaxation.plain();
    let pieces = pieces_at(&plain, values);
    let is_solved = fix_discrete(&mut plain, values).is_ok()
        && solve_within(&mut plain, &pieces)
        && (plain.lp.is_precise() || plain.solve_precisely(f64::INFINITY) == Status::Optimal);
    // Whether this is needed depends on the user's units, so its work must not steer the search.
    is_solved.then(|| rounded(&plain))
}

fn rounded(relaxation: &Relaxation<'_>) -> Vec<f64> {
    relaxation
        .values
        .iter()
        .zip(&relaxation.problem.is_integer)
        .map(|(&value, &is_integer)| if is_integer { value.round() + 0.0 } else { value })
        .collect()
}

fn pieces_at(relaxation: &Relaxation<'_>, values: &[f64]) -> Vec<Region> {
    let piece = |graph: &Graph| match graph.points.count() {
        1 => graph.points.whole(),
        _ => graph.piece(graph.locate(graph.points.whole(), values)),
    };
    relaxation.problem.graphs.iter().map(piece).collect()
}

/// Fixes the integers at their nearest values, and each set to its heaviest window.
fn fix_discrete(relaxation: &mut Relaxation<'_>, values: &[f64]) -> Narrowing {
    let (problem, domain) = (&relaxation.problem, &mut relaxation.domain);
    for column in (0..problem.variables).filter(|&column| problem.is_integer[column]) {
        domain.fix(
            column,
            values[column].round().clamp(domain.lower(column), domain.upper(column)),
        )?;
    }
    for (index, set) in problem.sets.iter().enumerate() {
        let first = set.heaviest_window(values);
        domain.restrict(Restriction::Members {
            set: index as u32,
            first: first as u32,
            last: (first + set.reach) as u32,
        })?;
    }
    Ok(())
}

/// Moves each graph that stands on a point to the adjoining piece along which its reduced cost
/// falls fastest. Returns whether any moved.
fn move_on(relaxation: &mut Relaxation<'_>, pieces: &mut [Region]) -> bool {
    let (lp, mut has_moved) = (&relaxation.lp, false);
    let least_gain = ZERO * (1.0 + relaxation.objective().abs());
    for (index, graph) in relaxation.problem.graphs.iter().enumerate() {
        let Some((point, _)) = lp.weights(index).find(|weight| weight.1 > 1.0 - ZERO) else {
            continue;
        };
        let around = graph
            .around(graph.enclosing([point].into_iter()).expect("one point"), graph.points.whole());
        let mut best = (-least_gain, None);
        graph.for_each_edge(around, |a, b| {
            let other = if a == point { b } else { a };
            if (a == point || b == point) && lp.reduced_point_cost(index, other) < best.0 {
                best = (lp.reduced_point_cost(index, other), Some(other));
            }
        });
        if let Some(other) = best.1 {
            pieces[index] = graph.piece(Spot([(point, 0.5), (other, 0.5), (point, 0.0)]));
            has_moved = true;
        }
    }
    relaxation.other_work += 40 * pieces.len() as u64;
    has_moved
}
