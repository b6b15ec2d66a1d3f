//! The library and the `breakline` binary, used as their users would.

mod answers;
mod bad_input;
mod checkpoints;
mod explain;
mod files;
mod library;
mod library_errors;
mod limits;
mod prices;
#[cfg(target_os = "linux")]
mod process;
#[cfg(unix)]
mod snippets;
mod solutions;
mod study;
mod support;
mod switches;
mod units;
