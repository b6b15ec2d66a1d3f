//! Solving a model, and watching a solve.

use std::ops::ControlFlow;

use breakline_model::FEASIBILITY;
use breakline_solver::{self as solver, SolveError};

use crate::handle::Handles;
use crate::{
    Checkpoint, Error, ErrorKind, Expression, Model, Progress, Settings, Solution, Variable,
    Violation,
};

/// Something that happened in a solve; see [`Model::solve_observed`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// A line for a log: what detection or presolve did, or a warning.
    Note(&'a str),
    /// The state of the search, after the root and a few times a second from then on.
    Progress(Progress),
    /// A better solution.
    Incumbent(Incumbent<'a>),
}

/// A solution that is the best so far, and has passed the checker.
#[derive(Clone, Copy, Debug)]
pub struct Incumbent<'a> {
    progress: Progress,
    values: &'a [f64],
    handles: &'a Handles,
}

impl Incumbent<'_> {
    /// The state of the search, with this solution's objective.
    pub fn progress(&self) -> Progress {
        self.progress
    }

    /// The value of a variable or an expression.
    pub fn value(&self, of: impl Into<Expression>) -> Result<f64, Error> {
        of.into().evaluate(self.handles, self.values)
    }
}

impl Model {
    /// Solves the model with the default settings.
    ///
    /// An infeasible or unbounded model is no error, and nor is a limit: see
    /// [`Solution::status`].
    pub fn solve(&self) -> Result<Solution, Error> {
        self.solve_with(&Settings::new())
    }

    /// Solves the model with these settings.
    pub fn solve_with(&self, settings: &Settings) -> Result<Solution, Error> {
        self.run(settings, &mut Unobserved)
    }

    /// Solves the model and reports to `observer`, on the calling thread. When it returns `Break`,
    /// the search stops with [`Status::Interrupted`](crate::Status::Interrupted) and its best
    /// solution.
    ///
    /// ```
    /// use std::ops::ControlFlow;
    /// use breakline::{Curve, Event, Model, Settings};
    ///
    /// let mut model = Model::new();
    /// let x = model.variable("x", ..);
    /// let z = model.curve(x, Curve::approximate(0.0..=10.0, 1e-3, |x| x * x.sin()))?;
    /// model.maximize(z)?;
    /// let solution = model.solve_observed(&Settings::new(), |event| match event {
    ///     Event::Incumbent(found) if found.value(z).is_ok_and(|z| z > 7.0) => ControlFlow::Break(()),
    ///     _ => ControlFlow::Continue(()),
    /// })?;
    /// assert!(solution.value(z)? > 7.0);
    /// # Ok::<(), breakline::Error>(())
    /// ```
    pub fn solve_observed(
        &self,
        settings: &Settings,
        observer: impl FnMut(Event<'_>) -> ControlFlow<()>,
    ) -> Result<Solution, Error> {
        self.run(settings, &mut self.relaying(observer))
    }

    /// The same, and also returns the search as it stands at the end, to be
    /// [resumed](Settings::resume) or [shared](crate::share).
    pub fn solve_pausable(
        &self,
        settings: &Settings,
        observer: impl FnMut(Event<'_>) -> ControlFlow<()>,
    ) -> Result<(Solution, Checkpoint), Error> {
        self.run_pausable(settings, &mut self.relaying(observer))
    }

    pub(crate) fn relaying(
        &self,
        mut observer: impl FnMut(Event<'_>) -> ControlFlow<()>,
    ) -> impl solver::Observer {
        move |event: &solver::Event<'_>| match *event {
            solver::Event::Note(note) => observer(Event::Note(note)),
            solver::Event::Progress(progress) => observer(Event::Progress(progress)),
            solver::Event::Incumbent { progress, values } => {
                observer(Event::Incumbent(Incumbent { progress, values, handles: &self.handles }))
            }
            _ => ControlFlow::Continue(()),
        }
    }

    /// Everything that these values break by more than 1e-6, judged by code that the search does
    /// not use. A variable without a value is a violation too.
    pub fn check(
        &self,
        values: impl IntoIterator<Item = (Variable, f64)>,
    ) -> Result<Vec<Violation>, Error> {
        self.inner.validate().map_err(Error::model)?;
        Ok(breakline_model::check(&self.inner, &self.point(values)?, FEASIBILITY))
    }

    fn run(
        &self,
        settings: &Settings,
        observer: &mut dyn solver::Observer,
    ) -> Result<Solution, Error> {
        if !settings.plan.is_empty() {
            return Ok(self.run_pausable(settings, observer)?.0);
        }
        let outcome = solver::solve(&self.inner, &settings.for_model(self)?, observer);
        Ok(self.solution(outcome.map_err(refusal)?))
    }

    fn run_pausable(
        &self,
        settings: &Settings,
        observer: &mut dyn solver::Observer,
    ) -> Result<(Solution, Checkpoint), Error> {
        let (outcome, checkpoint, checkpoint_error) =
            settings.plan.solve(self, &settings.for_model(self)?, observer)?;
        Ok((Solution { checkpoint_error, ..self.solution(outcome) }, checkpoint))
    }

    pub(crate) fn solution(&self, outcome: solver::Outcome) -> Solution {
        Solution { outcome, handles: self.handles.clone(), checkpoint_error: None }
    }
}

pub(crate) fn refusal(error: SolveError) -> Error {
    let kind = match error {
        SolveError::Settings(_) => ErrorKind::Settings,
        SolveError::Model(_) => ErrorKind::Model,
        SolveError::Formulation(_) => ErrorKind::Formulation,
        SolveError::Checkpoint(_) => ErrorKind::Read,
        SolveError::Bug(_) => ErrorKind::Internal,
    };
    Error::new(kind, error)
}

struct Unobserved;

impl solver::Observer for Unobserved {
    fn on_event(&mut self, _: &solver::Event<'_>) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    fn wants_values(&self) -> bool {
        false
    }
}
