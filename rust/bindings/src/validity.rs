//! The validity indices.

use crate::arrays::Rows;
use crate::parameters::Parameters;
use crate::{estimators, guest};
use numpy::{IntoPyArray, PyArray1, PyArray2, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;
use softmeans::validity::{self, Marker, Memberships};

type Matrix<'py> = PyReadonlyArray2<'py, f64>;

/// An index of the memberships alone.
#[pyfunction]
pub fn membership_index(py: Python, name: &str, u: Rows) -> PyResult<f64> {
    let index = match name {
        "coefficient" => Memberships::partition_coefficient,
        "modified" => Memberships::modified_partition_coefficient,
        _ => Memberships::partition_entropy,
    };
    let u = Memberships::new(u.samples()?);
    guest::run(py, 1, None, |_| index(u))
}

/// An index of the data, the memberships and the centres.
#[pyfunction]
pub fn compactness_index(
    py: Python,
    name: &str,
    rows: Rows,
    u: Rows,
    centers: Matrix,
    m: f64,
    threads: usize,
) -> PyResult<f64> {
    let index =
        if name == "xie_beni" { Memberships::xie_beni } else { Memberships::fukuyama_sugeno };
    let x = rows.samples()?;
    let u = Memberships::new(u.samples()?);
    let centers = centers.as_array();
    guest::run(py, threads, None, |host| index(u, x, centers, m, host))
}

#[pyfunction]
pub fn fuzzy_silhouette(
    py: Python,
    rows: Rows,
    u: Rows,
    alpha: f64,
    threads: usize,
) -> PyResult<f64> {
    let x = rows.samples()?;
    let u = Memberships::new(u.samples()?);
    guest::run(py, threads, None, |host| u.fuzzy_silhouette(x, alpha, host))
}

#[pyfunction]
pub fn valley_depth(
    py: Python,
    rows: Rows,
    labels: PyReadonlyArray1<u32>,
    threads: usize,
) -> PyResult<f64> {
    let (x, labels) = (rows.samples()?, labels.as_array());
    guest::run(py, threads, None, |host| validity::valley_depth(x, labels, host))
}

/// How well each of `n_clusters` clusters comes back, and how often each row stays.
#[pyfunction]
pub fn stability<'py>(
    method: &str,
    parameters: &Bound<'py, PyAny>,
    rows: Rows<'py>,
    labels: PyReadonlyArray1<u32>,
    n_clusters: usize,
    threads: usize,
    progress: Option<Py<PyAny>>,
) -> PyResult<[Bound<'py, PyArray1<f64>>; 2]> {
    let (py, estimator) = (parameters.py(), estimators::build(method, parameters)?);
    let (samples, labels, count) =
        (rows.samples()?, labels.as_array(), Parameters(parameters).count("n_resamples")?);
    let found = guest::run(py, threads, progress, move |host| {
        softmeans::validity::stability(&*estimator, samples, labels, n_clusters, count, host)
    })?;
    Ok([found.clusters, found.rows].map(|each| each.into_pyarray(py)))
}

/// Each marker's cluster, feature, effect, AUC and stability.
#[pyfunction]
pub fn markers<'py>(
    method: &str,
    parameters: &Bound<'py, PyAny>,
    rows: Rows<'py>,
    labels: PyReadonlyArray1<u32>,
    n_clusters: usize,
    threads: usize,
    progress: Option<Py<PyAny>>,
) -> PyResult<Bound<'py, PyArray2<f64>>> {
    let py = parameters.py();
    let estimator = estimators::build(method, parameters)?;
    let samples = rows.samples()?;
    let labels = labels.as_array();
    let count = Parameters(parameters).count("n_resamples")?;
    let found = guest::run(py, threads, progress, move |host| {
        validity::markers(&*estimator, samples, labels, n_clusters, count, host)
    })?;
    let row =
        |own: &Marker| [own.cluster as f64, own.feature as f64, own.effect, own.auc, own.stability];
    Ok(ndarray::Array2::from(Vec::from_iter(found.iter().map(row))).into_pyarray(py))
}
