//! Entropy-weighted k-means.
//!
//! L. Jing, M. K. Ng and J. Z. Huang, "An entropy weighting k-means algorithm for subspace
//! clustering of high-dimensional sparse data", IEEE Trans. Knowledge and Dataset Engineering, 2007.

use super::weights::{Scatter, Weights, least};
use crate::error::above;
use crate::models::context::{Context, Method, Outcome, Shared};
use crate::models::description::Description;
use crate::sweep::rule::Rule;
use crate::{Details, Result};
use ndarray::{Array2, Axis};

/// EWKM: minimises the sum of w W + gamma w ln w, W being a cluster's sum of squares along a
/// feature, with each cluster's weights w summing to 1. The objective can be negative.
///
/// A feature is relevant if it has more than an even share of the weight, the user's column weights apart.
#[derive(Clone, Debug)]
pub struct EntropyWeightedKMeans {
    shared: Shared,
    gamma: Option<f64>,
}

estimator!(EntropyWeightedKMeans);

impl EntropyWeightedKMeans {
    /// The method with its defaults.
    pub fn new(n_clusters: usize) -> Self {
        Self { shared: Shared::new(n_clusters), gamma: None }
    }

    setters! {
        /// The larger, the more even the weights. The default, `None`, is the mean W at the start.
        gamma: impl Into<Option<f64>>,
    }
}

impl Method for EntropyWeightedKMeans {
    fn description(&self) -> Description {
        Description::new("EntropyWeightedKMeans")
            .with("n_clusters", self.shared.n_clusters)
            .with_automatic("gamma", self.gamma)
    }

    fn check(&self) -> Result<()> {
        above("gamma", self.gamma, 0.0)
    }

    fn run(&self, context: &Context) -> Result<Outcome> {
        let frame = context.data.frame();
        // Restarts share the first one's gamma, or their objectives could not be compared.
        let mut chosen = self.gamma.map(|gamma| frame.enter_sum(gamma).min(1e290));
        context.best_of(|random| {
            let mut weights = Weights::counting_copies(context, 1.0, 0.0)?;
            let mut reweigh = |w: &mut Array2<f64>, Scatter { within, copies, .. }: &Scatter| {
                let mean = || (within * copies).sum() / (within.nrows() as f64 * copies.sum());
                let gamma = chosen.get_or_insert_with(mean).max(1e-290);
                for (mut w, within) in w.rows_mut().into_iter().zip(within.rows()) {
                    w.assign(&(((least(within) - &within) / gamma).exp() * copies));
                    w /= w.sum();
                }
                let held = w.indexed_iter().filter(|&(_, &w)| w > 0.0);
                gamma * held.map(|((_, p), w)| w * (w / copies[p]).ln()).sum::<f64>()
            };
            let (partition, trace) =
                weights.fit(context.start(random)?, Rule::Hard, context.limits(), &mut reweigh)?;
            let of_one = weights.of_one_copy();
            let even = of_one.sum_axis(Axis(1)).insert_axis(Axis(1)) / of_one.ncols() as f64;
            let details = weights.details(&(of_one / even).mapv(|ratio| ratio > 1.0 + 1e-9));
            let gamma = self.gamma.or(chosen.map(|gamma| frame.leave_sum(gamma, 2)));
            Ok(Outcome::new(partition, trace, Details { gamma, ..details }))
        })
    }
}
