//! Finding the functions that a binary switches off, by probing.
//!
//! If one value of a binary pins a curve to a point, however the model says so, the binary joins the
//! block. The hull of that point and of what the other value leaves is the perspective relaxation,
//! which is stronger than the curve's hull with the rows that tie its input to the binary. On a grid,
//! one input may be pinned to an end, and keep to the other lines while it is on.

use std::sync::Arc;

use super::{assume, integer, propagate};
use crate::domain::{Change, Domain};
use crate::index::{BlockId, Col, Id, Per, RowId};
use crate::numerics::interval::{Interval, Side};
use crate::numerics::tolerance::{CLIPPING, ROUNDING};
use crate::problem::{Block, Polyline, Problem, Structure, Switch};
use crate::stop::Stop;

/// The effort that probing may take: at least, and per nonzero.
const BASE_EFFORT: u64 = 2_000_000;
const EFFORT_PER_NONZERO: u64 = 400;

/// A binary's value that pins a curve, with what both values leave of the curve's coordinates.
struct Finding {
    binary: Col,
    off_side: Side,
    off: Vec<[f64; 2]>,
    /// The input that is pinned, and its range while the function is on.
    axis: usize,
    on_input: Interval,
    /// Whether the two are in one row or set, and whether it is the lower value that pins it.
    rank: (bool, bool),
}

/// The problem with the switches that are found, and the effort. Rows that they imply are dropped.
pub fn with_switches(problem: Problem, stop: &Stop) -> (Problem, u64) {
    if problem.blocks.is_empty()
        || !problem.integers.iter().any(|&column| problem.is_binary(column))
    {
        return (problem, 0);
    }
    let mut domain = Domain::new(Arc::new(problem));
    let findings =
        if propagate(&mut domain).is_ok() { probe(&mut domain, stop) } else { Per::default() };
    let (work, shared) = (domain.work, domain.problem.clone());
    drop(domain);
    let mut problem = Arc::unwrap_or_clone(shared);
    let old_rows = problem.sides.len();
    let mut binaries = Per::filled(problem.blocks.len(), None);
    for (id, finding) in findings.entries().filter_map(|(id, found)| Some((id, found.as_ref()?))) {
        let (binary, block) = (finding.binary, &problem.blocks[id]);
        let values = [problem.lower[binary], problem.upper[binary]];
        let [off_value, on_value] =
            [finding.off_side, finding.off_side.opposite()].map(|side| values[side as usize]);
        if let Some((off, on)) = parts(block, finding) {
            problem.add_switch(id, Switch { binary, off_value }, &off, &on);
        } else if let Some(line) = line_that_is_off(block, finding) {
            let value = |point| {
                if block.points.indices(point)[finding.axis] == line { off_value } else { on_value }
            };
            let values: Vec<f64> = (0..block.points.count()).map(value).collect();
            problem.add_coordinate(id, binary, &values);
        } else {
            continue;
        }
        binaries[id] = Some(binary);
    }
    if problem.sides.len() > old_rows {
        let is_kept: Per<RowId, bool> = problem
            .sides
            .ids()
            .map(|row| row.index() >= old_rows || !is_implied(&problem, row, &binaries))
            .collect();
        problem.retain_rows(|row| is_kept[row]);
    }
    (problem, work)
}

fn probe(domain: &mut Domain, stop: &Stop) -> Per<BlockId, Option<Finding>> {
    let problem = domain.problem.clone();
    let mut findings: Per<BlockId, Option<Finding>> = problem.blocks.iter().map(|_| None).collect();
    let (mark, limit) =
        (domain.mark(), BASE_EFFORT + EFFORT_PER_NONZERO * problem.rows.nonzeros() as u64);
    let mut pinned = Vec::new();
    for &binary in problem.integers.iter().filter(|&&column| problem.is_binary(column)) {
        if domain.work > limit || (binary.index() % 64 == 0 && stop.is_due()) {
            break;
        }
        for off_side in
            Side::BOTH.into_iter().filter(|_| !domain.is_fixed(binary)).collect::<Vec<_>>()
        {
            if assume(domain, integer::at_bound(domain, binary, off_side)).is_ok() {
                pinned.extend(
                    domain.changes_since(mark).filter_map(|change| pinned_input(domain, change)),
                );
                pinned.sort_unstable();
                pinned.dedup();
            }
            let finding = |(id, axis): (BlockId, usize)| {
                let block = &problem.blocks[id];
                let rank = (
                    are_neighbours(&problem, binary, problem.variable_of(block.column(axis))),
                    off_side == Side::Lower,
                );
                let off = block
                    .columns()
                    .map(|column| [domain.lower(column), domain.upper(column)])
                    .collect();
                let is_better = rank > findings[id].as_ref().map_or((false, false), |old| old.rank);
                is_better.then_some((
                    id,
                    Finding { binary, off_side, off, axis, on_input: Interval::ALL, rank },
                ))
            };
            let found: Vec<(BlockId, Finding)> = pinned.drain(..).filter_map(finding).collect();
            domain.undo(mark);
            if !found.is_empty()
                && assume(domain, integer::at_bound(domain, binary, off_side.opposite())).is_ok()
            {
                for (id, finding) in found {
                    findings[id] = Some(Finding {
                        on_input: domain.interval(problem.blocks[id].column(finding.axis)),
                        ..finding
                    });
                }
            }
            domain.undo(mark);
        }
    }
    findings
}

fn pinned_input(domain: &Domain, change: Change) -> Option<(BlockId, usize)> {
    let Change::Bound { column, .. } = change else { return None };
    let id = domain.problem.block_of[column]?;
    let (block, bounds) = (&domain.problem.blocks[id], domain.interval(column));
    let is_pinned = bounds.width() <= CLIPPING + 4.0 * ROUNDING * bounds.magnitude();
    let axis = block.columns().take(block.inputs()).position(|input| input == column)?;
    is_pinned.then_some((id, axis))
}

fn are_neighbours(problem: &Problem, binary: Col, input: Col) -> bool {
    const SHORT_ROW: usize = 4;
    let has_binary = |(row, _): (RowId, f64)| {
        problem.row(row).len() <= SHORT_ROW && problem.row(row).any(|term| term.0 == binary)
    };
    let is_shared = |structure: &Structure| problem.structures(binary).contains(structure);
    problem.column(input).any(has_binary) || problem.structures(input).iter().any(is_shared)
}

/// The one point at which a curve is off, and its part that is on.
fn parts(block: &Block, finding: &Finding) -> Option<(Vec<f64>, Polyline<'static>)> {
    block.is_curve().then_some(())?;
    // Derived bounds are rounded outwards, which would leave a sliver beside a breakpoint or zero.
    let snapped = |x: f64| {
        let (xs, margin) = (block.axis(0), CLIPPING + 4.0 * ROUNDING * x.abs());
        let near = xs.get(xs.partition_point(|&at| at < x - margin)).copied();
        near.filter(|&at| at <= x + margin).unwrap_or(if x.abs() <= margin { 0.0 } else { x })
    };
    let mut bounds = finding.off.clone();
    bounds[0] = [snapped(bounds[0][0].midpoint(bounds[0][1])); 2];
    let off = block.polyline()?.clipped(&bounds)?;
    let is_one_point = off
        .coordinates
        .iter()
        .all(|values| values.iter().all(|value| (value - values[0]).abs() <= CLIPPING));
    bounds.fill([f64::NEG_INFINITY, f64::INFINITY]);
    bounds[0] = [snapped(finding.on_input.lower), snapped(finding.on_input.upper)];
    let on = block
        .polyline()?
        .clipped(&bounds)
        .filter(|_| is_one_point && bounds[0][0] <= bounds[0][1])?;
    Some((
        off.coordinates.iter().map(|values| values[0]).collect(),
        on.selected(&(0..on.count()).collect::<Vec<_>>()),
    ))
}

/// The line of a grid on which it is off, if that is at an end and the next is as near as it comes when on.
fn line_that_is_off(block: &Block, finding: &Finding) -> Option<u32> {
    let (xs, [lower, upper], on) =
        (block.axis(finding.axis), finding.off[finding.axis], finding.on_input);
    let (last, margin) = (xs.len() - 1, |x: f64| CLIPPING + 4.0 * ROUNDING * x.abs());
    match block.is_curve() || last < 2 {
        true => None,
        _ if upper <= xs[0] + margin(xs[0]) && on.lower >= xs[1] - margin(xs[1]) => Some(0),
        _ if lower >= xs[last] - margin(xs[last])
            && on.upper <= xs[last - 1] + margin(xs[last - 1]) =>
        {
            Some(last as u32)
        }
        _ => None,
    }
}

/// Whether a row is on one switched function and its binary alone, and holds at every point.
fn is_implied(problem: &Problem, row: RowId, binaries: &Per<BlockId, Option<Col>>) -> bool {
    let Some(id) = problem.row(row).find_map(|(column, _)| problem.block_of[column]) else {
        return false;
    };
    let block = &problem.blocks[id];
    let Some(binary) = binaries[id].filter(|_| problem.row(row).len() <= block.columns().len())
    else {
        return false;
    };
    let coordinate = |(column, entry): (Col, f64)| {
        let which = if column == binary {
            block.columns().len() - 1
        } else {
            block.columns().position(|own| own == column)?
        };
        Some((block.points.coordinate(which), entry))
    };
    let Some(terms) = problem.row(row).map(coordinate).collect::<Option<Vec<_>>>() else {
        return false;
    };
    (0..block.points.count()).all(|point| {
        let terms = terms.iter().map(|(values, entry)| entry * values[point]);
        let (activity, margin) =
            (terms.clone().sum::<f64>(), 4.0 * ROUNDING * terms.map(f64::abs).sum::<f64>());
        (problem.sides[row][0] - margin..=problem.sides[row][1] + margin).contains(&activity)
    })
}
