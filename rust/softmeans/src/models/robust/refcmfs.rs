//! Robust and efficient fuzzy c-means with flexible sparsity.
//!
//! "Robust and Efficient Fuzzy C-Means Clustering Constrained on Flexible Sparsity".

use super::medians::fit_medians;
use crate::error::{above, at_least_one};
use crate::init::ladder;
use crate::models::context::{Context, Method, Outcome, Shared};
use crate::models::fuzzy::fuzzifier;
use crate::prepare::weightings::Weighting;
use crate::random::Random;
use crate::sweep::metric::Metric;
use crate::sweep::partition::Partition;
use crate::sweep::rule::Rule;
use crate::{Details, Dissimilarity, Result};

/// The paper's fuzzifier, which suits all but the widest data.
const USUAL_M: f64 = 1.1;

/// What [`Refcmfs`] charges for a distance.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Loss {
    /// The distance itself, which resists outliers.
    #[default]
    L21,
    /// Its square: the paper's simREFCMFS.
    Squared,
}

/// REFCMFS: minimises the sum of u^m |x - v|, with at most `n_nonzero` memberships in each row.
///
/// ```
/// use ndarray::array;
/// use softmeans::{Estimator, Refcmfs};
///
/// let x = array![[1.0_f64], [2.0], [3.0], [4.0], [1000.0]];
/// let fit = Refcmfs::new(1).tol(1e-9).fit(x.view())?;
/// assert!((fit.centers[[0, 0]] - 3.0).abs() < 1e-6); // The median; the mean is 202.
/// # Ok::<(), softmeans::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Refcmfs {
    shared: Shared,
    m: Option<f64>,
    n_nonzero: usize,
    loss: Loss,
}

estimator!(Refcmfs);

impl Refcmfs {
    /// The method with its defaults.
    pub fn new(n_clusters: usize) -> Self {
        Self { shared: Shared::new(n_clusters), m: None, n_nonzero: 3, loss: Loss::L21 }
    }

    /// How rows are compared with centres. The default is [`Dissimilarity::Euclidean`].
    #[must_use]
    pub fn metric(mut self, metric: Dissimilarity) -> Self {
        self.shared.reading.metric = metric;
        self
    }

    /// The fuzzifier, above 1. By default it is 1.1, or less where that would merge the centres.
    #[must_use]
    pub fn m(self, m: f64) -> Self {
        Self { m: Some(m), ..self }
    }

    setters! {
        /// The most clusters that a row belongs to. The default is 3.
        n_nonzero: usize,
        /// The default is [`Loss::L21`].
        loss: Loss,
    }

    fn rule(&self, m: f64) -> Rule {
        let k = self.n_nonzero.min(self.shared.n_clusters);
        Rule::Nearest { m, k, squared: self.loss == Loss::Squared }
    }
}

impl Method for Refcmfs {
    fn check(&self) -> Result<()> {
        above("m", self.m, 1.0)?;
        at_least_one("n_nonzero", self.n_nonzero)
    }

    fn is_robust(&self) -> bool {
        self.loss == Loss::L21
    }

    fn rule_without_data(&self) -> Option<Rule> {
        Some(self.rule(self.m.unwrap_or(USUAL_M)))
    }

    fn with_automatic_m(&self, m: f64) -> Option<Box<dyn Method>> {
        Some(Box::new(Self { m: self.m.or(Some(m)), ..self.clone() }))
    }

    fn run(&self, context: &Context) -> Result<Outcome> {
        let fit = |m: f64| {
            let attempt = |context: &Context, random: &mut Random| {
                let partition =
                    Partition::new(context.start(random)?, Metric::Euclidean, self.rule(m));
                fit_medians(context, partition, Details { m: Some(m), ..Details::default() })
            };
            match self.loss {
                Loss::L21 => context.best_of_robust(attempt),
                Loss::Squared => context.best_of(|random| attempt(context, random)),
            }
        };
        // Distances that are not squared need half of m - 1 for the same memberships.
        let share = if self.loss == Loss::L21 { 0.5 } else { 1.0 };
        let harder = |m: f64| {
            Ok(ladder::lower(m).min(
                1.0 + share * (fuzzifier::upper(&context.subset(Weighting::Foreground))? - 1.0),
            ))
        };
        self.m.map_or_else(|| context.until_distinct(USUAL_M, harder, fit), fit)
    }
}
