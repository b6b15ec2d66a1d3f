//! Cuts on a curve whose input is a sum of bounded columns (Edmonds 1970; Lovász 1983).
//!
//! Write the input as `base + sum w_k t_k` with each share `t_k` in [0, 1], order the shares as the
//! LP has them, falling, and let `W_k` be `base` plus the first k of the `w`. The LP's shares are a
//! convex combination of the points at which the first k are one and the rest zero. So for a concave
//! `g` below the curve, `z >= g(base) + sum (g(W_k) - g(W_k-1)) t_k`, and of all orders this one is
//! the most violated. The inequality holds at every other point too, since `g` of a sum is submodular.

use breakline_lp::Row;

use crate::domain::Domain;
use crate::index::{BlockId, Col, Id, RowId};
use crate::numerics::interval::Side;
use crate::numerics::tolerance::{FEASIBILITY, LARGEST_BOUND, SAME, ZERO};
use crate::problem::{Block, Problem};
use crate::relaxation::Relaxation;

/// A cut must lift the output by this share of its spread.
const LEAST_VIOLATION: f64 = 1e-6;
/// The most points of a curve's concave start that are tried as the last of `g`.
const MOST_ENDS: usize = 8;

/// A curve, and the equation that gives its input.
#[derive(Clone, Copy, Debug)]
pub struct ConcaveSum {
    block: BlockId,
    row: RowId,
    entry: f64,
}

/// A column as a share: `(column - from) / width`, where the width may be negative.
struct Share {
    column: Col,
    from: f64,
    width: f64,
    weight: f64,
}

impl ConcaveSum {
    /// The input when every share is zero, and the shares; nothing if a column is unbounded.
    fn shares(&self, domain: &Domain) -> Option<(f64, Vec<Share>)> {
        let (problem, mut shares) = (&domain.problem, Vec::new());
        let mut base = problem.sides[self.row][0] / self.entry;
        for (column, entry) in
            problem.row(self.row).filter(|term| problem.block_of[term.0] != Some(self.block))
        {
            let (factor, bounds) = (-entry / self.entry, domain.at_root(column));
            let [from, to] = Side::BOTH.map(|side| bounds.end(side.times(factor)));
            (bounds.width() < LARGEST_BOUND).then_some(())?;
            base += factor * from;
            shares.extend((from != to).then_some(Share {
                column,
                from,
                width: to - from,
                weight: factor * (to - from),
            }));
        }
        Some((base, shares))
    }
}

/// Whether a curve's cost is concave, or begins with a fixed charge. On others the cuts gain too little.
fn has_economies_of_scale(problem: &Problem, block: &Block) -> bool {
    const CHARGE: f64 = 20.0;
    let is_promising = |which: usize| {
        let cost = problem.cost[block.column(which)];
        concave_start(block, which, cost.signum()).is_some_and(|(points, count)| {
            let slope_to =
                |point: usize| (points[point].1 - points[0].1) / (points[point].0 - points[0].0);
            cost != 0.0
                && points.len() > 2
                && (count == points.len()
                    || slope_to(1) > CHARGE * slope_to(points.len() - 1).abs())
        })
    };
    block.is_curve() && (1..block.columns().len()).any(is_promising)
}

/// The curves whose input an equation adds up from plain columns, from about its least value.
pub fn sums(domain: &Domain) -> Vec<ConcaveSum> {
    let problem = &domain.problem;
    let sum_in = |row: RowId| {
        let mut coordinates = problem
            .row(row)
            .filter_map(|(column, entry)| Some((problem.block_of[column]?, column, entry)));
        let ((id, column, entry), None) = (coordinates.next()?, coordinates.next()) else {
            return None;
        };
        let (block, sum) = (&problem.blocks[id], ConcaveSum { block: id, row, entry });
        let (base, shares) = (block.column(0) == column).then(|| sum.shares(domain))??;
        let is_sum =
            shares.len() > 1 && base >= block.points.range(0).0 - 0.5 * block.points.spread(0);
        (is_sum && has_economies_of_scale(problem, block)).then_some(sum)
    };
    problem.sides.ids().filter(|&row| problem.is_equation(row)).filter_map(sum_in).collect()
}

/// A concave function through some points, with a slope after the last. It may jump at the first.
struct Minorant<'a> {
    points: &'a [(f64, f64)],
    last_slope: f64,
}

impl Minorant<'_> {
    fn at(&self, x: f64) -> f64 {
        // A sum that misses a jump at the start by rounding may still be before it.
        let (start, after) = (self.points[0], self.points[1]);
        if start.0 == after.0 && (start.0..=start.0 + FEASIBILITY).contains(&x) {
            return start.1;
        }
        let piece = self.points.partition_point(|point| point.0 < x).saturating_sub(1);
        let ((x0, z0), next) = (self.points[piece], self.points.get(piece + 1));
        let slope = next.map_or(self.last_slope, |(x1, z1)| (z1 - z0) / (x1 - x0));
        if x == x0 { z0 } else { z0 + slope * (x - x0) }
    }
}

/// A curve's points with one output times `sign`, if they are in order, and how many at its start
/// bend only downwards.
fn concave_start(block: &Block, which: usize, sign: f64) -> Option<(Vec<(f64, f64)>, usize)> {
    let mut points: Vec<(f64, f64)> = block
        .axis(0)
        .iter()
        .zip(block.points.coordinate(which))
        .map(|(&x, &z)| (x, sign * z))
        .collect();
    points.dedup();
    points.is_sorted_by(|a, b| a.0 <= b.0).then_some(())?;
    let (mut count, mut last_slope) = (1, f64::INFINITY);
    while let Some(&[(x0, z0), (x1, z1)]) = points.get(count - 1..=count) {
        let slope = (z1 - z0) / (x1 - x0);
        if slope > last_slope || slope == f64::NEG_INFINITY || (slope == f64::INFINITY && count > 1)
        {
            break;
        }
        (count, last_slope) = (count + 1, slope);
    }
    Some((points, count))
}

/// Adds the most violated cut on each output that the LP presses against. Returns the effort.
pub fn separate(relaxation: &Relaxation<'_>, sum: &ConcaveSum, cuts: &mut Vec<Row>) -> u64 {
    let (block, values) = (&relaxation.problem.blocks[sum.block], relaxation.values());
    let Some((base, mut shares)) = sum.shares(&relaxation.domain) else { return 0 };
    let level = |share: &Share| (values[share.column] - share.from) / share.width;
    shares.sort_by(|a, b| level(b).total_cmp(&level(a)));
    for which in 1..block.columns().len() - usize::from(block.switch.is_some()) {
        let output = block.column(which);
        let pressure =
            relaxation.problem.cost[output] + ZERO * relaxation.lp.reduced_cost(output.index());
        let Some((points, count)) = concave_start(block, which, pressure.signum()) else {
            continue;
        };
        let least = pressure.signum() * values[output]
            + FEASIBILITY
            + LEAST_VIOLATION * block.points.spread(which);
        let mut best = (least, None);
        for end in (2..=count).rev().take(MOST_ENDS) {
            let ((x0, z0), (x1, z1)) = (points[end - 2], points[end - 1]);
            let onward = points[end..].iter().map(|&(x, z)| (z - z1) / (x - x1));
            let minorant = Minorant {
                points: &points[..end],
                last_slope: onward.fold((z1 - z0) / (x1 - x0), f64::min),
            };
            let mut reached = (base, minorant.at(base));
            let gain = |share: &Share| {
                let next = (reached.0 + share.weight, minorant.at(reached.0 + share.weight));
                next.1 - std::mem::replace(&mut reached, next).1
            };
            let gains: Vec<f64> = shares.iter().map(gain).collect();
            let height = minorant.at(base)
                + shares.iter().zip(&gains).map(|(share, gain)| gain * level(share)).sum::<f64>();
            if height > best.0 && height.is_finite() {
                best = (height, Some((minorant.at(base), gains)));
            }
        }
        if let Some((start, gains)) = best.1 {
            let mut cut = Row::new(vec![(output.index(), pressure.signum())], start, f64::INFINITY);
            let mut size = start.abs();
            for (share, gain) in shares.iter().zip(gains) {
                cut.terms.push((share.column.index(), -gain / share.width));
                cut.lower -= gain * share.from / share.width;
                size += gain.abs() * (1.0 + (share.from / share.width).abs());
            }
            cut.lower -= SAME * size;
            cuts.push(cut);
        }
    }
    (100 * shares.len() + 10 * block.points.count()) as u64
}
