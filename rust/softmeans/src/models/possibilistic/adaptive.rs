//! Adaptive possibilistic c-means, plain and sparse.
//!
//! S. D. Xenaki, K. D. Koutroumbas and A. A. Rontogiannis, "Sparse adaptive possibilistic
//! clustering". The scale-free widths follow the same authors' later work.

use super::widths::{fuzzy_radii, least_radius};
use crate::driver::alternation::{Alternation, Step};
use crate::driver::dataset::Dataset;
use crate::error::{above, non_negative, require};
use crate::kernels::roots::Sparsity;
use crate::models::context::{Context, Method, Outcome, Shared};
use crate::random::Random;
use crate::rows::sums::Means;
use crate::sweep::metric::Metric;
use crate::sweep::partition::Partition;
use crate::sweep::rule::Rule;
use crate::sweep::statistics::{About, MemberMeans, Radii, Weighting};
use crate::{Details, Error, Init, Result, RootSolver};
use ndarray::{Array1, Array2, Axis};

/// How a cluster's width g follows from eta, the mean distance of its rows from their own mean.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum WidthRule {
    /// g = eta times the least eta of a first fuzzy c-means fit, over `alpha`.
    #[default]
    ScaleFree,
    /// g = eta, from a Max-Min start. It divides a squared distance by a distance, so the result
    /// depends on the units of the data.
    Paper,
}

/// APCM: possibilistic c-means that adapts its widths, and drops each cluster that is no row's
/// best. Start it with more clusters than you expect.
#[derive(Clone, Debug)]
pub struct Apcm {
    shared: Shared,
    width_rule: WidthRule,
    alpha: f64,
    beta: f64,
}

/// SAPCM: [`Apcm`] with the penalty lambda u^p, which makes far rows' memberships exactly 0.
///
/// ```
/// use ndarray::Array2;
/// use softmeans::{Estimator, Sapcm};
///
/// // Two clumps, and one stray value.
/// let value = |i: usize| (i % 2 * 10) as f64 + (i as f64).sin() + (1.7 * i as f64).cos();
/// let x = Array2::from_shape_fn((201, 1), |(i, _)| if i < 200 { value(i) } else { 500.0 });
/// let fit = Sapcm::new(2).fit(x.view())?;
/// assert!(fit.centers.iter().all(|&v| v < 12.0));
/// assert!(fit.outliers.is_some_and(|outliers| outliers[200]));
/// # Ok::<(), softmeans::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Sapcm {
    shared: Shared,
    width_rule: WidthRule,
    alpha: f64,
    beta: f64,
    sparsity: f64,
    penalty: f64,
    p: f64,
    root_solver: RootSolver,
}

estimator!(Apcm);
estimator!(Sapcm);

macro_rules! width_setters {
    () => {
        setters! {
            /// The default is [`WidthRule::ScaleFree`].
            width_rule: WidthRule,
            /// Divides the scale-free widths: a larger value keeps more clusters. The default is 1.
            alpha: f64,
            /// Sets the paper's first widths, and lies between 0 and 1. The default is 0.1.
            beta: f64,
        }
    };
}

impl Apcm {
    /// The method with its defaults, starting from `n_clusters`.
    pub fn new(n_clusters: usize) -> Self {
        let Sapcm { shared, width_rule, alpha, beta, .. } = Sapcm::new(n_clusters);
        Self { shared, width_rule, alpha, beta }
    }

    width_setters!();

    fn without_penalty(&self) -> Sapcm {
        let Self { shared, width_rule, alpha, beta } = self.clone();
        Sapcm { shared, width_rule, alpha, beta, sparsity: 0.0, penalty: 0.0, ..Sapcm::new(1) }
    }
}

impl Method for Apcm {
    fn check(&self) -> Result<()> {
        self.without_penalty().check()
    }

    fn run(&self, context: &Context) -> Result<Outcome> {
        self.without_penalty().run(context)
    }
}

impl Sapcm {
    /// The method with its defaults, starting from `n_clusters`.
    pub fn new(n_clusters: usize) -> Self {
        Self {
            shared: Shared::new(n_clusters),
            width_rule: WidthRule::ScaleFree,
            alpha: 1.0,
            beta: 0.1,
            sparsity: 0.5,
            penalty: 0.1,
            p: 0.5,
            root_solver: RootSolver::Newton,
        }
    }

    width_setters!();

    setters! {
        /// Sets lambda under the scale-free rule, relative to the least width. The default is 0.5.
        sparsity: f64,
        /// Lambda under the paper's rule, in squared units of the data. The default is 0.1.
        penalty: f64,
        /// The penalty's exponent, between 0 and 1. The default is 0.5.
        p: f64,
        /// The default is [`RootSolver::Newton`].
        root_solver: RootSolver,
    }

    /// The first centres and eta, and the factor that turns eta into a width.
    fn begin(
        &self,
        context: &Context,
        random: &mut Random,
    ) -> Result<(Array2<f64>, Array1<f64>, f64)> {
        let least = least_radius(context.data);
        if self.width_rule == WidthRule::ScaleFree {
            let (centers, radii) = fuzzy_radii(context, random, Weighting::Memberships)?;
            let eta = radii.mean().mapv(|eta| eta.max(least));
            let factor = eta.fold(f64::INFINITY, |least, &eta| least.min(eta)) / self.alpha;
            return Ok((centers, eta, factor));
        }
        let init =
            if matches!(self.shared.init, Init::Auto) { &Init::MaxMin } else { &self.shared.init };
        let centers = init.centers(&context.subset, self.shared.n_clusters, random)?;
        let to_nearest = |j: usize| {
            let gaps = (&centers - &centers.row(j)).map_axis(Axis(1), |gap| gap.dot(&gap));
            let others = gaps.indexed_iter().filter(|&(k, _)| k != j).map(|(_, &gap)| gap);
            others.reduce(f64::min).unwrap_or((2.0 * context.data.geometry.spread).powi(2))
        };
        let factor = context.data.frame().scale;
        let eta = |j| (to_nearest(j) / 2.0 / -self.beta.ln() / factor).max(least);
        Ok((centers.clone(), (0..centers.nrows()).map(eta).collect(), factor))
    }

    fn rule(&self, data: Dataset, widths: Array1<f64>) -> Rule {
        let widths = widths.mapv_into(|g| g.clamp(1e-300, 1e300));
        let (p, strict) = (self.p, self.width_rule == WidthRule::ScaleFree);
        let least = widths.fold(f64::INFINITY, |least, &g| least.min(g));
        let lambda = match strict {
            true => self.sparsity * least / (p * (1.0 - p) * (2.0 - p).exp()),
            false => self.penalty * data.frame().scale.powi(2),
        };
        let sparsity = Sparsity { lambda: lambda.min(1e300), p, strict, solver: self.root_solver };
        Rule::Typicality { widths: widths.to_vec(), sparsity: (lambda > 0.0).then_some(sparsity) }
    }

    fn attempt(&self, context: &Context, random: &mut Random) -> Result<Outcome> {
        let data = context.data;
        let (centers, mut eta, factor) = self.begin(context, random)?;
        let partition = Partition::new(centers, Metric::Euclidean, self.rule(data, &eta * factor));
        let mut run = Alternation::<MemberMeans>::new(data, partition);
        let trace = run.run(context.limits(), &mut |partition, swept| {
            let (c, MemberMeans { pulled, members }) = (partition.len(), &swept.sums);
            let kept = self.survivors(members)?;
            let about =
                About { points: &partition.centers + members.steps(), by: Weighting::Members };
            let radii = data.sweep_with::<Radii>(partition, about)?.sums;
            let adapted = radii.mean().mapv(|eta| eta.max(least_radius(data)));

            let moved = data.recenter(partition, pulled);
            let resized = (&adapted - &eta).fold(0.0, |most, step| step.abs().max(most));
            eta = adapted.select(Axis(0), &kept);
            partition.centers = partition.centers.select(Axis(0), &kept);
            partition.rule = self.rule(data, &eta * factor);
            let settled = moved.max(resized / data.geometry.spread);
            Ok(Step::from(if kept.len() < c { f64::INFINITY } else { settled }))
        })?;
        self.survivors(&run.swept.sums.members)?;
        let widths = Some(eta * (factor / data.frame().scale) / data.frame().scale);
        Ok(Outcome::new(run.partition, trace, Details { widths, ..Details::default() }))
    }

    /// The clusters that are some row's best.
    fn survivors(&self, members: &Means) -> Result<Vec<usize>> {
        let c = members.mass.len();
        let kept: Vec<usize> = (0..c).filter(|&j| members.mass[j] > 0.0).collect();
        if !kept.is_empty() {
            return Ok(kept);
        }
        let remedy = match self.width_rule {
            WidthRule::ScaleFree if self.sparsity > 0.0 => {
                format!("lower sparsity={:?} or alpha={:?}", self.sparsity, self.alpha)
            }
            WidthRule::ScaleFree => format!("lower alpha={:?}", self.alpha),
            _ if self.penalty > 0.0 => {
                format!("lower penalty={:?}, or use the scale-free widths", self.penalty)
            }
            _ => "use the scale-free widths, or rescale X".into(),
        };
        Err(Error::Degenerate(format!(
            "every cluster was eliminated, as no row belongs to any; {remedy}"
        )))
    }
}

impl Method for Sapcm {
    fn check(&self) -> Result<()> {
        above("alpha", self.alpha, 0.0)?;
        require("beta", self.beta, self.beta > 0.0 && self.beta < 1.0, "between 0 and 1")?;
        require("p", self.p, self.p > 0.0 && self.p < 1.0, "between 0 and 1")?;
        non_negative("sparsity", self.sparsity)?;
        non_negative("penalty", self.penalty)
    }

    fn run(&self, context: &Context) -> Result<Outcome> {
        match self.width_rule {
            WidthRule::ScaleFree => {
                context.best_of_robust(|context, random| self.attempt(context, random))
            }
            WidthRule::Paper => context.best_of(|random| self.attempt(context, random)),
        }
    }
}
