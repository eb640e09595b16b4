//! Robust and efficient fuzzy c-means with flexible sparsity.
//!
//! "Robust and Efficient Fuzzy C-Means Clustering Constrained on Flexible Sparsity".

use super::medians::fit_medians;
use crate::error::{above, at_least_one};
use crate::models::context::{Context, Method, Outcome, Shared};
use crate::random::Random;
use crate::sweep::metric::Metric;
use crate::sweep::partition::Partition;
use crate::sweep::rule::Rule;
use crate::{Details, Dissimilarity, Result};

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
    m: f64,
    n_nonzero: usize,
    loss: Loss,
}

estimator!(Refcmfs);

impl Refcmfs {
    /// The method with its defaults.
    pub fn new(n_clusters: usize) -> Self {
        Self { shared: Shared::new(n_clusters), m: 1.1, n_nonzero: 3, loss: Loss::L21 }
    }

    /// How rows are compared with centres. The default is [`Dissimilarity::Euclidean`].
    #[must_use]
    pub fn metric(mut self, metric: Dissimilarity) -> Self {
        self.shared.reading.metric = metric;
        self
    }

    setters! {
        /// The fuzzifier, above 1. The default is 1.1.
        m: f64,
        /// The most clusters that a row belongs to. The default is 3.
        n_nonzero: usize,
        /// The default is [`Loss::L21`].
        loss: Loss,
    }

    fn rule(&self) -> Rule {
        let k = self.n_nonzero.min(self.shared.n_clusters);
        Rule::Nearest { m: self.m, k, squared: self.loss == Loss::Squared }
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
        Some(self.rule())
    }

    fn run(&self, context: &Context) -> Result<Outcome> {
        let attempt = |context: &Context, random: &mut Random| {
            let partition = Partition::new(context.start(random)?, Metric::Euclidean, self.rule());
            fit_medians(context, partition, Details::default())
        };
        match self.loss {
            Loss::L21 => context.best_of_robust(attempt),
            Loss::Squared => context.best_of(|random| attempt(context, random)),
        }
    }
}
