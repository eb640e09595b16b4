//! The parameters that decide any row's memberships, and their form for the kernels.

use super::links::Layout;
use super::metric::Metric;
use super::rule::Rule;
use crate::kernels::Real;
use crate::rows::centers::Centers;
use ndarray::{Array2, Axis};
#[cfg(feature = "serde")]
use serde::{Deserialize, Serialize};
use std::borrow::Cow;

/// An empty cluster counts as one of this share, and a flat one as of this variance beside the widest.
const LEAST_PRIOR: f64 = 1e-6;
const LEAST_UNIT: f64 = 1e-12;

#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(Serialize, Deserialize))]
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

    pub fn layout(&self) -> Option<&Layout> {
        if let Metric::Graph(layout) = &self.metric { Some(layout) } else { None }
    }

    /// The number of points that a row is compared with.
    pub fn breadth(&self) -> usize {
        self.layout().map_or(0, |layout| layout.landmarks.len()).max(self.len())
    }

    /// The power of the data's lengths that the loss has.
    pub fn power(&self) -> i32 {
        self.layout().map_or(self.rule.power(), |_| 0)
    }

    /// Whether it can assign rows with categories. A cluster with a shape could be flat along an indicator.
    pub fn takes_categories(&self) -> bool {
        !(self.metric.is_full() || matches!(self.rule, Rule::Gaussian { .. }))
    }

    /// What makes the squared distances of clusters of these `sizes` comparable. Under densities, each cluster
    /// measures in its own deviations, and a wide one seems as tight as any.
    pub fn common_units(&self, sizes: &[f64]) -> Vec<f64> {
        let Rule::Gaussian { offsets, .. } = &self.rule else { return vec![1.0; self.len()] };
        let d = self.centers.ncols() as f64;
        let largest = sizes.iter().fold(f64::MIN_POSITIVE, |most, size| size.max(most));
        // An offset is the logarithm of a volume over a prior.
        let volume = |(offset, size): (&f64, &f64)| offset + (size / largest).max(LEAST_PRIOR).ln();
        let volumes = Vec::from_iter(offsets.iter().zip(sizes).map(volume));
        let widest = volumes.iter().fold(f64::NEG_INFINITY, |most, own| own.max(most));
        volumes.iter().map(|own| (2.0 * (own - widest) / d).exp().max(LEAST_UNIT)).collect()
    }

    /// That by which noise is told. A price may send a row far, but it is no noise while any centre is near.
    pub fn without_prices(&self) -> Cow<'_, Self> {
        match self.rule {
            Rule::Priced { .. } => Cow::Owned(Self { rule: Rule::Hard, ..self.clone() }),
            _ => Cow::Borrowed(self),
        }
    }

    /// Whether the parts fit together, as they may not in a file.
    pub fn is_valid(&self, d: usize) -> bool {
        let c = self.len();
        c > 0 && self.centers.ncols() == d && self.rule.is_valid(c) && self.metric.is_valid(c, d)
    }

    /// The same clusters, with the old `order[k]` as cluster k.
    pub fn reordered(&self, order: &[usize]) -> Self {
        let mut rule = self.rule.clone();
        let pick = |each: &mut Vec<f64>| {
            *each = order.iter().filter_map(|&j| each.get(j).copied()).collect();
        };
        match &mut rule {
            Rule::Typicality { widths, shells, .. } => [widths, shells].into_iter().for_each(pick),
            Rule::Balls { radii: each, .. }
            | Rule::Gaussian { offsets: each, .. }
            | Rule::Priced { prices: each, .. } => pick(each),
            Rule::Hard
            | Rule::Fuzzy { .. }
            | Rule::Nearest { .. }
            | Rule::Simplex { .. }
            | Rule::Plateau { .. } => {}
        }
        let metric = match &self.metric {
            Metric::Euclidean => Metric::Euclidean,
            Metric::Weighted(weights) => Metric::Weighted(weights.select(Axis(0), order)),
            Metric::Tied(factor) => Metric::Tied(factor.clone()),
            Metric::Mahalanobis(factors) => Metric::Mahalanobis(factors.select(Axis(0), order)),
            Metric::Graph(layout) => Metric::Graph(Box::new(Layout {
                centers: layout.centers.select(Axis(0), order),
                ..*layout.clone()
            })),
        };
        Self::new(
            self.centers.select(Axis(0), order).as_standard_layout().into_owned(),
            metric,
            rule,
        )
    }

    /// The centres and the metric, for the kernels.
    pub fn prepare<T: Real>(&self) -> Centers<T> {
        match &self.metric {
            Metric::Euclidean | Metric::Graph(_) => Centers::euclidean(&self.centers),
            Metric::Weighted(weights) => Centers::weighted(&self.centers, weights),
            Metric::Tied(factor) => Centers::tied(&self.centers, factor),
            Metric::Mahalanobis(factors) => Centers::mahalanobis(&self.centers, factors),
        }
    }
}
