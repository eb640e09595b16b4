//! Finding columns that capture a cluster.
//!
//! A cluster that learns its own metric is rewarded for any direction in which it is flat. A column
//! that is mostly zero offers one for free: the cluster then takes all rows with that zero, wherever
//! they lie in the other columns.

use crate::order::weighted_median;
use crate::prepare::subset::Subset;
use crate::rows::sums::Variances;
use crate::sweep::metric::Metric;
use crate::sweep::partition::Partition;
use crate::{Result, Warning};
use ndarray::{Array1, Axis};

/// The most columns that are looked at for one cluster, and the most that are named.
const LOOKED_AT: usize = 8;
const NAMED: usize = 3;
/// A captured cluster has at least this share of rows that lie nearer to another centre.
const STRAYS: f64 = 0.2;

pub(crate) fn capturing_columns(subset: &Subset, partition: &Partition) -> Result<Vec<Warning>> {
    let (c, d) = partition.centers.dim();
    let stiffness = match &partition.metric {
        Metric::Weighted(weights) if c > 1 => weights.clone(),
        Metric::Mahalanobis(factors) if c > 1 => factors.pow2().sum_axis(Axis(1)),
        _ => return Ok(Vec::new()),
    };
    // What each column adds to a cluster's distance from a typical row of the data.
    let parts = stiffness * subset.data().overall::<Variances>()?.scatter();
    let weights = Array1::from_iter(subset.weights());
    let labels = subset.labels(partition.clone())?;
    let nearest = subset.labels(Partition::nearest(partition.centers.clone()))?;
    let share = |of: &dyn Fn(usize) -> bool, among: &dyn Fn(usize) -> bool| {
        let rows = (0..weights.len()).filter(|&i| among(i));
        rows.clone().filter(|&i| of(i)).map(|i| weights[i]).sum::<f64>()
            / rows.map(|i| weights[i]).sum::<f64>()
    };

    let mut found: Vec<(usize, Vec<usize>)> = Vec::new();
    for (j, parts) in parts.rows().into_iter().enumerate() {
        let own = |i: usize| labels[i] == j;
        let mut leading: Vec<usize> = (0..d).collect();
        leading.sort_by(|&a, &b| parts[b].total_cmp(&parts[a]));
        leading.truncate(if share(&|i| nearest[i] != j, &own) >= STRAYS { LOOKED_AT } else { 0 });
        leading.retain(|&p| parts[p] > 0.05 * parts.sum());
        leading.retain(|&p| {
            let column = subset.rows.column(p);
            let median = weighted_median(
                column.iter().copied().zip(weights.iter().copied()).filter(|row| !row.0.is_nan()),
            );
            let usual = |i: usize| Some(column[i]) == median;
            let seen = |i: usize| !column[i].is_nan();
            share(&usual, &seen) > 0.5 && share(&usual, &|i| own(i) && seen(i)) > 0.99
        });
        if leading.iter().map(|&p| parts[p]).sum::<f64>() > 0.5 * parts.sum() {
            for p in leading {
                match found.iter_mut().find(|(column, _)| *column == p) {
                    Some((_, clusters)) => clusters.push(j),
                    None => found.push((p, vec![j])),
                }
            }
        }
    }
    let warn = |(column, clusters)| Warning::CapturingColumn { column, clusters };
    Ok(found.into_iter().take(NAMED).map(warn).collect())
}
