//! Solves that start from a checkpoint or end in one, and those of subproblems.

use std::cell::Cell;
use std::ops::ControlFlow;
use std::time::Instant;

use breakline_model::Model;

use super::shortlist::Shortlist;
use super::{SolveError, contain, finish, search_over, with_solution_of};
use crate::checkpoint::{Checkpoint, CheckpointError, Fingerprint, Remainder, Subproblem};
use crate::search::pause::{Interval, Keeper, Part, Schedule, SharedCutoff, Sharing};
use crate::{Event, Observer, Outcome, Progress, Settings, Status};

/// Takes a checkpoint of a running search. Its error goes to the log, and the search goes on.
pub type Saver<'s> = &'s mut dyn FnMut(&Checkpoint) -> Result<(), String>;

/// Where a solve starts, and when it is saved.
#[derive(Default)]
pub struct Pausing<'s> {
    /// The search to go on with. Limits and counts are those of this solve alone.
    pub resume: Option<Checkpoint>,
    /// What takes the checkpoints along the way.
    pub saver: Option<(Interval, Saver<'s>)>,
    /// Ends the solve, as at a node limit, once its tree is worth sharing.
    pub sharing: Option<Sharing>,
}

/// Solves as [`solve`](super::solve) does, and also returns the search as it stands at the end.
pub fn solve_pausable(
    model: &Model,
    settings: &Settings,
    pausing: Pausing<'_>,
    observer: &mut dyn Observer,
) -> Result<(Outcome, Checkpoint), SolveError> {
    let clock = Instant::now();
    validate(model, settings, pausing.resume.is_some())?;
    pausing.resume.iter().try_for_each(|checkpoint| checkpoint.verify(model))?;
    let mut known = pausing.resume.unwrap_or_else(|| Checkpoint::blank(model));
    let earlier = known.outcome(settings.gap);
    let mut shortlist = Shortlist::new(settings.solutions);
    if earlier.status != Status::Interrupted {
        _ = observer.on_event(&Event::Note("the saved search has already ended"));
        let outcome =
            contain::contained(model, |_| Ok(finish(model, settings, clock, shortlist, earlier)));
        known.work = 0;
        return Ok((outcome?, known));
    }
    if known.has_lost_search {
        let note = "the saved tree was made with another release, and starts again";
        _ = observer.on_event(&Event::Note(note));
    }

    let mut keeper = Keeper::resuming(known.search.take());
    keeper.schedule = pausing.saver.as_ref().map(|saver| Schedule::new(saver.0));
    keeper.sharing = pausing.sharing;
    let start = settings.start.clone().or_else(|| earlier.values.clone());
    let settings = &Settings { start, ..settings.clone() };
    let (known, saver) = (known.reopened(), pausing.saver.map(|saver| saver.1));
    let mut watcher = Watcher { model, observer, keeper: &keeper, known, saver, clock };
    let outcome = contain::contained(model, |net| {
        let found =
            search_over(net, model, settings, &mut watcher, &mut shortlist, Some(&keeper), clock)?;
        let outcome = with_solution_of(earlier, found, model, settings.gap);
        Ok(finish(model, settings, clock, shortlist, outcome))
    })?;
    let mut known = watcher.known;
    known.work = keeper.work.get();
    known.conclude(model, &outcome, settings.gap);
    if !outcome.status.is_limit() {
        return Ok((outcome, known));
    }
    known.search = keeper.saved.take().or_else(|| keeper.take_pending());
    Ok((Outcome { bound: known.bound(), ..outcome }, known))
}

/// Solves a subproblem's nodes for about so much `work`, or until a limit of the settings. These must
/// otherwise be those of the search that it is from.
///
/// The outcome has this solve's counts and the best solution that it knows, and no bound. Its status
/// is a limit, unless the model has turned out to be unbounded.
pub fn solve_subproblem(
    model: &Model,
    settings: &Settings,
    subproblem: Subproblem,
    (work, shared_cutoff): (u64, SharedCutoff),
    observer: &mut dyn Observer,
) -> Result<(Outcome, Remainder), SolveError> {
    let clock = Instant::now();
    validate(model, settings, true)?;
    let Subproblem { ticket, model: fingerprint, cutoff, state } = subproblem;
    if fingerprint != Fingerprint::of_model(model) {
        return Err(CheckpointError::OtherModel.into());
    }
    let mut keeper = Keeper::resuming(Some(state));
    keeper.part = Some(Part { budget: work, cutoff, shared_cutoff, spent: Cell::default() });
    let settings = &Settings { start: None, duals: false, ..settings.clone() };
    let outcome = contain::contained(model, |net| {
        let shortlist = &mut Shortlist::new(0);
        search_over(
            net,
            model,
            settings,
            &mut Unbounding(observer),
            shortlist,
            Some(&keeper),
            clock,
        )
    })?;
    let is_stopped = matches!(outcome.status, Status::Interrupted | Status::TimeLimit);
    let untouched = || keeper.take_pending().filter(|_| is_stopped);
    let state = keeper.saved.take().or_else(untouched).ok_or(CheckpointError::OtherProblem)?;
    let (setup_seconds, work) = keeper.part.map(|part| part.spent.get()).unwrap_or_default();
    let remainder =
        Remainder { ticket, values: outcome.values.clone(), state, work, setup_seconds };
    let seconds = clock.elapsed().as_secs_f64();
    Ok((Outcome { bound: None, root_bound: None, seconds, ..outcome }, remainder))
}

fn validate(model: &Model, settings: &Settings, is_resumed: bool) -> Result<(), SolveError> {
    let refusal = if settings.relax {
        "a relaxation has no search to save or resume"
    } else if settings.record_nodes && is_resumed {
        "a resumed search cannot be recorded, since its earlier nodes are gone"
    } else {
        super::validate::settings(settings, model).map_err(SolveError::Settings)?;
        return Ok(model.validate()?);
    };
    Err(SolveError::Settings(refusal.to_owned()))
}

/// Follows the best solution and the bound, and completes the keeper's states into checkpoints.
struct Watcher<'w, 's> {
    model: &'w Model,
    observer: &'w mut dyn Observer,
    keeper: &'w Keeper,
    known: Checkpoint,
    saver: Option<Saver<'s>>,
    clock: Instant,
}

impl Watcher<'_, '_> {
    fn overall(&mut self, progress: Progress) -> Progress {
        Progress { bound: self.known.tighten(self.model, progress.bound), ..progress }
    }

    fn save(&mut self) -> ControlFlow<()> {
        let schedule = self.keeper.schedule.as_ref().filter(|schedule| schedule.has_begun());
        let (Some(schedule), Some(saver)) = (schedule, &mut self.saver) else {
            return ControlFlow::Continue(());
        };
        self.known.search = self.keeper.saved.take();
        let saved = saver(&self.known);
        self.known.search = None;
        schedule.finish(self.clock.elapsed().as_secs_f64());
        saved.map_or_else(
            |cause| self.observer.on_event(&Event::Note(&cause)),
            ControlFlow::Continue,
        )
    }
}

impl Observer for Watcher<'_, '_> {
    fn on_event(&mut self, event: &Event<'_>) -> ControlFlow<()> {
        match *event {
            Event::Incumbent { progress, values } => {
                self.known.offer(self.model, values);
                let progress = self.overall(progress);
                self.observer.on_event(&Event::Incumbent { progress, values })
            }
            Event::Progress(progress) => {
                let progress = self.overall(progress);
                self.save()?;
                self.observer.on_event(&Event::Progress(progress))
            }
            _ => self.observer.on_event(event),
        }
    }
}

/// Withholds a subproblem's bounds, which do not hold for the model.
struct Unbounding<'o>(&'o mut dyn Observer);

impl Observer for Unbounding<'_> {
    fn on_event(&mut self, event: &Event<'_>) -> ControlFlow<()> {
        let without = |progress| Progress { bound: None, ..progress };
        match *event {
            Event::Incumbent { progress, values } => {
                self.0.on_event(&Event::Incumbent { progress: without(progress), values })
            }
            Event::Progress(progress) => self.0.on_event(&Event::Progress(without(progress))),
            _ => self.0.on_event(event),
        }
    }

    fn wants_values(&self) -> bool {
        self.0.wants_values()
    }
}
