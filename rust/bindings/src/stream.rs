//! Fitting in batches.

use crate::arrays::Rows;
use crate::errors::invalid;
use crate::fit::describe;
use crate::predictor::{Counterparts, Predictor};
use crate::{estimators, guest};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyType};

/// A stream without its predictor, which the estimator holds.
#[pyclass(frozen, module = "softmeans._core")]
pub struct Stream(softmeans::Stream);

#[pymethods]
impl Stream {
    /// Reads what `to_bytes` wrote. Without them it is a new one.
    #[new]
    #[pyo3(signature = (bytes = None))]
    fn new(bytes: Option<&[u8]>) -> PyResult<Self> {
        Ok(Self(bytes.map(postcard::from_bytes).transpose().map_err(invalid)?.unwrap_or_default()))
    }

    fn to_bytes(&self) -> PyResult<Vec<u8>> {
        postcard::to_stdvec(&self.0).map_err(invalid)
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<(Bound<'py, PyType>, (Vec<u8>,))> {
        Ok((py.get_type::<Self>(), (self.to_bytes()?,)))
    }

    #[getter]
    fn seen(&self) -> u64 {
        self.0.seen()
    }

    /// The stream and its predictor after one more batch, and the new model if there is one. A batch that has new features
    /// comes with their `counterparts`.
    fn fed<'py>(
        &self,
        predictor: Option<&Predictor>,
        counterparts: Option<Counterparts>,
        method: &str,
        parameters: &Bound<'py, PyAny>,
        rows: Rows<'py>,
        threads: usize,
    ) -> PyResult<(Self, Predictor, Option<Bound<'py, PyDict>>)> {
        let (py, estimator, samples) =
            (parameters.py(), estimators::build(method, parameters)?, rows.samples()?);
        let mut stream = self.0.clone().with_predictor(predictor.map(|own| own.0.clone()));
        let own = &mut stream;
        let model = guest::run(py, threads, None, move |host| {
            if let Some(counterparts) = counterparts {
                estimator.widen(own, &counterparts.all(), host)?;
            }
            estimator.partial_fit(own, samples, host)
        })?;
        let predictor = stream.predictor().cloned().expect("a batch has been taken");
        let fields = model.map(|model| describe(py, model)).transpose()?;
        Ok((Self(stream.with_predictor(None)), predictor.into(), fields))
    }
}
