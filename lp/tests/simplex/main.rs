//! The simplex against clarabel, against its own certificates, and against explicit weights.

mod factor;
mod hulls;
mod oracle;
mod programs;
mod random;
