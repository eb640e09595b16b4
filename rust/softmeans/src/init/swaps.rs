//! k-means that escapes its local minima by moving whole centres.
//!
//! Lloyd's iteration cannot carry a centre across empty space. A swap can: it takes the centre that
//! is missed least, and splits the cluster with the largest error.

use super::lloyd::lloyd;
use crate::Result;
use crate::driver::subset::Subset;
use crate::random::Random;
use ndarray::Array2;

/// The swaps to try from one state before it is accepted, each as the rank of the centre to drop
/// and of the cluster to split.
const TRIALS: [(usize, usize); 3] = [(0, 0), (0, 1), (1, 0)];
/// A swap must lower the error by this share. Less is only Lloyd's iteration running on.
const GAIN: f64 = 1e-3;

pub(super) fn refine(
    subset: &Subset,
    seeds: Array2<f64>,
    random: &mut Random,
) -> Result<Array2<f64>> {
    let c = seeds.nrows();
    let (mut centers, mut error) = lloyd(subset, seeds, 50)?;
    // One cluster's share of the error is the most that a swap can gain.
    let wanted = 1.0 - GAIN * (10.0 / c as f64).min(1.0);
    'improved: for _ in 0..2 * (c - 1) {
        let nearest = subset.nearest(&centers, 2)?;
        let rows = || nearest.rows().into_iter().zip(subset.weights());
        let (mut errors, mut losses) = (vec![0.0; c], vec![0.0; c]);
        for (row, weight) in rows() {
            errors[row[2] as usize] += weight * row[0];
            losses[row[2] as usize] += weight * (row[1] - row[0]);
        }
        let cheapest = ranked(c, |j| losses[j]);
        let worst = ranked(c, |j| -errors[j]);
        for (drop_rank, split_rank) in TRIALS {
            let drop = cheapest[drop_rank];
            let Some(&split) = worst.iter().filter(|&&j| j != drop).nth(split_rank) else {
                continue;
            };
            let shares =
                rows().map(|(row, w)| if row[2] as usize == split { w * row[0] } else { 0.0 });
            let member = subset.points(&random.weighted(shares, 1));
            let Some(member) = member.rows().into_iter().next() else { continue };

            let step = (&member - &centers.row(split)) * 0.25;
            let mut trial = centers.clone();
            trial.row_mut(drop).assign(&(&centers.row(split) + &step));
            trial.row_mut(split).scaled_add(-1.0, &step);
            let (trial, trial_error) = lloyd(subset, trial, 50)?;
            if trial_error < wanted * error {
                (centers, error) = (trial, trial_error);
                continue 'improved;
            }
        }
        break;
    }
    Ok(centers)
}

/// `0..c` by rising key.
fn ranked(c: usize, key: impl Fn(usize) -> f64) -> Vec<usize> {
    let mut order: Vec<usize> = (0..c).collect();
    order.sort_by(|&a, &b| key(a).total_cmp(&key(b)));
    order
}
