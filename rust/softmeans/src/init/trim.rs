//! Setting isolated rows aside. Seeding by distance is drawn to exactly those.

use crate::Result;
use crate::driver::subset::Subset;
use crate::order::quantile;
use crate::random::Random;
use ndarray::Array1;

/// A row is isolated if its neighbours are this many times as far away as the median row's.
const ISOLATED: f64 = 3.0;
/// At least this share of the rows is kept.
const KEPT: f64 = 0.8;

/// The subset's weights, with 0 for the isolated rows.
pub(crate) fn inlier_weights(subset: &Subset, c: usize) -> Result<Array1<f64>> {
    let mut weights = subset.given_weights();
    let rows = subset.counted_rows();
    // Neighbours are sought among enough rows for each cluster to have several.
    let chosen = Random::new(0, 3).stratified(rows.len(), (20 * c).max(512));
    let k = (chosen.len() / (2 * c)).min(5);
    if k < 2 {
        return Ok(weights);
    }
    let references = subset.points(&Vec::from_iter(chosen.into_iter().map(|place| rows[place])));
    let nearest = subset.nearest(&references, k)?;
    let reach = nearest.column(k - 1);
    let mut reaches: Vec<f64> = rows.iter().map(|&row| reach[row]).collect();
    let fence = ISOLATED.powi(2) * quantile(&mut reaches, 0.5);
    if fence > 0.0 {
        // The margin keeps rounding from deciding about rows that lie on the fence, as on a grid.
        let fence = fence.max(quantile(&mut reaches, KEPT)) * (1.0 + 1e-5);
        weights.zip_mut_with(&reach, |weight, &reach| *weight *= f64::from(reach <= fence));
    }
    Ok(weights)
}
