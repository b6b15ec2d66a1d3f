//! The axes of zig-zag formulations (Huchette and Vielma): a code of integers, and weights that it
//! confines to one segment. Every digit is monotone along the segments, so a bound on one keeps a
//! prefix or a suffix of them.

use breakline_lp::Simplex;
use breakline_model::{Var, zigzag_code};

use super::curve::nearest_inner;
use super::set::spread;
use super::{Candidate, Restriction, Subject};
use crate::domain::{Domain, Empty, Marks, Narrowing};
use crate::index::{AxisId, Col};
use crate::numerics::interval::Side;
use crate::relaxation::Relaxation;

/// The first and last segment that the bounds on an axis's code allow.
fn segments(domain: &Domain, axis: AxisId) -> Option<(usize, usize)> {
    let axis = &domain.problem.axes[axis];
    let (mut first, mut last) = (0.0, axis.weights.len() as f64 - 2.0);
    for (digit, &var) in axis.code.iter().enumerate() {
        let half = (1u64 << digit) as f64;
        first = (half * (2.0 * domain.lower(var.into()) - 1.0)).max(first);
        last = (half * (2.0 * domain.upper(var.into()) + 1.0) - 1.0).min(last);
    }
    (first <= last).then_some((first as usize, last as usize))
}

pub(super) fn keep(domain: &mut Domain, axis: AxisId, first: usize, last: usize) -> Narrowing {
    for digit in 0..domain.problem.axes[axis].code.len() {
        let column = domain.problem.axes[axis].code[digit].into();
        domain.state(column, Side::Lower, zigzag_code(first, digit) as f64)?;
        domain.state(column, Side::Upper, zigzag_code(last, digit) as f64)?;
    }
    Ok(())
}

/// Tightens every digit to the segments that are left, and zeroes the weights outside them.
pub(super) fn propagate(domain: &mut Domain, axis: AxisId) -> Narrowing {
    let (first, last) = segments(domain, axis).ok_or(Empty)?;
    keep(domain, axis, first, last)?;
    for breakpoint in (0..first).chain(last + 2..domain.problem.axes[axis].weights.len()) {
        for k in 0..domain.problem.axes[axis].weights[breakpoint].len() {
            domain.fix_at_zero(domain.problem.axes[axis].weights[breakpoint][k].into())?;
            domain.work += 2;
        }
    }
    Ok(())
}

pub(super) fn explain(domain: &Domain, axis: AxisId, marks: &mut Marks) {
    domain.problem.axes[axis]
        .code
        .iter()
        .for_each(|&digit| marks.mark_bounds(domain, digit.into()));
}

/// Drops the segments at the ends of an axis on which every weight costs too much.
pub(super) fn trim(domain: &mut Domain, lp: &Simplex, axis: AxisId, cutoff: f64) -> Narrowing {
    let (weights, (first, last)) =
        (&domain.problem.axes[axis].weights, segments(domain, axis).ok_or(Empty)?);
    let is_cheap = |&weight: &Var| {
        let [lower, upper] = domain.stated(weight.into());
        upper > 0.0 && (lower != 0.0 || lp.can_afford(weight.index(), 1.0, cutoff))
    };
    let has_cheap = |&breakpoint: &usize| weights[breakpoint].iter().any(is_cheap);
    let (start, end) = (
        (first..=last + 1).find(has_cheap).ok_or(Empty)?,
        (first..=last + 1).rfind(has_cheap).ok_or(Empty)?,
    );
    let kept = (start.saturating_sub(1).max(first), end.min(last));
    domain.work += 40;
    if kept == (first, last) { Ok(()) } else { keep(domain, axis, kept.0, kept.1) }
}

/// The split of an axis whose weights lie on no one segment, at a breakpoint near the LP's
/// input. Exactly one digit of the code changes there, so this is a branch on that digit.
///
/// Either way, `project` is given the code of the segment that holds the input and, on a curve, the
/// weights that the input has there.
pub fn branch(
    relaxation: &Relaxation<'_>,
    id: AxisId,
    zero: f64,
    masses: &mut Vec<f64>,
    mut project: impl FnMut(Col, f64),
) -> Option<Candidate> {
    let (axis, (start, end)) = (&relaxation.problem.axes[id], segments(&relaxation.domain, id)?);
    let (groups, xs) = (&axis.weights[start..=end + 1], &axis.positions[start..=end + 1]);
    masses.clear();
    masses.extend(
        groups
            .iter()
            .map(|group| group.iter().map(|var| relaxation.values()[var.index()]).sum::<f64>())
            .map(|mass| if mass > zero { mass } else { 0.0 }),
    );
    let (first, last, _, x) = spread(masses, |k| xs[k])?;
    let left = (first + xs[first + 1..last.max(first + 1)].partition_point(|&other| other <= x))
        .min(end - start);
    for (digit, var) in axis.code.iter().enumerate() {
        project((*var).into(), zigzag_code(start + left, digit) as f64);
    }
    if last - first <= 1 {
        return None;
    }
    let share = if xs[left + 1] > xs[left] {
        ((x - xs[left]) / (xs[left + 1] - xs[left])).clamp(0.0, 1.0)
    } else {
        0.0
    };
    let split = nearest_inner(xs, first, last, x);
    let mut distances =
        [masses[split + 1..].iter().sum::<f64>(), masses[..split].iter().sum::<f64>()];
    let upward = distances[0] / (distances[0] + distances[1]);
    if let Some(heights) = axis.heights.get(start..=end + 1) {
        let mixed: f64 = (first..=last).map(|k| masses[k] * heights[k]).sum();
        let error = (heights[left] + share * (heights[left + 1] - heights[left]) - mixed).abs();
        distances = [error + zero; 2];
        for (k, group) in groups.iter().enumerate().take(last + 1).skip(first) {
            let weight =
                if k == left { 1.0 - share } else { share * f64::from(u8::from(k == left + 1)) };
            project(group[0].into(), weight);
        }
    }
    let keep = |first: usize, last: usize| Restriction::Segments {
        axis: id,
        first: first as u32,
        last: last as u32,
    };
    Some(Candidate {
        subject: Subject::Axis(id),
        children: [keep(start, start + split - 1), keep(start + split, end)],
        distances,
        upward,
    })
}
