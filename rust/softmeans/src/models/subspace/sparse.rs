//! Sparse k-means, with one set of feature weights or with one for each cluster.
//!
//! D. M. Witten and R. Tibshirani, "A framework for feature selection in clustering", JASA, 2010.
//! A. W. Diallo, N. Niang and M. Ouattara, "Sparse Subspace K-means", 2021. Their objective has
//! T / c where their update has T; this follows the update, which is what gives their results.

use super::bounded::{Bound, Scope, check_bound, fit};
use super::gap::{self, Choice, GapCurve};
use crate::error::{above, at_least_one};
use crate::models::context::{Context, Method, Outcome, Shared};
use crate::models::description::Description;
use crate::plan::stages::Log;
use crate::sweep::source::Source;
use crate::{Error, Monitor, Result};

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
            max_features: Option<usize>,
        }

        estimator!($name);

        impl $name {
            /// The method with its defaults.
            pub fn new(n_clusters: usize) -> Self {
                Self { shared: Shared::new(n_clusters), s: None, max_features: None }
            }

            setters! {
                /// The bound on the weights' sum, above 1 and at most sqrt(d). The default, `None`,
                /// is [`GapCurve::best`] for the default candidates and 10 permutations.
                s: impl Into<Option<f64>>,
                /// In place of `s`, the most features in a set of weights. The default is `None`.
                max_features: impl Into<Option<usize>>,
            }

            /// The gap statistic for each candidate `s`, on a subset if the data are large.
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
                let log = Log::default();
                let prepared = self.shared.prepare(rows, self, monitor, &log).map_err(Error::without_fields)?;
                let context = Context::new(&self.shared, &prepared);
                gap::curve(&context, $scope, candidates, n_permutations)
            }
        }

        impl Method for $name {
            fn description(&self) -> Description {
                Description::new(stringify!($name))
                    .with("n_clusters", self.shared.n_clusters)
                    .with_automatic("s", self.s)
                    .with("max_features", self.max_features)
            }

            fn check(&self) -> Result<()> {
                check(self.s, self.max_features)
            }

            fn run(&self, context: &Context) -> Result<Outcome> {
                run(context, $scope, self.s, self.max_features)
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

fn check(s: Option<f64>, max_features: Option<usize>) -> Result<()> {
    above("s", s, 1.0)?;
    match (s, max_features) {
        (Some(s), Some(_)) => Err(Error::parameter("s", s, "automatic if max_features is given")),
        _ => at_least_one("max_features", max_features.unwrap_or(1)),
    }
}

fn run(context: &Context, scope: Scope, s: Option<f64>, count: Option<usize>) -> Result<Outcome> {
    let (bound, mut first_start, warning) = match (s, count) {
        (_, Some(count)) => (Bound::Count(count), None, None),
        (Some(s), _) => (Bound::Sum(check_bound(context.data, s)?), None, None),
        (None, None) => {
            let Choice { s, start, warning } = gap::automatic(context, scope)?;
            (Bound::Sum(s), Some(start), warning)
        }
    };
    let outcome = context.best_of(|random| {
        let start = first_start.take().map_or_else(|| context.start(random), Ok)?;
        fit(context.data, start, scope, bound, context.limits())
    })?;
    Ok(Outcome { warnings: Vec::from_iter(warning), ..outcome })
}
