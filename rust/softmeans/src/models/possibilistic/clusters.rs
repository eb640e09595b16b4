//! The clusters that valleys part, and how far each one's rows reach.

use super::widths::least_radius;
use crate::init::groups::{Groups, Parting};
use crate::models::context::Context;
use crate::prepare::dataset::Dataset;
use crate::prepare::weightings::Weighting;
use crate::review::separations::nearest_separations;
use crate::sweep::partition::Partition;
use crate::sweep::scatter::{NOISE, Usual};
use crate::sweep::statistics::MemberSums;
use crate::{Result, Warning};
use ndarray::{Array1, Array2, Axis};

/// One cluster's squared distances D from its centre, without its noise.
pub(super) struct Reach {
    pub mean: f64,
    pub deviation: f64,
    /// The D within which 99 % of a Gaussian's rows lie.
    pub extent: f64,
    /// The weight of its rows in the subset, backgrounds apart.
    pub weight: f64,
    /// Whether it is mostly a background.
    pub is_background: bool,
}

/// Joins the pieces around `centers` into clusters. Returns their centres and reaches.
pub(super) fn find(context: &Context, centers: Array2<f64>) -> Result<(Array2<f64>, Vec<Reach>)> {
    let subset = &context.subset(Weighting::Trusted);
    let _stage = subset.begin("valleys");
    let foreground = &context.subset(Weighting::Foreground);
    let untrimmed = &context.subset(Weighting::Drawn);
    let [trusted, own]: [Array1<f64>; 2] =
        [subset, foreground].map(|rows| rows.weights().collect());
    let mut groups = Groups::parted(subset, untrimmed, centers, Parting::Neighbours)?;
    let clusters = groups.clusters(&trusted, foreground, &groups)?;
    if !clusters.is_empty() && clusters.len() < groups.len() {
        groups = Groups::around(subset, groups.centers.select(Axis(0), &clusters))?;
    }
    let groups = Groups::around(untrimmed, groups.centers)?;
    let all = untrimmed.counts();
    let least = least_radius(context.data).powi(2);
    let reach = |j: usize| {
        let rows: Vec<(f64, f64)> = groups.rows(j, &all).collect();
        let usual =
            Usual::amid_noise(rows.iter().copied()).or_else(|| Usual::of(rows.iter().copied()));
        let fence = usual.map_or(f64::INFINITY, |usual| usual.at(NOISE) * (1.0 + 1e-5));
        let inside = || rows.iter().filter(|row| row.0 <= fence).map(|&(t, w)| (t.powi(3), w));
        let total: f64 = inside().map(|row| row.1).sum();
        let mean = inside().map(|(d, w)| d * (w / total)).sum::<f64>();
        let variance = inside().map(|(d, w)| (d - mean).powi(2) * (w / total)).sum::<f64>();
        let [weight, whole] =
            [&own, &trusted].map(|w| groups.rows(j, w).map(|row| row.1).sum::<f64>());
        // Rows that are all equally far still need a width to be held by.
        let deviation = variance.sqrt().max(1e-3 * mean).max(least);
        let extent = usual.map_or(0.0, |usual| usual.at(2.326).powi(3)).max(mean + deviation);
        Reach { mean, deviation, extent, weight, is_background: 2.0 * weight < whole }
    };
    let reaches = (0..groups.len()).map(reach).collect();
    Ok((groups.centers, reaches))
}

/// A ball around where each cluster was found, which its centre may not leave. A centre climbs towards the densest rows around it, and beside a
/// higher hill it would cross the very valley that made it a cluster.
pub(super) struct TrustRegions {
    pub centers: Array2<f64>,
    /// A quarter of the way to the nearest other.
    radii: Vec<f64>,
}

impl TrustRegions {
    pub fn new(centers: &Array2<f64>) -> Self {
        Self {
            radii: (nearest_separations(centers).sqrt() / 4.0).to_vec(),
            centers: centers.clone(),
        }
    }

    /// The `steps` from `centers`, cut short where they would lead too far.
    pub fn confine(&self, centers: &Array2<f64>, mut steps: Array2<f64>) -> Array2<f64> {
        let away = centers + &steps - &self.centers;
        for ((mut step, away), radius) in
            steps.rows_mut().into_iter().zip(away.rows()).zip(&self.radii)
        {
            step.scaled_add((radius / away.dot(&away).sqrt()).min(1.0) - 1.0, &away);
        }
        steps
    }
}

/// The doubts about a fit that has found its own number of clusters. `claimed` is the weight of the
/// rows that belong to one, and the remedies are for one cluster and for too few such rows.
pub(super) fn doubts(
    data: Dataset,
    partition: &Partition,
    claimed: f64,
    one: Option<&str>,
    unclaimed: &str,
) -> Result<Vec<Warning>> {
    let share = 1.0 - claimed / data.overall::<MemberSums>()?.members[0];
    let one = one
        .filter(|_| partition.len() == 1)
        .map(|text| Warning::OneCluster { remedy: text.into() });
    let unclaimed =
        (share > 0.5).then(|| Warning::MostlyUnclaimed { share, remedy: unclaimed.into() });
    Ok(one.into_iter().chain(unclaimed).collect())
}

/// The remedy where valleys leave one cluster.
pub(super) const NO_VALLEYS: &str = "the density shows no valley between groups, or there are too \
    few rows to show one; scale the features alike, or divide the rows with FuzzyCMeans";
