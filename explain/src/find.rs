//! Finds some conflict, by ever dearer means.

use breakline_model::Model;
use breakline_solver::{Outcome, SolveError, Status};
use rustc_hash::FxHashSet;

use crate::incidence::Incidence;
use crate::judge::{Judge, Verdict, with_bounds};
use crate::member::Member;
use crate::part::Part;

/// The nodes of a first look at the whole model, and of a look at a neighbourhood.
const GLANCE: u64 = 30;

/// The constraints in the smallest neighbourhoods, and how much larger each next size is.
const SMALLEST: usize = 48;
const GROWTH: usize = 6;

pub enum Finding {
    /// With the nodes that its proof took.
    Conflict {
        members: Vec<Member>,
        nodes: u64,
    },
    Solution,
    Stopped(Status),
}

pub fn conflict(model: &Model, judge: &Judge) -> Result<Finding, SolveError> {
    let all = Member::all(model);
    match judge.without_search(model, &Part::new(model, &all), true) {
        Verdict::Infeasible(members) => return Ok(Finding::Conflict { members, nodes: 0 }),
        Verdict::Feasible(_) => return Ok(Finding::Solution),
        Verdict::Unknown => {}
    }
    let is_solved =
        |outcome: &Outcome| outcome.values.is_some() || outcome.status == Status::Unbounded;
    let mut outcome = judge.search(model, Some(GLANCE))?;
    if !is_solved(&outcome) {
        if let Some(members) = in_a_neighbourhood(model, judge) {
            return Ok(Finding::Conflict { members, nodes: GLANCE });
        }
        if outcome.status != Status::Infeasible && judge.stop().is_none() {
            outcome = judge.search(model, None)?;
        }
    }
    Ok(match outcome.status {
        _ if is_solved(&outcome) => Finding::Solution,
        Status::Infeasible => Finding::Conflict { members: all, nodes: outcome.nodes },
        status => Finding::Stopped(judge.stop().unwrap_or(status)),
    })
}

/// Covers the model with overlapping neighbourhoods, of one size after another. A conflict that only
/// branching shows is mostly local, and the search of a large model may never get to it.
fn in_a_neighbourhood(model: &Model, judge: &Judge) -> Option<Vec<Member>> {
    let constraints: Vec<Member> = Member::constraints(model).collect();
    let incidence = Incidence::new(model, &constraints);
    let sizes = std::iter::successors(Some(SMALLEST), |size| Some(size * GROWTH));
    for size in sizes.take_while(|size| 3 * size < constraints.len()) {
        let mut central = FxHashSet::default();
        for &seed in &constraints {
            if judge.stop().is_some() {
                return None;
            } else if central.contains(&seed) {
                continue;
            }
            let around = neighbourhood(model, &incidence, seed, size);
            central.extend(around.iter().take(size / 2).copied());
            if let Verdict::Infeasible(members) =
                judge.verdict(model, &with_bounds(model, &around), GLANCE)
            {
                return Some(members);
            }
        }
    }
    None
}

/// Up to `size` constraints, nearest first. What ties more than that together is not followed.
fn neighbourhood(model: &Model, incidence: &Incidence, seed: Member, size: usize) -> Vec<Member> {
    let (mut found, mut seen) = (vec![seed], FxHashSet::from_iter([seed]));
    let mut next = 0;
    while next < found.len() && found.len() < size {
        let lists = found[next].variables(model).map(|var| incidence.of(var));
        let near = lists.filter(|list| list.len() <= size).flatten().copied();
        let room = size - found.len();
        found.extend(
            near.filter(|&member| member.length(model) <= 4 * size && seen.insert(member))
                .take(room),
        );
        next += 1;
    }
    found
}
