//! Sparse k-means at one bound on the weights.

use super::weights::{Scatter, Weights, largest};
use crate::driver::iterate::Limits;
use crate::models::context::Outcome;
use crate::order::falling;
use crate::plan::part::Part;
use crate::prepare::dataset::Dataset;
use crate::sweep::rule::Rule;
use crate::{Details, Error, Result};
use ndarray::{Array1, Array2, Axis};

/// Objectives within this share of each other differ by rounding.
const TIED: f64 = 1e-9;

/// Who has a set of weights.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Scope {
    AllClusters,
    EachCluster,
}

/// What limits the number of features.
#[derive(Clone, Copy)]
pub(super) enum Bound {
    /// The most that the weights may sum to.
    Sum(f64),
    /// The most weights that may be above 0.
    Count(usize),
}

impl Bound {
    fn weights(self, scores: Array1<f64>) -> Array1<f64> {
        match self {
            Self::Sum(s) => bounded(scores, s),
            Self::Count(count) => best_few(scores, count),
        }
    }
}

/// What is the same for every bound. Only the varying features appear.
#[derive(Clone)]
pub(super) struct Problem {
    pub scope: Scope,
    /// What each feature's scatter is divided by. Weights rise with scatter, so a block would count by the square of
    /// its features' variance, and the narrowest would rule.
    pub copies: Array1<f64>,
    /// Whether each cluster may use each feature, if the blocks are limited.
    pub allowed: Option<Array2<bool>>,
}

/// Where a fit begins.
#[derive(Clone)]
pub(super) struct Start {
    pub centers: Array2<f64>,
    /// Those of the varying features, c x d, unless they are even.
    pub weights: Option<Array2<f64>>,
}

/// New weights, with the part of the objective that is to be added to the rows' loss, and the whole.
struct Update {
    weights: Array2<f64>,
    penalty: f64,
    objective: f64,
}

/// The w that maximises w . scores with |w|_2 <= 1, no negative entry, and `count` others than 0 at
/// most: the best scores, scaled to unit length.
fn best_few(scores: Array1<f64>, count: usize) -> Array1<f64> {
    let top = largest(scores.view());
    let mut w = scores.mapv(|a| if top > 0.0 { (a / top).max(0.0) } else { 1.0 });
    // Rounded and without a sign, so that neither the units nor a -0 break a tie.
    let order = falling(0..w.len(), |p| (w[p] * 1e10).round().abs());
    order.iter().skip(count).for_each(|&p| w[p] = 0.0);
    &w / w.dot(&w).sqrt()
}

pub(super) fn check_bound(data: Dataset, s: f64) -> Result<f64> {
    let most = (data.source.dim().1 as f64).sqrt();
    let expected = || format!("above 1 and at most sqrt(n_features) = {most:.4}");
    if s > 1.0 && s <= most * (1.0 + 1e-12) {
        Ok(s)
    } else {
        Err(Error::parameter("s", s, expected()))
    }
}

impl Problem {
    pub fn weights<'a>(&self, data: Dataset<'a>, start: &Start) -> Weights<'a> {
        let mut weights =
            Weights::of_copies(data, start.centers.nrows(), 1.0, 0.0, self.copies.clone());
        start.weights.iter().for_each(|given| weights.values.assign(given));
        weights
    }

    pub fn fit(
        &self,
        data: Dataset,
        start: Start,
        bound: Bound,
        limits: Limits,
    ) -> Result<Outcome> {
        let c = start.centers.nrows();
        let has_shares = self.scope == Scope::EachCluster && data.plan(c).runs(Part::Shares);
        let mut shares = None;
        let mut reweigh = |w: &mut Array2<f64>, scatter: &Scatter| {
            let wanted = if has_shares { scatter.shares.clone() } else { Array1::ones(c) };
            let mut update = self.update(bound, scatter, &wanted);
            // The shares are part of the objective, and follow the clusters only where that lowers it.
            let kept = shares
                .as_ref()
                .filter(|&own| own != wanted)
                .map(|own| self.update(bound, scatter, own));
            match kept
                .filter(|kept| kept.objective < update.objective - TIED * update.objective.abs())
            {
                Some(kept) => update = kept,
                None => shares = Some(wanted),
            }
            *w = update.weights;
            update.penalty
        };
        let mut weights = self.weights(data, &start);
        let (partition, trace) = weights.fit(start.centers, Rule::Hard, limits, &mut reweigh)?;
        let details = weights.details(&weights.values.mapv(|w| w > 0.0));
        let s = match bound {
            Bound::Sum(s) => s,
            Bound::Count(_) => largest(weights.values.sum_axis(Axis(1)).view()),
        };
        Ok(Outcome::new(partition, trace, Details { s: Some(s), ..details }))
    }

    /// The paper of SSKM has the `shares` at 1. But a cluster's scatter is only about its share of the total, so the
    /// total would choose the same features for all.
    fn update(&self, bound: Bound, scatter: &Scatter, shares: &Array1<f64>) -> Update {
        let Scatter { within, total, .. } = scatter;
        let mut weights = Array2::zeros(within.dim());
        let mut penalty = 0.0;
        if self.scope == Scope::AllClusters {
            weights.assign(&self.among_allowed(0, bound, total - within.sum_axis(Axis(0))));
            penalty -= weights.row(0).dot(total);
        } else {
            let mean = total.sum() / total.len() as f64;
            for (j, mut own) in weights.outer_iter_mut().enumerate() {
                let expected = total * shares[j] + mean * (1.0 - shares[j]);
                own.assign(&self.among_allowed(j, bound, &expected - &within.row(j)));
                penalty -= own.dot(&expected);
            }
        }
        Update { objective: (&weights * within).sum() + penalty, weights, penalty }
    }

    fn among_allowed(&self, j: usize, bound: Bound, scores: Array1<f64>) -> Array1<f64> {
        let Some(allowed) = &self.allowed else { return bound.weights(scores) };
        let features = Vec::from_iter((0..scores.len()).filter(|&p| allowed[[j, p]]));
        let mut weights = Array1::zeros(scores.len());
        let own = bound.weights(scores.select(Axis(0), &features));
        features.iter().zip(own).for_each(|(&p, weight)| weights[p] = weight);
        weights
    }
}

/// The w that maximises w . scores with |w|_2 <= 1, |w|_1 <= s and no negative entry: the scores,
/// soft-thresholded and scaled to unit length.
fn bounded(scores: Array1<f64>, s: f64) -> Array1<f64> {
    let top = largest(scores.view());
    // Each score's shortfall from the top, in units of the top. Rounding does not break a tie.
    let shortfalls = scores.mapv(|a| {
        if top > 0.0 && a < top * (1.0 - 1e-10) { (1.0 - a / top).min(1.0) } else { 0.0 }
    });
    let mut sorted = shortfalls.to_vec();
    sorted.sort_unstable_by(f64::total_cmp);
    let tied = sorted.partition_point(|&shortfall| shortfall == 0.0) as f64;
    if tied >= s * s {
        // No threshold separates tied scores, so they share the bound, and the length is under 1.
        return shortfalls.mapv(|shortfall| if shortfall == 0.0 { s / tied } else { 0.0 });
    }
    // Let scores in, best first, until the level at which |w|_1 = s lies before the next one.
    let (mut mean, mut squares, mut level) = (0.0, 0.0, 1.0_f64);
    for (index, &shortfall) in sorted.iter().enumerate() {
        let (k, step) = (index as f64 + 1.0, shortfall - mean);
        mean += step / k;
        squares += step * (shortfall - mean);
        let exact = mean + s * (squares / (k * (k - s * s))).sqrt();
        if k > s * s && exact <= sorted.get(index + 1).copied().unwrap_or(1.0) {
            level = exact;
            break;
        }
    }
    let w = shortfalls.mapv(|shortfall| (level - shortfall).max(0.0));
    &w / w.dot(&w).sqrt()
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    proptest! {
        #[test]
        fn weights_keep_their_bounds_and_use_one_up(
            scores in prop::collection::vec(-1_i8..5, 1..12), s in 1.01..3.5
        ) {
            let w = bounded(scores.iter().map(|&a| f64::from(a)).collect(), s);
            let (sum, length) = (w.sum(), w.dot(&w).sqrt());
            prop_assert!(w.iter().all(|&w| w >= 0.0) && sum < s + 1e-12 && length < 1.0 + 1e-12);
            prop_assert!(sum > s - 1e-12 || length > 1.0 - 1e-12);
            for (p, q) in ndarray::indices((w.len(), w.len())) {
                prop_assert!(scores[p] < scores[q] || w[p] >= w[q]);
            }
        }
    }
}
