//! A sparse simplex for linear programs with *blocks*.
//!
//! A block is a set of points of which the program picks one convex combination. Its coordinates
//! are the values of some columns. The convexity row is implicit, so a block adds no row to the
//! basis. Build a [`Program`], hand it to [`Simplex::new`], then alternate [`Simplex::solve`] with
//! changes to bounds, regions, costs and rows; every solve starts from the last basis. A large
//! solve that turns out slow gets a better one from an interior-point method.

mod aligned;
mod bitset;
mod block;
pub mod factor;
mod interior;
mod kernels;
pub mod magnitude;
mod matrix;
mod program;
mod scaling;
mod simd;
mod simplex;
mod tolerance;
mod vector;
mod wide;

pub use bitset::BitSet;
pub use block::{Points, Region};
pub use matrix::Lines;
pub use program::{Program, Row};
pub use simplex::{Certificate, Costly, Limits, Moved, Simplex, Snapshot, Status};
pub use vector::SparseVector;
