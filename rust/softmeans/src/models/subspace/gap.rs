//! Comparing sparse clusters with those of shuffled data: the gap statistic for the bound s.

use super::bounded::{Bound, Start, check_bound};
use super::search::Search;
use super::shuffled::Copies;
use crate::driver::iterate::Limits;
use crate::error::at_least_one;
use crate::models::context::Context;
use crate::models::fuzzy::fuzzifier::largest_eigenvalue;
use crate::order::first_largest;
use crate::prepare::weightings::Weighting;
use crate::review::valleys::{APART, valleys};
use crate::sweep::partition::Partition;
use crate::{Error, Result};
use ndarray::{ArrayView1, Axis};

pub(super) const COPIES: usize = 10;
/// A gap must rise by more than this to count as rising.
const TIED: f64 = 1e-7;
/// A gap that chance hardly gives is so many of the copies' deviations,
const DEVIATIONS: f64 = 3.0;
/// and this much in any case, since few copies can agree by luck.
const LEAST_GAP: f64 = 0.05;
/// A gap above each of so many copies needs no more of them, if it is this wide.
const SCOUTS: usize = 2;
const PLAIN_GAP: f64 = 0.4;
/// The agreement of two labellings that differ only in a few rows at the borders.
const MUCH_THE_SAME: f64 = 0.7;

/// How much better the data cluster than copies whose columns were shuffled, for each bound s.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct GapCurve {
    /// The bounds, rising.
    pub candidates: Vec<f64>,
    /// The logarithm of the maximised objective, less its mean over the shuffled copies.
    pub gaps: Vec<f64>,
    /// That logarithm's standard deviation over the copies.
    pub deviations: Vec<f64>,
    /// The automatic bound, which does not come from the curve, and may lie anywhere.
    pub best: f64,
}

impl GapCurve {
    /// The first peak met from the largest bound down.
    pub fn first_peak(&self) -> f64 {
        let peak = (1..self.gaps.len()).rev().find(|&k| self.gaps[k - 1] < self.gaps[k] - TIED);
        self.candidates[peak.unwrap_or(0)]
    }

    /// The bound with the largest gap, as published. With weights for each cluster it often lies at
    /// a tiny bound, where the clustering is poor.
    pub fn highest(&self) -> f64 {
        self.candidates[first_largest(self.gaps.iter().copied())]
    }
}

/// The whole curve, with `best` as given.
pub(super) fn curve(
    context: &Context,
    search: &Search,
    best: f64,
    given: Option<&[f64]>,
    n_permutations: usize,
) -> Result<GapCurve> {
    at_least_one("n_permutations", n_permutations)?;
    let data = context.data;
    let mut candidates: Vec<f64> = match given {
        Some([]) => return Err(Error::parameter("candidates", "none", "at least one bound")),
        Some(given) => given.iter().map(|&s| check_bound(data, s)).collect::<Result<_>>()?,
        None => match 0.9 * (data.geometry.varying.len() as f64).sqrt() {
            ..1.2 => vec![1.0],
            most => (0..10).map(|k| 1.2 * (most / 1.2).powf(f64::from(k) / 9.0)).collect(),
        },
    };
    candidates.sort_by(f64::total_cmp);
    candidates.dedup();
    let subset = context.subset(Weighting::Trusted);
    // The copies are fitted on other threads, where no stage of their own may begin.
    let _stage = subset.begin("choice of s");
    let mut copies = Copies::new(context, search.problem.clone(), n_permutations)?;
    let null = copies.scores(n_permutations, &candidates)?;
    let gap = |(&s, null): (&f64, f64)| {
        let found = search.problem.fit(
            subset.data(),
            search.plain.clone(),
            Bound::Sum(s),
            Limits::ROUGH,
        )?;
        Ok(copies.score(&found) - null)
    };
    let means = null.sum_axis(Axis(0)) / n_permutations as f64;
    let gaps = candidates.iter().zip(means).map(gap).collect::<Result<_>>()?;
    Ok(GapCurve { candidates, gaps, deviations: null.std_axis(Axis(0), 0.0).to_vec(), best })
}

/// Whether the clusters from this start and under this bound have found anything that shuffled data lack.
pub(super) fn has_evidence(
    context: &Context,
    search: &Search,
    start: Start,
    s: f64,
) -> Result<bool> {
    let subset = &context.subset(Weighting::Trusted);
    let _stage = subset.begin("review of s");
    let problem = &search.problem;
    let found = problem.fit(subset.data(), start, Bound::Sum(s), Limits::ROUGH)?;
    let mut copies = Copies::new(context, problem.clone(), COPIES)?;
    let score = copies.score(&found);
    if copies.scores(SCOUTS, &[s])?.iter().all(|null| score - null > PLAIN_GAP)
        || stands_above(score, copies.scores(copies.n_held(), &[s])?.column(0))
    {
        return Ok(true);
    }
    // Fits of noise differ by their luck, which can hide real groups. But groups that differ in several
    // features make those go together, and k-means follows that.
    let mut labels = subset.labels(found.partition)?;
    let of_k_means = subset.labels(Partition::nearest(search.plain.centers.clone()))?;
    if agreement(&of_k_means, &labels, &subset.counts().to_vec()) >= MUCH_THE_SAME {
        let null = copies.of_each_held(largest_eigenvalue)?.ln();
        if stands_above(largest_eigenvalue(subset)?.ln(), null.view()) {
            return Ok(true);
        }
    }
    // Shuffling does not disturb clusters that lie along one feature.
    let c = subset.close_ranks(&mut labels).len();
    Ok(c < 2 || valleys(subset, &labels, c)?.iter().any(|valley| valley.is_clear(APART)))
}

/// Whether a score is clearly above those of shuffled copies.
fn stands_above(score: f64, null: ArrayView1<f64>) -> bool {
    score - null.sum() / null.len() as f64 > (DEVIATIONS * null.std(0.0)).max(LEAST_GAP)
}

/// The adjusted Rand index of two labellings of rows that count so many times.
fn agreement(a: &[usize], b: &[usize], counts: &[f64]) -> f64 {
    let pairs = |key: &dyn Fn(usize) -> (usize, usize)| {
        let mut sizes = std::collections::BTreeMap::new();
        (0..counts.len()).for_each(|i| *sizes.entry(key(i)).or_insert(0.0) += counts[i]);
        sizes.values().map(|size| size * (size - 1.0)).sum::<f64>()
    };
    let (first, second) = (pairs(&|i| (a[i], 0)), pairs(&|i| (0, b[i])));
    let (both, chance) = (pairs(&|i| (a[i], b[i])), first * second / pairs(&|_| (0, 0)).max(1.0));
    let most = (first + second) / 2.0;
    if most > chance { (both - chance) / (most - chance) } else { 1.0 }
}
