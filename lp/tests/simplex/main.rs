//! The simplex against clarabel, against its own certificates, and against explicit weights.

#[path = "../../../tests/sample/mod.rs"]
mod sample;

mod facets;
mod factor;
mod hulls;
mod interior;
mod local;
mod oracle;
mod precise;
mod programs;
mod random;
