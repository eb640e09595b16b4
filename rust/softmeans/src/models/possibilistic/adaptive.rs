//! Adaptive possibilistic c-means, plain and sparse.
//!
//! S. D. Xenaki, K. D. Koutroumbas and A. A. Rontogiannis, "Sparse adaptive possibilistic
//! clustering". The scale-free widths follow the same authors' later work.

use super::clusters::{self, NO_VALLEYS, TrustRegions};
use super::widths::{fuzzy_radii, least_radius};
use crate::driver::alternation::{Alternation, Step};
use crate::error::{above, non_negative, require};
use crate::kernels::roots::Sparsity;
use crate::models::context::{Context, Method, Outcome, Shared};
use crate::models::description::Description;
use crate::plan::part::Part;
use crate::prepare::dataset::Dataset;
use crate::prepare::weightings::Weighting;
use crate::random::Random;
use crate::rows::sums::Means;
use crate::sweep::metric::Metric;
use crate::sweep::partition::Partition;
use crate::sweep::rule::Rule;
use crate::sweep::statistics::MemberSums;
use crate::sweep::statistics::{About, CountedBy, MemberMeans, Radii};
use crate::{Details, Error, Init, Result, RootSolver};
use ndarray::{Array1, Array2, Axis};

/// A local width's share of the deviation. With all of it, a close neighbour draws the centre over.
const NARROWED: f64 = 0.75;

/// How a cluster's width g is found. eta is the mean distance of its rows from their own mean.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum WidthRule {
    /// g = eta times the least eta of a first fuzzy c-means fit, over `alpha`.
    ScaleFree,
    /// g = eta, from a Max-Min start. It divides a squared distance by a distance, so the result
    /// depends on the units of the data.
    Paper,
    /// The first clusters are joined until valleys in the density part them. Each then has the
    /// width of its own rows: 3/4 of the deviation of their squared distances, over `alpha`. It suits
    /// clusters of unequal spread, in any number of dimensions.
    #[default]
    Local,
}

impl WidthRule {
    fn word(self) -> &'static str {
        match self {
            Self::ScaleFree => "scale-free",
            Self::Paper => "paper",
            Self::Local => "local",
        }
    }
}

/// APCM: possibilistic c-means that finds the number of its clusters, and their widths.
/// Start it with more clusters than you expect.
#[derive(Clone, Debug)]
pub struct Apcm {
    shared: Shared,
    width_rule: Option<WidthRule>,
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
    width_rule: Option<WidthRule>,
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
            /// The default is [`WidthRule::Local`], and under the published plan [`WidthRule::Paper`].
            width_rule: WidthRule,
            /// Divides the widths, unless they are the paper's. The default is 1.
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
    fn description(&self) -> Description {
        Description::new("APCM")
            .with("n_clusters", self.shared.n_clusters)
            .with_automatic("width_rule", self.width_rule.map(WidthRule::word))
            .with("alpha", self.alpha)
            .with("beta", self.beta)
    }

    fn check(&self) -> Result<()> {
        self.without_penalty().check()
    }

    fn is_robust(&self) -> bool {
        true
    }

    fn run(&self, context: &Context) -> Result<Outcome> {
        self.without_penalty().run(context)
    }
}

impl Sapcm {
    /// The method with its defaults, starting from `n_clusters`.
    pub fn new(n_clusters: usize) -> Self {
        Self {
            shared: Shared { published_start: Init::MaxMin, ..Shared::new(n_clusters) },
            width_rule: None,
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
        /// Sets lambda relative to each cluster's width, or under the scale-free rule to the least
        /// one. The default is 0.5.
        sparsity: f64,
        /// Lambda under the paper's rule, in squared units of the data. The default is 0.1.
        penalty: f64,
        /// The penalty's exponent, between 0 and 1. The default is 0.5.
        p: f64,
        /// The default is [`RootSolver::Newton`].
        root_solver: RootSolver,
    }

    fn width_rule_in_use(&self) -> WidthRule {
        self.shared.or_published(self.width_rule, WidthRule::Paper).unwrap_or_default()
    }

    /// The first centres and eta, and the factor that turns eta into a width.
    fn begin(
        &self,
        context: &Context,
        random: &mut Random,
    ) -> Result<(Array2<f64>, Array1<f64>, f64)> {
        let least = least_radius(context.data);
        if self.width_rule_in_use() == WidthRule::ScaleFree {
            let (centers, radii) = fuzzy_radii(context, random, CountedBy::Memberships)?;
            let eta = radii.mean().mapv(|eta| eta.max(least));
            let factor = eta.fold(f64::INFINITY, |least, &eta| least.min(eta)) / self.alpha;
            return Ok((centers, eta, factor));
        }
        let init =
            if matches!(self.shared.init, Init::Auto) { &Init::MaxMin } else { &self.shared.init };
        let centers =
            init.centers(&context.subset(Weighting::Trusted), self.shared.n_clusters, random)?;
        let to_nearest = |j: usize| {
            let squares =
                (&centers - &centers.row(j)).map_axis(Axis(1), |offset| offset.dot(&offset));
            let others = squares.indexed_iter().filter(|&(k, _)| k != j).map(|(_, &square)| square);
            others.reduce(f64::min).unwrap_or((2.0 * context.data.geometry.spread).powi(2))
        };
        let factor = context.data.frame().scale;
        let eta = |j| (to_nearest(j) / 2.0 / -self.beta.ln() / factor).max(least);
        Ok((centers.clone(), (0..centers.nrows()).map(eta).collect(), factor))
    }

    fn rule(&self, data: Dataset, widths: Array1<f64>, shells: Vec<f64>) -> Rule {
        let (p, widths) = (self.p, widths.mapv_into(|g| g.clamp(1e-300, 1e300)));
        let least = widths.fold(f64::INFINITY, |least, &g| least.min(g));
        let divisor = p * (1.0 - p) * (2.0 - p).exp();
        let lambda = match self.width_rule_in_use() {
            WidthRule::Local => self.sparsity / divisor,
            WidthRule::ScaleFree => self.sparsity * least / divisor,
            WidthRule::Paper => self.penalty * data.frame().scale.powi(2),
        };
        let sparsity = Sparsity {
            lambda: lambda.min(1e300),
            p,
            strict: self.width_rule_in_use() != WidthRule::Paper,
            solver: self.root_solver,
            per_width: self.width_rule_in_use() == WidthRule::Local,
        };
        Rule::Typicality {
            widths: widths.to_vec(),
            sparsity: (lambda > 0.0).then_some(sparsity),
            shells,
        }
    }

    /// The local rule: widths are read from the clusters that valleys part, and then stay.
    fn attempt_local(&self, context: &Context, random: &mut Random) -> Result<Outcome> {
        let data = context.data;
        let (centers, reaches) = clusters::find(context, context.start(random)?)?;
        let mut widths =
            Array1::from_iter(reaches.iter().map(|reach| NARROWED * reach.deviation / self.alpha));
        let mut shells =
            Array1::from_iter(reaches.iter().map(|reach| (reach.mean - reach.deviation).max(0.0)));
        let rule = self.rule(data, widths.clone(), shells.to_vec());
        let mut regions = TrustRegions::new(&centers);
        let mut run =
            Alternation::<Means>::new(data, Partition::new(centers, Metric::Euclidean, rule));
        let trace = run.run(context.limits(), &mut |partition, swept| {
            let steps = match context.plan.runs(Part::TrustRegions) {
                true => regions.confine(&partition.centers, swept.sums.steps()),
                false => swept.sums.steps(),
            };
            let (moved, kept) =
                (data.advance(partition, steps.view()), self.survivors(&swept.sums.mass)?);
            if kept.len() == partition.len() {
                return Ok(moved.into());
            }
            (widths, shells) = (widths.select(Axis(0), &kept), shells.select(Axis(0), &kept));
            regions = TrustRegions::new(&regions.centers.select(Axis(0), &kept));
            partition.centers = partition.centers.select(Axis(0), &kept);
            partition.rule = self.rule(data, widths.clone(), shells.to_vec());
            Ok(f64::INFINITY.into())
        })?;
        let leave = |squares: Array1<f64>| Some(squares / data.frame().scale / data.frame().scale);
        let details =
            Details { widths: leave(widths), shells: leave(shells), ..Details::default() };
        Ok(Outcome::new(run.partition, trace, details))
    }

    /// The other rules: widths follow the clusters' members in every iteration.
    fn attempt(&self, context: &Context, random: &mut Random) -> Result<Outcome> {
        let data = context.data;
        let (centers, mut eta, factor) = self.begin(context, random)?;
        let partition =
            Partition::new(centers, Metric::Euclidean, self.rule(data, &eta * factor, Vec::new()));
        let mut run = Alternation::<MemberMeans>::new(data, partition);
        let trace = run.run(context.limits(), &mut |partition, swept| {
            let (c, MemberMeans { pulled, members }) = (partition.len(), &swept.sums);
            let kept = self.survivors(&members.mass)?;
            let about =
                About { points: &partition.centers + members.steps(), by: CountedBy::Members };
            let radii = data.sweep_with::<Radii>(partition, about)?.sums;
            let adapted = radii.mean().mapv(|eta| eta.max(least_radius(data)));

            let moved = data.recenter(partition, pulled);
            let resized = (&adapted - &eta).fold(0.0, |most, step| step.abs().max(most));
            eta = adapted.select(Axis(0), &kept);
            partition.centers = partition.centers.select(Axis(0), &kept);
            partition.rule = self.rule(data, &eta * factor, Vec::new());
            let settled = moved.max(resized / data.geometry.spread);
            Ok(Step::from(if kept.len() < c { f64::INFINITY } else { settled }))
        })?;
        let widths = Some(eta * (factor / data.frame().scale) / data.frame().scale);
        Ok(Outcome::new(run.partition, trace, Details { widths, ..Details::default() }))
    }

    /// What to change for more rows to have a membership.
    fn to_claim_more(&self) -> String {
        match self.width_rule_in_use() {
            WidthRule::Paper if self.penalty > 0.0 => {
                format!("lower penalty={:?}, or use the local widths", self.penalty)
            }
            WidthRule::Paper => "use the local widths, or rescale X".into(),
            _ if self.sparsity > 0.0 => {
                let other = if self.width_rule_in_use() == WidthRule::Local {
                    ""
                } else {
                    ", or use the local widths"
                };
                format!("lower sparsity={:?} or alpha={:?}{other}", self.sparsity, self.alpha)
            }
            _ => format!("lower alpha={:?}", self.alpha),
        }
    }

    /// The clusters that have any `mass`.
    fn survivors(&self, mass: &Array1<f64>) -> Result<Vec<usize>> {
        let c = mass.len();
        let kept: Vec<usize> = (0..c).filter(|&j| mass[j] > 0.0).collect();
        if !kept.is_empty() {
            return Ok(kept);
        }
        Err(Error::Degenerate(format!(
            "every cluster was eliminated, as no row belongs to any; {}",
            self.to_claim_more()
        )))
    }
}

impl Method for Sapcm {
    fn description(&self) -> Description {
        Description::new("SAPCM")
            .with("n_clusters", self.shared.n_clusters)
            .with_automatic("width_rule", self.width_rule.map(WidthRule::word))
            .with("alpha", self.alpha)
            .with("beta", self.beta)
            .with("sparsity", self.sparsity)
            .with("penalty", self.penalty)
            .with("p", self.p)
            .with(
                "root_solver",
                if self.root_solver == RootSolver::Newton { "newton" } else { "bisection" },
            )
    }

    fn check(&self) -> Result<()> {
        above("alpha", self.alpha, 0.0)?;
        require("beta", self.beta, self.beta > 0.0 && self.beta < 1.0, "between 0 and 1")?;
        require("p", self.p, self.p > 0.0 && self.p < 1.0, "between 0 and 1")?;
        non_negative("sparsity", self.sparsity)?;
        non_negative("penalty", self.penalty)
    }

    fn is_robust(&self) -> bool {
        true
    }

    fn run(&self, context: &Context) -> Result<Outcome> {
        let mut outcome = match self.width_rule_in_use() {
            WidthRule::Local => {
                context.best_of_robust(|context, random| self.attempt_local(context, random))
            }
            WidthRule::ScaleFree => {
                context.best_of_robust(|context, random| self.attempt(context, random))
            }
            WidthRule::Paper => context.best_of(|random| self.attempt(context, random)),
        }?;
        let _stage = context.data.begin("count of members");
        let members = context.data.sweep::<MemberSums>(&outcome.partition)?.sums.members;
        self.survivors(&members)?;
        if !context.plan.runs(Part::Review) {
            return Ok(outcome);
        }
        let one = match self.width_rule_in_use() {
            WidthRule::Local => NO_VALLEYS,
            _ => "the widths joined them all; use the local widths",
        };
        let one = (self.shared.n_clusters > 1).then_some(one);
        outcome.warnings = clusters::doubts(
            context.data,
            &outcome.partition,
            members.sum(),
            one,
            &self.to_claim_more(),
        )?;
        Ok(outcome)
    }
}
