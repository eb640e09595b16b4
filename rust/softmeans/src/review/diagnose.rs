//! Looking a finished fit over for the ways in which clustering fails quietly.

use super::separations::squared_separations;
use crate::prepare::subset::Subset;
use crate::sweep::metric::Metric;
use crate::sweep::partition::Partition;
use crate::sweep::roll::Roll;
use crate::sweep::row_fits::RowFits;
use crate::sweep::rule::Rule;
use crate::sweep::statistics::MemberSums;
use crate::{Predictor, Result, Warning};

/// Two centres count as one when they are closer than this share of their clusters' radius.
const MERGED: f64 = 0.03;
/// Memberships count as flat when a row's largest averages less than this many even shares.
const FLAT: f64 = 1.1;
/// The same where a row has only its few nearest. Other rows have others, which keeps centres a little apart.
const FLAT_AMONG_FEW: f64 = 1.2;
/// What rounding can add to a squared separation that comes from dot products.
const ROUNDING: f64 = 1e-12;

/// How well the subset's rows fit a partition: the one pass that most of the review reads.
pub(crate) fn row_fits(subset: &Subset, partition: &Partition) -> Result<RowFits> {
    subset.data().count_sweep();
    let predictor = Predictor::rounded(subset.whole.frame(), partition.clone());
    predictor.row_fits(subset.rows, subset.whole.monitor)
}

/// The warning that a partition deserves if its clusters are not distinct, still without a remedy.
pub(crate) fn blurred_by(partition: &Partition, member_sums: &MemberSums) -> Option<Warning> {
    let c = partition.len();
    let distinct = count_distinct(partition, member_sums);
    let remedy = String::new();
    let mean_peak = member_sums.peaks / member_sums.members.sum();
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
///
/// A method with its `own_labels` for all rows may share equal rows out among clusters that have one centre.
pub(crate) fn diagnose(
    subset: &Subset,
    partition: &Partition,
    member_sums: &MemberSums,
    own_labels: Option<&[usize]>,
    advice: impl FnOnce() -> Result<String>,
) -> Result<Option<Warning>> {
    match blurred_by(partition, member_sums) {
        Some(Warning::MergedCenters { distinct, n_clusters, .. }) if own_labels.is_none() => {
            Ok(Some(Warning::MergedCenters { distinct, n_clusters, remedy: advice()? }))
        }
        Some(Warning::FlatMemberships { mean_peak, .. }) => {
            Ok(Some(Warning::FlatMemberships { mean_peak, remedy: advice()? }))
        }
        _ if partition.len() > 1 && member_sums.members.iter().any(|&weight| weight <= 0.0) => {
            let clusters = empty_clusters(subset, partition, own_labels)?;
            Ok((!clusters.is_empty()).then_some(Warning::EmptyClusters { clusters }))
        }
        _ => Ok(None),
    }
}

/// Among all rows, since a cluster's may all be outside the subset.
fn empty_clusters(
    subset: &Subset,
    partition: &Partition,
    own_labels: Option<&[usize]>,
) -> Result<Vec<usize>> {
    let c = partition.len();
    let Some((labels, rows)) = own_labels.zip(subset.whole.source.in_memory()) else {
        let Roll(rows) = subset.whole.sweep(partition)?.sums;
        return Ok((0..c).filter(|&j| rows[j].is_empty()).collect());
    };
    let mut sizes = vec![0.0; c];
    let weights = Subset::new(rows, subset.whole).weights_without_empty_rows();
    labels.iter().zip(weights).for_each(|(&j, weight)| sizes[j] += weight);
    Ok((0..c).filter(|&j| sizes[j] == 0.0).collect())
}

/// The number of clusters that are not a copy of an earlier one.
fn count_distinct(partition: &Partition, member_sums: &MemberSums) -> usize {
    let radii = Vec::from_iter((0..partition.len()).map(|j| member_sums.squared_radius(j)));
    let centers = partition.layout().map_or(&partition.centers, |layout| &layout.centers);
    // One product rules out nearly all pairs.
    let separations =
        matches!(partition.metric, Metric::Euclidean).then(|| squared_separations(centers));
    let same = |j: usize, k: usize| {
        // A cluster's twin may have taken all of its rows.
        let has_both = member_sums.members[j] * member_sums.members[k] > 0.0;
        let radius = if has_both { radii[j].min(radii[k]) } else { radii[j].max(radii[k]) };
        let offset = || &centers.row(j) - &centers.row(k);
        let may_be_close = separations
            .as_ref()
            .is_none_or(|separations| separations[[j, k]] <= MERGED * radius + ROUNDING);
        let is_close =
            || partition.metric.squared_length(j, offset().view()) <= MERGED * MERGED * radius;
        may_be_close && is_close() && partition.metric.is_shared(j, k)
    };
    (0..partition.len()).filter(|&j| !(0..j).any(|k| same(j, k))).count()
}
