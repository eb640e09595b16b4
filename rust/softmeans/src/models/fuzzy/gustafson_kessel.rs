//! Fuzzy clustering with a Mahalanobis distance for each cluster.
//!
//! D. Gustafson and W. Kessel, "Fuzzy clustering with a fuzzy covariance matrix", IEEE CDC 1978.

use super::shape::{self, Shape};
use super::{fcm, fuzzifier};
use crate::driver::alternation::{Alternation, Step};
use crate::driver::dataset::Dataset;
use crate::driver::diagnose::diagnose;
use crate::error::{above, require};
use crate::models::context::{Context, Method, Outcome, Shared};
use crate::random::Random;
use crate::rows::sums::{Covariances, Means, Variances, inverse};
use crate::sweep::partition::Partition;
use crate::sweep::rule::Rule;
use crate::sweep::task::Gathered;
use crate::{Details, Result};
use ndarray::{Array1, Array2, ArrayD, Axis};

const MOST_HALVINGS: usize = 4;

/// The shapes that a [`GustafsonKessel`] cluster may take.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum CovarianceType {
    /// Any ellipsoid.
    #[default]
    Full,
    /// Ellipsoids along the coordinate axes.
    Diagonal,
}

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
        Self { shared, m: Some(2.0), covariance_type: CovarianceType::Full, shrinkage: 0.0 }
    }

    /// The fuzzifier, above 1. The default is 2.
    #[must_use]
    pub fn m(self, m: f64) -> Self {
        Self { m: Some(m), ..self }
    }

    /// Takes the fuzzifier that [`FuzzyCMeans`](crate::FuzzyCMeans) would, and while clusters merge,
    /// halves its distance from 1 and fits again.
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
        let partition =
            Partition::new(fcm::warm_start(context, m, random)?, metric, Rule::Fuzzy { m });

        // Shapes are found in units of each column's range, so that the floor ignores the units.
        let units = (&geometry.high - &geometry.low)
            .select(Axis(0), &geometry.varying)
            .mapv(|r| if r > 0.0 { r } else { 1.0 });
        let mut previous: Option<ArrayD<f64>> = None;
        let mut run = Alternation::<S>::new(data, partition);
        let trace = run.run(context.limits(), &mut |partition, swept| {
            let covariances;
            (covariances, shapes) = swept.sums.shapes(data, self.shrinkage, &units)?;
            partition.metric = shape::metric(geometry, &shapes, &units);
            let reshaped =
                previous.as_ref().map_or(f64::INFINITY, |old| relative_change(old, &covariances));
            previous = Some(covariances);
            Ok(Step::from(data.recenter(partition, swept.sums.means()).max(reshaped)))
        })?;

        let mut details = Details { m: Some(m), ..Details::default() };
        if full {
            details.covariances = Some(shape::covariances(geometry, &shapes, &units));
        } else {
            let variance = |(j, p): (usize, usize)| {
                shapes[j].variances[p] * (units[p] / geometry.frame.scale).powi(2)
            };
            details.variances = Some(geometry.expand(&Array2::from_shape_fn((c, d), variance)));
        }
        let warnings = shape::floor_warning(&shapes).into_iter().collect();
        Ok(Outcome { warnings, ..Outcome::new(run.partition, trace, details) })
    }
}

/// The sums that the clusters' shapes are read from.
trait Ellipsoids: Gathered<Settings = ()> {
    fn means(&self) -> &Means;

    /// The shrunk covariances of the varying columns in the given units, and their shapes.
    fn shapes(&self, data: Dataset, shrinkage: f64, units: &Array1<f64>) -> Result<Shaped>;
}

type Shaped = (ArrayD<f64>, Vec<Shape>);

impl Ellipsoids for Covariances {
    fn means(&self) -> &Means {
        &self.means
    }

    fn shapes(&self, data: Dataset, shrinkage: f64, units: &Array1<f64>) -> Result<Shaped> {
        let steps = self.means.steps().select(Axis(1), &data.geometry.varying);
        let mut all = shape::restrict(data.geometry, self.about_centers().view());
        for (mut f, step) in all.outer_iter_mut().zip(steps.rows()) {
            // The sums are about the old centre.
            f.indexed_iter_mut().for_each(|((p, q), f)| *f -= step[p] * step[q]);
            let sphere = shrinkage * f.diag().sum() / units.len() as f64;
            for ((p, q), f) in f.indexed_iter_mut() {
                let shrunk = (1.0 - shrinkage) * *f + if p == q { sphere } else { 0.0 };
                *f = if q <= p { shrunk / (units[p] * units[q]) } else { 0.0 };
            }
        }
        let shapes = Shape::of_all(data, &all, data.frame().single)?;
        Ok((all.into_dyn(), shapes))
    }
}

impl Ellipsoids for Variances {
    fn means(&self) -> &Means {
        &self.means
    }

    fn shapes(&self, data: Dataset, shrinkage: f64, units: &Array1<f64>) -> Result<Shaped> {
        let mut all = self.scatter().select(Axis(1), &data.geometry.varying);
        for (mut f, &mass) in all.rows_mut().into_iter().zip(&self.means.mass) {
            let sphere = shrinkage * f.sum() / units.len() as f64;
            f.zip_mut_with(units, |f, unit| {
                *f = ((1.0 - shrinkage) * *f + sphere) * inverse(mass) / (unit * unit)
            });
        }
        let shapes = all
            .rows()
            .into_iter()
            .map(|f| Shape::new(f.to_owned(), None, data.frame().single))
            .collect();
        Ok((all.into_dyn(), shapes))
    }
}

/// The largest change of a cluster's covariance, relative to its size unless that is mere rounding.
fn relative_change(old: &ArrayD<f64>, new: &ArrayD<f64>) -> f64 {
    let each = old.outer_iter().zip(new.outer_iter());
    each.map(|(old, new)| (&new - &old).abs().sum() / (old.abs().sum() + 1e-20)).fold(0.0, f64::max)
}

impl Method for GustafsonKessel {
    fn check(&self) -> Result<()> {
        above("m", self.m, 1.0)?;
        require("shrinkage", self.shrinkage, (0.0..=1.0).contains(&self.shrinkage), "from 0 to 1")
    }

    fn reserve(&self, _: usize, d: usize) -> Result<()> {
        let full = self.covariance_type == CovarianceType::Full;
        shape::reserve(self.shared.n_clusters, if full { d } else { 0 })
    }

    fn whole_rows_alternative(&self) -> Option<&'static str> {
        (self.covariance_type == CovarianceType::Full)
            .then_some("diagonal covariances or FuzzyCMeans")
    }

    fn run(&self, context: &Context) -> Result<Outcome> {
        let fit = |m: f64| {
            context.best_of(|random| match self.covariance_type {
                CovarianceType::Full => self.attempt::<Covariances>(context, m, random),
                CovarianceType::Diagonal => self.attempt::<Variances>(context, m, random),
            })
        };
        if let Some(m) = self.m {
            let remedy = format!(
                "m={m} may be too fuzzy for these data: try m=\"auto\", or lower n_clusters"
            );
            return Ok(Outcome { remedy: Some(remedy), ..fit(m)? });
        }
        let mut m = fuzzifier::automatic(&context.foreground)?;
        let mut outcome = fit(m)?;
        // Ellipsoids even out the directions, so they can merge at an m that spheres do not.
        for _ in 0..if context.too_few_distinct.is_none() { MOST_HALVINGS } else { 0 } {
            if diagnose(context.data, &outcome.partition, || Ok(String::new()))?.is_empty() {
                break;
            }
            m = 1.0 + (m - 1.0) / 2.0;
            outcome = fit(m)?;
        }
        Ok(outcome)
    }
}
