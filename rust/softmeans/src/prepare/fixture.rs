//! Rows for the unit tests of the start and the review.

use super::dataset::Dataset;
use super::geometry::Geometry;
use super::subset::Subset;
use crate::Samples;
use crate::random::{Purpose, Random};
use crate::rows::reading::Reading;
use ndarray::{Array2, Axis};

pub(crate) struct Fixture {
    x: Array2<f64>,
    geometry: Geometry,
}

pub(crate) fn random() -> Random {
    Random::seeded(0, Purpose::Start(0))
}

/// Nearly Gaussian groups of the deviation 1 about the `centers`, one after another.
pub(crate) fn groups(centers: &Array2<f64>, sizes: &[usize]) -> Array2<f64> {
    let mut random = Random::fixed(Purpose::Probe);
    let own = sizes.iter().enumerate().flat_map(|(j, &size)| vec![j; size]);
    let normal = |center: f64| center + (0..12).map(|_| random.uniform() - 0.5).sum::<f64>();
    centers.select(Axis(0), &Vec::from_iter(own)).mapv(normal).as_standard_layout().into_owned()
}

impl Fixture {
    pub fn new(x: Array2<f64>) -> Self {
        let geometry = Geometry::of(&Samples::new(x.view()), Reading::default(), &()).unwrap();
        Self { x, geometry }
    }

    /// Does some `work` on all the rows as a subset.
    pub fn with<R>(&self, work: impl FnOnce(&Subset) -> R) -> R {
        let rows = Samples::new(self.x.view());
        work(&Subset::new(rows, Dataset::new(&rows, &self.geometry, &())))
    }

    /// Points in the frame's units.
    pub fn enter(&self, points: &Array2<f64>) -> Array2<f64> {
        self.geometry.frame.enter(points.view())
    }

    /// Whether each of the `true_centers` has one of those `found` within this `distance`.
    pub fn finds(&self, found: &Array2<f64>, true_centers: &Array2<f64>, distance: f64) -> bool {
        let found = self.geometry.frame.leave(found.view());
        true_centers.rows().into_iter().all(|center| {
            (&found - &center).pow2().sum_axis(Axis(1)).iter().any(|&own| own < distance * distance)
        })
    }
}
