//! Fuzzy clustering into Gaussians, each with its own shape, volume and share of the rows.
//!
//! I. Gath and A. B. Geva, "Unsupervised optimal fuzzy clustering", IEEE Trans. PAMI 11(7), 1989.

use super::bells::{Bells, Prior, Shaped};
use super::fcm;
use super::spreads::CovarianceType;
use crate::driver::alternation::Alternation;
use crate::driver::iterate::Limits;
use crate::error::above;
use crate::init::pieces;
use crate::models::context::{Context, Method, Outcome, Shared};
use crate::models::description::Description;
use crate::plan::part::Part;
use crate::prepare::dataset::Dataset;
use crate::prepare::seeding;
use crate::prepare::subset::Subset;
use crate::prepare::weightings::Weighting;
use crate::random::Random;
use crate::review::capture::may_be_captured;
use crate::review::contrasts::Contrasts;
use crate::review::ties::Ties;
use crate::rows::sums::{Covariances, Means, Variances, inverse};
use crate::sweep::metric::Metric;
use crate::sweep::partition::Partition;
use crate::sweep::rule::Rule;
use crate::sweep::statistics::Pooled;
use crate::{Details, Result};
use ndarray::{Array2, Axis};

/// The starts by k-means++ that the automatic one is compared with. Every other one ignores the columns'
/// units. One more start follows them, for clusters of unequal spread.
const RIVALS: usize = 4;
/// For the fits that lead up to a start.
const TRIAL: Limits = Limits::quiet(100, 1e-3);

/// What is found once for all the fits.
struct Scales {
    prior: Prior,
    /// The weights that give every column the same variance, 1 x d.
    standard: Array2<f64>,
}

/// Gath-Geva: memberships go as (a N(x; v, F))^(1 / (m - 1)), for each cluster's prior a, centre v
/// and covariance F, which are all weighted by u^m. Unlike those of
/// [`GustafsonKessel`](crate::GustafsonKessel), clusters may differ in volume and in size.
///
/// The objective is, for m = 2, minus the log-likelihood of that mixture. The method does not minimise
/// it exactly, so it may rise a little. The fit ends when it changes by at most the tolerance for each
/// row: where clusters overlap, they can go on drifting long after the fit has ceased to improve.
///
/// ```
/// use ndarray::Array2;
/// use softmeans::{Estimator, GathGeva};
///
/// // 80 rows from 0 to 8, and 20 close to 12. By distance, the last of the 80 would join the 20.
/// let value = |i: usize| if i < 80 { i as f64 / 10.0 } else { 11.0 + i as f64 / 100.0 };
/// let fit = GathGeva::new(2).fit(Array2::from_shape_fn((100, 1), |(i, _)| value(i)).view())?;
/// assert!(fit.labels[0] == fit.labels[79] && fit.labels[79] != fit.labels[80]);
/// # Ok::<(), softmeans::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct GathGeva {
    shared: Shared,
    m: f64,
    covariance_type: CovarianceType,
    prior_rows: f64,
}

estimator!(GathGeva);

impl GathGeva {
    /// The method with its defaults.
    pub fn new(n_clusters: usize) -> Self {
        let shared = Shared::new(n_clusters);
        Self { shared, m: 2.0, covariance_type: CovarianceType::Full, prior_rows: 1.0 }
    }

    setters! {
        /// The fuzzifier, above 1. The default is 2.
        m: f64,
        /// The default is [`CovarianceType::Full`].
        covariance_type: CovarianceType,
        /// Each covariance is estimated as if its cluster had this many more rows, with the variances
        /// of all clusters pooled and no correlation, so that none collapses. A much tighter cluster gets
        /// tighter rows. A tied one gets so many for each feature. Above 0; the default is 1.
        prior_rows: f64,
    }

    /// Iterates on `data` from the clusters of `start`, with the given m and power of the pulls.
    fn fit_from<S: Bells>(
        &self,
        (data, prior): (Dataset, &Prior),
        start: Partition,
        (m, power): (f64, f64),
        limits: Limits,
    ) -> Result<Outcome> {
        let mut previous = f64::INFINITY;
        let mut total = None;
        let mut last = None;
        let mut run = Alternation::<S>::new(data, start);
        let trace = run.run(limits, &mut |partition, swept| {
            let mass = &swept.sums.means().mass;
            // The start's pulls sum to each row's weight, and its objective is of another kind.
            let objective = if total.is_some() { swept.objective } else { f64::NEG_INFINITY };
            let change = (objective - previous).abs() / *total.get_or_insert(mass.sum());
            let priors = (mass * inverse(mass.sum())).mapv_into(|share| share.max(1e-30));
            let priors = &priors / priors.sum();
            data.recenter(partition, swept.sums.means());
            let Shaped { metric, log_volumes, details } =
                swept.sums.shaped(data, prior, &priors, &partition.centers)?;
            partition.rule =
                Rule::Gaussian { m, power, offsets: (log_volumes - priors.ln()).to_vec() };
            partition.metric = metric;
            previous = objective;
            last = Some((details, priors));
            Ok(change.into())
        })?;
        let (details, priors) = last.expect("there is at least one iteration");
        let details = Details { m: Some(m), priors: Some(priors), ..details(data.geometry) };
        Ok(Outcome::new(run.partition, trace, details))
    }

    /// The likeliest of a few Gaussian mixtures on the subset. With their pulls of u in place of u^m,
    /// clusters get much further from where they begin.
    fn start<S: Bells>(
        &self,
        context: &Context,
        scales: &Scales,
        random: &mut Random,
    ) -> Result<Partition> {
        let subset = &context.subset(Weighting::Trusted);
        let centers = context.start(random)?;
        if context.shared.has_centers() || !context.plan.runs(Part::Mixture) {
            return Ok(Partition::nearest(fcm::warm_start(context, centers, self.m)?));
        }
        let first = Partition::nearest(centers);
        let mixture =
            |start| self.fit_from::<S>((subset.data(), &scales.prior), start, (2.0, 1.0), TRIAL);
        let unit_weight = scales.prior.unit_weight;
        let (c, d) = (first.len(), context.data.geometry.varying.len() as f64);
        let stage = subset.begin("mixture");
        let mut best = mixture(first)?;
        drop(stage);
        // Fitting noise gains about a half for each parameter, and a rival must gain well beyond that.
        let each = if self.covariance_type == CovarianceType::Full {
            d * (d + 3.0) / 2.0
        } else {
            2.0 * d
        };
        let mut margin =
            unit_weight * c as f64 * each / 2.0 + 10.0 * TRIAL.tol * subset.weights().sum::<f64>();
        // One shape cannot be led astray by one cluster.
        let is_automatic = context.plan.runs(Part::RivalStarts)
            && c > 1
            && self.covariance_type != CovarianceType::Tied;
        for k in
            0..if is_automatic { RIVALS + usize::from(context.plan.runs(Part::Pieces)) } else { 0 }
        {
            let _stage = subset.begin("rival starts");
            let rival = mixture(match k {
                RIVALS => pieces::rejoined(subset, &best.partition.centers, unit_weight, random)?,
                0 | 2 => {
                    standardized(subset, seeding::plus_plus(subset, c, random)?, &scales.standard)?
                }
                _ => Partition::nearest(seeding::plus_plus(subset, c, random)?),
            })?;
            if rival.trace.objective() < best.trace.objective() - margin
                && !may_be_captured(subset, &rival.partition)?
            {
                (best, margin) = (rival, unit_weight);
            }
        }
        Ok(best.partition)
    }

    fn fit<S: Bells>(&self, context: &Context) -> Result<Outcome> {
        let subset = context.subset(Weighting::Trusted);
        let (unit_weight, data) = (subset.unit_weight(), subset.data());
        let scatter = data.geometry.compact(&data.overall::<Variances>()?.scatter());
        let standard = data.geometry.expand(&scatter.mapv(inverse));
        let (commonest, c) = (Ties::of(&subset).commonest, self.shared.n_clusters as f64);
        let may_be_flat = data.geometry.varying.iter().map(|&p| commonest[p] > 0.5 / c).collect();
        let scales =
            Scales { prior: Prior { rows: self.prior_rows, unit_weight, may_be_flat }, standard };
        context.best_of(|random| {
            let start = self.start::<S>(context, &scales, random)?;
            let (rows, limits) = ((context.data, &scales.prior), context.limits());
            self.fit_from::<S>(rows, start, (self.m, self.m), limits)
        })
    }
}

/// k-means from the `seeds`, under the `standard` weights that give every column the same variance.
fn standardized(subset: &Subset, seeds: Array2<f64>, standard: &Array2<f64>) -> Result<Partition> {
    let (data, weights) = (subset.data(), standard.select(Axis(0), &vec![0; seeds.nrows()]));
    let mut run = Alternation::<Means>::new(
        data,
        Partition::new(seeds, Metric::Weighted(weights), Rule::Hard),
    );
    run.run_means(Limits::ROUGH)?;
    Ok(run.partition)
}

impl Method for GathGeva {
    fn description(&self) -> Description {
        Description::new("GathGeva")
            .with("n_clusters", self.shared.n_clusters)
            .with("m", self.m)
            .with("prior_rows", self.prior_rows)
            .with("covariance_type", self.covariance_type.word())
    }

    fn check(&self) -> Result<()> {
        above("m", self.m, 1.0)?;
        above("prior_rows", self.prior_rows, 0.0)
    }

    fn reserve(&self, _: usize, d: usize) -> Result<()> {
        self.covariance_type.reserve(self.shared.n_clusters, d)
    }

    fn ignores_units(&self) -> bool {
        true
    }

    fn whole_rows_alternative(&self) -> Option<&'static str> {
        self.covariance_type.whole_rows_alternative()
    }

    fn takes_categories(&self) -> bool {
        false
    }

    fn run(&self, context: &Context) -> Result<Outcome> {
        let mut outcome = match self.covariance_type {
            CovarianceType::Full => self.fit::<Covariances>(context),
            CovarianceType::Tied => self.fit::<Pooled>(context),
            CovarianceType::Diagonal => self.fit::<Variances>(context),
        }?;
        if self.covariance_type == CovarianceType::Diagonal {
            let subset = context.subset(Weighting::Trusted);
            let lists = Contrasts::of(&subset, &outcome.partition)?.own_lists();
            outcome.details.relevant_features = Some(context.data.geometry.expand(&lists));
        }
        let remedy = if self.m > 2.0 { "lower m to 2 or less" } else { "lower n_clusters" };
        Ok(Outcome { remedy: Some(remedy.into()), ..outcome })
    }
}
