//! The covariances of Gath-Geva's Gaussians, each estimated with some imaginary rows so that none collapses.

use super::shape;
use super::spreads::Ellipsoids;
use crate::kernels::eigen::{LONG, inverse_root};
use crate::prepare::dataset::Dataset;
use crate::prepare::geometry::Geometry;
use crate::rows::sums::{ByCluster, Means, inverse};
use crate::sweep::metric::Metric;
use crate::sweep::statistics::Pooled;
use crate::sweep::task::Gathered;
use crate::{Details, Result, parallel};
use ndarray::{Array1, Array2, Axis};
use std::f64::consts::TAU;
use std::iter::{once, repeat_n};

/// An imaginary row has at most this many times its cluster's own variance.
const WIDER: f64 = 4.0;
/// Their share in a tied covariance is at least this, which outweighs the rounding of collinear columns.
const LEAST_SHARE: f64 = 1e-9;
/// A tied variance is a difference of sums about the origin, and so is known only to this share of the range.
const LEAST_TIED: f64 = 1e-6;

pub(super) struct Prior {
    /// The number of imaginary rows, and the weight of one row.
    pub rows: f64,
    pub unit_weight: f64,
    /// For each varying column, whether so many rows share a value that a cluster could be flat there.
    pub may_be_flat: Vec<bool>,
}

pub(super) struct Shaped {
    pub metric: Metric,
    /// Minus the logarithm of each density at its centre. That is per unit of the user's, so that the objective is too.
    pub log_volumes: Array1<f64>,
    /// The covariances, which are dear, and wanted only at the end.
    pub details: Box<dyn FnOnce(&Geometry) -> Details>,
}

/// The sums that Gaussians are read from.
pub(super) trait Bells: Gathered<Settings = ()> + ByCluster {
    fn means(&self) -> &Means;

    /// Given each cluster's share of the pulls, and its mean.
    fn shaped(
        &self,
        data: Dataset,
        prior: &Prior,
        shares: &Array1<f64>,
        means: &Array2<f64>,
    ) -> Result<Shaped>;
}

fn at_least(mut variances: Array1<f64>, share_of_range: f64, geometry: &Geometry) -> Array1<f64> {
    let least = (shape::ranges(geometry) * share_of_range).pow2();
    variances.zip_mut_with(&least, |variance, &least| *variance = variance.max(least));
    variances
}

/// That of a Gaussian with these deviations, and no correlation.
fn log_volume(geometry: &Geometry, units: &Array1<f64>) -> f64 {
    (shape::in_given_units(geometry, units) * TAU.sqrt()).ln().sum()
}

impl<S: Ellipsoids> Bells for S {
    fn means(&self) -> &Means {
        Ellipsoids::means(self)
    }

    fn shaped(
        &self,
        data: Dataset,
        prior: &Prior,
        shares: &Array1<f64>,
        _: &Array2<f64>,
    ) -> Result<Shaped> {
        let geometry = data.geometry;
        let mass = &Ellipsoids::means(self).mass;
        let spreads = self.spreads(geometry);
        let own = spreads.diagonals();
        let pooled =
            at_least(shares.dot(&own), if data.frame().single { 1e-6 } else { 1e-9 }, geometry);
        let units = pooled.sqrt();
        let imagined =
            mass.mapv(|mass| 1.0 - mass * inverse(mass + prior.rows * prior.unit_weight));
        // The fewer rows a cluster has, the less its own tightness is believed.
        let doubt = mass.mapv(|mass| (1.0 + mass / prior.unit_weight / 2.0).powi(-4).max(1e-10));
        let imaginary = |j: usize, p: usize| match prior.may_be_flat[p] {
            true => pooled[p],
            false => pooled[p].min(WIDER * own[[j, p]] + doubt[j] * pooled[p]),
        };
        let shapes = spreads.shrunk(&imagined, imaginary, &units).shapes(data)?;
        let common = log_volume(geometry, &units);
        Ok(Shaped {
            metric: shape::metric_by(
                geometry,
                &shapes,
                |shape| shape.variances.sqrt().recip(),
                &units.recip(),
            ),
            log_volumes: shapes
                .iter()
                .map(|shape| common + shape.variances.ln().sum() / 2.0)
                .collect(),
            details: Box::new(move |geometry| shape::details(geometry, &shapes, &units)),
        })
    }
}

impl Bells for Pooled {
    fn means(&self) -> &Means {
        &self.means
    }

    fn shaped(
        &self,
        data: Dataset,
        prior: &Prior,
        _: &Array1<f64>,
        means: &Array2<f64>,
    ) -> Result<Shaped> {
        let geometry = data.geometry;
        let varying = &geometry.varying;
        let c = means.nrows();
        let d = varying.len();
        let all = self.covariance(means);
        let units = at_least(all.diag().select(Axis(0), varying), LEAST_TIED, geometry).sqrt();
        let imagined = prior.rows * prior.unit_weight * d as f64;
        let kept = (self.means.mass.sum() * inverse(self.means.mass.sum() + imagined))
            .min(1.0 - LEAST_SHARE);
        let correlations = Array2::from_shape_fn((d, d), |(p, q)| match p == q {
            true => 1.0,
            false => kept * all[[varying[p.max(q)], varying[p.min(q)]]] / (units[p] * units[q]),
        });
        let copy = correlations.clone();
        let root = parallel::watched(d >= LONG, data.monitor, move || inverse_root(copy.view()))??;
        let log_volumes =
            Array1::from_elem(c, log_volume(geometry, &units) - root.diag().ln().sum());
        let metric =
            Metric::Tied(shape::embed(geometry, once(root / &units)).index_axis_move(Axis(0), 0));
        let details = move |geometry: &Geometry| {
            let deviations = shape::in_given_units(geometry, &units);
            let covariance = correlations * &deviations * deviations.view().insert_axis(Axis(1));
            Details {
                covariances: Some(shape::embed(geometry, repeat_n(covariance, c))),
                ..Details::default()
            }
        };
        Ok(Shaped { metric, log_volumes, details: Box::new(details) })
    }
}
