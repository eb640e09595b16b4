//! What a method is given, and what it gives back.

use super::fit::Details;
use crate::driver::iterate::{Limits, Trace};
use crate::error::{at_least_one, non_negative};
use crate::init::trim;
use crate::prepare::budget::{CLUSTERS_TO_CONDENSE, Cost, MANY_ROWS};
use crate::prepare::dataset::Dataset;
use crate::prepare::geometry::Geometry;
use crate::prepare::scales::Scaling;
use crate::prepare::seeding;
use crate::prepare::store::SubsetStore;
use crate::prepare::subset::Subset;
use crate::prepare::thin::through_thinned;
use crate::random::{Purpose, Random};
use crate::review::diagnose::blurred;
use crate::rows::condensed::Condensed;
use crate::rows::reading::{Gaps, Reading};
use crate::sweep::partition::Partition;
use crate::sweep::rule::Rule;
use crate::sweep::source::{self, Source};
use crate::{Error, Init, Monitor, Result, Warning, memory};
use ndarray::{Array1, Array2};

/// Labels pass through `f32` lanes, which count exactly up to here.
const MOST_CLUSTERS: usize = 1 << 24;

/// The most points that mark out where the subset lies, in the search for rows far from it.
const LANDMARKS: usize = 32;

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

    /// The rule for centres that are given, if the method needs nothing more from data.
    fn rule_without_data(&self) -> Option<Rule> {
        None
    }

    /// For a method that can be fitted in batches, a copy that takes this m unless it was given one.
    fn with_automatic_m(&self, _m: f64) -> Option<Box<dyn Method>> {
        None
    }

    fn run(&self, context: &Context) -> Result<Outcome>;
}

/// The parameters that all methods have.
#[derive(Clone, Debug)]
pub struct Shared {
    pub(crate) n_clusters: usize,
    pub(crate) init: Init,
    pub(crate) n_init: usize,
    pub(crate) max_iter: usize,
    pub(crate) tol: f64,
    /// Whether the tolerance is the caller's, and so holds for large data too.
    pub(crate) is_exact: bool,
    pub(crate) seed: u64,
    pub(crate) reading: Reading,
    pub(crate) scaling: Scaling,
    /// What the caller can do about merged centres, if no better m is known.
    pub(crate) remedy: &'static str,
}

impl Shared {
    pub(crate) fn new(n_clusters: usize) -> Self {
        Self {
            n_clusters,
            init: Init::Auto,
            n_init: 1,
            max_iter: 300,
            tol: 1e-4,
            is_exact: false,
            seed: 0,
            reading: Reading::default(),
            scaling: Scaling::default(),
            remedy: "lower n_clusters, try another init, or make the memberships less fuzzy",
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
        if (self.reading.is_cosine() || self.reading.are_distances) && !self.scaling.is_none() {
            return Err(Error::parameter(
                "scale",
                "true",
                "off for the cosine and for precomputed distances, which take the rows as they are",
            ));
        }
        at_least_one("n_init", self.n_init)?;
        at_least_one("max_iter", self.max_iter)?;
        non_negative("tol", self.tol)
    }

    /// Validates and measures the data, draws their subset, and runs `work` on them.
    pub(crate) fn with_context<R>(
        &self,
        source: &dyn Source,
        monitor: &dyn Monitor,
        method: &dyn Method,
        work: impl FnOnce(&Context) -> Result<R>,
    ) -> Result<R> {
        let ((n, d), c) = (source.dim(), self.n_clusters);
        self.check(n)?;
        // The centres, their statistics and the accelerator's memory are all c x d.
        memory::reserve(
            224.0 * c as f64 * d as f64,
            "the model's state",
            "use fewer clusters or features",
        )?;
        let geometry = Geometry::scaled(source, (self.reading, &self.scaling), monitor)?;
        if let Some(others) = method.whole_rows_alternative() {
            source::require_whole_rows(source, geometry.first_partial, others)?;
        }
        let data = Dataset::new(source, &geometry, monitor);
        let mut store = SubsetStore::new(data, c, method.landmarks())?;
        if !(method.is_robust() || store.is_whole() || matches!(self.init, Init::Centers(_))) {
            let count = c.min(LANDMARKS);
            let landmarks = through_thinned(
                &store.subset(data),
                count,
                &mut Random::fixed(Purpose::Outposts),
                |rows, random| seeding::plus_plus(rows, count, random),
            )?;
            store = store.add_far_rows(data, landmarks, c)?;
        }
        let repeating =
            source.in_memory().filter(|_| c >= CLUSTERS_TO_CONDENSE && store.has_repeats());
        let condensed = repeating.map(|rows| Condensed::of(rows, monitor)).transpose()?.flatten();
        let condensed = condensed.as_ref().map(Condensed::samples);
        let all_rows = source
            .in_memory()
            .filter(|_| method.streaming_alternative().is_some())
            .map(|rows| Subset::new(rows, data));
        let has_empty = geometry.frame.reading.gaps != Gaps::None;
        let weights = all_rows.filter(|_| has_empty).map(|all| all.weights_without_empty_rows());
        // Given centres may lie where the subset has no rows, and `tol=0` asks for the textbook's steps.
        let settles =
            !(store.is_whole() || matches!(self.init, Init::Centers(_)) || self.tol == 0.0);
        let for_all = store.weights_for_all();
        let for_all = store.subset(data).reweighted(&for_all);
        let swept = condensed.as_ref().map_or(data, |rows| data.over(rows));
        let [own, all] =
            [store.foreground(data), store.subset(data)].map(|rows| rows.weights().sum::<f64>());
        let is_large = n as f64 * own / all > MANY_ROWS || data.cost(c) >= Cost::LARGE;
        work(&Context {
            early_end: (is_large && !self.is_exact).then_some(n),
            for_all,
            all_rows: all_rows
                .map(|all| weights.as_ref().map_or(all, |weights| all.reweighted(weights))),
            data: Dataset { sample: settles.then_some(&for_all.rows), ..swept },
            subset: store.subset(data),
            foreground: store.foreground(data),
            untrimmed: store.subset(data),
            shared: self,
            too_few_distinct: store.too_few_distinct,
            places: &store.places(),
        })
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
}

impl Outcome {
    pub fn new(partition: Partition, trace: Trace, details: Details) -> Self {
        Self { partition, trace, details, warnings: Vec::new(), remedy: None, memberships: None }
    }
}

pub(crate) struct Context<'a> {
    /// The rows to sweep over. Repeated ones may have been condensed.
    pub data: Dataset<'a>,
    pub subset: Subset<'a>,
    /// The subset without its backgrounds, for automatic parameters.
    pub foreground: Subset<'a>,
    /// The subset with the rows that the robust start sets aside.
    pub untrimmed: Subset<'a>,
    all_rows: Option<Subset<'a>>,
    /// The subset, weighted to stand for all rows.
    pub for_all: Subset<'a>,
    early_end: Option<usize>,
    pub shared: &'a Shared,
    /// The number of distinct rows, if there are fewer than clusters.
    pub too_few_distinct: Option<usize>,
    /// Where each of the subset's rows is in the data.
    pub places: &'a [usize],
}

impl<'a> Context<'a> {
    /// All the rows, for a method that has a [`Method::streaming_alternative`].
    pub fn all_rows(&self) -> Result<Subset<'a>> {
        self.all_rows.ok_or_else(Error::mismatch)
    }

    pub fn limits(&self) -> Limits {
        let Shared { max_iter, tol, .. } = *self.shared;
        Limits { max_iter, tol, stage: Some("fitting"), rows: self.early_end }
    }

    /// The first centres.
    pub fn start(&self, random: &mut Random) -> Result<Array2<f64>> {
        self.shared.init.centers(&self.subset, self.shared.n_clusters, random)
    }

    /// The first centres for fuzzy c-means with this m.
    pub fn start_for(&self, m: f64, random: &mut Random) -> Result<Array2<f64>> {
        let Shared { init, n_clusters, .. } = self.shared;
        init.settled(&self.subset, *n_clusters, random, &mut |_, _| Ok(Rule::Fuzzy { m }))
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
        for _ in 0..if self.too_few_distinct.is_none() { MOST_REFITS } else { 0 } {
            if blurred(self.untrimmed.data(), &outcome.partition)?.is_none() {
                break;
            }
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
        let n_init =
            if matches!(self.shared.init, Init::Centers(_)) { 1 } else { self.shared.n_init };
        let mut best = attempt(&mut self.first_random())?;
        for restart in 1..n_init {
            let next = attempt(&mut Random::seeded(self.shared.seed, Purpose::Start(restart)))?;
            // Restarts that reach one minimum differ by the tolerance. Keep the first of them.
            let held = best.trace.objective();
            if next.trace.objective() < held - 1e-6 * held.abs() {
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
        if !matches!(self.shared.init, Init::Auto) {
            return self.best_of(|random| attempt(self, random));
        }
        let noise = trim::noise(&self.foreground, self.shared.n_clusters)?;
        let kept = Array1::from_iter(noise.into_iter().map(|noise| f64::from(!noise)));
        let weights = [self.subset, self.foreground].map(|rows| rows.given_weights() * &kept);
        let [subset, foreground] =
            weights.each_ref().map(|weights| self.subset.reweighted(weights));
        self.best_of(|random| attempt(&Context { subset, foreground, ..*self }, random))
    }
}
