//! `breakline._core`: the library in terms of positions and flat arrays. The package around it
//! adds operators, shapes and everything else that a user sees.

#![cfg(feature = "extension")]

mod arrays;
mod errors;
mod explain;
mod files;
mod functions;
mod labels;
mod model;
mod pause;
mod rows;
mod settings;
mod solve;
mod study;
mod supervise;

#[pyo3::pymodule]
mod _core {
    #[pymodule_export]
    use crate::explain::explain;
    #[pymodule_export]
    use crate::files::{
        check, dumps, loads, read, read_solution, write, write_for, write_solution,
    };
    #[pymodule_export]
    use crate::functions::{add_curves, add_surfaces, approximate, function};
    #[pymodule_export]
    use crate::model::Model;
    #[pymodule_export]
    use crate::pause::{
        Checkpoint, Control, Ledger, default_memory_limit, solve_subproblem, solve_until_shareable,
    };
    #[pymodule_export]
    use crate::rows::{add_indicators, add_row, add_rows, set_rows};
    #[pymodule_export]
    use crate::solve::solve;
    #[pymodule_export]
    use crate::study::{Comparison, Tree, branching, generate, record, report};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
