//! What can go wrong in a study.

use std::io;

use breakline_formulations::FormulationError;
use breakline_model::ModelError;
use breakline_solver::SolveError;

/// Why a study was refused or could not be finished.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)] // each message documents its variant and fields
pub enum StudyError {
    #[error(transparent)]
    Model(#[from] ModelError),
    #[error(transparent)]
    Formulation(#[from] FormulationError),
    #[error(transparent)]
    Solve(#[from] SolveError),
    #[error("the model has no piecewise-linear function to study")]
    NoFunction,
    #[error("the model has no function named '{name}'; its first is '{first}'")]
    UnknownFunction { name: String, first: String },
    #[error("function '{function}' continues without end; bound its input to give it a volume")]
    Unbounded { function: String },
    #[error("a branch's bound must be a number")]
    BoundNotANumber,
    #[error("function '{function}' has no {what} {position} as {formulation}; it has {count}")]
    NoSuchTarget {
        function: String,
        formulation: &'static str,
        what: &'static str,
        position: usize,
        count: usize,
    },
    #[error(
        "the relaxation of function '{function}' is too badly scaled to measure in this formulation"
    )]
    Numerical { function: String },
    #[error("the number of {what} must be at least 1")]
    ZeroCount { what: &'static str },
    #[error("the model would hold more than {limit} {what}; choose smaller sizes")]
    TooLarge { what: &'static str, limit: usize },
    #[error(
        "function '{function}' has {points} points and {branches} branches, too many to measure; \
         study one variable's branches, or take some branches first"
    )]
    TooManyBranches { function: String, points: usize, branches: usize },
    #[error("{file}, line {line}: {cause}")]
    BadTree { file: String, line: usize, cause: String },
    #[error("cannot read {file}: {cause}")]
    Read { file: String, cause: io::Error },
    #[error("cannot write {file}: {cause}")]
    Write { file: String, cause: io::Error },
}
