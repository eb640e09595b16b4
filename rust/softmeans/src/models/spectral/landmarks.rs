//! Choosing the landmarks, and listing those nearest to each row of the subset.

use super::graph::reaches;
use crate::kernels::select::Near;
use crate::order::rising;
use crate::order::{weighted_median, weighted_quantile};
use crate::prepare::subset::Subset;
use crate::random::{Purpose, Random};
use crate::rows::reading::Gaps;
use crate::sweep::links::{self, Landmarks};
use crate::sweep::partition::Partition;
use crate::{Result, memory};
use ndarray::{Array1, Array2};

/// The steps of k-means that spread the landmarks evenly.
const STEPS: usize = 2;
/// A row that lacks this share of the features is near to landmarks that are far from each other.
const MANY_GAPS: f64 = 0.25;
/// The landmarks that a row's reach is taken over, where it is compared with that of fuller rows,
const NEAR: usize = 9;
/// and the share of those that must have less, for it to lie where they do not.
const NEARLY_ALL: f64 = 0.99;

/// The weights, with 0 for the rows that have many gaps, unless most do: they would tie shapes together.
/// But those that lie where no fuller row does keep theirs, or a group that lacks a column would be lost.
pub(super) fn linking_weights(
    subset: &Subset,
    positions: &[usize],
    most: usize,
    seed: u64,
) -> Result<Array1<f64>> {
    let weights = subset.given_weights();
    if subset.whole.frame().reading.gaps != Gaps::Anywhere {
        return Ok(weights);
    }
    let d = subset.rows.dim().1 as f64;
    let lacking = Array1::from_iter(subset.rows.map_rows(|row| row.gaps() as f64 / d));
    let usual = weighted_median(lacking.iter().copied().zip(subset.weights())).unwrap_or(0.0);
    let of_fuller = &weights * lacking.mapv(|share| f64::from(share < MANY_GAPS || share <= usual));
    if of_fuller == weights {
        return Ok(weights);
    }

    let mut random = Random::seeded(seed, Purpose::Landmarks);
    let landmarks = choose(&subset.reweighted(&of_fuller), positions, most, &mut random)?;
    let lists = nearest(subset, &landmarks, NEAR)?;
    let (reaches, _) = reaches(&lists, &of_fuller, NEAR);
    let fuller = reaches.into_iter().zip(of_fuller.iter().copied());
    let mut fuller = Vec::from_iter(fuller.filter(|&(_, weight)| weight > 0.0));
    let fence = weighted_quantile(&mut fuller, NEARLY_ALL).unwrap_or(f64::INFINITY);
    let is_apart = |i: usize| lists[[i, 0]].0 > fence;
    Ok((0..weights.len()).map(|i| if is_apart(i) { weights[i] } else { of_fuller[i] }).collect())
}

/// The distinct rows, or if there are more than `most`, so many points among them.
/// `positions` are where the rows are in the data.
pub(super) fn choose(
    subset: &Subset,
    positions: &[usize],
    most: usize,
    random: &mut Random,
) -> Result<Landmarks> {
    let counts = subset.counts();
    let distinct = (0..counts.len()).filter(|&i| counts[i] > 0.0);
    // A draw by weight without replacement.
    let drawn = rising(distinct, |i| -(-random.uniform()).ln_1p() / counts[i]);
    let mut rows = Vec::from_iter(drawn.iter().take(most).copied());
    rows.sort_unstable();
    let mut nearest = match at(subset, positions, &rows)? {
        Landmarks::Points(points) => Partition::nearest(points),
        columns => return Ok(columns),
    };
    for _ in 0..if drawn.len() > most { STEPS } else { 0 } {
        let means = subset.data().sweep(&nearest)?.sums;
        subset.data().recenter(&mut nearest, &means);
    }
    Ok(Landmarks::Points(nearest.centers))
}

/// Landmarks that lie on these rows.
pub(super) fn at(subset: &Subset, positions: &[usize], rows: &[usize]) -> Result<Landmarks> {
    let reading = subset.whole.frame().reading;
    if reading.are_distances {
        return Ok(Landmarks::Columns(rows.iter().map(|&i| positions[i]).collect()));
    }
    let bytes = 64.0 * rows.len() as f64 * subset.rows.dim().1 as f64;
    memory::reserve(bytes, "the landmarks", "lower n_landmarks, or use fewer features")?;
    Ok(Landmarks::Points(match reading.gaps {
        Gaps::Anywhere => completed(&subset.excerpt(rows).subset())?,
        _ => subset.points(rows),
    }))
}

/// The rows as points, with each gap at the mean of the nearest rows that have a value there.
fn completed(subset: &Subset) -> Result<Array2<f64>> {
    let all = Vec::from_iter(0..subset.len());
    let is_gap = subset.rows.select(&all).0.mapv(f64::is_nan);
    // Each is there once, so it must count once whether it was weighted or repeated.
    let once = Array1::from_elem(all.len(), subset.unit_weight());
    let means = subset.reweighted(&once).averages(&vec![0; all.len()], 1)?.means;
    let gaps = || is_gap.indexed_iter().filter(|entry| *entry.1).map(|entry| entry.0);
    let mut points = subset.points(&all);
    gaps().for_each(|(i, p)| points[[i, p]] = means[[0, p]]);
    let lists = nearest(subset, &Landmarks::Points(points.clone()), 9)?;
    for (i, p) in gaps() {
        let seen = lists.row(i).into_iter().filter(|near| !is_gap[[near.1, p]]);
        let mean = Array1::from_iter(seen.map(|near| points[[near.1, p]])).mean();
        points[[i, p]] = mean.unwrap_or(points[[i, p]]);
    }
    Ok(points)
}

/// The `count` nearest landmarks of each row, or all if there are fewer.
pub(super) fn nearest(
    subset: &Subset,
    landmarks: &Landmarks,
    count: usize,
) -> Result<Array2<Near>> {
    let data = subset.whole;
    links::lists(subset.rows, data.frame(), landmarks, count, data.monitor)
}
