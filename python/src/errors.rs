//! The library's errors as the package's exceptions.

use std::fmt::Display;

use breakline::ErrorKind;
use pyo3::prelude::*;

pyo3::import_exception!(breakline._errors, Error);
pyo3::import_exception!(breakline._errors, FileError);
pyo3::import_exception!(breakline._errors, ModelError);
pyo3::import_exception!(breakline._errors, NoSolutionError);
pyo3::import_exception!(breakline._errors, SettingsError);

pub fn raise(error: breakline::Error) -> PyErr {
    let message = error.to_string();
    match error.kind() {
        ErrorKind::Model | ErrorKind::Handle | ErrorKind::Formulation | ErrorKind::Study => {
            ModelError::new_err(message)
        }
        ErrorKind::Settings => SettingsError::new_err(message),
        ErrorKind::Read | ErrorKind::Write => FileError::new_err(message),
        ErrorKind::NoSolution => NoSolutionError::new_err(message),
        _ => Error::new_err(message),
    }
}

pub fn bad_model(cause: impl Display) -> PyErr {
    ModelError::new_err(cause.to_string())
}

pub fn bad_file(cause: impl Display) -> PyErr {
    FileError::new_err(cause.to_string())
}

pub fn bad_setting(cause: impl Display) -> PyErr {
    SettingsError::new_err(cause.to_string())
}

pub fn internal(cause: impl Display) -> PyErr {
    Error::new_err(cause.to_string())
}
