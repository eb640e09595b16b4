//! The features that mark each cluster of any fit.

use super::geometry::geometry_of;
use super::resamples::{Draw, Refit, Resampling};
use crate::order::rising;
use crate::prepare::budget::COPY_VALUES;
use crate::review::contrasts::Contrasts;
use crate::rows::frame::Frame;
use crate::rows::row::Row;
use crate::rows::sums::inverse;
use crate::{Error, Estimator, Monitor, NO_LABEL, Result, Samples};
use ndarray::{Array1, Array2, ArrayView1};

/// A feature in whose mean a cluster differs from the other rows.
///
/// It has no p-value. The clusters were made to differ in these very rows, so any would be far too small.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Marker {
    /// The cluster that it marks.
    pub cluster: usize,
    /// The feature's place among those of a centre.
    pub feature: usize,
    /// The cluster's mean less that of the other rows, over their pooled standard deviation.
    pub effect: f64,
    /// The chance that a row of the cluster has a higher value than another row, with ties counted half.
    pub auc: f64,
    /// The share of the refits in which it marks the matching cluster, in the same direction.
    pub stability: f64,
}

/// The markers of the `n_clusters` clusters that the `labels` give, the largest effects first. Each of
/// `n_resamples` refits has four fifths of the rows, and a new seed that comes from the estimator's own.
///
/// ```
/// use ndarray::Array2;
/// use softmeans::{Estimator, FuzzyCMeans, Samples, validity};
///
/// // Only the last of three columns has groups.
/// let value = |i: usize, p: usize| ((i * i * (p + 1)) as f64).sin() + (i % 2 * (p / 2) * 9) as f64;
/// let x = Array2::from_shape_fn((80, 3), |(i, p)| value(i, p));
/// let method = FuzzyCMeans::new(2);
/// let labels = method.fit(x.view())?.labels;
/// let found = validity::markers(&method, Samples::new(x.view()), labels.view(), 2, 20, &())?;
/// assert!(found.len() == 2 && found.iter().all(|each| each.feature == 2 && each.stability == 1.0));
/// # Ok::<(), softmeans::Error>(())
/// ```
///
/// # Errors
/// As [`stability`](super::stability).
pub fn markers(
    estimator: &dyn Estimator,
    rows: Samples,
    labels: ArrayView1<u32>,
    n_clusters: usize,
    n_resamples: usize,
    monitor: &dyn Monitor,
) -> Result<Vec<Marker>> {
    let frame = geometry_of(rows, monitor)?.frame;
    let weights = Array1::from_shape_fn(rows.dim().0, |i| rows.weight(i));
    // The lightest row counts once, but a weight of 2 twice. Shares that sum to 1 count as their rows.
    let n_counted = weights.iter().filter(|&&weight| weight > 0.0).count();
    let unit = (weights.sum() / n_counted as f64).min(1.0);
    let counts = weights / unit;

    // How often each feature has been a low and a high marker.
    let mut returns = [(); 2].map(|()| Array2::<f64>::zeros((n_clusters, rows.dim().1)));
    let resampling = Resampling { estimator, rows, labels, n_clusters, draw: Draw::Subsample };
    resampling.repeat(n_resamples, monitor, &mut |refit: &Refit| {
        let drawn = &refit.weights / unit;
        let found =
            contrasts(rows.with_weights(&drawn), &frame, refit.labels.view(), refit.n_clusters);
        let marks = found.markers();
        for (j, k) in refit.partners.iter().enumerate().filter_map(|(j, k)| Some((j, (*k)?))) {
            for p in (0..marks.ncols()).filter(|&p| marks[[k, p]]) {
                returns[usize::from(found.effect(k, p) > 0.0)][[j, p]] += 1.0;
            }
        }
    })?;

    let rows = rows.with_weights(&counts);
    let found = contrasts(rows, &frame, labels, n_clusters);
    let marks = found.markers();
    let features =
        Vec::from_iter((0..marks.ncols()).filter(|&p| marks.column(p).iter().any(|&own| own)));
    let mut markers = Vec::new();
    // A few at a time, since sparse rows become dense.
    for some in features.chunks((COPY_VALUES / labels.len()).max(1)) {
        if monitor.cancelled() {
            return Err(Error::Cancelled);
        }
        for (&feature, column) in some.iter().zip(rows.some_features(some).columns()) {
            let areas = areas(column, labels, &counts, n_clusters);
            for cluster in (0..n_clusters).filter(|&j| marks[[j, feature]]) {
                let effect = found.effect(cluster, feature);
                let stability =
                    returns[usize::from(effect > 0.0)][[cluster, feature]] / n_resamples as f64;
                markers.push(Marker { cluster, feature, effect, auc: areas[cluster], stability });
            }
        }
    }
    // Rounded, since two clusters have the same effects but for their signs.
    let order = rising(0..markers.len(), |k| -f64::from(markers[k].effect.abs() as f32));
    Ok(order.into_iter().map(|k| markers[k].clone()).collect())
}

/// In the frame's units. The zeros that a row does not store are added for all rows at once.
fn contrasts(rows: Samples, frame: &Frame, labels: ArrayView1<u32>, c: usize) -> Contrasts {
    let factors = frame.factors();
    let mut sizes = vec![0.0; c];
    let [mut stored, mut seen, mut sums, mut squares] =
        [(); 4].map(|()| Array2::<f64>::zeros((c, rows.dim().1)));
    let mut read = Row::<f64>::default();
    for (i, &j) in
        labels.iter().enumerate().filter(|&(i, &j)| j != NO_LABEL && rows.weight(i) > 0.0)
    {
        let weight = rows.weight(i);
        rows.read_row(i, &mut read);
        sizes[j as usize] += weight;
        for (p, x) in read.entries() {
            let at = [j as usize, p];
            stored[at] += weight;
            if !x.is_nan() {
                let z = (x - frame.shift[p]) * factors[p];
                seen[at] += weight;
                sums[at] += weight * z;
                squares[at] += weight * z * z;
            }
        }
    }
    for ((j, p), stored) in stored.indexed_iter() {
        let zeros = sizes[j] - stored;
        let z = -frame.shift[p] * factors[p];
        if zeros > 0.0 {
            seen[[j, p]] += zeros;
            sums[[j, p]] += zeros * z;
            squares[[j, p]] += zeros * z * z;
        }
    }
    let means = &sums * seen.mapv(inverse);
    let scatter = (squares - sums * &means).mapv_into(|sum| sum.max(0.0));
    Contrasts::new(seen, means, scatter)
}

/// Each cluster's area under the ROC curve along one column, from the sum of its rows' ranks.
fn areas(
    column: ArrayView1<f64>,
    labels: ArrayView1<u32>,
    counts: &Array1<f64>,
    c: usize,
) -> Array1<f64> {
    let counted = (0..column.len()).filter(|&i| labels[i] != NO_LABEL && !column[i].is_nan());
    let mut sizes = Array1::<f64>::zeros(c);
    let mut ranks = sizes.clone();
    let mut below = 0.0;
    for tied in rising(counted, |i| column[i]).chunk_by(|&a, &b| column[a] == column[b]) {
        let weight: f64 = tied.iter().map(|&i| counts[i]).sum();
        for &i in tied {
            sizes[labels[i] as usize] += counts[i];
            ranks[labels[i] as usize] += counts[i] * (below + weight / 2.0);
        }
        below += weight;
    }
    ((ranks - sizes.pow2() / 2.0) / (&sizes * (below - &sizes))).clamp(0.0, 1.0)
}
