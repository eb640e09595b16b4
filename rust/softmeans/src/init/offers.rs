//! What each cluster offers to a swap: the cost of doing without its centre, and the gain of splitting it.

use super::cut::joining_cost;
use crate::Result;
use crate::order::quantile;
use crate::order::rising;
use crate::prepare::questions::{Averages, Nearest};
use crate::prepare::subset::Subset;
use crate::random::Random;
use crate::review::diagnose::squared_gaps;
use crate::rows::sums::inverse;
use ndarray::{Array1, Array2, Axis, s};

/// A cluster hardly notices that one with less than this share of its mass has joined it.
const SLIGHT: f64 = 0.1;
/// The share by which two numbers must differ, lest rounding decide between them.
const MARGIN: f64 = 1e-6;
/// Ranks are told apart by so many steps of the logarithm, for the same reason.
const RANK_STEPS: f64 = 1e4;
/// The steps of 2-means in a split. From so many features on, its first line is mostly noise, and takes
/// twice as long to turn.
const SPLIT_STEPS: usize = 3;
const MANY_FEATURES: usize = 32;

#[derive(Clone, Copy)]
pub(super) struct Swap {
    /// The centre to take away.
    pub drop: usize,
    /// The cluster to put it into.
    pub split: usize,
}

pub(super) struct Relocation {
    pub center: usize,
    pub to: Array1<f64>,
}

pub(super) struct Offers {
    /// What the error would rise by without each centre.
    losses: Vec<f64>,
    /// The cluster that is cheapest to merge it with, or itself if that would hardly notice.
    partners: Vec<usize>,
    /// What the error would fall by if it were two.
    gains: Vec<f64>,
    /// Those two: the first halves of all clusters, and then the second.
    halves: Averages,
    /// Each row's squared distance from its centre.
    distances: Array1<f64>,
    /// The clusters by rising loss, and by falling gain.
    cheapest: Vec<usize>,
    best: Vec<usize>,
}

impl Offers {
    pub fn of(subset: &Subset, centers: &Array2<f64>, random: &mut Random) -> Result<Self> {
        let c = centers.nrows();
        let nearest = subset.nearest(centers, 2)?;
        let mut mass = vec![0.0; c];
        let mut losses = vec![0.0; c];
        let mut errors = vec![0.0; c];
        // One row of each cluster, drawn in proportion to its error.
        let mut drawn = vec![0; c];
        for (i, (&j, weight)) in nearest.labels.iter().zip(subset.weights()).enumerate() {
            let error = weight * nearest.distances[[i, 0]];
            mass[j] += weight;
            errors[j] += error;
            losses[j] += weight * nearest.distances[[i, 1]] - error;
            if random.uniform() * errors[j] < error {
                drawn[j] = i;
            }
        }
        let gaps = squared_gaps(centers);
        let mut partners = Vec::from_iter(0..c);
        for j in 0..c {
            let mut least = f64::INFINITY;
            for k in (0..c).filter(|&k| k != j && mass[k] > 0.0) {
                let cost = joining_cost(mass[j], mass[k], gaps[[j, k]]);
                if cost < least * (1.0 - MARGIN) {
                    (least, partners[j]) = (cost, k);
                }
            }
            losses[j] = losses[j].min(least);
            // In many dimensions, one wide cluster is the partner of all lone rows.
            partners[j] = if mass[j] < SLIGHT * mass[partners[j]] { j } else { partners[j] };
        }

        let halves = halves(subset, centers, &nearest, subset.points(&drawn))?;
        let gain = |j: usize| {
            let gap = &halves.means.row(j) - &halves.means.row(c + j);
            joining_cost(halves.mass[j], halves.mass[c + j], gap.dot(&gap))
        };
        let gains = Vec::from_iter((0..c).map(gain));
        let cheapest = ranked(&losses, 1.0);
        let best = ranked(&gains, -1.0);
        let distances = nearest.distances.index_axis_move(Axis(1), 0);
        Ok(Self { losses, partners, gains, halves, distances, cheapest, best })
    }

    /// Swaps that gain more than so many `times` what they lose, and have no cluster in common.
    pub fn paying(&self, times: f64) -> Vec<Swap> {
        let mut busy = vec![false; self.best.len()];
        let mut swaps = Vec::new();
        for &split in &self.best {
            let is_free =
                |&&j: &&usize| [j, self.partners[j]].iter().all(|&k| k != split && !busy[k]);
            if let Some(&drop) = self.cheapest.iter().find(is_free)
                && !busy[split]
                && self.gains[split] > times * self.losses[drop] * (1.0 + MARGIN)
            {
                [split, drop, self.partners[drop]].into_iter().for_each(|j| busy[j] = true);
                swaps.push(Swap { drop, split });
            }
        }
        swaps
    }

    /// In many dimensions the rows of a lost group are scattered over all clusters, so that no split finds
    /// it. But they are the rows that fit worst. This is the cheapest centre, and their mean, if moving it
    /// there gains more than so many `times` what it loses.
    pub fn for_misfits(&self, subset: &Subset, times: f64) -> Result<Option<Relocation>> {
        let mut counted = Vec::from_iter(subset.counted_rows().iter().map(|&i| self.distances[i]));
        let usual = quantile(&mut counted, 1.0 - 1.0 / self.losses.len() as f64);
        let is_misfit = self.distances.iter().map(|&own| usize::from(own > usual * (1.0 + MARGIN)));
        let mean = subset.averages(&Vec::from_iter(is_misfit), 2)?.means.slice_move(s![1.., ..]);
        let savings = &self.distances - &subset.distances(&mean)?.column(0);
        let gain: f64 = savings.iter().zip(subset.weights()).map(|(by, w)| w * by.max(0.0)).sum();
        let center = self.cheapest[0];
        let pays = gain > times * self.losses[center] * (1.0 + MARGIN);
        Ok(pays.then(|| Relocation { center, to: mean.index_axis_move(Axis(0), 0) }))
    }

    /// The swap of the centre and the cluster that have these ranks, from the cheapest and from the best.
    pub fn ranked_at(&self, ranks: Swap) -> Option<Swap> {
        let drop = *self.cheapest.get(ranks.drop)?;
        let split = *self.best.iter().filter(|&&j| j != drop).nth(ranks.split)?;
        Some(Swap { drop, split })
    }

    /// The `centers` after a step of k-means, which the halves hold for nothing.
    pub fn means(&self, mut centers: Array2<f64>) -> Array2<f64> {
        let Averages { means, mass } = &self.halves;
        let c = centers.nrows();
        for (j, mut center) in centers.rows_mut().into_iter().enumerate() {
            let share = mass[j] * inverse(mass[j] + mass[c + j]);
            center.assign(&(share * &means.row(j) + (1.0 - share) * &means.row(c + j)));
        }
        centers
    }

    /// The `centers` after some swaps.
    pub fn swapped(&self, mut centers: Array2<f64>, swaps: &[Swap]) -> Array2<f64> {
        let c = centers.nrows();
        for &Swap { drop, split } in swaps {
            centers.row_mut(drop).assign(&self.halves.means.row(split));
            centers.row_mut(split).assign(&self.halves.means.row(c + split));
        }
        centers
    }
}

/// Two-means within every cluster at once, from a cut across the line `toward` one of its rows.
fn halves(
    subset: &Subset,
    centers: &Array2<f64>,
    nearest: &Nearest,
    mut toward: Array2<f64>,
) -> Result<Averages> {
    let (c, d) = centers.dim();
    let mut halves = Averages::default();
    for _ in 0..if d < MANY_FEATURES { SPLIT_STEPS } else { 2 * SPLIT_STEPS } {
        let distances = subset.own_distances(&toward, &nearest.labels)?;
        let lengths: Array1<f64> = (&toward - centers).map_axis(Axis(1), |step| step.dot(&step));
        let side = |(i, &j): (usize, &usize)| {
            let is_beyond =
                distances[i] < (nearest.distances[[i, 0]] + lengths[j]) * (1.0 - MARGIN);
            if is_beyond { c + j } else { j }
        };
        let sides = Vec::from_iter(nearest.labels.iter().enumerate().map(side));
        halves = subset.averages(&sides, 2 * c)?;
        for j in (0..2 * c).filter(|&j| halves.mass[j] <= 0.0) {
            halves.means.row_mut(j).assign(&centers.row(j % c));
        }
        toward = halves.means.slice(s![c.., ..]).to_owned();
    }
    Ok(halves)
}

/// The indices by rising key times `sign`. Keys that differ only by rounding are tied.
fn ranked(keys: &[f64], sign: f64) -> Vec<usize> {
    // As an integer, -0 ties with 0, and so does NaN.
    let step = |j: usize| (sign * keys[j].ln() * RANK_STEPS).round() as i64;
    rising(0..keys.len(), |j| step(j) as f64)
}
