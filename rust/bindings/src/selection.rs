//! Choosing the number of clusters.

use crate::arrays::{self, Rows};
use crate::estimators;
use crate::guest::{self, Host};
use crate::parameters::Parameters;
use crate::predictor::Predictor;
use crate::wording::in_python;
use ndarray::Array1;
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyDict};
use softmeans::selection::{Candidate, ClusterCount, Fitter, Index, Order, Trial};
use softmeans::{Error, Output, Result, Samples};
use std::sync::Arc;

/// The columns of the table. The last two cannot be asked to choose.
const INDICES: [(&str, Index); 9] = [
    ("valley_depth", Index::ValleyDepth),
    ("fuzzy_silhouette", Index::FuzzySilhouette),
    ("xie_beni", Index::XieBeni),
    ("fukuyama_sugeno", Index::FukuyamaSugeno),
    ("partition_coefficient", Index::PartitionCoefficient),
    ("modified_partition_coefficient", Index::ModifiedPartitionCoefficient),
    ("partition_entropy", Index::PartitionEntropy),
    ("separate_groups", Index::SeparateGroups),
    ("bend", Index::Elbow),
];

#[derive(IntoPyObject)]
pub struct Verdict<'py> {
    n_clusters: usize,
    m: Option<f64>,
    weights: Option<Bound<'py, PyArray1<f64>>>,
    index: Option<&'static str>,
    table: Bound<'py, PyDict>,
    runners_up: Vec<usize>,
    warnings: Vec<String>,
}

/// `fit` is given for a user's class that fits in its own way.
#[pyfunction]
pub fn choose_count<'py>(
    method: &str,
    parameters: &Bound<'py, PyAny>,
    rows: Rows<'py>,
    output: &str,
    fit: Option<Py<PyAny>>,
    threads: usize,
    progress: Option<Py<PyAny>>,
) -> PyResult<Verdict<'py>> {
    let py = parameters.py();
    let count = cluster_count(parameters)?.output(arrays::output(output));
    let estimator = estimators::build(method, parameters)?;
    let samples = rows.samples()?;
    let fit = fit.map(Arc::new);
    let found = guest::run(py, threads, progress, |host| {
        let fitter = fit.map(|fit| move |order: &Order| ask_for(&fit, order, samples, host));
        count.verdict(&estimator, samples, fitter.as_ref().map(|own| own as &Fitter), host)
    })?;

    let column = |score: &dyn Fn(&Candidate) -> f64| {
        Vec::from_iter(found.candidates.iter().map(score)).into_pyarray(py)
    };
    let table = [("objective", column(&|each| each.objective))].into_py_dict(py)?;
    for (name, index) in INDICES {
        table.set_item(name, column(&|each| each.score(index).unwrap_or(f64::NAN)))?;
    }
    Ok(Verdict {
        n_clusters: found.order.n_clusters,
        m: found.order.m,
        weights: found.order.weights.map(|weights| weights.into_pyarray(py)),
        index: INDICES.iter().find(|(_, index)| *index == found.index).map(|&(name, _)| name),
        table,
        runners_up: found.runners_up,
        warnings: found.warnings.iter().map(|warning| in_python(&warning.to_string())).collect(),
    })
}

fn cluster_count(parameters: &Bound<PyAny>) -> PyResult<ClusterCount> {
    let p = Parameters(parameters);
    let named = INDICES[..INDICES.len() - 2].iter().map(|&(name, index)| (name, Some(index)));
    let words = Vec::from_iter([("auto", None)].into_iter().chain(named));
    let candidates: Vec<usize> = parameters.get_item("candidates")?.extract()?;
    let count = ClusterCount::new(candidates).index(p.choice("index", &words)?);
    Ok(count.sample_size(p.optional_count("sample_size")?))
}

/// The fields of a result that Python has made.
#[derive(FromPyObject)]
struct Fields<'py> {
    objective: f64,
    m: Option<f64>,
    warning_kinds: Vec<String>,
    labels: PyReadonlyArray1<'py, i32>,
}

fn ask_for(fit: &Arc<Py<PyAny>>, order: &Order, rows: Samples, host: &Host) -> Result<Trial> {
    let fit = fit.clone();
    let Order { n_clusters, m, weights } = order.clone();
    let (predictor, objective, m, warning_kinds, labels) = host.ask(move |py| {
        let model = fit.bind(py).call1((n_clusters, m, weights.map(|all| all.into_pyarray(py))))?;
        let predictor = model.getattr("_predictor")?.extract::<PyRef<Predictor>>()?.0.clone();
        let Fields { objective, m, warning_kinds, labels } = model.getattr("result_")?.extract()?;
        let labels: Array1<u32> = labels.as_array().mapv(|label| label as u32);
        Ok((predictor, objective, m, warning_kinds, labels))
    })?;
    let mut assignment = predictor.assign(rows, Output::Memberships, host)?;
    if labels.len() != assignment.labels.len() {
        return Err(Error::Input("the estimator's fit has other rows than X".into()));
    }
    assignment.labels = labels;
    Ok(Trial { predictor, objective, m, warning_kinds, assignment })
}
