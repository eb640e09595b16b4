//! How well clusters come back when the rows are drawn anew.
//!
//! C. Hennig, "Cluster-wise assessment of cluster stability", Comput. Stat. Data Anal. 52(1), 2007.

use super::resamples::{Draw, Refit, Resampling};
use crate::{Estimator, Monitor, NO_LABEL, Result, Samples};
use ndarray::{Array1, ArrayView1};

/// What [`stability`] found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Stability {
    /// For each cluster, the mean Jaccard index with its match: the rows in both over the rows in either.
    pub clusters: Array1<f64>,
    /// For each row, the share of the fits in which it was in the match of its cluster; NaN if it has none.
    pub rows: Array1<f64>,
}

/// Fits `n_resamples` times, with bootstrap counts as weights and new seeds that come from the estimator's
/// own, and compares each fit with the `labels` of `n_clusters` clusters. The rows are not copied.
///
/// ```
/// use ndarray::Array2;
/// use softmeans::{Estimator, FuzzyCMeans, Samples, validity};
///
/// let x = Array2::from_shape_fn((90, 1), |(i, _)| (i % 3 * 10) as f64 + (i as f64).sin());
/// let method = FuzzyCMeans::new(3);
/// let labels = method.fit(x.view())?.labels;
/// let found = validity::stability(&method, Samples::new(x.view()), labels.view(), 3, 20, &())?;
/// assert!(found.clusters.iter().all(|&jaccard| jaccard == 1.0));
/// # Ok::<(), softmeans::Error>(())
/// ```
///
/// # Errors
/// Those of the fits, and unless there is one label below `n_clusters`, or [`NO_LABEL`], for each row.
pub fn stability(
    estimator: &dyn Estimator,
    rows: Samples,
    labels: ArrayView1<u32>,
    n_clusters: usize,
    n_resamples: usize,
    monitor: &dyn Monitor,
) -> Result<Stability> {
    let mut clusters = Array1::zeros(n_clusters);
    let mut stays = labels.mapv(|j| if j == NO_LABEL { f64::NAN } else { 0.0 });
    let resampling = Resampling { estimator, rows, labels, n_clusters, draw: Draw::Bootstrap };
    resampling.repeat(n_resamples, monitor, &mut |refit: &Refit| {
        clusters += &refit.jaccard;
        for (i, (&old, &new)) in labels.iter().zip(&refit.labels).enumerate() {
            stays[i] +=
                f64::from(old != NO_LABEL && refit.partners[old as usize] == Some(new as usize));
        }
    })?;
    Ok(Stability { clusters: clusters / n_resamples as f64, rows: stays / n_resamples as f64 })
}
