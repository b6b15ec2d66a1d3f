//! Decides whether some members can hold together, within the caller's limits.

use std::ops::ControlFlow;
use std::sync::atomic::Ordering;
use std::time::Instant;

use breakline_model::{FEASIBILITY, Model, Var, check};
use breakline_solver::{Event, Outcome, Settings, SolveError, Status, solve};
use rustc_hash::FxHashSet;

use crate::farkas::{self, Relaxed};
use crate::member::Member;
use crate::part::Part;
use crate::propagate;

/// From this many members on, a proof that names some of them is worth an LP.
const MANY: usize = 60;

/// A conflict of the relaxation needs no search, unless presolve has taken another way.
const CONFIRMING_NODES: u64 = 20;

pub enum Verdict {
    /// These of the members already conflict.
    Infeasible(Vec<Member>),
    /// Values of the members' variables that satisfy them.
    Feasible(Vec<(Var, f64)>),
    Unknown,
}

pub struct Judge {
    settings: Settings,
    deadline: Option<Instant>,
}

impl Judge {
    pub fn new(asked: &Settings) -> Judge {
        let &Settings { memory_limit, threads, seed, detect, .. } = asked;
        let interrupt = asked.interrupt.clone();
        Judge {
            settings: Settings {
                memory_limit,
                threads,
                seed,
                detect,
                interrupt,
                ..Settings::default()
            },
            deadline: asked.time_limit.and_then(|limit| Instant::now().checked_add(limit)),
        }
    }

    /// Why the work must end, if it must.
    pub fn stop(&self) -> Option<Status> {
        if self.settings.interrupt.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            return Some(Status::Interrupted);
        }
        self.deadline.filter(|&deadline| Instant::now() >= deadline).map(|_| Status::TimeLimit)
    }

    /// Searches until the first solution. Only a search without a node limit uses several threads.
    pub fn search(&self, model: &Model, nodes: Option<u64>) -> Result<Outcome, SolveError> {
        let settings = Settings {
            time_limit: self.deadline.map(|end| end.saturating_duration_since(Instant::now())),
            node_limit: nodes,
            threads: if nodes.is_some() { Some(1) } else { self.settings.threads },
            ..self.settings.clone()
        };
        solve(model, &settings, &mut |event: &Event<'_>| match event {
            Event::Incumbent { .. } => ControlFlow::Break(()),
            _ => ControlFlow::Continue(()),
        })
    }

    pub fn verdict(&self, whole: &Model, members: &[Member], nodes: u64) -> Verdict {
        let part = Part::new(whole, members);
        match self.without_search(whole, &part, members.len() >= MANY) {
            Verdict::Unknown => self.by_search(&part, members, nodes),
            verdict => verdict,
        }
    }

    /// What propagation shows, and if it may be used, the relaxation.
    pub fn without_search(&self, whole: &Model, part: &Part, may_relax: bool) -> Verdict {
        if let Some(conflict) = propagate::conflict(&part.model) {
            return Verdict::Infeasible(part.origins(conflict));
        }
        if !may_relax || self.stop().is_some() {
            return Verdict::Unknown;
        }
        match farkas::solve(&part.model, &|| self.stop().is_some()) {
            Relaxed::Feasible(values) if check(&part.model, &values, FEASIBILITY).is_empty() => {
                witness(part, values)
            }
            Relaxed::Infeasible(support) => {
                // Rounding may hide a bound from the proof, or show one that is not there.
                let widened = with_bounds(&part.model, &support);
                let mut candidates = [support, widened].into_iter().map(|it| part.origins(it));
                let confirmed = candidates.find(|members| {
                    let verdict =
                        self.by_search(&Part::new(whole, members), members, CONFIRMING_NODES);
                    matches!(verdict, Verdict::Infeasible(_))
                });
                confirmed.map_or(Verdict::Unknown, Verdict::Infeasible)
            }
            _ => Verdict::Unknown,
        }
    }

    /// `part` is that of `members`.
    pub fn by_search(&self, part: &Part, members: &[Member], nodes: u64) -> Verdict {
        match self.search(&part.model, Some(nodes)) {
            Ok(Outcome { values: Some(values), .. }) => witness(part, values),
            Ok(Outcome { status: Status::Infeasible, .. }) => Verdict::Infeasible(members.to_vec()),
            _ => Verdict::Unknown,
        }
    }
}

fn witness(part: &Part, values: Vec<f64>) -> Verdict {
    Verdict::Feasible(part.variables.iter().copied().zip(values).collect())
}

/// The constraints among `members`, with every bound of their variables.
pub fn with_bounds(model: &Model, members: &[Member]) -> Vec<Member> {
    let constraints = members.iter().copied().filter(|member| !member.is_bound());
    let mut seen = FxHashSet::default();
    let variables = constraints.clone().flat_map(|member| member.variables(model));
    let bounds =
        variables.filter(|&var| seen.insert(var)).flat_map(|var| Member::bounds(model, var));
    constraints.chain(bounds).collect()
}
