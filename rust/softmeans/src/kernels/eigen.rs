//! The symmetric eigenproblem, from faer, and the bases that large ones are reduced to.

use crate::{Error, Result};
use faer::{Mat, Side};
use ndarray::{Array1, Array2, ArrayView2, Axis};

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

/// Gram and Schmidt's method on the rows. One that depends on the earlier ones becomes 0.
pub(crate) fn orthonormalize(axes: &mut Array2<f64>) {
    for j in 0..axes.nrows() {
        let (earlier, mut rest) = axes.view_mut().split_at(Axis(0), j);
        let mut axis = rest.row_mut(0);
        let before = axis.dot(&axis);
        for other in earlier.rows() {
            let shared = axis.dot(&other);
            axis.scaled_add(-shared, &other);
        }
        let left = axis.dot(&axis);
        axis *= if left > 1e-20 * before { left.sqrt().recip() } else { 0.0 };
    }
}
