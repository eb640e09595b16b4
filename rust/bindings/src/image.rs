//! Segmenting an image.

use crate::arrays::{self, Rows};
use crate::guest;
use crate::parameters::Parameters;
use crate::wording::in_python;
use numpy::{IntoPyArray, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;
use softmeans::image::{Image, Segmenter};

/// Returns the labels, memberships, centres, bias field, smoothing, m and warnings, with a row for each pixel.
#[pyfunction]
pub fn segment<'py>(
    parameters: &Bound<'py, PyAny>,
    pixels: Rows,
    shape: Vec<usize>,
    mask: Option<PyReadonlyArray1<bool>>,
    threads: usize,
    progress: Option<Py<PyAny>>,
) -> PyResult<Bound<'py, PyAny>> {
    let (py, p) = (parameters.py(), Parameters(parameters));
    let centers: Option<PyReadonlyArray2<f64>> = parameters.get_item("centers")?.extract()?;
    let segmenter = Segmenter::new(p.count("n_clusters")?)
        .smoothing(p.automatic("smoothing")?)
        .centers(centers.map(|centers| centers.as_array().to_owned()))
        .bias_field(p.flag("bias_field")?)
        .m(p.automatic("m")?)
        .max_iter(p.count("max_iter")?)
        .seed(parameters.get_item("seed")?.extract()?);
    let segmenter = p.automatic("tol")?.into_iter().fold(segmenter, Segmenter::tol);
    let (pixels, mask) =
        (pixels.samples()?, mask.as_ref().map(|mask| mask.as_slice()).transpose()?);
    let found = guest::run(py, threads, progress, |host| {
        let image = Image::new(pixels, &shape)?;
        segmenter.segment(mask.map_or(Ok(image), |mask| image.within(mask))?, host)
    })?;
    let parts = (
        arrays::labels(py, found.labels)?,
        arrays::matrix(py, found.memberships),
        found.centers.into_pyarray(py),
        found.bias_field.map(|gains| gains.into_pyarray(py)),
        found.smoothing,
        found.m,
        Vec::from_iter(found.warnings.iter().map(|warning| in_python(&warning.to_string()))),
    );
    Ok(parts.into_pyobject(py)?.into_any())
}
