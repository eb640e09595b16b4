//! Robust and efficient fuzzy c-means with flexible sparsity.
//!
//! "Robust and Efficient Fuzzy C-Means Clustering Constrained on Flexible Sparsity".

use super::medians::fit_medians;
use crate::error::{above, at_least_one};
use crate::init::odds::{HIGHEST_POWER, log_ratio};
use crate::init::trials_of_m;
use crate::models::context::{Context, Method, Outcome, Shared};
use crate::models::description::Description;
use crate::models::fuzzy::fuzzifier;
use crate::prepare::subset::Subset;
use crate::prepare::weightings::Weighting;
use crate::random::Random;
use crate::sweep::metric::Metric;
use crate::sweep::partition::Partition;
use crate::sweep::rule::Rule;
use crate::{Details, Dissimilarity, Result};
use ndarray::Array2;
use std::cell::Cell;

/// The paper's fuzzifier, which suits all but the widest data.
const USUAL_M: f64 = 1.1;
/// If the median row's largest membership is less than so many times its second, centres drift together.
const LEAST_ODDS: f64 = 5.0;
/// m is then lowered until it is so many times, where they stay in place.
const CLEAR_ODDS: f64 = 20.0;
/// The rows that the median is taken from.
const PROBE_ROWS: usize = 2048;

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

    /// The fuzzifier, above 1. By default it is 1.1, or less where that would leave the memberships flat.
    #[must_use]
    pub fn m(self, m: f64) -> Self {
        Self { m: Some(m), ..self }
    }

    automatic_m!();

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

    /// The usual m, unless a typical row would hardly prefer its nearest of these centres to the next.
    fn m_for(&self, subset: &Subset, centers: &Array2<f64>) -> Result<f64> {
        if self.n_nonzero.min(centers.nrows()) < 2 {
            return Ok(USUAL_M);
        }
        let _stage = subset.begin("choice of m");
        let log_ratio = self.loss.power_of_squares() * log_ratio(subset, centers, PROBE_ROWS)?;
        if log_ratio / (USUAL_M - 1.0) >= LEAST_ODDS.ln() {
            return Ok(USUAL_M);
        }
        // With an even power, a sweep needs no logarithms.
        let power = 2.0 * (CLEAR_ODDS.ln() / log_ratio / 2.0).ceil();
        Ok(1.0 + 1.0 / power.min(HIGHEST_POWER))
    }
}

impl Loss {
    /// The power of a squared distance that it is. Half the power needs half of m - 1 for the same memberships.
    fn power_of_squares(self) -> f64 {
        if self == Self::L21 { 0.5 } else { 1.0 }
    }
}

impl Method for Refcmfs {
    fn description(&self) -> Description {
        Description::new("REFCMFS")
            .with("n_clusters", self.shared.n_clusters)
            .with_automatic("m", self.m)
            .with("n_nonzero", self.n_nonzero)
            .with("loss", if self.loss == Loss::L21 { "l21" } else { "squared" })
            .with("metric", self.shared.reading.metric)
    }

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

    fn run(&self, context: &Context) -> Result<Outcome> {
        // Restarts share the first one's m, or their objectives could not be compared.
        let given = context.shared.or_published(context.shared.given_m(self.m), USUAL_M);
        let chosen = Cell::new(given);
        let fit = |most: f64| {
            let attempt = |context: &Context, random: &mut Random| {
                let centers = context.start(random)?;
                let m = match chosen.get() {
                    Some(m) => m.min(most),
                    None => self.m_for(&context.subset(Weighting::Foreground), &centers)?,
                };
                chosen.set(Some(m));
                let partition = Partition::new(centers, Metric::Euclidean, self.rule(m));
                fit_medians(context, partition, Details { m: Some(m), ..Details::default() })
            };
            match self.loss {
                Loss::L21 => context.best_of_robust(attempt),
                Loss::Squared => context.best_of(|random| attempt(context, random)),
            }
        };
        let harder = |_| {
            let upper = fuzzifier::upper(context)?;
            let lower = trials_of_m::lower(chosen.get().unwrap_or(USUAL_M));
            Ok(lower.min(1.0 + self.loss.power_of_squares() * (upper - 1.0)))
        };
        given.map_or_else(|| context.until_distinct(USUAL_M, harder, fit), fit)
    }
}
