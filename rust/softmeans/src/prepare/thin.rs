//! The subset in fewer rows, where a start for many clusters costs less.
//!
//! Half of the rows are drawn by their weight, and half by their squared distance from the mean, so
//! that rare far ones stay (O. Bachem, M. Lucic and A. Krause, "Scalable k-means clustering via
//! lightweight coresets", KDD 2018). Each is weighted by how many it stands for.

use super::budget::Cost;
use super::subset::Subset;
use crate::Result;
use crate::random::Random;
use crate::rows::sums::{Means, inverse};
use ndarray::Array1;

/// The rows that are kept for each cluster, and the fewest in all.
const EACH: usize = 48;
const LEAST: usize = 3000;

/// Runs `find` on fewer rows, if that saves much.
pub(crate) fn through_thinned<R>(
    subset: &Subset,
    c: usize,
    random: &mut Random,
    find: impl FnOnce(&Subset, &mut Random) -> Result<R>,
) -> Result<R> {
    // In many dimensions, the mean of few rows is mostly noise.
    let (data, size) = (subset.data(), (c * EACH.max(subset.rows.dim().1 / 4)).max(LEAST));
    if data.cost(c) < Cost::WORTH_THINNING || subset.len() < 2 * size || subset.rows.is_sparse() {
        return find(subset, random);
    }
    let weights = Array1::from_iter(subset.weights());
    let errors = &subset.distances(&data.overall::<Means>()?.steps())?.column(0) * &weights;
    let chances = &weights * inverse(weights.sum()) + &errors * inverse(errors.sum());
    let drawn = random.systematic(&chances.to_vec(), size);
    let runs = Vec::from_iter(drawn.chunk_by(|a, b| a == b));
    let rows = Vec::from_iter(runs.iter().map(|run| run[0]));
    // The rows together keep about the weight that as many of the subset's have.
    let unit = chances.sum() / subset.len() as f64;
    let stands_for =
        |run: &&[usize]| subset.rows.weight(run[0]) * run.len() as f64 * unit / chances[run[0]];
    let weights = Array1::from_iter(runs.iter().map(stands_for));
    subset.with_only(&rows, |fewer| find(&fewer.reweighted(&weights), random))
}
