//! A branch on one function, as a user states it.

use std::fmt;

use serde::{Deserialize, Serialize};

/// Which of a node's two children a branch makes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Side {
    /// At most the bound.
    Down,
    /// At least the bound.
    Up,
}

impl Side {
    pub(crate) fn symbol(self) -> &'static str {
        match self {
            Side::Down => "<=",
            Side::Up => ">=",
        }
    }
}

/// What a branch puts its bound on. Positions count from 1, as in the paper.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Target {
    /// One of the formulation's integer variables: `y1`, `y2` and so on.
    Integer(usize),
    /// One of the function's inputs, `x1` or `x2`, on which `native` and `sos2` branch.
    Input(usize),
}

/// A bound on one variable of a formulated function. It displays as `y1 <= 0`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Branch {
    /// The variable.
    pub target: Target,
    /// The direction.
    pub side: Side,
    /// The new bound.
    pub bound: f64,
}

impl Branch {
    /// `target <= bound`.
    pub fn down(target: Target, bound: f64) -> Branch {
        Branch { target, side: Side::Down, bound }
    }

    /// `target >= bound`.
    pub fn up(target: Target, bound: f64) -> Branch {
        Branch { target, side: Side::Up, bound }
    }
}

impl fmt::Display for Branch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (letter, position) = match self.target {
            Target::Integer(position) => ('y', position),
            Target::Input(position) => ('x', position),
        };
        write!(f, "{letter}{position} {} {}", self.side.symbol(), self.bound)
    }
}
