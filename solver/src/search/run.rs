//! What lasts for a whole solve, across restarts: the incumbent, the bound, the counts, the limits
//! and the observer.

use std::sync::Arc;

use breakline_model::Model;

use super::pause::Keeper;
use crate::context::Role;
use crate::incumbent::{Incumbent, Solution};
use crate::stages::Stages;
use crate::stop::Stop;
use crate::{Event, Observer, Outcome, Progress, Settings, Status};

const PROGRESS_INTERVAL: f64 = 0.25;

pub struct Run<'a> {
    pub settings: &'a Settings,
    pub stop: &'a Stop,
    pub role: Role,
    observer: Option<&'a mut dyn Observer>,
    /// The factor between the model's objective and the one that is minimised.
    pub sign: f64,
    /// Present if the search is saved or resumed.
    pub keeper: Option<&'a Keeper>,
    pub incumbent: Incumbent,
    /// No open part of the search has a solution below this.
    pub bound: f64,
    pub root_bound: Option<f64>,
    pub nodes: u64,
    pub pivots: u64,
    pub work: u64,
    pub work_limit: u64,
    pub ends_at_first_solution: bool,
    pub next_id: u64,
    open: usize,
    cuts: usize,
    next_progress: f64,
}

impl<'a> Run<'a> {
    /// `sign` is the factor between the objective that is minimised and the one that is reported.
    pub fn new(
        settings: &'a Settings,
        stop: &'a Stop,
        role: Role,
        sign: f64,
        incumbent: Incumbent,
    ) -> Run<'a> {
        Run {
            settings,
            stop,
            role,
            observer: None,
            sign,
            keeper: None,
            incumbent,
            bound: f64::NEG_INFINITY,
            root_bound: None,
            nodes: 0,
            pivots: 0,
            work: 0,
            work_limit: u64::MAX,
            ends_at_first_solution: false,
            next_id: 0,
            open: 0,
            cuts: 0,
            next_progress: 0.0,
        }
    }

    pub fn observed_by(self, observer: &'a mut dyn Observer) -> Run<'a> {
        Run { observer: Some(observer), ..self }
    }

    /// Whether this is a search inside another.
    pub fn is_nested(&self) -> bool {
        self.role != Role::Main
    }

    pub fn nodes_left(&self) -> u64 {
        self.settings
            .node_limit
            .filter(|_| !self.is_nested())
            .map_or(u64::MAX, |limit| limit.saturating_sub(self.nodes))
    }

    pub fn limit_reached(&self) -> Option<Status> {
        let is_done = self.nodes_left() == 0
            || self.work >= self.work_limit
            || (self.ends_at_first_solution && self.incumbent.best.is_some());
        self.stop.reason().or(is_done.then_some(Status::NodeLimit))
    }

    pub fn send(&mut self, event: &Event<'_>) {
        if self.observer.as_mut().is_some_and(|observer| observer.on_event(event).is_break()) {
            self.stop.cancel();
        }
    }

    pub fn note(&mut self, text: std::fmt::Arguments<'_>) {
        if !self.is_nested() {
            self.send(&Event::Note(&text.to_string()));
        }
    }

    /// A minimised objective or bound in the model's own sense, if it is finite.
    pub fn in_model(&self, value: f64) -> Option<f64> {
        value.is_finite().then_some(self.sign * value + 0.0)
    }

    /// The bound on all solutions, in open parts of the search or not.
    pub fn overall_bound(&self) -> f64 {
        self.bound.min(self.incumbent.floor).min(self.incumbent.objective())
    }

    fn progress(&self) -> Progress {
        Progress {
            nodes: self.nodes,
            open: self.open as u64,
            iterations: self.pivots,
            cuts: self.cuts,
            objective: self.in_model(self.incumbent.objective()),
            bound: self.in_model(self.overall_bound()),
            seconds: self.stop.seconds(),
        }
    }

    /// Takes note of the open part's bound, and reports it now and then.
    pub fn report_progress(&mut self, bound: f64, open: usize, cuts: usize) {
        (self.bound, self.open, self.cuts) = (self.bound.max(bound), open, cuts);
        if !self.is_nested() && self.stop.seconds() >= self.next_progress {
            self.next_progress = self.stop.seconds() + PROGRESS_INTERVAL;
            self.keeper.inspect(|keeper| keeper.attend_root(self));
            self.send_progress();
        }
    }

    /// The same for a bound that was found beside the tree.
    pub fn raise_bound(&mut self, bound: f64) {
        self.report_progress(bound, self.open, self.cuts);
    }

    pub fn send_progress(&mut self) {
        self.send(&Event::Progress(self.progress()));
    }

    /// Whether a tree should stop for a moment, for the keeper's sake.
    pub fn wants_attention(&self) -> bool {
        self.keeper.is_some_and(|keeper| keeper.wants_attention(self.stop.seconds()))
    }

    pub fn adopt(&mut self, solution: &Arc<Solution>) {
        if self.incumbent.adopt(solution) {
            self.incumbent.fresh.push(solution.clone());
            self.announce();
        }
    }

    /// Reports the solutions that the incumbent has taken since the last call.
    pub fn announce(&mut self) {
        for solution in std::mem::take(&mut self.incumbent.fresh) {
            let progress =
                Progress { objective: self.in_model(solution.objective), ..self.progress() };
            self.send(&Event::Incumbent { progress, values: &solution.values });
        }
    }

    /// Takes over what another thread's copy of the incumbent has found and given up.
    pub fn absorb(&mut self, copy: &Incumbent) {
        copy.fresh.iter().for_each(|solution| self.adopt(solution));
        self.incumbent.give_up(copy.floor);
    }

    /// Gives the incumbent its values in the columns of another problem.
    pub fn relabel(&mut self, columns: impl FnOnce(&Solution) -> Vec<f64>) {
        if let Some(best) = &mut self.incumbent.best {
            *best = Arc::new(Solution {
                values: best.values.clone(),
                columns: columns(best),
                ..**best
            });
        }
    }

    /// Presolves the current stage. Returns false if it is infeasible.
    pub fn presolve(&mut self, stages: &mut Stages<'_>) -> bool {
        let mut known = self.incumbent.best.as_ref().map(|best| best.columns.clone());
        let Some(has_changed) = stages.presolve(self.stop, known.as_mut()) else { return false };
        if has_changed {
            self.relabel(|_| known.unwrap_or_default());
            let Model { variables, rows, functions, sets, .. } = stages.model();
            let (variables, rows, functions, sets) =
                (variables.len(), rows.len(), functions.len(), sets.len());
            self.note(format_args!("presolved to {variables} variables, {rows} rows, {functions} functions and {sets} sets"));
        }
        true
    }

    /// The status of a search that has no open node left.
    pub fn conclude(&mut self) -> Status {
        self.bound = f64::INFINITY;
        match self.incumbent.best {
            Some(_) if self.incumbent.is_proven() => Status::Optimal,
            None if self.incumbent.floor >= self.incumbent.cutoff => Status::Infeasible,
            _ => Status::NumericalTrouble,
        }
    }

    pub fn outcome(&self, status: Status) -> Outcome {
        let counts = Outcome {
            nodes: self.nodes,
            iterations: self.pivots,
            seconds: self.stop.seconds(),
            ..Outcome::empty(status)
        };
        if status == Status::Unbounded {
            return counts;
        }
        Outcome {
            objective: self.in_model(self.incumbent.objective()),
            bound: self.in_model(self.overall_bound()),
            root_bound: self
                .in_model(self.root_bound.unwrap_or(self.bound).min(self.incumbent.objective())),
            values: self.incumbent.best.as_ref().map(|best| best.values.clone()),
            ..counts
        }
    }
}
