//! The additive statistics that a sweep gathers.

use super::tiles::Merge;
use ndarray::{Array1, Array2, Axis};
use serde::{Deserialize, Serialize};

/// Which statistics to gather. Below, w is a row's pull on a centre v, and q = x - v.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Moments {
    /// `mass` sums w, and `first` sums w q.
    Means,
    /// As `Means`, and `second` (c x d) sums w q^2.
    Variances,
    /// As `Means`, and `second` (c x d^2) sums w q q^T, at least in its lower triangle. It needs
    /// the Mahalanobis metric.
    Covariances,
    /// As `Means`, and below those c rows, c more in which each row counts for its best cluster.
    MeansAndMembers,
    /// About other points a: `mass` sums w, and `second` (c x 2) sums w |x - a|^2 and w |x - a|.
    Radii { about: Array2<f64>, by: Weighting },
    /// Each row counts for its best cluster alone: `mass` sums the sample weights, and `second`
    /// (c x 1) sums them times ln D. `peak` is filled too.
    Census,
    /// For one centre, with z = q / |q|: `mass` sums the weights, and `first` sums z (z . axis).
    Directions { axis: Array1<f64> },
}

/// What takes the place of the pull w.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) enum Weighting {
    Pulls,
    /// The sample weight times the membership.
    Memberships,
    /// The sample weight, for the row's best cluster alone.
    Members,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Stats {
    /// The weighted sum of the rows' losses.
    pub objective: f64,
    /// The weighted sum of each row's largest membership.
    pub peak: f64,
    /// For each centre, the weight of the rows that its rule counts as lying on it.
    pub held: Array1<f64>,
    pub mass: Array1<f64>,
    pub first: Array2<f64>,
    pub second: Array2<f64>,
}

impl Stats {
    pub fn zeros(c: usize, d: usize, moments: &Moments) -> Self {
        let (rows, first, second) = match moments {
            Moments::Means | Moments::Directions { .. } => (c, d, 0),
            Moments::Variances => (c, d, d),
            Moments::Covariances => (c, d, d * d),
            Moments::MeansAndMembers => (2 * c, d, 0),
            Moments::Radii { .. } => (c, 0, 2),
            Moments::Census => (c, 0, 1),
        };
        Self {
            objective: 0.0,
            peak: 0.0,
            held: Array1::zeros(c),
            mass: Array1::zeros(rows),
            first: Array2::zeros((rows, first)),
            second: Array2::zeros((rows, second)),
        }
    }

    pub fn is_like(&self, other: &Self) -> bool {
        self.held.len() == other.held.len()
            && self.first.dim() == other.first.dim()
            && self.second.dim() == other.second.dim()
    }

    /// The step from each centre to its weighted mean. A centre that nothing pulls stays.
    pub fn steps(&self) -> Array2<f64> {
        &self.first * &self.mass.mapv(inverse).insert_axis(Axis(1))
    }

    /// For [`Moments::Variances`], the sums of squares about the weighted means.
    pub fn scatter(&self) -> Array2<f64> {
        (&self.second - &self.first * self.steps()).mapv_into(|sum| sum.max(0.0))
    }

    /// `second` over the mass.
    pub fn second_means(&self) -> Array2<f64> {
        &self.second * &self.mass.mapv(inverse).insert_axis(Axis(1))
    }
}

/// 1 / mass, or 0 for a mass too small to divide by.
pub(crate) fn inverse(mass: f64) -> f64 {
    if mass > 1e-290 { mass.recip() } else { 0.0 }
}

/// An array that this crate made, as a slice.
pub(crate) fn flat<D: ndarray::Dimension>(array: &mut ndarray::Array<f64, D>) -> &mut [f64] {
    array.as_slice_mut().expect("statistics are row-major")
}

impl Merge for Stats {
    fn merge(&mut self, later: Self) {
        self.objective += later.objective;
        self.peak += later.peak;
        self.held += &later.held;
        self.mass += &later.mass;
        self.first += &later.first;
        self.second += &later.second;
    }
}
