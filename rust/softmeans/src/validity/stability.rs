//! How well clusters come back when the rows are drawn anew.
//!
//! C. Hennig, "Cluster-wise assessment of cluster stability", Comput. Stat. Data Anal. 52(1), 2007.

use crate::error::at_least_one;
use crate::matching::cheapest;
use crate::models::context::Shared;
use crate::models::estimator::sealed::Parts;
use crate::models::training::fit_samples;
use crate::monitor::Quiet;
use crate::prepare::geometry::Geometry;
use crate::prepare::scales::Factor;
use crate::random::{Purpose, Random};
use crate::{Error, Estimator, Monitor, NO_LABEL, Output, Progress, Result, Samples};
use ndarray::{Array1, Array2, ArrayView1, Axis};

/// How often rows are drawn before a column that no draw has a value in is an error.
const MOST_DRAWS: usize = 10;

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
    let (Parts(method, shared), n) = (estimator.parts(), rows.dim().0);
    at_least_one("n_resamples", n_resamples)?;
    if labels.len() != n || labels.iter().any(|&j| j != NO_LABEL && j as usize >= n_clusters) {
        return Err(Error::Input(format!("there must be {n} labels, each below {n_clusters}")));
    }
    let shared = &with_settled_scaling(shared, rows, monitor).map_err(Error::without_fields)?;
    let mut random = Random::seeded(shared.seed, Purpose::Resamples);
    let mut refit = || {
        let mut weights = Array1::<f64>::zeros(n);
        // Among the rows that count, so that no draw is without any.
        let says_something = |i: usize| labels[i] != NO_LABEL || shared.trim.is_some();
        let counted =
            Vec::from_iter((0..n).filter(|&i| says_something(i) && rows.weight(i) != 0.0));
        for _ in 0..counted.len() {
            let i = counted[random.below(counted.len())];
            weights[i] += rows.weight(i);
        }
        // Limits of size are set for the whole weight.
        let whole: f64 = counted.iter().map(|&i| rows.weight(i)).sum();
        let factor = whole / weights.sum();
        if factor.is_normal() {
            weights *= factor;
        }
        let shared = Shared { seed: random.seed(), ..shared.clone() };
        fit_samples(method, &shared, rows.with_weights(&weights), Output::Labels, &Quiet(monitor))
    };
    let stays = labels.mapv(|j| if j == NO_LABEL { f64::NAN } else { 0.0 });
    let mut found = Stability { clusters: Array1::zeros(n_clusters), rows: stays };
    for step in 1..=n_resamples {
        let lacks_column = |fit: &Result<_>| matches!(fit, Err(Error::EmptyColumn { .. }));
        match (1..MOST_DRAWS).fold(refit(), |fit, _| if lacks_column(&fit) { refit() } else { fit })
        {
            Ok((model, new)) => {
                found.add(rows, [labels, new.labels.view()], model.exemplars.len())?
            }
            // No cluster came back.
            Err(Error::Degenerate(_)) => {}
            Err(other) => return Err(other.without_fields()),
        }
        monitor.progress(Progress { stage: "resampling", step, limit: n_resamples });
    }
    Ok(Stability {
        clusters: found.clusters / n_resamples as f64,
        rows: found.rows / n_resamples as f64,
    })
}

/// Parameters under which every resample is measured in the units of all the rows.
fn with_settled_scaling(shared: &Shared, rows: Samples, monitor: &dyn Monitor) -> Result<Shared> {
    let mut settled = shared.clone();
    if shared.scaling.is_on {
        shared.check(rows.dim().0)?;
        let frame = Geometry::scaled(&rows, shared.reading, &shared.scaling, monitor)?.frame;
        settled.scaling.settled =
            frame.stretch.map(|all| all.into_iter().map(Factor::Fixed).collect());
    }
    Ok(settled)
}

impl Stability {
    /// Adds the comparison with a fit of `count` clusters.
    fn add(&mut self, rows: Samples, [old, new]: [ArrayView1<u32>; 2], count: usize) -> Result<()> {
        let pairs = || {
            let each = old
                .iter()
                .zip(&new)
                .enumerate()
                .filter(|(_, (j, k))| **j != NO_LABEL && **k != NO_LABEL);
            each.map(|(i, (&j, &k))| (i, j as usize, k as usize))
        };
        let mut both = Array2::<f64>::zeros((self.clusters.len(), count));
        pairs().for_each(|(i, j, k)| both[[j, k]] += rows.weight(i));
        let either = both.sum_axis(Axis(1)).insert_axis(Axis(1)) + both.sum_axis(Axis(0)) - &both;
        let jaccard = both / either.mapv(|weight| weight.max(f64::MIN_POSITIVE));
        let partners = cheapest(&-&jaccard)?;
        for (j, partner) in partners.iter().enumerate() {
            self.clusters[j] += partner.map_or(0.0, |k| jaccard[[j, k]]);
        }
        pairs().for_each(|(i, j, k)| self.rows[i] += f64::from(partners[j] == Some(k)));
        Ok(())
    }
}
