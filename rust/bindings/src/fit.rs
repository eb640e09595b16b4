//! Fitting, and the result as a dictionary of fitted attributes.

use crate::arrays::{self, Rows};
use crate::blocks::Blocks;
use crate::predictor::Predictor;
use crate::{estimators, guest};
use numpy::IntoPyArray;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use softmeans::Model;

/// Fits to rows in memory. Returns the model and the rows' assignment.
#[pyfunction]
pub fn fit<'py>(
    method: &str,
    parameters: &Bound<'py, PyAny>,
    rows: Rows<'py>,
    output: &str,
    threads: usize,
    progress: Option<Py<PyAny>>,
) -> PyResult<(Bound<'py, PyDict>, Bound<'py, PyAny>)> {
    let (py, estimator) = (parameters.py(), estimators::build(method, parameters)?);
    let (samples, output) = (rows.samples()?, arrays::output(output));
    let (model, assignment) = guest::run(py, threads, progress, move |host| {
        estimator.fit_samples(samples, output, host)
    })?;
    Ok((describe(py, model)?, arrays::assignment(py, assignment)?))
}

/// Fits to a table that comes in blocks. Returns the model.
#[pyfunction]
pub fn fit_blocks<'py>(
    method: &str,
    parameters: &Bound<'py, PyAny>,
    blocks: Blocks,
    threads: usize,
    progress: Option<Py<PyAny>>,
) -> PyResult<Bound<'py, PyDict>> {
    let (py, estimator) = (parameters.py(), estimators::build(method, parameters)?);
    let model = guest::run(py, threads, progress, move |host| {
        estimator.fit_source(&blocks.through(host), host)
    })?;
    describe(py, model)
}

fn describe(py: Python, model: Model) -> PyResult<Bound<PyDict>> {
    let fields = PyDict::new(py);
    fields.set_item("cluster_centers", model.centers().into_pyarray(py))?;
    fields.set_item("objective", model.objective)?;
    fields.set_item("objective_history", model.objective_history.into_pyarray(py))?;
    fields.set_item("n_iter", model.n_iter)?;
    fields.set_item("converged", model.converged)?;
    fields.set_item("warnings", Vec::from_iter(model.warnings.iter().map(ToString::to_string)))?;
    fields.set_item("predictor", Predictor(model.predictor))?;

    let details = model.details;
    fields.set_item("m", details.m)?;
    fields.set_item("gamma", details.gamma)?;
    fields.set_item("widths", details.widths.map(|array| array.into_pyarray(py)))?;
    fields.set_item("radius", details.radius)?;
    Ok(fields)
}
