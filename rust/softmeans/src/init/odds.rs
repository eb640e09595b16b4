//! How much a typical row prefers its nearest centre to the next, which says how soft memberships can be.

use crate::Result;
use crate::order::weighted_median;
use crate::prepare::subset::Subset;
use crate::random::Purpose;
use ndarray::Array2;

/// The most for 1 / (m - 1), since centres that coincide would ask for any.
pub(crate) const HIGHEST_POWER: f64 = 1000.0;

/// The logarithm of the median ratio of the squared distances to two or more `centers`, over at most so many `rows`.
/// The odds of two memberships are the ratio of their losses to the power 1 / (m - 1).
pub(crate) fn log_ratio(subset: &Subset, centers: &Array2<f64>, rows: usize) -> Result<f64> {
    let probe = subset.excerpt(&subset.some_counted_rows(rows, Purpose::Probe));
    let probe = probe.subset();
    let nearest = probe.nearest(centers, 2)?.distances;
    let ratios = nearest.rows().into_iter().map(|two| two[1] / two[0]).zip(probe.weights());
    let ratio = weighted_median(ratios.filter(|&(ratio, _)| ratio > 1.0 && ratio.is_finite()));
    Ok(ratio.unwrap_or(f64::INFINITY).ln())
}
