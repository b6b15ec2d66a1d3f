//! Cuts along chains of balance rows: the (l, S) inequalities of lot sizing (Barany, Van Roy and Wolsey
//! 1984), lifted to a curve's cost and switch.
//!
//! Rows are summed backwards along the stocks that they share, so that `sum x_t <= d + out`, where the
//! `x` are curves' inputs above their least values and `out` is what flows out. With `d_t` the side
//! when `x_t` joined, `sum max(0, x_t - d_t) <= out`: the sum up to the earliest positive term shows it.
//! Each term is replaced by a plane below it, in the curve's input, cost and switch.

use breakline_lp::Row;

use crate::index::{BlockId, Col, Id, RowId};
use crate::numerics::tolerance::{CUT_VIOLATION, FEASIBILITY, SAME, ZERO};
use crate::problem::{Block, Problem};
use crate::relaxation::Relaxation;

const LONGEST_CHAIN: usize = 24;
const LONGEST_ROW: usize = 12;
const MOST_POINTS: usize = 200;

/// `terms + constant`, with its value in the LP's solution.
#[derive(Clone, Default)]
struct Plane {
    terms: Vec<(Col, f64)>,
    constant: f64,
    value: f64,
}

fn curve_of(problem: &Problem, column: Col) -> Option<BlockId> {
    let is_input = |block: &Block| {
        block.is_curve() && block.column(0) == column && block.points.count() <= MOST_POINTS
    };
    problem.block_of[column].filter(|&id| is_input(&problem.blocks[id]))
}

/// The other equation of a stock, with the stock's coefficient there.
fn other_row(problem: &Problem, stock: Col, row: RowId) -> Option<(RowId, f64)> {
    let is_plain = problem.block_of[stock].is_none()
        && !problem.is_integer[stock]
        && problem.column(stock).len() <= 3;
    let is_balance = |&(other, _): &(RowId, f64)| {
        other != row && problem.is_equation(other) && problem.row(other).len() <= LONGEST_ROW
    };
    is_plain.then(|| problem.column(stock).find(is_balance))?
}

/// The equations with a stock and the input of a curve with a cost, each with the sign that makes that an inflow.
pub fn ends(problem: &Problem) -> Vec<(RowId, f64)> {
    let end = |row: RowId| {
        (problem.is_equation(row) && problem.row(row).len() <= LONGEST_ROW).then_some(())?;
        problem.row(row).find_map(|(column, _)| other_row(problem, column, row))?;
        let has_cost =
            |id: BlockId| problem.blocks[id].outputs().any(|output| problem.cost[output] != 0.0);
        let (_, entry) =
            problem.row(row).find(|term| curve_of(problem, term.0).is_some_and(has_cost))?;
        Some((row, entry.signum()))
    };
    problem.sides.ids().filter_map(end).collect()
}

/// Adds the most violated cut of the chain that ends at a row. Returns the effort.
pub fn separate(
    relaxation: &Relaxation<'_>,
    (mut row, mut factor): (RowId, f64),
    cuts: &mut Vec<(f64, Row)>,
) -> u64 {
    let (problem, domain, values) = (&relaxation.problem, &relaxation.domain, relaxation.values());
    let (mut sum, mut best) = (Plane::default(), (0, 0.0, CUT_VIOLATION));
    let (mut side, mut cancelled, mut work) = (0.0, None, 0);
    'chain: for _ in 0..LONGEST_CHAIN {
        let (mut inputs, mut next, mut stock_side) = (Vec::new(), None, 0.0);
        side += factor * problem.sides[row][0];
        for (column, entry) in problem.row(row).filter(|term| Some(term.0) != cancelled) {
            let (entry, least) = (factor * entry, domain.at_root(column).lower);
            if !least.is_finite() {
                break 'chain;
            }
            side -= entry * least;
            if entry < 0.0 {
                sum.add(&Plane {
                    terms: vec![(column, entry)],
                    constant: -entry * least,
                    value: entry * (values[column] - least),
                });
            } else if let Some(id) = curve_of(problem, column) {
                inputs.push((id, entry, least));
            } else if let Some((other, there)) =
                other_row(problem, column, row).filter(|_| next.is_none())
            {
                (next, stock_side) = (Some((column, other, -entry / there)), entry * least);
            }
        }
        for (id, entry, least) in inputs.into_iter().filter(|_| side >= 0.0) {
            let kink = least + (side + SAME * side.abs()) / entry;
            if relaxation.weights(id).any(|(point, _)| problem.blocks[id].axis(0)[point] > kink) {
                work += 30 * problem.blocks[id].points.count() as u64;
                plane_below(problem, &problem.blocks[id], kink, values)
                    .inspect(|plane| sum.add(&plane.times(entry)));
            }
        }
        if sum.value > best.2 {
            best = (sum.terms.len(), sum.constant, sum.value);
        }
        work += 100;
        let Some((stock, other, multiple)) = next else { break };
        (cancelled, row, factor, side) = (Some(stock), other, multiple, side + stock_side);
    }
    if best.0 > 0 {
        sum.terms.truncate(best.0);
        sum.terms.sort_by_key(|term| term.0);
        let merged = sum
            .terms
            .chunk_by(|a, b| a.0 == b.0)
            .map(|same| (same[0].0.index(), same.iter().map(|term| term.1).sum()));
        let terms: Vec<(usize, f64)> = merged.filter(|term| term.1 != 0.0).collect();
        let norm = terms.iter().map(|term| term.1 * term.1).sum::<f64>().sqrt();
        cuts.push((
            best.2 / norm,
            Row::new(terms, f64::NEG_INFINITY, SAME * best.1.abs() + ZERO - best.1),
        ));
    }
    work
}

impl Plane {
    fn add(&mut self, other: &Plane) {
        self.terms.extend(&other.terms);
        (self.constant, self.value) = (self.constant + other.constant, self.value + other.value);
    }

    fn times(&self, factor: f64) -> Plane {
        let terms = self.terms.iter().map(|&(column, entry)| (column, factor * entry)).collect();
        Plane { terms, constant: factor * self.constant, value: factor * self.value }
    }
}

/// The higher at the LP's solution of two planes below `max(0, input - kink)` on a curve, if that is
/// above zero. One follows the input. The other passes through the curve's ends and the kink; for a
/// concave curve the two make up the convex envelope.
fn plane_below(problem: &Problem, block: &Block, kink: f64, values: &[f64]) -> Option<Plane> {
    let which = 1 + block.outputs().position(|output| problem.cost[output] != 0.0)?;
    let (first, xs, zs) =
        (usize::from(block.switch.is_some()), block.axis(0), block.points.coordinate(which));
    let mut points: Vec<[f64; 2]> = (first..xs.len()).map(|point| [xs[point], zs[point]]).collect();
    let (start, end, mut slopes) = (points[0], points[points.len() - 1], vec![[1.0, 0.0]]);
    if let Some(piece) = points.windows(2).find(|piece| piece[0][0] < kink && kink <= piece[1][0]) {
        let height = piece[0][1]
            + (kink - piece[0][0]) / (piece[1][0] - piece[0][0]) * (piece[1][1] - piece[0][1]);
        let chord = (height - start[1]) / (kink - start[0]);
        let sag = start[1] + chord * (end[0] - start[0]) - end[1];
        if sag.abs() > 1e-3 * block.points.spread(which) {
            slopes.push([chord, -1.0].map(|entry| entry * (end[0] - kink) / sag));
        }
        points.push([kink, height]);
    }
    let plane = |[along, up]: [f64; 2]| {
        let room = |[x, z]: [f64; 2]| {
            (x - kink).max(0.0) - along * x - up * z - SAME * ((along * x).abs() + (up * z).abs())
        };
        let on = points.iter().map(|&point| room(point)).fold(f64::INFINITY, f64::min);
        let mut plane = Plane {
            terms: vec![(block.column(0), along), (block.column(which), up)],
            constant: on,
            value: 0.0,
        };
        if let Some(switch) = block.switch {
            let (last, off) = (block.columns().len() - 1, room([xs[0], zs[0]]));
            let entry = (on - off) / (block.points.coordinate(last)[1] - switch.off_value);
            plane.terms.push((switch.binary, entry));
            plane.constant = off - entry * switch.off_value;
        }
        plane.value = plane
            .terms
            .iter()
            .fold(plane.constant, |sum, &(column, entry)| sum + entry * values[column]);
        plane
    };
    slopes
        .into_iter()
        .map(plane)
        .filter(|plane| plane.value > FEASIBILITY)
        .max_by(|a, b| a.value.total_cmp(&b.value))
}
