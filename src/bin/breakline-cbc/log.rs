//! The log on standard output. Pyomo, PuLP and linopy take the sense, bounds, node count and time
//! from it, so the lines that carry those keep CBC's wording.

use std::fmt::{Display, Write as _};
use std::io::{self, Write};
use std::ops::ControlFlow;
use std::time::Duration;

use breakline_model::{Model, Sense};
use breakline_solver::{Event, Observer, Outcome, Progress, Status, relative_gap};

use crate::call::Call;
use crate::ending::{Ending, Limits};
use crate::solution::decimal;

/// Seconds between lines of progress.
const PROGRESS_INTERVAL: f64 = 5.0;

/// CBC's stand-ins for an objective or bound that does not exist.
const NONE: [&str; 2] = ["1e+50", "-1e+50"];

/// Writes to standard output. The solution file matters more than a reader that has gone away.
pub fn say(text: &str) {
    let _ = io::stdout().write_all(text.as_bytes());
}

/// Writes a note, warning or error to standard error.
pub fn tell(kind: &str, message: impl Display) {
    let _ = io::stderr().write_all(format!("{kind}: {message}\n").as_bytes());
}

/// Logs the search, and stops it at the call's further limits.
pub struct Log<'c> {
    call: &'c Call,
    sense: Sense,
    last_line: f64,
    pub limits: Limits<'c>,
}

impl<'c> Log<'c> {
    pub fn new(call: &'c Call, model: &Model) -> Log<'c> {
        let sense = model.objective.sense;
        let log = Log { call, sense, last_line: 0.0, limits: Limits::new(call, sense) };
        let integers = model.variables.iter().filter(|variable| variable.integer);
        let (rows, columns) = (model.rows.len(), model.variables.len());
        let elements: usize = model.rows.iter().map(|row| row.terms.len()).sum();
        let name = model.name.split_whitespace().next().unwrap_or("no_name");
        log.line(format_args!(
            "Problem {name} has {rows} rows, {columns} columns and {elements} elements\n\
             Problem has {rows} rows, {columns} columns ({} with objective) and {elements} elements\n\
             Original problem has {} integers ({} of which binary)",
            model.objective.terms.len(),
            integers.clone().count(),
            integers.filter(|variable| variable.is_binary()).count(),
        ));
        if sense == Sense::Maximize {
            log.line("CoinLpIO::readLp(): Maximization problem reformulated as minimization");
        }
        log
    }

    pub fn line(&self, text: impl Display) {
        if !self.call.quiet {
            say(&format!("{text}\n"));
        }
    }

    /// The objective and the bound, each as far out as can be when it is missing. PuLP reads no
    /// negative exponent.
    fn interval(&self, objective: Option<f64>, bound: Option<f64>) -> [String; 2] {
        let [worst, best] = if self.sense == Sense::Minimize { NONE } else { [NONE[1], NONE[0]] };
        [(objective, worst), (bound, best)].map(|(value, none)| {
            value.map_or_else(|| none.to_owned(), |value| (value + 0.0).to_string())
        })
    }

    fn progress(&self, nodes: u64, open: u64, [objective, bound]: &[String; 2], seconds: f64) {
        self.line(format_args!(
            "Cbc0010I After {nodes} nodes, {open} on tree, {objective} best solution, \
             best possible {bound} ({seconds:.2} seconds)"
        ));
    }

    /// The line from which callers take the objective and the bound.
    fn close_search(&self, outcome: &Outcome, ending: Ending, seconds: f64) {
        let &Outcome { nodes, iterations, .. } = outcome;
        let interval = self.interval(outcome.objective, outcome.bound);
        let [objective, bound] = &interval;
        let effort =
            format!("took {iterations} iterations and {nodes} nodes ({seconds:.2} seconds)");
        if ending == Ending::Optimal {
            self.progress(nodes, 0, &interval, seconds);
        }
        match ending {
            Ending::Optimal | Ending::Infeasible => self.line(format_args!(
                "Cbc0001I Search completed - best objective {objective}, {effort}"
            )),
            Ending::WithinGap | Ending::Stopped(..) => self.line(format_args!(
                "Cbc0005I Partial search - best objective {objective} (best possible {bound}), {effort}"
            )),
            Ending::Unbounded => {}
        }
        if matches!(outcome.status, Status::Infeasible | Status::Unbounded) {
            self.line("breakline: `breakline explain` on this model's file says why");
        }
    }

    /// Writes the result, also when the log is otherwise quiet.
    pub fn conclude(&self, outcome: &Outcome, ending: Ending, elapsed: Duration) {
        let &Outcome { objective, bound, nodes, iterations, functions, .. } = outcome;
        let (gap, seconds) = (relative_gap(objective, bound), elapsed.as_secs_f64());
        let busy = processor_seconds().unwrap_or(seconds);
        self.close_search(outcome, ending, seconds);
        let result = match ending {
            Ending::Optimal => "Optimal solution found",
            Ending::WithinGap => "Optimal solution found (within gap tolerance)",
            Ending::Infeasible => "Problem proven infeasible\n\nNo feasible solution found",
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
        say(&format!(
            "{text}\nTotal time (CPU seconds):       {busy:.2}   (Wallclock seconds):       {seconds:.2}\n"
        ));
    }
}

/// The time that all threads have run, where the system tells it in hundredths of a second.
fn processor_seconds() -> Option<f64> {
    let record = std::fs::read_to_string("/proc/self/stat").ok()?;
    let user_and_system = record.rsplit_once(')')?.1.split_whitespace().skip(11).take(2);
    user_and_system.map(|ticks| Some(ticks.parse::<f64>().ok()? / 100.0)).sum()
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
        let interval = self.interval(progress.objective, progress.bound);
        let is_new_solution = matches!(event, Event::Incumbent { .. });
        if is_new_solution {
            self.line(format_args!(
                "Cbc0004I Integer solution of {} found after {iterations} iterations \
                 and {nodes} nodes ({seconds:.2} seconds)",
                interval[0]
            ));
        } else if seconds - self.last_line >= PROGRESS_INTERVAL {
            self.last_line = seconds;
            self.progress(nodes, open, &interval, seconds);
        }
        match self.limits.are_reached(progress, is_new_solution) {
            true => ControlFlow::Break(()),
            false => ControlFlow::Continue(()),
        }
    }

    fn wants_values(&self) -> bool {
        false
    }
}
