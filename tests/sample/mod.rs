//! How many random cases a property test draws. Every crate's tests include this file.
//!
//! A plain `cargo test` is unoptimised and draws a few. With `BREAKLINE_CASES=usual`, as in `.ci/run`,
//! each test draws the number that it names, and with a number there, that many.

use std::ops::Range;

const FEW_OF_USUAL: u64 = 24;

pub fn seeds(usual: u64) -> Range<u64> {
    0..match std::env::var("BREAKLINE_CASES").as_deref() {
        Err(_) => usual.div_ceil(FEW_OF_USUAL),
        Ok("usual") => usual,
        Ok(count) => count.parse().expect("BREAKLINE_CASES is a count, or `usual`"),
    }
}

/// Whether too few are drawn to expect every kind of case among them.
pub fn is_small() -> bool {
    std::env::var_os("BREAKLINE_CASES").is_none()
}
