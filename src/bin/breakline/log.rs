//! The progress log on standard error.
//!
//! A solve of a millisecond should not spend it in system calls, so lines that come in the first
//! moments of the search are held back and written together.

use std::fmt::Display;
use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use breakline_model::Model;
use breakline_solver::{Event, Observer, Progress, relative_gap};

use crate::output::tell;
use crate::ranges;
use crate::wording::{counted, percent, rounded};

/// Lines are held back for this long after the process starts.
const HOLD_BACK: Duration = Duration::from_millis(20);

/// Seconds between rows that bring no new solution: a tenth of the time so far, within these.
const ROW_INTERVAL: (f64, f64) = (1.0, 30.0);

const HEADER: &str = "       nodes       open   iterations   cuts        objective            bound       gap   seconds\n";

/// An observer that writes notes and a table of progress; a `*` marks each new solution.
pub struct Log {
    quiet: bool,
    started: Instant,
    pending: String,
    /// When the last row was added, in seconds; `None` before the header.
    last_row: Option<f64>,
    /// The objective of the last new solution, as it was shown.
    last_found: Option<String>,
}

impl Log {
    pub fn new(started: Instant, quiet: bool) -> Log {
        Log { quiet, started, pending: String::new(), last_row: None, last_found: None }
    }

    /// Adds a line about the size of a model.
    pub fn describe(&mut self, label: impl Display, model: &Model) {
        if self.quiet {
            return;
        }
        let parts = [
            (model.variables.len(), "variable"),
            (model.variables.iter().filter(|variable| variable.integer).count(), "integer"),
            (model.rows.len(), "row"),
            (model.rows.iter().map(|row| row.terms.len()).sum(), "nonzero"),
            (model.sets.len(), "set"),
            (model.functions.len(), "function"),
        ];
        let present = parts.iter().filter(|&&(count, noun)| count > 0 || noun == "variable");
        let parts: Vec<String> = present.map(|&(count, noun)| counted(count, noun)).collect();
        self.line(&format!("{label}: {}", parts.join(", ")));
    }

    /// Adds the ranges of a model's numbers, and warns of extreme ones.
    pub fn ranges(&mut self, model: &Model) {
        if !self.quiet {
            ranges::lines(model).iter().for_each(|line| self.line(line));
        }
    }

    /// Writes out whatever has been held back.
    pub fn flush(&mut self) {
        tell(&self.pending);
        self.pending.clear();
    }

    fn line(&mut self, text: &str) {
        self.pending.extend([text, "\n"]);
    }

    fn row(&mut self, mark: char, progress: &Progress, seconds: f64) {
        if self.last_row.replace(seconds).is_none() {
            self.pending.push_str(HEADER);
        }
        let &Progress { nodes, open, iterations, cuts, objective, bound, .. } = progress;
        let gap = relative_gap(objective, bound).map(percent);
        let [objective, bound, gap] = [objective.map(rounded), bound.map(rounded), gap]
            .map(|cell| cell.unwrap_or_else(|| "-".to_owned()));
        self.line(&format!(
            "{mark} {nodes:10} {open:10} {iterations:12} {cuts:6} \
             {objective:>16} {bound:>16} {gap:>9} {seconds:9.3}"
        ));
    }

    fn row_is_due(&self, seconds: f64) -> bool {
        let interval = (seconds / 10.0).clamp(ROW_INTERVAL.0, ROW_INTERVAL.1);
        self.last_row.is_none_or(|last| seconds - last >= interval)
    }
}

impl Observer for Log {
    fn on_event(&mut self, event: &Event<'_>) -> ControlFlow<()> {
        if self.quiet || matches!(event, Event::Node(_)) {
            return ControlFlow::Continue(());
        }
        let elapsed = self.started.elapsed();
        let seconds = elapsed.as_secs_f64();
        match event {
            Event::Note(note) => self.line(note),
            Event::Prepared { functional, searched } => {
                if !std::ptr::eq(*functional, *searched) {
                    self.describe("formulated", searched);
                }
                // The root may take long, and the user should see that the file was read.
                self.flush();
            }
            Event::Progress(progress) if self.row_is_due(seconds) => {
                self.row(' ', progress, seconds);
            }
            Event::Incumbent { progress, .. } => {
                let shown = progress.objective.map(rounded);
                if std::mem::replace(&mut self.last_found, shown) != self.last_found {
                    self.row('*', progress, seconds);
                }
            }
            _ => {}
        }
        if elapsed >= HOLD_BACK {
            self.flush();
        }
        ControlFlow::Continue(())
    }

    fn wants_values(&self) -> bool {
        false
    }
}
