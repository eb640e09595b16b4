//! The crate's errors as Python exceptions.

use pyo3::exceptions::{PyKeyboardInterrupt, PyMemoryError, PyValueError};
use pyo3::prelude::*;
use softmeans::Error;

pub fn raise(py: Python, error: Error) -> PyErr {
    let message = error.to_string();
    match error {
        Error::Memory { .. } => PyMemoryError::new_err(message),
        Error::Cancelled => PyKeyboardInterrupt::new_err(message),
        Error::NonFinite { column, .. } => {
            // The Python layer knows the column's name, and adds it.
            let error = PyValueError::new_err(message);
            error.value(py).setattr("column", column).err().unwrap_or(error)
        }
        _ => PyValueError::new_err(message),
    }
}

pub fn invalid(error: impl ToString) -> PyErr {
    PyValueError::new_err(error.to_string())
}
