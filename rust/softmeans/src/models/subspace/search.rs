//! The sparse methods' search of the subset: for their blocks, for a start, and for a bound.

use super::bounded::{Bound, Problem, Scope, Start};
use super::weights::Scatter;
use crate::driver::iterate::Limits;
use crate::init::few_columns::{self, WIDTHS};
use crate::models::context::{Context, LEAST_GAIN, Outcome};
use crate::order::falling;
use crate::plan::part::Part;
use crate::prepare::blocks::FeatureBlocks;
use crate::prepare::subset::Subset;
use crate::prepare::weightings::Weighting;
use crate::random::Random;
use crate::review::contrasts::Contrasts;
use crate::rows::sums::inverse;
use crate::sweep::partition::Partition;
use crate::sweep::rule::Rule;
use crate::{NO_LABEL, Output, Predictor, Result};
use ndarray::{Array1, Array2, Axis};

/// Clusters lie apart if every two are so many deviations from each other. The pieces of one lump have 3 to 4.
const APART: f64 = 6.0;
/// That counts only with so many listed features. Most wide tables have a few columns of two modes.
const LEAST_LISTED: usize = WIDTHS[0];
/// A cluster of fewer rows has no deviation to speak of.
const LEAST_ROWS: f64 = 3.0;
/// A start from few columns must be this many times as strong as that from all, which changes less with the sample.
const STRONGER: f64 = 1.2;
/// A list and the clusters that it gives settle in a few rounds, of a few steps each.
const ROUNDS: usize = 4;
const BRIEF: Limits = Limits::quiet(4, 1e-3);

pub(super) struct Search<'a> {
    context: Context<'a>,
    subset: Subset<'a>,
    pub problem: Problem,
    /// The start from all features that are allowed.
    pub plain: Start,
}

/// What the automatic choice found.
pub(super) struct Choice {
    pub s: f64,
    pub start: Start,
    /// Whether its clusters lie clearly apart.
    pub is_apart: bool,
}

/// A fit with as many features as its clusters list.
struct Listed {
    start: Start,
    strength: f64,
    is_apart: bool,
}

impl<'a> Search<'a> {
    pub fn new(
        context: &Context<'a>,
        scope: Scope,
        max_blocks: Option<usize>,
        random: &mut Random,
    ) -> Result<Self> {
        let varying = &context.data.geometry.varying;
        let blocks = context
            .shared
            .scaling
            .blocks
            .as_ref()
            .map(|own| own.of_features(context.data.source))
            .transpose()?;
        let copies = match &blocks {
            Some(blocks) => blocks.widths().select(Axis(0), varying).sqrt().recip(),
            None => Array1::ones(varying.len()),
        };
        let mut search = Self {
            context: *context,
            subset: context.subset(Weighting::Trusted),
            problem: Problem { scope, copies, allowed: None },
            plain: Start { centers: context.start(random)?, weights: None },
        };
        if let Some((blocks, most)) = blocks.zip(max_blocks) {
            search.choose_blocks(&blocks.select(varying), most)?;
        }
        Ok(search)
    }

    /// k-means on the blocks with the least share of their variance within the clusters.
    fn choose_blocks(&mut self, blocks: &FeatureBlocks, most: usize) -> Result<()> {
        let _stage = self.subset.begin("choice of blocks");
        let Problem { scope, copies, .. } = &self.problem;
        let mut reweigh = |w: &mut Array2<f64>, scatter: &Scatter| {
            let totals = blocks.sums((&scatter.total * copies).view());
            let pooled = scatter.within.sum_axis(Axis(0));
            for (j, mut w) in w.outer_iter_mut().enumerate() {
                // By its own scatter alone, a cluster would capture a block that has nothing to do with the others.
                let own = f64::from(*scope == Scope::EachCluster) * inverse(scatter.shares[j]);
                let within = &scatter.within.row(j) * own + &pooled;
                let shares = blocks.sums((&within * copies).view()) * totals.mapv(inverse);
                let used = (0..blocks.count).filter(|block| blocks.each.contains(block));
                let mut best = falling(used, |block| -(shares[block] * 1e9).round());
                best.truncate(most);
                w.assign(
                    &(Array1::from_iter(
                        blocks.each.iter().map(|block| f64::from(best.contains(block))),
                    ) * copies),
                );
            }
            0.0
        };
        let mut weights = self.problem.weights(self.subset.data(), &self.plain);
        let (partition, _) =
            weights.fit(self.plain.centers.clone(), Rule::Hard, Limits::ROUGH, &mut reweigh)?;
        self.problem.allowed = Some(weights.values.mapv(|w| w > 0.0));
        self.plain = Start { centers: partition.centers, weights: Some(weights.values) };
        Ok(())
    }

    /// The plain start, and those from few columns.
    fn starts(&self, random: &mut Random) -> Result<Vec<Start>> {
        let mut starts = vec![self.plain.clone()];
        let c = self.plain.centers.nrows();
        if c == 1 || !self.context.plan.runs(Part::FewColumns) {
            return Ok(starts);
        }
        let geometry = self.subset.whole.geometry;
        let is_allowed = |k: usize| {
            self.problem.allowed.as_ref().is_none_or(|all| all.column(k).iter().all(|&own| own))
        };
        let candidates = Vec::from_iter(
            geometry.varying.iter().enumerate().filter(|&(k, _)| is_allowed(k)).map(|(_, &p)| p),
        );
        for narrow in few_columns::starts(&self.subset, &candidates, c, random)? {
            let mut weights = Array2::zeros(narrow.centers.dim());
            narrow.features.iter().for_each(|&p| weights.column_mut(p).fill(1.0));
            starts.push(Start {
                centers: narrow.centers,
                weights: Some(geometry.compact(&weights) * &self.problem.copies),
            });
        }
        Ok(starts)
    }

    /// The start that leads to the best objective under a bound.
    pub fn start_for(&self, bound: Bound, random: &mut Random) -> Result<Start> {
        let starts = self.starts(random)?;
        if starts.len() == 1 {
            return Ok(self.plain.clone());
        }
        let _stage = self.subset.begin("rival starts");
        let fits = starts
            .into_iter()
            .map(|start| self.problem.fit(self.subset.data(), start, bound, Limits::ROUGH));
        let better = |best: Outcome, next: Outcome| {
            let held = best.trace.objective();
            if next.trace.objective() < held - LEAST_GAIN * held.abs() { next } else { best }
        };
        let best =
            fits.collect::<Result<Vec<_>>>()?.into_iter().reduce(better).expect("there is a start");
        Ok(self.going_on(&best))
    }

    fn going_on(&self, outcome: &Outcome) -> Start {
        let weights = outcome.details.feature_weights.as_ref();
        Start {
            centers: outcome.partition.centers.clone(),
            weights: weights.map(|all| self.subset.whole.geometry.compact(all)),
        }
    }

    /// Objectives under different bounds do not compare, and correlated noise wins under a loose one. So it takes
    /// clusters that lie apart if there are any, and among those the ones that explain most.
    pub fn automatic(&self, random: &mut Random) -> Result<Choice> {
        let starts = self.starts(random)?;
        let _stage = self.subset.begin("choice of s");
        let mut fits = starts.into_iter().map(|start| self.listed(start, Scope::AllClusters));
        let mut best = fits.next().expect("there is a start")?;
        best.strength *= STRONGER;
        for next in fits {
            let next = next?;
            if (next.is_apart, next.strength) > (best.is_apart, best.strength * (1.0 + LEAST_GAIN))
            {
                best = next;
            }
        }
        let start = match self.problem.scope {
            Scope::AllClusters => best.start,
            Scope::EachCluster => self.listed(best.start, Scope::EachCluster)?.start,
        };
        let weights = start.weights.as_ref().expect("it has been fitted");
        let s = (weights.sum() / weights.nrows() as f64).max(1.0 + LEAST_GAIN);
        Ok(Choice { s, start, is_apart: best.is_apart })
    }

    fn listed(&self, mut start: Start, scope: Scope) -> Result<Listed> {
        let scope = if self.problem.allowed.is_some() { self.problem.scope } else { scope };
        let problem = Problem { scope, ..self.problem.clone() };
        let metric = problem.weights(self.subset.data(), &start).metric();
        let mut partition = Partition::new(start.centers.clone(), metric, Rule::Hard);
        let mut contrasts = Contrasts::of(&self.subset, &partition)?;
        let mut count = self.length(&contrasts, scope);
        for _ in 0..ROUNDS {
            // A list that is short by chance must be able to grow.
            let outcome = problem.fit(
                self.subset.data(),
                start,
                Bound::Count(count.max(LEAST_LISTED)),
                BRIEF,
            )?;
            start = self.going_on(&outcome);
            partition = outcome.partition;
            contrasts = Contrasts::of(&self.subset, &partition)?;
            let before = std::mem::replace(&mut count, self.length(&contrasts, scope));
            if before == count && outcome.trace.converged {
                break;
            }
        }
        let is_apart = count >= LEAST_LISTED && self.least_separation(partition)? > APART;
        Ok(Listed { start, strength: contrasts.strength(), is_apart })
    }

    /// That of a cluster's list, on average.
    fn length(&self, contrasts: &Contrasts, scope: Scope) -> usize {
        let lists = self.lists(contrasts, scope);
        lists.iter().filter(|&&is_in| is_in).count().div_ceil(lists.nrows())
    }

    /// For each cluster, the varying features that set it apart, of those that it may use.
    pub fn lists(&self, contrasts: &Contrasts, scope: Scope) -> Array2<bool> {
        let lists = match scope {
            Scope::AllClusters => contrasts
                .list()
                .insert_axis(Axis(0))
                .select(Axis(0), &vec![0; self.plain.centers.nrows()]),
            Scope::EachCluster => contrasts.own_lists(),
        };
        self.problem.allowed.iter().fold(lists, |lists, allowed| lists & allowed)
    }

    /// The distance between the closest two clusters, in their deviations along the line between them.
    fn least_separation(&self, partition: Partition) -> Result<f64> {
        let subset = &self.subset;
        let c = partition.len();
        subset.data().count_sweep();
        let predictor = Predictor::unscored(subset.whole.frame(), partition);
        let found =
            predictor.assign_fitted(subset.rows, Output::Distances, subset.whole.monitor)?;
        // The margin between two squared distances is a row's place along their line.
        let mut sizes = vec![0.0; c];
        let mut sums = Array2::<f64>::zeros((c, c));
        let mut squares = sums.clone();
        let scale = subset.whole.frame().scale;
        for (i, count) in
            subset.counts().into_iter().enumerate().filter(|&(i, _)| found.labels[i] != NO_LABEL)
        {
            let j = found.labels[i] as usize;
            let squared = |k: usize| (found.matrix.get(i, k) * scale).powi(2);
            sizes[j] += count;
            for k in (0..c).filter(|_| count > 0.0) {
                let margin = squared(k) - squared(j);
                sums[[j, k]] += count * margin;
                squares[[j, k]] += count * margin * margin;
            }
        }
        if sizes.iter().any(|&size| size < LEAST_ROWS) {
            return Ok(0.0);
        }
        let mean = |j: usize, k: usize| sums[[j, k]] / sizes[j];
        let variance =
            |j: usize, k: usize| (squares[[j, k]] / sizes[j] - mean(j, k).powi(2)).max(0.0);
        let separation =
            |(j, k)| (mean(j, k) + mean(k, j)) / ((variance(j, k) + variance(k, j)) / 2.0).sqrt();
        Ok((0..c)
            .flat_map(|j| (0..j).map(move |k| (j, k)))
            .map(separation)
            .fold(f64::INFINITY, f64::min))
    }
}
