//! Variables, rows, sets and the objective.

use crate::{Function, ZigZag};

/// A variable's position in [`Model::variables`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(u32);

impl Var {
    /// The variable at this position.
    #[inline]
    pub fn new(index: usize) -> Var {
        debug_assert!(u32::try_from(index).is_ok());
        Var(index as u32)
    }

    /// Its position.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A variable. A missing bound is infinite; crossed bounds make the model infeasible.
#[derive(Clone, Debug, PartialEq)]
pub struct Variable {
    /// The user's name for it.
    pub name: String,
    /// Least value.
    pub lower: f64,
    /// Greatest value.
    pub upper: f64,
    /// Whether only whole values are allowed.
    pub integer: bool,
    /// Whether zero is allowed as well as the values between the bounds.
    pub semicontinuous: bool,
}

impl Variable {
    /// A continuous variable.
    pub fn continuous(name: impl Into<String>, lower: f64, upper: f64) -> Variable {
        Variable { name: name.into(), lower, upper, integer: false, semicontinuous: false }
    }

    /// An integer variable.
    pub fn integer(name: impl Into<String>, lower: f64, upper: f64) -> Variable {
        Variable { integer: true, ..Variable::continuous(name, lower, upper) }
    }

    /// A continuous variable without bounds.
    pub fn free(name: impl Into<String>) -> Variable {
        Variable::continuous(name, f64::NEG_INFINITY, f64::INFINITY)
    }

    /// Whether it is an integer within [0, 1], as the switch of an indicator must be.
    pub fn is_binary(&self) -> bool {
        self.integer && self.lower >= 0.0 && self.upper <= 1.0
    }

    /// The least and greatest value that it can take, the zero of a semi-continuous one included.
    pub fn reach(&self) -> [f64; 2] {
        if self.semicontinuous {
            [self.lower.min(0.0), self.upper.max(0.0)]
        } else {
            [self.lower, self.upper]
        }
    }
}

/// The switch of an indicator constraint.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Condition {
    /// An integer variable within [0, 1].
    pub binary: Var,
    /// The value at which the row must hold.
    pub value: bool,
}

/// The constraint `lower <= terms <= upper`.
#[derive(Clone, Debug, PartialEq)]
pub struct Row {
    /// The user's name for it.
    pub name: String,
    /// Coefficients; no variable appears twice.
    pub terms: Vec<(Var, f64)>,
    /// Least activity.
    pub lower: f64,
    /// Greatest activity.
    pub upper: f64,
    /// When present, the row binds only under this condition.
    pub condition: Option<Condition>,
}

impl Row {
    /// A row that always binds.
    pub fn new(name: impl Into<String>, terms: Vec<(Var, f64)>, lower: f64, upper: f64) -> Row {
        Row { name: name.into(), terms, lower, upper, condition: None }
    }
}

/// How many members of a set may be nonzero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SetKind {
    /// At most one.
    Sos1,
    /// At most two, and they are neighbours.
    Sos2,
}

/// A special ordered set. It implies no sign, bound or sum.
#[derive(Clone, Debug, PartialEq)]
pub struct Set {
    /// The user's name for it.
    pub name: String,
    /// Its type.
    pub kind: SetKind,
    /// Distinct members in set order: readers sort by weight.
    pub members: Vec<Var>,
}

/// The direction of optimisation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Sense {
    /// Least is best.
    #[default]
    Minimize,
    /// Greatest is best.
    Maximize,
}

impl Sense {
    /// The factor that turns the objective into one to minimise, and back.
    pub fn sign(self) -> f64 {
        match self {
            Sense::Minimize => 1.0,
            Sense::Maximize => -1.0,
        }
    }
}

/// A linear objective.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Objective {
    /// Its direction.
    pub sense: Sense,
    /// Coefficients; no variable appears twice.
    pub terms: Vec<(Var, f64)>,
    /// A constant added to the terms.
    pub constant: f64,
}

impl Objective {
    /// The objective at one value per variable.
    pub fn value(&self, values: &[f64]) -> f64 {
        self.terms.iter().fold(self.constant, |sum, &(var, cost)| sum + cost * values[var.index()])
    }
}

/// A mixed-integer model with sets and piecewise-linear functions.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Model {
    /// The user's name for it; may be empty.
    pub name: String,
    /// Variables, indexed by [`Var`].
    pub variables: Vec<Variable>,
    /// Linear and indicator constraints.
    pub rows: Vec<Row>,
    /// Special ordered sets.
    pub sets: Vec<Set>,
    /// Equalities `output = f(inputs)`.
    pub functions: Vec<Function>,
    /// What to optimise.
    pub objective: Objective,
    /// Structure that the rows already imply, declared by the formulation that wrote them.
    pub zigzags: Vec<ZigZag>,
}

impl Model {
    /// Appends a variable.
    pub fn add_variable(&mut self, variable: Variable) -> Var {
        self.variables.push(variable);
        Var::new(self.variables.len() - 1)
    }

    /// The variable behind a handle.
    #[inline]
    pub fn variable(&self, var: Var) -> &Variable {
        &self.variables[var.index()]
    }

    /// Whether the model is a plain linear program.
    pub fn is_linear(&self) -> bool {
        self.sets.is_empty()
            && self.functions.is_empty()
            && self.rows.iter().all(|row| row.condition.is_none())
            && self.variables.iter().all(|v| !v.integer && !v.semicontinuous)
    }
}
