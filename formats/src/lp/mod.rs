//! The LP format of CPLEX, with the additions of Gurobi and Xpress.

mod bounds;
mod curves;
mod general;
mod glued;
mod lexer;
mod read;
mod rows;
mod section;
mod types;
mod write;

pub(crate) use read::read;
pub(crate) use section::is_header;
pub(crate) use write::{portable, write};
