//! The log on standard output. Pyomo and linopy take the sense, bounds, node count and time from
//! it, so the lines that carry those keep CBC's wording.

use std::fmt::{Display, Write as _};
use std::io::{self, Write};
use std::ops::ControlFlow;
use std::time::Duration;

use breakline_model::{Model, Sense};
use breakline_solver::{Event, Observer, Outcome, Progress, Status, relative_gap};

use crate::call::Call;
use crate::solution::{Ending, decimal};

/// Seconds between lines of progress.
const PROGRESS_INTERVAL: f64 = 5.0;

/// CBC's stand-in for an objective or bound that does not exist.
const NONE: f64 = 1e50;

const SOLUTION_LIMIT: Ending = Ending::Stopped("iterations", "Stopped on solution limit");

/// Writes to standard output. The solution file matters more than a reader that has gone away.
pub fn say(text: &str) {
    let _ = io::stdout().write_all(text.as_bytes());
}

/// Writes a note, warning or error to standard error.
pub fn tell(kind: &str, message: impl Display) {
    let _ = io::stderr().write_all(format!("{kind}: {message}\n").as_bytes());
}

/// Logs the search, and stops it at the two limits that the solver's settings do not have.
pub struct Log<'c> {
    call: &'c Call,
    sense: Sense,
    solutions: u64,
    last_line: f64,
    /// Why this observer stopped the search.
    stopped: Option<Ending>,
}

impl<'c> Log<'c> {
    pub fn new(call: &'c Call, model: &Model) -> Log<'c> {
        let sense = model.objective.sense;
        let log = Log { call, sense, solutions: 0, last_line: 0.0, stopped: None };
        let integers = model.variables.iter().filter(|variable| variable.integer);
        log.line(format_args!(
            "Problem has {} rows, {} columns ({} with objective) and {} elements\n\
             Original problem has {} integers ({} of which binary)",
            model.rows.len(),
            model.variables.len(),
            model.objective.terms.len(),
            model.rows.iter().map(|row| row.terms.len()).sum::<usize>(),
            integers.clone().count(),
            integers.filter(|variable| variable.is_binary()).count(),
        ));
        if sense == Sense::Maximize {
            log.line("CoinLpIO::readLp(): Maximization problem reformulated as minimization");
        }
        log
    }

    fn line(&self, text: impl Display) {
        if !self.call.quiet {
            say(&format!("{text}\n"));
        }
    }

    /// The objective and the bound, each as far out as can be when it is missing.
    fn interval(&self, objective: Option<f64>, bound: Option<f64>) -> [f64; 2] {
        [objective.unwrap_or(NONE * self.sense.sign()), bound.unwrap_or(-NONE * self.sense.sign())]
    }

    fn check_limits(&mut self, progress: &Progress) -> ControlFlow<()> {
        let [objective, bound] = self.interval(progress.objective, progress.bound);
        if progress.objective.is_some() && (objective - bound).abs() < self.call.absolute_gap {
            self.stopped = Some(Ending::Optimal);
        } else if self.call.solution_limit.is_some_and(|limit| self.solutions >= limit.max(1)) {
            self.stopped = Some(SOLUTION_LIMIT);
        }
        self.stopped.map_or(ControlFlow::Continue(()), |_| ControlFlow::Break(()))
    }

    pub fn ending(&self, outcome: &Outcome) -> Ending {
        match outcome.status {
            Status::Optimal => Ending::Optimal,
            Status::Infeasible => Ending::Infeasible,
            Status::Unbounded => Ending::Unbounded,
            Status::TimeLimit => Ending::Stopped("time", "Stopped on time limit"),
            Status::NodeLimit => Ending::Stopped("iterations", "Stopped on node limit"),
            Status::MemoryLimit => Ending::Stopped("iterations", "Stopped on memory limit"),
            Status::Interrupted => self.stopped.unwrap_or(Ending::Stopped("ctrl-c", "User ctrl-c")),
            _ => Ending::Stopped("difficulties", "Difficulties - numerical trouble"),
        }
    }

    /// Writes the result, also when the log is otherwise quiet.
    pub fn conclude(&self, outcome: &Outcome, ending: Ending, elapsed: Duration) {
        let &Outcome { objective, bound, nodes, iterations, functions, .. } = outcome;
        let (gap, seconds) = (relative_gap(objective, bound), elapsed.as_secs_f64());
        if bound.is_some() && gap != Some(0.0) {
            let [objective, bound] = self.interval(objective, bound);
            self.line(format_args!(
                "Cbc0005I Partial search - best objective {objective:?} (best possible {bound:?}), \
                 took {iterations} iterations and {nodes} nodes ({seconds:.2} seconds)"
            ));
        }
        let result = match ending {
            Ending::Optimal => "Optimal solution found",
            Ending::Infeasible => "Problem proven infeasible",
            Ending::Unbounded => "Linear relaxation unbounded",
            Ending::Stopped(_, words) => words,
        };
        let side = if self.sense == Sense::Minimize { "Lower bound:" } else { "Upper bound:" };
        let mut text = format!("\nResult - {result}\n\n");
        for (label, value) in [
            ("Objective value:", objective.map(decimal)),
            (side, bound.map(decimal)),
            ("Gap:", gap.map(|gap| format!("{gap:.8}"))),
            ("Native functions:", Some(functions.to_string())),
            ("Enumerated nodes:", Some(nodes.to_string())),
            ("Total iterations:", Some(iterations.to_string())),
            ("Time (Wallclock seconds):", Some(format!("{seconds:.3}"))),
        ] {
            if let Some(value) = value {
                writeln!(text, "{label:<32}{value}").expect("a string takes any text");
            }
        }
        say(&text);
    }
}

impl Observer for Log<'_> {
    fn on_event(&mut self, event: &Event<'_>) -> ControlFlow<()> {
        let (Event::Progress(progress) | Event::Incumbent { progress, .. }) = event else {
            if let Event::Note(note) = event {
                self.line(format_args!("breakline: {note}"));
            }
            return ControlFlow::Continue(());
        };
        let &Progress { nodes, open, iterations, seconds, .. } = progress;
        let [objective, bound] = self.interval(progress.objective, progress.bound);
        if matches!(event, Event::Incumbent { .. }) {
            self.solutions += 1;
            self.line(format_args!(
                "Cbc0004I Integer solution of {objective:?} found after {iterations} iterations \
                 and {nodes} nodes ({seconds:.2} seconds)"
            ));
        } else if seconds - self.last_line >= PROGRESS_INTERVAL {
            self.last_line = seconds;
            self.line(format_args!(
                "Cbc0010I After {nodes} nodes, {open} on tree, {objective:?} best solution, \
                 best possible {bound:?} ({seconds:.2} seconds)"
            ));
        }
        self.check_limits(progress)
    }

    fn wants_values(&self) -> bool {
        false
    }
}
