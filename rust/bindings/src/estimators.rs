//! From a Python class's name and parameters to the crate's builder.

use crate::errors::invalid;
use crate::parameters::Parameters;
use pyo3::prelude::*;
use softmeans::*;

pub fn build(name: &str, parameters: &Bound<PyAny>) -> PyResult<Box<dyn Estimator + Send>> {
    let p = Parameters(parameters);
    let c = || p.count("n_clusters");
    match name {
        "FuzzyCMeans" => {
            p.finish(FuzzyCMeans::new(c()?).m(p.automatic("m")?).accelerate(p.flag("accelerate")?))
        }
        _ => Err(invalid(format!("no method is called {name}"))),
    }
}
