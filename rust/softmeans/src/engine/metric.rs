//! How far a row is from a centre.

use serde::{Deserialize, Serialize};

/// The squared distance D from a row x to centre j, with q = x - v_j.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Metric {
    /// |q|^2.
    Euclidean,
}

impl Metric {
    /// D for the offset `q` from centre `j`.
    pub fn squared_length(&self, _j: usize, q: ndarray::ArrayView1<f64>) -> f64 {
        q.dot(&q)
    }

    /// Whether clusters `j` and `k` have nearly the same shape.
    pub fn is_shared(&self, _j: usize, _k: usize) -> bool {
        true
    }
}
