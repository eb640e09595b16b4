//! What a method is given, and what it gives back.

use super::description::Description;
use super::fit::Details;
use crate::driver::iterate::{Limits, Reported, Trace};
use crate::error::{at_least_one, non_negative, require};
use crate::init::softness::{Softness, Start};
use crate::init::trim;
use crate::plan::part::Part;
use crate::plan::resolve::{Request, Resolved, StartKind, Tolerance};
use crate::plan::stages::Log;
use crate::prepare::dataset::Dataset;
use crate::prepare::prepared::{Needs, Prepared};
use crate::prepare::scales::Scaling;
use crate::prepare::subset::Subset;
use crate::prepare::weightings::{Weighting, Weightings};
use crate::random::{Purpose, Random};
use crate::review::diagnose::{blurred_by, row_fits};
use crate::rows::reading::Reading;
use crate::sweep::partition::Partition;
use crate::sweep::row_fits::RowFits;
use crate::sweep::rule::Rule;
use crate::sweep::source::{self, Source};
use crate::{Error, Init, Monitor, Plan, Result, Schema, Warning};
use ndarray::Array2;

/// Labels pass through `f32` lanes, which count exactly up to here.
const MOST_CLUSTERS: usize = 1 << 24;

/// Restarts that reach one minimum differ by the tolerance, so a later one must gain this share.
pub(crate) const LEAST_GAIN: f64 = 1e-6;

/// How often a fit whose clusters merged is made again with harder memberships.
const MOST_REFITS: usize = 8;

/// A clustering method.
pub(crate) trait Method {
    /// Refuses parameters that are out of bounds, before the data are looked at.
    fn check(&self) -> Result<()>;

    /// Refuses data of a size that the method cannot take, as if its own state cannot fit in memory.
    fn reserve(&self, _n: usize, _d: usize) -> Result<()> {
        Ok(())
    }

    /// For a method that needs all rows in memory, what to use on data that are not.
    fn streaming_alternative(&self) -> Option<&'static str> {
        None
    }

    /// For a method that needs dense rows which are complete or empty, what to use on others.
    fn whole_rows_alternative(&self) -> Option<&'static str> {
        None
    }

    /// Whether a cluster gains nothing by being flat along an indicator.
    fn takes_categories(&self) -> bool {
        true
    }

    /// Whether a few far rows are noise to it. Under a squared loss they deserve a centre, so the
    /// subset must not miss them.
    fn is_robust(&self) -> bool {
        false
    }

    /// The most landmarks that it needs rows for in the subset.
    fn landmarks(&self) -> usize {
        0
    }

    /// Whether it finds the same clusters in any units of each column.
    fn ignores_units(&self) -> bool {
        false
    }

    /// The rule for centres that are given, if the method needs nothing more from data. Such a method can
    /// also be fitted in batches.
    fn rule_without_data(&self) -> Option<Rule> {
        None
    }

    fn description(&self) -> Description;

    fn run(&self, context: &Context) -> Result<Outcome>;
}

/// The kinds of rows that a method takes, with its present parameters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Abilities {
    /// Whether columns may be [categories](crate::Samples::categorical).
    pub takes_categories: bool,
    /// Whether rows must be dense, and complete or empty.
    pub needs_whole_rows: bool,
    /// Whether each column holds the distances to a fitted row.
    pub takes_distances: bool,
}

/// Which rows a fit leaves out as noise.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Trim {
    /// Those that lie unusually far from their clusters, and clusters of diffuse noise. Clean data lose next to none.
    Auto,
    /// This share of the rows' weight, from 0 up to below 1: those that lie furthest from their clusters.
    Share(f64),
}

/// The parameters that all methods have.
#[derive(Clone, Debug)]
pub struct Shared {
    pub(crate) n_clusters: usize,
    pub(crate) init: Init,
    /// What an automatic start is under the published plan.
    pub(crate) published_start: Init,
    pub(crate) n_init: usize,
    pub(crate) max_iter: usize,
    pub(crate) tol: f64,
    /// Whether the tolerance is the caller's, and so holds for large data too.
    pub(crate) is_exact: bool,
    pub(crate) plan: Plan,
    pub(crate) seed: u64,
    pub(crate) reading: Reading,
    pub(crate) scaling: Scaling,
    pub(crate) schema: Option<Schema>,
    pub(crate) trim: Option<Trim>,
    /// Whether the rows are a sample that stands for others.
    pub(crate) is_sample: bool,
    /// What takes the place of an automatic fuzzifier, so that several fits can be compared.
    pub(crate) settled_m: Option<f64>,
    /// What the caller can do about merged centres, if no better m is known.
    pub(crate) remedy: &'static str,
}

impl Shared {
    pub(crate) fn new(n_clusters: usize) -> Self {
        Self {
            n_clusters,
            init: Init::Auto,
            published_start: Init::KMeansPlusPlus,
            n_init: 1,
            max_iter: 300,
            tol: 1e-4,
            is_exact: false,
            plan: Plan::auto(),
            seed: 0,
            reading: Reading::default(),
            scaling: Scaling::default(),
            schema: None,
            trim: None,
            is_sample: false,
            settled_m: None,
            remedy: "lower n_clusters, or use FuzzyCMeans, which chooses how fuzzy to be",
        }
    }

    pub(crate) fn check(&self, n: usize) -> Result<()> {
        let c = self.n_clusters;
        at_least_one("n_clusters", c)?;
        if c > n.max(1) {
            return Err(Error::parameter("n_clusters", c, format!("at most n_samples={n}")));
        }
        if c > MOST_CLUSTERS {
            return Err(Error::parameter("n_clusters", c, format!("at most {MOST_CLUSTERS}")));
        }
        let as_they_are = "for the cosine, the correlation and precomputed distances, which take the rows as they are";
        if self.scaling.is_on && !self.reading.has_units() {
            return Err(Error::parameter("scale", "true", format!("off {as_they_are}")));
        }
        if self.scaling.column_weights.is_some() && !self.reading.has_units() {
            return Err(Error::parameter(
                "column_weights",
                "weights",
                format!("left out {as_they_are}"),
            ));
        }
        if self.scaling.blocks.is_some() && !self.reading.has_units() {
            return Err(Error::parameter(
                "feature_blocks",
                "blocks",
                format!("left out {as_they_are}"),
            ));
        }
        if let Some(Trim::Share(share)) = self.trim {
            require("trim", share, (0.0..1.0).contains(&share), "from 0 up to below 1")?;
        }
        at_least_one("n_init", self.n_init)?;
        at_least_one("max_iter", self.max_iter)?;
        non_negative("tol", self.tol)
    }

    /// Validates and measures the data, and draws the subset that the method needs.
    pub(crate) fn prepare<'a>(
        &self,
        source: &'a dyn Source,
        method: &dyn Method,
        monitor: &'a dyn Monitor,
        log: &'a Log,
    ) -> Result<Prepared<'a>> {
        self.check(source.dim().0)?;
        source::require_numbers_unless(self.abilities(method).takes_categories, source)?;
        let needs = Needs {
            n_clusters: self.n_clusters,
            reading: self.reading,
            scaling: &self.scaling,
            whole_rows_alternative: method.whole_rows_alternative(),
            request: self.request(method),
        };
        Prepared::new(source, &needs, monitor, log)
    }

    pub(crate) fn abilities(&self, method: &dyn Method) -> Abilities {
        let reading = self.reading;
        Abilities {
            takes_categories: reading.has_units() && method.takes_categories(),
            needs_whole_rows: reading.are_distances || method.whole_rows_alternative().is_some(),
            takes_distances: reading.are_distances,
        }
    }

    pub(super) fn request(&self, method: &dyn Method) -> Request {
        let tolerance = match self.is_exact {
            false => Tolerance::Automatic,
            true if self.tol == 0.0 => Tolerance::Zero,
            true => Tolerance::Given,
        };
        let start = match self.init {
            Init::Auto => StartKind::Automatic,
            Init::Centers(_) => StartKind::GivenCenters,
            _ => StartKind::Seeding,
        };
        Request {
            plan: self.plan,
            tolerance,
            start,
            is_robust: method.is_robust(),
            is_sample: self.is_sample,
            landmarks: method.landmarks(),
        }
    }

    /// How the first centres are chosen.
    fn seeding(&self) -> &Init {
        match self.init {
            Init::Auto if self.plan.is_published() => &self.published_start,
            _ => &self.init,
        }
    }

    /// The `paper`'s value for a parameter that is not `given`, under the published plan.
    pub(crate) fn or_published<T>(&self, given: Option<T>, paper: T) -> Option<T> {
        given.or(self.plan.is_published().then_some(paper))
    }

    /// A method's `own` fuzzifier, or else the settled one.
    pub(crate) fn given_m(&self, own: Option<f64>) -> Option<f64> {
        own.or(self.settled_m)
    }

    /// Fails if rows are to be trimmed, which needs what is `lacking`.
    pub(crate) fn refuse_trim(&self, lacking: &str) -> Result<()> {
        let refusal = |_| Err(Error::parameter("trim", "a value", format!("left out {lacking}")));
        self.trim.map_or(Ok(()), refusal)
    }

    /// Whether the first centres are given.
    pub(crate) fn has_centers(&self) -> bool {
        matches!(self.init, Init::Centers(_))
    }
}

/// A method's result. All but `details` is in the frame's units.
pub(crate) struct Outcome {
    pub partition: Partition,
    pub trace: Trace,
    pub details: Details,
    pub warnings: Vec<Warning>,
    /// What to do if centres merged, where the method knows better than to lower m.
    pub remedy: Option<String>,
    /// The fitted rows' memberships, where they are not those that the partition would give.
    pub memberships: Option<Array2<f64>>,
    /// The same for their labels alone.
    pub labels: Option<Vec<usize>>,
    /// Those of the subset under this very partition, if the review need not find them again.
    pub row_fits: Option<RowFits>,
    /// For each cluster, the remoteness beyond which a row is trimmed, if any is.
    pub fences: Option<Vec<f64>>,
}

impl Outcome {
    pub fn new(partition: Partition, trace: Trace, details: Details) -> Self {
        Self {
            partition,
            trace,
            details,
            warnings: Vec::new(),
            remedy: None,
            memberships: None,
            labels: None,
            row_fits: None,
            fences: None,
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    /// The rows to sweep over. Repeated ones may have been condensed.
    pub data: Dataset<'a>,
    pub shared: &'a Shared,
    pub prepared: &'a Prepared<'a>,
    /// Those that were prepared, unless a robust start has set noise aside.
    weightings: &'a Weightings,
    /// What runs on all the rows.
    pub plan: Resolved,
    /// Whether a pass over all rows follows, which can find the objective too.
    pub is_assigned_next: bool,
}

impl<'a> Context<'a> {
    pub fn new(shared: &'a Shared, prepared: &'a Prepared) -> Self {
        Self {
            data: prepared.swept(),
            shared,
            prepared,
            weightings: prepared.weightings(),
            plan: prepared.plan(),
            is_assigned_next: false,
        }
    }

    pub fn subset(&self, weighting: Weighting) -> Subset<'a> {
        self.prepared.subset(weighting).reweighted(&self.weightings[weighting])
    }

    /// Those of the fit itself.
    pub fn limits(&self) -> Limits<'a> {
        let Shared { max_iter, tol, .. } = *self.shared;
        let n = self.data.geometry.ranks.len();
        Limits {
            enough_steps: if self.plan.takes_short_cuts {
                self.plan.most_steps
            } else {
                usize::MAX
            },
            max_iter,
            tol,
            stage: Some(Reported::FIT),
            early_stop_rows: self.plan.runs(Part::EarlyStop).then_some(n),
            warm_start_on: self.plan.runs(Part::WarmStart).then(|| self.subset(Weighting::ForAll)),
            try_lists_on: self.plan.takes_short_cuts.then(|| self.subset(Weighting::Drawn)),
            skips_last_sweep: false,
        }
    }

    /// The same for a method whose objective is just the rows' loss, and that reads no sums at its end.
    pub fn limits_before_assigning(&self) -> Limits<'a> {
        let is_compared = self.shared.n_init > 1;
        let is_shared = self.plan.runs(Part::SharedLastSweep);
        Limits {
            skips_last_sweep: self.is_assigned_next && is_shared && !is_compared,
            ..self.limits()
        }
    }

    /// The first centres.
    pub fn start(&self, random: &mut Random) -> Result<Array2<f64>> {
        Ok(self.start_for(Softness::Hard, random)?.centers)
    }

    /// The first centres for fuzzy c-means, and its m.
    pub fn start_for(&self, softness: Softness, random: &mut Random) -> Result<Start> {
        let subset = self.subset(Weighting::Trusted);
        self.shared.seeding().start(&subset, self.shared.n_clusters, softness, random)
    }

    /// The random stream of the first start.
    pub fn first_random(&self) -> Random {
        Random::seeded(self.shared.seed, Purpose::Start(0))
    }

    /// Fits with a parameter that makes memberships soft, and again with a `harder` one while the
    /// clusters merge.
    pub fn until_distinct(
        &self,
        mut softness: f64,
        mut harder: impl FnMut(f64) -> Result<f64>,
        mut fit: impl FnMut(f64) -> Result<Outcome>,
    ) -> Result<Outcome> {
        let mut outcome = fit(softness)?;
        if self.prepared.too_few_distinct.is_some() || !self.plan.runs(Part::Refits) {
            return Ok(outcome);
        }
        let subset = self.subset(Weighting::Drawn);
        for _ in 0..MOST_REFITS {
            let stage = subset.begin("check for merging");
            let row_fits = row_fits(&subset, &outcome.partition)?;
            let member_sums = row_fits.member_sums(subset.weights(), outcome.partition.len());
            if blurred_by(&outcome.partition, &member_sums).is_none() {
                outcome.row_fits = Some(row_fits);
                break;
            }
            drop(stage);
            softness = harder(softness)?;
            outcome = fit(softness)?;
        }
        Ok(outcome)
    }

    /// Runs `attempt` once for each restart, each with its own random stream, and keeps the best.
    pub fn best_of(
        &self,
        mut attempt: impl FnMut(&mut Random) -> Result<Outcome>,
    ) -> Result<Outcome> {
        let n_init = if self.shared.has_centers() { 1 } else { self.shared.n_init };
        let mut best = attempt(&mut self.first_random())?;
        for restart in 1..n_init {
            let next = attempt(&mut Random::seeded(self.shared.seed, Purpose::Start(restart)))?;
            let held = best.trace.objective();
            if next.trace.objective() < held - LEAST_GAIN * held.abs() {
                best = next;
            }
        }
        Ok(best)
    }

    /// As [`Self::best_of`], but for the automatic start the subset has no noise.
    pub fn best_of_robust(
        &self,
        mut attempt: impl FnMut(&Context, &mut Random) -> Result<Outcome>,
    ) -> Result<Outcome> {
        if !self.plan.runs(Part::Trimming) {
            return self.best_of(|random| attempt(self, random));
        }
        let noise = trim::noise(&self.subset(Weighting::Foreground), self.shared.n_clusters)?;
        let trimmed = Context { weightings: &self.weightings.without(&noise), ..*self };
        self.best_of(|random| attempt(&trimmed, random))
    }
}
