//! The LP format of CPLEX, with Gurobi's additions.

mod bounds;
mod curves;
mod lexer;
mod read;
mod rows;
mod section;
mod write;

pub(crate) use read::read;
pub(crate) use section::is_header;
pub(crate) use write::{portable, write};
