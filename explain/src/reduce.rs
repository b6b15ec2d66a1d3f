//! Makes a conflict irreducible: the deletion filter, on batches that grow while deleting works.
//!
//! Constraints go before bounds, since a conflict of few constraints is the easier to read. A
//! member that is needed stays needed in every smaller conflict.

use breakline_model::{FEASIBILITY, Model, Var, check};
use rustc_hash::FxHashSet;

use crate::explanation::Conflict;
use crate::judge::{Judge, Verdict};
use crate::member::Member;
use crate::part::Part;
use crate::rotate::Rotation;

/// The nodes of a test. A member that they leave open is tried again with the next allowance. The
/// last has an end because a search over integers without bounds may have none.
const ALLOWANCES: [u64; 3] = [200, 5_000, 100_000];

/// A smaller conflict is tested as quickly as a witness is rotated.
const WORTH_ROTATING: usize = 50;

/// `members` conflict, by a proof of so many `nodes`. Those that come first are kept for choice.
pub fn conflict(model: &Model, members: Vec<Member>, nodes: u64, judge: &Judge) -> Conflict {
    let (needed, rotation) = (FxHashSet::default(), Rotation::default());
    let mut filter = Filter { model, judge, members, needed, rotation };
    filter.drop_idle_bounds();
    filter.keep_a_prefix();
    for (round, allowance) in ALLOWANCES.into_iter().enumerate() {
        filter.delete(allowance.max(nodes.saturating_mul(1 << (2 * round))));
    }
    let is_irreducible = filter.members.iter().all(|member| filter.needed.contains(member));
    let needs_integers = filter.needs_integers();
    filter.members.sort_unstable();
    Conflict { members: filter.members, is_irreducible, needs_integers }
}

struct Filter<'a> {
    model: &'a Model,
    judge: &'a Judge,
    /// They always conflict.
    members: Vec<Member>,
    needed: FxHashSet<Member>,
    rotation: Rotation,
}

impl Filter<'_> {
    /// The bounds of a variable that is in no constraint can conflict only with each other.
    fn drop_idle_bounds(&mut self) {
        self.members = without_idle_bounds(self.model, std::mem::take(&mut self.members));
    }

    fn shrink_to(&mut self, conflict: Vec<Member>) {
        let kept = FxHashSet::from_iter(conflict);
        self.members.retain(|member| kept.contains(member));
        self.drop_idle_bounds();
    }

    /// Tries the first few constraints alone, and then ever more: small tests are the cheap ones.
    fn keep_a_prefix(&mut self) {
        let (bounds, constraints): (Vec<_>, Vec<_>) =
            self.members.iter().partition(|m| m.is_bound());
        let lengths = std::iter::successors(Some(8), |length| Some(4 * length));
        for length in lengths.take_while(|length| 4 * length < constraints.len()) {
            if self.judge.stop().is_some() {
                return;
            }
            let tried = without_idle_bounds(self.model, [&constraints[..length], &bounds].concat());
            if let Verdict::Infeasible(conflict) =
                self.judge.verdict(self.model, &tried, ALLOWANCES[0])
            {
                return self.shrink_to(conflict);
            }
        }
    }

    fn delete(&mut self, nodes: u64) {
        let mut open = FxHashSet::default();
        for of_bounds in [false, true] {
            let mut batch = usize::MAX;
            while self.judge.stop().is_none() {
                let is_untried = |member: &Member| {
                    member.is_bound() == of_bounds
                        && !self.needed.contains(member)
                        && !open.contains(member)
                };
                let untried: Vec<Member> =
                    self.members.iter().copied().filter(is_untried).collect();
                if untried.is_empty() {
                    break;
                }
                batch = batch.min(untried.len().div_ceil(2));
                let left_out = &untried[untried.len() - batch..];
                match self.verdict_without(left_out, nodes) {
                    Verdict::Infeasible(conflict) => {
                        self.shrink_to(conflict);
                        batch *= 2;
                        continue;
                    }
                    Verdict::Feasible(values) => self.learn_from(&values, left_out),
                    Verdict::Unknown if batch == 1 => open.extend(left_out.iter().copied()),
                    Verdict::Unknown => {}
                }
                batch = (batch / 2).max(1);
            }
        }
    }

    fn verdict_without(&self, left_out: &[Member], nodes: u64) -> Verdict {
        let left_out: FxHashSet<_> = left_out.iter().collect();
        let rest: Vec<_> = self.members.iter().copied().filter(|m| !left_out.contains(m)).collect();
        self.judge.verdict(self.model, &rest, nodes)
    }

    /// A point that breaks only one member shows that it is needed.
    fn learn_from(&mut self, values: &[(Var, f64)], left_out: &[Member]) {
        let mut point = vec![0.0; self.model.variables.len()];
        values.iter().for_each(|&(var, value)| point[var.index()] = value);
        let breaks = |member: &Member| {
            let part = Part::new(self.model, &[*member]);
            let own: Vec<f64> = part.variables.iter().map(|var| point[var.index()]).collect();
            left_out.len() == 1 || !check(&part.model, &own, FEASIBILITY).is_empty()
        };
        let broken: Vec<Member> = left_out.iter().copied().filter(breaks).take(2).collect();
        let [only] = broken[..] else { return };
        self.needed.insert(only);
        if self.members.len() >= WORTH_ROTATING {
            let Filter { model, judge, members, needed, rotation } = self;
            rotation.run(model, judge, members, (only, point), needed);
        }
    }

    fn needs_integers(&self) -> bool {
        let mut part = Part::new(self.model, &self.members);
        let switches = self.members.iter().filter_map(|member| member.switch(self.model));
        let switches = FxHashSet::from_iter(switches);
        let mut has_changed = false;
        for (variable, var) in part.model.variables.iter_mut().zip(&part.variables) {
            has_changed |= !switches.contains(var) && std::mem::take(&mut variable.integer);
        }
        has_changed
            && self.judge.stop().is_none()
            && matches!(self.judge.by_search(&part, &[], ALLOWANCES[0]), Verdict::Feasible(_))
    }
}

fn without_idle_bounds(model: &Model, mut members: Vec<Member>) -> Vec<Member> {
    let constraints = members.iter().filter(|member| !member.is_bound());
    let used: FxHashSet<Var> = constraints.flat_map(|member| member.variables(model)).collect();
    members.retain(|&member| {
        let Member::Bound(var, _) = member else { return true };
        let variable = model.variable(var);
        let least = if variable.integer { variable.lower.ceil() } else { variable.lower };
        used.contains(&var) || least > variable.upper
    });
    members
}
