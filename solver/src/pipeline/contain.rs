//! Turns a panic of ours into an error that still holds the best solution.
//!
//! Solutions are kept as the search gave them, and restored and checked only after a panic, so a
//! sound solve pays one copy for each. A search thread's panic is raised again on the calling
//! thread, and so ends here too. A panic in the caller's observer is the caller's, and goes on.

use std::any::Any;
use std::cell::{Cell, OnceCell, RefCell};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use breakline_formulations::Detected;
use breakline_model::{FEASIBILITY, Model, check};

use super::SolveError;
use super::route::Route;
use crate::{Outcome, Progress, Status};

/// A solve that a bug in the solver cut short.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("the solve was cut short by a bug in breakline, not by a fault in the model: {cause}")]
pub struct Bug {
    cause: String,
    best: Option<Vec<f64>>,
    progress: Option<Progress>,
}

impl Bug {
    /// The best solution found before it, which has passed the checker. No bound is claimed.
    pub fn outcome(&self, model: &Model) -> Outcome {
        Outcome {
            objective: self.best.as_deref().map(|values| model.objective.value(values)),
            values: self.best.clone(),
            nodes: self.progress.map_or(0, |progress| progress.nodes),
            iterations: self.progress.map_or(0, |progress| progress.iterations),
            ..Outcome::empty(Status::NumericalTrouble)
        }
    }
}

/// What must outlive a panic.
#[derive(Default)]
pub(super) struct Net {
    is_in_observer: Cell<bool>,
    progress: Cell<Option<Progress>>,
    detected: OnceCell<Detected>,
    /// The latest solution along each kind of route, since a second attempt may start out worse.
    direct: RefCell<Option<Vec<f64>>>,
    formulated: RefCell<Option<Vec<f64>>>,
    of_detected: RefCell<Option<Vec<f64>>>,
}

/// Runs a solve of `model` over a net.
pub(super) fn contained(
    model: &Model,
    solve: impl FnOnce(&Net) -> Result<Outcome, SolveError>,
) -> Result<Outcome, SolveError> {
    let net = Net::default();
    catch_unwind(AssertUnwindSafe(|| solve(&net))).unwrap_or_else(|panic| {
        if net.is_in_observer.get() {
            resume_unwind(panic);
        }
        let (cause, progress) = (message(&*panic), net.progress.get());
        Err(SolveError::Bug(Box::new(Bug { cause, best: net.best(model), progress })))
    })
}

fn message(panic: &(dyn Any + Send)) -> String {
    let text = panic.downcast_ref::<String>().map(String::as_str);
    text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("a panic").to_owned()
}

impl Net {
    /// Keeps what detection found, without which its solutions could not be restored.
    pub(super) fn hold(&self, detected: Detected) -> &Detected {
        self.detected.get_or_init(|| detected)
    }

    /// Calls the caller's code.
    pub(super) fn outside<T>(&self, call: impl FnOnce() -> T) -> T {
        self.is_in_observer.set(true);
        let result = call();
        self.is_in_observer.set(false);
        result
    }

    pub(super) fn note(&self, progress: Progress) {
        self.progress.set(Some(progress));
    }

    /// Keeps a solution of the route's search.
    pub(super) fn keep(&self, route: &Route<'_>, values: &[f64]) {
        let slot = match (route.is_direct(), route.is_detected()) {
            (true, _) => &self.direct,
            (_, true) => &self.of_detected,
            _ => &self.formulated,
        };
        if let Some(values) = values.get(..route.functional().variables.len()) {
            values.clone_into(slot.borrow_mut().get_or_insert_default());
        }
    }

    fn best(&self, model: &Model) -> Option<Vec<f64>> {
        let restore = || Some(self.detected.get()?.restore(&self.of_detected.take()?));
        // The bug may be in the restoring.
        let restored = catch_unwind(AssertUnwindSafe(restore)).unwrap_or(None);
        let found = [self.direct.take(), self.formulated.take(), restored].into_iter().flatten();
        let cost = |values: &[f64]| model.objective.sense.sign() * model.objective.value(values);
        found
            .filter(|values| check(model, values, FEASIBILITY).is_empty())
            .min_by(|a, b| cost(a).total_cmp(&cost(b)))
    }
}

#[cfg(test)]
mod tests {
    use std::ops::ControlFlow;

    use breakline_formulations::formulate;
    use breakline_model::Formulation;

    use super::super::tests::concave;
    use super::super::{solve, solve_over};
    use super::*;
    use crate::{Event, Observer, Settings};

    struct Blind;

    impl Observer for Blind {
        fn on_event(&mut self, _: &Event<'_>) -> ControlFlow<()> {
            ControlFlow::Continue(())
        }

        fn wants_values(&self) -> bool {
            false
        }
    }

    /// A real solve, followed by a panic on another thread.
    fn bug_after(model: &Model, settings: &Settings, meddle: impl FnOnce(&Net)) -> Box<Bug> {
        let result = contained(model, |net| {
            solve_over(net, model, settings, &mut Blind)?;
            meddle(net);
            resume_unwind(std::thread::spawn(|| panic!("index {}", 7)).join().unwrap_err())
        });
        let Err(SolveError::Bug(bug)) = result else { panic!("{result:?}") };
        bug
    }

    #[test]
    fn a_panic_leaves_the_best_solution_along_every_route() {
        let written = formulate(&concave(), Formulation::Inc).unwrap().model;
        for (model, formulation) in [
            (concave(), Formulation::Native),
            (concave(), Formulation::Log),
            (written, Formulation::Native),
        ] {
            let bug = bug_after(&model, &Settings { formulation, ..Settings::default() }, |_| {});
            assert!(bug.to_string().ends_with("not by a fault in the model: index 7"), "{bug}");
            let outcome = bug.outcome(&model);
            assert_eq!((outcome.status, outcome.bound), (Status::NumericalTrouble, None));
            assert!((outcome.objective.unwrap() - 5500.0).abs() < 1e-6);
            assert_eq!(check(&model, &outcome.values.unwrap(), FEASIBILITY), []);
        }
    }

    #[test]
    fn neither_a_worse_nor_a_false_solution_replaces_the_best() {
        let model = concave();
        let settings = Settings { formulation: Formulation::Log, ..Settings::default() };
        for later in [[3.0, 9000.0], [1.0, 4000.0]] {
            let direct = Route::new(&model, None, &Settings::default()).unwrap();
            let bug = bug_after(&model, &settings, |net| net.keep(&direct, &later));
            assert!((bug.outcome(&model).objective.unwrap() - 5500.0).abs() < 1e-6);
        }
    }

    #[test]
    fn the_panic_of_an_observer_is_its_own() {
        let mut observer = |event: &Event<'_>| match event {
            Event::Incumbent { .. } => std::panic::panic_any(42),
            _ => ControlFlow::Continue(()),
        };
        let run = AssertUnwindSafe(|| solve(&concave(), &Settings::default(), &mut observer));
        assert_eq!(catch_unwind(run).unwrap_err().downcast_ref(), Some(&42));
    }
}
