//! What the indices require of their input.

use crate::prepare::geometry::Geometry;
use crate::prepare::scales::{Factor, Scaling};
use crate::rows::reading::Reading;
use crate::{Error, Monitor, Result, Samples};
use ndarray::ArrayView2;

/// The rows without their weights, if there is one for each row of `u`.
pub(super) fn matching<'a>(mut x: Samples<'a>, u: ArrayView2<f64>) -> Result<Samples<'a>> {
    x.weights = None;
    match (x.dim().0, u.nrows()) {
        (n, given) if n == given => Ok(x),
        (n, given) => Err(Error::Input(format!("memberships has {given} rows, but X has {n}"))),
    }
}

/// Validates and measures the rows, which may have whatever a fit may have taken.
pub(super) fn geometry_of(x: Samples, monitor: &dyn Monitor) -> Result<Geometry> {
    let settled = x.factors.map(|factors| factors.iter().copied().map(Factor::Fixed).collect());
    Geometry::scaled(&x, Reading::WITH_GAPS, &Scaling { settled, ..Scaling::default() }, monitor)
}

pub(super) fn several(u: ArrayView2<f64>) -> Result<usize> {
    match u.ncols() {
        c @ ..2 => Err(Error::Input(format!("this index needs at least 2 clusters, got {c}"))),
        c => Ok(c),
    }
}

pub(super) fn check_range(u: ArrayView2<f64>) -> Result<()> {
    if u.is_empty() {
        return Err(Error::Input("memberships is empty".into()));
    }
    match u.indexed_iter().find(|(_, u)| !(0.0..=1.0 + 1e-6).contains(*u)) {
        Some(((i, j), u)) => Err(Error::parameter(
            "memberships",
            format!("{u} at row {i}, column {j}"),
            "from 0 to 1",
        )),
        None => Ok(()),
    }
}

/// Returns the number of rows that have memberships. Those of an empty row are all 0.
pub(super) fn check_simplex(u: ArrayView2<f64>) -> Result<f64> {
    check_range(u)?;
    match u
        .rows()
        .into_iter()
        .map(|row| row.sum())
        .enumerate()
        .find(|&(_, sum)| (sum - 1.0).abs() > 1e-3 && sum != 0.0)
    {
        Some((i, sum)) => Err(Error::Input(format!(
            "this index needs memberships that sum to 1 in each row, one row a sample, but row {i} \
             sums to {sum:.4}; for possibilistic memberships use fuzzy_silhouette"
        ))),
        None if u.sum() < 0.5 => Err(Error::Input("memberships is all 0".into())),
        None => Ok(u.rows().into_iter().filter(|row| row.sum() > 0.0).count() as f64),
    }
}
