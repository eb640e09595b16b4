//! Fuzzy c-means by the alternating direction method of multipliers.
//!
//! B. Albert, V. Antoine and J. Koko, "Optimization of fuzzy c-means with alternating direction
//! method of multipliers", OLA 2023. Two printed formulas are corrected: equation 22, whose rows
//! sum to 1 / r and can go negative, and the sign of the first multipliers.

use super::state::{Residuals, State};
use crate::driver::alternation::Alternation;
use crate::driver::iterate::{Iteration, Limits, Trace, iterate};
use crate::error::require;
use crate::models::context::{Context, Method, Outcome, Shared};
use crate::models::description::{Description, Parameter};
use crate::models::fuzzy::fcm;
use crate::models::fuzzy::shape::{self, Shape};
use crate::models::fuzzy::spreads::Ellipsoids;
use crate::prepare::all_rows::AllRows;
use crate::prepare::dataset::Dataset;
use crate::prepare::subset::Subset;
use crate::random::Random;
use crate::rows::sums::{Covariances, Means, Variances};
use crate::sweep::metric::Metric;
use crate::sweep::partition::Partition;
use crate::sweep::rule::Rule;
use crate::{Details, Error, Init, Result, Warning, memory};
use ndarray::{Array1, Array2, Array3};

/// The least adaptive penalty, as a multiple of S. Near 1, the iteration diverges.
const STABLE: f64 = 4.0;
/// The adaptive penalty changes when one residual is this many times the other.
const IMBALANCE: f64 = 10.0;

/// The distance that [`FuzzyCMeansAdmm`] uses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Distance {
    /// An ellipsoid for each cluster, as in [`GustafsonKessel`](crate::GustafsonKessel).
    #[default]
    Mahalanobis,
    /// Spheres.
    Euclidean,
}

/// The weight r of the constraints in ADMM's augmented Lagrangian.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Penalty {
    /// Measures each cluster's constraints in its own metric and adapts r. It stops when both
    /// residuals are within the tolerance and the objective has settled, and returns the best iterate.
    #[default]
    Adaptive,
    /// The published procedure with r = 4 c n d. So large an r makes the steps tiny, and the fit
    /// stops at once, next to its Euclidean start. The fitted rows get ADMM's own memberships, which
    /// until convergence differ from those that the centres and shapes predict.
    Paper,
    /// The published procedure with this r.
    Fixed(f64),
}

/// The objective of [`GustafsonKessel`](crate::GustafsonKessel) with m = 2, minimised by ADMM.
///
/// It keeps about 8 n c (4 d + 5) bytes of state, and needs more iterations than alternation.
/// Its default tolerance is the paper's 1e-3, and its default `max_iter` is 1,000.
#[derive(Clone, Debug)]
pub struct FuzzyCMeansAdmm {
    shared: Shared,
    metric: Distance,
    penalty: Option<Penalty>,
}

estimator!(FuzzyCMeansAdmm);

impl FuzzyCMeansAdmm {
    /// The method with its defaults.
    pub fn new(n_clusters: usize) -> Self {
        let shared = Shared {
            tol: 1e-3,
            max_iter: 1000,
            published_start: Init::Random,
            ..Shared::new(n_clusters)
        };
        Self { shared, metric: Distance::Mahalanobis, penalty: None }
    }

    setters! {
        /// The default is [`Distance::Mahalanobis`].
        metric: Distance,
        /// The default is [`Penalty::Adaptive`], and under the published plan [`Penalty::Paper`].
        penalty: Penalty,
    }

    fn penalty_in_use(&self) -> Penalty {
        self.shared.or_published(self.penalty, Penalty::Paper).unwrap_or_default()
    }

    /// The run with an adaptive penalty, from fuzzy c-means, and with a warm start on the subset of large data.
    fn adaptive<'a>(
        &self,
        context: &Context<'a>,
        table: Subset<'a>,
        random: &mut Random,
    ) -> Result<Run<'a>> {
        let ellipsoids = self.metric == Distance::Mahalanobis;
        let limits = context.limits();
        let mut start = (fcm::warm_start(context, context.start(random)?, 2.0)?, Vec::new());
        if let Some(subset) = limits.warm_start_on.as_ref().filter(|_| ellipsoids) {
            let limits = limits.of_warm_start(subset, self.shared.n_clusters);
            start = alternated(subset, start.0, limits)?;
        }
        Ok(Run::new(context.data, State::new(table, start, ellipsoids)?, None))
    }

    /// The run with a fixed penalty, from a rough Euclidean one.
    fn published<'a>(
        &self,
        context: &Context<'a>,
        table: Subset<'a>,
        random: &mut Random,
    ) -> Result<Run<'a>> {
        let data = context.data;
        let state = State::new(table, (context.start(random)?, Vec::new()), false)?;
        let mut run = Run::new(data, state, Some(2.5));
        let _stage = table.begin("fuzzy c-means");
        run.iterate(Limits::ROUGH)?;
        run.state.restart(self.metric == Distance::Mahalanobis)?;
        let r = match self.penalty_in_use() {
            Penalty::Fixed(r) => r,
            _ => {
                4.0 * (self.shared.n_clusters * data.geometry.varying.len()) as f64 * count(&table)
            }
        };
        Ok(Run::new(data, run.state, Some(r)))
    }

    fn attempt<'a>(
        &self,
        context: &Context<'a>,
        table: Subset<'a>,
        random: &mut Random,
    ) -> Result<Outcome> {
        let (data, ellipsoids) = (context.data, self.metric == Distance::Mahalanobis);
        let d = data.geometry.varying.len();
        let mut run = match self.penalty_in_use() {
            Penalty::Adaptive => self.adaptive(context, table, random)?,
            _ => self.published(context, table, random)?,
        };
        let first = run.evaluate()?;
        let mut trace = run.iterate(context.limits())?;
        // The published rule looks at relative change, which is small too once the shapes blow up.
        let diverged = trace.objective() > 10.0 * first + 1e-12 * data.geometry.spread.powi(2);
        trace.converged &= !diverged;

        let Iterate { partition, shapes, .. } =
            run.kept.expect("the driver evaluates at least once");
        let covariances = match ellipsoids {
            true => shape::covariances(data.geometry, &shapes, &Array1::ones(d)),
            false => spherical_covariances(data, &partition)?,
        };
        let details = Details {
            covariances: Some(covariances),
            penalty: Some(run.r),
            primal_residuals: Some(run.residuals.iter().map(|each| each.primal).collect()),
            dual_residuals: Some(run.residuals.iter().map(|each| each.dual).collect()),
            ..Details::default()
        };
        let divergence = diverged.then_some(Warning::Diverged { penalty: run.r });
        let warnings = divergence.or_else(|| shape::floor_warning(&shapes)).into_iter().collect();
        let memberships = (!run.adaptive).then(|| run.state.memberships());
        Ok(Outcome { warnings, memberships, ..Outcome::new(partition, trace, details) })
    }
}

impl Method for FuzzyCMeansAdmm {
    fn description(&self) -> Description {
        let penalty = match self.penalty {
            Some(Penalty::Fixed(r)) => Parameter::Number(r),
            Some(Penalty::Paper) => "paper".into(),
            _ => "auto".into(),
        };
        let metric = if self.metric == Distance::Euclidean { "euclidean" } else { "mahalanobis" };
        Description::new("FuzzyCMeansADMM")
            .with("n_clusters", self.shared.n_clusters)
            .with("penalty", penalty)
            .with("metric", metric)
    }

    fn check(&self) -> Result<()> {
        match self.penalty_in_use() {
            Penalty::Fixed(r) => {
                require("penalty", r, r > 0.0 && r <= 1e100, "above 0 and at most 1e100")
            }
            _ => Ok(()),
        }
    }

    fn reserve(&self, n: usize, d: usize) -> Result<()> {
        let c = self.shared.n_clusters;
        // Padding to whole tiles and cache lines adds up to a quarter.
        let bytes = 1.25 * 8.0 * (n as f64 + 32.0) * c as f64 * (4.0 * d as f64 + 5.0);
        let remedy = "GustafsonKessel minimises the same objective with no state per row";
        memory::reserve(bytes, "ADMM's state of 4 n c d numbers", remedy)?;
        shape::reserve(c, d)
    }

    fn ignores_units(&self) -> bool {
        self.metric == Distance::Mahalanobis
    }

    fn whole_rows_alternative(&self) -> Option<&'static str> {
        Some("FuzzyCMeans or GustafsonKessel with diagonal covariances")
    }

    fn takes_categories(&self) -> bool {
        self.metric == Distance::Euclidean
    }

    fn run(&self, context: &Context) -> Result<Outcome> {
        let all = AllRows::of(context.prepared.data())?;
        let table = all.table();
        context.best_of(|random| self.attempt(context, table, random))
    }

    fn streaming_alternative(&self) -> Option<&'static str> {
        Some("GustafsonKessel or FuzzyCMeans")
    }
}

/// The centres and shapes by Gustafson and Kessel's steps, which reach the same minimum for a small part of the time.
fn alternated(
    subset: &Subset,
    centers: Array2<f64>,
    limits: Limits,
) -> Result<(Array2<f64>, Vec<Shape>)> {
    let data = subset.data();
    let units = Array1::ones(data.geometry.varying.len());
    let mut last = None;
    let mut shapes = Vec::new();
    let partition = Partition::new(centers, Metric::Euclidean, Rule::Fuzzy { m: 2.0 });
    let mut run = Alternation::<Covariances>::new(data, partition);
    run.run(limits, &mut |partition, swept| {
        let spreads = swept.sums.spreads(data.geometry);
        shapes = spreads.shapes(data)?;
        partition.metric = shape::metric(data.geometry, &shapes, &units);
        let change = data.recenter(partition, &swept.sums.means).max(spreads.change(last.as_ref()));
        last = Some(spreads);
        Ok(change.into())
    })?;
    Ok((run.partition.centers, shapes))
}

/// The paper's n. A weight counts as repeated rows, but no row counts for less than 1.
fn count(table: &Subset) -> f64 {
    let weights = table.given_weights().into_iter();
    weights.filter(|&weight| weight > 0.0).map(|weight| weight.clamp(1.0, 1e9)).sum()
}

/// Each cluster's mean variance times the identity, in the user's units.
fn spherical_covariances(data: Dataset, partition: &Partition) -> Result<Array3<f64>> {
    let variances = data.sweep::<Variances>(partition)?.sums.about_centers();
    let d = data.geometry.varying.len();
    let sphere = |row: ndarray::ArrayView1<f64>| {
        Shape::new(Array1::from_elem(d, row.sum() / d as f64), None, false)
    };
    let shapes: Vec<Shape> = variances.rows().into_iter().map(sphere).collect();
    Ok(shape::covariances(data.geometry, &shapes, &Array1::ones(d)))
}

struct Iterate {
    partition: Partition,
    shapes: Vec<Shape>,
    objective: f64,
}

struct Run<'a> {
    data: Dataset<'a>,
    state: State<'a>,
    r: f64,
    adaptive: bool,
    /// Whether the driver watches the objective, so that the residuals are all there is to report.
    ends_early: bool,
    residuals: Vec<Residuals>,
    /// The last iterate, or with an adaptive penalty the best.
    kept: Option<Iterate>,
    /// The objectives of the last two iterates.
    latest: [f64; 2],
}

impl<'a> Run<'a> {
    fn new(data: Dataset<'a>, state: State<'a>, fixed: Option<f64>) -> Self {
        Self {
            data,
            state,
            r: fixed.unwrap_or(0.0),
            adaptive: fixed.is_none(),
            ends_early: false,
            residuals: Vec::new(),
            kept: None,
            latest: [f64::INFINITY; 2],
        }
    }

    fn iterate(&mut self, limits: Limits) -> Result<Trace> {
        self.ends_early = limits.ends_early();
        iterate(self.data, self, limits)
    }
}

impl Iteration for Run<'_> {
    /// The objective with the memberships that will be returned: ADMM's own in the published
    /// procedure, and otherwise those that are best for the centres and shapes.
    fn evaluate(&mut self) -> Result<f64> {
        let partition = self.state.partition();
        let objective = match self.adaptive {
            true => self.data.sweep::<Means>(&partition)?.objective,
            false => {
                self.data.count_sweep();
                self.state.objective(&partition)?
            }
        };
        self.latest = [self.latest[1], objective];
        match &self.kept {
            Some(best) if self.adaptive && best.objective < objective => Ok(best.objective),
            _ => {
                self.kept =
                    Some(Iterate { partition, shapes: self.state.shapes.clone(), objective });
                Ok(objective)
            }
        }
    }

    fn centers(&self) -> Option<&Array2<f64>> {
        self.adaptive.then_some(&self.state.centers)
    }

    fn update(&mut self) -> Result<f64> {
        if self.adaptive {
            self.r *= match self.residuals.last() {
                Some(last) if last.primal > IMBALANCE * last.dual => 2.0,
                Some(last) if last.dual > IMBALANCE * last.primal => 0.5,
                _ => 1.0,
            };
            self.r = self.r.clamp(STABLE, 1e3 * STABLE);
        }
        self.data.count_sweep();
        let residuals = self.state.advance(self.r)?;
        if !(residuals.change.is_finite() && self.state.centers.iter().all(|v| v.abs() < 1e9)) {
            return Err(Error::Degenerate(format!(
                "ADMM diverged with penalty={}; raise the penalty, or let it adapt",
                self.r
            )));
        }
        self.residuals.push(residuals);
        // Where two ellipsoids are slowly parting, the residuals are small but the objective falls.
        let ([before, now], rounding) =
            (self.latest, if self.data.frame().single { 1e-6 } else { 1e-13 });
        let noise = rounding * (now + rounding * self.data.geometry.spread.powi(2));
        let falling = 30.0 * (((before - now).abs() - noise).max(0.0) / (now + noise)).sqrt();
        Ok(if self.adaptive {
            residuals.primal.max(residuals.dual).max(if self.ends_early { 0.0 } else { falling })
        } else {
            residuals.change
        })
    }
}
