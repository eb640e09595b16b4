//! Rows as a fit measures them, for indices that know only Euclidean distances.
//!
//! Where each cluster has a metric of its own, they are measured by the clusters' mean one.

use crate::kernels::eigen::eigen;
use crate::rows::owned::{Owned, Weighted};
use crate::rows::reading::Reading;
use crate::rows::row::Row;
use crate::sweep::metric::Metric;
use crate::{Predictor, Result, Samples, memory};
use ndarray::{Array1, Array2, ArrayView3, Axis};

/// A feature or a direction without any say keeps this share of the mean one, as a factor must be positive.
const LEAST_SAY: f64 = 1e-12;

pub(super) struct Measured<'a> {
    given: Samples<'a>,
    /// Takes their place where factors are not enough.
    copy: Option<Weighted>,
    factors: Option<Vec<f64>>,
    /// What the copy's rows were multiplied by, d x d.
    turn: Option<Array2<f64>>,
}

impl<'a> Measured<'a> {
    pub fn new(given: Samples<'a>, predictor: &Predictor) -> Result<Self> {
        let (c, d) = predictor.partition.centers.dim();
        let sizes = predictor.sizes.clone().map_or_else(|| Array1::ones(c), Array1::from);
        let shares = &sizes / sizes.sum();
        let stretch = || predictor.scale_factors().unwrap_or_else(|| Array1::ones(d));
        let plain = Self { given, copy: None, factors: None, turn: None };
        let turned_by = |whitening: Array2<f64>| -> Result<Self> {
            let turn = whitening * stretch().insert_axis(Axis(1));
            Ok(Self { given, copy: Some(turned(given, &turn)?), factors: None, turn: Some(turn) })
        };
        Ok(match &predictor.partition.metric {
            _ if predictor.frame.reading.has_directions() => {
                Self { copy: Some(directions(given, predictor.frame.reading)), ..plain }
            }
            Metric::Weighted(weights) => {
                let factors = stretch() * mean_weights(weights, &shares).sqrt();
                Self { factors: Some(factors.to_vec()), ..plain }
            }
            Metric::Mahalanobis(roots) => turned_by(whitening(roots.view(), &shares)?)?,
            Metric::Tied(root) => {
                turned_by(whitening(root.view().insert_axis(Axis(0)), &Array1::ones(1))?)?
            }
            _ => Self { factors: predictor.scale_factors().map(|all| all.to_vec()), ..plain },
        })
    }

    pub fn rows(&self) -> Samples<'_> {
        self.like(self.copy.as_ref().map_or(self.given, Weighted::samples))
    }

    /// Other rows that have the features of [`Self::rows`], with the same factors.
    pub fn like<'b>(&'b self, mut rows: Samples<'b>) -> Samples<'b> {
        rows.factors = self.factors.as_deref();
        rows
    }

    /// The centres of a fit to the given rows, to go with [`Self::rows`].
    pub fn centers(&self, predictor: &Predictor) -> Array2<f64> {
        let centers = predictor.centers();
        self.turn.as_ref().map(|turn| centers.dot(turn)).unwrap_or(centers)
    }
}

/// The mean of the clusters' weights, which is 1 over all features.
fn mean_weights(weights: &Array2<f64>, shares: &Array1<f64>) -> Array1<f64> {
    let means = weights.sum_axis(Axis(1)) / weights.ncols() as f64;
    (shares / means.mapv(|mean| mean.max(f64::MIN_POSITIVE)))
        .dot(weights)
        .mapv(|own| own.max(LEAST_SAY))
}

/// What makes the mean of the clusters' covariances round, given the `roots` of their inverses. It keeps volumes.
fn whitening(roots: ArrayView3<f64>, shares: &Array1<f64>) -> Result<Array2<f64>> {
    let d = roots.dim().1;
    let mut mean = Array2::zeros((d, d));
    for (root, &share) in roots.outer_iter().zip(shares) {
        let half = inverse_root(&root.t().dot(&root))?;
        mean.scaled_add(share, &half.dot(&half.t()));
    }
    inverse_root(&mean)
}

/// An R for which R R^T is the inverse of a symmetric matrix, scaled to the volume 1. It leaves out the
/// directions in which the matrix is 0.
fn inverse_root(matrix: &Array2<f64>) -> Result<Array2<f64>> {
    let (values, axes) = eigen(matrix.view())?;
    let least = LEAST_SAY * values.mean().unwrap_or(0.0);
    let logs =
        Array1::from_iter(values.iter().filter(|&&value| value > least).map(|value| value.ln()));
    let unit = logs.mean().unwrap_or(0.0).exp();
    Ok(&axes.t() * &values.mapv(|value| if value > least { (unit / value).sqrt() } else { 0.0 }))
}

fn turned(rows: Samples, turn: &Array2<f64>) -> Result<Weighted> {
    let (n, d) = rows.dim();
    let bytes = 2.0 * size_of::<f64>() as f64 * n as f64 * d as f64;
    memory::reserve(bytes, "a copy of the rows", "use fewer clusters or rows")?;
    let (values, weights) = rows.select(&Vec::from_iter(0..n));
    let values = values.dot(turn).as_standard_layout().into_owned();
    Ok(Weighted { values: Owned::dense(values, false), weights })
}

/// A copy in which each row has unit length.
fn directions(rows: Samples, reading: Reading) -> Weighted {
    let (n, d) = rows.dim();
    let entries = (0..n).flat_map(|i| {
        let mut row = Row::<f64>::default();
        if rows.stays_sparse(reading) {
            rows.read_row(i, &mut row);
        } else {
            row.values.resize(d, 0.0);
            rows.copy_rows(i..i + 1, &mut row.values);
        }
        reading.direct(&mut row.values, d);
        Vec::from_iter(row.entries().map(|(p, x)| (i, p as u32, x)))
    });
    let values = Owned::from_entries(entries, (n, d), rows.stays_sparse(reading), false);
    Weighted { values, weights: Array1::from_shape_fn(n, |i| rows.weight(i)) }
}
