//! How the indices measure the rows.

use crate::prepare::geometry::Geometry;
use crate::prepare::scales::{Factor, Scaling};
use crate::rows::reading::Reading;
use crate::{Error, Monitor, Result, Samples};

/// Validates and measures the rows, which may have whatever a fit may have taken.
pub(super) fn geometry_of(x: Samples, monitor: &dyn Monitor) -> Result<Geometry> {
    let settled = x.factors.map(|factors| factors.iter().copied().map(Factor::fixed).collect());
    Geometry::scaled(&x, Reading::WITH_GAPS, &Scaling { settled, ..Scaling::default() }, monitor)
        .map_err(Error::without_fields)
}
