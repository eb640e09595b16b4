//! The loop behind the drop-in for scikit-fuzzy.

use crate::arrays::Rows;
use crate::guest;
use crate::parameters::Parameters;
use numpy::{IntoPyArray, PyArray2, PyReadonlyArray2, PyReadwriteArray2};
use pyo3::prelude::*;
use softmeans::compat::{Cmeans, Measure};

const MEASURES: &[(&str, Measure)] = &[
    ("euclidean", Measure::Euclidean),
    ("minkowski", Measure::Euclidean),
    ("sqeuclidean", Measure::SqEuclidean),
    ("cityblock", Measure::Cityblock),
    ("chebyshev", Measure::Chebyshev),
    ("cosine", Measure::Cosine),
    ("correlation", Measure::Correlation),
];

/// Iterates on `u` in place and fills `distances`. Returns the centres and the objectives.
#[pyfunction]
pub fn cmeans<'py>(
    parameters: &Bound<'py, PyAny>,
    rows: Rows,
    centers: Option<PyReadonlyArray2<f64>>,
    mut u: PyReadwriteArray2<f64>,
    mut distances: PyReadwriteArray2<f64>,
    threads: usize,
) -> PyResult<(Bound<'py, PyArray2<f64>>, Vec<f64>)> {
    let (py, p) = (parameters.py(), Parameters(parameters));
    let method = Cmeans {
        m: p.real("m")?,
        error: p.real("error")?,
        maxiter: p.count("maxiter")?,
        measure: p.choice("metric", MEASURES)?,
        centers: centers.map(|centers| centers.as_array().to_owned()),
    };
    let (x, u, distances) = (rows.samples()?, u.as_array_mut(), distances.as_array_mut());
    let (centers, history) =
        guest::run(py, threads, None, |host| method.run(x, u, distances, host))?;
    Ok((centers.into_pyarray(py), history))
}
