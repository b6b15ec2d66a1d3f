//! The flags that steer a search.

use std::time::Duration;

use breakline_process::default_memory_limit;
use breakline_solver::{MOST_THREADS, Settings};
use clap::builder::RangedU64ValueParser;

use crate::parsers::{nonnegative, seconds, size};

/// When a search stops and what it may use.
#[derive(clap::Args)]
#[command(next_help_heading = "Limits")]
pub struct Limits {
    /// Stop when |objective - bound| <= GAP * |objective|
    #[arg(long, default_value = "1e-4", value_parser = nonnegative, allow_negative_numbers = true)]
    gap: f64,
    /// Stop after this much wall time
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    time_limit: Option<Duration>,
    /// Stop after this many nodes
    #[arg(long, value_name = "N")]
    node_limit: Option<u64>,
    /// Memory for the search, such as 800M [default: half of what the process may use]
    #[arg(long, value_name = "SIZE", value_parser = size)]
    memory_limit: Option<usize>,
    /// Threads of the search [default: every core]
    #[arg(long, value_name = "N", value_parser = threads_parser())]
    threads: Option<usize>,
}

impl Limits {
    /// The default settings with these limits.
    pub fn settings(&self) -> Settings {
        Settings {
            gap: self.gap,
            time_limit: self.time_limit,
            node_limit: self.node_limit,
            memory_limit: self.memory_limit.or_else(default_memory_limit),
            threads: self.threads,
            ..Settings::default()
        }
    }
}

/// How to branch on the integers of `zzi`.
#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Branching {
    /// On a function's code as a whole
    Tailored,
    /// On one variable at a time
    Plain,
}

fn threads_parser() -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(1..=MOST_THREADS as u64)
}
