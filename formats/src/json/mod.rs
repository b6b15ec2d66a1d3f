//! The JSON model.

mod cursor;
mod function;
mod read;
mod write;

pub(crate) use cursor::{Cursor, VERSION};
pub(crate) use read::read;
pub(crate) use write::{write, write_string};
