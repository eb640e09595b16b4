//! The squared distances between centres.

use crate::parallel;
use ndarray::linalg::general_mat_mul;
use ndarray::{Array1, Array2, Axis};

/// The centres that one thread takes at a time.
const BLOCK: usize = 128;

/// Each centre's squared distance to the nearest other.
pub(crate) fn nearest_separations(centers: &Array2<f64>) -> Array1<f64> {
    let all = squared_separations(centers);
    let others = |j: usize| (0..all.nrows()).filter(move |&k| k != j);
    Array1::from_shape_fn(all.nrows(), |j| {
        others(j).map(|k| all[[j, k]]).fold(f64::INFINITY, f64::min)
    })
}

/// The squared distances between all centres, to within rounding of their squared lengths.
pub(crate) fn squared_separations(centers: &Array2<f64>) -> Array2<f64> {
    let c = centers.nrows();
    let mut all = Array2::zeros((c, c));
    let blocks = all.axis_chunks_iter_mut(Axis(0), BLOCK);
    let blocks = blocks.zip(centers.axis_chunks_iter(Axis(0), BLOCK));
    parallel::for_each(blocks, |(mut products, some)| {
        general_mat_mul(1.0, &some, &centers.t(), 0.0, &mut products);
    });
    let norms = all.diag().to_vec();
    for (mut row, own) in all.rows_mut().into_iter().zip(&norms) {
        for (separation, other) in row.iter_mut().zip(&norms) {
            *separation = (own + other - 2.0 * *separation).max(0.0);
        }
    }
    all
}
