//! What concerns a whole process, and so belongs to the binaries and not to the library: its
//! signals, and how much memory it may use.

mod allocator;
mod memory;
mod signals;

pub use allocator::ExitWhenFull;
pub use memory::default_memory_limit;
pub use signals::Signals;
