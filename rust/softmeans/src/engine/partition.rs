//! The parameters that decide any row's memberships, and their form for the kernels.

use super::metric::Metric;
use super::rule::Rule;
use super::tiles::{Tile, WIDE};
use crate::kernels::{Plane, Real, distance};
use ndarray::Array2;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Partition {
    /// c x d.
    pub centers: Array2<f64>,
    pub metric: Metric,
    pub rule: Rule,
}

impl Partition {
    pub fn new(centers: Array2<f64>, metric: Metric, rule: Rule) -> Self {
        Self { centers, metric, rule }
    }

    /// The partition of k-means: each row belongs to its nearest centre.
    pub fn nearest(centers: Array2<f64>) -> Self {
        Self::new(centers, Metric::Euclidean, Rule::Hard)
    }

    /// The number of clusters.
    pub fn len(&self) -> usize {
        self.centers.nrows()
    }

    /// Whether the parts fit together, as they may not in a file.
    pub fn is_valid(&self, d: usize) -> bool {
        let c = self.len();
        c > 0 && self.centers.ncols() == d && self.rule.is_valid(c) && self.metric.is_valid(c, d)
    }

    pub fn prepare<T: Real>(&self) -> Prepared<T> {
        let (c, d) = self.centers.dim();
        let centers = Plane::<T>::from_fn(c, d, |j, p| self.centers[[j, p]]);
        let norm = |j| centers.row(j).iter().map(|v| v.get() * v.get()).sum();
        let mut gain = 1.0;
        let metric = match &self.metric {
            Metric::Euclidean => Planes::Norms((0..c).map(norm).collect()),
            Metric::Weighted(weights) => {
                gain = weights.fold(f64::MIN_POSITIVE, |most, &w| most.max(w));
                Planes::Weights(Plane::from_fn(c, d, |j, p| weights[[j, p]] / gain))
            }
            Metric::Mahalanobis(factors) => Planes::Factors(
                (0..c).map(|j| Plane::from_fn(d, d, |k, p| factors[[j, k, p]])).collect(),
            ),
        };
        Prepared { centers, metric, gain }
    }
}

/// A partition's centres and metric, in the precision and the layout of the kernels.
pub(crate) struct Prepared<T> {
    pub centers: Plane<T>,
    metric: Planes<T>,
    /// The true squared distances are this many times the computed ones. Tiny weights would
    /// otherwise vanish in `f32`. The rules that go with weights do not notice a common factor.
    pub gain: f64,
}

enum Planes<T> {
    /// Each centre's squared length.
    Norms(Vec<f64>),
    Weights(Plane<T>),
    Factors(Vec<Plane<T>>),
}

/// One thread's scratch space for a tile of B rows.
pub(crate) struct Work<T> {
    /// c x B squared distances.
    pub distances: Plane<T>,
    /// c x B: what a rule makes of the distances.
    pub costs: Plane<T>,
    /// c x B memberships or pulls.
    pub u: Plane<T>,
    /// (c + 2) x B.
    pub spare: Plane<T>,
    /// 1 x B cluster indices.
    pub labels: Plane<T>,
    /// 1 x B weights, with 0 for outliers.
    pub claimed: Plane<T>,
    /// 1 x B ones.
    pub ones: Plane<T>,
    /// c x d, for wide tiles.
    pub sums: Plane<T>,
    /// Two planes d x B, for the Mahalanobis metric.
    pub offsets: [Plane<T>; 2],
    /// The tile's part of [`Stats::held`](super::stats::Stats::held).
    pub held: Vec<f64>,
}

impl<T: Real> Prepared<T> {
    pub fn work(&self, width: usize) -> Work<T> {
        let (c, d) = (self.centers.height(), self.centers.width());

        let full = matches!(self.metric, Planes::Factors(_));
        Work {
            distances: Plane::new(c, width),
            costs: Plane::new(c, width),
            u: Plane::new(c, width),
            claimed: Plane::new(1, width),
            spare: Plane::new(c + 2, width),
            labels: Plane::new(1, width),
            ones: Plane::from_fn(1, width, |_, _| 1.0),
            sums: Plane::new(if d >= WIDE { c } else { 0 }, d),

            offsets: [(); 2].map(|()| Plane::new(if full { d } else { 0 }, width)),
            held: vec![0.0; c],
        }
    }

    /// Fills `work.distances`.
    pub fn measure(&self, tile: &Tile<T>, work: &mut Work<T>) {
        let (centers, out) = (&self.centers, &mut work.distances);
        match &self.metric {
            Planes::Norms(norms) if tile.is_wide() => {
                distance::expanded(centers, norms, &tile.columns, &tile.rows, out)
            }
            Planes::Norms(_) => distance::direct(centers, &tile.columns, out),
            Planes::Weights(weights) => distance::weighted(centers, weights, &tile.columns, out),
            Planes::Factors(factors) => {
                distance::mahalanobis(centers, factors, &tile.columns, &mut work.offsets, out)
            }
        }
    }
}
