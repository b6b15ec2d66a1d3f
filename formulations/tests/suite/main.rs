//! Tests of the formulations and of detection, on their own and through the solver.

#[path = "../../../tests/sample/mod.rs"]
mod sample;

mod constructions;
mod detection;
mod detection_limits;
mod exact;
mod foreign;
mod foreign_detection;
mod graphs;
mod optima;
mod paper;
mod solved_detection;
mod solving;
mod support;
mod switches;
mod writing;
