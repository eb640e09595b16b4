//! NumPy arrays in and out, without copies.

use crate::errors::raise;
use numpy::{IntoPyArray, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use softmeans::{Assignment, Matrix, Output, Samples};

macro_rules! table {
    ($($variant:ident $type:ty),*) => {
        /// A 2-D array of any element type that the crate reads. It must be aligned.
        enum Table<'py> {
            $($variant(PyReadonlyArray2<'py, $type>)),*
        }

        impl<'py> Table<'py> {
            fn new(x: &Bound<'py, PyAny>) -> PyResult<Self> {
                $(if let Ok(array) = x.extract() {
                    return Ok(Self::$variant(array));
                })*
                Err(PyTypeError::new_err("X must be a 2-D array of native floats or integers"))
            }

            fn samples(&self) -> Samples<'_> {
                match self {
                    $(Self::$variant(array) => Samples::new(array.as_array())),*
                }
            }
        }
    };
}

table!(F64 f64, F32 f32, U8 u8, U16 u16, U32 u32, U64 u64, I8 i8, I16 i16, I32 i32, I64 i64);

/// The Python layer's `Rows`: values, weights, and the index of the first row.
pub struct Rows<'py> {
    py: Python<'py>,
    table: Table<'py>,
    weights: Option<PyReadonlyArray1<'py, f64>>,
    first_row: usize,
}

impl<'py> FromPyObject<'_, 'py> for Rows<'py> {
    type Error = PyErr;

    fn extract(rows: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        let (x, weights, first_row): (Bound<PyAny>, _, _) = rows.extract()?;
        Ok(Self { py: rows.py(), table: Table::new(&x)?, weights, first_row })
    }
}

impl Rows<'_> {
    pub fn samples(&self) -> PyResult<Samples<'_>> {
        let samples = self.table.samples().starting_at(self.first_row);
        match &self.weights {
            Some(weights) => samples.weighted(weights.as_array()).map_err(|e| raise(self.py, e)),
            None => Ok(samples),
        }
    }
}

pub fn output(name: &str) -> Output {
    match name {
        "memberships" => Output::Memberships,
        "distances" => Output::Distances,
        "outlier_scores" => Output::OutlierScores,
        _ => Output::Labels,
    }
}

/// Labels, the matrix, and the flags of the outliers and of the noise, either of which may be `None`.
pub fn assignment<'py>(py: Python<'py>, found: Assignment) -> PyResult<Bound<'py, PyAny>> {
    // Labels are far below 2^31, so they read the same as the signed type that scikit-learn uses.
    let labels = found.labels.into_pyarray(py).call_method1("view", ("int32",))?;
    let matrix = match found.matrix {
        Matrix::F32(matrix) => matrix.into_pyarray(py).into_any(),
        Matrix::F64(matrix) => matrix.into_pyarray(py).into_any(),
    };
    let [outliers, noise] =
        [found.outliers, found.noise].map(|flags| flags.map(|flags| flags.into_pyarray(py)));
    Ok((labels, matrix, outliers, noise).into_pyobject(py)?.into_any())
}
