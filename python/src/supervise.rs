//! Long work on a thread of its own, while the calling thread waits without the GIL.
//!
//! Python runs signal handlers only on its main thread and only when asked, and a long LP reports
//! nothing. So the caller wakes regularly to ask, and also runs whatever the work wants of Python.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Duration;

use breakline::Settings;
use pyo3::exceptions::PyKeyboardInterrupt;
use pyo3::prelude::*;

use crate::errors::internal;

const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);

/// That of a process's main thread, where the commands solve.
const STACK_BYTES: usize = 8 << 20;

enum Message<R, T> {
    Report(R),
    Done(T),
}

/// The work's line to the calling thread.
pub struct Reporter<R, T> {
    messages: Sender<Message<R, T>>,
    handled: Receiver<()>,
    stop: Arc<AtomicBool>,
}

impl<R, T> Reporter<R, T> {
    /// Waits until the report is handled, so that a stop always comes at the same point. Returns
    /// whether to go on.
    pub fn report(&self, report: R) -> bool {
        self.messages.send(Message::Report(report)).is_ok()
            && self.handled.recv().is_ok()
            && !self.stop.load(Ordering::Relaxed)
    }
}

/// Runs `work` under settings that Ctrl-C interrupts, and passes its reports to `handle`, which
/// returns whether to stop. Another thread may set `stop` too.
///
/// The first `KeyboardInterrupt` only asks the work to finish. A second one, or any other
/// exception, is raised at once, and the work ends on its own.
pub fn supervise<R: Send + 'static, T: Send + 'static>(
    py: Python<'_>,
    settings: Settings,
    stop: Arc<AtomicBool>,
    work: impl FnOnce(&Settings, &Reporter<R, T>) -> T + Send + 'static,
    mut handle: impl FnMut(R) -> PyResult<bool>,
) -> PyResult<T> {
    let settings = settings.interrupt(Arc::clone(&stop));
    let ((messages, inbox), (acknowledge, handled)) = (mpsc::channel(), mpsc::channel());
    let reporter = Reporter { messages, handled, stop: Arc::clone(&stop) };
    thread::Builder::new().name("breakline".to_owned()).stack_size(STACK_BYTES).spawn(
        move || {
            _ = reporter.messages.send(Message::Done(work(&settings, &reporter)));
        },
    )?;
    // Only for `detach`, which wants what it borrows to be `Sync`.
    let inbox = Mutex::new(inbox);
    let mut interrupted = false;
    loop {
        let message = py.detach(|| inbox.lock().expect("not shared").recv_timeout(SIGNAL_INTERVAL));
        let is_waiting = matches!(message, Ok(Message::Report(_)));
        let verdict = match message {
            Ok(Message::Done(result)) => return Ok(result),
            Ok(Message::Report(report)) => handle(report),
            Err(RecvTimeoutError::Timeout) => Ok(false),
            Err(RecvTimeoutError::Disconnected) => {
                return Err(internal("the solver failed, which is a bug in breakline"));
            }
        };
        let verdict = verdict.and_then(|halt| py.check_signals().map(|()| halt));
        if !matches!(verdict, Ok(false)) {
            stop.store(true, Ordering::Relaxed);
        }
        if let Err(error) = verdict {
            if interrupted || !error.is_instance_of::<PyKeyboardInterrupt>(py) {
                return Err(error);
            }
            interrupted = true;
        }
        if is_waiting {
            _ = acknowledge.send(());
        }
    }
}

/// The same for work that reports nothing.
pub fn interruptible<T: Send + 'static>(
    py: Python<'_>,
    settings: Settings,
    work: impl FnOnce(&Settings) -> T + Send + 'static,
) -> PyResult<T> {
    supervise(py, settings, Arc::default(), |settings, _| work(settings), |()| Ok(false))
}
