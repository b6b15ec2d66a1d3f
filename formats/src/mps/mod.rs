//! Fixed and free MPS.

mod bounds;
mod curves;
mod general;
mod matrix;
mod read;
mod record;
mod sets;
mod write;

pub(crate) use read::{is_header, read};
pub(crate) use write::{portable, write};
