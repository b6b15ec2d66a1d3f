//! Ctrl-C and SIGTERM during a search. At any other time they end the process as usual.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

/// While this lives, a signal sets a flag for the search instead of ending the process.
pub struct Signals {
    stop: Arc<AtomicBool>,
    fatal: Arc<AtomicBool>,
}

impl Signals {
    /// Installs the handlers, which stay for the life of the process.
    pub fn catch() -> io::Result<Signals> {
        let signals = Signals { stop: Arc::default(), fatal: Arc::default() };
        for signal in [SIGINT, SIGTERM] {
            flag::register_conditional_default(signal, Arc::clone(&signals.fatal))?;
            flag::register(signal, signals.flag())?;
        }
        // A person who presses Ctrl-C twice will not wait. `timeout` and other supervisors also
        // send their one signal twice, to the process and to its group, and do want the answer.
        if hears_the_keyboard() {
            flag::register(SIGINT, Arc::clone(&signals.fatal))?;
        }
        Ok(signals)
    }

    /// The flag that a signal sets.
    pub fn flag(&self) -> Arc<AtomicBool> {
        Arc::clone(&self.stop)
    }
}

impl Drop for Signals {
    fn drop(&mut self) {
        self.fatal.store(true, Ordering::SeqCst);
    }
}

#[cfg(unix)]
fn hears_the_keyboard() -> bool {
    let foreground = rustix::termios::tcgetpgrp(io::stdin());
    let foreground = foreground.or_else(|_| rustix::termios::tcgetpgrp(io::stderr()));
    foreground.is_ok_and(|group| group == rustix::process::getpgrp())
}

#[cfg(not(unix))]
fn hears_the_keyboard() -> bool {
    true
}
