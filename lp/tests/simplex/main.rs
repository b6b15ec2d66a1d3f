//! The simplex against clarabel, against its own certificates, and against explicit weights.

mod facets;
mod factor;
mod hulls;
mod interior;
mod local;
mod oracle;
mod precise;
mod programs;
mod random;
