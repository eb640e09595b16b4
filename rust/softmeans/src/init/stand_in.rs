//! Short rows that stand in for those of a subset, with a frame of their own.

use crate::prepare::dataset::Dataset;
use crate::prepare::geometry::Geometry;
use crate::prepare::subset::Subset;
use crate::rows::owned::{Owned, Weighted};
use crate::rows::reading::Reading;
use crate::{Monitor, Result};
use ndarray::Array2;

/// Where the data's spread is less than this beside their range, far rows make the others' directions
/// drown in rounding, and nothing can stand in for them.
pub(super) const LEAST_SPREAD: f64 = 0.01;

pub(super) struct StandIn<'a> {
    rows: Weighted,
    pub geometry: Geometry,
    monitor: &'a dyn Monitor,
}

impl<'a> StandIn<'a> {
    /// `values` has a row for each of the subset's. No centre moves along a column that is `pinned`.
    pub fn new(subset: &Subset<'a>, values: Array2<f64>, pinned: Option<usize>) -> Result<Self> {
        let monitor = subset.whole.monitor;
        let values =
            Owned::dense(values.as_standard_layout().into_owned(), subset.whole.frame().single);
        let rows = Weighted { values, weights: subset.weights().collect() };
        let geometry = Geometry { pinned, ..Geometry::of(&rows, Reading::default(), monitor)? };
        Ok(Self { rows, geometry, monitor })
    }

    pub fn subset(&self) -> Subset<'_> {
        Subset::new(self.rows.samples(), Dataset::new(&self.rows, &self.geometry, self.monitor))
    }
}
