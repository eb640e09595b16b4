//! Fitting, and the result as a dictionary of fitted attributes.

use crate::arrays::{self, Rows};
use crate::blocks::Blocks;
use crate::parameters::Parameters;
use crate::predictor::Predictor;
use crate::wording::in_python;
use crate::{estimators, guest};
use numpy::IntoPyArray;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use softmeans::{Model, SparseKMeans, SparseSubspaceKMeans, Warning};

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

/// The model that has the given centres.
#[pyfunction]
pub fn from_centers<'py>(
    method: &str,
    parameters: &Bound<'py, PyAny>,
    centers: Rows,
) -> PyResult<Bound<'py, PyDict>> {
    let (py, estimator, centers) =
        (parameters.py(), estimators::build(method, parameters)?, centers.samples()?);
    describe(py, guest::run(py, 1, None, move |_| estimator.with_centers(centers))?)
}

pub fn describe(py: Python, model: Model) -> PyResult<Bound<PyDict>> {
    let fields = PyDict::new(py);
    fields.set_item("cluster_centers", model.centers().into_pyarray(py))?;
    fields.set_item("scale_factors", model.scale_factors().map(|all| all.into_pyarray(py)))?;
    fields.set_item("objective", model.objective)?;
    fields.set_item("objective_history", model.objective_history.into_pyarray(py))?;
    fields.set_item("n_iter", model.n_iter)?;
    fields.set_item("converged", model.converged)?;
    let parts = |warning: &Warning| {
        let about = warning.naming("{}").map(|(columns, template)| (columns, in_python(&template)));
        (warning.kind(), in_python(&warning.to_string()), about)
    };
    fields.set_item("warnings", Vec::from_iter(model.warnings.iter().map(parts)))?;
    let stages = model.stages.iter().map(|own| (&own.name, own.rows, own.sweeps, own.seconds));
    fields.set_item("stages", Vec::from_iter(stages))?;
    let exemplars = model.exemplars.iter().map(|row| row.map_or(-1, |i| i as i64));
    fields.set_item("exemplars", Vec::from_iter(exemplars).into_pyarray(py))?;
    fields.set_item("predictor", Predictor::from(model.predictor))?;

    macro_rules! set {
        (numbers: $($number:ident),*; arrays: $($array:ident),*) => {
            $(fields.set_item(stringify!($number), model.details.$number)?;)*
            $(fields.set_item(stringify!($array), model.details.$array.map(|a| a.into_pyarray(py)))?;)*
        };
    }
    set!(numbers: m, gamma, radius, s, penalty, n_neighbors, block_names;
         arrays: widths, shells, radii, feature_weights, relevant_features, block_weights, covariances, priors, prices, sizes, primal_residuals, dual_residuals);
    let blocks =
        model.details.blocks.map(|each| Vec::from_iter(each.into_iter().map(|block| block as i64)));
    fields.set_item("blocks", blocks.map(|each| each.into_pyarray(py)))?;
    if let Some(variances) = model.details.variances {
        fields.set_item("covariances", variances.into_pyarray(py))?;
    }
    Ok(fields)
}

/// The candidates, gaps and deviations of the gap statistic, and the bounds that three rules choose.
type Curve = (Vec<f64>, Vec<f64>, Vec<f64>, [f64; 3]);

#[pyfunction]
pub fn gap_curve(
    per_cluster: bool,
    parameters: &Bound<PyAny>,
    rows: Rows,
    candidates: Option<Vec<f64>>,
    threads: usize,
    progress: Option<Py<PyAny>>,
) -> PyResult<Curve> {
    let (p, samples, candidates) = (Parameters(parameters), rows.samples()?, candidates.as_deref());
    let (c, copies) = (p.count("n_clusters")?, p.count("n_permutations")?);
    let most = p.optional_count("max_blocks")?;
    let (each, all) = (
        p.share(SparseSubspaceKMeans::new(c).max_blocks(most))?,
        p.share(SparseKMeans::new(c).max_blocks(most))?,
    );
    let curve = guest::run(parameters.py(), threads, progress, |host| match per_cluster {
        true => each.gap_curve(&samples, candidates, copies, host),
        false => all.gap_curve(&samples, candidates, copies, host),
    })?;
    let chosen = [curve.best, curve.first_peak(), curve.highest()];
    Ok((curve.candidates, curve.gaps, curve.deviations, chosen))
}
