//! Tests of the formulations and of detection that need no solver.

mod constructions;
mod detection;
mod exact;
mod graphs;
mod paper;
mod support;
mod writing;
