//! The symmetric eigenproblem, from faer.

use crate::{Error, Result};
use faer::{Mat, Side};
use ndarray::{Array1, Array2, ArrayView2};

/// The rising eigenvalues of a symmetric matrix, of which only the lower triangle is read, and its
/// eigenvectors as rows.
pub(crate) fn eigen(matrix: ArrayView2<f64>) -> Result<(Array1<f64>, Array2<f64>)> {
    let d = matrix.nrows();
    let full = Mat::from_fn(d, d, |p, q| matrix[[p.max(q), p.min(q)]]);
    let found = full
        .self_adjoint_eigen(Side::Lower)
        .map_err(|_| Error::Degenerate("a covariance is not finite; rescale X".into()))?;
    let (values, vectors) = (found.S(), found.U());
    Ok((
        (0..d).map(|k| values[k]).collect(),
        Array2::from_shape_fn((d, d), |(k, p)| vectors[(p, k)]),
    ))
}
