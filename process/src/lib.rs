//! What concerns a whole process, and so belongs to the binaries and not to the library: its
//! signals, its panics, and how much memory it may use.

mod bugs;
mod memory;
mod signals;

pub use bugs::own_up_to_panics;
pub use memory::{default_memory_limit, fail_when_memory_runs_out};
pub use signals::Signals;
