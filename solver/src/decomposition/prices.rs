//! The next prices of the links, by a proximal bundle method (Kiwiel 1990).
//!
//! Each solution that a window has had limits its optimum at any prices from above. An LP finds the
//! prices at which those limits add up to most, less a charge for moving from the best ones so far.
//! The charge is a parabola through a few points, so each move is a block.

use std::sync::Arc;

use breakline_lp::{Limits, Points, Program, Row, Simplex, Status};

use super::links::{Link, Parts};
use crate::index::Id;
use crate::numerics::tolerance::ZERO;
use crate::stop::Stop;

/// The moves at which the parabola is sampled, in steps.
const MOVES: [f64; 13] =
    [-1.0, -0.5, -0.25, -0.12, -0.05, -0.02, 0.0, 0.02, 0.05, 0.12, 0.25, 0.5, 1.0];

pub struct PriceStep {
    pub prices: Vec<f64>,
    /// The most that the bound can be there.
    pub promise: f64,
}

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The best step from `centre`, and the effort. A link that is broken by all its reach changes its
/// worth by `radius`.
pub fn step(
    parts: &Parts,
    solutions: &[Vec<Vec<f64>>],
    centre: &[f64],
    radius: f64,
    stop: &Stop,
) -> (Option<PriceStep>, u64) {
    // Per link, a move and its charge. The objective is in radii too.
    let (mut program, mut base) = (Program::default(), 0.0);
    let units: Vec<f64> = parts
        .links
        .iter()
        .map(|link| if link.reach > ZERO { 1.0 / link.reach } else { 0.0 })
        .collect();
    for ((link, &unit), &price) in parts.links.iter().zip(&units).zip(centre) {
        let [least, most] = link
            .limits
            .map(|limit| if unit > 0.0 { (limit - price) / (unit * radius) } else { 0.0 });
        let mut moves = MOVES.map(|step| step.clamp(least, most)).to_vec();
        moves.dedup();
        let charges: Vec<f64> = moves.iter().map(|step| 0.5 * step * step).collect();
        let columns = [-link.side * unit, 1.0].map(|cost| program.add_column(cost, 0.0, 0.0));
        program
            .blocks
            .push(Arc::new(Points::new(&[(columns[0], &moves), (columns[1], &charges)], 1)));
        base += price * link.side;
    }
    for (window, solutions) in parts.windows.iter().zip(solutions).filter(|pair| !pair.1.is_empty())
    {
        let costs = window.costs(centre);
        let least =
            solutions.iter().map(|values| dot(&costs, values)).fold(f64::INFINITY, f64::min);
        let most = window
            .terms
            .iter()
            .map(|term| {
                units[term.0]
                    * term.2.abs()
                    * solutions.iter().fold(0.0, |most, values| values[term.1].abs().max(most))
            })
            .sum::<f64>();
        let optimum = program.add_column(-1.0, -most - 1.0, most + 1.0);
        base += least;
        for values in solutions {
            let mut terms = vec![(optimum, 1.0)];
            for same in window.terms.chunk_by(|a, b| a.0 == b.0) {
                let link = same[0].0;
                let entry = units[link]
                    * same.iter().map(|term| term.2 * values[term.1.index()]).sum::<f64>();
                if entry.abs() > ZERO {
                    terms.push((2 * link, entry));
                }
            }
            program.rows.push(Row::new(
                terms,
                f64::NEG_INFINITY,
                (dot(&costs, values) - least) / radius,
            ));
        }
    }
    let mut lp = Simplex::new(&program);
    let status = lp.solve(Limits { should_stop: &|| stop.is_due(), ..Limits::NONE });
    let step = (status == Status::Optimal).then(|| {
        let mut moves = Vec::new();
        lp.write_values(&mut moves);
        let price = |(index, link): (usize, &Link)| {
            let change = moves[2 * index] * units[index] * radius;
            (centre[index] + change).clamp(link.limits[0], link.limits[1])
        };
        let charge: f64 = (0..parts.links.len()).map(|index| moves[2 * index + 1]).sum();
        PriceStep {
            prices: parts.links.iter().enumerate().map(price).collect(),
            promise: base - radius * (lp.objective() - charge),
        }
    });
    (step, lp.work() + 50 * program.rows.iter().map(|row| row.terms.len() as u64).sum::<u64>())
}
