//! The readers and writers, through the crate's public interface.

#[path = "../../../tests/sample/mod.rs"]
mod sample;

mod atomic;
mod conformance;
mod dialects;
mod general;
mod json;
mod limits;
mod lp;
mod mps;
mod round_trip;
mod saved;
mod solution;
mod support;
