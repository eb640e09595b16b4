//! NumPy arrays in and out, without copies.

use crate::errors::{invalid, raise};
use ndarray::Array1;
use numpy::{IntoPyArray, PyReadonlyArray1, PyReadonlyArray2, PyReadwriteArray1};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use softmeans::Dissimilarity;
use softmeans::{Assignment, Matrix, Output, Samples, SparseIndex};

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

            /// The table as the values of a sparse one.
            fn sparse<'a, I>(&'a self, [columns, starts]: &'a Indices<I>, d: usize) -> PyResult<Samples<'a>>
            where
                I: SparseIndex + numpy::Element,
            {
                let found = match self {
                    $(Self::$variant(array) => Samples::sparse(array.as_slice()?, columns.as_slice()?, starts.as_slice()?, d)),*
                };
                found.map_err(invalid)
            }
        }
    };
}

table!(F64 f64, F32 f32, U8 u8, U16 u16, U32 u32, U64 u64, I8 i8, I16 i16, I32 i32, I64 i64);

/// A sparse table's column indices and row pointers.
type Indices<'py, I> = [PyReadonlyArray1<'py, I>; 2];

/// Those of either width, and the number of columns.
#[derive(FromPyObject)]
enum Pattern<'py> {
    Narrow(Indices<'py, i32>, usize),
    Wide(Indices<'py, i64>, usize),
}

/// The Python layer's `Rows`.
pub struct Rows<'py> {
    py: Python<'py>,
    table: Table<'py>,
    weights: Option<PyReadonlyArray1<'py, f64>>,
    first_row: usize,
    mask: Option<PyReadonlyArray2<'py, bool>>,
    pattern: Option<Pattern<'py>>,
    levels: Vec<usize>,
    factors: Option<PyReadonlyArray1<'py, f64>>,
}

impl<'py> FromPyObject<'_, 'py> for Rows<'py> {
    type Error = PyErr;

    fn extract(rows: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        let (x, weights, first_row, mask, pattern, levels, factors) = rows.extract()?;
        Ok(Self {
            py: rows.py(),
            table: Table::new(&x)?,
            weights,
            first_row,
            mask,
            pattern,
            levels,
            factors,
        })
    }
}

impl Rows<'_> {
    pub fn samples(&self) -> PyResult<Samples<'_>> {
        let samples = match (&self.pattern, &self.mask) {
            (Some(Pattern::Narrow(indices, d)), _) => self.table.sparse(indices, *d)?,
            (Some(Pattern::Wide(indices, d)), _) => self.table.sparse(indices, *d)?,
            (None, Some(mask)) => self.table.samples().masked(mask.as_array()).map_err(invalid)?,
            (None, None) => self.table.samples(),
        };
        let mut samples = samples.starting_at(self.first_row);
        if !self.levels.is_empty() {
            samples = samples.categorical(&self.levels).map_err(invalid)?;
        }
        if let Some(factors) = &self.factors {
            samples = samples.measured_by(factors.as_slice()?).map_err(invalid)?;
        }
        match &self.weights {
            Some(weights) => samples.weighted(weights.as_array()).map_err(|e| raise(self.py, e)),
            None => Ok(samples),
        }
    }
}

/// Fails if a sparse table is malformed.
#[pyfunction]
pub fn check_rows(rows: Rows) -> PyResult<()> {
    rows.samples().map(drop)
}

/// Scales rows in place as the cosine or the correlation does. Row i has the values from `starts[i]` up to `starts[i + 1]`.
#[pyfunction]
pub fn normalize_rows(
    mut values: PyReadwriteArray1<f64>,
    starts: PyReadonlyArray1<usize>,
    d: usize,
    centers_rows: bool,
) -> PyResult<()> {
    let metric = if centers_rows { Dissimilarity::Correlation } else { Dissimilarity::Cosine };
    let values = values.as_slice_mut()?;
    for ends in starts.as_slice()?.windows(2) {
        let row = values.get_mut(ends[0]..ends[1]).ok_or_else(|| invalid("no such row"))?;
        softmeans::normalize_row(row, d, metric);
    }
    Ok(())
}

pub fn output(name: &str) -> Output {
    match name {
        "memberships" => Output::Memberships,
        "distances" => Output::Distances,
        "outlier_scores" => Output::OutlierScores,
        "anomaly_scores" => Output::AnomalyScores,
        "imputed" => Output::Imputed,
        "probabilities" => Output::Probabilities,
        "sparse_memberships" => Output::SparseMemberships,
        _ => Output::Labels,
    }
}

/// Labels are far below 2^31, so they read the same as the signed type that scikit-learn uses. That of
/// an empty row reads as -1.
pub fn labels(py: Python, labels: Array1<u32>) -> PyResult<Bound<PyAny>> {
    labels.into_pyarray(py).call_method1("view", ("int32",))
}

pub fn matrix(py: Python, matrix: Matrix) -> Bound<PyAny> {
    match matrix {
        Matrix::F32(matrix) => matrix.into_pyarray(py).into_any(),
        Matrix::F64(matrix) => matrix.into_pyarray(py).into_any(),
    }
}

/// Labels, the matrix, the flags of the outliers and of the noise, the confidence, and the parts of sparse
/// memberships. All but the first two may be `None`.
pub fn assignment<'py>(py: Python<'py>, found: Assignment) -> PyResult<Bound<'py, PyAny>> {
    let [outliers, noise] =
        [found.outliers, found.noise].map(|flags| flags.map(|flags| flags.into_pyarray(py)));
    let confidence = found.confidence.map(|column| matrix(py, column));
    let sparse = found.sparse_memberships.map(|all| {
        let values = all.values.into_pyarray(py);
        (values, all.clusters.into_pyarray(py), all.row_starts.into_pyarray(py), all.n_clusters)
    });
    let parts =
        (labels(py, found.labels)?, matrix(py, found.matrix), outliers, noise, confidence, sparse);
    Ok(parts.into_pyobject(py)?.into_any())
}
