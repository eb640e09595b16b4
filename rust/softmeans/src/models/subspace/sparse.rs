//! Sparse k-means, with one set of feature weights or with one for each cluster.
//!
//! D. M. Witten and R. Tibshirani, "A framework for feature selection in clustering", JASA, 2010.
//! A. W. Diallo, N. Niang and M. Ouattara, "Sparse Subspace K-means", 2021. Their objective has
//! T / c where their update has T; this follows the update, which is what gives their results.

use super::gap::{self, GapCurve};
use super::weights::{Scatter, Weights, largest};
use crate::engine::data::Data;
use crate::engine::driver::Limits;
use crate::engine::rule::Rule;
use crate::engine::source::Source;
use crate::error::above;
use crate::models::context::{Context, Method, Outcome, Shared};
use crate::{Details, Error, Monitor, Result};
use ndarray::{Array1, Array2, Axis};

/// Who has a set of weights.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Scope {
    AllClusters,
    EachCluster,
}

macro_rules! sparse_method {
    ($(#[$doc:meta])* $name:ident, $scope:expr) => {
        $(#[$doc])*
        ///
        /// T is a feature's total sum of squares, and W that within a cluster. The weights have
        /// |w|_2 <= 1 and |w|_1 <= s, and those that are not 0 mark the relevant features. The
        /// reported objective is the negative, so that lower is better.
        #[derive(Clone, Debug)]
        pub struct $name {
            shared: Shared,
            s: Option<f64>,
        }

        estimator!($name);

        impl $name {
            /// The method with its defaults.
            pub fn new(n_clusters: usize) -> Self {
                Self { shared: Shared::new(n_clusters), s: None }
            }

            setters! {
                /// The bound on the weights' sum, above 1 and at most sqrt(d). The default, `None`,
                /// is [`GapCurve::first_peak`] for the default candidates and 10 permutations.
                s: impl Into<Option<f64>>,
            }

            /// The gap statistic for each candidate `s`, on a sample if the data are large.
            ///
            /// The default candidates are ten, log-spaced from 1.2 to 0.9 sqrt(d).
            ///
            /// # Errors
            /// As a fit, and if a candidate is out of bounds.
            pub fn gap_curve(
                &self,
                rows: &dyn Source,
                candidates: Option<&[f64]>,
                n_permutations: usize,
                monitor: &dyn Monitor,
            ) -> Result<GapCurve> {
                self.shared.with_context(rows, monitor, |context| {
                    gap::curve(context, $scope, candidates, n_permutations)
                })
            }
        }

        impl Method for $name {
            fn check(&self) -> Result<()> {
                above("s", self.s, 1.0)
            }

            fn run(&self, context: &Context) -> Result<Outcome> {
                run(context, $scope, self.s)
            }
        }
    };
}

sparse_method! {
    /// Sparse k-means: maximises the sum over features of w (T - sum of W), with one set of weights.
    SparseKMeans, Scope::AllClusters
}

sparse_method! {
    /// SSKM: maximises the sum over clusters and features of w (T - W), with weights for each cluster.
    SparseSubspaceKMeans, Scope::EachCluster
}

fn run(context: &Context, scope: Scope, s: Option<f64>) -> Result<Outcome> {
    let s = match s {
        Some(s) => check_bound(context.data, s)?,
        None => gap::curve(context, scope, None, 10)?.first_peak(),
    };
    context.best_of(|random| fit(context.data, context.start(random)?, scope, s, context.limits()))
}

pub(super) fn check_bound(data: Data, s: f64) -> Result<f64> {
    let most = (data.source.dim().1 as f64).sqrt();
    let expected = || format!("above 1 and at most sqrt(n_features) = {most:.4}");
    if s > 1.0 && s <= most * (1.0 + 1e-12) {
        Ok(s)
    } else {
        Err(Error::parameter("s", s, expected()))
    }
}

pub(super) fn fit(
    data: Data,
    centers: Array2<f64>,
    scope: Scope,
    s: f64,
    limits: Limits,
) -> Result<Outcome> {
    let mut weights = Weights::new(data, centers.nrows(), 1.0, 0.0);
    let mut reweigh = |w: &mut Array2<f64>, Scatter { within, total }: &Scatter| {
        if scope == Scope::AllClusters {
            w.assign(&bounded(total - within.sum_axis(Axis(0)), s));
            return -w.row(0).dot(total);
        }
        for (mut w, within) in w.rows_mut().into_iter().zip(within.rows()) {
            w.assign(&bounded(total - &within, s));
        }
        -w.dot(total).sum()
    };
    let (partition, trace) = weights.fit(centers, Rule::Hard, limits, &mut reweigh)?;
    let details = weights.details(&weights.values.mapv(|w| w > 0.0));
    Ok(Outcome::new(partition, trace, Details { s: Some(s), ..details }))
}

/// The w that maximises w . scores with |w|_2 <= 1, |w|_1 <= s and no negative entry: the scores,
/// soft-thresholded and scaled to unit length.
fn bounded(scores: Array1<f64>, s: f64) -> Array1<f64> {
    let top = largest(scores.view());
    // Each score's shortfall from the top, in units of the top. Rounding does not break a tie.
    let gaps = scores.mapv(|a| {
        if top > 0.0 && a < top * (1.0 - 1e-10) { (1.0 - a / top).min(1.0) } else { 0.0 }
    });
    let mut sorted = gaps.to_vec();
    sorted.sort_unstable_by(f64::total_cmp);
    let tied = sorted.partition_point(|&gap| gap == 0.0) as f64;
    if tied >= s * s {
        // No threshold separates tied scores, so they share the bound, and the length is under 1.
        return gaps.mapv(|gap| if gap == 0.0 { s / tied } else { 0.0 });
    }
    // Let scores in, best first, until the level at which |w|_1 = s lies before the next one.
    let (mut mean, mut squares, mut level) = (0.0, 0.0, 1.0_f64);
    for (index, &gap) in sorted.iter().enumerate() {
        let (k, step) = (index as f64 + 1.0, gap - mean);
        mean += step / k;
        squares += step * (gap - mean);
        let exact = mean + s * (squares / (k * (k - s * s))).sqrt();
        if k > s * s && exact <= sorted.get(index + 1).copied().unwrap_or(1.0) {
            level = exact;
            break;
        }
    }
    let w = gaps.mapv(|gap| (level - gap).max(0.0));
    &w / w.dot(&w).sqrt()
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    proptest! {
        #[test]
        fn weights_keep_their_bounds_and_use_one_up(
            scores in prop::collection::vec(-1_i8..5, 1..12), s in 1.01..3.5
        ) {
            let w = bounded(scores.iter().map(|&a| f64::from(a)).collect(), s);
            let (sum, length) = (w.sum(), w.dot(&w).sqrt());
            prop_assert!(w.iter().all(|&w| w >= 0.0) && sum < s + 1e-12 && length < 1.0 + 1e-12);
            prop_assert!(sum > s - 1e-12 || length > 1.0 - 1e-12);
            for (p, q) in ndarray::indices((w.len(), w.len())) {
                prop_assert!(scores[p] < scores[q] || w[p] >= w[q]);
            }
        }
    }
}
