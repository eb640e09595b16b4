//! A coreset: the subset in fewer rows, where a start for many clusters costs less.
//!
//! Half of the rows are drawn by their weight, and half by their squared distance from the mean, so
//! that rare far ones stay (O. Bachem, M. Lucic and A. Krause, "Scalable k-means clustering via
//! lightweight coresets", KDD 2018). Each is weighted by how many it stands for.

use super::subset::{Excerpt, Subset};
use crate::Result;
use crate::plan::part::Part;
use crate::random::Random;
use crate::rows::sums::{Means, inverse};
use ndarray::Array1;

/// Each round of capping takes a far group's share down by its size over the number of draws.
const CAPPINGS: usize = 4;

/// Fewer rows for `c` clusters, if that saves much.
pub(crate) fn coreset<'a>(
    subset: &Subset<'a>,
    c: usize,
    random: &mut Random,
) -> Result<Option<Excerpt<'a>>> {
    let data = subset.data();
    let plan = data.plan(c);
    if !plan.runs(Part::Coreset) {
        return Ok(None);
    }
    let _stage = subset.begin("coreset");
    let size = plan.coreset_rows;
    let weights = Array1::from_iter(subset.weights());
    let mean = data.overall::<Means>()?.steps();
    let errors = capped(&subset.distances(&mean)?.column(0) * &weights, size / 2);
    let chances = &weights * inverse(weights.sum()) + &errors * inverse(errors.sum());
    let drawn = random.stratified_by(&chances.to_vec(), size);
    let runs = Vec::from_iter(drawn.chunk_by(|a, b| a == b));

    let mut fewer = subset.excerpt(&Vec::from_iter(runs.iter().map(|run| run[0])));
    // The rows together keep about the weight that as many of the subset's have.
    let unit = chances.sum() / subset.len() as f64;
    for (weight, run) in fewer.rows.weights.iter_mut().zip(runs) {
        *weight = *weight * run.len() as f64 * unit / chances[run[0]];
    }
    Ok(Some(fewer))
}

/// Lowers the errors that would each take many of the `draws`, and so leave few for the other rows.
fn capped(mut errors: Array1<f64>, draws: usize) -> Array1<f64> {
    for _ in 0..CAPPINGS {
        let once = errors.sum() / draws as f64;
        errors.mapv_inplace(|error| error.min(once));
    }
    errors
}
