//! k-means that escapes its local minima by moving whole centres.
//!
//! Lloyd's iteration cannot carry a centre across empty space. A swap can: it takes a centre that
//! the others can stand in for, and uses it to split a cluster that is really two. A swap disturbs
//! only its own neighbourhood, so many are made at once.

use super::lloyd::descend;
use crate::Result;
use crate::prepare::budget::Cost;
use crate::prepare::questions::{Averages, Nearest};
use crate::prepare::subset::Subset;
use crate::random::Random;
use crate::review::diagnose::squared_gaps;
use ndarray::{Array1, Array2, Axis, s};

/// The swaps to try when none is sure to pay, each as the rank of the centre to drop and of the
/// cluster to split. The neighbours of both adjust, which often makes up the difference.
const TRIALS: [(usize, usize); 6] = [(0, 0), (0, 1), (1, 0), (1, 2), (2, 1), (3, 3)];
/// A swap must lower the error by this share. Less is only Lloyd's iteration running on.
const GAIN: f64 = 1e-3;
/// The most rounds in which no swap was sure to pay.
const MOST_GAMBLES: usize = 20;
/// Once [`Cost::SWAPS`] is spent, the steps after each swap, and how many more rounds there may be.
const FEW_STEPS: usize = 4;
const LAST_ROUNDS: usize = 12;
/// A cluster hardly notices that one with less than this share of its mass has joined it.
const SLIGHT: f64 = 0.1;

/// The centre to drop, and the cluster to split.
type Swap = (usize, usize);

/// What each cluster offers to a swap.
struct Offers {
    /// What the error would rise by without its centre.
    losses: Vec<f64>,
    /// The cluster that is cheapest to merge it with, or itself if that would hardly notice.
    partners: Vec<usize>,
    /// What the error would fall by if it were two.
    gains: Vec<f64>,
    /// The centres of those two, 2c x d.
    halves: Array2<f64>,
}

pub(super) fn refine(
    subset: &Subset,
    seeds: Array2<f64>,
    random: &mut Random,
) -> Result<Array2<f64>> {
    let c = seeds.nrows();
    // In steps of k-means. The offers of a round cost about two.
    let mut left = Cost::SWAPS.pays_for(subset.data().cost(c));
    let most = |left: usize| (left / 3).clamp(FEW_STEPS, 50);
    let (mut centers, mut error, steps) = descend(subset, seeds, f64::INFINITY, 50)?;
    let mut overdue = 0;
    left = left.saturating_sub(steps);
    // One cluster's share of the error is the most that a swap can gain.
    let (wanted, mut gambles) = (1.0 - GAIN * (10.0 / c as f64).min(1.0), 0);
    'improved: for _ in 0..2 * (c - 1) {
        (overdue, left) = (overdue + usize::from(left == 0), left.saturating_sub(2));
        if overdue > LAST_ROUNDS {
            break;
        }
        let offers = Offers::of(subset, &centers, random)?;
        let (cheapest, best) = (ranked(&offers.losses, 1.0), ranked(&offers.gains, -1.0));
        let paying = offers.paying(&cheapest, &best);
        let single = |(drop, rank): (usize, usize)| {
            let drop = *cheapest.get(drop)?;
            Some(vec![(drop, *best.iter().filter(|&&j| j != drop).nth(rank)?)])
        };
        let batches = (!paying.is_empty()).then_some((paying, 0)).into_iter();
        for (swaps, risk) in
            batches.chain(TRIALS.into_iter().filter_map(single).map(|swaps| (swaps, 1)))
        {
            if gambles + risk > MOST_GAMBLES || risk > left {
                break;
            }
            let mut trial = centers.clone();
            for (drop, split) in swaps {
                trial.row_mut(drop).assign(&offers.halves.row(split));
                trial.row_mut(split).assign(&offers.halves.row(c + split));
            }
            let (trial, trial_error, steps) = descend(subset, trial, wanted * error, most(left))?;
            left = left.saturating_sub(steps);
            if trial_error < wanted * error {
                (centers, error, gambles) = (trial, trial_error, gambles + risk);
                continue 'improved;
            }
        }
        break;
    }
    Ok(centers)
}

impl Offers {
    fn of(subset: &Subset, centers: &Array2<f64>, random: &mut Random) -> Result<Self> {
        let (c, weights) = (centers.nrows(), Array1::from_iter(subset.weights()));
        let Nearest { distances: nearest, labels } = subset.nearest(centers, 2)?;
        let (mut mass, mut losses, mut errors) = (vec![0.0; c], vec![0.0; c], vec![0.0; c]);
        // One row of each cluster, drawn in proportion to its error.
        let mut drawn = vec![0; c];
        for (i, (&j, weight)) in labels.iter().zip(&weights).enumerate() {
            let error = weight * nearest[[i, 0]];
            (mass[j], errors[j]) = (mass[j] + weight, errors[j] + error);
            losses[j] += weight * nearest[[i, 1]] - error;
            if random.uniform() * errors[j] < error {
                drawn[j] = i;
            }
        }
        let merging = |a: f64, b: f64, squared_gap: f64| {
            if a * b > 0.0 { a * b / (a + b) * squared_gap } else { 0.0 }
        };
        let (gaps, mut partners) = (squared_gaps(centers), Vec::from_iter(0..c));
        for j in 0..c {
            let mut least = f64::INFINITY;
            for k in (0..c).filter(|&k| k != j && mass[k] > 0.0) {
                let cost = merging(mass[j], mass[k], gaps[[j, k]]);
                if cost < least * (1.0 - 1e-6) {
                    (least, partners[j]) = (cost, k);
                }
            }
            losses[j] = losses[j].min(least);
            // In many dimensions, one wide cluster is the partner of all lone rows.
            partners[j] = if mass[j] < SLIGHT * mass[partners[j]] { j } else { partners[j] };
        }

        // Two-means within every cluster at once, from a cut across the line to the drawn row. In
        // many dimensions that line is mostly noise, and takes longer to turn.
        let mut toward = subset.points(&drawn);
        let (mut halves, mut sizes) = Default::default();
        for _ in 0..if centers.ncols() < 32 { 3 } else { 6 } {
            let (step, distances) = (&toward - centers, subset.own_distances(&toward, &labels)?);
            let lengths = step.map_axis(Axis(1), |step| step.dot(&step));
            let is_beyond =
                |i: usize, j: usize| distances[i] < (nearest[[i, 0]] + lengths[j]) * (1.0 - 1e-6);
            let sides = Vec::from_iter(
                labels.iter().enumerate().map(|(i, &j)| if is_beyond(i, j) { c + j } else { j }),
            );
            Averages { means: halves, mass: sizes } = subset.averages(&sides, 2 * c)?;
            for j in (0..2 * c).filter(|&j| sizes[j] <= 0.0) {
                halves.row_mut(j).assign(&centers.row(j % c));
            }
            toward = halves.slice(s![c.., ..]).to_owned();
        }
        let gain = |j: usize| {
            merging(sizes[j], sizes[c + j], (&halves.row(j) - &halves.row(c + j)).pow2().sum())
        };
        Ok(Self { losses, partners, gains: (0..c).map(gain).collect(), halves })
    }

    /// Swaps that pay as they stand, and have no cluster in common.
    fn paying(&self, cheapest: &[usize], best: &[usize]) -> Vec<Swap> {
        let (mut busy, mut swaps) = (vec![false; best.len()], Vec::new());
        for &split in best {
            let is_free =
                |&&j: &&usize| [j, self.partners[j]].iter().all(|&k| k != split && !busy[k]);
            if let Some(&drop) = cheapest.iter().find(is_free)
                && !busy[split]
                && self.gains[split] > self.losses[drop] * (1.0 + 1e-6)
            {
                (busy[split], busy[drop], busy[self.partners[drop]]) = (true, true, true);
                swaps.push((drop, split));
            }
        }
        swaps
    }
}

/// The indices by rising key times `sign`. Keys that differ only by rounding are tied.
fn ranked(keys: &[f64], sign: f64) -> Vec<usize> {
    let mut order: Vec<usize> = (0..keys.len()).collect();
    order.sort_by_key(|&j| (sign * keys[j].ln() * 1e4).round() as i64);
    order
}
