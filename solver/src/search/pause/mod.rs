//! Pausing a search into a [`SearchState`], and going on from one.
//!
//! A resumed search presolves as the saved one did. Wherever it arrives at the problem that a saved
//! restart or tree is about, it takes that over in place of searching. If it arrives at another, it
//! drops the rest and goes on as any search.

mod bases;
mod experience;
mod facts;
pub mod nodes;
mod part;
pub mod root;
mod schedule;

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;

use breakline_model::{Model, Row, Var};

use super::run::Run;
use crate::checkpoint::state::{Hint, SavedRow, SavedWay, SearchState, Tightening};
use crate::checkpoint::{Fingerprint, is_solution};
use crate::incumbent::{Incumbent, Solution};
use crate::numerics::Units;
use crate::problem::Problem;
use crate::stages::Stages;
pub use part::{Part, SharedCutoff};
pub use schedule::{Interval, Schedule};

/// When a search is to pause of its own accord, so that others can share its tree.
#[derive(Clone, Copy, Debug)]
pub struct Sharing {
    /// Not before this much wall time.
    pub after: Duration,
    /// The open nodes that the tree must have.
    pub open: usize,
}

/// Keeps the state of a solve's main search. Its caller reads it between events.
#[derive(Default)]
pub struct Keeper {
    pub schedule: Option<Schedule>,
    pub sharing: Option<Sharing>,
    /// Set if only the saved nodes are to be solved, which are not all that there are.
    pub part: Option<Part>,
    /// What is being resumed, until it has been taken over or dropped.
    pending: RefCell<Option<Rc<SearchState>>>,
    /// The latest state that was saved.
    pub saved: RefCell<Option<SearchState>>,
    restarts: RefCell<Vec<Tightening>>,
    /// The current problem, and the rows of its model.
    stage: Cell<(Fingerprint, usize)>,
    is_presolved: Cell<bool>,
    /// The searches that the solve has begun, and whether a resumed one would start with the last.
    searches: Cell<u32>,
    pub can_be_resumed: Cell<bool>,
    /// Whether the state is in the hands of the ways, which then save it.
    pub has_ways: Cell<bool>,
    pub next_look: Cell<f64>,
    /// The work that the run has taken over from the saved search, and its own.
    pub inherited_work: Cell<u64>,
    pub work: Cell<u64>,
}

impl Keeper {
    pub fn resuming(state: Option<SearchState>) -> Keeper {
        Keeper { pending: RefCell::new(state.map(Rc::new)), ..Keeper::default() }
    }

    pub fn pending(&self) -> Option<Rc<SearchState>> {
        self.pending.borrow().clone()
    }

    /// Ends the resuming, whether it has worked or not.
    pub fn take_pending(&self) -> Option<SearchState> {
        self.pending.take().map(Rc::unwrap_or_clone)
    }

    /// Gives the run the saved solution, which is one of `model`.
    pub fn recall_solution(&self, model: &Model, units: &Units, run: &mut Run<'_>) {
        let best = self.pending().and_then(|state| state.best.clone());
        if let Some((_, values)) = best.filter(|best| is_solution(model, &best.1)) {
            run.adopt(&Arc::new(Solution::new(model, units, values, Vec::new())));
        }
    }

    /// Starts on a search. Returns whether it presolves: not if the saved one had to do without.
    pub fn begin(&self, may_presolve: bool) -> bool {
        let is_without_presolve = self.is_presolved.get() && !may_presolve;
        let earlier = self.searches.replace(self.searches.get() + 1);
        self.can_be_resumed.set(earlier == 0 || (earlier == 1 && is_without_presolve));
        self.is_presolved
            .set(may_presolve && self.pending().is_none_or(|state| state.is_presolved));
        self.saved.take();
        self.restarts.take();
        self.is_presolved.get()
    }

    /// Takes note of a stage's problem. Returns whether the saved search restarted from it, in which
    /// case the model has been tightened as it was then.
    pub fn enter(&self, problem: &Problem, stages: &mut Stages<'_>, run: &mut Run<'_>) -> bool {
        let fingerprint = Fingerprint::of_problem(problem, stages.units.objective);
        self.stage.set((fingerprint, stages.model().rows.len()));
        self.has_ways.set(false);
        // A presolve that was cut short says nothing about the saved search.
        let Some(state) = self.pending().filter(|_| !run.stop.is_due()) else { return false };
        let restart = state.restarts.get(self.restarts.borrow().len());
        if restart.is_none() && state.ways.is_empty() {
            self.pending.take();
            return false;
        }
        let is_same = restart.map_or(state.problem == fingerprint, |restart| {
            restart.problem == fingerprint && fits(restart, stages.model())
        });
        let is_too_coarse = run.settings.gap < state.gap && state.floor < run.incumbent.cutoff;
        if !is_same || is_too_coarse {
            let cause = if is_same { "a wider gap" } else { "other settings or another release" };
            run.note(format_args!("the saved tree was made with {cause}, and starts again"));
            self.pending.take();
            return false;
        }
        run.incumbent.give_up(state.floor.min(state.objective()));
        if let Some(restart) = restart {
            tighten(stages.model_mut(), restart);
            self.restarts.borrow_mut().push(restart.clone());
        }
        restart.is_some()
    }

    /// Takes note of the current stage's model as a restart has left it.
    pub fn note_restart(&self, model: &Model) {
        let (problem, rows) = self.stage.get();
        let row = |row: &Row| SavedRow {
            terms: row.terms.iter().map(|&(var, entry)| (var.index(), entry)).collect(),
            point_terms: Vec::new(),
            sides: [row.lower, row.upper],
        };
        self.has_ways.set(false);
        self.restarts.borrow_mut().push(Tightening {
            problem,
            bounds: model.variables.iter().map(|it| [it.lower, it.upper]).collect(),
            rows: model.rows.iter().skip(rows).map(row).collect(),
        });
    }

    /// The state with these ways. `incumbent` has given up what they leave out.
    pub fn state(
        &self,
        ways: Vec<SavedWay>,
        race: Hint,
        incumbent: &Incumbent,
        run: &Run<'_>,
    ) -> SearchState {
        SearchState {
            scale: run.sign,
            gap: run.settings.gap,
            best: incumbent.best.as_ref().map(|best| (best.objective, best.values.clone())),
            floor: incumbent.floor,
            is_presolved: self.is_presolved.get(),
            restarts: self.restarts.borrow().clone(),
            problem: self.stage.get().0,
            ways: if self.can_be_resumed.get() { ways } else { Vec::new() },
            race,
        }
    }

    /// The state while there is no tree: just the restarts.
    fn state_at_root(&self, run: &Run<'_>) -> SearchState {
        self.state(Vec::new(), Hint::default(), &run.incumbent, run)
    }

    pub fn is_save_due(&self, seconds: f64) -> bool {
        self.schedule.as_ref().is_some_and(|schedule| schedule.is_due(seconds))
    }

    /// Makes a state for the caller, who takes it at the next progress event.
    pub fn save_on_schedule(&self, seconds: f64, state: impl FnOnce() -> SearchState) {
        if let Some(schedule) = self.schedule.as_ref().filter(|schedule| schedule.is_due(seconds)) {
            schedule.begin(seconds);
            self.saved.replace(Some(state()));
        }
    }

    /// Saves at a root, if it is time.
    pub fn attend_root(&self, run: &Run<'_>) {
        if !self.has_ways.get() && self.pending.borrow().is_none() {
            self.save_on_schedule(run.stop.seconds(), || self.state_at_root(run));
        }
    }

    /// Whether a tree should stop for a moment, to be saved or looked at.
    pub fn wants_attention(&self, seconds: f64) -> bool {
        let may_share = |sharing: Sharing| sharing.after.as_secs_f64() <= seconds;
        self.is_save_due(seconds)
            || (self.sharing.is_some_and(may_share) && self.next_look.get() <= seconds)
    }

    /// Saves a search that has ended, unless its ways have done so or the saved one is still pending.
    pub fn end(&self, run: &Run<'_>) {
        self.work.set(run.work.saturating_sub(self.inherited_work.get()));
        if self.saved.borrow().is_none() && self.pending.borrow().is_none() && self.part.is_none() {
            self.saved.replace(Some(self.state_at_root(run)));
        }
    }
}

fn fits(restart: &Tightening, model: &Model) -> bool {
    let variables = model.variables.len();
    restart.bounds.len() == variables && restart.rows.iter().all(|row| row.fits(variables))
}

fn tighten(model: &mut Model, restart: &Tightening) {
    for (variable, &[lower, upper]) in model.variables.iter_mut().zip(&restart.bounds) {
        (variable.lower, variable.upper) = (variable.lower.max(lower), variable.upper.min(upper));
    }
    model.rows.extend(restart.rows.iter().map(|row| {
        let terms = row.terms.iter().map(|&(column, entry)| (Var::new(column), entry));
        Row::new("", terms.collect(), row.sides[0], row.sides[1])
    }));
}
