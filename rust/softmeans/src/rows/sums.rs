//! The sums over rows that a tile adds to. Below, w is a row's pull on a centre v, and q = x - v.

use super::parts::Merge;
use ndarray::{Array1, Array2, Axis};
use serde::{Deserialize, Serialize};

/// What it takes to move each centre to its weighted mean.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Means {
    /// The sum of w, for each centre.
    pub mass: Array1<f64>,
    /// The sum of w q, c x d.
    pub offsets: Array2<f64>,
    /// Whether `offsets` still holds the sum of w x, as a matrix product leaves it.
    pub(super) about_origin: bool,
}

impl Means {
    pub fn zeros(c: usize, d: usize) -> Self {
        Self { mass: Array1::zeros(c), offsets: Array2::zeros((c, d)), about_origin: false }
    }

    /// Completes the sums, once all tiles of a block have been added.
    pub fn settle(&mut self, centers: &Array2<f64>) {
        if std::mem::take(&mut self.about_origin) {
            for (j, mut offsets) in self.offsets.rows_mut().into_iter().enumerate() {
                offsets.scaled_add(-self.mass[j], &centers.row(j));
            }
        }
    }

    /// The step from each centre to its weighted mean. A centre that nothing pulls stays.
    pub fn steps(&self) -> Array2<f64> {
        self.averaged(&self.offsets)
    }

    /// Sums with a row for each centre, over the mass.
    fn averaged(&self, sums: &Array2<f64>) -> Array2<f64> {
        sums * &self.mass.mapv(inverse).insert_axis(Axis(1))
    }
}

impl Merge for Means {
    fn merge(&mut self, later: Self) {
        self.mass += &later.mass;
        self.offsets += &later.offsets;
        self.about_origin |= later.about_origin;
    }
}

/// The [`Means`], and how the rows spread along each feature.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Variances {
    pub means: Means,
    /// The sum of w q^2, c x d.
    pub(super) squares: Array2<f64>,
}

impl Variances {
    pub fn zeros(c: usize, d: usize) -> Self {
        Self { means: Means::zeros(c, d), squares: Array2::zeros((c, d)) }
    }

    /// The sums of squares about the weighted means.
    pub fn scatter(&self) -> Array2<f64> {
        (&self.squares - &self.means.offsets * self.means.steps()).mapv_into(|sum| sum.max(0.0))
    }

    /// The weighted means of q^2.
    pub fn about_centers(&self) -> Array2<f64> {
        self.means.averaged(&self.squares)
    }
}

impl Merge for Variances {
    fn merge(&mut self, later: Self) {
        self.means.merge(later.means);
        self.squares += &later.squares;
    }
}

/// The [`Means`], and how the rows spread in every direction.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Covariances {
    pub means: Means,
    /// The sum of w q q^T, c x d^2, at least in each lower triangle.
    pub(super) products: Array2<f64>,
}

impl Covariances {
    pub fn zeros(c: usize, d: usize) -> Self {
        Self { means: Means::zeros(c, d), products: Array2::zeros((c, d * d)) }
    }

    /// The weighted means of q q^T, c x d^2. Only the lower triangles are sure to be filled.
    pub fn about_centers(&self) -> Array2<f64> {
        self.means.averaged(&self.products)
    }
}

impl Merge for Covariances {
    fn merge(&mut self, later: Self) {
        self.means.merge(later.means);
        self.products += &later.products;
    }
}

/// 1 / mass, or 0 for a mass too small to divide by.
pub(crate) fn inverse(mass: f64) -> f64 {
    if mass > 1e-290 { mass.recip() } else { 0.0 }
}

/// An array that this crate made, as a slice.
pub(crate) fn flat<D: ndarray::Dimension>(array: &mut ndarray::Array<f64, D>) -> &mut [f64] {
    array.as_slice_mut().expect("sums are row-major")
}
