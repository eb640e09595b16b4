//! Possibilistic clusters, extracted one at a time.
//!
//! After Y. Hamasuna and Y. Endo, "On sparse possibilistic clustering with crispness:
//! classification function and sequential extraction", SCIS-ISIS 2012. The start, the automatic
//! radii and the rule for stopping are our own.

use super::clusters::{self, NO_VALLEYS, Reach};
use crate::driver::alternation::Alternation;
use crate::driver::iterate::Trace;
use crate::error::{above, require};
use crate::models::context::{Context, Method, Outcome, Shared};
use crate::models::description::Description;
use crate::order::{first_largest, weighted_median};
use crate::plan::part::Part;
use crate::prepare::subset::Subset;
use crate::prepare::weightings::Weighting;
use crate::random::Random;
use crate::rows::sums::Means;
use crate::sweep::metric::Metric;
use crate::sweep::partition::Partition;
use crate::sweep::rule::Rule;
use crate::sweep::statistics::MemberSums;
use crate::{Details, Init, Result};
use ndarray::{Array1, Array2, Axis, s};

/// How many rows compete to start each cluster.
const CANDIDATES: usize = 31;
/// The least share of the rows for a cluster of a given radius, unless another is asked for.
const MIN_SHARE: f64 = 0.05;
/// How many pieces the search for valleys starts from. It doubles while it ends with over half.
const PIECES: usize = 16;

/// Finds a cluster, removes the rows within `radius` of it, and repeats; so it needs no number of
/// clusters.
///
/// Each cluster minimises the sum of u^q |x - v|^2 + q radius^2 |1 - u| over the rows that are
/// left. It starts from the candidate with the most of those rows around it; [`Init`] draws the
/// candidates, or gives any number of them. `max_iter` applies to each cluster.
///
/// Without a radius, valleys in the density say what the clusters are, each gets a radius of its own,
/// and they are fitted together, each to the rows for which it is best.
#[derive(Clone, Debug)]
pub struct SequentialPcm {
    shared: Shared,
    radius: Option<f64>,
    q: f64,
    min_share: Option<f64>,
}

estimator!(SequentialPcm);

impl Default for SequentialPcm {
    fn default() -> Self {
        Self::new()
    }
}

impl SequentialPcm {
    /// The method with its defaults.
    pub fn new() -> Self {
        Self { shared: Shared::new(1), radius: None, q: 1.5, min_share: None }
    }

    setters! {
        /// The distance up to which a membership is 1. The default, `None`, gives each cluster
        /// the radius that holds nearly all of its rows.
        radius: impl Into<Option<f64>>,
        /// Above 1; the smaller, the faster memberships fall beyond the radius. The default is 1.5.
        q: f64,
    }

    /// The least share of the rows, backgrounds apart, that a cluster must take. By default it is
    /// 0.05 for a given radius, and otherwise any cluster counts that a valley parts from the rest.
    #[must_use]
    pub fn min_share(self, min_share: f64) -> Self {
        Self { min_share: Some(min_share), ..self }
    }

    /// Fits the clusters that valleys part, each with its own radius.
    fn attempt_automatic(&self, context: &Context, random: &mut Random) -> Result<Outcome> {
        let (data, subset) = (context.data, &context.subset(Weighting::Trusted));
        let (mut pieces, most) = (PIECES, (subset.counts().sum() as usize / 4).clamp(1, 256));
        let (centers, reaches) = loop {
            let count = match &self.shared.init {
                Init::Centers(given) => given.nrows().max(1),
                _ => pieces.min(most),
            };
            let found = clusters::find(context, self.shared.init.centers(subset, count, random)?)?;
            if 2 * found.1.len() <= count || count != pieces {
                break found;
            }
            pieces *= 2;
        };
        let weights = || reaches.iter().map(|reach| reach.weight);
        let wanted = (self.min_share.unwrap_or(0.0) * weights().sum::<f64>())
            .min(weights().fold(0.0, f64::max));
        let is_kept = |&j: &usize| reaches[j].is_background || reaches[j].weight >= wanted;
        let kept: Vec<usize> = (0..reaches.len()).filter(is_kept).collect();
        let reaches: Vec<&Reach> = kept.iter().map(|&j| &reaches[j]).collect();

        let radii = Array1::from_iter(reaches.iter().map(|reach| reach.extent.sqrt()));
        let rule = Rule::Balls { radii: radii.to_vec(), q: self.q };
        let partition = Partition::new(centers.select(Axis(0), &kept), Metric::Euclidean, rule);
        let mut run = Alternation::<Means>::new(data, partition);
        let trace = run.run_means(context.limits())?;

        let radii = radii / data.frame().scale;
        let own = radii
            .iter()
            .zip(&reaches)
            .map(|(&radius, reach)| (radius, f64::from(!reach.is_background)));
        let radius = weighted_median(own).or(Some(radii[0]));
        Ok(Outcome::new(
            run.partition,
            trace,
            Details { radius, radii: Some(radii), ..Details::default() },
        ))
    }

    fn extract(&self, context: &Context, radius: f64, random: &mut Random) -> Result<Outcome> {
        let data = context.data;
        let none = Array2::zeros((0, data.source.dim().1));
        let mut found =
            Partition::new(none, Metric::Euclidean, Rule::Plateau { radius, q: self.q });
        let mut trace = Trace { history: Vec::new(), converged: true, is_stale: false };
        let mut wanted = None;
        while let Some(start) =
            self.densest(&context.subset(Weighting::Trusted), &found.centers, radius, random)?
        {
            let (mut trial, last) = (found.clone(), found.len());
            trial.centers.push_row(start.view()).expect("the start has d entries");
            let mut run = Alternation::<Means>::new(data, trial);
            let part = run.run(context.limits(), &mut |partition, swept| {
                let mut steps = swept.sums.steps();
                steps.slice_mut(s![..last, ..]).fill(0.0);
                Ok(data.advance(partition, steps.view()).into())
            })?;
            match wanted {
                Some(wanted) if run.swept.at_center[last] < wanted => break,
                Some(_) => {}
                None => {
                    let [own, all] =
                        [context.subset(Weighting::Foreground), context.subset(Weighting::Trusted)]
                            .map(|rows| rows.weights().sum::<f64>());
                    let total = data.sweep::<MemberSums>(&run.partition)?.sums.members[0];
                    wanted = Some(self.min_share.unwrap_or(MIN_SHARE) * total * (own / all));
                }
            }
            trace.history.extend(part.history);
            trace.converged &= part.converged;
            found = run.partition;
        }
        let radii = self.radius.map(|radius| Array1::from_elem(found.len(), radius));
        Ok(Outcome::new(found, trace, Details { radius: self.radius, radii, ..Details::default() }))
    }

    /// The candidate with the most weight within the radius, among the rows that are left.
    fn densest(
        &self,
        subset: &Subset,
        found: &Array2<f64>,
        radius: f64,
        random: &mut Random,
    ) -> Result<Option<Array1<f64>>> {
        let _stage = subset.begin("seeding");
        let within = |squared: &f64| f64::from(*squared <= radius * radius);
        let mut weights = subset.given_weights();
        if !found.is_empty() {
            weights *= &(1.0 - subset.nearest(found, 1)?.distances.column(0).map(within));
        }
        let left = subset.reweighted(&weights);
        let count = match &self.shared.init {
            Init::Centers(given) => given.nrows().max(1),
            _ => CANDIDATES,
        };
        let candidates = match &self.shared.init {
            _ if left.weights().all(|weight| weight == 0.0) => return Ok(None),
            Init::Auto => left.points(&random.weighted(left.weights(), count)),
            init => init.centers(&left, count, random)?,
        };
        let crowds =
            Array1::from_iter(left.weights()).dot(&left.distances(&candidates)?.map(within));
        Ok(Some(candidates.index_axis_move(Axis(0), first_largest(crowds.into_iter()))))
    }
}

impl Method for SequentialPcm {
    fn description(&self) -> Description {
        Description::new("SequentialPCM")
            .with_automatic("radius", self.radius)
            .with("q", self.q)
            .with_automatic("min_share", self.min_share)
    }

    fn check(&self) -> Result<()> {
        above("radius", self.radius, 0.0)?;
        above("q", self.q, 1.0)?;
        let share = self.min_share.unwrap_or(MIN_SHARE);
        require("min_share", share, share > 0.0 && share <= 1.0, "above 0 and at most 1")
    }

    fn is_robust(&self) -> bool {
        true
    }

    fn run(&self, context: &Context) -> Result<Outcome> {
        let data = context.data;
        let (mut outcome, one, unclaimed) = match self.radius {
            Some(radius) => {
                let radius = data.frame().enter_length(radius);
                let found = context.best_of(|random| self.extract(context, radius, random))?;
                (found, "lower radius or min_share", "raise radius, or lower min_share")
            }
            None => {
                let one = if self.min_share.is_some() { "lower min_share" } else { NO_VALLEYS };
                let found = context
                    .best_of_robust(|context, random| self.attempt_automatic(context, random))?;
                (found, one, "lower min_share")
            }
        };
        if !context.plan.runs(Part::Review) {
            return Ok(outcome);
        }
        let _stage = data.begin("count of members");
        let claimed = data.sweep::<MemberSums>(&outcome.partition)?.at_center.sum();
        outcome.warnings =
            clusters::doubts(data, &outcome.partition, claimed, Some(one), unclaimed)?;
        Ok(outcome)
    }
}
