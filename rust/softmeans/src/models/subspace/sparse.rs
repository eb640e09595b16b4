//! Sparse k-means, with one set of feature weights or with one for each cluster.
//!
//! D. M. Witten and R. Tibshirani, "A framework for feature selection in clustering", JASA, 2010.
//! A. W. Diallo, N. Niang and M. Ouattara, "Sparse Subspace K-means", 2021. Their objective has
//! T / c where their update has T; the published plan follows the update, and the others take each cluster's share.

use super::bounded::{Bound, Scope, check_bound};
use super::gap::{self, COPIES, GapCurve};
use super::search::{Choice, Search};
use crate::error::{above, at_least_one};
use crate::models::context::{Context, Method, Outcome, Shared};
use crate::models::description::Description;
use crate::plan::part::Part;
use crate::plan::stages::Log;
use crate::prepare::weightings::Weighting;
use crate::review::contrasts::Contrasts;
use crate::sweep::source::Source;
use crate::{Error, Monitor, Result, Warning};

macro_rules! sparse_method {
    ($(#[$doc:meta])* $name:ident, $scope:expr) => {
        $(#[$doc])*
        ///
        /// T is a feature's total sum of squares, and W that within a cluster. The weights have
        /// |w|_2 <= 1 and |w|_1 <= s. Under a given bound, those that are not 0 mark the relevant features;
        /// otherwise the relevant features are those that set the clusters apart. The reported objective is the negative, so that lower is better.
        #[derive(Clone, Debug)]
        pub struct $name {
            shared: Shared,
            s: Option<f64>,
            max_features: Option<usize>,
            max_blocks: Option<usize>,
        }

        estimator!($name);

        impl $name {
            /// The method with its defaults.
            pub fn new(n_clusters: usize) -> Self {
                Self { shared: Shared::new(n_clusters), s: None, max_features: None, max_blocks: None }
            }

            setters! {
                /// The bound on the weights' sum, above 1 and at most sqrt(d). The default, `None`,
                /// is the sum of the weights of as many features as set the clusters apart.
                s: impl Into<Option<f64>>,
                /// In place of `s`, the most features in a set of weights. The default is `None`.
                max_features: impl Into<Option<usize>>,
                /// The most [blocks](crate::Estimator::feature_blocks) in a set of weights. The default is `None`.
                max_blocks: impl Into<Option<usize>>,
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
                let mut random = context.first_random();
                let search = Search::new(&context, $scope, self.max_blocks, &mut random)?;
                let best = search.automatic(&mut random)?.s;
                gap::curve(&context, &search, best, candidates, n_permutations)
            }
        }

        impl Method for $name {
            fn description(&self) -> Description {
                Description::new(stringify!($name))
                    .with("n_clusters", self.shared.n_clusters)
                    .with_automatic("s", self.s)
                    .with("max_features", self.max_features)
                    .with("max_blocks", self.max_blocks)
            }

            fn check(&self) -> Result<()> {
                check(self.s, self.max_features)?;
                check_blocks(&self.shared, self.max_blocks)
            }

            fn run(&self, context: &Context) -> Result<Outcome> {
                let s = self.s.map(|s| check_bound(context.data, s)).transpose()?;
                let given = self.max_features.map(Bound::Count).or(s.map(Bound::Sum));
                run(context, $scope, given, self.max_blocks)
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

fn check_blocks(shared: &Shared, max_blocks: Option<usize>) -> Result<()> {
    match max_blocks {
        Some(most) if shared.scaling.blocks.is_none() => {
            Err(Error::parameter("max_blocks", most, "left out without feature_blocks"))
        }
        _ => at_least_one("max_blocks", max_blocks.unwrap_or(1)),
    }
}

fn run(
    context: &Context,
    scope: Scope,
    given: Option<Bound>,
    max_blocks: Option<usize>,
) -> Result<Outcome> {
    let is_published = context.shared.plan.is_published();
    // Restarts share the first one's bound.
    let mut bound = given;
    let mut warnings = Vec::new();
    let outcome = context.best_of(|random| {
        let search = Search::new(context, scope, max_blocks, random)?;
        let (own, start) = match bound {
            Some(bound) => (bound, search.start_for(bound, random)?),
            None => {
                let Choice { s, start, is_apart } = match is_published {
                    true => by_gap(context, &search)?,
                    false => search.automatic(random)?,
                };
                if context.plan.runs(Part::Review)
                    && !is_apart
                    && !gap::has_evidence(context, &search, start.clone(), s)?
                {
                    warnings.push(Warning::NoSparseClusters);
                }
                (Bound::Sum(s), start)
            }
        };
        bound = Some(own);
        let mut outcome = search.problem.fit(context.data, start, own, context.limits())?;
        if given.is_none() && !is_published {
            let contrasts = Contrasts::of(&context.subset(Weighting::Trusted), &outcome.partition)?;
            outcome.details.relevant_features =
                Some(context.data.geometry.expand(&search.lists(&contrasts, scope)));
        }
        Ok(outcome)
    })?;
    Ok(Outcome { warnings, ..outcome })
}

/// The papers' choice.
fn by_gap(context: &Context, search: &Search) -> Result<Choice> {
    let s = gap::curve(context, search, f64::NAN, None, COPIES)?.highest();
    Ok(Choice { s, start: search.plain.clone(), is_apart: false })
}
