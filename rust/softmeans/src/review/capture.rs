//! Finding columns that capture a cluster.
//!
//! A cluster that learns its own metric is rewarded for any direction in which it is flat. A column
//! that is mostly zero offers one for free: the cluster then takes all rows with that zero, wherever
//! they lie in the other columns.

use crate::order::falling;
use crate::order::weighted_median;
use crate::prepare::subset::Subset;
use crate::rows::sums::Variances;
use crate::sweep::metric::Metric;
use crate::sweep::partition::Partition;
use crate::{Result, Warning};
use ndarray::{Array2, ArrayView1, Axis};
use std::collections::HashSet;

/// The most columns that are looked at for one cluster, and the most that are named.
const LOOKED_AT: usize = 8;
const NAMED: usize = 3;
/// A captured cluster has at least this share of rows that lie nearer to another centre.
const STRAYS: f64 = 0.2;
/// A column with less than this share of a cluster's distances is no suspect.
const LEAST_PART: f64 = 0.05;
/// A cluster is flat along a column if all but a few of its rows, this share, have one value there.
const NEARLY_ALL: f64 = 0.99;
/// The share of the rows that are most of them.
const MOST: f64 = 0.5;
/// A share of the distances that is lost beside the rest.
const ROUNDING: f64 = 1e-12;

/// What each column adds to each cluster's distance from a typical row, if clusters learn their metrics.
fn parts_of_distances(subset: &Subset, partition: &Partition) -> Result<Option<Array2<f64>>> {
    let stiffness = match &partition.metric {
        _ if partition.len() == 1 => return Ok(None),
        Metric::Weighted(weights) => weights.clone(),
        Metric::Mahalanobis(factors) => factors.pow2().sum_axis(Axis(1)),
        Metric::Tied(factor) => {
            Array2::<f64>::zeros(partition.centers.dim()) + factor.pow2().sum_axis(Axis(0))
        }
        Metric::Euclidean | Metric::Graph(_) => return Ok(None),
    };
    Ok(Some(stiffness * subset.data().overall::<Variances>()?.scatter()))
}

/// Whether a partition may owe its likelihood to a column along which some cluster is flat. Any column
/// of few values can give that, though not all are warned about.
pub(crate) fn may_be_captured(subset: &Subset, partition: &Partition) -> Result<bool> {
    let has_other_columns = subset.whole.geometry.varying.len() > 1;
    let parts = parts_of_distances(subset, partition)?.unwrap_or_default();
    let is_flat = has_other_columns && parts.rows().into_iter().any(sees_one_column);
    Ok(is_flat || !capturing_columns(subset, partition)?.is_empty())
}

pub(crate) fn capturing_columns(subset: &Subset, partition: &Partition) -> Result<Vec<Warning>> {
    let Some(parts) = parts_of_distances(subset, partition)? else { return Ok(Vec::new()) };
    let rows = Labelled {
        subset,
        weights: subset.weights().collect(),
        labels: subset.labels(partition.clone())?,
        nearest: subset.labels(Partition::nearest(partition.centers.clone()))?,
    };
    let captors = parts.rows().into_iter().enumerate().map(|(j, parts)| {
        // One of the two signs is enough only for a column that mostly holds one value.
        match (sees_one_column(parts), rows.has_strays(j)) {
            (false, false) => Vec::new(),
            (true, true) => rows.captors(j, parts, 0.0),
            _ => rows.captors(j, parts, MOST),
        }
    });
    let captors = Vec::from_iter(captors);

    let mut seen = HashSet::new();
    let columns = captors.iter().flatten().filter(|&column| seen.insert(column));
    let warning = |&column: &usize| {
        let clusters = (0..captors.len()).filter(|&j| captors[j].contains(&column)).collect();
        Warning::CapturingColumn { column, clusters }
    };
    Ok(columns.take(NAMED).map(warning).collect())
}

/// Whether one column has all of a cluster's distances, so that it takes rows wherever else they lie.
fn sees_one_column(parts: ArrayView1<f64>) -> bool {
    let total = parts.sum();
    parts.iter().any(|&part| part > (1.0 - ROUNDING) * total)
}

/// The subset, with each row's own cluster and its nearest centre.
struct Labelled<'s> {
    subset: &'s Subset<'s>,
    weights: Vec<f64>,
    labels: Vec<usize>,
    nearest: Vec<usize>,
}

impl Labelled<'_> {
    fn has_strays(&self, j: usize) -> bool {
        self.share(|i| self.nearest[i] != j, |i| self.labels[i] == j) >= STRAYS
    }

    /// The columns that may have captured cluster `j`, given the part that each has in its distances. Its
    /// value in them must be that of more than the `least` share of all rows.
    fn captors(&self, j: usize, parts: ArrayView1<f64>, least: f64) -> Vec<usize> {
        let mut leading = falling(0..parts.len(), |p| parts[p]);
        leading.truncate(LOOKED_AT);
        leading
            .retain(|&p| parts[p] > LEAST_PART * parts.sum() && self.is_flat_for_free(j, p, least));
        let are_decisive = leading.iter().map(|&p| parts[p]).sum::<f64>() > parts.sum() / 2.0;
        if are_decisive { leading } else { Vec::new() }
    }

    /// Whether cluster `j` has only one value in column `p`, as more than the `least` share of all rows have.
    fn is_flat_for_free(&self, j: usize, p: usize, least: f64) -> bool {
        let column = self.subset.rows.column(p);
        let is_seen = |i: usize| !column[i].is_nan();
        let is_own = |i: usize| self.labels[i] == j && is_seen(i);
        let own = (0..column.len()).filter(|&i| is_own(i));
        let median = weighted_median(own.map(|i| (column[i], self.weights[i])));
        let is_usual = |i: usize| Some(column[i]) == median;
        self.share(is_usual, is_seen) > least && self.share(is_usual, is_own) > NEARLY_ALL
    }

    /// The share `of` some rows `among` others, by weight.
    fn share(&self, of: impl Fn(usize) -> bool, among: impl Fn(usize) -> bool) -> f64 {
        let rows = (0..self.weights.len()).filter(|&i| among(i));
        let part: f64 = rows.clone().filter(|&i| of(i)).map(|i| self.weights[i]).sum();
        part / rows.map(|i| self.weights[i]).sum::<f64>()
    }
}
