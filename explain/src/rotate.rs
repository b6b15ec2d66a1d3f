//! Model rotation (Marques-Silva and Lynce 2011), with a small search in place of a flip.
//!
//! A witness breaks one member only. If changing a few variables mends that member and breaks just
//! one neighbour, the neighbour is needed too. So a conflict that runs through a year of hours is
//! proven irreducible by small problems, not by one large problem per member.

use breakline_model::{Model, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::incidence::Incidence;
use crate::judge::{Judge, Verdict};
use crate::member::Member;
use crate::part::Part;

/// How many variables may change at each attempt on a member. After the last it is left to deletion.
const REACHES: [usize; 5] = [6, 16, 16, 48, 48];

/// A variable in more members than this, or a member with more variables, is not followed.
const CROWD: usize = 100;

const NODES: u64 = 20;

#[derive(Default)]
pub struct Rotation {
    attempts: FxHashMap<Member, usize>,
}

/// A witness on the way: the member that it breaks, and how to get back to the one before.
struct Step {
    broken: Member,
    neighbours: Vec<Member>,
    earlier: Vec<(Var, f64)>,
}

impl Rotation {
    /// Adds to `needed` what follows from a point that breaks one of `members`.
    pub fn run(
        &mut self,
        model: &Model,
        judge: &Judge,
        members: &[Member],
        (broken, point): (Member, Vec<f64>),
        needed: &mut FxHashSet<Member>,
    ) {
        let incidence = Incidence::new(model, members);
        let mut walk = Walk { model, judge, incidence, point, crowded: FxHashSet::default() };
        let mut path = vec![walk.step(broken, Vec::new())];
        while let Some(step) = path.last_mut().filter(|_| judge.stop().is_none()) {
            let Some(next) = step.neighbours.pop() else {
                step.earlier.iter().for_each(|&(var, value)| walk.point[var.index()] = value);
                path.pop();
                continue;
            };
            let attempts = self.attempts.entry(next).or_default();
            while !needed.contains(&next) && *attempts < REACHES.len() {
                *attempts += 1;
                if let Some(values) = walk.mend(step.broken, next, REACHES[*attempts - 1]) {
                    needed.insert(next);
                    path.push(walk.step(next, values));
                    break;
                } else if attempts.is_multiple_of(2) {
                    // The other attempts are kept for a witness that comes from elsewhere.
                    break;
                }
            }
        }
    }
}

struct Walk<'a> {
    model: &'a Model,
    judge: &'a Judge,
    incidence: Incidence,
    point: Vec<f64>,
    /// Variables of very many members, whose members have been listed once.
    crowded: FxHashSet<Var>,
}

impl Walk<'_> {
    fn step(&mut self, broken: Member, mut values: Vec<(Var, f64)>) -> Step {
        values
            .iter_mut()
            .for_each(|(var, value)| std::mem::swap(&mut self.point[var.index()], value));
        let lists = broken.variables(self.model).map(|var| (var, self.incidence.of(var)));
        let lists = lists.filter(|(var, list)| list.len() <= CROWD || self.crowded.insert(*var));
        Step {
            broken,
            neighbours: lists.flat_map(|(_, list)| list).copied().collect(),
            earlier: values,
        }
    }

    /// New values near both members, with which every member holds but `spared`.
    fn mend(&self, broken: Member, spared: Member, reach: usize) -> Option<Vec<(Var, f64)>> {
        let free = self.near([spared, broken], reach);
        let mut seen = FxHashSet::from_iter([spared]);
        let touched = free.iter().flat_map(|&var| self.incidence.of(var)).copied();
        let touched: Vec<Member> = touched.filter(|&member| seen.insert(member)).collect();
        if !seen.contains(&broken) {
            return None;
        }
        let held = |var: Var| free.binary_search(&var).is_err().then(|| self.point[var.index()]);
        let part = Part::with_held(self.model, &touched, held);
        let Verdict::Feasible(mut values) = self.judge.by_search(&part, &[], NODES) else {
            return None;
        };
        values.retain(|&(var, _)| held(var).is_none());
        Some(values)
    }

    /// About `reach` variables around the members, sorted.
    fn near(&self, seeds: [Member; 2], reach: usize) -> Vec<Var> {
        let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
        let mut add = |member: Member, found: &mut Vec<Var>| {
            if member.length(self.model) <= CROWD {
                let quiet = |var: &Var| self.incidence.of(*var).len() <= CROWD;
                found.extend(
                    member.variables(self.model).filter(quiet).filter(|&var| seen.insert(var)),
                );
            }
        };
        seeds.into_iter().for_each(|seed| add(seed, &mut found));
        let mut next = 0;
        while next < found.len() && found.len() < reach {
            self.incidence.of(found[next]).iter().for_each(|&member| add(member, &mut found));
            next += 1;
        }
        found.sort_unstable();
        found
    }
}
