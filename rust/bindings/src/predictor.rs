//! The part of a fitted model that assigns rows.

use crate::arrays::{self, Rows};
use crate::blocks::Blocks;
use crate::errors::invalid;
use crate::guest;
use crate::parameters::Parameters;
use numpy::{IntoPyArray, PyArray2, ToPyArray};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyDict, PyType};
use softmeans::{Counterpart, Renumbering};
use std::borrow::Cow;

#[pyclass(frozen, module = "softmeans._core")]
pub struct Predictor(pub softmeans::Predictor, PyOnceLock<Py<PyArray2<f64>>>);

impl From<softmeans::Predictor> for Predictor {
    fn from(predictor: softmeans::Predictor) -> Self {
        Self(predictor, PyOnceLock::new())
    }
}

/// For each feature, an earlier one of its column, if there is any, and whether it is that very one.
#[derive(FromPyObject)]
pub struct Counterparts(Vec<(Option<usize>, bool)>);

impl Counterparts {
    pub fn all(&self) -> Vec<Counterpart> {
        let one = |&(old, is_same): &(Option<usize>, bool)| match old {
            Some(old) if is_same => Counterpart::Same(old),
            Some(old) => Counterpart::NewLevel(old),
            None => Counterpart::NewColumn,
        };
        self.0.iter().map(one).collect()
    }
}

#[pymethods]
impl Predictor {
    /// Reads what `to_json` wrote.
    #[new]
    fn new(json: &str) -> PyResult<Self> {
        serde_json::from_str::<softmeans::Predictor>(json).map(Self::from).map_err(invalid)
    }

    fn to_json(&self) -> PyResult<String> {
        serde_json::to_string(&self.0).map_err(invalid)
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<(Bound<'py, PyType>, (String,))> {
        Ok((py.get_type::<Self>(), (self.to_json()?,)))
    }

    /// This predictor, with NaN meaning what the parameter `missing` says.
    fn reading(this: Bound<Self>, parameters: &Bound<PyAny>) -> PyResult<Py<Self>> {
        match this.get().0.with_missing(Parameters(parameters).missing()?) {
            Cow::Borrowed(_) => Ok(this.clone().unbind()),
            Cow::Owned(changed) => Py::new(this.py(), Self::from(changed)),
        }
    }

    /// Made once, as every prediction compares them with those that the user sees.
    #[getter]
    fn centers<'py>(&self, py: Python<'py>) -> Bound<'py, PyArray2<f64>> {
        self.1.get_or_init(py, || self.0.centers().into_pyarray(py).unbind()).bind(py).clone()
    }

    /// Counts over all the rows that the model has seen, if it has them.
    #[getter]
    fn totals<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyDict>>> {
        let Some(totals) = self.0.totals() else { return Ok(None) };
        let fields = PyDict::new(py);
        fields.set_item("rows", totals.rows.to_pyarray(py))?;
        fields.set_item("peaks", totals.peaks.to_pyarray(py))?;
        fields.set_item("noise", totals.noise)?;
        fields.set_item("doubtful", totals.doubtful)?;
        fields.set_item("trimmed", totals.trimmed)?;
        fields.set_item("empty", totals.empty)?;
        fields.set_item("objective", totals.objective)?;
        Ok(Some(fields))
    }

    fn reorder(&self, order: Vec<usize>) -> PyResult<Self> {
        self.0.reorder(&order).map(Self::from).map_err(invalid)
    }

    fn order_like(&self, py: Python, other: &Self) -> PyResult<Vec<usize>> {
        guest::run(py, 1, None, |_| self.0.order_like(&other.0))
    }

    fn with_features(&self, features: Counterparts) -> Self {
        self.0.with_features(&features.all()).into()
    }

    fn assign<'py>(
        &self,
        py: Python<'py>,
        rows: Rows<'py>,
        output: &str,
        with_confidence: bool,
        threads: usize,
    ) -> PyResult<Bound<'py, PyAny>> {
        let (samples, output) = (rows.samples()?, arrays::output(output));
        let found = guest::run(py, threads, None, |host| match with_confidence {
            true => self.0.assign_with_confidence(samples, output, host),
            false => self.0.assign(samples, output, host),
        })?;
        arrays::assignment(py, found)
    }

    fn loss(&self, py: Python, rows: Rows, threads: usize) -> PyResult<f64> {
        let samples = rows.samples()?;
        guest::run(py, threads, None, |host| self.0.loss(&samples, host))
    }

    fn loss_of_blocks(&self, py: Python, blocks: Blocks) -> PyResult<f64> {
        guest::run(py, 1, None, |host| self.0.loss(&blocks.through(host), host))
    }
}

/// Each cluster's new number, and the texts of some warnings with those.
#[pyfunction]
pub fn renumbered(order: Vec<usize>, warnings: Vec<String>) -> PyResult<(Vec<u32>, Vec<String>)> {
    let renumbering = Renumbering::new(&order, order.len()).map_err(invalid)?;
    let texts = warnings.iter().map(|text| renumbering.text(text)).collect();
    Ok((renumbering.places, texts))
}
