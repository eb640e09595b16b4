//! k-means within limits of size, with fuzzy memberships.
//!
//! P. S. Bradley, K. P. Bennett and A. Demiriz, "Constrained k-means clustering", MSR-TR-2000-65, 2000.

use super::descent::{Descent, Problem};
use super::pool::Pool;
use super::sizes::{Loads, Wishes};
use super::start::start;
use super::whole_rows::{outside, within, within_limits};
use crate::driver::iterate::iterate;
use crate::error::above;
use crate::models::context::{Context, Method, Outcome, Shared};
use crate::models::description::Description;
use crate::models::fuzzy::fuzzifier;
use crate::plan::part::Part;
use crate::prepare::subset::Subset;
use crate::prepare::weightings::Weighting;
use crate::random::Random;
use crate::{Details, Error, Result, Warning};
use ndarray::Array1;

/// Minimises the sum of |x - v|^2 from each row to its own centre, with each cluster's size within limits.
///
/// A size is a number of rows, or the sum of their weights. Without limits, sizes are equal. The fitted rows'
/// labels keep the limits; with unequal weights, to within the heaviest row. New rows go one by one
/// to the least squared distance plus [price](Details::prices), whatever sizes that gives.
///
/// ```
/// use ndarray::array;
/// use softmeans::{BalancedCMeans, Estimator};
///
/// let x = array![[0.0], [1.0], [2.0], [3.0], [4.0], [20.0]];
/// let equal = BalancedCMeans::new(2).fit(x.view())?;
/// assert_eq!(equal.labels[3], equal.labels[5]);
///
/// let loose = BalancedCMeans::new(2).size_max(&[4.0]).fit(x.view())?;
/// assert_ne!(loose.labels[3], loose.labels[5]);
/// assert_eq!(loose.labels[4], loose.labels[5]);
/// # Ok::<(), softmeans::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct BalancedCMeans {
    shared: Shared,
    wishes: Wishes,
    m: Option<f64>,
}

estimator!(BalancedCMeans);

impl BalancedCMeans {
    /// The method with its defaults.
    pub fn new(n_clusters: usize) -> Self {
        Self { shared: Shared::new(n_clusters), wishes: Wishes::default(), m: None }
    }

    /// The least size: one number for all clusters, or one for each.
    #[must_use]
    pub fn size_min(mut self, limits: &[f64]) -> Self {
        self.wishes.size_min = Some(limits.to_vec());
        self
    }

    /// The largest size: one number for all clusters, or one for each.
    #[must_use]
    pub fn size_max(mut self, limits: &[f64]) -> Self {
        self.wishes.size_max = Some(limits.to_vec());
        self
    }

    automatic_m!();

    setters! {
        /// The fuzzifier, above 1. It shapes the memberships, and moves no centre or label. The default,
        /// `None`, takes that of [`FuzzyCMeans`](crate::FuzzyCMeans).
        m: impl Into<Option<f64>>,
    }

    fn attempt(
        &self,
        context: &Context,
        problem: Problem,
        m: &mut Option<f64>,
        random: &mut Random,
    ) -> Result<Outcome> {
        let ordinary = context.start(random)?;
        let known = m.map_or_else(|| fuzzifier::for_start(context, &ordinary), Ok)?;
        let m = *m.insert(known);
        let sites = start(context, problem, ordinary, random)?;
        let accelerates = context.plan.runs(Part::UnaskedAcceleration);
        let mut descent = Descent::new(problem, sites, accelerates);
        let trace = iterate(problem.rows.whole, &mut descent, context.limits())?;
        let Descent { mut sites, allocation, .. } = descent;
        let mut allocation =
            problem.concluded(allocation.expect("the driver has evaluated it"), &mut sites)?;
        let mut warnings = Vec::new();
        // Equal sizes are not to be had from any weights, and nobody has asked for more than is.
        let allowed = if self.wishes.are_given() { 0.0 } else { problem.loads.heaviest };
        if self.wishes.are_given() {
            allocation = within_limits(problem, &mut sites, allocation)?;
        } else if let Some(bounds) = problem.unpooled().loads.beside_capped(problem.bounds.len()) {
            allocation = within(&bounds, problem, &sites, allocation)?;
        }
        let unit = problem.loads.unit;
        let clusters = outside(problem, &allocation, allowed);
        if !clusters.is_empty() {
            warnings
                .push(Warning::OutsideLimits { clusters, heaviest: problem.loads.heaviest * unit });
        }
        let mut sizes = Array1::zeros(problem.bounds.len());
        let weights = problem.unpooled().rows.weights_without_empty_rows();
        allocation.labels.iter().zip(weights).for_each(|(&j, weight)| sizes[j] += weight);
        let scale = context.data.frame().scale;
        let details = Details {
            m: Some(m),
            prices: Some(sites.prices.iter().map(|price| price / scale / scale).collect()),
            sizes: Some(sizes),
            ..Details::default()
        };
        let outcome = Outcome::new(sites.partition(m), trace, details);
        Ok(Outcome { warnings, labels: Some(allocation.labels), ..outcome })
    }
}

impl Method for BalancedCMeans {
    fn description(&self) -> Description {
        Description::new("BalancedCMeans")
            .with("n_clusters", self.shared.n_clusters)
            .with_automatic("m", self.m)
            .with("size_min", self.wishes.size_min.as_deref())
            .with("size_max", self.wishes.size_max.as_deref())
    }

    fn check(&self) -> Result<()> {
        above("m", self.m, 1.0)?;
        self.wishes.check(self.shared.n_clusters)
    }

    fn streaming_alternative(&self) -> Option<&'static str> {
        Some("FuzzyCMeans")
    }

    fn run(&self, context: &Context) -> Result<Outcome> {
        let data = context.prepared.data();
        let rows = Subset::new(data.source.in_memory().ok_or_else(Error::mismatch)?, data);
        let c = self.shared.n_clusters;
        let loads = Loads::of(&rows);
        let loads = if self.wishes.are_given() { loads } else { loads.capped(c) };
        let bounds = self.wishes.bounds(c, &loads)?;
        let has_twins = context.subset(Weighting::Drawn).has_twins();
        let pool = has_twins.then(|| Pool::of(rows, &loads));
        let problem = Problem {
            rows: pool.as_ref().map_or(rows, |pool| rows.reweighted(&pool.weights)),
            loads: pool.as_ref().map_or(&loads, |pool| &pool.loads),
            bounds: &bounds,
            pool: pool.as_ref(),
        };
        // Restarts share the first one's m.
        let mut m = context.shared.given_m(self.m);
        context.best_of(|random| self.attempt(context, problem, &mut m, random))
    }
}
