//! Handles, and how a model tells its own from another's.
//!
//! Every variable and row gets a serial number from one process-wide counter. A handle is accepted
//! when the item at its position has its serial, so a clone of a model accepts exactly the handles
//! made before the two parted. Serials never influence a solve.

use std::sync::atomic::{AtomicU32, Ordering};

use crate::{Error, ErrorKind};

/// A variable of a [`Model`](crate::Model), and of the clones made after it was added.
///
/// The operators `+`, `-`, `*` and `/` turn variables into an [`Expression`](crate::Expression).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Variable(pub(crate) Handle);

/// A constraint's place in a [`Model`](crate::Model), for changing it or reading its dual.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Row(pub(crate) Handle);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Handle {
    position: u32,
    serial: u32,
}

/// The handles given out for one list of a model.
#[derive(Clone, Debug, Default)]
struct Serials(Vec<u32>);

impl Serials {
    fn issue(&mut self) -> Handle {
        static NEXT: AtomicU32 = AtomicU32::new(0);
        self.0.push(NEXT.fetch_add(1, Ordering::Relaxed));
        self.at(self.0.len() - 1)
    }

    fn at(&self, position: usize) -> Handle {
        Handle { position: position as u32, serial: self.0[position] }
    }

    fn position(&self, handle: Handle, what: &str) -> Result<usize, Error> {
        let position = handle.position as usize;
        if self.0.get(position) == Some(&handle.serial) {
            return Ok(position);
        }
        let message = format!("a {what} is from another model, or newer than the solution");
        Err(Error::new(ErrorKind::Handle, message))
    }
}

/// The handles of a model, in step with its variables and rows.
#[derive(Clone, Debug, Default)]
pub(crate) struct Handles {
    variables: Serials,
    rows: Serials,
}

impl Handles {
    pub(crate) fn issue_variable(&mut self) -> Variable {
        Variable(self.variables.issue())
    }

    pub(crate) fn issue_row(&mut self) -> Row {
        Row(self.rows.issue())
    }

    pub(crate) fn variable_at(&self, position: usize) -> Variable {
        Variable(self.variables.at(position))
    }

    pub(crate) fn row_at(&self, position: usize) -> Row {
        Row(self.rows.at(position))
    }

    pub(crate) fn var(&self, variable: Variable) -> Result<breakline_model::Var, Error> {
        self.variables.position(variable.0, "variable").map(breakline_model::Var::new)
    }

    pub(crate) fn row(&self, row: Row) -> Result<usize, Error> {
        self.rows.position(row.0, "row")
    }
}
