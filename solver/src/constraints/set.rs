//! Special ordered sets (Beale and Tomlin 1970).

use breakline_lp::Row;

use super::{Candidate, Restriction, Subject};
use crate::domain::{Domain, Empty, Limit, Marks, Narrowing};
use crate::index::{Col, Id, SetId};
use crate::numerics::interval::Side;
use crate::numerics::tolerance::{CUT_VIOLATION, FEASIBILITY, ROUNDING};
use crate::relaxation::Relaxation;

/// Fixes the members outside `first..=last` at zero.
pub(super) fn keep(domain: &mut Domain, set: SetId, first: usize, last: usize) -> Narrowing {
    let count = domain.problem.sets[set].members.len();
    (0..first)
        .chain(last + 1..count)
        .try_for_each(|k| domain.fix_at_zero(domain.problem.sets[set].members[k]))
}

/// The bound that keeps a column from zero, if one does.
#[inline]
fn forcing_side(domain: &Domain, column: Col) -> Option<Side> {
    Side::BOTH
        .into_iter()
        .find(|&side| side.sign() * domain.bound(column, side) < -2.0 * FEASIBILITY)
}

/// A member that cannot be zero leaves only its neighbours free.
pub(super) fn propagate(domain: &mut Domain, id: SetId) -> Narrowing {
    let set = &domain.problem.sets[id];
    let is_nonzero = |&member: &Col| forcing_side(domain, member).is_some();
    let ends =
        set.members.iter().position(is_nonzero).zip(set.members.iter().rposition(is_nonzero));
    domain.work += 2 * set.members.len() as u64;
    match ends {
        None => Ok(()),
        Some((first, last)) if last - first > set.reach => Err(Empty),
        Some((first, last)) => keep(domain, id, last.saturating_sub(set.reach), first + set.reach),
    }
}

pub(super) fn explain(domain: &Domain, set: SetId, marks: &mut Marks) {
    for &member in &domain.problem.sets[set].members {
        forcing_side(domain, member)
            .into_iter()
            .for_each(|side| marks.mark(domain, Limit::Bound(member, side)));
    }
}

/// A column's share of the bound that its value is heading for, with that bound at the root.
fn share(relaxation: &Relaxation<'_>, column: Col) -> Option<(f64, f64)> {
    let value = relaxation.values()[column];
    let bound =
        relaxation.domain.at_root(column).end(if value < 0.0 { Side::Lower } else { Side::Upper });
    let is_usable =
        (1e2 * FEASIBILITY..1.0 / FEASIBILITY).contains(&bound.abs()) && bound * value >= 0.0;
    is_usable.then(|| (value / bound, bound))
}

/// Of columns that exclude each other, one at most has any share of its bound, so the shares sum to
/// one at most. That holds for an SOS1 set, for every other member of an SOS2 set, and for any
/// clique of the *conflict graph*, which joins the columns that some set keeps apart.
pub fn separate(relaxation: &Relaxation<'_>, cuts: &mut Vec<Row>) -> u64 {
    let (problem, mut work) = (&relaxation.problem, 0);
    let mut graph = super::exclusion::Exclusions::new(problem);
    for set in relaxation.suspect_sets.iter().map(|set| &problem.sets[SetId::new(set)]) {
        if set.allows(|member| relaxation.values()[member].abs() > FEASIBILITY) {
            continue;
        }
        let mut clique = heaviest_apart(&set.members, set.reach, |member| {
            share(relaxation, member).map(|share| share.0)
        });
        work += graph.extend(&mut clique, |column| share(relaxation, column).map(|share| share.0));
        let shares =
            || clique.iter().filter_map(|&column| Some((column, share(relaxation, column)?)));
        if shares().map(|(_, share)| share.0).sum::<f64>() > 1.0 + 0.1 * CUT_VIOLATION {
            let mut terms: Vec<_> =
                shares().map(|(column, share)| (column.index(), 1.0 / share.1)).collect();
            terms.sort_by_key(|term| term.0);
            if cuts.iter().rev().take(8).all(|cut| cut.terms != terms) {
                cuts.push(Row::new(terms, f64::NEG_INFINITY, 1.0 + ROUNDING));
            }
        }
    }
    work
}

/// The heaviest choice of members that are more than `reach` apart, among those with a weight.
fn heaviest_apart(members: &[Col], reach: usize, weight: impl Fn(Col) -> Option<f64>) -> Vec<Col> {
    let mut best = vec![0.0; members.len() + reach + 1];
    let with =
        |k: usize, best: &[f64]| weight(members[k]).map(|weight| weight + best[k + reach + 1]);
    for k in (0..members.len()).rev() {
        best[k] = with(k, &best).unwrap_or(0.0).max(best[k + 1]);
    }
    let (mut chosen, mut k) = (Vec::new(), 0);
    while k < members.len() {
        let is_chosen = with(k, &best).is_some_and(|total| total >= best[k + 1]);
        chosen.extend(is_chosen.then_some(members[k]));
        k += if is_chosen { reach + 1 } else { 1 };
    }
    chosen
}

/// The first and last place with mass, the total, and the mean of `position` over it.
pub(super) fn spread(
    masses: &[f64],
    position: impl Fn(usize) -> f64,
) -> Option<(usize, usize, f64, f64)> {
    let (first, last) =
        (masses.iter().position(|&mass| mass > 0.0)?, masses.iter().rposition(|&mass| mass > 0.0)?);
    let (total, moment) = (first..=last).fold((0.0, 0.0), |(total, moment), k| {
        (total + masses[k], moment + masses[k] * position(k))
    });
    Some((first, last, total, moment / total))
}

/// The split of a set that the solution breaks, or that the ray would break if there is one.
pub fn branch(
    relaxation: &Relaxation<'_>,
    id: SetId,
    ray: Option<&[f64]>,
    zero: f64,
    masses: &mut Vec<f64>,
) -> Option<Candidate> {
    let set = &relaxation.problem.sets[id];
    masses.clear();
    masses.extend(set.members.iter().map(|&member| {
        let mass = relaxation.values()[member].abs()
            + ray.map_or(0.0, |ray| f64::from(u8::from(ray[member] != 0.0)));
        let is_zero = mass <= zero
            || relaxation.domain.stated(member).iter().all(|bound| bound.abs() <= FEASIBILITY);
        if is_zero { 0.0 } else { mass }
    }));
    let (first, last, total, centre) =
        spread(masses, |k| k as f64).filter(|found| found.1 - found.0 > set.reach)?;
    let lower_end = ((centre + 0.5 * set.reach as f64) as usize).clamp(first + set.reach, last - 1);
    let upper_start = lower_end + 1 - set.reach;
    let distances =
        [masses[lower_end + 1..].iter().sum::<f64>(), masses[..upper_start].iter().sum::<f64>()];
    let keep = |first: usize, last: usize| Restriction::Members {
        set: id,
        first: first as u32,
        last: last as u32,
    };
    Some(Candidate {
        subject: Subject::Set(id),
        children: [keep(0, lower_end), keep(upper_start, set.members.len() - 1)],
        distances: distances.map(|distance| distance / total),
        upward: distances[0] / (distances[0] + distances[1]),
    })
}
