//! Fuzzy c-means.
//!
//! J. C. Bezdek, *Pattern Recognition with Fuzzy Objective Function Algorithms*, Plenum, 1981.

use super::fuzzifier;
use crate::driver::alternation::Alternation;
use crate::driver::iterate::Limits;
use crate::error::above;
use crate::models::context::{Context, Method, Outcome, Shared};
use crate::models::description::Description;
use crate::plan::part::Part;
use crate::prepare::dataset::Dataset;
use crate::prepare::subset::Subset;
use crate::prepare::weightings::Weighting;
use crate::rows::sums::Means;
use crate::sweep::metric::Metric;
use crate::sweep::partition::Partition;
use crate::sweep::rule::Rule;
use crate::{Details, Dissimilarity, Result};
use ndarray::Array2;

/// Fuzzy c-means: minimises the sum of u^m |x - v|^2, with each row's memberships u summing to 1.
///
/// ```
/// use ndarray::array;
/// use softmeans::{Estimator, FuzzyCMeans};
///
/// let x = array![[0.0], [0.2], [10.0], [10.2]];
/// let fit = FuzzyCMeans::new(2).m(2.0).fit(x.view())?;
/// assert_ne!(fit.labels[0], fit.labels[3]);
///
/// // A point halfway between the centres belongs to both alike.
/// let u = fit.predict_memberships(array![[5.1_f64]].view())?;
/// assert!((u[[0, 0]] - 0.5).abs() < 1e-6);
/// # Ok::<(), softmeans::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct FuzzyCMeans {
    shared: Shared,
    m: Option<f64>,
    accelerate: bool,
}

estimator!(FuzzyCMeans);

impl FuzzyCMeans {
    /// The method with its defaults.
    pub fn new(n_clusters: usize) -> Self {
        Self { shared: Shared::new(n_clusters), m: None, accelerate: true }
    }

    /// How rows are compared with centres. The default is [`Dissimilarity::Euclidean`].
    #[must_use]
    pub fn metric(mut self, metric: Dissimilarity) -> Self {
        self.shared.reading.metric = metric;
        self
    }

    automatic_m!();

    setters! {
        /// The fuzzifier, above 1. The default, `None`, takes 2, or less where that would merge
        /// centres or draw them far from those of k-means, as with many features or clusters.
        m: impl Into<Option<f64>>,
        /// Whether to extrapolate the centres by a quasi-Newton method. The default is to.
        accelerate: bool,
    }
}

impl Method for FuzzyCMeans {
    fn description(&self) -> Description {
        Description::new("FuzzyCMeans")
            .with("n_clusters", self.shared.n_clusters)
            .with_automatic("m", self.m)
            .with("accelerate", self.accelerate)
            .with("metric", self.shared.reading.metric)
    }

    fn check(&self) -> Result<()> {
        above("m", self.m, 1.0)
    }

    fn rule_without_data(&self) -> Option<Rule> {
        Some(Rule::Fuzzy { m: self.m.unwrap_or(2.0) })
    }

    fn run(&self, context: &Context) -> Result<Outcome> {
        fuzzifier::fit(context, self.m, |m, centers| {
            let mut run = alternation(context.data, centers, m).accelerate(self.accelerate);
            let trace = run.run_means(context.limits_before_assigning())?;
            Ok(Outcome::new(run.partition, trace, Details { m: Some(m), ..Details::default() }))
        })
    }
}

fn alternation(data: Dataset, centers: Array2<f64>, m: f64) -> Alternation<Means> {
    let partition = Partition::new(centers, Metric::Euclidean, Rule::Fuzzy { m });
    Alternation::<Means>::new(data, partition)
}

/// The rows for a fit that other methods start from: the `subset`, unless the plan allows none.
pub(crate) fn rows_to_lead_up<'s>(context: &Context<'s>, subset: &'s Subset) -> Dataset<'s> {
    if context.plan.runs(Part::Subset) || context.prepared.is_whole() {
        subset.data()
    } else {
        context.data
    }
}

/// A fit from which other methods start. It is as exact as they are asked to be.
pub(crate) fn leading_up(context: &Context, centers: Array2<f64>, m: f64) -> Result<Partition> {
    let subset = context.subset(Weighting::Trusted);
    let rows = rows_to_lead_up(context, &subset);
    let _stage = rows.begin("fuzzy c-means");
    let mut limits = Limits::quiet(300, context.shared.tol.max(1e-13));
    if context.plan.takes_short_cuts {
        limits = limits.leading_up(&subset, centers.nrows());
    }
    let mut run = alternation(rows, centers, m).accelerate(true);
    run.run_means(limits)?;
    Ok(run.partition)
}

/// The start of a method that refines fuzzy c-means. Centres that the user gave are left as given.
pub(crate) fn warm_start(context: &Context, centers: Array2<f64>, m: f64) -> Result<Array2<f64>> {
    if context.shared.has_centers() {
        return Ok(centers);
    }
    Ok(leading_up(context, centers, m)?.centers)
}
