//! Further points on long pieces. A cut is linear along a piece, so it can follow the sawtooth only
//! from point to point.

use crate::numerics::lattice::common_step_within;
use crate::numerics::tolerance::SAME;
use crate::problem::{Block, Problem};

/// The pieces of a block are made no longer than its domain divided by this.
const PIECES: f64 = 40.0;
/// The same for the finest lattice that is worth following.
const MOST_LATTICE_PIECES: f64 = 80.0;

fn span(block: &Block) -> f64 {
    block.points.range(0).1 - block.points.range(0).0
}

/// The step of a coarse lattice that holds the sides of the inputs' rows, if there is one. With
/// references and periods on it, the sawtooth has its peaks there too.
pub fn lattice_step(problem: &Problem) -> Option<f64> {
    let entries = problem
        .blocks
        .iter()
        .flat_map(|block| block.columns().take(block.inputs()))
        .flat_map(|column| problem.column(column));
    let sides = entries
        .flat_map(|(row, entry)| problem.sides[row].map(|side| side / entry))
        .filter(|side| side.is_finite());
    let longest = problem.blocks.iter().map(span).fold(0.0, f64::max);
    common_step_within(sides, SAME).filter(|step| longest <= MOST_LATTICE_PIECES * step)
}

/// The problem with more points on its curves: those of the lattice, or else evenly spread ones.
pub fn refined(problem: &Problem, step: Option<f64>) -> Problem {
    let refine = |block: &Block| {
        let longest = span(block) / PIECES;
        let polyline = block.polyline()?.refined(|from, to| {
            let count = ((to - from) / longest).ceil();
            let (origin, stride) = step
                .map_or((from, (to - from) / count), |step| ((from / step).floor() * step, step));
            let margin = 1e-3 * stride;
            (1..)
                .map(move |k| origin + f64::from(k) * stride)
                .skip_while(move |&x| x < from + margin)
                .take_while(move |&x| x < to - margin)
        });
        Some(block.through(&polyline))
    };
    let mut refined = problem.clone();
    for (id, block) in problem.blocks.entries() {
        refine(block).into_iter().for_each(|block| refined.set_block(id, block));
    }
    refined
}
