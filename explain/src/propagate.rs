//! Propagation of bounds that remembers why, so that a contradiction names its members.
//!
//! Every constraint is first widened by the feasibility tolerance, so a conflict that is found here
//! needs no further proof.

mod image;
mod rules;
mod trail;

use std::collections::VecDeque;

use breakline_model::Model;

use crate::incidence::Incidence;
use crate::member::Member;
use trail::{Contradiction, Trail};

/// Bounds can creep for ever, so the work is limited to this many passes over the model.
const PASSES: usize = 30;

/// Members that cannot all hold, those nearest to the contradiction first.
pub fn conflict(model: &Model) -> Option<Vec<Member>> {
    let mut trail = Trail::new(model);
    run(model, &mut trail).err().map(|Contradiction| trail.reasons())
}

fn run(model: &Model, trail: &mut Trail<'_>) -> Result<(), Contradiction> {
    trail.state_bounds()?;
    let constraints: Vec<Member> = Member::constraints(model).collect();
    let incidence = Incidence::new(model, &constraints);
    let place = |member: Member| match member {
        Member::Function(k) => k,
        Member::Row(k) => model.functions.len() + k,
        Member::Set(k) => model.functions.len() + model.rows.len() + k,
        Member::Bound(..) => unreachable!("only constraints are queued"),
    };
    let cost = |member: Member| match member {
        Member::Function(k) => model.functions[k].shape.point_count(),
        _ => 1 + member.length(model),
    };
    let mut allowance = PASSES * constraints.iter().map(|&member| cost(member)).sum::<usize>();
    let mut is_queued = vec![true; constraints.len()];
    let mut queue = VecDeque::from(constraints);
    while let Some(member) = queue.pop_front().filter(|_| allowance > 0) {
        is_queued[place(member)] = false;
        let before = trail.len();
        rules::apply(model, member, trail)?;
        allowance = allowance.saturating_sub(cost(member));
        for var in trail.changed_since(before) {
            allowance = allowance.saturating_sub(incidence.of(var).len() / 8);
            for &next in incidence.of(var) {
                if !std::mem::replace(&mut is_queued[place(next)], true) {
                    queue.push_back(next);
                }
            }
        }
    }
    Ok(())
}
