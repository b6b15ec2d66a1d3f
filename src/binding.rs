//! What the Python binding needs beyond the public API. Like the internal crates whose types it
//! shows, it promises nothing.

use breakline_model as plain;

use crate::{Model, Row, Variable};

#[doc(hidden)]
impl Model {
    pub fn from_plain(inner: plain::Model) -> Model {
        Model::wrap(inner)
    }

    pub fn as_plain(&self) -> &plain::Model {
        &self.inner
    }

    pub fn variable_at(&self, position: usize) -> Option<Variable> {
        (position < self.inner.variables.len()).then(|| self.handles.variable_at(position))
    }

    pub fn row_at(&self, position: usize) -> Option<Row> {
        (position < self.inner.rows.len()).then(|| self.handles.row_at(position))
    }

    pub fn variable_position(&self, variable: Variable) -> Option<usize> {
        self.handles.var(variable).ok().map(plain::Var::index)
    }

    pub fn row_position(&self, row: Row) -> Option<usize> {
        self.handles.row(row).ok()
    }
}
