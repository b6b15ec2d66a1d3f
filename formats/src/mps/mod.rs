//! Fixed and free MPS.

mod bounds;
mod curves;
mod matrix;
mod read;
mod record;
mod sets;

pub(crate) use read::{is_header, read};
