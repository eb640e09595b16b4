//! Choosing the sparsity bound s by the permutation gap statistic.

use super::bounded::{Bound, Scope, check_bound, fit};
use super::shuffled::Copies;
use crate::driver::iterate::Limits;
use crate::error::at_least_one;
use crate::models::context::Context;
use crate::models::fuzzy::fuzzifier::largest_eigenvalue;
use crate::order::first_largest;
use crate::plan::part::Part;
use crate::prepare::weightings::Weighting;
use crate::review::valleys::{APART, valleys};
use crate::sweep::partition::Partition;
use crate::{Error, Result, Warning};
use ndarray::{Array2, ArrayView1, Axis};
use std::collections::HashMap;

const COPIES: usize = 10;
/// A gap must rise by more than this to count as rising.
const TIED: f64 = 1e-7;
/// Each feature that is dropped may cost this much of the agreement with the densest fit,
const PRICE: f64 = 0.0005;
/// and all of them together this much.
const MOST_LOST: f64 = 0.05;
/// A gap that chance hardly gives is so many of the copies' deviations,
const DEVIATIONS: f64 = 3.0;
/// and this much in any case, since few copies can agree by luck.
const LEAST_GAP: f64 = 0.05;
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
    /// The automatic bound. It is the first peak below the largest bound, if that stands out from
    /// the deviation. Otherwise it is the least bound that keeps the clusters of the largest, and so
    /// may lie between two candidates.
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

/// The whole curve.
pub(super) fn curve(
    context: &Context,
    scope: Scope,
    candidates: Option<&[f64]>,
    n_permutations: usize,
) -> Result<GapCurve> {
    at_least_one("n_permutations", n_permutations)?;
    let mut search = Search::new(context, scope, candidates, n_permutations)?;
    // The copies are fitted on other threads, where no stage of their own may begin.
    let _stage = context.data.begin("choice of s");
    search.curve()
}

/// What the automatic choice found.
pub(super) struct Choice {
    /// [`GapCurve::best`], or under the published plan [`GapCurve::highest`].
    pub s: f64,
    /// The centres that it was found from, which are the first restart's.
    pub start: Array2<f64>,
    pub warning: Option<Warning>,
}

/// Chooses from only as much of the curve as it needs.
pub(super) fn automatic(context: &Context, scope: Scope) -> Result<Choice> {
    let mut search = Search::new(context, scope, None, COPIES)?;
    let subset = context.subset(Weighting::Trusted);
    let stage = subset.begin("choice of s");
    let s = if context.shared.plan.is_published() {
        search.curve()?.highest()
    } else {
        search.best()?
    };
    drop(stage);
    let mut warning = None;
    if context.plan.runs(Part::Review) {
        let _stage = subset.begin("review of s");
        warning = (!search.has_evidence(s)?).then_some(Warning::NoSparseClusters);
    }
    Ok(Choice { s, start: search.start, warning })
}

/// A fit to the subset itself.
#[derive(Clone)]
struct Observed {
    /// The logarithm of the maximised objective.
    score: f64,
    labels: Vec<usize>,
    /// The features that a cluster uses, on average.
    features: f64,
}

struct Search<'c, 'a> {
    context: &'c Context<'a>,
    scope: Scope,
    /// Rising.
    candidates: Vec<f64>,
    start: Array2<f64>,
    fits: HashMap<u64, Observed>,
    copies: Copies<'a>,
}

impl<'c, 'a> Search<'c, 'a> {
    fn new(
        context: &'c Context<'a>,
        scope: Scope,
        given: Option<&[f64]>,
        copies: usize,
    ) -> Result<Self> {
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
        let copies = Copies::new(context, scope, copies)?;
        let start = context.start(&mut context.first_random())?;
        Ok(Self { context, scope, candidates, start, fits: HashMap::new(), copies })
    }

    fn observed(&mut self, s: f64) -> Result<Observed> {
        if let Some(known) = self.fits.get(&s.to_bits()) {
            return Ok(known.clone());
        }
        let subset = &self.context.subset(Weighting::Trusted);
        let found =
            fit(subset.data(), self.start.clone(), self.scope, Bound::Sum(s), Limits::ROUGH)?;
        let used = found.details.relevant_features.iter().flatten().filter(|&&used| used).count();
        let observed = Observed {
            score: self.copies.score(&found),
            features: used as f64 / found.partition.len() as f64,
            labels: subset.labels(found.partition)?,
        };
        self.fits.insert(s.to_bits(), observed.clone());
        Ok(observed)
    }

    fn curve(&mut self) -> Result<GapCurve> {
        let candidates = self.candidates.clone();
        let best = self.best()?;
        let count = self.copies.len();
        let null = self.copies.scores(count, &candidates)?;
        let gap = |(&s, null): (&f64, f64)| Ok(self.observed(s)?.score - null);
        let means = null.sum_axis(Axis(0)) / count as f64;
        let gaps = candidates.iter().zip(means).map(gap).collect::<Result<_>>()?;
        Ok(GapCurve { candidates, gaps, deviations: null.std_axis(Axis(0), 0.0).to_vec(), best })
    }

    fn best(&mut self) -> Result<f64> {
        self.peak()?.map_or_else(|| self.least_that_agrees(), Ok)
    }

    /// Whether the clusters under this bound have found anything that shuffled data lack.
    fn has_evidence(&mut self, s: f64) -> Result<bool> {
        let subset = &self.context.subset(Weighting::Trusted);
        let Observed { score, mut labels, .. } = self.observed(s)?;
        if stands_above(score, self.copies.scores(self.copies.n_held(), &[s])?.column(0)) {
            return Ok(true);
        }
        // Fits of noise differ by their luck, which can hide real groups. But groups that differ in several
        // features make those go together, and k-means follows that.
        let of_k_means = subset.labels(Partition::nearest(self.start.clone()))?;
        if agreement(&of_k_means, &labels, &subset.counts().to_vec()) >= MUCH_THE_SAME {
            let null = self.copies.of_each_held(largest_eigenvalue)?.ln();
            if stands_above(largest_eigenvalue(subset)?.ln(), null.view()) {
                return Ok(true);
            }
        }
        // Shuffling does not disturb clusters that lie along one feature.
        let c = subset.close_ranks(&mut labels).len();
        Ok(c < 2 || valleys(subset, &labels, c)?.iter().any(|valley| valley.is_clear(APART)))
    }

    /// The first peak below the largest bound, if it stands out.
    fn peak(&mut self) -> Result<Option<f64>> {
        let falling = Vec::from_iter(self.candidates.iter().rev().copied());
        // A few copies show where the peak is, and all of them whether it is one.
        let (scouts, all) = (self.copies.n_held(), self.copies.len());
        let (mut peak, mut highest) = (falling[0], f64::NEG_INFINITY);
        for &s in &falling {
            let gap =
                self.observed(s)?.score - self.copies.scores(scouts, &[s])?.sum() / scouts as f64;
            if gap < highest - TIED {
                break;
            }
            (peak, highest) = (s, gap);
        }
        if peak == falling[0] {
            return Ok(None);
        }
        let observed = self.observed(peak)?.score - self.observed(falling[0])?.score;
        let mut stands_out = |count: usize, deviations: f64| -> Result<bool> {
            let null = self.copies.scores(count, &[peak, falling[0]])?;
            let rise = observed - (&null.column(0) - &null.column(1)).sum() / count as f64;
            Ok(rise > TIED + deviations * null.std_axis(Axis(0), 0.0).sum())
        };
        Ok((stands_out(scouts, 20.0)? || stands_out(all, 1.0)?).then_some(peak))
    }

    /// The least bound down to which the labels agree with those under the largest.
    fn least_that_agrees(&mut self) -> Result<f64> {
        let mut falling = self.candidates.clone().into_iter().rev();
        let mut good = falling.next().expect("there is a candidate");
        let (dense, counts) =
            (self.observed(good)?, self.context.subset(Weighting::Trusted).counts().to_vec());
        let mut agrees = |s: f64| -> Result<bool> {
            let sparse = self.observed(s)?;
            let allowed = (PRICE * (dense.features - sparse.features)).clamp(1e-9, MOST_LOST);
            Ok(agreement(&dense.labels, &sparse.labels, &counts) >= 1.0 - allowed)
        };
        for mut bad in falling {
            if agrees(bad)? {
                good = bad;
                continue;
            }
            // Among many features, neighbouring candidates differ by half of them.
            while good > 1.08 * bad && PRICE * dense.features > MOST_LOST {
                let middle = (good * bad).sqrt();
                *if agrees(middle)? { &mut good } else { &mut bad } = middle;
            }
            break;
        }
        Ok(good)
    }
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
