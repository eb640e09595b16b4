//! Short rows that stand in for those of a subset, with a frame of their own.

use crate::Result;
use crate::prepare::dataset::Setting;
use crate::prepare::geometry::Geometry;
use crate::prepare::subset::Subset;
use crate::rows::owned::{Owned, Weighted};
use crate::rows::reading::Reading;
use ndarray::Array2;

/// Where the data's spread is less than this beside their range, far rows make the others' directions
/// drown in rounding, and nothing can stand in for them.
pub(super) const LEAST_SPREAD: f64 = 0.01;

pub(super) struct StandIn<'a> {
    rows: Weighted,
    pub geometry: Geometry,
    /// That of the rows that these stand in for.
    setting: Setting<'a>,
}

impl<'a> StandIn<'a> {
    /// `values` has a row for each of the subset's. No centre moves along a column that is `pinned`.
    pub fn new(subset: &Subset<'a>, values: Array2<f64>, pinned: Option<usize>) -> Result<Self> {
        let setting = subset.whole.setting();
        let values =
            Owned::dense(values.as_standard_layout().into_owned(), subset.whole.frame().single);
        let rows = Weighted { values, weights: subset.weights().collect() };
        let geometry =
            Geometry { pinned, ..Geometry::of(&rows, Reading::default(), setting.monitor)? };
        Ok(Self { rows, geometry, setting })
    }

    pub fn subset(&self) -> Subset<'_> {
        let setting = Setting { geometry: &self.geometry, ..self.setting };
        Subset::new(self.rows.samples(), setting.over(&self.rows))
    }
}
