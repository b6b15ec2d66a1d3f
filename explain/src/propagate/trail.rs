//! The bounds that have been derived, each with its cause.

use std::collections::VecDeque;

use breakline_model::{FEASIBILITY, INFINITE, Model, Var};
use rustc_hash::FxHashMap;

use crate::member::{Member, Side};

/// A bound must move by this share of its variable's range to be worth recording.
const LEAST_GAIN: f64 = 1e-4;

/// The members cannot all hold; [`Trail::reasons`] says which.
pub struct Contradiction;

/// A member, applied to the bounds that the first `time` entries gave.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Cause {
    pub member: Member,
    /// For a row, its side that was used.
    pub side: Option<Side>,
    pub time: usize,
}

struct Entry {
    var: Var,
    value: f64,
    cause: Cause,
    /// The bound of the same variable and side that this one replaced.
    previous: Option<usize>,
}

pub struct Trail<'a> {
    model: &'a Model,
    entries: Vec<Entry>,
    latest: Vec<[Option<usize>; 2]>,
    /// What contradicts: each cause with the variable that it bounded, if any.
    culprits: Vec<(Cause, Option<Var>)>,
}

impl<'a> Trail<'a> {
    pub fn new(model: &'a Model) -> Trail<'a> {
        let latest = vec![[None; 2]; model.variables.len()];
        Trail { model, entries: Vec::new(), latest, culprits: Vec::new() }
    }

    pub fn state_bounds(&mut self) -> Result<(), Contradiction> {
        for (k, variable) in self.model.variables.iter().enumerate() {
            for side in Side::BOTH {
                let cause = Cause { member: Member::Bound(Var::new(k), side), side: None, time: 0 };
                self.record(Var::new(k), side, side.of(variable.reach()), cause)?;
            }
        }
        Ok(())
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn changed_since(&self, time: usize) -> impl Iterator<Item = Var> {
        self.entries[time..].iter().map(|entry| entry.var)
    }

    /// A cause that rests on every bound so far.
    pub fn cause(&self, member: Member, side: Option<Side>) -> Cause {
        Cause { member, side, time: self.len() }
    }

    pub fn bound(&self, var: Var, side: Side) -> f64 {
        let entry = side.of(self.latest[var.index()]);
        entry.map_or(side.sign() * f64::INFINITY, |entry| self.entries[entry].value)
    }

    pub fn range(&self, var: Var) -> [f64; 2] {
        Side::BOTH.map(|side| self.bound(var, side))
    }

    pub fn contradict(&mut self, cause: Cause) -> Result<(), Contradiction> {
        self.culprits.push((cause, None));
        Err(Contradiction)
    }

    pub fn tighten(
        &mut self,
        var: Var,
        side: Side,
        value: f64,
        cause: Cause,
    ) -> Result<(), Contradiction> {
        self.record(var, side, value, cause)?;
        let variable = self.model.variable(var);
        if !variable.semicontinuous {
            return Ok(());
        }
        // Nothing lies between zero and the nearer bound of a semi-continuous variable.
        for near in Side::BOTH {
            let (end, away) = (near.of([variable.lower, variable.upper]), -near.sign());
            let cause = self.cause(Member::Bound(var, near), None);
            if away * end <= 0.0 {
                continue;
            } else if away * self.bound(var, near) > FEASIBILITY {
                self.record(var, near, end, cause)?;
            } else if away * self.bound(var, near.opposite()) < away * end - FEASIBILITY {
                self.record(var, near.opposite(), 0.0, cause)?;
            }
        }
        Ok(())
    }

    fn record(
        &mut self,
        var: Var,
        side: Side,
        value: f64,
        cause: Cause,
    ) -> Result<(), Contradiction> {
        let (sign, integer) = (side.sign(), self.model.variable(var).integer);
        if value.is_nan() || sign * value >= INFINITE {
            return Ok(());
        }
        let value = if integer { sign * (sign * value + FEASIBILITY).floor() } else { value };
        let (old, other) = (self.bound(var, side), self.bound(var, side.opposite()));
        if sign * (other - value) > 2.0 * FEASIBILITY + 1e-11 * value.abs() {
            let other =
                side.opposite().of(self.latest[var.index()]).map(|entry| &self.entries[entry]);
            self.culprits.extend([(cause, Some(var))].into_iter().chain(other.map(Entry::blame)));
            return Err(Contradiction);
        }
        let scale = (old - other).abs().min(value.abs().max(1.0));
        if sign * (old - value) > (LEAST_GAIN * scale).max(FEASIBILITY) {
            let previous = self.latest[var.index()][side as usize].replace(self.entries.len());
            self.entries.push(Entry { var, value, cause, previous });
        }
        Ok(())
    }

    /// The members behind the contradiction, breadth first, with repeats.
    pub fn reasons(&self) -> Vec<Member> {
        let mut queue = VecDeque::from(self.culprits.clone());
        let mut is_seen = vec![false; self.len()];
        let (mut members, mut visits) = (Vec::new(), FxHashMap::<Cause, u32>::default());
        while let Some((cause, bounded)) = queue.pop_front() {
            // One pass over a long row bounds many variables, and two of them need all its terms.
            if *visits.entry(cause).and_modify(|count| *count += 1).or_insert(1) > 2 {
                continue;
            }
            members.push(cause.member);
            for (var, side) in self.premises(cause, bounded) {
                let history = side.of(self.latest[var.index()]);
                let mut history = std::iter::successors(history, |&k| self.entries[k].previous);
                if let Some(k) = history.find(|&k| k < cause.time)
                    && !std::mem::replace(&mut is_seen[k], true)
                {
                    queue.push_back(self.entries[k].blame());
                }
            }
        }
        members
    }

    /// The bounds that a cause has read.
    fn premises(&self, cause: Cause, bounded: Option<Var>) -> Vec<(Var, Side)> {
        let both = |var: Var| Side::BOTH.map(|side| (var, side));
        let (Member::Row(k), Some(side)) = (cause.member, cause.side) else {
            return cause.member.variables(self.model).flat_map(both).collect();
        };
        let switch = cause.member.switch(self.model);
        let terms = self.model.rows[k].terms.iter();
        let others = terms.filter(|term| term.1 != 0.0 && Some(term.0) != bounded);
        let others = others.map(|&(var, a)| (var, if a > 0.0 { side.opposite() } else { side }));
        others.chain(switch.into_iter().flat_map(both)).collect()
    }
}

impl Entry {
    fn blame(&self) -> (Cause, Option<Var>) {
        (self.cause, Some(self.var))
    }
}
