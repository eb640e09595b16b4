//! Finding the values that are repeated far more often than the others, as an image's black is.

use super::subset::Subset;
use crate::order::rising;
use crate::order::weighted_median;

/// Identical rows are a background if they hold this share of the weight, and
const LEAST_SHARE: f64 = 0.02;
/// this many times the weight of the median distinct row, which the repeats on a coarse grid do not.
const LEAST_REPEATS: f64 = 20.0;

/// The rows of each background. `is_whole` says whether the subset has all rows of the data.
pub(super) fn backgrounds(subset: &Subset, is_whole: bool) -> Vec<Vec<usize>> {
    let weights = Vec::from_iter(subset.weights());
    let weight_of = |rows: &[usize]| rows.iter().map(|&i| weights[i]).sum::<f64>();
    let rows = rising(subset.counted_rows(), |i| subset.twins[i] as f64);
    let runs = Vec::from_iter(rows.chunk_by(|&a, &b| subset.twins[a] == subset.twins[b]));

    let run_weights = runs.iter().map(|run| weight_of(run));
    let heaviest = run_weights.clone().fold(0.0, f64::max);
    let lighter = run_weights.filter(|&weight| weight < heaviest);
    // A lone value in a draw may hide others; equally common values are no background.
    let without_lighter = if runs.len() == 1 && !is_whole { 0.0 } else { heaviest };
    let usual = weighted_median(lighter.map(|weight| (weight, 1.0))).unwrap_or(without_lighter);
    let least = (LEAST_SHARE * weight_of(&rows)).max(LEAST_REPEATS * usual);
    runs.into_iter().filter(|run| weight_of(run) >= least).map(<[usize]>::to_vec).collect()
}
