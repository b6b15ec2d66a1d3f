//! Formulations and detection, end to end through the solver.

mod detection;
mod models;
mod optima;
#[path = "../../formulations/tests/suite/support.rs"]
mod support;
