//! How far a row is from the bulk of the data, by what a model knows of that: its centres, sizes and spreads.

use super::assigner::Assigner;
use super::partition::Partition;
use super::scatter::Usual;
use crate::kernels::{Plane, Real, measure};

/// The share of the rows that a row is compared with. A cluster with less cannot hide its own. On public sets, the
/// best share lies between a tenth and a quarter.
const BULK: f64 = 0.15;

/// The clusters as a measure.
pub(super) struct Bulk<T> {
    /// Each one's share of the rows, over [`BULK`].
    masses: Vec<T>,
    /// What brings its squared distances into common units,
    factors: Vec<T>,
    /// and that of its median row, in those.
    spreads: Vec<T>,
}

impl<T: Real> Bulk<T> {
    /// The `gain` is that of the partition's centres. Without `usual` ones, clusters are taken for points.
    pub fn new(partition: &Partition, sizes: &[f64], usual: &[Usual], gain: f64) -> Self {
        let largest = sizes.iter().fold(f64::MIN_POSITIVE, |most, size| size.max(most));
        let total: f64 = sizes.iter().map(|size| size / largest).sum();
        let factors = partition.common_units(sizes);
        let spread = |(j, factor): (usize, &f64)| {
            T::of(usual.get(j).map_or(0.0, |own| own.median.max(0.0).powi(3) * factor / gain))
        };
        Self {
            masses: sizes.iter().map(|size| T::of(size / largest / total / BULK)).collect(),
            spreads: factors.iter().enumerate().map(spread).collect(),
            factors: factors.into_iter().map(T::of).collect(),
        }
    }

    /// The squared score of each row of the tile that has just been measured. It overwrites the `shares`.
    pub fn squared_scores(&self, assigned: &mut Assigner<T>) -> Plane<T> {
        let mut scores = Plane::new(1, assigned.labels.row(0).len());
        measure::stretched(&assigned.distances, &self.factors, &self.spreads, &mut assigned.shares);
        measure::nearest_mean(&assigned.shares, &self.masses, &mut scores);
        scores
    }
}
