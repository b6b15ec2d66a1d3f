//! What lasts for a whole solve, across restarts: the incumbent, the bound, the counts, the limits
//! and the observer.

use std::sync::Arc;

use breakline_model::{Shape, Var};

use super::worker::Solved;
use crate::domain::{Restriction, Side};
use crate::incumbent::{Incumbent, Solution};
use crate::numerics::Units;
use crate::problem::Problem;
use crate::stages::Stages;
use crate::stop::Stop;
use crate::{Branch, Event, NodeRecord, Observer, Outcome, Progress, Settings, Status};

const PROGRESS_INTERVAL: f64 = 0.25;

pub struct Run<'a> {
    pub settings: &'a Settings,
    pub stop: &'a Stop,
    observer: Option<&'a mut dyn Observer>,
    /// The factor between the model's objective and the one that is minimised.
    sign: f64,
    pub incumbent: Incumbent,
    /// No open part of the search has a solution below this.
    pub bound: f64,
    pub root_bound: Option<f64>,
    pub nodes: u64,
    pub pivots: u64,
    pub work: u64,
    pub work_limit: u64,
    pub next_id: u64,
    open: usize,
    cuts: usize,
    next_progress: f64,
}

impl<'a> Run<'a> {
    pub fn new(
        settings: &'a Settings,
        stop: &'a Stop,
        observer: Option<&'a mut dyn Observer>,
        sign: f64,
        units: &Units,
        cutoff: f64,
    ) -> Run<'a> {
        Run {
            settings,
            stop,
            observer,
            sign: sign * units.objective,
            incumbent: Incumbent::new(settings.gap, units.absolute_gap(), cutoff),
            bound: f64::NEG_INFINITY,
            root_bound: None,
            nodes: 0,
            pivots: 0,
            work: 0,
            work_limit: u64::MAX,
            next_id: 0,
            open: 0,
            cuts: 0,
            next_progress: 0.0,
        }
    }

    /// Whether this is the search of a heuristic, inside another.
    pub fn is_nested(&self) -> bool {
        self.observer.is_none()
    }

    pub fn nodes_left(&self) -> u64 {
        self.settings
            .node_limit
            .filter(|_| !self.is_nested())
            .map_or(u64::MAX, |limit| limit.saturating_sub(self.nodes))
    }

    pub fn limit_reached(&self) -> Option<Status> {
        self.stop
            .reason()
            .or((self.nodes_left() == 0 || self.work >= self.work_limit)
                .then_some(Status::NodeLimit))
    }

    fn send(&mut self, event: &Event<'_>) {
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
    fn overall_bound(&self) -> f64 {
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
            self.send(&Event::Progress(self.progress()));
        }
    }

    pub fn adopt(&mut self, solution: &Arc<Solution>) {
        if self.incumbent.adopt(solution) {
            self.send(&Event::Incumbent { progress: self.progress(), values: &solution.values });
        }
    }

    /// Takes over what a copy of the incumbent has found and given up.
    pub fn absorb(&mut self, copy: &mut Incumbent) {
        copy.fresh.drain(..).for_each(|solution| self.adopt(&solution));
        self.incumbent.give_up(copy.floor);
    }

    pub fn report_node(&mut self, solved: &Solved, problem: &Problem, stages: &Stages<'_>) {
        let record = NodeRecord {
            id: solved.id,
            parent: solved.parent.map(|parent| parent.0),
            depth: solved.depth,
            branch: solved
                .parent
                .map(|parent| describe(parent.1, problem, stages).unwrap_or(Branch::Auxiliary)),
            bound: self.in_model(solved.bound),
            outcome: solved.outcome,
            pivots: solved.pivots,
            seconds: solved.seconds,
            incumbent: solved.incumbent.and_then(|objective| self.in_model(objective)),
        };
        self.send(&Event::Node(&record));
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

/// A branch in terms of the original model, if it is on something of the original's.
fn describe(restriction: Restriction, problem: &Problem, stages: &Stages<'_>) -> Option<Branch> {
    Some(match restriction {
        Restriction::Bound { column, side, value: bound } => {
            let var: Var = stages.variable_origin(column as usize)?;
            if side == Side::Upper {
                Branch::Down { var, bound }
            } else {
                Branch::Up { var, bound }
            }
        }
        Restriction::Members { set, first, last } => Branch::Set {
            set: stages.set_origin(set as usize)?,
            members: first as usize..=last as usize,
        },
        Restriction::Segments { axis, first, last } => {
            Branch::ZigZag { axis: axis as usize, segments: first as usize..=last as usize }
        }
        Restriction::Region { graph, region } => {
            let graph = &problem.graphs[graph as usize];
            let function = stages.function_origin(graph.function);
            let unit = |axis: usize| {
                stages.units.variables[stages.original.functions[function].inputs()[axis].index()]
            };
            let interval = |axis: usize| {
                unit(axis) * graph.axis(axis)[region.first[axis] as usize]
                    ..=unit(axis) * graph.axis(axis)[region.last[axis] as usize]
            };
            let corner = |axis: usize| {
                graph.points.coordinate(axis).get(region.without as usize).map(|at| unit(axis) * at)
            };
            match stages.original.functions[function].shape {
                Shape::Curve(..) => Branch::Curve { function, input: interval(0) },
                Shape::Surface(..) => Branch::Surface {
                    function,
                    inputs: [interval(0), interval(1)],
                    without: corner(0).zip(corner(1)).map(Into::into),
                },
            }
        }
    })
}
