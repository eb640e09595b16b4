//! The parameters that decide any row's memberships, and their form for the kernels.

use super::links::Layout;
use super::metric::Metric;
use super::rule::Rule;
use crate::kernels::Real;
use crate::rows::centers::Centers;
use ndarray::{Array2, Axis};
#[cfg(feature = "serde")]
use serde::{Deserialize, Serialize};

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
        !(matches!(self.metric, Metric::Mahalanobis(_))
            || matches!(self.rule, Rule::Gaussian { .. }))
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
            Metric::Mahalanobis(factors) => Centers::mahalanobis(&self.centers, factors),
        }
    }
}
