//! The symmetric eigenproblem, from nalgebra, and the bases that large ones are reduced to.

use crate::order::rising;
use crate::{Error, Result};
use nalgebra::DMatrix;
use ndarray::{Array1, Array2, ArrayView2, Axis};

/// The diagonal is raised by this share of the largest entry, which rounding can just tell from nothing.
/// Otherwise the solver follows eigenvalues near 0 until their squares underflow, and returns NaN.
const SHIFT: f64 = 4.0 * f64::EPSILON;
/// The solver needs about two steps for each eigenvalue. LAPACK gives up after so many.
const MOST_STEPS: usize = 30;

/// The columns of an inverse that are solved for together.
const BLOCK: usize = 32;
/// From this size on, a problem takes so long that a user would notice if it could not be stopped.
pub(crate) const LONG: usize = 256;

/// The rising eigenvalues of a symmetric matrix, of which only the lower triangle is read, and its
/// eigenvectors as rows.
pub(crate) fn eigen(matrix: ArrayView2<f64>) -> Result<(Array1<f64>, Array2<f64>)> {
    let d = matrix.nrows();
    if d == 0 {
        return Ok(Default::default());
    }
    let mut full = DMatrix::from_fn(d, d, |p, q| matrix[[p.max(q), p.min(q)]]);
    if !full.iter().all(|entry| entry.is_finite()) {
        return Err(failure());
    }
    let shift = SHIFT * full.amax();
    (0..d).for_each(|p| full[(p, p)] += shift);
    let found = full.try_symmetric_eigen(f64::EPSILON, MOST_STEPS * d).ok_or_else(failure)?;
    let order = rising(0..d, |k| found.eigenvalues[k]);
    let values = order.iter().map(|&k| found.eigenvalues[k] - shift).collect();
    let vectors = Array2::from_shape_fn((d, d), |(k, p)| found.eigenvectors[(p, order[k])]);
    Ok((values, vectors))
}

/// The lower triangular A for which A^T A is the inverse of a positive definite matrix, of which only the lower
/// triangle is read.
pub(crate) fn inverse_root(matrix: ArrayView2<f64>) -> Result<Array2<f64>> {
    let d = matrix.nrows();
    let full = DMatrix::from_fn(d, d, |p, q| matrix[[p.max(q), p.min(q)]]);
    let factor = full.cholesky().ok_or_else(failure)?.unpack_dirty();
    let mut root = DMatrix::identity(d, d);
    // Each column is 0 above the diagonal, and need not be solved for there.
    for first in (0..d).step_by(BLOCK) {
        let mut columns = root.view_range_mut(first.., first..d.min(first + BLOCK));
        factor.view_range(first.., first..).solve_lower_triangular_unchecked_mut(&mut columns);
    }
    Ok(Array2::from_shape_fn((d, d), |at| root[at]))
}

fn failure() -> Error {
    Error::Degenerate("a covariance is not finite; rescale X".into())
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::{Purpose, Random};

    fn largest(matrix: &Array2<f64>) -> f64 {
        assert!(!matrix.is_any_nan());
        matrix.fold(0.0, |most, entry| entry.abs().max(most))
    }

    #[test]
    fn covariances_of_any_rank_and_units_are_decomposed() {
        let mut random = Random::fixed(Purpose::Spectrum);
        for d in [1, 2, 3, 8, 24, 64] {
            for (n, orders) in [(2 * d, 0.0), (1, 0.0), (2 * d, 200.0), (1, 200.0)].repeat(10) {
                let units =
                    Array1::from_shape_fn(d, |_| 10_f64.powf(orders * (random.uniform() - 0.5)));
                let x = Array2::from_shape_fn((n, d), |(_, p)| (random.uniform() - 0.5) * units[p]);
                let matrix = x.t().dot(&x);
                let (values, vectors) = eigen(matrix.view()).unwrap();
                assert!(values.iter().is_sorted());
                assert!(largest(&(vectors.dot(&vectors.t()) - Array2::<f64>::eye(d))) < 1e-13);
                let again = (&vectors.t() * &values).dot(&vectors);
                assert!(largest(&(again - &matrix)) < 1e-13 * largest(&matrix));
            }
        }
    }

    #[test]
    fn a_matrix_that_is_not_finite_is_refused() {
        for bad in [f64::NAN, f64::INFINITY] {
            assert!(eigen(ndarray::array![[1.0, 0.0], [bad, 1.0]].view()).is_err());
        }
    }
}
