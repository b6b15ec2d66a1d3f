//! Lifted flow covers (Gu, Nemhauser and Savelsbergh 1999).
//!
//! An *arc* is a continuous column that a binary switches off. Each arc enters the knapsack as its
//! capacity times its binary, less what it leaves unused. Once the cover is known, an arc that the
//! cover takes to be closed may enter as its flow instead, if that is more violated.

use super::cover;
use super::knapsack::{Knapsack, Term};
use super::round::Round;
use super::sum::Sum;
use crate::numerics::interval::Side;
use crate::numerics::tolerance::ZERO;

struct Arc {
    /// The binary, measured from the value that closes the arc, weighted by the capacity.
    switch: Term,
    unused: Term,
    flow: Term,
}

impl Arc {
    fn new(round: &Round<'_>, variable: usize, coefficient: f64) -> Option<Arc> {
        let state = &round.variables[variable];
        let link = state.links[Side::Upper as usize].as_ref()?;
        let (binary, closed) = (&round.variables[link.switch], Side::Lower.times(link.slope));
        let when_closed = link.offset + link.slope * binary.bounds.end(closed);
        let lower = state.bounds.lower;
        if !binary.is_binary() || !(0.0..=ZERO).contains(&(when_closed - lower)) {
            return None;
        }
        Some(Arc {
            switch: Term::from_bound(round, link.switch, coefficient * link.slope, closed),
            unused: Term::from_link(round, link, coefficient),
            flow: Term::from_bound(round, variable, coefficient, Side::Lower),
        })
    }
}

/// Builds a lifted flow cover of one side of an equation, if it has arcs and a cover.
pub(super) fn lift(
    round: &Round<'_>,
    equation: &Sum,
    side: Side,
    knapsack: &mut Knapsack,
    rest: &mut Sum,
) -> Option<()> {
    let arcs = load(round, equation, side, knapsack, rest)?;
    let excess = cover::choose(knapsack)?;
    let is_closed = |arc: &Arc, term: &Term| arc.switch.weight == term.weight;
    for (arc, term) in arcs.iter().zip(&mut knapsack.integers) {
        let as_flow = arc.flow.weight * arc.flow.value;
        if is_closed(arc, term)
            && term.weight < 0.0
            && as_flow > term.weight.max(-excess) * term.value
        {
            term.weight = 0.0;
            knapsack.continuous.push(arc.flow);
        }
    }
    let closed: Vec<bool> =
        arcs.iter().zip(&knapsack.integers).map(|(a, t)| is_closed(a, t)).collect();
    cover::lift_mixed(knapsack, excess)?;
    for ((arc, term), closed) in arcs.iter().zip(&mut knapsack.integers).zip(closed) {
        if arc.unused.weight >= 0.0 {
            continue;
        }
        let gain = term.weight * term.value + arc.unused.weight * arc.unused.value;
        if closed && (gain < 0.0 || term.weight == 0.0) {
            term.weight = 0.0;
        } else {
            knapsack.continuous.push(arc.unused);
        }
    }
    Some(())
}

/// Returns the arcs, whose binaries are the knapsack's first integers. What they leave unused is
/// not in the knapsack yet.
fn load(
    round: &Round<'_>,
    equation: &Sum,
    side: Side,
    knapsack: &mut Knapsack,
    rest: &mut Sum,
) -> Option<Vec<Arc>> {
    knapsack.clear();
    rest.clear();
    let mut arcs = Vec::new();
    for (variable, coefficient) in equation.terms() {
        let coefficient = side.sign() * coefficient;
        let Some(arc) = Arc::new(round, variable, coefficient) else {
            knapsack.add_variable(round, variable, coefficient, rest)?;
            continue;
        };
        // The side suits either form of the arc, though they differ by a rounding error.
        rest.add_to_upper(
            arc.flow.side_shift().max(arc.unused.side_shift() + arc.switch.side_shift()),
        );
        knapsack.integers.push(arc.switch);
        arcs.push(arc);
    }
    if arcs.is_empty() {
        return None;
    }
    rest.add_to_upper(equation.safe_limit(round, side));
    knapsack.finish(round, rest)?;
    Some(arcs)
}
