//! Fitting each candidate, and keeping the best.

use super::candidate::{Candidate, Index};
use super::chance::Chance;
use super::choice::{choose, score_elbows};
use super::doubts::{CountWarning, doubts};
use super::judge::Judge;
use super::measure::Measured;
use super::trial::{Fitter, Order, Recipe, Trial};
use crate::sweep::rule::Rule;
use crate::{Assignment, Error, Estimator, Model, Monitor, Output, Progress, Result, Samples};
use ndarray::Array1;
use std::collections::BTreeSet;

/// Once some stray rows are out of the way, the next may take their clusters.
const MOST_ROUNDS: usize = 5;
/// The silhouette takes time as the square of its rows.
const SAMPLE_SIZE: usize = 5000;

/// Fits a method with each of some numbers of clusters, and keeps the best.
///
/// By default that is the elbow: the count after which more clusters stop paying. It is raised to the largest
/// count that has a valley in the density between all neighbours, and lowered to the most groups that valleys part
/// in any fit. A fit whose centres merged, or that left a cluster empty, is chosen only if all are so.
///
/// ```
/// use softmeans::selection::ClusterCount;
/// use softmeans::{FuzzyCMeans, Samples};
///
/// let x = Vec::from_iter((0..300).map(|i| f64::from(i % 3 * 20) + f64::from(i) / 100.0));
/// let found = ClusterCount::new(2..9).select(&FuzzyCMeans::new(2), Samples::from_slice(&x, 1)?, &())?;
/// assert_eq!(found.n_clusters, 3);
/// assert!(found.warnings.is_empty() && found.runners_up.is_empty());
/// # Ok::<(), softmeans::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct ClusterCount {
    /// Rising.
    counts: Vec<usize>,
    index: Option<Index>,
    sample_size: Option<usize>,
    output: Output,
}

/// What [`ClusterCount::select`] found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CountSelection {
    /// The number of clusters that the model has.
    pub n_clusters: usize,
    /// The chosen fit. It has warnings of its own.
    pub model: Model,
    /// That of the rows.
    pub assignment: Assignment,
    /// The score that chose.
    pub index: Index,
    /// The scores of each count, rising.
    pub candidates: Vec<Candidate>,
    /// Up to three other counts that are worth a look. There are none if the choice is clear.
    pub runners_up: Vec<usize>,
    /// Reasons to doubt the choice. Read them.
    pub warnings: Vec<CountWarning>,
}

/// A choice whose fit is still to be made.
#[derive(Clone, Debug)]
#[allow(missing_docs)]
pub struct Verdict {
    pub order: Order,
    pub index: Index,
    pub candidates: Vec<Candidate>,
    pub runners_up: Vec<usize>,
    pub warnings: Vec<CountWarning>,
}

impl ClusterCount {
    /// Among these candidates, each of which is at least 2.
    pub fn new(candidates: impl IntoIterator<Item = usize>) -> Self {
        Self {
            counts: BTreeSet::from_iter(candidates).into_iter().collect(),
            index: None,
            sample_size: Some(SAMPLE_SIZE),
            output: Output::Memberships,
        }
    }

    setters! {
        /// The one index that is to choose. The default, `None`, takes the elbow and the valleys together.
        /// For an index that moves with m, all fits get the least automatic m that any would take.
        index: impl Into<Option<Index>>,
        /// How many rows the silhouette is computed on, or `None` for all. The default is 5,000.
        sample_size: impl Into<Option<usize>>,
        /// What the chosen fit gives for each row. The default is [`Output::Memberships`].
        output: Output,
    }

    /// Chooses for these rows. The estimator's own number of clusters is passed over.
    ///
    /// # Errors
    /// Those of the fits; if the index does not suit the method; and for [`SpectralCMeans`](crate::SpectralCMeans)
    /// and [`SequentialPcm`](crate::SequentialPcm).
    pub fn select(
        &self,
        estimator: &dyn Estimator,
        rows: Samples,
        monitor: &dyn Monitor,
    ) -> Result<CountSelection> {
        let Verdict { order, index, candidates, runners_up, warnings } =
            self.verdict(estimator, rows, None, monitor)?;
        // It is made again, rather than keeping the memberships of them all.
        let (model, assignment) = self.recipe(estimator, monitor).fit(&order, rows)?;
        let n_clusters = model.partition.len();
        Ok(CountSelection {
            n_clusters,
            model,
            assignment,
            index,
            candidates,
            runners_up,
            warnings,
        })
    }

    /// The choice alone. A `fitter` takes the estimator's place for these rows.
    #[doc(hidden)]
    pub fn verdict(
        &self,
        estimator: &dyn Estimator,
        rows: Samples,
        fitter: Option<&Fitter>,
        monitor: &dyn Monitor,
    ) -> Result<Verdict> {
        let recipe = self.recipe(estimator, monitor);
        self.check(recipe)?;
        let own_fit = |order: &Order| recipe.trial(order, rows);
        let fit = fitter.unwrap_or(&own_fit);
        let (order, largest) = self.largest(recipe, rows, fit)?;
        let mut candidates = self.judged(recipe, order.weighted(rows), &order, largest, fit)?;
        score_elbows(&mut candidates);
        let nothing = "no candidate gave two clusters with rows, so there is nothing to compare";
        let choice = choose(&candidates, self.index).ok_or(Error::Degenerate(nothing.into()))?;

        let mut warnings = Vec::new();
        let mut chosen = Order { n_clusters: choice.best.n_clusters, m: order.m, weights: None };
        if let Some(weights) = order.weights
            && !fit(&chosen)?.strays(rows).is_empty()
        {
            let strays = (0..weights.len()).filter(|&i| weights[i] != rows.weight(i));
            warnings.push(CountWarning::StrayRows { rows: strays.collect() });
            chosen.weights = Some(weights);
        }
        warnings.extend(doubts(&choice, self.index, &candidates));
        let index = choice.index;
        let runners_up = choice.runners_up;
        Ok(Verdict { order: chosen, index, candidates, runners_up, warnings })
    }

    fn recipe<'a>(&self, estimator: &'a dyn Estimator, monitor: &'a dyn Monitor) -> Recipe<'a> {
        Recipe { estimator, output: self.output, monitor }
    }

    fn check(&self, recipe: Recipe) -> Result<()> {
        if self.counts.first().is_none_or(|&least| least < 2) {
            let given = format!("{:?}", self.counts);
            return Err(Error::parameter("candidates", given, "integers of at least 2"));
        }
        if let Some(size @ ..2) = self.sample_size {
            return Err(Error::parameter("sample_size", size, "an integer of at least 2"));
        }
        if let Some(index @ (Index::Elbow | Index::SeparateGroups)) = self.index {
            return Err(Error::parameter("index", format!("{index:?}"), "one that can choose"));
        }
        let description = recipe.description();
        if description.get("n_clusters").is_none() || description.get("n_landmarks").is_some() {
            let expected = "one that takes n_clusters, and measures along straight lines";
            return Err(Error::parameter("estimator", description.name, expected));
        }
        Ok(())
    }

    /// Fails unless the index can judge the memberships that a rule gives.
    fn check_index(&self, recipe: Recipe, rule: &Rule) -> Result<()> {
        let Some(index) = self.index else { return Ok(()) };
        let fault = if index.needs_shares() && !rule.is_probabilistic() {
            "needs memberships that sum to 1".into()
        } else if index.measures_crispness() && rule.is_hard() {
            let method = recipe.description().name;
            format!("cannot judge {method}, whose memberships are all 0 or 1")
        } else {
            return Ok(());
        };
        let given =
            format!("one that {fault}; use `Index::ValleyDepth` or `Index::FuzzySilhouette`");
        Err(Error::parameter("index", given, "one that suits the method"))
    }

    /// The fit of the largest candidate, in which no stray rows have a cluster, and what all fits are to share with it.
    fn largest(&self, recipe: Recipe, rows: Samples, fit: &Fitter) -> Result<(Order, Trial)> {
        let n_clusters = self.counts[self.counts.len() - 1];
        let mut order = Order { n_clusters, m: None, weights: None };
        let mut trial = fit(&order)?;
        self.check_index(recipe, &trial.predictor.partition.rule)?;
        for _ in 0..MOST_ROUNDS {
            let strays = trial.strays(order.weighted(rows));
            if strays.is_empty() {
                break;
            }
            let given = || Array1::from_shape_fn(rows.dim().0, |i| rows.weight(i));
            let weights = order.weights.get_or_insert_with(given);
            strays.into_iter().for_each(|i| weights[i] = 0.0);
            trial = fit(&order)?;
        }
        if self.index.is_some_and(Index::needs_shares) && recipe.description().is_automatic("m") {
            let mut least = trial.m;
            for &n_clusters in &self.counts[..self.counts.len() - 1] {
                let own = fit(&Order { n_clusters, ..order.clone() })?.m;
                least = least.into_iter().chain(own).reduce(f64::min);
            }
            order.m = least;
            trial = fit(&order)?;
        }
        Ok((order, trial))
    }

    /// The scores of every candidate, all measured as the `largest` measures.
    fn judged(
        &self,
        recipe: Recipe,
        rows: Samples,
        shared: &Order,
        largest: Trial,
        fit: &Fitter,
    ) -> Result<Vec<Candidate>> {
        let measured = Measured::new(rows, &largest.predictor)?;
        let judge = Judge::new(&measured, self.sample_size, recipe.shared().seed, recipe.monitor);
        let mut chance = Chance::new(recipe, rows, &measured)?;
        let mut largest = Some(largest);
        let mut candidates = Vec::new();
        for &n_clusters in &self.counts {
            let order = Order { n_clusters, ..shared.clone() };
            let ready = largest.take_if(|_| n_clusters == shared.n_clusters);
            let trial = ready.map_or_else(|| fit(&order), Ok)?;
            let separation = match (judge.separation(&trial)?, &mut chance) {
                (Some(found), Some(chance)) => Some(chance.earned(&order, &trial, found)?),
                (found, _) => found,
            };
            candidates.push(judge.candidate(n_clusters, &trial, separation)?);
            let limit = self.counts.len();
            recipe.monitor.progress(Progress { stage: "fitting", step: candidates.len(), limit });
        }
        Ok(candidates)
    }
}
