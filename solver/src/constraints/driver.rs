//! *Drivers*: continuous columns on which the inputs of many functions depend, such as the inputs of a
//! neural network. Halving one cuts off no solution of the LP, but narrows all those functions at once.

use super::{Candidate, Restriction, Subject};
use crate::domain::Domain;
use crate::index::{Col, Per, RowId};
use crate::numerics::interval::Side;
use crate::problem::Problem;

/// A driver shares so many rows with functions' inputs.
const LEAST_ROWS: usize = 8;
/// With more of them, the boxes multiply faster than the functions narrow.
const MOST_DRIVERS: usize = 3;
/// A branch on one gains little at once, and much in the subtree: its score counts so many times.
pub const WEIGHT: f64 = 30.0;
/// It is not halved below this share of its range.
const NARROWEST: f64 = 1e-3;
/// A curve with at most so many points gets further ones, for its region to follow its input's bounds.
const FEW_POINTS: usize = 5;
/// Each is this much nearer the piece's inner end than the one before.
const RATIO: f64 = 0.85;
const POINTS_PER_PIECE: i32 = 18;

/// The drivers, however many they are.
pub fn all(problem: &Problem) -> Vec<Col> {
    if !problem.has_outputs_in_equations() {
        return Vec::new();
    }
    let is_input = |column: Col| {
        let block = problem.block_of[column].map(|id| &problem.blocks[id]);
        block.is_some_and(|block| block.columns().take(block.inputs()).any(|input| input == column))
    };
    let has_input: Per<RowId, bool> =
        problem.sides.ids().map(|row| problem.row(row).any(|term| is_input(term.0))).collect();
    let is_driver = |&column: &Col| {
        let is_plain = problem.block_of[column].is_none()
            && !problem.is_integer[column]
            && problem.structures(column).is_empty();
        let width = problem.upper[column] - problem.lower[column];
        is_plain
            && width.is_finite()
            && width > 0.0
            && problem.column(column).filter(|term| has_input[term.0]).count() >= LEAST_ROWS
    };
    problem.cost.ids().filter(is_driver).collect()
}

/// Finds the drivers to branch on, and gives short curves the points that they need.
pub fn with_drivers(mut problem: Problem) -> Problem {
    problem.drivers = all(&problem);
    if problem.drivers.len() > MOST_DRIVERS {
        problem.drivers.clear();
    }
    for id in problem.blocks.ids().filter(|_| !problem.drivers.is_empty()).collect::<Vec<_>>() {
        let block = &problem.blocks[id];
        let is_short = block.switch.is_none() && (3..=FEW_POINTS).contains(&block.points.count());
        let Some(polyline) = block.polyline().filter(|_| is_short) else { continue };
        let first = block.axis(0)[0];
        let inside = |from: f64, to: f64| {
            let near = |power: i32| RATIO.powi(power) * (to - from);
            let point = move |k: i32| {
                if from == first {
                    to - RATIO.powi(k) * (to - from)
                } else {
                    from + RATIO.powi(POINTS_PER_PIECE + 1 - k) * (to - from)
                }
            };
            let count = if near(POINTS_PER_PIECE) > 1e-3 { POINTS_PER_PIECE } else { 0 };
            (1..=count).map(point)
        };
        let refined = block.through(&polyline.refined(inside)).bending_at(block.axis(0));
        problem.set_block(id, refined);
    }
    problem
}

pub fn branch(domain: &Domain, column: Col, value: f64) -> Option<Candidate> {
    let (bounds, whole) =
        (domain.interval(column), domain.problem.upper[column] - domain.problem.lower[column]);
    let middle = bounds.lower.midpoint(bounds.upper);
    (bounds.width() > NARROWEST * whole).then(|| Candidate {
        subject: Subject::Driver(column),
        children: [Side::Upper, Side::Lower].map(|side| Restriction::Bound {
            column,
            side,
            value: middle,
        }),
        distances: [bounds.width() / whole; 2],
        upward: ((value - bounds.lower) / bounds.width()).clamp(0.0, 1.0),
    })
}
