//! MPS, LP, JSON and solution files for breakline.
//!
//! [`read_model`] takes a file as people save it (compressed, in UTF-16, with any line ends) and
//! gives a valid model or a [`ReadError`] with the line and the cause. Nothing that a reader does
//! not understand is skipped. Output goes through an [`AtomicFile`].
//!
//! ```
//! use breakline_formats::{ReadOptions, parse_model};
//!
//! let text = "Maximize\n obj: x + 2 y\nSubject To\n cap: x + y <= 4\nEnd\n";
//! let loaded = parse_model(text.as_bytes(), "example", None, &ReadOptions::default())?;
//! assert_eq!(loaded.model.rows[0].name, "cap");
//! # Ok::<(), breakline_formats::ReadError>(())
//! ```

mod atomic;
mod auxiliary;
mod builder;
mod decimal;
mod error;
mod fault;
mod format;
mod general;
mod input;
mod json;
mod lp;
mod mps;
mod names;
mod number;
mod options;
mod origin;
mod portable;
mod read;
mod solution;
mod standins;
mod terms;
mod text;
mod vendor;
mod write;

pub use atomic::AtomicFile;
pub use auxiliary::{complete_values, is_auxiliary, stated_name, user_variables};
pub use error::{ReadError, WriteError};
pub use format::Format;
pub use options::ReadOptions;
pub use read::{Loaded, parse_model, read_model};
pub use solution::{parse_solution, read_solution, save_solution, write_solution};
pub use vendor::Vendor;
pub use write::{write_model, write_model_for, write_model_to};
