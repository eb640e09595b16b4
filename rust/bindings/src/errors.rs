//! The crate's errors as Python exceptions.

use crate::wording::in_python;
use pyo3::exceptions::{PyKeyboardInterrupt, PyMemoryError, PyOSError, PyValueError};
use pyo3::prelude::*;
use softmeans::{Error, FileError};

pub fn raise(py: Python, error: Error) -> PyErr {
    let message = in_python(&error.to_string());
    if let Some((column, template)) = error.naming("{}") {
        // The Python layer knows the column's name, and fills it in.
        let error = PyValueError::new_err(message);
        return error
            .value(py)
            .setattr("about_column", (vec![column], in_python(&template)))
            .err()
            .unwrap_or(error);
    }
    match error {
        Error::File(FileError::Io(error)) => PyOSError::new_err((error.raw_os_error(), message)),
        Error::Memory { .. } | Error::File(FileError::TooLarge { .. }) => {
            PyMemoryError::new_err(message)
        }
        Error::Cancelled => PyKeyboardInterrupt::new_err(message),
        _ => PyValueError::new_err(message),
    }
}

pub fn invalid(error: impl ToString) -> PyErr {
    PyValueError::new_err(in_python(&error.to_string()))
}
