//! Fuzzy clustering with a Mahalanobis distance for each cluster.
//!
//! D. Gustafson and W. Kessel, "Fuzzy clustering with a fuzzy covariance matrix", IEEE CDC 1978.

use super::shape::{self, Shape};
use super::spreads::{CovarianceType, Ellipsoids};
use super::{fcm, fuzzifier};
use crate::driver::alternation::{Alternation, Step};
use crate::error::{above, require};
use crate::init::trials_of_m;
use crate::models::context::{Context, Method, Outcome, Shared};
use crate::models::description::Description;
use crate::random::Random;
use crate::rows::sums::{Covariances, Variances};
use crate::sweep::partition::Partition;
use crate::sweep::rule::Rule;
use crate::{Details, Result};
use ndarray::{Array1, Array2, Axis};

/// Gustafson-Kessel: minimises the sum of u^m (x - v)^T S (x - v), where each cluster's S has
/// determinant 1. It finds ellipsoids of about equal volume.
///
/// The tolerance covers the covariances too. It is 1e-5 by default, and `max_iter` is 1,000.
///
/// ```
/// use ndarray::Array2;
/// use softmeans::{Estimator, GustafsonKessel};
///
/// // Rows near the line y = 2x.
/// let x = Array2::from_shape_fn((99, 2), |(i, p)| (i * (p + 1) + p * (i % 3)) as f64);
/// let f = GustafsonKessel::new(1).fit(x.view())?.model.details.covariances.unwrap();
/// assert!((f[[0, 0, 1]] / f[[0, 0, 0]] - 2.0).abs() < 0.01);
/// # Ok::<(), softmeans::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct GustafsonKessel {
    shared: Shared,
    m: Option<f64>,
    covariance_type: CovarianceType,
    shrinkage: f64,
}

estimator!(GustafsonKessel);

impl GustafsonKessel {
    /// The method with its defaults.
    pub fn new(n_clusters: usize) -> Self {
        // At 1e-4, fits stop on the long plateaus where two ellipsoids are still parting.
        let shared = Shared { tol: 1e-5, max_iter: 1000, ..Shared::new(n_clusters) };
        Self { shared, m: None, covariance_type: CovarianceType::Full, shrinkage: 0.0 }
    }

    /// The fuzzifier, above 1. The default is [`Self::automatic_m`].
    #[must_use]
    pub fn m(self, m: f64) -> Self {
        Self { m: Some(m), ..self }
    }

    /// Takes 2. If clusters merge, it fits again with the fuzzifier of [`FuzzyCMeans`](crate::FuzzyCMeans),
    /// and then with ever lower ones.
    #[must_use]
    pub fn automatic_m(self) -> Self {
        Self { m: None, ..self }
    }

    setters! {
        /// The default is [`CovarianceType::Full`].
        covariance_type: CovarianceType,
        /// From 0 to 1: the share of each covariance that is replaced by a sphere of the same
        /// trace. It steadies clusters that have few rows for their features. The default is 0.
        shrinkage: f64,
    }

    fn attempt<S: Ellipsoids>(
        &self,
        context: &Context,
        m: f64,
        random: &mut Random,
    ) -> Result<Outcome> {
        let (data, geometry) = (context.data, context.data.geometry);
        let (c, d) = (self.shared.n_clusters, geometry.varying.len());
        let full = self.covariance_type == CovarianceType::Full;
        let sphere = |_| Shape::new(Array1::ones(d), full.then(|| Array2::eye(d)), false);
        let mut shapes: Vec<Shape> = (0..c).map(sphere).collect();
        let metric = shape::metric(geometry, &shapes, &Array1::ones(d));
        let partition = Partition::new(
            fcm::warm_start(context, context.start(random)?, m)?,
            metric,
            Rule::Fuzzy { m },
        );

        // Shapes are found in units of each column's range, so that the floor ignores the units.
        let units = shape::ranges(geometry);
        let shares = Array1::from_elem(c, self.shrinkage);
        let mut previous = None;
        let mut run = Alternation::<S>::new(data, partition);
        let trace = run.run(context.limits(), &mut |partition, swept| {
            let spreads = swept.sums.spreads(geometry);
            let spheres = spreads.diagonals().sum_axis(Axis(1)) / d as f64;
            let spreads = spreads.shrunk(&shares, |j, _| spheres[j], &units);
            shapes = spreads.shapes(data)?;
            partition.metric = shape::metric(geometry, &shapes, &units);
            let reshaped = spreads.change(previous.as_ref());
            previous = Some(spreads);
            Ok(Step::from(data.recenter(partition, swept.sums.means()).max(reshaped)))
        })?;

        let details = Details { m: Some(m), ..shape::details(geometry, &shapes, &units) };
        let warnings = shape::floor_warning(&shapes).into_iter().collect();
        Ok(Outcome { warnings, ..Outcome::new(run.partition, trace, details) })
    }
}

impl Method for GustafsonKessel {
    fn description(&self) -> Description {
        Description::new("GustafsonKessel")
            .with("n_clusters", self.shared.n_clusters)
            .with_automatic("m", self.m)
            .with("shrinkage", self.shrinkage)
            .with("covariance_type", self.covariance_type.word())
    }

    fn check(&self) -> Result<()> {
        if self.covariance_type == CovarianceType::Tied {
            return Err(crate::Error::parameter("covariance_type", "tied", "full or diagonal"));
        }
        above("m", self.m, 1.0)?;
        require("shrinkage", self.shrinkage, (0.0..=1.0).contains(&self.shrinkage), "from 0 to 1")
    }

    fn reserve(&self, _: usize, d: usize) -> Result<()> {
        self.covariance_type.reserve(self.shared.n_clusters, d)
    }

    fn ignores_units(&self) -> bool {
        self.shrinkage == 0.0
    }

    fn whole_rows_alternative(&self) -> Option<&'static str> {
        self.covariance_type.whole_rows_alternative()
    }

    fn takes_categories(&self) -> bool {
        false
    }

    fn run(&self, context: &Context) -> Result<Outcome> {
        let fit = |m: f64| {
            context.best_of(|random| match self.covariance_type {
                CovarianceType::Full | CovarianceType::Tied => {
                    self.attempt::<Covariances>(context, m, random)
                }
                CovarianceType::Diagonal => self.attempt::<Variances>(context, m, random),
            })
        };
        if let Some(m) = context.shared.given_m(self.m) {
            let remedy = format!(
                "m={m} may be too fuzzy for these data: try `automatic_m()`, or lower n_clusters"
            );
            return Ok(Outcome { remedy: Some(remedy), ..fit(m)? });
        }
        // Ellipsoids even out the directions, so they can merge at an m that spheres do not.
        let harder = |m: f64| match m {
            2.0 => Ok(fuzzifier::tuned(context, &mut context.first_random())?.m.min(1.5)),
            _ => Ok(trials_of_m::lower(m)),
        };
        context.until_distinct(2.0, harder, fit)
    }
}
