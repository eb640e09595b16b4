//! Possibilistic clusters, extracted one at a time.
//!
//! After Y. Hamasuna and Y. Endo, "On sparse possibilistic clustering with crispness:
//! classification function and sequential extraction", SCIS-ISIS 2012. The start, the automatic
//! radius and the rule for stopping are our own.

use super::widths::least_radius;
use crate::driver::alternation::Alternation;
use crate::driver::iterate::Trace;
use crate::driver::subset::Subset;
use crate::error::{above, require};
use crate::models::context::{Context, Method, Outcome, Shared};
use crate::order::first_largest;
use crate::order::quantile;
use crate::random::Random;
use crate::rows::sums::Means;
use crate::sweep::metric::Metric;
use crate::sweep::partition::Partition;
use crate::sweep::rule::Rule;
use crate::sweep::statistics::Census;
use crate::{Details, Init, Result};
use ndarray::{Array1, Array2, Axis, s};

/// How many rows compete to start each cluster, and how many are asked about the radius.
const CANDIDATES: usize = 31;

/// Finds a cluster, removes the rows within `radius` of it, and repeats; so it needs no number of
/// clusters.
///
/// Each cluster minimises the sum of u^q |x - v|^2 + q radius^2 |1 - u| over the rows that are
/// left. It starts from the candidate with the most of those rows around it; [`Init`] draws the
/// candidates, or gives any number of them. `max_iter` applies to each cluster.
#[derive(Clone, Debug)]
pub struct SequentialPcm {
    shared: Shared,
    radius: Option<f64>,
    q: f64,
    min_share: f64,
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
        Self { shared: Shared::new(1), radius: None, q: 1.5, min_share: 0.05 }
    }

    setters! {
        /// The distance up to which a membership is 1. The default, `None`, estimates the radius
        /// of one cluster, which works where the clusters are well apart.
        radius: impl Into<Option<f64>>,
        /// Above 1; the smaller, the faster memberships fall beyond the radius. The default is 1.5.
        q: f64,
        /// Extraction ends at the first cluster that would take less than this share of the rows.
        /// The default is 0.05, which allows at most 20 clusters.
        min_share: f64,
    }

    fn extract(&self, context: &Context, radius: f64, random: &mut Random) -> Result<Outcome> {
        let data = context.data;
        let none = Array2::zeros((0, data.source.dim().1));
        let mut found =
            Partition::new(none, Metric::Euclidean, Rule::Plateau { radius, q: self.q });
        let mut trace = Trace { history: Vec::new(), converged: true };
        let mut wanted = None;
        while let Some(start) = self.densest(&context.subset, &found.centers, radius, random)? {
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
                    wanted =
                        Some(self.min_share * data.sweep::<Census>(&run.partition)?.sums.members[0])
                }
            }
            trace.history.extend(part.history);
            trace.converged &= part.converged;
            found = run.partition;
        }
        let radius = self.radius.or(Some(radius / data.frame().scale));
        Ok(Outcome::new(found, trace, Details { radius, ..Details::default() }))
    }

    /// The candidate with the most weight within the radius, among the rows that are left.
    fn densest(
        &self,
        subset: &Subset,
        found: &Array2<f64>,
        radius: f64,
        random: &mut Random,
    ) -> Result<Option<Array1<f64>>> {
        let within = |squared: &f64| f64::from(*squared <= radius * radius);
        let mut weights = subset.given_weights();
        if !found.is_empty() {
            weights *= &(1.0 - subset.nearest(found, 1)?.column(0).map(within));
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
    fn check(&self) -> Result<()> {
        above("radius", self.radius, 0.0)?;
        above("q", self.q, 1.0)?;
        let share = self.min_share;
        require("min_share", share, share > 0.0 && share <= 1.0, "above 0 and at most 1")
    }

    fn run(&self, context: &Context) -> Result<Outcome> {
        let radius = match self.radius {
            Some(radius) => context.data.frame().enter_length(radius),
            None => {
                automatic_radius(&context.subset, self.min_share)?.max(least_radius(context.data))
            }
        };
        context.best_of(|random| self.extract(context, radius, random))
    }
}

/// Seen from one row, the distances to the others form a hump for its own cluster, then a gap.
/// Two rows of a cluster are sqrt(2) times as far apart as each is from the centre.
fn automatic_radius(subset: &Subset, min_share: f64) -> Result<f64> {
    let rows = Random::new(0, 4).weighted(subset.weights(), CANDIDATES);
    let distances = subset.distances(&subset.points(&rows))?;
    let mut ends = Vec::with_capacity(rows.len());
    for (column, &own) in distances.columns().into_iter().zip(&rows) {
        let counted = column.iter().zip(subset.weights()).enumerate();
        let mut sorted: Vec<f64> = counted
            .filter(|&(row, (_, w))| w > 0.0 && row != own)
            .map(|(_, (d, _))| d.sqrt())
            .collect();
        sorted.sort_unstable_by(f64::total_cmp);
        ends.push(end_of_hump(&sorted, ((min_share * sorted.len() as f64) as usize).max(20)));
    }
    Ok(quantile(&mut ends, 0.5) / std::f64::consts::SQRT_2)
}

/// Takes `least` rising values, and more while they are within 3 deviations of the mean so far.
fn end_of_hump(sorted: &[f64], least: usize) -> f64 {
    let (mut sum, mut squares, mut end) = (0.0, 0.0, 0.0);
    for (taken, &value) in sorted.iter().enumerate() {
        if taken >= least && value > end {
            break;
        }
        (sum, squares) = (sum + value, squares + value * value);
        let mean = sum / (taken + 1) as f64;
        end = mean + 3.0 * (squares / (taken + 1) as f64 - mean * mean).max(0.0).sqrt();
    }
    end
}
