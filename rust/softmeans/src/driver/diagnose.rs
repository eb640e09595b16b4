//! Looking a finished fit over for the ways in which clustering fails quietly.

use super::dataset::Dataset;
use crate::sweep::partition::Partition;
use crate::sweep::statistics::Census;
use crate::{Result, Warning};

/// Two centres count as one when they are closer than this share of their clusters' radius.
const MERGED: f64 = 0.03;
/// Memberships count as flat when a row's largest averages less than this many even shares.
const FLAT: f64 = 1.1;

/// The warnings that a partition deserves. `remedy` is asked only if memberships are to blame.
pub(crate) fn diagnose(
    data: Dataset,
    partition: &Partition,
    remedy: impl FnOnce() -> Result<String>,
) -> Result<Vec<Warning>> {
    let c = partition.len();
    if c == 1 {
        return Ok(Vec::new());
    }
    let census = data.sweep::<Census>(partition)?.sums;
    let distinct = count_places(partition, &census);
    let mean_peak = census.peaks / census.members.sum();
    let clusters: Vec<usize> = (0..c).filter(|&j| census.members[j] <= 0.0).collect();
    Ok(if distinct < c {
        vec![Warning::MergedCenters { distinct, n_clusters: c, remedy: remedy()? }]
    } else if partition.rule.is_probabilistic() && mean_peak * (c as f64) < FLAT {
        vec![Warning::FlatMemberships { mean_peak, remedy: remedy()? }]
    } else if !clusters.is_empty() {
        vec![Warning::EmptyClusters { clusters }]
    } else {
        Vec::new()
    })
}

/// The number of clusters that are not a copy of an earlier one.
fn count_places(partition: &Partition, census: &Census) -> usize {
    let same = |j: usize, k: usize| {
        let gap = &partition.centers.row(j) - &partition.centers.row(k);
        // A cluster's twin may have taken all of its rows.
        let radius = match (census.squared_radius(j), census.squared_radius(k)) {
            (own, other) if census.members[j] * census.members[k] > 0.0 => own.min(other),
            (own, other) => own.max(other),
        };
        partition.metric.squared_length(j, gap.view()) <= MERGED * MERGED * radius
            && partition.metric.is_shared(j, k)
    };
    (0..partition.len()).filter(|&j| !(0..j).any(|k| same(j, k))).count()
}
