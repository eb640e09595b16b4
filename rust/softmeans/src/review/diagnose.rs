//! Looking a finished fit over for the ways in which clustering fails quietly.

use crate::parallel;
use crate::prepare::subset::Subset;
use crate::sweep::metric::Metric;
use crate::sweep::partition::Partition;
use crate::sweep::roll::Roll;
use crate::sweep::rule::Rule;
use crate::sweep::standing::Standings;
use crate::sweep::statistics::Census;
use crate::{Predictor, Result, Warning};
use ndarray::linalg::general_mat_mul;
use ndarray::{Array1, Array2, Axis};

/// Two centres count as one when they are closer than this share of their clusters' radius.
const MERGED: f64 = 0.03;
/// Memberships count as flat when a row's largest averages less than this many even shares.
const FLAT: f64 = 1.1;
/// The same where a row has only its few nearest. Other rows have others, which keeps centres a little apart.
const FLAT_AMONG_FEW: f64 = 1.2;
/// What rounding can add to a squared gap that comes from dot products.
const ROUNDING: f64 = 1e-12;
/// The centres whose gaps one thread finds at a time.
const GAP_BLOCK: usize = 128;

/// How the subset's rows stand under a partition: the one pass that most of the review reads.
pub(crate) fn standings(subset: &Subset, partition: &Partition) -> Result<Standings> {
    subset.data().count_sweep();
    let predictor = Predictor::rounded(subset.whole.frame(), partition.clone());
    predictor.standings(subset.rows, subset.whole.monitor)
}

/// The warning that a partition deserves if its clusters are not distinct, still without a remedy.
pub(crate) fn blurred_by(partition: &Partition, census: &Census) -> Option<Warning> {
    let c = partition.len();
    let distinct = count_distinct(partition, census);
    let remedy = String::new();
    let mean_peak = census.peaks / census.members.sum();
    if distinct < c {
        return Some(Warning::MergedCenters { distinct, n_clusters: c, remedy });
    }
    let least_peak = match partition.rule {
        Rule::Nearest { k: 1, .. } => 0.0,
        Rule::Nearest { k, .. } if k < c => FLAT_AMONG_FEW / k as f64,
        _ => FLAT / c as f64,
    };
    let is_shared_out = c > 1 && partition.rule.is_probabilistic();
    (is_shared_out && mean_peak < least_peak)
        .then_some(Warning::FlatMemberships { mean_peak, remedy })
}

/// The warning that a partition deserves, if any. `advice` is asked only if memberships are to blame.
pub(crate) fn diagnose(
    subset: &Subset,
    partition: &Partition,
    census: &Census,
    advice: impl FnOnce() -> Result<String>,
) -> Result<Option<Warning>> {
    let mut found = blurred_by(partition, census);
    if let Some(Warning::MergedCenters { remedy, .. } | Warning::FlatMemberships { remedy, .. }) =
        &mut found
    {
        *remedy = advice()?;
    } else if partition.len() > 1 && census.members.iter().any(|&weight| weight <= 0.0) {
        // Its rows may all be outside the subset.
        let Roll(rows) = subset.whole.sweep(partition)?.sums;
        let clusters = Vec::from_iter((0..rows.len()).filter(|&j| rows[j].is_empty()));
        found = (!clusters.is_empty()).then_some(Warning::EmptyClusters { clusters });
    }
    Ok(found)
}

/// Each centre's squared distance to the nearest other.
pub(crate) fn nearest_gaps(centers: &Array2<f64>) -> Array1<f64> {
    let gaps = squared_gaps(centers);
    let others = |j: usize| (0..gaps.nrows()).filter(move |&k| k != j);
    Array1::from_shape_fn(gaps.nrows(), |j| {
        others(j).map(|k| gaps[[j, k]]).fold(f64::INFINITY, f64::min)
    })
}

/// The squared distances between all centres, to within rounding of their squared lengths.
pub(crate) fn squared_gaps(centers: &Array2<f64>) -> Array2<f64> {
    let c = centers.nrows();
    let mut gaps = Array2::zeros((c, c));
    let blocks = gaps.axis_chunks_iter_mut(Axis(0), GAP_BLOCK);
    let blocks = blocks.zip(centers.axis_chunks_iter(Axis(0), GAP_BLOCK));
    parallel::for_each(blocks, |(mut products, some)| {
        general_mat_mul(1.0, &some, &centers.t(), 0.0, &mut products);
    });
    let norms = gaps.diag().to_vec();
    for (mut row, own) in gaps.rows_mut().into_iter().zip(&norms) {
        for (gap, other) in row.iter_mut().zip(&norms) {
            *gap = (own + other - 2.0 * *gap).max(0.0);
        }
    }
    gaps
}

/// The number of clusters that are not a copy of an earlier one.
fn count_distinct(partition: &Partition, census: &Census) -> usize {
    let radii = Vec::from_iter((0..partition.len()).map(|j| census.squared_radius(j)));
    let centers = partition.layout().map_or(&partition.centers, |layout| &layout.centers);
    // One product rules out nearly all pairs.
    let gaps = matches!(partition.metric, Metric::Euclidean).then(|| squared_gaps(centers));
    let same = |j: usize, k: usize| {
        // A cluster's twin may have taken all of its rows.
        let has_both = census.members[j] * census.members[k] > 0.0;
        let radius = if has_both { radii[j].min(radii[k]) } else { radii[j].max(radii[k]) };
        let gap = || &centers.row(j) - &centers.row(k);
        let may_be_close =
            gaps.as_ref().is_none_or(|gaps| gaps[[j, k]] <= MERGED * radius + ROUNDING);
        let is_close =
            || partition.metric.squared_length(j, gap().view()) <= MERGED * MERGED * radius;
        may_be_close && is_close() && partition.metric.is_shared(j, k)
    };
    (0..partition.len()).filter(|&j| !(0..j).any(|k| same(j, k))).count()
}
