//! How far a row is from a centre.

use super::links::Layout;
use ndarray::{Array2, Array3, ArrayView1, ArrayViewD, Axis, Zip};
#[cfg(feature = "serde")]
use serde::{Deserialize, Serialize};

/// The squared distance D from a row x to centre j, with q = x - v_j.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(Serialize, Deserialize))]
pub(crate) enum Metric {
    /// |q|^2.
    Euclidean,
    /// The sum of w_jp q_p^2, for c x d weights w.
    Weighted(Array2<f64>),
    /// |A_j q|^2, for c x d x d factors A.
    Mahalanobis(Array3<f64>),
    /// |q|^2 between places in a graph's layout, which has centres of its own.
    Graph(Box<Layout>),
    /// |A q|^2, for one d x d factor A.
    Tied(Array2<f64>),
}

impl Metric {
    /// Whether it mixes the features, and so needs whole rows.
    pub fn is_full(&self) -> bool {
        matches!(self, Self::Mahalanobis(_) | Self::Tied(_))
    }

    pub fn is_valid(&self, c: usize, d: usize) -> bool {
        match self {
            Self::Euclidean => true,
            Self::Weighted(weights) => weights.dim() == (c, d) && !weights.iter().any(|&w| w < 0.0),
            Self::Mahalanobis(factors) => factors.dim() == (c, d, d),
            Self::Tied(factor) => factor.dim() == (d, d),
            Self::Graph(layout) => layout.is_valid(c, d),
        }
    }

    /// D for the offset `q` from centre `j`.
    pub fn squared_length(&self, j: usize, q: ArrayView1<f64>) -> f64 {
        match self {
            Self::Euclidean | Self::Graph(_) => q.dot(&q),
            Self::Weighted(weights) => weights.row(j).dot(&(&q * &q)),
            Self::Tied(factor) => factor.dot(&q).pow2().sum(),
            Self::Mahalanobis(factors) => factors.index_axis(Axis(0), j).dot(&q).pow2().sum(),
        }
    }

    /// Whether clusters `j` and `k` have nearly the same shape.
    pub fn is_shared(&self, j: usize, k: usize) -> bool {
        let close = |a: ArrayViewD<f64>, b: ArrayViewD<f64>| {
            Zip::from(&a).and(&b).fold(0.0, |sum, a, b| sum + (a - b).powi(2))
                <= 0.01 * a.pow2().sum()
        };
        match self {
            Self::Euclidean | Self::Graph(_) | Self::Tied(_) => true,
            Self::Weighted(weights) => close(weights.row(j).into_dyn(), weights.row(k).into_dyn()),
            Self::Mahalanobis(factors) => {
                let form =
                    |j| factors.index_axis(Axis(0), j).t().dot(&factors.index_axis(Axis(0), j));
                close(form(j).view().into_dyn(), form(k).view().into_dyn())
            }
        }
    }
}
