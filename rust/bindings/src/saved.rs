//! Saved models, as a header and arrays of bytes.

use crate::errors::raise;
use crate::predictor::Predictor;
use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use softmeans::format::{Archive, Array, Contents, SHAPES, read};
use softmeans::{Error, FileError};
use std::collections::BTreeMap;
use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

/// The most bytes that are handed to Python at a time, since each call copies them.
const PIECE: usize = 1 << 20;

/// NumPy's name for the type, whether the array is column-major, its shape, and its bytes.
type Member<Bytes> = (String, bool, Vec<usize>, Bytes);

#[derive(IntoPyObject)]
pub struct Saved<'py> {
    header: String,
    /// JSON: the fields of the result that an older format lacked.
    amendments: String,
    predictor: Predictor,
    arrays: BTreeMap<String, Member<Bound<'py, PyArray1<u8>>>>,
}

#[pyfunction]
pub fn read_saved(py: Python<'_>, path: PathBuf) -> PyResult<Saved<'_>> {
    let bytes = py.detach(|| read(&path, u64::MAX)).map_err(|error| raise(py, error))?;
    let contents =
        py.detach(|| Contents::parse(&bytes, u64::MAX)).map_err(|error| raise(py, error))?;
    let member = |(name, array): (String, Array)| {
        (
            name,
            (
                array.dtype,
                array.is_column_major,
                array.shape,
                PyArray1::from_slice(py, array.bytes),
            ),
        )
    };
    Ok(Saved {
        header: contents.archive.header.into(),
        amendments: contents.amendments.to_string(),
        predictor: contents.predictor.into(),
        arrays: contents.archive.arrays.into_iter().map(member).collect(),
    })
}

#[pyfunction]
pub fn write_saved(
    file: &Bound<PyAny>,
    header: &str,
    members: BTreeMap<String, Member<PyReadonlyArray1<u8>>>,
) -> PyResult<()> {
    let mut arrays = BTreeMap::new();
    for (name, (dtype, is_column_major, shape, bytes)) in &members {
        let array = Array {
            dtype: dtype.clone(),
            is_column_major: *is_column_major,
            shape: shape.clone(),
            bytes: bytes.as_slice()?,
        };
        arrays.insert(name.clone(), array);
    }
    let written = Archive { header, arrays }.write(BufWriter::new(File(file)));
    written.map_err(|error| match error {
        // This gives back the very exception that the file raised.
        Error::File(FileError::Io(error)) => error.into(),
        error => raise(file.py(), error),
    })
}

/// The shapes that each array of a result may have, in rows, clusters, features and iterations.
#[pyfunction]
pub fn result_shapes() -> BTreeMap<&'static str, &'static [&'static str]> {
    SHAPES.into()
}

/// A buffered binary file of Python's.
struct File<'a, 'py>(&'a Bound<'py, PyAny>);

impl Write for File<'_, '_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let piece = &bytes[..bytes.len().min(PIECE)];
        self.0
            .call_method1("write", (PyBytes::new(self.0.py(), piece),))
            .map_err(io::Error::other)?;
        Ok(piece.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
