//! A table whose blocks Python holds, such as a Dask array: the driver's end and the workers'.

use crate::arrays::Rows;
use crate::errors::{invalid, raise};
use crate::guest::{self, Host};
use ndarray::{Array1, Array2};
use numpy::{PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;
use softmeans::blocks::{Report, Source, Task};
use softmeans::{Error, Monitor, Result};
use std::sync::Arc;

/// A Python object with `shape`, `levels`, `run(task) -> report` and `rows(indices) -> (values, weights)`.
pub struct Blocks {
    object: Arc<Py<PyAny>>,
    /// The numbers of rows and of features.
    dim: (usize, usize),
    levels: Vec<usize>,
}

impl<'py> FromPyObject<'_, 'py> for Blocks {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        let (n, columns): (usize, usize) = object.getattr("shape")?.extract()?;
        let levels: Vec<usize> = object.getattr("levels")?.extract()?;
        let more_features: usize = levels.iter().map(|count| count.saturating_sub(1)).sum();
        Ok(Self {
            object: Arc::new(object.to_owned().unbind()),
            dim: (n, columns + more_features),
            levels,
        })
    }
}

impl Blocks {
    pub fn through<'a>(&'a self, host: &'a Host) -> impl Source + 'a {
        Hosted { blocks: self, host }
    }
}

struct Hosted<'a> {
    blocks: &'a Blocks,
    host: &'a Host<'a>,
}

impl Source for Hosted<'_> {
    fn dim(&self) -> (usize, usize) {
        self.blocks.dim
    }

    fn levels(&self) -> &[usize] {
        &self.blocks.levels
    }

    fn run(&self, task: &Task, _: &dyn Monitor) -> Result<Report> {
        let task =
            postcard::to_stdvec(task).map_err(|error| Error::Source(error.to_string().into()))?;
        let object = Arc::clone(&self.blocks.object);
        self.host.ask(move |py| {
            let report = object.bind(py).call_method1("run", (task,))?;
            postcard::from_bytes(report.extract()?).map_err(invalid)
        })
    }

    fn rows(&self, indices: &[usize]) -> Result<(Array2<f64>, Array1<f64>)> {
        let (object, indices) = (Arc::clone(&self.blocks.object), indices.to_vec());
        self.host.ask(move |py| {
            let (values, weights): (PyReadonlyArray2<f64>, PyReadonlyArray1<f64>) =
                object.bind(py).call_method1("rows", (indices,))?.extract()?;
            let values = values.as_array().as_standard_layout().into_owned();
            Ok((values, weights.as_array().to_owned()))
        })
    }
}

/// Runs an encoded task on one block, and returns the encoded report.
#[pyfunction]
pub fn run_task(py: Python, task: &[u8], rows: Rows, threads: usize) -> PyResult<Vec<u8>> {
    let task: Task = postcard::from_bytes(task).map_err(invalid)?;
    let samples = rows.samples()?;
    let report = guest::run(py, threads, None, |host| task.run(samples, host))?;
    postcard::to_stdvec(&report).map_err(invalid)
}

/// Merges the encoded reports of two consecutive runs of rows.
#[pyfunction]
pub fn merge_reports(py: Python, earlier: &[u8], later: &[u8]) -> PyResult<Vec<u8>> {
    let decode = |bytes| postcard::from_bytes::<Report>(bytes).map_err(invalid);
    let merged = decode(earlier)?.merge(decode(later)?).map_err(|error| raise(py, error))?;
    postcard::to_stdvec(&merged).map_err(invalid)
}
