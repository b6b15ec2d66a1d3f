//! Branching on special ordered sets (Beale and Tomlin 1970) and on zig-zag axes.

use breakline_model::zigzag_code;

use super::graphs::nearest_inner;
use super::{Candidate, Subject};
use crate::domain::Restriction;
use crate::numerics::tolerance::slack;
use crate::relaxation::Relaxation;

/// The first and last place with mass, the total, and the mean of `position` over it.
fn spread(masses: &[f64], position: impl Fn(usize) -> f64) -> Option<(usize, usize, f64, f64)> {
    let (first, last) =
        (masses.iter().position(|&mass| mass > 0.0)?, masses.iter().rposition(|&mass| mass > 0.0)?);
    let (total, moment) = (first..=last).fold((0.0, 0.0), |(total, moment), k| {
        (total + masses[k], moment + masses[k] * position(k))
    });
    Some((first, last, total, moment / total))
}

/// The split of a set that the solution breaks, or that the ray would break if there is one.
pub fn split_set(
    relaxation: &Relaxation<'_>,
    index: usize,
    ray: Option<&[f64]>,
    zero: f64,
    masses: &mut Vec<f64>,
) -> Option<Candidate> {
    let set = &relaxation.problem.sets[index];
    masses.clear();
    masses.extend(set.members.iter().map(|&member| {
        let mass = relaxation.values[member].abs()
            + ray.map_or(0.0, |ray| f64::from(u8::from(ray[member] != 0.0)));
        let is_zero = mass <= zero
            || relaxation.domain.stated(member).iter().all(|bound| bound.abs() <= slack(0.0));
        if is_zero { 0.0 } else { mass }
    }));
    let (first, last, total, centre) =
        spread(masses, |k| k as f64).filter(|found| found.1 - found.0 > set.reach)?;
    let lower_end = ((centre + 0.5 * set.reach as f64) as usize).clamp(first + set.reach, last - 1);
    let upper_start = lower_end + 1 - set.reach;
    let distances =
        [masses[lower_end + 1..].iter().sum::<f64>(), masses[..upper_start].iter().sum::<f64>()];
    let keep = |first: usize, last: usize| Restriction::Members {
        set: index as u32,
        first: first as u32,
        last: last as u32,
    };
    Some(Candidate {
        subject: Subject::Set(index as u32),
        children: [keep(0, lower_end), keep(upper_start, set.members.len() - 1)],
        distances: distances.map(|distance| distance / total),
        upward: distances[0] / (distances[0] + distances[1]),
    })
}

/// The split of an axis whose weights lie on no one segment, at a breakpoint near the LP's
/// input. Exactly one digit of the code changes there, so this is a branch on that digit.
///
/// Either way, `projection` gets the code of the segment that holds the input and, on a curve, the
/// weights that the input has there.
pub fn split_axis(
    relaxation: &Relaxation<'_>,
    index: usize,
    zero: f64,
    masses: &mut Vec<f64>,
    projection: &mut [f64],
) -> Option<Candidate> {
    let (axis, (start, end)) =
        (&relaxation.problem.axes[index], relaxation.domain.segments(index)?);
    let (groups, xs) = (&axis.weights[start..=end + 1], &axis.positions[start..=end + 1]);
    masses.clear();
    masses.extend(
        groups
            .iter()
            .map(|group| group.iter().map(|var| relaxation.values[var.index()]).sum::<f64>())
            .map(|mass| if mass > zero { mass } else { 0.0 }),
    );
    let (first, last, _, x) = spread(masses, |k| xs[k])?;
    let left = (first + xs[first + 1..last.max(first + 1)].partition_point(|&other| other <= x))
        .min(end - start);
    for (digit, var) in axis.code.iter().enumerate() {
        projection[var.index()] = zigzag_code(start + left, digit) as f64;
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
        groups[first..=last].iter().for_each(|group| projection[group[0].index()] = 0.0);
        (projection[groups[left][0].index()], projection[groups[left + 1][0].index()]) =
            (1.0 - share, share);
    }
    let keep = |first: usize, last: usize| Restriction::Segments {
        axis: index as u32,
        first: first as u32,
        last: last as u32,
    };
    Some(Candidate {
        subject: Subject::Axis(index as u32),
        children: [keep(start, start + split - 1), keep(start + split, end)],
        distances,
        upward,
    })
}
