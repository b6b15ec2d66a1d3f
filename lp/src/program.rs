//! The statement of a linear program.

use std::sync::Arc;

use crate::Points;

/// The constraint `lower <= terms + point terms <= upper`.
#[derive(Clone, Debug, Default)]
pub struct Row {
    /// Coefficients by column; no column appears twice.
    pub terms: Vec<(usize, f64)>,
    /// By block, one coefficient on the weight of each of its points. Single precision halves the
    /// memory traffic of pricing; a cut loses nothing by rounding its coefficients outwards.
    pub point_terms: Vec<(usize, Vec<f32>)>,
    /// Least activity.
    pub lower: f64,
    /// Greatest activity.
    pub upper: f64,
}

impl Row {
    /// A row on columns alone.
    pub fn new(terms: Vec<(usize, f64)>, lower: f64, upper: f64) -> Row {
        Row { terms, point_terms: Vec::new(), lower, upper }
    }
}

/// A linear program to minimise.
#[derive(Clone, Debug, Default)]
pub struct Program {
    /// Cost per column.
    pub cost: Vec<f64>,
    /// Lower bound per column; ignored for a coordinate of a block.
    pub lower: Vec<f64>,
    /// Upper bound per column; ignored for a coordinate of a block.
    pub upper: Vec<f64>,
    /// The constraints.
    pub rows: Vec<Row>,
    /// The blocks. No column is a coordinate of two of them.
    pub blocks: Vec<Arc<Points>>,
}

impl Program {
    /// Appends a column and returns its index.
    pub fn add_column(&mut self, cost: f64, lower: f64, upper: f64) -> usize {
        self.cost.push(cost);
        self.lower.push(lower);
        self.upper.push(upper);
        self.cost.len() - 1
    }
}
